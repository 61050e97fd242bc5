//! The four ways to guard files: `keyeq.Sidecar`, `RecoverySet`, `Par2` and `ShardFiles`.

use std::path::PathBuf;

use keyeq::protect::par2::{Par2Creator, Par2Job, Redundancy, Slicing};
use keyeq::protect::set::SetJob;
use keyeq::protect::shards::{ShardJob, SplitJob};
use keyeq::protect::{Job, ProtectError};
use pyo3::exceptions::PyFileExistsError;
use pyo3::prelude::*;

use crate::arguments::{WithSome, paths_of};
use crate::errors::{OrRaise, exception};
use crate::file_reports::Report;
use crate::records::Object;
use crate::shards::ShardCode;
use crate::threads::on_all_cores;

fn run<T: Send>(py: Python<'_>, job: impl FnOnce() -> Result<T, ProtectError> + Send) -> PyResult<T> {
    on_all_cores(py, job)?.or_raise()
}

/// What is at `output` is no part of the job, so no backup would keep it.
fn check_is_free(output: Option<&PathBuf>, force: bool) -> PyResult<()> {
    let is_empty_folder = |path: &PathBuf| path.read_dir().is_ok_and(|mut entries| entries.next().is_none());
    match output.filter(|path| !force && path.symlink_metadata().is_ok() && !is_empty_folder(path)) {
        Some(path) => Err(PyFileExistsError::new_err(format!(
            "{} exists; force=True writes there anyway",
            path.display()
        ))),
        None => Ok(()),
    }
}

/// The file at `path`, guarded by parity in `sidecar`, which by default is PATH.keyeq.
#[pyclass(frozen, module = "keyeq")]
pub struct Sidecar {
    path: PathBuf,
    job: Job,
}

#[pymethods]
impl Sidecar {
    #[new]
    #[pyo3(signature = (path, sidecar = None))]
    fn new(path: PathBuf, sidecar: Option<PathBuf>) -> Self {
        Self { job: Job::new(&path).with_some(sidecar, Job::with_sidecar), path }
    }

    /// Writes the sidecar, with `redundancy` percent of parity: by default what it has, or 10.
    ///
    /// One that does not match the file raises FileError, as the file may be damaged; `force` replaces it.
    #[pyo3(signature = (*, redundancy = None, force = false))]
    fn protect(&self, py: Python<'_>, redundancy: Option<f64>, force: bool) -> PyResult<()> {
        let job = self.job.clone().with_some(redundancy, Job::with_redundancy).with_force(force);
        run(py, || job.protect().map(drop))
    }

    /// Examines the file and the sidecar, and writes nothing.
    fn verify<'py>(&self, py: Python<'py>) -> PyResult<Object<'py>> {
        Report::of_sidecar(&self.path, !self.path.exists(), &run(py, || self.job.verify())?).into_python(py)
    }

    /// Replaces the file with one that has its hash, keeps the old one if `backup`, and heals the sidecar. With `output`,
    /// it writes only there; one that exists takes `force`.
    ///
    /// Beyond repair it raises UnrepairableError, and changes nothing; an `output` then has what could be salvaged.
    #[pyo3(signature = (*, output = None, backup = true, force = false))]
    fn repair<'py>(
        &self,
        py: Python<'py>,
        output: Option<PathBuf>,
        backup: bool,
        force: bool,
    ) -> PyResult<Object<'py>> {
        check_is_free(output.as_ref(), force)?;
        let (job, was_missing) = (self.job.clone().with_backup(backup), !self.path.exists());
        let report = run(py, || output.map_or_else(|| job.repair(), |output| job.repair_to(output)))?;
        Report::of_sidecar(&self.path, was_missing, &report).into_python_if_mended(py)
    }
}

/// One recovery file at `path` for many files and folders. Their names start from `base`: by default, its folder.
#[pyclass(frozen, module = "keyeq")]
pub struct RecoverySet(SetJob);

#[pymethods]
impl RecoverySet {
    #[new]
    #[pyo3(signature = (path, *, base = None))]
    fn new(path: PathBuf, base: Option<PathBuf>) -> Self {
        Self(SetJob::new(path).with_some(base, SetJob::with_base))
    }

    /// Writes the set for `paths`, with all that is in them, and `redundancy` percent of parity: by default what it has, or
    /// 10. Returns what it had to leave out, such as devices.
    ///
    /// A set whose files have changed or gone raises FileError; `force` replaces it.
    #[pyo3(signature = (paths, *, redundancy = None, force = false))]
    fn protect(&self, paths: &Object<'_>, redundancy: Option<f64>, force: bool) -> PyResult<Vec<PathBuf>> {
        let (py, paths) = (paths.py(), paths_of(paths)?);
        let job = self.0.clone().with_some(redundancy, SetJob::with_redundancy).with_force(force);
        Ok(run(py, || job.protect(paths))?.skipped)
    }

    /// Examines the files and the set, and writes nothing.
    fn verify<'py>(&self, py: Python<'py>) -> PyResult<Object<'py>> {
        run(py, || self.0.verify().map(|report| Report::of_set(&report)))?.into_python(py)
    }

    /// Brings back every file that it can prove by hash, and keeps what it replaces if `backup`. With `output`, it writes
    /// all to that empty folder instead.
    ///
    /// If any file is beyond repair it raises UnrepairableError, once the others are mended.
    #[pyo3(signature = (*, output = None, backup = true))]
    fn repair<'py>(&self, py: Python<'py>, output: Option<PathBuf>, backup: bool) -> PyResult<Object<'py>> {
        let job = self.0.clone().with_backup(backup);
        let report = run(py, || output.map_or_else(|| job.repair(), |output| job.repair_to(output)))?;
        Report::of_set(&report).into_python_if_mended(py)
    }
}

