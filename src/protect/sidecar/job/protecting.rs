//! Writing a sidecar in its place, or leaving the one that is there.

use std::fs::Metadata;
use std::path::Path;
use std::vec;

use super::{Job, SIDECAR_SUFFIX, refuse_as_output};
use crate::files::names::{folder_of, is_too_long, with_suffix};
use crate::files::place::{is_block_device, is_stream};
use crate::files::{Attributes, FileNotes, InputFile, NewFile, commit, is_media_error};
use crate::protect::blocks::Scan;
use crate::protect::sidecar::create;
use crate::protect::sidecar::header::{Header, Shape};
use crate::protect::sidecar::reader::Sidecar;
use crate::protect::{DEFAULT_PERCENT, ProtectError, Protection};

impl Job {
    pub(super) fn update_sidecar(&self) -> Result<Protection, ProtectError> {
        refuse_as_output(&self.sidecar, &self.path)?;
        let file = self.open_file()?;
        self.check_sidecars_place(&file)?;
        let is_streamed = self.is_sidecar_named() && is_stream(&self.sidecar) && !is_device(&self.sidecar);
        let old = if is_streamed { None } else { self.old_sidecar()? };
        let shape = self.shape(file.len(), old.as_ref())?;
        let scan = create::survey(&file, &shape).map_err(|error| self.locate(error, &self.sidecar))?;
        let protection = Protection {
            file_len: shape.file_len,
            sidecar_len: shape.sidecar_len(),
            written: false,
            kept_old: false,
        };
        if let Some(old) = old.filter(|_| !self.force)
            && self.is_up_to_date(&old, &shape, &scan).map_err(|error| self.locate(error, &self.sidecar))?
            && old.attributes()?.is_as_private_as(&file.attributes()?)
        {
            return Ok(protection);
        }
        let sidecar =
            if is_streamed { NewFile::output(&self.sidecar, None)? } else { self.new_sidecar(&file)? };
        let header = Header { shape, hash: scan.hash, name_checksum: self.name_checksum() };
        let kept_old = self.force && !is_streamed && self.looks_damaged(&header);
        self.write_sidecar(sidecar.with_backup(kept_old), file, &header, scan)?;
        Ok(Protection { written: true, kept_old, ..protection })
    }

    /// Whether the file differs from what its sidecar protects, and no edit explains that.
    fn looks_damaged(&self, new: &Header) -> bool {
        let old = InputFile::open(&self.sidecar).ok().and_then(|old| Header::read(&old).ok());
        let modified = |path: &Path| path.metadata().ok().filter(Metadata::is_file)?.modified().ok();
        let is_older =
            modified(&self.path).zip(modified(&self.sidecar)).is_some_and(|(file, old)| file <= old);
        old.is_some_and(|old| old.hash != new.hash) && (is_older || new.shape.file_len == 0)
    }

    fn open_file(&self) -> Result<InputFile, ProtectError> {
        Ok(InputFile::open(&self.path)?.with_progress(&self.progress))
    }

    fn is_sidecar_named(&self) -> bool {
        self.sidecar != with_suffix(&self.path, SIDECAR_SUFFIX)
    }

    fn check_sidecars_place(&self, file: &InputFile) -> Result<(), ProtectError> {
        let is_among_devices =
            || folder_of(&self.sidecar).canonicalize().is_ok_and(|folder| folder.starts_with("/dev"));
        match self.is_sidecar_named() {
            false if is_too_long(&self.sidecar) => Err(ProtectError::NameTooLong),
            false if file.is_device() && is_among_devices() => Err(ProtectError::SidecarAmongDevices),
            _ => Ok(()),
        }
    }

    /// Under force, it is wanted only for its redundancy, and may be past reading.
    fn old_sidecar(&self) -> Result<Option<InputFile>, ProtectError> {
        if self.force && (self.percent.is_some() || is_stream(&self.sidecar)) {
            return Ok(None);
        }
        match InputFile::open_if_present(&self.sidecar) {
            Err(error) if self.force && is_media_error(&error.cause) => Ok(None),
            opened => Ok(opened?),
        }
    }

    fn shape(&self, file_len: u64, old_sidecar: Option<&InputFile>) -> Result<Shape, ProtectError> {
        if let Some(percent) = self.percent {
            return Shape::choose(file_len, percent);
        }
        let old = match old_sidecar.map(|old| Header::read(old)) {
            Some(Err(error @ ProtectError::Read(_))) => return Err(self.locate(error, &self.sidecar)),
            Some(Ok(header)) => Some(header.shape),
            _ => None,
        };
        match old {
            Some(old) if old.file_len == file_len => Ok(old),
            _ => Shape::choose(file_len, old.and_then(|old| old.percent()).unwrap_or(DEFAULT_PERCENT)),
        }
    }

    /// Whether `old` is what would be written. It is an error if it is not even for these contents.
    fn is_up_to_date(&self, old: &InputFile, shape: &Shape, scan: &Scan) -> Result<bool, ProtectError> {
        let old = match Sidecar::open(old, shape.file_len) {
            Ok(old) if (old.header.hash, old.header.shape.file_len) == (scan.hash, shape.file_len) => old,
            Ok(_) | Err(ProtectError::NotASidecar | ProtectError::Malformed { .. }) => {
                return Err(ProtectError::Disagrees { path: self.sidecar.clone() });
            }
            Err(error) => return Err(error),
        };
        if old.header.shape != *shape || !old.tables[0].starts_with(&scan.checksums) {
            return Ok(false);
        }
        let (_, is_sound) = old.scan().map_err(ProtectError::Read)?;
        Ok(is_sound)
    }

    pub(super) fn heal_sidecar(&self, header: &Header) -> Result<FileNotes, ProtectError> {
        let mut file = self.open_file()?;
        file.expect_len(header.shape.file_len);
        let sidecar = self.new_sidecar(&file)?;
        let scan = create::survey(&file, &header.shape).map_err(|error| self.locate(error, &self.sidecar))?;
        if scan.hash != header.hash {
            return Err(ProtectError::Changed);
        }
        self.write_sidecar(sidecar, file, header, scan)
    }

    /// Parity reveals much of a file, so a sidecar is no more readable than the file, or than the one before it.
    fn new_sidecar(&self, file: &InputFile) -> Result<NewFile, ProtectError> {
        let mut attributes = file.attributes()?.for_derived_file();
        if let Ok(old) = Attributes::at(&self.sidecar) {
            attributes = attributes.limited_by(&old);
        }
        // A link that the user did not name is replaced, not followed.
        let create = if self.is_sidecar_named() { NewFile::through_links } else { NewFile::at };
        Ok(create(&self.sidecar, Some(attributes))?)
    }

    fn write_sidecar(
        &self,
        sidecar: NewFile,
        file: InputFile,
        header: &Header,
        scan: Scan,
    ) -> Result<FileNotes, ProtectError> {
        let sidecar = sidecar.with_len(header.shape.sidecar_len())?;
        create::write(&file, header, scan.checksums, &sidecar)
            .map_err(|error| self.locate(error, &self.sidecar))?;
        let sidecar = sidecar.seal()?;
        if !file.is_unchanged()? {
            return Err(ProtectError::Changed);
        }
        drop(file);
        Ok(commit(vec![sidecar], &[])?.remove(0))
    }
}

fn is_device(path: &Path) -> bool {
    path.metadata().is_ok_and(|found| is_block_device(&found))
}
