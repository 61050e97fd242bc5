//! Protecting and repairing files by path, so that a kill or a full disk loses nothing.

use std::boxed::Box;
use std::fs::{self, File, Metadata};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::{fmt, io};

use super::diagnosis::Diagnosis;
use super::header::{Header, Shape};
use super::sidecar::Sidecar;
use super::{Condition, FileReport, ProtectError, Protection, ReadAt, create};
use crate::Solver;
use crate::files::atomic::{
    AtomicFile, BACKUP_SUFFIX, TEMPORARY_PREFIX, back_up, has_changed, is_same_file, resolve, with_suffix,
};

const DEFAULT_PERCENT: f64 = 10.0;
const SIDECAR_SUFFIX: &str = ".keyeq";

/// A file, its sidecar, and the options for working on them.
///
/// ```
/// let folder = tempfile::tempdir()?;
/// std::fs::write(folder.path().join("a"), "text")?;
/// let job = keyeq::protect::Job::new(folder.path().join("a")).with_sidecar(folder.path().join("b"));
/// assert!(job.clone().with_redundancy(25.0).protect()?.written);
/// assert!(!job.verify()?.is_file_damaged());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct Job {
    path: PathBuf,
    sidecar: PathBuf,
    percent: Option<f64>,
    force: bool,
    backup: bool,
    solver: Solver,
    progress: Arc<dyn Fn(u64) + Send + Sync>,
}

impl fmt::Debug for Job {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Job")
            .field("path", &self.path)
            .field("sidecar", &self.sidecar)
            .finish_non_exhaustive()
    }
}

impl Job {
    /// The file at `path`, with the sidecar `PATH.keyeq`.
    pub fn new(path: impl AsRef<Path>) -> Self {
        let (path, progress) = (path.as_ref().to_path_buf(), Arc::new(|_| ()));
        let sidecar = with_suffix(&path, SIDECAR_SUFFIX);
        Self { path, sidecar, percent: None, force: false, backup: true, solver: Solver::default(), progress }
    }

    /// Keeps the sidecar elsewhere.
    #[must_use]
    pub fn with_sidecar(self, sidecar: impl AsRef<Path>) -> Self {
        Self { sidecar: sidecar.as_ref().into(), ..self }
    }

    /// The parity to write, from 1 to 100 percent of the file. By default a sidecar keeps what it has, and a new one gets 10.
    #[must_use]
    pub fn with_redundancy(self, percent: f64) -> Self {
        Self { percent: Some(percent), ..self }
    }

    /// Lets [`protect`](Self::protect) replace a sidecar that does not match the file.
    #[must_use]
    pub fn with_force(self, force: bool) -> Self {
        Self { force, ..self }
    }

    /// Whether [`repair`](Self::repair) keeps the file that it replaces, as it does by default.
    #[must_use]
    pub fn with_backup(self, backup: bool) -> Self {
        Self { backup, ..self }
    }

    /// Locates errors with `solver`. The answers are the same.
    #[must_use]
    pub fn with_solver(self, solver: Solver) -> Self {
        Self { solver, ..self }
    }

    /// Calls `progress` with the length of each read of the file, from any thread. Verifying a sound
    /// file reads it once, protecting twice, and repairing about three times.
    #[must_use]
    pub fn with_progress(self, progress: impl Fn(u64) + Send + Sync + 'static) -> Self {
        Self { progress: Arc::new(progress), ..self }
    }

    /// Whether `path` is named like a sidecar, a backup or an unfinished file of keyeq's.
    pub fn is_own_file(path: &Path) -> bool {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        let unnumbered = name.trim_end_matches(|c: char| c.is_ascii_digit()).trim_end_matches('.');
        name.ends_with(SIDECAR_SUFFIX)
            || unnumbered.ends_with(BACKUP_SUFFIX)
            || name.starts_with(TEMPORARY_PREFIX)
    }

