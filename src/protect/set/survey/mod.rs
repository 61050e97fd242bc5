//! The tree as it is, held against the index: where the bytes of each file are, and how far they can be trusted.

mod copies;
mod examination;
mod relatives;
mod spelling;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::{vec, vec::Vec};

use rayon::prelude::*;

use examination::Examination;
pub use spelling::clashes_in;
use spelling::{Place, places};

use super::format::Index;
use super::tree::{BASE, Facts, Id, Kind, Tree};
use super::walk::{is_leftover, walk};
use super::{Finding, SetJob};
use crate::files::place::look_at_name;
use crate::files::{FileError, InputFile, cannot, is_media_error, is_out_of_reach};
use crate::protect::blocks::Aligned;
use crate::protect::meter::Meter;

/// The files whose results are held at once.
const BATCH: usize = 4096;
/// So many names more than the set has are looked at, around something that was named by itself and is gone.
const NEARBY: usize = 100_000;

/// In a block, from most to least. Only a hint: the hash decides.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Trust {
    Sound,
    /// It fails its checksum, perhaps for one bit.
    Flawed,
    /// Most likely it is wrong throughout.
    Garbled,
    /// Absent or unreadable.
    Lost,
}

/// The found file that has a member's bytes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Source {
    None,
    /// With the hash.
    Whole(u32),
    /// As far as its blocks are trusted.
    Partial(u32),
}

impl Source {
    pub fn id(self) -> Option<Id> {
        match self {
            Self::None => None,
            Self::Whole(id) | Self::Partial(id) => Some(id as Id),
        }
    }
}

/// What was found of one node of the index.
#[derive(Clone, Copy)]
pub struct Member {
    pub finding: Finding,
    /// What has its name.
    place: Option<u32>,
    pub source: Source,
    /// Something that must not be replaced has its name, or that of a folder on the way.
    pub is_blocked: bool,
}

impl Member {
    pub fn place(&self) -> Option<Id> {
        self.place.map(|id| id as Id)
    }
}

pub struct Survey {
    pub base: PathBuf,
    pub index: Index,
    pub found: Tree,
    pub members: Vec<Member>,
    /// For each found node: whether it is in a member's place, or is a member that has moved.
    pub is_claimed: Vec<bool>,
    /// For every block of the index.
    trust: Vec<Trust>,
    /// For the members in which blocks have moved.
    pub shifts: BTreeMap<Id, Vec<i64>>,
    /// For the members whose own file has bad sectors. It is kept so that those are not tried again.
    pub failing: BTreeMap<Id, InputFile>,
}

impl Survey {
    pub fn new(job: &SetJob, index: Index) -> Result<Self, FileError> {
        let listing = walk(&job.base, &index.tree, &job.path, index.tree.len() + NEARBY);
        let (found, places) = (&listing.tree, places(&index.tree, &listing.tree, &job.base));
        let mut is_claimed = vec![false; found.len()];
        places.iter().filter_map(|place| place.id()).for_each(|id| is_claimed[id] = true);
        // A folder that the set does not know may be closed to us. What the medium hides is missing.
        let is_fatal = |(id, error): &(Id, FileError)| match is_claimed[*id] {
            true => !is_media_error(&error.cause),
            false => !is_out_of_reach(&error.cause),
        };
        if let Some((_, error)) = listing.unread.into_iter().find(is_fatal) {
            return Err(error);
        }
        let mut survey = Self {
            base: job.base.clone(),
            trust: vec![Trust::Lost; index.checksums.len()],
            members: Vec::with_capacity(places.len()),
            index,
            found: listing.tree,
            is_claimed,
            shifts: BTreeMap::new(),
            failing: BTreeMap::new(),
        };
        for (id, place) in places.into_iter().enumerate() {
            survey.members.push(survey.by_name(id, place)?);
        }
        let misplaced = survey.examine_in_place(&job.meter)?;
        survey.find_copies(misplaced, &job.meter)?;
        survey.find_relatives(&job.meter)?;
        Ok(survey)
    }

    /// What the listing alone shows. A file counts as damaged until it is read.
    fn by_name(&self, id: Id, place: Place) -> Result<Member, FileError> {
        let (is_taken, place) = (place == Place::Taken, place.id());
        let (tree, parent) = (&self.index.tree, self.members.get(self.index.tree.parent(id)));
        let (finding, is_blocked) = match place.map(|place| (tree[id].kind, self.found[place].kind, place)) {
            Some((Kind::Folder, Kind::Folder, _)) => (Finding::Sound, false),
            Some((Kind::Link, Kind::Link, place)) if tree.target(id) == self.found.target(place) => {
                (Finding::Sound, false)
            }
            Some((Kind::File | Kind::Link, Kind::File | Kind::Link, _)) => (Finding::Damaged, false),
            Some(_) => (Finding::Missing, true),
            None if is_taken => (Finding::Missing, true),
            None if parent.is_some_and(|parent| parent.finding == Finding::Sound) => {
                // The listing omits the set itself, and the file system may have spellings that we do not know.
                let path = tree.path(&self.base, id);
                match look_at_name(&path) {
                    Err(error) if is_media_error(&error) => (Finding::Missing, true),
                    found => (Finding::Missing, found.map_err(cannot("read", &path))?.is_some()),
                }
            }
            None => (Finding::Missing, parent.is_some_and(|parent| parent.is_blocked)),
        };
        Ok(Member { finding, place: place.map(|id| id as u32), source: Source::None, is_blocked })
    }

