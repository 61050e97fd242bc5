//! A file that is kept open, or opened for each use, so that a set may have more than the system keeps open.

use std::fs::{self, File, Metadata};
use std::io;
use std::path::{Path, PathBuf};

use super::file_system::has_lasting_inodes;

const MAX_KEPT_OPEN: usize = 256;

/// A command may hold four sets open: its files, their recovery, its results and their folders. Half of the process's
/// limit is left to the program around it.
pub(super) fn max_kept_open() -> usize {
    #[cfg(unix)]
    if let Some(limit) = rustix::process::getrlimit(rustix::process::Resource::Nofile).current {
        return (limit / 8).clamp(1, MAX_KEPT_OPEN as u64) as usize;
    }
    MAX_KEPT_OPEN
}

/// Whether the files of a set of this size are closed between uses.
pub fn are_too_many(count: usize) -> bool {
    count > max_kept_open()
}

#[derive(Debug)]
pub(super) enum Handle {
    Open(File),
    Closed { path: PathBuf, fingerprint: Fingerprint, is_writable: bool },
}

/// What tells a file from another that takes its name. Systems other than Unix give nothing cheaply.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Fingerprint {
    device: u64,
    inode: u64,
    owner: u32,
    links: u64,
}

impl Fingerprint {
    #[cfg(unix)]
    pub fn of(metadata: &Metadata) -> Self {
        use std::os::unix::fs::MetadataExt;
        Self { device: metadata.dev(), inode: metadata.ino(), owner: metadata.uid(), links: metadata.nlink() }
    }

    #[cfg(not(unix))]
    pub fn of(_: &Metadata) -> Self {
        Self::default()
    }

    /// Whether what is `now` at `path` is this file. Where inode numbers do not last, the rest must do.
    pub fn is_of(&self, now: &Metadata, path: &Path) -> bool {
        let found = Self::of(now);
        let is_renumbered = || now.is_file() && found.links == self.links && !has_lasting_inodes(path);
        (found.device, found.owner) == (self.device, self.owner)
            && (found.inode == self.inode || is_renumbered())
    }
}

impl Handle {
    /// `path` leads to the file.
    pub fn close(&mut self, path: &Path, is_writable: bool) -> io::Result<()> {
        if let Self::Open(file) = self {
            *self = Self::Closed {
                path: path.into(),
                fingerprint: Fingerprint::of(&file.metadata()?),
                is_writable,
            };
        }
        Ok(())
    }

    /// Fails if another file has taken the name of a closed one.
    pub fn with<T>(&self, work: impl FnOnce(&File) -> io::Result<T>) -> io::Result<T> {
        let (path, expected, is_writable) = match self {
            Self::Open(file) => return work(file),
            Self::Closed { path, fingerprint, is_writable } => (path, fingerprint, *is_writable),
        };
        let check = |metadata: Metadata| match expected.is_of(&metadata, path) {
            true => Ok(()),
            false => {
                Err(io::Error::new(io::ErrorKind::NotFound, "another file has taken its place meanwhile"))
            }
        };
        // Before too, since opening a named pipe would wait for ever. What we write is never behind a link.
        check(if is_writable { fs::symlink_metadata(path) } else { fs::metadata(path) }?)?;
        let file = File::options().read(true).write(is_writable).open(path)?;
        check(file.metadata()?)?;
        work(&file)
    }
}
