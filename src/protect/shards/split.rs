//! Cutting a file into shard files.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::{fmt, vec, vec::Vec};

use blake3::{Hash, Hasher};
use rayon::prelude::*;

use super::SetError;
use super::folder::{Set, new_manifest, new_member};
use super::manifest::Manifest;
use super::stripe::window_len;
use crate::files::place::{is_same, look_at_name};
use crate::files::{
    FileError, InputFile, NewFile, Progress, ReadAt, cannot, commit, create_folder, seal_all, threads,
};
use crate::protect::ProtectError;
use crate::shards::ShardCode;

/// A file to be cut into `NAME.000`, `NAME.001`, … and two copies of a manifest.
#[derive(Clone)]
pub struct SplitJob {
    file: PathBuf,
    folder: PathBuf,
    code: ShardCode,
    force: bool,
    progress: Progress,
}

/// The account of a split.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Split {
    /// In bytes.
    pub shard_len: u64,
    /// Where the files were kept that were in the way, and that no earlier manifest named.
    pub backups: Vec<PathBuf>,
}

impl fmt::Debug for SplitJob {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("SplitJob")
            .field("file", &self.file)
            .field("folder", &self.folder)
            .finish_non_exhaustive()
    }
}

impl SplitJob {
    /// `folder` is made if need be.
    pub fn new(file: impl AsRef<Path>, folder: impl AsRef<Path>, code: ShardCode) -> Self {
        let (file, folder) = (file.as_ref().into(), folder.as_ref().into());
        Self { file, folder, code, force: false, progress: Arc::new(|_| ()) }
    }

    /// Lets the split replace an earlier set of the same name. Any other file in the way is kept as a backup.
    #[must_use]
    pub fn with_force(self, force: bool) -> Self {
        Self { force, ..self }
    }

    /// Calls `progress` with the length of each read of the file, from any thread. It is read once.
    #[must_use]
    pub fn with_progress(self, progress: impl Fn(u64) + Send + Sync + 'static) -> Self {
        Self { progress: Arc::new(progress), ..self }
    }

    /// Writes the whole set, or none of it. The file is only read.
    ///
    /// # Errors
    /// If the code has no format, one of the names is taken, the file changes meanwhile, or I/O fails.
    pub fn split(&self) -> Result<Split, ProtectError> {
        threads::start(None);
        let (code, file) = (&self.code, InputFile::open(&self.file)?.with_progress(&self.progress));
        let format = code.format().ok_or(SetError::UnnamedFormat)?;
        code.check_shape().map_err(SetError::Code)?;
        let set = Set { stem: self.folder.join(self.file.file_name().unwrap_or_default()) };
        let (paths, manifests) = (set.shards(code.shard_count()), set.manifests());
        let earlier_count = if self.force { named_count(&set)? } else { 0 };
        let mut obsolete = Vec::from_iter(set.shards(earlier_count).into_iter().skip(paths.len()));
        obsolete.retain(|path| !path.is_dir());
        manifests.iter().chain(&paths).chain(&obsolete).try_for_each(|path| self.check_may_change(path))?;

        create_folder(&self.folder).map_err(cannot("write", &self.folder))?;
        let attributes = file.attributes()?.for_derived_file();
        let mut manifest =
            Manifest { format, data: code.data_count(), length: file.len(), hashes: Vec::new() };
        let (shard_len, mut files) = (manifest.shard_len(), Vec::new());
        for (index, path) in paths.iter().enumerate() {
            let shard = new_member(path, Some(attributes.clone()))?;
            files.push(shard.with_backup(index >= earlier_count).with_len(shard_len)?.among(paths.len())?);
        }
        let written = write_shards(code, &file, shard_len, &files);
        if !file.is_unchanged()? {
            return Err(SetError::Changed { path: self.file.clone() }.into());
        }
        drop(file);
        manifest.hashes = written?;
        for path in &manifests {
            files.push(
                new_manifest(path, &manifest, Some(attributes.clone()))?.with_backup(earlier_count == 0),
            );
        }
        let notes = commit(seal_all(files)?, &obsolete)?;
        Ok(Split { shard_len, backups: notes.into_iter().filter_map(|notes| notes.backup).collect() })
    }

    fn check_may_change(&self, path: &Path) -> Result<(), ProtectError> {
        if !self.force && look_at_name(path).map_err(cannot("write", path))?.is_some() {
            return Err(SetError::Exists { path: path.into() }.into());
        }
        if is_same(path, &self.file) {
            Err(SetError::InputInSet { path: path.into() }.into())
        } else {
            Ok(())
        }
    }
}

/// How many shards an earlier manifest names. Where two sound ones differ, only what both name is sure.
fn named_count(set: &Set) -> Result<usize, FileError> {
    Ok(set.read_manifests()?.iter().flatten().map(|manifest| manifest.hashes.len()).min().unwrap_or(0))
}

/// Fills `outputs` with the shards of `file`, and returns their hashes.
fn write_shards(
    code: &ShardCode,
    file: &InputFile,
    shard_len: u64,
    outputs: &[NewFile],
) -> Result<Vec<Hash>, FileError> {
    let (mut shards, mut hashers) = (vec![Vec::new(); outputs.len()], vec![Hasher::new(); outputs.len()]);
    let step = window_len(outputs.len());
    for start in (0..shard_len).step_by(step) {
        let len = (shard_len - start).min(step as u64);
        shards.iter_mut().for_each(|shard| shard.resize(len as usize, 0));
        shards[..code.data_count()].par_iter_mut().enumerate().try_for_each(|(index, shard)| {
            let offset = index as u64 * shard_len + start;
            let (bytes, padding) = shard.split_at_mut(file.len().saturating_sub(offset).min(len) as usize);
            padding.fill(0);
            file.fill_at(bytes, offset).map_err(cannot("read", file.path()))
        })?;
        code.encode(&mut shards).expect("the shards have one length");
        shards.par_iter().zip(&mut hashers).zip(outputs).try_for_each(|((shard, hasher), output)| {
            hasher.update(shard);
            output.put(shard, start)
        })?;
    }
    Ok(hashers.iter().map(Hasher::finalize).collect())
}
