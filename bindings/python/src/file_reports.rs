//! The reports of sidecars, sets, PAR2 and shard files, all as one `keyeq.Report`.

use std::ops::Range;
use std::path::{Path, PathBuf};

use keyeq::protect::{Condition, FileNotes, FileReport, par2, set, shards};
use pyo3::prelude::*;

use crate::errors::exception;
use crate::records::{Object, ranges, variant_name};

pub struct Report {
    condition: Condition,
    parity_condition: Condition,
    files: Vec<File>,
    is_joint: bool,
    /// Only bare shards have no hash.
    is_verified: bool,
    margin_used: Option<f64>,
    reason: Option<String>,
}

struct File {
    path: PathBuf,
    condition: Condition,
    is_missing: bool,
    damaged: Vec<Range<u64>>,
    untrusted: Vec<Range<u64>>,
    found_in: Option<PathBuf>,
    notes: FileNotes,
}

impl File {
    fn new(path: &Path, report: &FileReport, is_missing: bool, found_in: Option<&Path>) -> Self {
        Self {
            path: path.into(),
            condition: report.condition(),
            is_missing,
            damaged: report.damaged().into(),
            untrusted: report.untrusted().into(),
            found_in: found_in.map(PathBuf::from),
            notes: report.notes().clone(),
        }
    }

    fn into_python(self, py: Python<'_>) -> PyResult<Object<'_>> {
        record!(
            py,
            FileReport {
                path: self.path,
                condition: variant_name(self.condition),
                missing: self.is_missing,
                damaged: ranges(py, &self.damaged)?,
                untrusted: ranges(py, &self.untrusted)?,
                unreadable: ranges(py, &self.notes.unreadable)?,
                found_in: self.found_in,
                backup: self.notes.backup,
                lost_attributes: self.notes.lost_attributes,
            }
        )
    }
}

fn is_lost(condition: Condition) -> bool {
    matches!(condition, Condition::Unrepairable | Condition::Unrelated)
}

/// Parts that have no verdict of their own share that of the whole.
fn if_damaged(is_damaged: bool, whole: Condition) -> Condition {
    if is_damaged { whole } else { Condition::Intact }
}

impl Report {
    pub fn of_sidecar(path: &Path, was_missing: bool, report: &FileReport) -> Self {
        let condition = report.condition();
        let file = File {
            condition: if_damaged(report.is_file_damaged() || was_missing, condition),
            ..File::new(path, report, was_missing, report.found_in())
        };
        let parity_condition = if_damaged(report.is_sidecar_damaged(), condition);
        Self {
            condition,
            parity_condition,
            files: vec![file],
            is_joint: report.is_joint(),
            is_verified: true,
            margin_used: Some(report.margin_used()),
            reason: None,
        }
    }

    pub fn of_set(report: &set::SetReport) -> Self {
        let (mut files, mut is_joint) = (Vec::new(), false);
        for entry in report.entries() {
            let Some(own) = &entry.report else { continue };
            let is_missing = matches!(entry.finding, set::Finding::Missing | set::Finding::Moved);
            files.push(File::new(&entry.path, own, is_missing, entry.found_in.as_deref()));
            is_joint |= own.is_joint();
        }
        Self {
            condition: report.condition(),
            parity_condition: report.set_condition(),
            files,
            is_joint,
            is_verified: true,
            margin_used: Some(report.margin_used()),
            reason: None,
        }
    }

    pub fn of_par2(report: &par2::Par2Report) -> Self {
        let file = |file: &par2::Par2File| {
            File::new(&file.path, &file.report, file.was_missing, file.found_in.first().map(PathBuf::as_path))
        };
        let mut volumes = report.volumes().iter().map(|volume| volume.condition);
        Self {
            condition: report.condition(),
            parity_condition: volumes
                .find(|&condition| condition != Condition::Intact)
                .unwrap_or(Condition::Intact),
            files: report.files().iter().map(file).collect(),
            is_joint: report.files().iter().any(|file| file.report.is_joint()),
            is_verified: true,
            margin_used: Some(report.margin_used()),
            reason: None,
        }
    }

    pub fn of_shards(report: &shards::SetReport) -> Self {
        let condition = report.condition();
        let file = |shard: &shards::ShardFile| File {
            path: shard.path.clone(),
            condition: if_damaged(shard.is_missing || shard.is_corrupt, condition),
            is_missing: !shard.is_present,
            damaged: shard.ranges.clone(),
            untrusted: Vec::new(),
            found_in: None,
            notes: shard.notes.clone(),
        };
        Self {
            condition,
            parity_condition: if_damaged(!report.damaged_manifests().is_empty(), condition),
            files: report.shards().iter().map(file).collect(),
            is_joint: report.is_joint(),
            is_verified: report.is_verified(),
            margin_used: None,
            reason: report.reason().map(String::from),
        }
    }

    pub fn into_python(self, py: Python<'_>) -> PyResult<Object<'_>> {
        record!(
            py,
            Report {
                condition: variant_name(self.condition),
                parity_condition: variant_name(self.parity_condition),
                files: self
                    .files
                    .into_iter()
                    .map(|file| file.into_python(py))
                    .collect::<PyResult<Vec<_>>>()?,
                joint: self.is_joint,
                verified: self.is_verified && !is_lost(self.condition),
                margin_used: self.margin_used,
            }
        )
    }

    /// A result that is not looked at must not pass for a repair.
    pub fn into_python_if_mended(self, py: Python<'_>) -> PyResult<Object<'_>> {
        let lost = Vec::from_iter(
            self.files.iter().filter(|file| is_lost(file.condition)).map(|file| file.path.display()),
        );
        let message = match (self.condition, &self.reason, &lost[..]) {
            (condition, ..) if !is_lost(condition) => return self.into_python(py),
            (Condition::Unrelated, ..) => {
                "the file has nothing in common with the one that was protected".into()
            }
            (_, Some(reason), _) => format!("beyond repair: {reason}"),
            (_, _, []) => "the damage is beyond the parity".into(),
            (_, _, [path]) => format!("{path} is beyond repair"),
            (_, _, [path, others @ ..]) => format!("{path} and {} more are beyond repair", others.len()),
        };
        let report = self.into_python(py)?;
        Err(exception!(UnrepairableError, message, report: report))
    }
}
