//! A set of shards in a folder: its names, and the two copies of its manifest.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io::{Read, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};

use super::manifest::Manifest;
use crate::atomic::{AtomicFile, with_suffix};

const MANIFEST_EXTENSIONS: [&str; 2] = ["manifest", "manifest2"];

/// `DIR/name`, which every file of the set starts with.
pub struct Set(pub PathBuf);

impl Set {
    /// `path` is the folder, or a manifest in it.
    pub fn find(path: &Path) -> Result<Self> {
        let stem = |path: &Path| {
            let is_manifest =
                MANIFEST_EXTENSIONS.iter().any(|known| path.extension() == Some(known.as_ref()));
            is_manifest.then(|| path.with_extension(""))
        };
        if let Some(stem) = stem(path).filter(|_| !path.is_dir()) {
            return Ok(Self(stem));
        }
        let name = path.display();
        ensure!(!path.is_file(), "{name} is no folder; for bare shards, give --data and --parity");
        let entries = fs::read_dir(path).with_context(|| format!("cannot read the folder {name}"))?;
        let mut stems: BTreeSet<_> = entries.filter_map(|entry| stem(&entry.ok()?.path())).collect();
        let Some(first) = stems.pop_first().map(Self) else {
            bail!("{name} holds no manifest; without one, list the shards after --data K --parity M");
        };
        let example = &first.manifests()[0];
        ensure!(
            stems.is_empty(),
            "{name} holds {} sets of shards; name one by its manifest, such as {}",
            stems.len() + 1,
            example.display()
        );
        Ok(first)
    }

    pub fn shards(&self, count: usize) -> Vec<PathBuf> {
        (0..count).map(|index| with_suffix(&self.0, &format!(".{index:03}"))).collect()
    }

    pub fn manifests(&self) -> [PathBuf; 2] {
        MANIFEST_EXTENSIONS.map(|extension| with_suffix(&self.0, &format!(".{extension}")))
    }

    /// Each copy, where it is sound. At least one is.
    pub fn read_manifests(&self) -> Result<[Option<Manifest>; 2]> {
        let copies = self.manifests().map(|path| read(&path).with_context(|| path.display().to_string()));
        if let [Err(first), Err(second)] = &copies {
            bail!(
                "no sound manifest is left ({first:#}; {second:#}); the shards can still be listed after --data K --parity M"
            );
        }
        Ok(copies.map(Result::ok))
    }
}

fn read(path: &Path) -> Result<Manifest> {
    ensure!(fs::metadata(path)?.is_file(), "it is not a regular file");
    let mut bytes = Vec::new();
    File::open(path)?.take(Manifest::MAX_LEN).read_to_end(&mut bytes)?;
    Manifest::parse(&bytes)
}

/// New files that take their places together, once all are safely on disk.
#[derive(Default)]
pub struct Replacements(Vec<(PathBuf, AtomicFile)>);

impl Replacements {
    /// A link in a folder that others may have filled is not followed.
    pub fn add(&mut self, path: &Path, follow_link: bool) -> Result<&AtomicFile> {
        let file = if follow_link { AtomicFile::create(path) } else { AtomicFile::replacing(path) };
        self.0.push((path.into(), file.with_context(|| cannot_write(path))?));
        Ok(&self.0[self.0.len() - 1].1)
    }

    pub fn add_manifest(&mut self, path: &Path, manifest: &Manifest) -> Result<()> {
        self.add(path, false)?
            .file()
            .write_all(manifest.to_text().as_bytes())
            .with_context(|| cannot_write(path))
    }

    /// Appends to the file that was added `index`th.
    pub fn append(&self, index: usize, bytes: &[u8]) -> Result<()> {
        let (path, file) = &self.0[index];
        file.file().write_all(bytes).with_context(|| cannot_write(path))
    }

    pub fn commit(self) -> Result<()> {
        for (path, file) in &self.0 {
            file.file().sync_all().with_context(|| cannot_write(path))?;
        }
        self.0.into_iter().try_for_each(|(path, file)| file.commit().with_context(|| cannot_write(&path)))
    }
}

pub fn cannot_write(path: &Path) -> String {
    format!("cannot write {}", path.display())
}
