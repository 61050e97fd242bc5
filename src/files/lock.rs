//! Keeping two runs off the same files. The locks are the system's, so they end with their process, however it ends.

use std::fs::{File, TryLockError};
use std::path::Path;
use std::time::{Duration, Instant};
use std::{io, thread, vec::Vec};

use super::handle::max_kept_open;
use super::{FileError, cannot};

/// A commit holds a folder only for its renames. Whoever holds one for longer is some other program.
const PATIENCE: Duration = Duration::from_secs(30);
const PAUSE: Duration = Duration::from_millis(5);

#[derive(Debug)]
pub struct Lock(File);

impl Lock {
    /// `None` if another has it. Where the file system has no locks, this succeeds and holds nothing.
    pub(super) fn try_on(file: &File) -> io::Result<Option<Self>> {
        let own = file.try_clone()?;
        Ok(match own.try_lock() {
            Err(TryLockError::WouldBlock) => None,
            Ok(()) | Err(TryLockError::Error(_)) => Some(Self(own)),
        })
    }

    /// Waits for each of `folders`, as many as may be kept open. One that cannot be opened is passed over.
    pub(super) fn on_folders<'a>(folders: impl Iterator<Item = &'a Path>) -> Result<Vec<Self>, FileError> {
        let deadline = Instant::now() + PATIENCE;
        let mut locks = Vec::new();
        for folder in in_one_order(folders).into_iter().take(max_kept_open()) {
            if let Ok(opened) = File::open(folder) {
                locks.push(Self::wait_for(&opened, deadline).map_err(cannot("lock the folder", folder))?);
            }
        }
        Ok(locks)
    }

    fn wait_for(file: &File, deadline: Instant) -> io::Result<Self> {
        loop {
            match Self::try_on(file)? {
                Some(lock) => return Ok(lock),
                None if Instant::now() > deadline => return Err(held_by_another()),
                None => thread::sleep(PAUSE),
            }
        }
    }
}

/// Each once, and in the same order in every run, so that two runs never wait for each other.
#[cfg(unix)]
fn in_one_order<'a>(folders: impl Iterator<Item = &'a Path>) -> Vec<&'a Path> {
    let with_id =
        |folder: &'a Path| Some((super::place::FileId::at(folder, &folder.metadata().ok()?)?, folder));
    std::collections::BTreeMap::from_iter(folders.filter_map(with_id)).into_values().collect()
}

/// A folder is not opened as a file there.
#[cfg(not(unix))]
fn in_one_order<'a>(_: impl Iterator<Item = &'a Path>) -> Vec<&'a Path> {
    Vec::new()
}

/// Closing would not do: the file may have other descriptors, here or in a child.
impl Drop for Lock {
    fn drop(&mut self) {
        let _ = self.0.unlock();
    }
}

pub(super) fn held_by_another() -> io::Error {
    io::Error::new(
        io::ErrorKind::ResourceBusy,
        "another process is at work on it; try again when that is done",
    )
}
