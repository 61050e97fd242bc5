//! The `.par2` files of a set: finding them, and making the most of what is left of them.

mod choice;
mod heal;
mod patches;
mod scan;
pub mod siblings;
mod vote;

use std::collections::{BTreeMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};
use std::vec::Vec;

use rayon::prelude::*;

use super::Par2Error;
use super::code::{Check, ORDER};
use super::format::checksum::Digest;
use super::format::packet::{HEADER_LEN, Head, RECOVERY_HEAD_LEN};
use super::format::set::Set;
use super::reading::Extent;
use crate::files::names::with_suffix;
use crate::files::place::Identity;
use crate::files::{FileError, InputFile, ReadAt, if_in_reach};
use crate::protect::ProtectError;
use crate::protect::meter::Meter;
use choice::Choice;
pub use choice::stale_volumes;
use patches::{Halves, Patch, identify};
use scan::{Contents, Held, scan};
use siblings::{Kinship, Siblings};

/// Renamed volumes are looked for only in a folder with at most so many other `.par2` files.
const MAX_STRANGERS: usize = 1000;

/// A `.par2` file.
pub struct Volume {
    pub file: InputFile,
    kinship: Kinship,
    contents: Contents,
    /// One for each wound.
    patches: Vec<Patch>,
}

/// Where the best copy of a recovery slice is.
#[derive(Clone, Copy)]
struct Recovery {
    volume: usize,
    /// Of its packet.
    start: u64,
    is_sound: bool,
}

pub struct Volumes {
    pub set: Set,
    /// Those that are of the set.
    pub files: Vec<Volume>,
    /// The extra `.par2` files that are of other sets.
    pub foreign: Vec<PathBuf>,
    held: Held,
    /// By exponent.
    recovery: BTreeMap<usize, Recovery>,
}

impl Volumes {
    /// The set that `path` is of, from it, its siblings, and those `extras` that hold packets.
    pub fn read(path: &Path, extras: &[PathBuf], meter: &Meter) -> Result<Self, ProtectError> {
        let files = open(path, extras, meter)?;
        meter.begin("loading", files.iter().map(|(_, file)| file.len()).sum());
        let held = Mutex::default();
        let read = |(kinship, file)| {
            Ok(Volume { contents: scan(&file, &held)?, file, kinship, patches: Vec::new() })
        };
        let mut files =
            files.into_par_iter().with_max_len(1).map(read).collect::<Result<Vec<_>, ProtectError>>()?;
        let mut held: Held = held.into_inner().unwrap_or_else(PoisonError::into_inner);
        vote::restore(&files, &mut held)?;

        let choice = Choice::among(&files, &held)?;
        let id = choice.id;
        held.packets.retain(|_, packet| Head::of(packet).set == id);
        let mut are_of_set =
            Vec::from_iter(files.iter().map(|volume| choice.has(volume, &files))).into_iter();
        let others = files.extract_if(.., |_| are_of_set.next() == Some(false));
        let others = others.map(|volume| volume.file.path().to_path_buf());
        let foreign = others.filter(|path| siblings::has_suffix(path) && extras.contains(path)).collect();
        let (set, halves) = (Set::parse(id, held.packets.values().map(Vec::as_slice))?, Halves::of(&held));
        for volume in &mut files {
            volume.patches = identify(volume, &set, &halves);
        }
        Ok(Self { recovery: best_copies(&files, &set), set, files, foreign, held })
    }

    /// Of the volumes, and of `others`.
    pub fn identities_with(&self, others: &[InputFile]) -> HashSet<Identity> {
        let files = self.files.iter().map(|volume| &volume.file).chain(others);
        files.filter_map(|file| Identity::of(file.path())).collect()
    }

    /// By ascending exponent.
    pub fn checks(&self) -> Vec<Check> {
        self.recovery.iter().map(|(&exponent, copy)| Check { exponent, is_sound: copy.is_sound }).collect()
    }

    pub fn extent(&self, check: &Check) -> Extent<'_> {
        let Recovery { volume, start, .. } = self.recovery[&check.exponent];
        Extent {
            file: Some(&self.files[volume].file),
            offset: start + RECOVERY_HEAD_LEN as u64,
            len: self.set.slice_len,
        }
    }
}