    /// Returns the damaged files whose hash is known, for they may be other members.
    fn examine_in_place(&mut self, meter: &Meter) -> Result<Vec<copies::Hashed>, FileError> {
        let pairs = Vec::from_iter(self.files().filter_map(|id| Some((id, self.file_in_place(id)?))));
        meter.begin("checking", pairs.iter().map(|&(_, place)| self.found[place].len).sum());
        let mut misplaced = Vec::new();
        for batch in pairs.chunks(BATCH) {
            let examined =
                batch.par_iter().with_max_len(16).map(|&(id, place)| self.examine(id, place, meter));
            for (&(id, place), examination) in batch.iter().zip(examined.collect::<Result<Vec<_>, _>>()?) {
                let Some(examination) = examination else { continue };
                if examination.has_hash {
                    self.members[id].finding = Finding::Sound;
                } else if let Some(hash) = examination.hash {
                    misplaced.push(copies::Hashed { hash, is_spare: false, id: place as u32 });
                }
                self.adopt(id, place, examination);
            }
        }
        Ok(misplaced)
    }

    /// Makes `source` that of the member.
    fn adopt(&mut self, id: Id, source: Id, examination: Examination) {
        let Examination { has_hash, trust, shifts, failing, .. } = examination;
        self.members[id].source = if has_hash { Source::Whole } else { Source::Partial }(source as u32);
        self.trust[self.index.block_range(id)].copy_from_slice(&trust);
        self.shifts.remove(&id);
        self.shifts.extend((!shifts.is_empty()).then_some((id, shifts)));
        self.failing.extend(failing.map(|file| (id, file)));
    }

    /// The members that are files.
    pub fn files(&self) -> impl Iterator<Item = Id> {
        self.index.tree.ids().filter(|&id| self.index.tree[id].kind == Kind::File)
    }

    pub fn file_in_place(&self, id: Id) -> Option<Id> {
        self.members[id].place().filter(|&place| self.found[place].kind == Kind::File)
    }

    pub fn facts_in_place(&self, id: Id) -> Option<&Facts> {
        self.members[id].place().map(|place| &self.found[place])
    }

    pub fn found_path(&self, found: Id) -> PathBuf {
        self.found.path(&self.base, found)
    }

    /// Of the member's blocks as they were found, whatever copy turned up later.
    pub fn trust_as_found(&self, id: Id) -> &[Trust] {
        &self.trust[self.index.block_range(id)]
    }

    /// Of a block in the member's source.
    pub fn trust(&self, id: Id, block: usize) -> Trust {
        if self.needs_parity(id) { self.trust_as_found(id)[block] } else { Trust::Sound }
    }

    pub fn needs_parity(&self, id: Id) -> bool {
        self.index.tree[id].len > 0 && !matches!(self.members[id].source, Source::Whole(_))
    }

    /// Whether the set is, by all signs, held against the wrong folder.
    pub fn is_nothing_in_place(&self) -> bool {
        self.index.tree.children(BASE).all(|id| self.members[id].place.is_none())
    }

    /// Best first. A repair writes beside the files that need parity anyway, but some of those folders may be read-only.
    pub fn folders_for_scratch(&self) -> Vec<PathBuf> {
        const MAX_TRIED: usize = 64;
        let tree = &self.index.tree;
        let is_there = |&folder: &Id| self.members[folder].finding == Finding::Sound;
        let mut folders = Vec::new();
        for id in self.files().filter(|&id| self.needs_parity(id)) {
            let innermost = tree.lineage(tree.parent(id)).find(is_there).unwrap_or(BASE);
            if !folders.contains(&innermost) {
                folders.push(innermost);
            }
            if folders.len() == MAX_TRIED {
                break;
            }
        }
        let base = Path::new(".").join(&self.base);
        let paths = folders.into_iter().chain([BASE]).map(|folder| tree.path(&base, folder));
        paths.chain([std::env::temp_dir()]).collect()
    }

    pub fn source_path(&self, id: Id) -> Option<PathBuf> {
        self.members[id].source.id().map(|source| self.found_path(source))
    }

    /// Whether it is a backup or an unfinished file of keyeq's.
    pub fn is_leftover(&self, found: Id) -> bool {
        is_leftover(&self.found, found)
    }

    /// Fills `buffer` with the member's blocks from `first` on, as its `source` has them; with zeros where it has not.
    pub fn read(
        &self,
        id: Id,
        source: Option<&Path>,
        first: usize,
        buffer: &mut [u8],
        meter: &Meter,
    ) -> Result<(), FileError> {
        let Some(source) = source else {
            buffer.fill(0);
            return Ok(());
        };
        let shifts = self.shifts.get(&id).filter(|_| self.needs_parity(id)).map_or(&[][..], Vec::as_slice);
        let mut read = |file: &InputFile| {
            let aligned = Aligned { file, blocks: self.index.blocks(id), shifts: shifts.into() };
            aligned.read(first, buffer).map(drop).map_err(cannot("read", source))
        };
        match self.failing.get(&id).filter(|file| file.path() == source) {
            Some(file) => read(file),
            None => read(&meter.open(source, 1)?),
        }
    }
}
