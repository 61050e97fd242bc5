//! Listing what is under the base folder now. No link is followed.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::{fs, io, vec, vec::Vec};

use super::tree::{BASE, Facts, Id, Kind, Tree};
use crate::files::names::{self, from_bytes};
use crate::files::place::{follow_links, is_same, look_at_name};
use crate::files::{FileError, cannot, is_out_of_reach};

pub struct Listing {
    /// Without the set itself.
    pub tree: Tree,
    /// The folders that could not be read, or not wholly.
    pub unread: Vec<(Id, FileError)>,
}

/// How much of a folder is listed.
#[derive(Clone, Copy, PartialEq)]
enum Scope {
    Whole,
    /// What this folder of the plan has.
    Planned(Id),
    /// All that the allowance lasts for.
    Nearby,
}

struct Child {
    name: OsString,
    facts: Facts,
    target: PathBuf,
    scope: Scope,
}

struct Walker<'a> {
    plan: &'a Tree,
    set: PathBuf,
    allowance: usize,
    listing: Listing,
}

/// What is at the paths of `plan`, and all that is in its whole folders. If something that was named by itself is
/// gone, it may have been renamed; so up to `allowance` names beside it are listed too.
pub fn walk(base: &Path, plan: &Tree, set: &Path, allowance: usize) -> Listing {
    let listing = Listing { tree: Tree::new(plan[BASE].is_whole), unread: Vec::new() };
    let mut walker = Walker { plan, set: follow_links(set).unwrap_or(set.into()), allowance, listing };
    walker.visit(&Path::new(".").join(base), BASE, walker.scope_of(BASE));
    walker.listing
}

/// Whether the node is a backup or an unfinished file of keyeq's.
pub fn is_leftover(tree: &Tree, id: Id) -> bool {
    tree[id].kind != Kind::Folder && names::is_leftover(from_bytes(tree.name(id)).as_ref())
}

impl Walker<'_> {
    fn scope_of(&self, planned: Id) -> Scope {
        if self.plan[planned].is_whole { Scope::Whole } else { Scope::Planned(planned) }
    }

    fn visit(&mut self, folder: &Path, id: Id, scope: Scope) {
        let listed = match scope {
            Scope::Planned(planned) => self.planned_in(folder, planned),
            _ => self.all_in(folder, scope),
        };
        let shown = folder.strip_prefix(".").ok().filter(|rest| *rest != Path::new("")).unwrap_or(folder);
        let mut children = Vec::with_capacity(listed.len());
        for child in listed {
            match child {
                Ok(child) => children.push(child),
                Err(cause) => self.listing.unread.push((id, cannot("read the folder", shown)(cause))),
            }
        }
        // Of two with one name, the planned one came first.
        children.sort_by(|a, b| a.name.as_encoded_bytes().cmp(b.name.as_encoded_bytes()));
        children.dedup_by(|later, first| later.name == first.name);
        children.retain(|child| child.facts.kind != Kind::File || !self.is_the_set(folder, &child.name));
        for Child { name, facts, target, scope } in children {
            let facts = Facts { is_whole: facts.kind == Kind::Folder && scope == Scope::Whole, ..facts };
            let child = self.listing.tree.push(
                id,
                name.as_encoded_bytes(),
                facts,
                target.as_os_str().as_encoded_bytes(),
            );
            if facts.kind == Kind::Folder {
                self.visit(&folder.join(name), child, scope);
            }
        }
    }

    fn is_the_set(&self, folder: &Path, name: &OsString) -> bool {
        self.set.file_name() == Some(name) && is_same(&folder.join(name), &self.set)
    }

    fn all_in(&mut self, folder: &Path, scope: Scope) -> Vec<io::Result<Child>> {
        let child = |entry: io::Result<fs::DirEntry>| {
            let entry = entry?;
            Child::new(folder, entry.file_name(), &entry.metadata()?, scope)
        };
        let has_just_gone = |child: &io::Result<Child>| {
            child.as_ref().is_err_and(|error| error.kind() == io::ErrorKind::NotFound)
        };
        let limit = if scope == Scope::Nearby { self.allowance } else { usize::MAX };
        let children = match fs::read_dir(folder) {
            Ok(entries) => {
                Vec::from_iter(entries.take(limit).map(child).filter(|child| !has_just_gone(child)))
            }
            Err(error) => return vec![Err(error)],
        };
        self.allowance -= if scope == Scope::Nearby { children.len() } else { 0 };
        children
    }

    fn planned_in(&mut self, folder: &Path, planned: Id) -> Vec<io::Result<Child>> {
        if let Err(error) = fs::metadata(folder) {
            return vec![Err(error)];
        }
        let (mut children, mut gone) = (Vec::new(), Vec::new());
        for id in self.plan.children(planned) {
            let name = from_bytes(self.plan.name(id));
            match look_at_name(&folder.join(name)).transpose() {
                Some(found) => children
                    .push(found.and_then(|found| Child::new(folder, name.into(), &found, self.scope_of(id)))),
                None => gone.push(self.plan[id].kind),
            }
        }
        if !gone.is_empty() {
            let (nearby, wants_folders) = (self.all_in(folder, Scope::Nearby), gone.contains(&Kind::Folder));
            let is_wanted = |child: &io::Result<Child>| match child {
                Ok(child) => wants_folders || child.facts.kind == Kind::File,
                Err(error) => !is_out_of_reach(error),
            };
            children.extend(nearby.into_iter().filter(is_wanted));
        }
        children
    }
}

impl Child {
    fn new(folder: &Path, name: OsString, metadata: &fs::Metadata, scope: Scope) -> io::Result<Self> {
        let target = if metadata.is_symlink() { fs::read_link(folder.join(&name))? } else { PathBuf::new() };
        Ok(Self { name, facts: Facts::of(metadata), target, scope })
    }
}
