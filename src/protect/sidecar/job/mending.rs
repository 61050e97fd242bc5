//! Verifying a file, and putting the mended one in its place or elsewhere.

use std::io::ErrorKind::BrokenPipe;
use std::path::Path;
use std::{boxed::Box, vec};

use super::inputs::Inputs;
use super::{Job, refuse_as_output};
use crate::files::place::holds_data;
use crate::files::{NewFile, commit};
use crate::protect::sidecar::diagnosis::Diagnosis;
use crate::protect::{Condition, FileReport, ProtectError};

impl Job {
    pub(super) fn rehearse(&self) -> Result<FileReport, ProtectError> {
        let inputs = self.open()?;
        let report = self.diagnose(&inputs)?.rehearse().map_err(|error| self.locate(error, &self.path))?;
        Ok(inputs.annotate(report))
    }

    pub(super) fn mend_in_place(&self) -> Result<FileReport, ProtectError> {
        let inputs = self.open()?;
        let diagnosis = self.diagnose(&inputs)?;
        let (header, mut report, mut mended) = (*diagnosis.header(), diagnosis.report.clone(), None);
        if report.file_damaged {
            let file = NewFile::through_links(&self.path, Some(inputs.attributes()?))?;
            let file =
                if inputs.file.is_some() { file.as_repair().mended_from([&*self.sidecar]) } else { file };
            let file = file.with_backup(self.backup).with_len(header.shape.file_len)?;
            (report, _) = self.rebuild(&diagnosis, &file, &self.path)?;
            mended = (report.condition == Condition::Repaired).then(|| file.seal()).transpose()?;
        }
        drop(diagnosis);
        let mut report = inputs.annotate(report);
        if mended.is_some() && !inputs.is_file_unchanged()? {
            return Err(ProtectError::Changed);
        }
        drop(inputs);
        if let Some(mended) = mended {
            report.notes = report.notes.and_replaced(commit(vec![mended], &[])?.remove(0));
        }
        if !matches!(report.condition, Condition::Repairable | Condition::Repaired) {
            return Ok(report);
        }
        if report.sidecar_damaged {
            match self.heal_sidecar(&header) {
                Ok(notes) => report.sidecar_notes = report.sidecar_notes.and_replaced(notes),
                Err(cause) => {
                    return Err(ProtectError::SidecarNotHealed {
                        report: Box::new(report),
                        cause: Box::new(cause),
                    });
                }
            }
        }
        Ok(FileReport { condition: Condition::Repaired, ..report })
    }

    pub(super) fn mend_into(&self, output: &Path) -> Result<FileReport, ProtectError> {
        refuse_as_output(output, &self.path).and(refuse_as_output(output, &self.sidecar))?;
        let inputs = self.open()?;
        let diagnosis = self.diagnose(&inputs)?;
        let copy =
            NewFile::output(output, Some(inputs.attributes()?))?.with_len(diagnosis.report.expected_len)?;
        let (report, has_hash) = self.rebuild(&diagnosis, &copy, output)?;
        let mut report = inputs.annotate(report);
        match report.condition {
            Condition::Unrelated if has_hash => report.condition = Condition::Repaired,
            Condition::Unrelated => return Ok(report),
            Condition::Unrepairable if holds_data(output)? => {
                return Err(ProtectError::SalvageWouldReplace { path: output.into() });
            }
            _ => {}
        }
        drop(diagnosis);
        drop(inputs);
        match commit(vec![copy.seal()?], &[]) {
            Ok(mut written) => report.notes.lost_attributes = written.remove(0).lost_attributes,
            // A reader that stops early must still learn that what it has is not to be trusted.
            Err(error) if error.cause.kind() == BrokenPipe && report.condition == Condition::Unrepairable => {
            }
            Err(error) => return Err(error.into()),
        }
        Ok(report)
    }

    fn open(&self) -> Result<Inputs<'_>, ProtectError> {
        Inputs::open(self)
    }

    fn diagnose<'a>(&self, inputs: &'a Inputs<'_>) -> Result<Diagnosis<'a>, ProtectError> {
        let diagnosis = inputs.diagnose(self.name_checksum(), self.solver);
        let mut diagnosis = diagnosis.map_err(|error| self.locate(error, &self.path))?;
        diagnosis.listed = self.bad_sectors.clone();
        Ok(diagnosis)
    }

    fn rebuild(
        &self,
        diagnosis: &Diagnosis<'_>,
        output: &NewFile,
        path: &Path,
    ) -> Result<(FileReport, bool), ProtectError> {
        output.write_behind(|| diagnosis.rebuild(output))?.map_err(|error| self.locate(error, path))
    }
}
