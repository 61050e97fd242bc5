//! Finding members that have moved and are damaged too. A file that is out of reach is simply no relative.

use std::cmp::Reverse;
use std::{vec, vec::Vec};

use rayon::prelude::*;

use super::examination::{Examination, OF_ZEROS};
use super::{BATCH, Source, Survey, Trust};
use crate::files::{FileError, InputFile, if_in_reach};
use crate::protect::blocks::{Blocks, scan};
use crate::protect::meter::Meter;
use crate::protect::set::Finding;
use crate::protect::set::format::BLOCK;
use crate::protect::set::tree::{Id, Kind, Tree};

/// A file is known by so many of its first blocks.
const FIRST_BLOCKS: usize = 8;
/// A block that more members have than this, such as a licence, tells nothing.
const MAX_SHARING: usize = 8;

struct Pair {
    member: Id,
    found: Id,
}

/// One of a member's first blocks.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Mark {
    checksum: u32,
    member: u32,
}

fn sound_count(trust: &[Trust]) -> usize {
    trust.iter().filter(|&&trust| trust == Trust::Sound).count()
}

impl Survey {
    pub(super) fn find_relatives(&mut self, meter: &Meter) -> Result<(), FileError> {
        let by_blocks = self.pair_by_blocks(meter)?;
        self.adopt_related(&by_blocks, meter)?;
        let by_name_and_len = self.pair_by(|tree, id| (crc32fast::hash(tree.name(id)), tree[id].len));
        self.adopt_related(&by_name_and_len, meter)?;
        let by_name = self.pair_by(|tree, id| crc32fast::hash(tree.name(id)));
        self.adopt_related(&by_name, meter)?;
        self.share_among_twins();
        Ok(())
    }

    /// Whether the member needs parity, and has no sound block.
    fn is_unrecognised(&self, id: Id) -> bool {
        self.needs_parity(id) && !self.trust_as_found(id).contains(&Trust::Sound)
    }

    /// For each found node: whether it is known to be some member's file.
    fn recognised(&self) -> Vec<bool> {
        let mut is_recognised = vec![false; self.found.len()];
        let sources = self
            .files()
            .filter(|&id| !self.is_unrecognised(id))
            .filter_map(|id| self.members[id].source.id());
        sources.for_each(|source| is_recognised[source] = true);
        is_recognised
    }

    /// Each unrecognised member, with the unrecognised file that has most of its first blocks.
    fn pair_by_blocks(&self, meter: &Meter) -> Result<Vec<Pair>, FileError> {
        let marks_of = |id: Id| {
            let first = self
                .index
                .checksums_of(id)
                .iter()
                .take(FIRST_BLOCKS)
                .filter(|&&checksum| checksum != *OF_ZEROS);
            first.map(move |&checksum| Mark { checksum, member: id as u32 })
        };
        let is_worth_it = |&id: &Id| self.is_unrecognised(id) && self.index.blocks(id).count() > 1;
        let mut marks = Vec::from_iter(self.files().filter(is_worth_it).flat_map(marks_of));
        if marks.is_empty() {
            return Ok(Vec::new());
        }
        marks.par_sort_unstable();
        let rank = |found: Id, file: InputFile| {
            let start = Blocks { file_len: file.len().min((FIRST_BLOCKS * BLOCK) as u64), block_len: BLOCK };
            let mut votes = Vec::new();
            for checksum in scan(&file, start).ok()?.checksums {
                let alike = &marks[marks.partition_point(|mark| mark.checksum < checksum)..];
                let alike = &alike[..alike.partition_point(|mark| mark.checksum == checksum)];
                votes.extend(
                    alike.iter().filter(|_| alike.len() <= MAX_SHARING).map(|mark| mark.member as Id),
                );
            }
            votes.sort_unstable();
            let score = |votes: &[Id]| (votes.len(), self.index.tree[votes[0]].len == file.len());
            let best = votes.chunk_by(|a, b| a == b).max_by_key(|votes| score(votes))?;
            Some((best[0], Reverse(score(best)), found))
        };
        let is_recognised = self.recognised();
        let unknown = self
            .found
            .ids()
            .into_par_iter()
            .filter(|&id| !is_recognised[id] && self.found[id].len >= BLOCK as u64);
        let open_and_rank = |found: Id| {
            let file = if_in_reach(meter.open(&self.found_path(found), 1))?;
            Ok(file.and_then(|file| rank(found, file)))
        };
        let ranked = unknown.map(open_and_rank).filter_map(Result::transpose);
        let mut ranked = ranked.collect::<Result<Vec<_>, FileError>>()?;
        ranked.sort_unstable();
        ranked.dedup_by_key(|&mut (member, ..)| member);
        Ok(ranked.into_iter().map(|(member, _, found)| Pair { member, found }).collect())
    }

