//! A result that appears whole or not at all.

use std::fs::File;
use std::io::{self, Seek, SeekFrom, Write};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;
use std::{format, string::String, thread, vec::Vec};

use super::attributes::OWNER;
use super::error::is_unsupported;
use super::holes::write_sparsely;
use super::names::{PARTIAL_PREFIX, folder_of, is_too_long};
use super::partial::Partial;
use super::place::{Destination, follow_links, is_block_device, is_stream, look_at_name};
use super::privileges::differs_by_rot;
use super::sync::sync_file;
use super::{Attributes, FileError, InputFile, ReadAt, WriteAt, are_too_many, cannot};

/// A result being built. Until it is committed, its destination is as it was.
#[derive(Debug)]
pub struct NewFile {
    pub(super) partial: Partial,
    /// As the user knows it.
    pub(super) path: PathBuf,
    pub(super) destination: Destination,
    attributes: Option<Attributes>,
    /// Whether it stands for the file that it replaces, and so must have that file's owner.
    is_repair: bool,
    /// Whether it is mended from data that its owner can trust.
    is_vouched_for: bool,
    /// Whether its folder is locked while it takes its place. The user's own output is not.
    pub(super) is_guarded: bool,
    pub(super) keeps_backup: bool,
    is_sparse: bool,
}

/// A [`NewFile`] that is whole, and on the disk.
#[derive(Debug)]
pub struct SealedFile {
    pub(super) file: NewFile,
    pub(super) lost_attributes: Vec<String>,
}

impl NewFile {
    /// To take the very name `path`: a link there is replaced, not followed.
    pub fn at(path: &Path, attributes: Option<Attributes>) -> Result<Self, FileError> {
        Self::create(path, Destination::File(path.into()), attributes)
    }

    /// To take the place of the file that `path` leads to, or would lead to.
    pub fn through_links(path: &Path, attributes: Option<Attributes>) -> Result<Self, FileError> {
        if is_stream(path) {
            return Err(cannot("write", path)(io::Error::other("only a regular file can be replaced")));
        }
        Self::create(path, Destination::File(follow_links(path).map_err(cannot("write", path))?), attributes)
    }

    /// For wherever the user points, streams and devices too. A file that is there keeps its own
    /// attributes, as it would under a shell's `>`.
    pub fn output(path: &Path, attributes_if_new: Option<Attributes>) -> Result<Self, FileError> {
        let destination = Destination::of(path).map_err(cannot("write", path))?;
        let attributes = match &destination {
            Destination::File(place) if look_at_name(place).map_err(cannot("write", path))?.is_some() => {
                let old = Attributes::at(place).map_err(cannot("write", path))?;
                Some(old.for_new_contents(attributes_if_new.as_ref()))
            }
            _ => attributes_if_new,
        };
        Ok(Self { is_guarded: false, ..Self::create(path, destination, attributes)? })
    }

    /// Private, and never to be committed.
    pub(crate) fn scratch_in(folder: &Path) -> Result<Self, FileError> {
        let attributes = Attributes::new_in(folder).map_err(cannot("write in", folder))?;
        let place = folder.join(PARTIAL_PREFIX);
        Self::create(folder, Destination::File(place), Some(attributes))
    }

    fn create(
        path: &Path,
        destination: Destination,
        attributes: Option<Attributes>,
    ) -> Result<Self, FileError> {
        let partial = match &destination {
            Destination::File(place) => check_place(place)
                .and_then(|()| Partial::create(folder_of(place), attributes.is_some()))
                .map_err(cannot("write", place))?,
            // A stream gets the result only once that is whole.
            Destination::Stream(_) => {
                let folder = std::env::temp_dir();
                Partial::create(&folder, true).map_err(cannot("make a temporary file in", &folder))?
            }
        };
        let path = path.into();
        Ok(Self {
            partial,
            path,
            destination,
            attributes,
            is_repair: false,
            is_vouched_for: false,
            is_guarded: true,
            keeps_backup: false,
            is_sparse: false,
        })
    }

    /// Refuses to be sealed with another owner than its attributes name.
    #[must_use]
    pub fn as_repair(self) -> Self {
        Self { is_repair: true, ..self }
    }

