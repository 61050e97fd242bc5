//! Which found node is in each member's place, on a file system that may ignore case.

use std::collections::{HashMap, HashSet};
use std::ffi::OsString;
use std::path::Path;
use std::{fs, vec, vec::Vec};

use crate::files::file_system::{folded, ignores_case};
use crate::files::names::from_bytes;
use crate::protect::set::tree::{BASE, Id, Kind, Tree};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Place {
    Found(Id),
    Free,
    /// The file system takes its name for that of another member.
    Taken,
}

impl Place {
    pub fn id(self) -> Option<Id> {
        if let Self::Found(id) = self { Some(id) } else { None }
    }
}

fn folded_name(tree: &Tree, id: Id) -> OsString {
    folded(from_bytes(tree.name(id)))
}

/// For each node of `members`.
pub fn places(members: &Tree, found: &Tree, base: &Path) -> Vec<Place> {
    let mut places = vec![Place::Free; members.len()];
    places[BASE] = Place::Found(BASE);
    let mut is_caseless = HashMap::new();
    for folder in (BASE..members.len()).filter(|&id| members[id].kind == Kind::Folder) {
        let own = places[folder].id();
        if let Some(own) = own {
            members
                .shared_children(folder, found, own)
                .for_each(|(id, place)| places[id] = Place::Found(place));
        }
        // In a full listing, every other spelling leaves some member without its own.
        let is_listed = own.is_some_and(|own| found[own].is_whole);
        if is_listed && members.children(folder).all(|id| places[id] != Place::Free) {
            continue;
        }
        let renamed = own.map(|own| renamed_in(members, folder, found, own, &places)).unwrap_or_default();
        let clashes = clashes_in(members, folder);
        if renamed.is_empty() && clashes.is_empty() {
            continue;
        }
        let path_of = |folder: Id| Path::new(".").join(members.path(base, folder));
        let innermost = members.lineage(folder).find(|&id| places[id].id().is_some()).unwrap_or(BASE);
        if *is_caseless.entry(innermost).or_insert_with(|| ignores_case(&path_of(innermost))) {
            renamed.into_iter().for_each(|(id, place)| places[id] = Place::Found(place));
            leave_to_one_each(members, &clashes, &path_of(folder), &mut places);
        }
    }
    places
}

/// The children of `folder` that have no place, each with the child of `own` that has its name in another case.
fn renamed_in(members: &Tree, folder: Id, found: &Tree, own: Id, places: &[Place]) -> Vec<(Id, Id)> {
    let by_name = HashMap::<_, _>::from_iter(found.children(own).map(|id| (folded_name(found, id), id)));
    let lost = members.children(folder).filter(|&id| places[id] == Place::Free);
    lost.filter_map(|id| Some((id, *by_name.get(&folded_name(members, id))?))).collect()
}

/// The groups of children of `folder` whose names differ only in case, each in its order.
pub fn clashes_in(tree: &Tree, folder: Id) -> Vec<Vec<Id>> {
    let mut names = Vec::from_iter(tree.children(folder).map(|id| (folded_name(tree, id), id)));
    names.sort_unstable();
    let groups = names.chunk_by(|a, b| a.0 == b.0).filter(|group| group.len() > 1);
    groups.map(|group| group.iter().map(|&(_, id)| id).collect()).collect()
}

/// Of each group, the place goes to the member whose spelling `folder` lists, or else to the first.
fn leave_to_one_each(members: &Tree, clashes: &[Vec<Id>], folder: &Path, places: &mut [Place]) {
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    let listed = HashSet::<OsString>::from_iter(entries.map(|entry| entry.file_name()));
    for group in clashes {
        let keeper = group.iter().find(|&&id| listed.contains(from_bytes(members.name(id))));
        for id in group.iter().filter(|&id| id != keeper.unwrap_or(&group[0])) {
            places[*id] = Place::Taken;
        }
    }
}
