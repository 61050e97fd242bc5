//! A set's options, and the order of its work.

use std::path::{Path, PathBuf};
use std::{boxed::Box, fs, vec, vec::Vec};

use super::create::{create, write_set};
use super::decode::{Patches, decode};
use super::format::{Header, SetFile};
use super::mended::Mender;
use super::restore::Restoration;
use super::survey::Survey;
use super::verdict::Verdicts;
use super::{Progress, SetFileError, SetProtection, SetReport};
use crate::Solver;
use crate::files::threads::within_memory_limit;
use crate::files::{Attributes, FileNotes, InputFile, NewFile, cannot, create_folder};
use crate::protect::meter::Meter;
use crate::protect::{Condition, ProtectError};

/// A set file, and the options for working on it.
#[derive(Clone, Debug)]
pub struct SetJob {
    pub(super) path: PathBuf,
    /// Empty for the current folder.
    pub(super) base: PathBuf,
    pub(super) percent: Option<f64>,
    pub(super) force: bool,
    pub(super) backup: bool,
    pub(super) attributes: bool,
    pub(super) solver: Option<Solver>,
    pub(super) meter: Meter,
}

#[derive(Clone, Copy, PartialEq)]
enum Task<'a> {
    Verify,
    Repair,
    RepairTo(&'a Path),
}

impl SetJob {
    /// The set at `path`, whose names start from the folder that it is in.
    pub fn new(path: impl AsRef<Path>) -> Self {
        let path = path.as_ref();
        Self {
            path: path.into(),
            base: path.parent().unwrap_or(path).into(),
            percent: None,
            force: false,
            backup: true,
            attributes: false,
            solver: None,
            meter: Meter::new(|_| ()),
        }
    }

    /// The folder that the names start from. The set does not record it, so it is needed each time.
    #[must_use]
    pub fn with_base(self, base: impl AsRef<Path>) -> Self {
        Self { base: base.as_ref().into(), ..self }
    }

    /// The parity to write, from 1 to 100 percent of the files. By default a set keeps what it has, and a new one gets 10.
    #[must_use]
    pub fn with_redundancy(self, percent: f64) -> Self {
        Self { percent: Some(percent), ..self }
    }

    /// Lets [`protect`](Self::protect) replace a set whose files have changed or gone. It is kept as a backup if any
    /// change [may be damage](super::Change::may_be_damage). What is no readable set is replaced too, and always kept.
    #[must_use]
    pub fn with_force(self, force: bool) -> Self {
        Self { force, ..self }
    }

    /// Whether [`repair`](Self::repair) keeps what it replaces, as it does by default.
    #[must_use]
    pub fn with_backup(self, backup: bool) -> Self {
        Self { backup, ..self }
    }

    /// Whether another mode or time alone counts as damage, which a repair undoes. By default it is only reported.
    #[must_use]
    pub fn with_attributes(self, attributes: bool) -> Self {
        Self { attributes, ..self }
    }

    /// Locates errors with `solver`. The answers are the same.
    #[must_use]
    pub fn with_solver(self, solver: Solver) -> Self {
        Self { solver: Some(solver), ..self }
    }

    /// Calls `progress` as each stage begins and reads, from any thread.
    #[must_use]
    pub fn with_progress(self, progress: impl Fn(Progress) + Send + Sync + 'static) -> Self {
        Self { meter: Meter::new(progress), ..self }
    }

    /// Whether `path` has a set's header.
    #[doc(hidden)]
    pub fn is_set(path: &Path) -> bool {
        let header = InputFile::open(path).ok().and_then(|file| Header::read(&file).ok());
        matches!(header, Some(Ok(_) | Err(SetFileError::Version { .. })))
    }

    /// Writes the set for `paths`, with all that is in them. Links are recorded and not followed.
    ///
    /// # Errors
    /// If a path is outside the base folder or cannot be read, a file changes meanwhile, writing fails, or the set that
    /// is there has files that are changed or missing. That set is then as it was.
    pub fn protect(
        &self,
        paths: impl IntoIterator<Item = impl AsRef<Path>>,
    ) -> Result<SetProtection, ProtectError> {
        let paths = Vec::from_iter(paths.into_iter().map(|path| path.as_ref().to_path_buf()));
        within_memory_limit(|| create(self, &paths))
    }

    /// Examines the files and the set, and writes nothing.
    ///
    /// # Errors
    /// If the set is not one or has lost its list of files, or a read fails through no fault of the medium.
    pub fn verify(&self) -> Result<SetReport, ProtectError> {
        within_memory_limit(|| self.examine(Task::Verify))
    }

