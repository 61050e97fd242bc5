//! A file and its sidecar, open for examination.

use std::path::Path;

use super::Job;
use crate::Solver;
use crate::files::place::{backup_beside, look_at};
use crate::files::{Attributes, InputFile, cannot, if_in_reach};
use crate::protect::sidecar::diagnosis::Diagnosis;
use crate::protect::sidecar::header::Header;
use crate::protect::{Condition, FileReport, ProtectError, ReadAt};

/// What a file that is gone counts as.
const NOTHING: &[u8] = &[];

pub struct Inputs<'a> {
    path: &'a Path,
    /// `None` if it is gone.
    pub file: Option<InputFile>,
    /// If so, one that has its hash.
    copy: Option<InputFile>,
    sidecar: InputFile,
}

impl<'a> Inputs<'a> {
    pub fn open(Job { path, sidecar, progress, neighbours, .. }: &'a Job) -> Result<Self, ProtectError> {
        let Some(sidecar) = InputFile::open_if_present(sidecar)? else {
            // If there is no file either, that is the thing to say.
            InputFile::open(path)?;
            return Err(ProtectError::NoSidecar { path: sidecar.into() });
        };
        let mut file = InputFile::open_if_present(path)?.map(|file| file.with_progress(progress));
        if let Some(device) = file.as_mut().filter(|file| file.is_device()) {
            device.expect_len(Header::read(&sidecar)?.shape.file_len);
        }
        let header = if file.is_none() { Header::read(&sidecar).ok() } else { None };
        let find_copy = |header| neighbours.clone().unwrap_or_default().copy_of(path, &header);
        let copy = match header.map(find_copy).transpose()?.flatten() {
            Some(copy) => if_in_reach(InputFile::open(&copy))?.map(|copy| copy.with_progress(progress)),
            None => None,
        };
        Ok(Self { path, file, copy, sidecar })
    }

    fn source(&self) -> Option<&InputFile> {
        self.file.as_ref().or(self.copy.as_ref())
    }

    pub fn diagnose(
        &self,
        name_checksum: u32,
        solver: Option<Solver>,
    ) -> Result<Diagnosis<'_>, ProtectError> {
        let file: &dyn ReadAt = if let Some(file) = self.source() { file } else { &NOTHING };
        let mut diagnosis = Diagnosis::new(file, &self.sidecar, Some(name_checksum), solver)?;
        if self.file.is_none() {
            (diagnosis.report.file_damaged, diagnosis.report.condition) = (true, Condition::Repairable);
            (diagnosis.report.found_len, diagnosis.report.found_in) =
                (0, self.copy.as_ref().map(|copy| copy.path().into()));
        }
        Ok(diagnosis)
    }

    /// For the mended file. One that is gone, and has no copy, gets its sidecar's access.
    pub fn attributes(&self) -> Result<Attributes, ProtectError> {
        Ok(match self.source() {
            Some(file) => file.attributes()?,
            None => self.sidecar.attributes()?.for_derived_file(),
        })
    }

    /// Adds what reading has brought to light.
    pub fn annotate(&self, mut report: FileReport) -> FileReport {
        match &self.file {
            Some(file) => report.notes.unreadable = file.unreadable(),
            None => report.notes.earlier_backup = backup_beside(self.path),
        }
        report.sidecar_notes.unreadable = self.sidecar.unreadable();
        report
    }

    pub fn is_file_unchanged(&self) -> Result<bool, ProtectError> {
        Ok(match &self.file {
            Some(file) => file.is_unchanged()?,
            None => look_at(self.path).map_err(cannot("read", self.path))?.is_none(),
        })
    }
}
