//! What a new set would forget of the old one.

use std::collections::HashSet;
use std::path::Path;
use std::sync::LazyLock;
use std::vec::Vec;

use crate::protect::set::format::Index;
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
        let finding = match now {
            Some(now) if is_same(id, now) => return None,
            Some(_) => Finding::Damaged,
            None if facts.len > 0 && contents.contains(&old.hashes[id]) => Finding::Moved,
            None => Finding::Missing,
        };
        let is_likely_edit =
            facts.kind != Kind::Folder && now.is_some_and(|now| new.tree[now].modified != facts.modified);
        Some(Change { path: old.tree.path(base, id), finding, is_likely_edit })
    };
    old.tree.ids().filter_map(change).collect()
}