    /// Brings back every file that it can prove by hash, and if that is all of them, heals the set. A file that has
    /// moved is copied back, and new ones are left alone. Look at the report: damage beyond repair is not an `Err`.
    ///
    /// # Errors
    /// As for [`verify`](Self::verify), or if another run is at work on the set. If writing fails, all else is still done, and the error is
    /// [`Unfinished`](SetFileError::Unfinished). Each file is then as it was, or mended.
    pub fn repair(&self) -> Result<SetReport, ProtectError> {
        within_memory_limit(|| {
            let report = self.examine(Task::Repair)?;
            if report.set_condition == Condition::Repairable { self.heal(report) } else { Ok(report) }
        })
    }

    /// Writes all that the set has to the folder `output`, and nothing elsewhere. Of a file beyond repair it writes
    /// what can be salvaged, and the report lists what is [untrusted](crate::protect::FileReport::untrusted).
    ///
    /// # Errors
    /// As for [`repair`](Self::repair), or if `output` is not empty.
    pub fn repair_to(&self, output: impl AsRef<Path>) -> Result<SetReport, ProtectError> {
        let output = output.as_ref();
        match fs::read_dir(output).map(|mut names| names.next()) {
            Ok(Some(_)) => return Err(ProtectError::OutputNotEmpty),
            Err(cause) if cause.kind() != std::io::ErrorKind::NotFound => {
                return Err(cannot("write in", output)(cause).into());
            }
            _ => {}
        }
        within_memory_limit(|| self.examine(Task::RepairTo(output)))
    }

    fn examine(&self, task: Task<'_>) -> Result<SetReport, ProtectError> {
        let file = InputFile::open(&self.path)?;
        let _lock = if task == Task::Repair { Some(file.lock()?) } else { None };
        let (set, index) = SetFile::open(file)?;
        let (is_set_sound, mut survey) = (set.is_sound()?, Survey::new(self, index)?);
        let (output, scratch) = match task {
            Task::Verify => (None, Vec::new()),
            Task::Repair => (None, survey.folders_for_scratch()),
            Task::RepairTo(output) => {
                create_folder(output).map_err(cannot("make the folder", output))?;
                (Some(output), vec![output.into()])
            }
        };
        let patches = Patches::new(&survey, &scratch)?;
        let decoding = decode(self, &set, &survey, patches.as_ref())?;
        let mut verdicts = Verdicts::new(self, &survey, &decoding, patches.as_ref(), output.is_none())?;
        let mut failure = None;
        if let Some(patches) = patches.as_ref().filter(|_| task != Task::Verify) {
            let mender = Mender { survey: &survey, decoding: &decoding, patches, meter: &self.meter };
            failure = Restoration::new(self, mender, output, &mut verdicts).run();
        }
        for (id, file) in core::mem::take(&mut survey.failing) {
            let path = survey.index.tree.path(&self.base, id);
            verdicts.notes.change(id, &path, |notes| notes.unreadable = file.unreadable());
        }
        let set_condition = match (is_set_sound, verdicts.has(Condition::Unrepairable)) {
            (true, _) => Condition::Intact,
            (false, false) => Condition::Repairable,
            (false, true) => Condition::Unrepairable,
        };
        let set_notes = FileNotes { unreadable: set.file.unreadable(), ..FileNotes::default() };
        let report = SetReport { survey, decoding, verdicts, set_condition, set_notes };
        match failure {
            Some(cause) => Err(unfinished(report, cause)),
            None => Ok(report),
        }
    }

    /// Every file is sound by now.
    fn heal(&self, report: SetReport) -> Result<SetReport, ProtectError> {
        let rewrite = || {
            let attributes =
                Attributes::at(&self.path).map_err(cannot("read", &self.path))?.for_derived_file();
            write_set(self, &report.survey.index, NewFile::through_links(&self.path, Some(attributes))?)
        };
        match rewrite() {
            Ok((_, notes)) => {
                let set_notes = report.set_notes.and_replaced(notes);
                Ok(SetReport { set_condition: Condition::Repaired, set_notes, ..report })
            }
            Err(cause) => Err(unfinished(report, cause)),
        }
    }
}

fn unfinished(report: SetReport, cause: ProtectError) -> ProtectError {
    SetFileError::Unfinished { report: Box::new(report), cause: Box::new(cause) }.into()
}
