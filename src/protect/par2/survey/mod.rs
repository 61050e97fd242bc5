//! Where each slice of a set is, and whether it has its checksums.

mod elsewhere;
mod in_place;
mod neighbours;
mod rolling;

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::sync::atomic::AtomicU64;
use std::{vec, vec::Vec};

use rayon::prelude::*;

use super::Par2Error;
use super::format::names::Base;
use super::format::set::Set;
use super::job::Options;
use super::reading::Extent;
use super::volumes::Volumes;
use crate::files::place::{Identity, look_at};
use crate::files::{FileError, InputFile, cannot};
use crate::protect::{BadSectors, ProtectError};

/// A file of several slices has less padding than bytes, and each slice is hashed only a few times.
const PADDING_PER_BYTE: u64 = 4;
const FREE_PADDING: u64 = 64 << 20;

/// Some bytes of an input.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Spot {
    pub input: usize,
    pub offset: u64,
    pub len: u64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Finding {
    Lost,
    /// It fails its checksums, and this is the best guess at what is left of it.
    Suspect(Spot),
    Sound(Spot),
}

impl Finding {
    pub fn spot(self) -> Option<Spot> {
        match self {
            Self::Lost => None,
            Self::Suspect(spot) | Self::Sound(spot) => Some(spot),
        }
    }

    pub fn is_sound(self) -> bool {
        matches!(self, Self::Sound(_))
    }
}

/// A file of the set, as found.
pub struct Target {
    pub place: PathBuf,
    /// `None` if nothing is at its place.
    pub input: Option<usize>,
    /// An input that starts with the whole file, by its MD5: its own, or a copy under another name.
    pub whole: Option<usize>,
    pub is_intact: bool,
    /// Each slice in its place has its checksums, and yet the file has another MD5.
    pub is_contradicted: bool,
}

/// What makes a slice in its own place sound.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Proof {
    Md5,
    /// Enough for a repair, whose result is held against the file's MD5. It saves one pass of MD5 over the file.
    Crc,
}

pub struct Survey<'a> {
    pub set: &'a Set,
    proof: Proof,
    /// The files at the targets' places, and then any others that were searched.
    pub inputs: Vec<InputFile>,
    /// One for each member.
    pub targets: Vec<Target>,
    /// One for each slice.
    pub findings: Vec<Finding>,
    /// Every place where a search has found a slice, repeats included.
    sightings: Vec<Spot>,
    /// How many more zeros may be hashed as padding. A set can claim slices of any size, at no cost to itself.
    padding_allowance: AtomicU64,
    /// An input, and its bad sectors.
    pub listed: Option<(usize, &'a BadSectors)>,
}

impl<'a> Survey<'a> {
    pub fn new(
        volumes: &'a Volumes,
        base: &Base,
        options: &'a Options,
        proof: Proof,
    ) -> Result<Self, ProtectError> {
        let set = &volumes.set;
        let findings = vec![Finding::Lost; set.slices.len()];
        let mut survey = Self {
            set,
            proof,
            inputs: Vec::new(),
            targets: Vec::new(),
            findings,
            sightings: Vec::new(),
            padding_allowance: AtomicU64::new(FREE_PADDING),
            listed: None,
        };
        survey.allow_padding_for(volumes.files.iter().map(|volume| volume.file.len()).sum());
        survey.open_targets(volumes, base, options)?;
        let found_len = survey.inputs.iter().map(InputFile::len).sum();
        survey.allow_padding_for(found_len);
        options.meter.begin("checking", found_len);
        let checked = (0..set.members.len())
            .into_par_iter()
            .with_max_len(1)
            .map(|member| survey.check_in_place(member));
        for (member, checked) in checked.collect::<Result<Vec<_>, _>>()?.into_iter().enumerate() {
            survey.record(member, checked);
        }
        if survey.targets.iter().any(|target| target.whole.is_none()) {
            survey.look_elsewhere(volumes, base, options)?;
        }
        if !options.bad_sectors.ranges().is_empty() {
            survey.listed = survey.owner_of(&options.bad_sectors)?.map(|input| (input, &options.bad_sectors));
        }
        Ok(survey)
    }

