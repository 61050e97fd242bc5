//! Finding members under other names, by their hashes. A file that is out of reach is simply no copy.

use std::collections::HashSet;
use std::vec::Vec;

use rayon::prelude::*;

use super::{BATCH, Source, Survey};
use crate::files::{FileError, if_in_reach};
use crate::protect::blocks::{Blocks, scan_whole};
use crate::protect::meter::Meter;
use crate::protect::set::Finding;
use crate::protect::set::format::BLOCK;
use crate::protect::set::tree::Id;

/// A found file.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Hashed {
    pub hash: [u8; 32],
    /// It is a sound member or a backup, and so no file that has moved.
    pub is_spare: bool,
    pub id: u32,
}

impl Survey {
    /// By hash. `copies` are the damaged files that have been hashed already.
    pub(super) fn find_copies(&mut self, mut copies: Vec<Hashed>, meter: &Meter) -> Result<(), FileError> {
        let mut wanted = Vec::from_iter(self.files().filter(|&id| self.needs_parity(id)));
        let lens = HashSet::<_>::from_iter(wanted.iter().map(|&id| self.index.tree[id].len));
        for id in self.files().filter(|&id| lens.contains(&self.index.tree[id].len)) {
            if let Source::Whole(found) = self.members[id].source {
                copies.push(Hashed { hash: self.index.hashes[id], is_spare: true, id: found });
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
            let hashed = batch.par_iter().with_max_len(16).map(|&id| self.hash_found(id, meter));
            copies.extend(hashed.collect::<Result<Vec<_>, _>>()?.into_iter().flatten());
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
                let own = copies.get(number).filter(|copy| !copy.is_spare);
                self.members[id].source = Source::Whole(own.unwrap_or(any).id);
                if let Some(own) = own {
                    (self.members[id].finding, self.is_claimed[own.id as Id]) = (Finding::Moved, true);
                }
            }
        }
        Ok(())
    }

    fn hash_found(&self, id: Id, meter: &Meter) -> Result<Option<Hashed>, FileError> {
        let Some(file) = if_in_reach(meter.open(&self.found_path(id), 1))? else { return Ok(None) };
        let scan = scan_whole(&file, Blocks { file_len: file.len(), block_len: BLOCK }).ok();
        Ok(scan.map(|scan| Hashed { hash: scan.hash, is_spare: self.is_leftover(id), id: id as u32 }))
    }
}
