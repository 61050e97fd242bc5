//! Finding members under other names. A file that cannot be read is simply no copy.

use std::collections::HashSet;
use std::vec::Vec;

use rayon::prelude::*;

use super::{BATCH, Source, Survey, Trust};
use crate::protect::blocks::{Blocks, scan_whole};
use crate::protect::meter::Meter;
use crate::protect::set::Finding;
use crate::protect::set::format::BLOCK;
use crate::protect::set::tree::{Id, Kind, Tree};

/// A found file. Of those with one hash, the members that are in their own places sort last.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Hashed {
    pub hash: [u8; 32],
    pub is_sound_member: bool,
    pub id: u32,
}

impl Survey {
    /// By hash. `copies` are the damaged files that have been hashed already.
    pub(super) fn find_copies(&mut self, mut copies: Vec<Hashed>, meter: &Meter) {
        let mut wanted = Vec::from_iter(self.files().filter(|&id| !self.is_whole(id)));
        let lens = HashSet::<_>::from_iter(wanted.iter().map(|&id| self.index.tree[id].len));
        for id in self.files().filter(|&id| lens.contains(&self.index.tree[id].len)) {
            if let Source::Whole(found) = self.members[id].source {
                copies.push(Hashed { hash: self.index.hashes[id], is_sound_member: true, id: found });
            }
        }
        let mut is_known = std::vec![false; self.found.len()];
        let failing = self.failing.keys().filter_map(|&id| self.members[id].place());
        copies.iter().map(|copy| copy.id as Id).chain(failing).for_each(|id| is_known[id] = true);
        let unknown = Vec::from_iter(
            self.found.ids().filter(|&id| !is_known[id] && lens.contains(&self.found[id].len)),
        );
        meter.begin("searching", unknown.iter().map(|&id| self.found[id].len).sum());
        for batch in unknown.chunks(BATCH) {
            copies.par_extend(batch.par_iter().with_max_len(16).filter_map(|&id| self.hash_found(id, meter)));
        }

        // Files that are alike are paired in the order of their names, which suits a renamed folder.
        copies.par_sort_unstable();
        let hashes = &self.index.hashes;
        wanted.par_sort_unstable_by_key(|&id| (&hashes[id], self.members[id].place.is_some(), id));
        for alike in wanted.chunk_by(|&a, &b| hashes[a] == hashes[b]) {
            let hash = hashes[alike[0]];
            let copies = &copies[copies.partition_point(|copy| copy.hash < hash)..];
            let copies = &copies[..copies.partition_point(|copy| copy.hash == hash)];
            let Some(any) = copies.last() else { continue };
            for (number, &id) in alike.iter().enumerate() {
                let own = copies.get(number).filter(|copy| !copy.is_sound_member);
                self.members[id].source = Source::Whole(own.unwrap_or(any).id);
                if let Some(own) = own {
                    (self.members[id].finding, self.is_claimed[own.id as Id]) = (Finding::Moved, true);
                }
            }
        }
    }

    fn hash_found(&self, id: Id, meter: &Meter) -> Option<Hashed> {
        let file = meter.open(&self.found_path(id), 1).ok()?;
        let scan = scan_whole(&file, Blocks { file_len: file.len(), block_len: BLOCK }).ok()?;
        Some(Hashed { hash: scan.hash, is_sound_member: false, id: id as u32 })
    }

    /// For a file that has moved and is damaged too. Moving keeps the length, and the name or the time.
    pub(super) fn find_damaged_copies(&mut self, meter: &Meter) {
        let by_name = self.pair_by(|tree, id| Some(crc32fast::hash(tree.name(id))));
        self.adopt_related(&by_name, meter);
        let by_time = self.pair_by(|tree, id| (tree[id].len > 0).then_some(tree[id].modified));
        self.adopt_related(&by_time, meter);
    }

    /// Missing files, each with an unclaimed one that has its length and its `mark`.
    fn pair_by<M: Ord>(&self, mark: impl Fn(&Tree, Id) -> Option<M>) -> Vec<(Id, Id)> {
        let sorted = |tree: &Tree, ids: &mut dyn Iterator<Item = Id>| {
            let files = ids.filter(|&id| tree[id].kind == Kind::File);
            let mut marked =
                Vec::from_iter(files.filter_map(|id| Some(((tree[id].len, mark(tree, id)?), id))));
            marked.sort_unstable();
            marked
        };
        let is_lacking = |&id: &Id| {
            self.members[id].finding == Finding::Missing && self.members[id].source == Source::None
        };
        let missing = sorted(&self.index.tree, &mut self.files().filter(is_lacking));
        let mut strangers = sorted(&self.found, &mut self.found.ids().filter(|&id| !self.is_claimed[id]))
            .into_iter()
            .peekable();
        let pair = |(key, id)| {
            while strangers.next_if(|(other, _)| *other < key).is_some() {}
            strangers.next_if(|(other, _)| *other == key).map(|(_, found)| (id, found))
        };
        missing.into_iter().filter_map(pair).collect()
    }

    fn adopt_related(&mut self, pairs: &[(Id, Id)], meter: &Meter) {
        for batch in pairs.chunks(BATCH) {
            let examined: Vec<_> =
                batch.par_iter().map(|&(id, found)| self.examine(id, found, meter).ok()?).collect();
            for (&(id, found), examination) in batch.iter().zip(examined) {
                let Some(examination) = examination else { continue };
                let has_its_time = self.found[found].modified == self.index.tree[id].modified;
                if has_its_time || examination.is_whole || examination.trust.contains(&Trust::Sound) {
                    (self.members[id].finding, self.is_claimed[found]) = (Finding::Moved, true);
                    self.adopt(id, found, examination);
                }
            }
        }
    }
}