    /// Names the files of recovery data. Without this, a repair keeps no [privileges](super::privileges).
    #[must_use]
    pub(crate) fn mended_from<'a>(self, recovery: impl IntoIterator<Item = &'a Path>) -> Self {
        let privileged = self.attributes.as_ref().filter(|own| !own.privileges().is_empty());
        let is_vouched_for = privileged.is_some_and(|own| recovery.into_iter().all(|path| own.trusts(path)));
        Self { is_vouched_for, ..self }
    }

    /// Whether what it replaces is kept, as `NAME.keyeq-backup`.
    #[must_use]
    pub fn with_backup(self, keeps_backup: bool) -> Self {
        Self { keeps_backup, ..self }
    }

    /// The length that it will have. If its attributes are a sparse file's, zeros then stay holes.
    pub fn with_len(mut self, len: u64) -> Result<Self, FileError> {
        let mut prepare = || {
            if let Destination::Stream(device) = &mut self.destination
                && is_block_device(&device.metadata()?)
            {
                let room = device.size()?.saturating_sub(device.stream_position()?);
                if room < len {
                    return Err(io::Error::other(format!(
                        "the device holds {room} bytes, and {len} are needed"
                    )));
                }
            }
            self.is_sparse = self.attributes.as_ref().is_some_and(Attributes::is_sparse);
            if self.is_sparse { self.partial.file.with(|file| file.set_len(len)) } else { Ok(()) }
        };
        prepare().map_err(cannot("write", &self.path))?;
        Ok(self)
    }

    /// If it is one of a set of `count` that are [too many](are_too_many), it is opened for each [`put`](Self::put).
    pub fn among(mut self, count: usize) -> Result<Self, FileError> {
        if let Destination::File(place) = &self.destination
            && are_too_many(count)
        {
            self.partial.close_between_uses(folder_of(place)).map_err(cannot("write", &self.path))?;
        }
        Ok(self)
    }

    /// [`WriteAt::write_at`], with the file's name in any error.
    pub fn put(&self, bytes: &[u8], offset: u64) -> Result<(), FileError> {
        let write = |file: &File| {
            if self.is_sparse { write_sparsely(file, bytes, offset) } else { file.write_at(bytes, offset) }
        };
        self.partial.file.with(write).map_err(cannot("write", &self.path))
    }

    /// Runs `write` while what it has written so far goes to the disk, so that sealing waits less.
    pub fn write_behind<T>(&self, write: impl FnOnce() -> T) -> Result<T, FileError> {
        if matches!(self.destination, Destination::Stream(_)) {
            return Ok(write());
        }
        let (running, finished) = mpsc::channel::<()>();
        let keep_syncing = move || {
            while finished.recv_timeout(Duration::from_millis(50)) == Err(RecvTimeoutError::Timeout) {
                match self.partial.file.with(File::sync_data) {
                    Err(error) if is_unsupported(&error) => break,
                    synced => synced.map_err(cannot("write", &self.path))?,
                }
            }
            Ok(())
        };
        thread::scope(|scope| {
            let syncer = thread::Builder::new().spawn_scoped(scope, keep_syncing);
            let result = write();
            drop(running);
            // The system reports a failed write to one sync only. Without the thread, sealing does it all.
            if let Ok(syncer) = syncer {
                syncer.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))?;
            }
            Ok(result)
        })
    }

    /// Gives the file its attributes, which writing would have changed, and syncs it.
    pub fn seal(mut self) -> Result<SealedFile, FileError> {
        let withheld = self.withhold_privileges();
        let finish = |file: &File| {
            let mut lost =
                self.attributes.as_ref().map_or(Ok(Vec::new()), |attributes| attributes.give_to(file))?;
            lost.extend(withheld);
            if self.is_repair && lost.iter().any(|lost| lost == OWNER) {
                let cause = "it would get another owner; run this as its owner or as root";
                return Err(io::Error::new(io::ErrorKind::PermissionDenied, cause));
            }
            sync_file(file).map(|()| lost)
        };
        let lost_attributes = match self.destination {
            Destination::File(_) => self.partial.file.with(finish).map_err(cannot("write", &self.path))?,
            Destination::Stream(_) => Vec::new(),
        };
        Ok(SealedFile { file: self, lost_attributes })
    }

    /// Takes from the attributes those that the new contents have not earned, and returns their names.
    fn withhold_privileges(&mut self) -> Vec<String> {
        let is_rot = |place: &PathBuf| {
            InputFile::open(place).is_ok_and(|old| differs_by_rot(&old, self).unwrap_or(false))
        };
        let privileges = self.attributes.as_ref().map(Attributes::privileges).unwrap_or_default();
        if privileges.is_empty() {
            return privileges;
        }
        if self.is_repair && self.is_vouched_for && self.destination.place().is_some_and(is_rot) {
            return Vec::new();
        }
        self.attributes = self.attributes.take().map(Attributes::without_privileges);
        privileges
    }

    /// Copies the whole file to `stream`.
    pub(super) fn pour_into(&self, mut stream: &File) -> io::Result<()> {
        self.partial.file.with(|mut file| {
            file.seek(SeekFrom::Start(0))?;
            io::copy(&mut file, &mut stream)
        })?;
        if is_block_device(&stream.metadata()?) { sync_file(stream) } else { Ok(()) }
    }
}

/// Finds before the work what the rename would find after it.
fn check_place(place: &Path) -> io::Result<()> {
    if is_too_long(place) {
        return Err(io::Error::new(
            io::ErrorKind::InvalidFilename,
            "that name is too long for the file system",
        ));
    }
    if place.as_os_str().as_encoded_bytes().ends_with(b"/") {
        return Err(io::Error::other("that is the name of a folder"));
    }
    match look_at_name(place)? {
        Some(found) if !found.is_file() && !found.is_symlink() => {
            Err(io::Error::other("it is not a regular file"))
        }
        _ => Ok(()),
    }
}

impl ReadAt for NewFile {
    fn size(&self) -> io::Result<u64> {
        self.partial.file.with(File::size)
    }

    fn read_at(&self, buffer: &mut [u8], offset: u64) -> io::Result<usize> {
        Ok(self
            .partial
            .file
            .with(|file| file.read_at(buffer, offset))
            .map_err(cannot("read back", &self.path))?)
    }

    /// Failing to read what was just written is no damage to be mended.
    fn try_salvage_at(&self, buffer: &mut [u8], offset: u64) -> io::Result<Vec<Range<usize>>> {
        self.fill_at(buffer, offset).map(|()| Vec::new())
    }
}

impl WriteAt for NewFile {
    fn write_at(&self, bytes: &[u8], offset: u64) -> io::Result<()> {
        Ok(self.put(bytes, offset)?)
    }
}

impl Write for NewFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.partial.file.with(|mut file| file.write(bytes))
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
