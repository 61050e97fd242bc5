//! Making a set. All its packets but the creator's are those that par2cmdline would write.

mod plan;
mod writing;

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::string::ToString;
use std::{format, vec::Vec};

use super::Par2Error;
use super::format::names::Base;
use super::format::set::{Member, Set};
use super::job::Options;
use super::reading::head_md5;
use super::volumes::siblings::has_suffix;
use super::volumes::stale_volumes;
use crate::files::names::with_suffix;
use crate::files::place::look_at_name;
use crate::files::threads::within_memory_limit;
use crate::files::{Attributes, InputFile, NewFile, cannot, commit, seal_all};
use crate::protect::ProtectError;
use crate::protect::meter::{Meter, Progress};
pub use plan::{Redundancy, Slicing, VolumeSizes};
use plan::{Shape, suffixes};

/// The options for a new set. The defaults are par2cmdline's: 2,000 slices, 5%, and volumes that double.
#[derive(Clone, Debug)]
pub struct Par2Creator {
    /// `NAME`, without `.par2`.
    stem: PathBuf,
    slicing: Slicing,
    redundancy: Redundancy,
    sizes: VolumeSizes,
    first_exponent: usize,
    options: Options,
}

/// The account of a new set.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Creation {
    /// The `.par2` files, the index first.
    pub volumes: Vec<PathBuf>,
    /// How many files it guards.
    pub file_count: usize,
    /// In bytes.
    pub slice_len: u64,
    /// Of data.
    pub slice_count: usize,
    /// The count of recovery slices.
    pub recovery_count: usize,
    /// Volumes of an older set that have this one's name. Should the index be lost, nothing tells which set is meant.
    pub stale_volumes: Vec<PathBuf>,
}

impl Par2Creator {
    /// For the index `path`, with or without its `.par2`, and volumes beside it.
    pub fn new(path: impl AsRef<Path>) -> Self {
        let path = path.as_ref();
        Self {
            stem: if has_suffix(path) { path.with_extension("") } else { path.into() },
            slicing: Slicing::Count(2000),
            redundancy: Redundancy::Percent(5),
            sizes: VolumeSizes::Doubling,
            first_exponent: 0,
            options: Options::new(),
        }
    }

    /// The folder that the set's names start from. By default it is that of the index.
    #[must_use]
    pub fn with_base(mut self, folder: impl AsRef<Path>) -> Self {
        self.options.base = Some(folder.as_ref().into());
        self
    }

    /// See [`Slicing`].
    #[must_use]
    pub fn with_slicing(self, slicing: Slicing) -> Self {
        Self { slicing, ..self }
    }

    /// See [`Redundancy`].
    #[must_use]
    pub fn with_redundancy(self, redundancy: Redundancy) -> Self {
        Self { redundancy, ..self }
    }

    /// See [`VolumeSizes`].
    #[must_use]
    pub fn with_volume_sizes(self, sizes: VolumeSizes) -> Self {
        Self { sizes, ..self }
    }

    /// The exponent of the first recovery slice, to add to a set that has those below it.
    #[must_use]
    pub fn with_first_exponent(self, first_exponent: usize) -> Self {
        Self { first_exponent, ..self }
    }

    /// As [`Par2Job::with_memory`](super::Par2Job::with_memory).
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

    /// Tells whether a file is inside the base folder, as those of a set must be.
    #[doc(hidden)]
    pub fn may_have(&self) -> Result<impl Fn(&Path) -> Result<bool, ProtectError>, ProtectError> {
        let base = self.options.base(&self.stem)?;
        Ok(move |file: &Path| Ok(base.name_of(file).map_err(cannot("read", file))?.is_some()))
    }

