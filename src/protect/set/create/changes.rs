//! What a new set would forget of the old one.

use std::collections::HashSet;
use std::path::Path;
use std::sync::LazyLock;
use std::vec::Vec;

use crate::protect::set::format::{BLOCK, Index};
use crate::protect::set::tree::{Id, Kind};
use crate::protect::set::{Change, Finding};

/// Modes and times do not count.
pub fn between(old: &Index, new: &Index, base: &Path) -> Vec<Change> {
    let counterparts = old.tree.counterparts(&new.tree);
    let contents = LazyLock::new(|| HashSet::<_>::from_iter(&new.hashes));
    let is_same = |was: Id, now: Id| {
        old.tree[was].kind == new.tree[now].kind
            && old.hashes[was] == new.hashes[now]
            && old.tree.target(was) == new.tree.target(now)
    };
    let change = |id: Id| {
        let (facts, now) = (old.tree[id], counterparts[id]);
        let is_elsewhere = || facts.len > 0 && contents.contains(&old.hashes[id]);
        let finding = match now {
            Some(now) if is_same(id, now) => return None,
            Some(_) => Finding::Damaged,
            None if is_elsewhere() => Finding::Moved,
            None => Finding::Missing,
        };
        let is_likely_edit =
            facts.kind != Kind::Folder && now.is_some_and(|now| new.tree[now].modified != facts.modified);
        let path = old.tree.path(base, id);
        let may_be_damage = match now {
            _ if is_elsewhere() || facts.kind == Kind::Folder => false,
            Some(now) => !is_plain_edit(old, id, new, now),
            // What is still there has only been left out.
            None => path.symlink_metadata().is_err(),
        };
        Some(Change { path, finding, is_likely_edit, may_be_damage })
    };
    old.tree.ids().filter_map(change).collect()
}

/// A new time proves little, since copying gives one to rot too. So the length must be new, and not by a cut.
fn is_plain_edit(old: &Index, was: Id, new: &Index, now: Id) -> bool {
    let (before, after) = (old.tree[was], new.tree[now]);
    if before.kind != after.kind || before.modified == after.modified {
        return false;
    }
    let whole_blocks = &new.checksums_of(now)[..(after.len / BLOCK as u64) as usize];
    let has_old_start = !whole_blocks.is_empty() && old.checksums_of(was).starts_with(whole_blocks);
    let is_cut = after.len < before.len && (after.len == 0 || has_old_start);
    before.kind == Kind::Link || (after.len != before.len && !is_cut)
}
