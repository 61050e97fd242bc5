//! Verifying and repairing a set by the path of one of its files.

mod elsewhere;
mod in_place;

use std::path::{Path, PathBuf};
use std::{format, vec::Vec};

use super::decode::Decoder;
use super::format::names::Base;
use super::rebuild::Rebuild;
use super::survey::{Proof, Survey};
use super::volumes::{Volumes, first_set, siblings};
use super::{Par2Error, Par2Report};
use crate::Solver;
use crate::files::NewFile;
use crate::files::names::folder_of;
use crate::files::threads::within_memory_limit;
use crate::protect::meter::{Meter, Progress};
use crate::protect::{BadSectors, ProtectError};

const DEFAULT_MEMORY: u64 = 256 << 20;

/// What creating, verifying and repairing can be told.
#[derive(Clone, Debug)]
pub struct Options {
    pub base: Option<PathBuf>,
    pub extras: Vec<PathBuf>,
    pub bad_sectors: BadSectors,
    pub keeps_backup: bool,
    pub solver: Option<Solver>,
    /// For the window on the slices.
    pub memory: u64,
    pub meter: Meter,
}

impl Options {
    pub fn new() -> Self {
        let options = Self {
            base: None,
            extras: Vec::new(),
            bad_sectors: BadSectors::default(),
            keeps_backup: true,
            solver: None,
            memory: 0,
            meter: Meter::new(|_| ()),
        };
        options.with_memory(DEFAULT_MEMORY)
    }

    /// The rest is for packets, programs, buffers and what the allocator keeps.
    pub fn with_memory(self, bytes: u64) -> Self {
        Self { memory: bytes / 8 * 3, ..self }
    }

    /// What a user must allow for a window of so many bytes.
    pub fn mebibytes_for(bytes: u64) -> u64 {
        (bytes.div_ceil(3) * 8).div_ceil(1 << 20)
    }

    /// For the set whose `.par2` file is `path`.
    pub fn base(&self, path: &Path) -> Result<Base, ProtectError> {
        if let Some(folder) = self.base.as_ref().filter(|folder| !Path::new(".").join(folder).is_dir()) {
            let problem = format!("the base {} is no folder", folder.display());
            return Err(Par2Error::Parameter { problem }.into());
        }
        Ok(Base::new(self.base.as_deref().or(path.parent()).unwrap_or(Path::new("")))?)
    }
}

/// A PAR2 set, and the options for working on it.
#[derive(Clone, Debug)]
pub struct Par2Job {
    path: PathBuf,
    options: Options,
    heals_volumes: bool,
}

impl Par2Job {
    /// The set that the `.par2` file at `path` is of. Its other files are found beside it, even if that one is gone.
    pub fn new(path: impl AsRef<Path>) -> Self {
        Self { path: path.as_ref().into(), options: Options::new(), heals_volumes: true }
    }

    /// The folder that the set's names start from, and that none of them may lead out of.
    /// By default it is that of the `.par2` file.
    #[must_use]
    pub fn with_base(mut self, folder: impl AsRef<Path>) -> Self {
        self.options.base = Some(folder.as_ref().into());
        self
    }

    /// More files to search for slices and packets. A repair moves one to a missing file's name, if it is that very
    /// file and is in that folder; the others stay as they are.
    #[must_use]
    pub fn with_extra_files(mut self, paths: impl IntoIterator<Item = impl AsRef<Path>>) -> Self {
        self.options.extras = paths.into_iter().map(|path| path.as_ref().into()).collect();
        self
    }

    /// Takes these parts of the damaged file for lost, in each slice that fails its checksums. If several files are
    /// damaged, it must be a mapfile that is named after one of them, or has its length.
    #[must_use]
    pub fn with_bad_sectors(mut self, bad_sectors: BadSectors) -> Self {
        self.options.bad_sectors = bad_sectors;
        self
    }

    /// Whether [`repair`](Self::repair) keeps the files that it replaces, as it does by default.
    #[must_use]
    pub fn with_backup(mut self, backup: bool) -> Self {
        self.options.keeps_backup = backup;
        self
    }

    /// Whether [`repair`](Self::repair) rewrites damaged `.par2` files, as it does by default.
    #[must_use]
    pub fn with_healing(self, heals_volumes: bool) -> Self {
        Self { heals_volumes, ..self }
    }

