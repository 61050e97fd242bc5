//! A file or block device that is read past its bad sectors, and is watched for changes.

use std::collections::BTreeSet;
use std::fs::{File, Metadata};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::{fmt, io, vec::Vec};

use super::handle::{Fingerprint, Handle};
use super::lock::{Lock, held_by_another};
use super::place::{backup_beside, is_block_device, look_at};
use super::sectors::{SECTOR, join_adjacent, read_narrowly, salvage};
use super::{Attributes, FileError, ReadAt, cannot, is_media_error};

/// Is told the length of each read, from any thread.
pub type Progress = Arc<dyn Fn(u64) + Send + Sync>;

pub struct InputFile {
    file: Handle,
    path: PathBuf,
    as_opened: Metadata,
    len: u64,
    progress: Option<Progress>,
    /// By number. They are not read again: each try can take seconds, and wears a failing disk.
    bad_sectors: Mutex<BTreeSet<u64>>,
}

impl fmt::Debug for InputFile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("InputFile").field("path", &self.path).finish_non_exhaustive()
    }
}

impl InputFile {
    /// Whether `metadata` is of something that can be read at any offset. Opening a named pipe would wait for ever.
    pub fn can_be(metadata: &Metadata) -> bool {
        metadata.is_file() || is_block_device(metadata)
    }

    pub fn open(path: &Path) -> Result<Self, FileError> {
        let open = || {
            if !Self::can_be(&std::fs::metadata(path)?) {
                return Err(io::Error::new(io::ErrorKind::InvalidInput, "it is not a regular file"));
            }
            let file = File::open(path)?;
            let (as_opened, len) = (file.metadata()?, file.size()?);
            if len == 0 && is_block_device(&as_opened) {
                return Err(io::Error::new(io::ErrorKind::InvalidInput, "the device gives no size"));
            }
            Ok(Self {
                file: Handle::Open(file),
                path: path.into(),
                as_opened,
                len,
                progress: None,
                bad_sectors: Mutex::default(),
            })
        };
        open()
            .map_err(|cause| match backup_beside(path) {
                Some(backup) if cause.kind() == io::ErrorKind::NotFound => io::Error::new(
                    cause.kind(),
                    std::format!("it is missing, and {} is a backup of it", backup.display()),
                ),
                _ => cause,
            })
            .map_err(cannot("read", path))
    }

    /// `None` only if nothing is there.
    pub fn open_if_present(path: &Path) -> Result<Option<Self>, FileError> {
        look_at(path).map_err(cannot("read", path))?.map(|_| Self::open(path)).transpose()
    }

    #[must_use]
    pub fn with_progress(self, progress: &Progress) -> Self {
        Self { progress: Some(progress.clone()), ..self }
    }

    /// From now on it is opened for each read.
    pub fn close_between_uses(&mut self) -> Result<(), FileError> {
        self.file.close(&self.path, false).map_err(cannot("read", &self.path))
    }

    /// Fails at once if another run has the lock, or has had it and replaced the file.
    pub fn lock(&self) -> Result<Lock, FileError> {
        let failed = cannot("lock", &self.path);
        match self.file.with(Lock::try_on).map_err(&failed)? {
            Some(lock) if self.is_unchanged()? => Ok(lock),
            _ => Err(failed(held_by_another())),
        }
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn is_device(&self) -> bool {
        is_block_device(&self.as_opened)
    }

    /// A device has the size that it has, so what lies past `len` there is no part of the contents.
    pub fn expect_len(&mut self, len: u64) {
        if self.is_device() {
            self.len = self.len.min(len);
        }
    }

    #[allow(clippy::len_without_is_empty, reason = "as for `Metadata`")]
    pub fn len(&self) -> u64 {
        self.len
    }

    pub fn attributes(&self) -> Result<Attributes, FileError> {
        Attributes::at(&self.path).map_err(cannot("read", &self.path))
    }

    /// Where the medium has failed so far.
    pub fn unreadable(&self) -> Vec<Range<u64>> {
        let bytes_of = |&sector: &u64| sector * SECTOR..self.len.min((sector + 1) * SECTOR);
        let mut ranges = self.bad_sectors().iter().map(bytes_of).collect();
        join_adjacent(&mut ranges);
        ranges
    }

    /// Whether the path still leads to this file, with the length and time that it had when opened.
    pub fn is_unchanged(&self) -> Result<bool, FileError> {
        let Some(now) = look_at(&self.path).map_err(cannot("read", &self.path))? else { return Ok(false) };
        if !Fingerprint::of(&self.as_opened).is_of(&now, &self.path) {
            return Ok(false);
        }
        Ok(now.len() == self.as_opened.len() && now.modified().ok() == self.as_opened.modified().ok())
    }

    /// [`ReadAt::salvage_at`], where only the medium's errors make holes.
    pub fn salvage(&self, buffer: &mut [u8], offset: u64) -> Result<Vec<Range<usize>>, FileError> {
        salvage(buffer, offset, |buffer, offset| self.read_up_to_bad_sector(buffer, offset))
            .map_err(cannot("read", &self.path))
    }

    fn read_up_to_bad_sector(&self, buffer: &mut [u8], offset: u64) -> io::Result<usize> {
        if offset >= self.len {
            return Ok(0);
        }
        let sector = offset / SECTOR;
        let next_bad = self.bad_sectors().range(sector..).next().copied();
        if next_bad == Some(sector) {
            return Err(io::Error::other("a bad sector"));
        }
        let end = next_bad.map_or(self.len, |bad| bad * SECTOR);
        let len = (end - offset).min(buffer.len() as u64);
        let read = self.file.with(|file| read_narrowly(file, &mut buffer[..len as usize], offset));
        if offset % SECTOR + len <= SECTOR && read.as_ref().is_err_and(is_media_error) {
            self.bad_sectors().insert(sector);
        }
        read.inspect(|&len| self.tell(len))
    }

    fn bad_sectors(&self) -> MutexGuard<'_, BTreeSet<u64>> {
        self.bad_sectors.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn tell(&self, len: usize) {
        if let Some(progress) = &self.progress {
            progress(len as u64);
        }
    }
}

impl ReadAt for InputFile {
    fn size(&self) -> io::Result<u64> {
        Ok(self.len)
    }

    fn read_at(&self, buffer: &mut [u8], offset: u64) -> io::Result<usize> {
        let len = self.file.with(|file| file.read_at(buffer, offset)).map_err(cannot("read", &self.path))?;
        self.tell(len);
        Ok(len)
    }

    fn try_salvage_at(&self, buffer: &mut [u8], offset: u64) -> io::Result<Vec<Range<usize>>> {
        Ok(self.salvage(buffer, offset)?)
    }
}