    /// Missing files, each with an unclaimed one that has its `key`. Those with one key are paired in order.
    fn pair_by<K: Ord>(&self, key: impl Fn(&Tree, Id) -> K) -> Vec<Pair> {
        let sorted = |tree: &Tree, is_wanted: &dyn Fn(Id) -> bool| {
            let files = tree.ids().filter(|&id| tree[id].kind == Kind::File && is_wanted(id));
            let mut keyed = Vec::from_iter(files.map(|id| (key(tree, id), id)));
            keyed.sort_unstable();
            keyed
        };
        let is_missing =
            |id: Id| self.members[id].finding == Finding::Missing && self.members[id].source == Source::None;
        let missing = sorted(&self.index.tree, &is_missing);
        let mut strangers = sorted(&self.found, &|id| !self.is_claimed[id]).into_iter().peekable();
        let pair = |(key, member)| {
            while strangers.next_if(|(other, _)| *other < key).is_some() {}
            strangers.next_if(|(other, _)| *other == key).map(|(_, found)| Pair { member, found })
        };
        missing.into_iter().filter_map(pair).collect()
    }

    fn adopt_related(&mut self, pairs: &[Pair], meter: &Meter) -> Result<(), FileError> {
        let is_recognised = self.recognised();
        for batch in pairs.chunks(BATCH) {
            let examine =
                |pair: &Pair| Ok(if_in_reach(self.examine(pair.member, pair.found, meter))?.flatten());
            let examined = batch.par_iter().map(examine).collect::<Result<Vec<_>, FileError>>()?;
            for (pair, examination) in batch.iter().zip(examined) {
                let Some(examination) = examination.filter(|it| self.is_related(pair, it, &is_recognised))
                else {
                    continue;
                };
                if !self.is_leftover(pair.found) {
                    (self.members[pair.member].finding, self.is_claimed[pair.found]) = (Finding::Moved, true);
                }
                self.adopt(pair.member, pair.found, examination);
            }
        }
        Ok(())
    }

    /// Among a million files, one checksum matches by chance hundreds of times. So it takes two signs.
    fn is_related(
        &self,
        &Pair { member, found }: &Pair,
        examination: &Examination,
        is_recognised: &[bool],
    ) -> bool {
        let (tree, sound) = (&self.index.tree, sound_count(&examination.trust));
        // A file that is rotten throughout has no sound block, and yet is worth more than a distant relative.
        let may_be_rotten = |own: Id| self.found[own].len == tree[member].len && !is_recognised[own];
        if self.members[member].source.id().is_some_and(may_be_rotten) {
            return sound >= 2 && 2 * sound >= examination.trust.len();
        }
        let has_its_name = self.found.name(found) == tree.name(member);
        let has_len_and_time =
            (self.found[found].len, self.found[found].modified) == (tree[member].len, tree[member].modified);
        let outward_signs = if self.is_claimed[found] {
            0
        } else {
            usize::from(has_its_name) + usize::from(has_len_and_time)
        };
        examination.has_hash || sound + outward_signs >= 2
    }

    /// A file of which nothing is left has as much as the best of those that had the same contents.
    fn share_among_twins(&mut self) {
        let mut wanting = Vec::from_iter(self.files().filter(|&id| self.needs_parity(id)));
        wanting.par_sort_by_key(|&id| &self.index.hashes[id]);
        let contents = |id: Id| (self.index.hashes[id], self.index.tree[id].len);
        let sound_blocks = |id: Id| sound_count(self.trust_as_found(id));
        let mut pairs = Vec::new();
        for twins in wanting.chunk_by(|&a, &b| contents(a) == contents(b)).filter(|twins| twins.len() > 1) {
            let best =
                twins.iter().copied().filter(|&id| sound_blocks(id) > 0).max_by_key(|&id| sound_blocks(id));
            let gone = twins.iter().filter(|&&id| self.members[id].source == Source::None);
            pairs.extend(gone.filter_map(|&id| Some((id, best?))));
        }
        for (id, twin) in pairs {
            self.members[id].source = self.members[twin].source;
            self.trust.copy_within(self.index.block_range(twin), self.index.block_range(id).start);
            self.shifts.extend(self.shifts.get(&twin).cloned().map(|shifts| (id, shifts)));
        }
    }
}