    fn allow_padding_for(&mut self, bytes: u64) {
        let allowance = self.padding_allowance.get_mut();
        *allowance = allowance.saturating_add(bytes.saturating_mul(PADDING_PER_BYTE));
    }

    /// No file is opened until every name has passed.
    fn open_targets(
        &mut self,
        volumes: &Volumes,
        base: &Base,
        options: &Options,
    ) -> Result<(), ProtectError> {
        let volumes = volumes.identities_with(&[]);
        for place in base.places(self.set)? {
            if Identity::of_existing(&place).is_some_and(|identity| volumes.contains(&identity)) {
                return Err(Par2Error::unsafe_name(&place, "it is one of the set's own .par2 files").into());
            }
            let input = look_at(&place).map_err(cannot("read", &place))?.map(|_| self.inputs.len());
            if input.is_some() {
                self.inputs.push(options.meter.open(&place, self.set.members.len())?);
            }
            self.targets.push(Target { place, input, whole: None, is_intact: false, is_contradicted: false });
        }
        Ok(())
    }

    pub fn extent(&self, slice: usize) -> Extent<'_> {
        let (lost, spot) =
            (Extent { file: None, offset: 0, len: self.set.slices[slice].len }, self.findings[slice].spot());
        spot.map_or(lost, |spot| self.extent_at(spot))
    }

    fn extent_at(&self, Spot { input, offset, len }: Spot) -> Extent<'_> {
        Extent { file: Some(&self.inputs[input]), offset, len }
    }

    /// Where the slice would be if `input` were its file.
    fn home_in(&self, input: usize, slice: usize) -> Spot {
        Spot { input, offset: self.set.slices[slice].offset, len: self.set.slices[slice].len }
    }

    /// Whether the slice is found, and in its own place.
    pub fn is_at_home(&self, slice: usize) -> bool {
        let home = self.targets[self.set.slices[slice].member].input.map(|input| self.home_in(input, slice));
        home.is_some() && self.findings[slice].spot() == home
    }

    /// The slices that are not sound.
    pub fn suspects(&self) -> Vec<usize> {
        (0..self.findings.len()).filter(|&slice| !self.findings[slice].is_sound()).collect()
    }

    pub fn lost_count(&self) -> usize {
        self.findings.iter().filter(|&&finding| finding == Finding::Lost).count()
    }

    /// Whether each target's place is still as found. The other inputs are only read, and the MD5 answers for those.
    pub fn is_unchanged(&self) -> Result<bool, FileError> {
        for Target { place, input, .. } in &self.targets {
            let is_unchanged = match input {
                Some(input) => self.inputs[*input].is_unchanged()?,
                None => look_at(place).map_err(cannot("read", place))?.is_none(),
            };
            if !is_unchanged {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// The one damaged input; of several, the one that the mapfile is named after, or has the length of.
    fn owner_of(&self, listed: &BadSectors) -> Result<Option<usize>, Par2Error> {
        let suspect =
            |finding: &Finding| finding.spot().filter(|_| !finding.is_sound()).map(|spot| spot.input);
        let damaged = HashSet::<usize>::from_iter(self.findings.iter().filter_map(suspect));
        let sole = |fits: &dyn Fn(&InputFile) -> bool| {
            let fitting = Vec::from_iter(damaged.iter().copied().filter(|&input| fits(&self.inputs[input])));
            (fitting.len() == 1).then(|| fitting[0])
        };
        let owner = sole(&|_| true)
            .or_else(|| sole(&|file| listed.is_named_after(file.path())))
            .or_else(|| sole(&|file| listed.ends_at(file.len())));
        if owner.is_none() && !damaged.is_empty() { Err(Par2Error::WhoseBadSectors) } else { Ok(owner) }
    }

    pub fn path_of(&self, input: usize) -> &Path {
        self.inputs[input].path()
    }
}