impl Volume {
    /// Whether it may be rewritten or removed: it is named like the set, and has no other set's packets. A link may
    /// lead anywhere, so it is only read.
    pub fn is_wholly_of(&self, set: &Set) -> bool {
        self.kinship != Kinship::Extra
            && self.contents.sets.keys().all(|id| *id == set.id)
            && !self.file.path().is_symlink()
    }

    /// Whether it has anything that looks like a packet. If not, only its name says what it is.
    pub fn has_packets(&self) -> bool {
        !self.contents.sets.is_empty() || self.damaged_heads().next().is_some()
    }

    pub fn is_damaged(&self) -> bool {
        !self.contents.wounds.is_empty() || self.file.len() == 0 || !self.file.unreadable().is_empty()
    }

    /// The set of most of its sound packets, or else of one that a vote has restored.
    fn main_set(&self, held: &Held) -> Option<Digest> {
        let restored = || self.damaged_heads().find_map(|head| held.packets.get(&head.hash));
        let most = self.contents.sets.iter().max_by_key(|&(_, count)| count);
        most.map(|(id, _)| *id).or_else(|| restored().map(|packet| Head::of(packet).set))
    }

    fn damaged_heads(&self) -> impl Iterator<Item = Head> {
        self.contents.wounds.iter().filter_map(|wound| wound.head)
    }
}

fn open(path: &Path, extras: &[PathBuf], meter: &Meter) -> Result<Vec<(Kinship, InputFile)>, ProtectError> {
    let Siblings { kin: mut paths, strangers } = siblings::list(path)?;
    if paths.first().is_none_or(|(kinship, _)| *kinship > Kinship::Volume) {
        if first_set(path)?.is_none() {
            let path = if siblings::has_suffix(path) { path.into() } else { with_suffix(path, ".par2") };
            return Err(Par2Error::NotFound { path }.into());
        }
        paths.insert(0, (Kinship::Named, path.into()));
    }
    for extra in extras.iter().filter(|extra| extra.is_file()) {
        if siblings::has_suffix(extra) || first_set(extra)?.is_some() {
            paths.push((Kinship::Extra, extra.clone()));
        }
    }
    if let Some(id) = first_set(&paths[0].1)?.filter(|_| strangers.len() <= MAX_STRANGERS) {
        for stranger in strangers {
            if first_set(&stranger)? == Some(id) {
                paths.push((Kinship::Extra, stranger));
            }
        }
    }
    let mut seen = HashSet::new();
    paths.retain(|(_, path)| Identity::of(path).is_none_or(|identity| seen.insert(identity)));
    paths.iter().map(|(kinship, path)| Ok((*kinship, meter.open(path, paths.len())?))).collect()
}

/// The set of the packet that the file starts with, if it does.
pub fn first_set(path: &Path) -> Result<Option<Digest>, FileError> {
    let mut start = [0; HEADER_LEN];
    let is_read = if_in_reach(InputFile::open(path))?.is_some_and(|file| file.fill_at(&mut start, 0).is_ok());
    Ok(Some(Head::of(&start)).filter(|head| is_read && head.has_magic).map(|head| head.set))
}

fn best_copies(volumes: &[Volume], set: &Set) -> BTreeMap<usize, Recovery> {
    let mut best = BTreeMap::new();
    for (volume, Volume { contents, patches, .. }) in volumes.iter().enumerate() {
        for (wound, patch) in contents.wounds.iter().zip(patches) {
            if let Patch::Recovery(exponent) = *patch {
                best.entry(exponent).or_insert(Recovery {
                    volume,
                    start: wound.range.start,
                    is_sound: false,
                });
            }
        }
        for &(head, start) in &contents.recovery {
            if head.set == set.id
                && head.len == RECOVERY_HEAD_LEN as u64 + set.slice_len
                && head.exponent < ORDER
            {
                best.insert(head.exponent, Recovery { volume, start, is_sound: true });
            }
        }
    }
    best
}