    /// Locates errors with `solver`. The answers are the same.
    #[must_use]
    pub fn with_solver(mut self, solver: Solver) -> Self {
        self.options.solver = Some(solver);
        self
    }

    /// The memory to aim at, 256 MiB by default. More makes the reads longer, which helps a disk that seeks.
    #[must_use]
    pub fn with_memory(self, bytes: u64) -> Self {
        Self { options: self.options.with_memory(bytes), ..self }
    }

    /// Calls `progress` after each read, from any thread.
    #[must_use]
    pub fn with_progress(mut self, progress: impl Fn(Progress) + Send + Sync + 'static) -> Self {
        self.options.meter = Meter::new(progress);
        self
    }

    /// What the `.par2` files of one set share, by their names: the folder, and the name without `.volA+B.par2`.
    /// `None` if `path` is not named like one.
    #[doc(hidden)]
    pub fn family_of(path: &Path) -> Option<(PathBuf, Vec<u8>)> {
        if !siblings::has_suffix(path) {
            return None;
        }
        let set_of = |path: &Path| first_set(path).ok().flatten();
        let index = path.with_extension("").with_extension("par2");
        let is_volume =
            !siblings::is_doubtful(path) || set_of(path).is_some_and(|id| set_of(&index) == Some(id));
        let name = if is_volume { siblings::stem(path) } else { siblings::whole_name(path) };
        Some((folder_of(path).into(), name.into()))
    }

    /// Examines the files and the `.par2` files, and writes nothing.
    ///
    /// # Errors
    /// If the set cannot be read or is malformed, a name in it leads outside the base folder, or a read fails
    /// through no fault of the medium.
    pub fn verify(&self) -> Result<Par2Report, ProtectError> {
        within_memory_limit(|| {
            let volumes = self.read_volumes()?;
            self.rehearse(&self.survey(&volumes, Proof::Md5)?, &volumes).map(Par2Report::finish)
        })
    }

    /// Replaces each damaged or missing file with one that has its MD5, and then rewrites the damaged `.par2` files.
    /// If any protected file is beyond repair, the report says so and everything stays as found.
    ///
    /// # Errors
    /// As for [`verify`](Self::verify), or if writing fails. The files are then as they were, unless the error is
    /// [`NotHealed`](super::Par2Error::NotHealed), or that a folder cannot be synced.
    pub fn repair(&self) -> Result<Par2Report, ProtectError> {
        within_memory_limit(|| self.mend_in_place())
    }

    /// Writes the set's files into the folder `output`, and leaves all else alone. For a set of one file, `output` is
    /// that file, unless it is a folder already or ends in `/`. Beyond repair, it writes what can be salvaged, and each report lists
    /// what is [untrusted](crate::protect::FileReport::untrusted).
    ///
    /// # Errors
    /// As for [`repair`](Self::repair), or if that would replace a file of the set, or a salvage would replace anything.
    pub fn repair_to(&self, output: impl AsRef<Path>) -> Result<Par2Report, ProtectError> {
        let output = output.as_ref();
        within_memory_limit(|| self.mend_into(output).map(Par2Report::finish))
    }

    fn read_volumes(&self) -> Result<Volumes, ProtectError> {
        Volumes::read(&self.path, &self.options.extras, &self.options.meter)
    }

    fn survey<'a>(&'a self, volumes: &'a Volumes, proof: Proof) -> Result<Survey<'a>, ProtectError> {
        Survey::new(volumes, &self.options.base(&self.path)?, &self.options, proof)
    }

    fn rehearse(&self, survey: &Survey<'_>, volumes: &Volumes) -> Result<Par2Report, ProtectError> {
        let decoding = Decoder::new(survey, volumes, &self.options).run(None)?;
        let unconfirmed = decoding.unconfirmed(survey);
        if unconfirmed.is_empty() {
            return Ok(Par2Report::new(survey, volumes, &decoding));
        }
        let rebuild = Rebuild { survey, volumes, options: &self.options };
        let scratch = rebuild.outputs(&unconfirmed, |_, _| NewFile::scratch_in(&std::env::temp_dir()))?;
        rebuild.fill(&scratch, false)
    }
}
