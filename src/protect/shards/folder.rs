//! A set of shards in a folder: its names, and the two copies of its manifest.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::{boxed::Box, format, fs, string::String, vec, vec::Vec};

use super::SetError;
use super::manifest::Manifest;
use crate::files::names::{is_apple_double, with_suffix};
use crate::files::place::{follow_links, look_at};
use crate::files::{
    Attributes, FileError, InputFile, NewFile, Progress, are_too_many, cannot, is_media_error,
};
use crate::protect::ProtectError;

const MANIFEST_EXTENSIONS: [&str; 2] = ["manifest", "manifest2"];

pub struct Set {
    /// `DIR/name`, which every file of the set starts with.
    pub stem: PathBuf,
}

impl Set {
    /// `path` is the folder, or a manifest in it.
    pub fn find(path: &Path) -> Result<Self, ProtectError> {
        let stem = |path: &Path| {
            let is_manifest =
                MANIFEST_EXTENSIONS.iter().any(|known| path.extension() == Some(known.as_ref()));
            is_manifest.then(|| path.with_extension(""))
        };
        if let Some(stem) = stem(path).filter(|_| !path.is_dir()) {
            return Ok(Self { stem });
        }
        if path.is_file() {
            return Err(SetError::NotAFolder { path: path.into() }.into());
        }
        let entries = fs::read_dir(path).and_then(|entries| entries.collect::<Result<Vec<_>, _>>());
        let entries = entries.map_err(cannot("read the folder", path))?;
        let mut stems: BTreeSet<_> = entries.iter().filter_map(|entry| stem(&entry.path())).collect();
        if !stems.iter().all(|stem| is_apple_double(stem)) {
            stems.retain(|stem| !is_apple_double(stem));
        }
        let (folder, count) = (path.to_path_buf(), stems.len());
        let Some(first) = stems.pop_first().map(|stem| Self { stem }) else {
            return Err(SetError::NoManifest { folder }.into());
        };
        let [example, _] = first.manifests();
        if count == 1 { Ok(first) } else { Err(SetError::SeveralSets { folder, count, example }.into()) }
    }

    pub fn shards(&self, count: usize) -> Vec<PathBuf> {
        (0..count).map(|index| with_suffix(&self.stem, &format!(".{index:03}"))).collect()
    }

    pub fn manifests(&self) -> [PathBuf; 2] {
        MANIFEST_EXTENSIONS.map(|extension| with_suffix(&self.stem, &format!(".{extension}")))
    }

    /// Each copy of the manifest, or what is wrong with it.
    pub fn read_manifests(&self) -> Result<[Result<Manifest, String>; 2], FileError> {
        let [first, second] = self.manifests();
        Ok([read_manifest(&first)?, read_manifest(&second)?])
    }
}

/// A member of a set of shards, as found.
pub enum Found {
    File(Box<InputFile>),
    /// Nothing, or nothing that could be a shard.
    Missing,
    /// The medium fails even at opening it.
    Unreadable,
}

impl Found {
    pub fn at(path: &Path) -> Result<Self, FileError> {
        let open = || match look_at(path).map_err(cannot("read", path))? {
            Some(metadata) if InputFile::can_be(&metadata) => {
                InputFile::open(path).map(|file| Self::File(file.into()))
            }
            _ => Ok(Self::Missing),
        };
        open().or_else(|error| if is_media_error(&error.cause) { Ok(Self::Unreadable) } else { Err(error) })
    }

    /// As one of `count` shards.
    pub fn into_shard(self, count: usize, progress: &Progress) -> Result<Self, FileError> {
        let Self::File(mut file) = self else { return Ok(self) };
        if are_too_many(count) {
            file.close_between_uses()?;
        }
        Ok(Self::File(file.with_progress(progress).into()))
    }

    pub fn file(&self) -> Option<&InputFile> {
        if let Self::File(file) = self { Some(file) } else { None }
    }
}

fn read_manifest(path: &Path) -> Result<Result<Manifest, String>, FileError> {
    let problem = |text: &str| Ok(Err(format!("{}: {text}", path.display())));
    let file = match Found::at(path)? {
        Found::File(file) => file,
        Found::Missing => return problem("it is missing"),
        Found::Unreadable => return problem("the medium gives I/O errors"),
    };
    let mut bytes = vec![0; file.len().min(Manifest::MAX_LEN) as usize];
    if !file.salvage(&mut bytes, 0)?.is_empty() {
        return problem("the medium gives I/O errors");
    }
    Manifest::parse(&bytes).map_or_else(|fault| problem(&fault), |manifest| Ok(Ok(manifest)))
}

/// A file of a folder that others may have filled. So a link there is replaced, and not followed, unless
/// it leads to a free place of its own name: a shard kept on another disk, and lost there.
pub fn new_member(path: &Path, attributes: Option<Attributes>) -> Result<NewFile, FileError> {
    let is_dangling = look_at(path).is_ok_and(|target| target.is_none());
    if is_dangling && follow_links(path).is_ok_and(|target| target.file_name() == path.file_name()) {
        NewFile::through_links(path, attributes)
    } else {
        NewFile::at(path, attributes)
    }
}

pub fn new_manifest(
    path: &Path,
    manifest: &Manifest,
    attributes: Option<Attributes>,
) -> Result<NewFile, FileError> {
    let file = new_member(path, attributes)?;
    file.put(manifest.to_text().as_bytes(), 0).map(|()| file)
}