/// The PAR2 set that the .par2 file at `path` is of. Its names start from `base`: by default, its folder.
#[pyclass(frozen, module = "keyeq")]
pub struct Par2 {
    path: PathBuf,
    base: Option<PathBuf>,
}

impl Par2 {
    fn job(&self) -> Par2Job {
        Par2Job::new(&self.path).with_some(self.base.as_ref(), Par2Job::with_base)
    }
}

#[pymethods]
impl Par2 {
    #[new]
    #[pyo3(signature = (path, *, base = None))]
    fn new(path: PathBuf, base: Option<PathBuf>) -> Self {
        Self { path, base }
    }

    /// Writes a new set for `files`, with `redundancy` percent of recovery data, and returns its .par2 files. By default
    /// there are 2,000 slices; `slice_size` is in bytes, and a multiple of 4. Empty files are left out, as par2 leaves them.
    #[pyo3(signature = (files, *, redundancy = 5, slice_size = None))]
    fn protect(
        &self,
        files: &Object<'_>,
        redundancy: u32,
        slice_size: Option<u64>,
    ) -> PyResult<Vec<PathBuf>> {
        if redundancy == 0 {
            return Err(exception!(ParameterError, "the redundancy must be a whole percentage from 1"));
        }
        let (py, files) = (files.py(), paths_of(files)?);
        let creator = Par2Creator::new(&self.path)
            .with_some(self.base.as_ref(), Par2Creator::with_base)
            .with_some(slice_size.map(Slicing::Size), Par2Creator::with_slicing)
            .with_redundancy(Redundancy::Percent(redundancy));
        let made = run(py, || creator.create(files))?;
        if let Some(first) = made.stale_volumes.first() {
            let warning =
                format!("an older set of this name has left stale volumes, such as {}", first.display());
            py.import("warnings")?.call_method1("warn", (warning,))?;
        }
        Ok(made.volumes)
    }

    /// Examines the files and the .par2 files, and writes nothing.
    fn verify<'py>(&self, py: Python<'py>) -> PyResult<Object<'py>> {
        Report::of_par2(&run(py, || self.job().verify())?).into_python(py)
    }

    /// Replaces each damaged or missing file with one that has its MD5, keeps the old ones if `backup`, and heals the .par2
    /// files. With `output`, it writes only to that folder; or for a set of one file, to that file. One that has
    /// anything in it takes `force`.
    ///
    /// Beyond repair it raises UnrepairableError, and changes nothing; an `output` then has what could be salvaged.
    #[pyo3(signature = (*, output = None, backup = true, force = false))]
    fn repair<'py>(
        &self,
        py: Python<'py>,
        output: Option<PathBuf>,
        backup: bool,
        force: bool,
    ) -> PyResult<Object<'py>> {
        check_is_free(output.as_ref(), force)?;
        let job = self.job().with_backup(backup);
        let report = run(py, || output.map_or_else(|| job.repair(), |output| job.repair_to(output)))?;
        Report::of_par2(&report).into_python_if_mended(py)
    }
}

/// The shard files that split() wrote. `path` is their folder, or one of their manifests.
#[pyclass(frozen, module = "keyeq")]
pub struct ShardFiles(ShardJob);

#[pymethods]
impl ShardFiles {
    #[new]
    fn new(path: PathBuf) -> Self {
        Self(ShardJob::new(path))
    }

    /// Cuts `file` into shard files in `folder`, with a manifest. `force` replaces an earlier set of the same name.
    #[staticmethod]
    #[pyo3(signature = (file, folder, code, *, force = false))]
    fn split(py: Python<'_>, file: PathBuf, folder: PathBuf, code: &ShardCode, force: bool) -> PyResult<()> {
        let job = SplitJob::new(file, folder, code.code.clone()).with_force(force);
        run(py, || job.split().map(drop))
    }

    /// Another program's shard files, with no manifest: all `paths` of `code`, data first. One that is not there is missing.
    #[staticmethod]
    fn bare(paths: &Object<'_>, code: &ShardCode) -> PyResult<Self> {
        let job = ShardJob::bare(code.code.clone(), paths_of(paths)?);
        Ok(Self(job.with_some(code.solver, ShardJob::with_solver).with_joint_decoding(code.joint)))
    }

    /// Finds the missing and the corrupt shards, and writes nothing.
    fn verify<'py>(&self, py: Python<'py>) -> PyResult<Object<'py>> {
        Report::of_shards(&run(py, || self.0.check())?).into_python(py)
    }

    /// Replaces every damaged shard and manifest. Bare shards that it replaces are kept if `backup`.
    ///
    /// Beyond repair it raises UnrepairableError, and changes nothing.
    #[pyo3(signature = (*, backup = true))]
    fn repair<'py>(&self, py: Python<'py>, backup: bool) -> PyResult<Object<'py>> {
        let job = self.0.clone().with_backup(backup);
        Report::of_shards(&run(py, || job.repair())?).into_python_if_mended(py)
    }

    /// Writes the file that was split to `output`, through any damage that can be mended. The shards stay as they are.
    ///
    /// An `output` that exists takes `force`. Beyond repair it raises UnrepairableError, and writes nothing.
    #[pyo3(signature = (output, *, force = false))]
    fn join(&self, py: Python<'_>, output: PathBuf, force: bool) -> PyResult<()> {
        check_is_free(Some(&output), force)?;
        Report::of_shards(&run(py, || self.0.join(output))?).into_python_if_mended(py).map(drop)
    }
}
