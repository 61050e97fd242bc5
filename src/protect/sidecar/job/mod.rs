//! Protecting and repairing files by path, so that a kill or a full disk loses nothing.

mod inputs;
mod mending;
mod neighbours;
mod protecting;

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

pub use neighbours::Neighbours;

use super::header::Header;
use super::{FileReport, ProtectError, Protection};
use crate::Solver;
use crate::files::names::{is_leftover, with_suffix};
use crate::files::place::is_same;
use crate::files::threads::within_memory_limit;
use crate::files::{InputFile, Progress, cannot};
use crate::protect::BadSectors;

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
    solver: Option<Solver>,
    bad_sectors: BadSectors,
    progress: Progress,
    neighbours: Option<Neighbours>,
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
        Self {
            path,
            sidecar,
            percent: None,
            force: false,
            backup: true,
            solver: None,
            bad_sectors: BadSectors::default(),
            progress,
            neighbours: None,
        }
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

    /// Lets [`protect`](Self::protect) replace a sidecar that does not match the file. If the change looks like rot or
    /// loss, the old one is [kept](Protection::kept_old).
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
        Self { solver: Some(solver), ..self }
    }

    /// Takes these parts of the file for lost, wherever they fail their checksums.
    #[must_use]
    pub fn with_bad_sectors(self, bad_sectors: BadSectors) -> Self {
        Self { bad_sectors, ..self }
    }

    /// Calls `progress` with the length of each read of the file, from any thread. Verifying a sound
    /// file reads it once, protecting twice, and repairing about three times.
    #[must_use]
    pub fn with_progress(self, progress: impl Fn(u64) + Send + Sync + 'static) -> Self {
        Self { progress: Arc::new(progress), ..self }
    }

    /// For the many jobs of one run. By itself a job lists its folder anew each time that its file is missing.
    #[doc(hidden)]
    #[must_use]
    pub fn with_neighbours(self, neighbours: &Neighbours) -> Self {
        Self { neighbours: Some(neighbours.clone()), ..self }
    }

    /// Whether `path` is named like a sidecar, a backup or an unfinished file of keyeq's.
    pub fn is_own_file(path: &Path) -> bool {
        let name = path.file_name().unwrap_or_default();
        name.as_encoded_bytes().ends_with(SIDECAR_SUFFIX.as_bytes()) || is_leftover(path)
    }

    /// Whether what stands in the sidecar's place is one, or may be one that cannot be read.
    #[doc(hidden)]
    pub fn has_sidecar(&self) -> bool {
        match InputFile::open_if_present(&self.sidecar) {
            Ok(None) => false,
            Ok(Some(sidecar)) => !matches!(Header::read(&sidecar), Err(ProtectError::NotASidecar)),
            Err(_) => true,
        }
    }

    /// Writes the sidecar, unless the very same is there and is no more readable than the file. The
    /// file, which may be a block device, is only read.
    ///
    /// # Errors
    /// If an existing sidecar does not match the file, the file changes meanwhile, or I/O fails.
    /// The old sidecar is then as it was.
    pub fn protect(&self) -> Result<Protection, ProtectError> {
        within_memory_limit(|| self.update_sidecar())
    }

    /// Examines the file and the sidecar, and writes nothing. A file that is gone counts as empty, unless
    /// it is [found](FileReport::found_in) under another name in its folder; a repair then copies that.
    ///
    /// # Errors
    /// If either cannot be opened, a read fails through no fault of the medium, or the sidecar is not one.
    pub fn verify(&self) -> Result<FileReport, ProtectError> {
        within_memory_limit(|| self.rehearse())
    }

    /// Replaces the file with one that has its hash, and heals the sidecar. If that cannot be done,
    /// the report says so and both stay as they were. The file keeps its owner, permissions, extended
    /// attributes, modification time and holes, and on Linux its ACL.
    ///
    /// # Errors
    /// As for [`verify`](Self::verify), or if writing fails. The file is then as it was, unless the error is
    /// [`SidecarNotHealed`](ProtectError::SidecarNotHealed), or that its folder cannot be synced.
    pub fn repair(&self) -> Result<FileReport, ProtectError> {
        within_memory_limit(|| self.mend_in_place())
    }

    /// Writes the mended file to `output`, and leaves the file and the sidecar alone. Beyond repair,
    /// it writes what can be salvaged, and the report lists what is [untrusted](FileReport::untrusted).
    /// A stream or a device gets the result once that is whole, by way of a temporary file.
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
        within_memory_limit(|| self.mend_into(output))
    }

    fn name_checksum(&self) -> u32 {
        crc32fast::hash(self.path.file_name().unwrap_or_default().to_string_lossy().as_bytes())
    }

    /// Gives an I/O error its path.
    fn locate(&self, error: ProtectError, written: &Path) -> ProtectError {
        match error {
            ProtectError::Read(cause) => cannot("read", &self.path)(cause).into(),
            ProtectError::Write(cause) => cannot("write", written)(cause).into(),
            other => other,
        }
    }
}

fn refuse_as_output(output: &Path, input: &Path) -> Result<(), ProtectError> {
    let is_input = input.exists() && is_same(output, input);
    if is_input { Err(ProtectError::SameFile { path: output.into() }) } else { Ok(()) }
}