    /// Writes the sidecar, unless the very same is there. The file is only read.
    ///
    /// # Errors
    /// If an existing sidecar does not match the file, the file changes meanwhile, or I/O fails.
    /// The old sidecar is then as it was.
    pub fn protect(&self) -> Result<Protection, ProtectError> {
        refuse_as_output(&self.sidecar, &self.path)?;
        let (file, before) = open(&self.path)?;
        let (file, shape) = (self.watch(file), self.shape(before.len())?);
        let scan = create::survey(&file, &shape).map_err(|error| self.locate(error, &self.sidecar))?;
        let mut protection =
            Protection { file_len: shape.file_len, sidecar_len: shape.sidecar_len(), written: false };
        if !self.force && self.sidecar.exists() {
            let (storage, _) = open(&self.sidecar)?;
            let matches = |old: &Sidecar<'_>| {
                (old.header.hash, old.header.shape.file_len) == (scan.hash, shape.file_len)
            };
            let old = match Sidecar::open(&storage, shape.file_len) {
                Err(error @ (ProtectError::Version { .. } | ProtectError::Read(_))) => return Err(error),
                old => old.ok().filter(matches),
            };
            let old = old.ok_or_else(|| ProtectError::Disagrees { path: self.sidecar.clone() })?;
            if old.header.shape == shape && old.tables[0].starts_with(&scan.checksums) && old.scan().1 {
                return Ok(protection);
            }
        }
        let sidecar = self.new_sidecar(&before)?;
        let header = Header { shape, hash: scan.hash, name_checksum: self.name_checksum() };
        create::write(&file, &header, scan.checksums, sidecar.file())
            .map_err(|error| self.locate(error, &self.sidecar))?;
        self.check_unchanged(Some(&before))?;
        sidecar.commit().map_err(cannot("write", &self.sidecar))?;
        protection.written = true;
        Ok(protection)
    }

    /// Examines the file and the sidecar, and writes nothing. A file that is gone counts as empty.
    ///
    /// # Errors
    /// If either cannot be opened, or the sidecar is not one.
    pub fn verify(&self) -> Result<FileReport, ProtectError> {
        self.examine(|diagnosis, _| diagnosis.rehearse())
    }

    /// Replaces the file with one that has its hash, and heals the sidecar. If that cannot be done,
    /// the report says so and both stay as they were.
    ///
    /// # Errors
    /// As for [`verify`](Self::verify), or if writing fails. The file is then as it was, unless the error is
    /// [`SidecarNotHealed`](ProtectError::SidecarNotHealed).
    pub fn repair(&self) -> Result<FileReport, ProtectError> {
        self.examine(|diagnosis, before| {
            if diagnosis.report.condition == Condition::Intact {
                return Ok(diagnosis.report.clone());
            }
            let report = if diagnosis.report.file_damaged {
                self.replace_file(diagnosis, before)?
            } else {
                diagnosis.report.clone()
            };
            if !matches!(report.condition, Condition::Repairable | Condition::Repaired) {
                return Ok(report);
            }
            if report.sidecar_damaged
                && let Err(cause) = self.heal_sidecar(diagnosis.header())
            {
                return Err(ProtectError::SidecarNotHealed {
                    report: Box::new(report),
                    cause: Box::new(cause),
                });
            }
            Ok(FileReport { condition: Condition::Repaired, ..report })
        })
    }

    /// Writes the mended file to `output`, and leaves the file and the sidecar alone. Beyond repair,
    /// it writes what can be salvaged, and the report lists what is [untrusted](FileReport::untrusted).
    ///
    /// ```
    /// let folder = tempfile::tempdir()?;
    /// let (path, copy) = (folder.path().join("a"), folder.path().join("b"));
    /// std::fs::write(&path, "text")?;
    /// keyeq::protect::protect(&path)?;
    /// std::fs::write(&path, "test")?;
    /// assert!(keyeq::protect::Job::new(&path).repair_to(&copy)?.untrusted().is_empty());
    /// assert_eq!(std::fs::read(&copy)?, b"text");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// As for [`repair`](Self::repair), or if `output` is the file or the sidecar, or holds something that a mere
    /// salvage would replace.
    pub fn repair_to(&self, output: impl AsRef<Path>) -> Result<FileReport, ProtectError> {
        let output = output.as_ref();
        refuse_as_output(output, &self.path).and(refuse_as_output(output, &self.sidecar))?;
        self.examine(|diagnosis, before| {
            let copy = AtomicFile::create(output).map_err(cannot("write", output))?;
            if let Some(before) = before.filter(|_| !output.exists()) {
                copy.take_access_from(before, true).map_err(cannot("write", output))?;
            }
            let (mut report, has_hash) = self.rebuild(diagnosis, &copy, output)?;
            if report.condition == Condition::Unrelated && has_hash {
                report.condition = Condition::Repaired;
            }
            if report.condition == Condition::Unrepairable && output.metadata().is_ok_and(|old| old.len() > 0)
            {
                return Err(ProtectError::SalvageWouldReplace { path: output.into() });
            }
            if report.condition != Condition::Unrelated {
                copy.commit().map_err(cannot("write", output))?;
            }
            Ok(report)
        })
    }

    fn shape(&self, file_len: u64) -> Result<Shape, ProtectError> {
        let old = || Some(Sidecar::open(&open(&self.sidecar).ok()?.0, file_len).ok()?.header.shape);
        match self.percent.is_none().then(old).flatten() {
            Some(old) if old.file_len == file_len => Ok(old),
            old => {
                Shape::choose(file_len, self.percent.or_else(|| old?.percent()).unwrap_or(DEFAULT_PERCENT))
            }
        }
    }

    fn examine(
        &self,
        work: impl FnOnce(&Diagnosis<'_>, Option<&Metadata>) -> Result<FileReport, ProtectError>,
    ) -> Result<FileReport, ProtectError> {
        let has_sidecar = self.sidecar.try_exists().unwrap_or(true);
        let (file, before) = match open(&self.path) {
            Ok((file, before)) => (self.watch(file), Some(before)),
            Err(ProtectError::Path { cause, .. })
                if has_sidecar && cause.kind() == io::ErrorKind::NotFound =>
            {
                (self.watch(&[][..]), None)
            }
            Err(error) => return Err(error),
        };
        if !has_sidecar {
            return Err(ProtectError::NoSidecar { path: self.sidecar.clone() });
        }
        let (sidecar, _) = open(&self.sidecar)?;
        let mut diagnosis = Diagnosis::new(&file, &sidecar, Some(self.name_checksum()), self.solver)?;
        if before.is_none() {
            (diagnosis.report.file_damaged, diagnosis.report.condition) = (true, Condition::Repairable);
        }
        work(&diagnosis, before.as_ref())
    }

    fn rebuild(
        &self,
        diagnosis: &Diagnosis<'_>,
        output: &AtomicFile,
        path: &Path,
    ) -> Result<(FileReport, bool), ProtectError> {
        let rebuilt =
            output.write_behind(|| diagnosis.rebuild(output.file())).map_err(cannot("write", path))?;
        rebuilt.map_err(|error| self.locate(error, path))
    }

    fn replace_file(
        &self,
        diagnosis: &Diagnosis<'_>,
        before: Option<&Metadata>,
    ) -> Result<FileReport, ProtectError> {
        let mended = AtomicFile::create(&self.path).map_err(cannot("write", &self.path))?;
        let (mut report, _) = self.rebuild(diagnosis, &mended, &self.path)?;
        if report.condition != Condition::Repaired {
            return Ok(report);
        }
        // Writing has cleared any set-user-ID bit. A file that was gone gets its sidecar's access.
        let model = before.cloned().map_or_else(|| fs::metadata(&self.sidecar), Ok);
        let prepared = model
            .and_then(|model| mended.take_access_from(&model, before.is_some()))
            .and_then(|()| mended.file().sync_all());
        prepared.map_err(cannot("write", &self.path))?;
        self.check_unchanged(before)?;
        let place = resolve(&self.path);
        let keep = || {
            report.backup = (self.backup && before.is_some()).then(|| back_up(&place)).transpose()?;
            Ok(())
        };
        if let Err(cause) = mended.commit_after(keep) {
            // The backup is the file itself, under a second name or its only one.
            let _ = report.backup.map(|backup| {
                if place.exists() { fs::remove_file(backup) } else { fs::rename(backup, &place) }
            });
            return Err(cannot("replace", &self.path)(cause));
        }
        Ok(report)
    }

    fn heal_sidecar(&self, header: &Header) -> Result<(), ProtectError> {
        let (file, metadata) = open(&self.path)?;
        let (file, sidecar) = (self.watch(file), self.new_sidecar(&metadata)?);
        let write = || match create::survey(&file, &header.shape)? {
            scan if scan.hash == header.hash => create::write(&file, header, scan.checksums, sidecar.file()),
            _ => Err(ProtectError::Changed),
        };
        write().map_err(|error| self.locate(error, &self.sidecar))?;
        sidecar.commit().map_err(cannot("write", &self.sidecar))
    }

    /// Parity reveals much of a file, so a new sidecar is no more readable than the file.
    fn new_sidecar(&self, file: &Metadata) -> Result<AtomicFile, ProtectError> {
        // A link that the user did not name is replaced, not followed.
        let is_named = self.sidecar != with_suffix(&self.path, SIDECAR_SUFFIX);
        let place = if is_named { resolve(&self.sidecar) } else { self.sidecar.clone() };
        let sidecar = AtomicFile::replacing(&place).map_err(cannot("write", &self.sidecar))?;
        if !place.exists() || place.is_symlink() {
            sidecar.take_access_from(file, false).map_err(cannot("write", &self.sidecar))?;
        }
        Ok(sidecar)
    }

    fn check_unchanged(&self, before: Option<&Metadata>) -> Result<(), ProtectError> {
        match (before, fs::metadata(&self.path).ok()) {
            (Some(before), Some(after)) if !has_changed(before, &after) => Ok(()),
            (None, None) => Ok(()),
            _ => Err(ProtectError::Changed),
        }
    }

    fn name_checksum(&self) -> u32 {
        crc32fast::hash(self.path.file_name().unwrap_or_default().to_string_lossy().as_bytes())
    }

    fn watch(&self, file: impl ReadAt + 'static) -> Watched<'_> {
        Watched(Box::new(file), &*self.progress)
    }

    /// Gives an I/O error its path.
    fn locate(&self, error: ProtectError, written: &Path) -> ProtectError {
        match error {
            ProtectError::Read(cause) => cannot("read", &self.path)(cause),
            ProtectError::Write(cause) => cannot("write", written)(cause),
            other => other,
        }
    }
}

fn cannot(action: &'static str, path: &Path) -> impl FnOnce(io::Error) -> ProtectError {
    move |cause| ProtectError::Path { action, path: path.into(), cause }
}

fn refuse_as_output(output: &Path, input: &Path) -> Result<(), ProtectError> {
    if is_same_file(output, input) { Err(ProtectError::SameFile { path: output.into() }) } else { Ok(()) }
}

/// Opening a named pipe would wait for ever.
fn open(path: &Path) -> Result<(File, Metadata), ProtectError> {
    let open = || match fs::metadata(path)? {
        metadata if metadata.is_file() => Ok((File::open(path)?, metadata)),
        _ => Err(io::Error::other("it is not a regular file")),
    };
    open().map_err(cannot("read", path))
}

struct Watched<'a>(Box<dyn ReadAt>, &'a (dyn Fn(u64) + Send + Sync));

impl ReadAt for Watched<'_> {
    fn size(&self) -> io::Result<u64> {
        self.0.size()
    }

    fn read_at(&self, buffer: &mut [u8], offset: u64) -> io::Result<usize> {
        self.0.read_at(buffer, offset).inspect(|&len| self.1(len as u64))
    }
}