    /// Writes the set for `files`: all its `.par2` files, or none. No one may read them who may not read every file.
    /// Empty files and repeats are left out, as par2cmdline leaves them.
    ///
    /// # Errors
    /// If a file is outside the base folder, cannot be read or changes meanwhile, the options do not fit the files, or
    /// a `.par2` file of that name exists.
    pub fn create(
        &self,
        files: impl IntoIterator<Item = impl AsRef<Path>>,
    ) -> Result<Creation, ProtectError> {
        let paths = Vec::from_iter(files.into_iter().map(|path| path.as_ref().to_path_buf()));
        within_memory_limit(|| self.write(&paths))
    }

    fn write(&self, paths: &[PathBuf]) -> Result<Creation, ProtectError> {
        let (members, files) = self.open(paths, &self.options.base(&self.stem)?)?;
        let slice_len = self.slicing.slice_len(&Vec::from_iter(files.iter().map(InputFile::len)))?;
        let mut set = Set::new(slice_len, members)?;
        let (slice_count, largest) =
            (set.slices.len(), set.members.iter().map(|member| member.slices.len()).max());
        let shape = Shape { slice_len, slice_count, largest: largest.unwrap_or(1) };
        let exponents = shape.volumes(self.redundancy, self.sizes, self.first_exponent)?;
        let suffixes = [".par2".to_string()].into_iter().chain(suffixes(&exponents));
        let volumes = Vec::from_iter(suffixes.map(|suffix| with_suffix(&self.stem, &suffix)));

        refuse_to_replace(&volumes)?;
        let (attributes, mut outputs) = (private_as_all(&files)?, Vec::new());
        for (path, exponents) in volumes.iter().zip(core::iter::once(0..0).chain(exponents.iter().cloned())) {
            outputs.push((NewFile::at(path, Some(attributes.clone()))?.among(volumes.len())?, exponents));
        }
        let sealed = seal_all(writing::fill(&mut set, &files, outputs, &self.options)?)?;
        for file in &files {
            if !file.is_unchanged()? {
                return Err(ProtectError::Changed);
            }
        }
        refuse_to_replace(&volumes)?;
        let stale_volumes = stale_volumes(&volumes[0], &set.id)?;
        commit(sealed, &[])?;
        let recovery_count = exponents.iter().map(|exponents| exponents.len()).sum();
        Ok(Creation {
            volumes,
            file_count: files.len(),
            slice_len,
            slice_count,
            recovery_count,
            stale_volumes,
        })
    }

    /// In the order of their IDs, as numbers.
    fn open(&self, paths: &[PathBuf], base: &Base) -> Result<(Vec<Member>, Vec<InputFile>), ProtectError> {
        let (mut opened, mut names) = (Vec::new(), HashSet::new());
        for path in paths {
            let file = self.options.meter.open(path, paths.len())?;
            let outside =
                || Par2Error::Parameter { problem: format!("{} is outside the base folder", path.display()) };
            let name = base.name_of(path).map_err(cannot("read", path))?.ok_or_else(outside)?;
            // What could not be repaired is not protected.
            base.place(&name, true)?;
            if file.len() > 0 && names.insert(name.clone()) {
                opened.push((Member::new(name, file.len(), head_md5(&file)?), file));
            }
        }
        if opened.is_empty() {
            return Err(Par2Error::Parameter { problem: "there is no file to protect".to_string() }.into());
        }
        opened.sort_by_key(|(member, _)| u128::from_le_bytes(member.id));
        Ok(opened.into_iter().unzip())
    }
}

fn refuse_to_replace(paths: &[PathBuf]) -> Result<(), ProtectError> {
    for path in paths {
        if look_at_name(path).map_err(cannot("write", path))?.is_some() {
            return Err(Par2Error::Exists { path: path.clone() }.into());
        }
    }
    Ok(())
}

/// Recovery slices reveal the contents of every file.
fn private_as_all(files: &[InputFile]) -> Result<Attributes, ProtectError> {
    let first = files[0].attributes()?.for_derived_file();
    files[1..].iter().try_fold(first, |all, file| Ok(all.narrowed_to(&file.attributes()?)))
}
