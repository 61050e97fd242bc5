//! A file that is kept open, or opened for each use, so that a set may have more than the system keeps open.

use std::fs::{self, File, Metadata};
use std::io;
use std::path::{Path, PathBuf};

/// A command may hold three sets open within the usual limit of 1,024.
const MAX_KEPT_OPEN: usize = 256;

/// Whether the files of a set of this size are closed between uses.
pub fn are_too_many(count: usize) -> bool {
    count > MAX_KEPT_OPEN
}

#[derive(Debug)]
pub(super) enum Handle {
    Open(File),
    Closed { path: PathBuf, identity: Identity, is_writable: bool },
}

/// Device, inode and owner. Other systems give none cheaply.
type Identity = [u64; 3];

#[cfg(unix)]
fn identity(metadata: &Metadata) -> Identity {
    use std::os::unix::fs::MetadataExt;
    [metadata.dev(), metadata.ino(), metadata.uid().into()]
}

#[cfg(not(unix))]
fn identity(_: &Metadata) -> Identity {
    [0; 3]
}

impl Handle {
    /// `path` leads to the file.
    pub fn close(&mut self, path: &Path, is_writable: bool) -> io::Result<()> {
        if let Self::Open(file) = self {
            *self = Self::Closed { path: path.into(), identity: identity(&file.metadata()?), is_writable };
        }
        Ok(())
    }

    /// Fails if another file has taken the name of a closed one.
    pub fn with<T>(&self, work: impl FnOnce(&File) -> io::Result<T>) -> io::Result<T> {
        let (path, expected, is_writable) = match self {
            Self::Open(file) => return work(file),
            Self::Closed { path, identity, is_writable } => (path, identity, *is_writable),
        };
        let check = |metadata: Metadata| match identity(&metadata) == *expected {
            true => Ok(()),
            false => {
                Err(io::Error::new(io::ErrorKind::NotFound, "another file has taken its place meanwhile"))
            }
        };
        // Before too, since opening a named pipe would wait for ever.
        check(fs::metadata(path)?)?;
        let file = File::options().read(true).write(is_writable).open(path)?;
        check(file.metadata()?)?;
        work(&file)
    }
}
