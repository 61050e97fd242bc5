//! Listing what is under the base folder now. No link is followed.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::{fs, io, vec::Vec};

use super::tree::{BASE, Facts, Id, Kind, Tree};
use crate::files::names::{from_bytes, is_leftover};
use crate::files::place::{follow_links, is_same, look_at_name};
use crate::files::{FileError, cannot};

pub struct Listing {
    pub tree: Tree,
    /// The folders that could not be read.
    pub unread: Vec<(Id, FileError)>,
    /// keyeq's backups and unfinished files, which are not in the tree. Nor is the set.
    pub leftovers: usize,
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
    let listing = Listing { tree: Tree::new(plan[BASE].is_whole), unread: Vec::new(), leftovers: 0 };
    let mut walker = Walker { plan, set: follow_links(set).unwrap_or(set.into()), allowance, listing };
    walker.visit(&Path::new(".").join(base), BASE, walker.scope_of(BASE));
    walker.listing
}

impl Walker<'_> {
    fn scope_of(&self, planned: Id) -> Scope {
        if self.plan[planned].is_whole { Scope::Whole } else { Scope::Planned(planned) }
    }

    fn visit(&mut self, folder: &Path, id: Id, scope: Scope) {
        let children = match scope {
            Scope::Planned(planned) => self.planned_in(folder, planned),
            _ => self.all_in(folder, scope),
        };
        let mut children = match children {
            Ok(children) => children,
            Err(cause) => {
                let shown =
                    folder.strip_prefix(".").ok().filter(|rest| *rest != Path::new("")).unwrap_or(folder);
                return self.listing.unread.push((id, cannot("read the folder", shown)(cause)));
            }
        };
        // Of two with one name, the planned one came first.
        children.sort_by(|a, b| a.name.as_encoded_bytes().cmp(b.name.as_encoded_bytes()));
        children.dedup_by(|later, first| later.name == first.name);
        for Child { name, facts, target, scope } in children {
            let is_folder = facts.kind == Kind::Folder;
            if !is_folder && is_leftover(name.as_ref()) {
                self.listing.leftovers += 1;
            } else if facts.kind != Kind::File || !self.is_the_set(folder, &name) {
                let facts = Facts { is_whole: is_folder && scope == Scope::Whole, ..facts };
                let target = target.as_os_str().as_encoded_bytes();
                let child = self.listing.tree.push(id, name.as_encoded_bytes(), facts, target);
                if is_folder {
                    self.visit(&folder.join(name), child, scope);
                }
            }
        }
    }

    fn is_the_set(&self, folder: &Path, name: &OsString) -> bool {
        self.set.file_name() == Some(name) && is_same(&folder.join(name), &self.set)
    }

    fn all_in(&mut self, folder: &Path, scope: Scope) -> io::Result<Vec<Child>> {
        let (limit, mut children) =
            (if scope == Scope::Nearby { self.allowance } else { usize::MAX }, Vec::new());
        for entry in fs::read_dir(folder)?.take(limit) {
            let entry = entry?;
            match entry.metadata() {
                Err(error) if error.kind() == io::ErrorKind::NotFound => {}
                metadata => children.push(Child::new(folder, entry.file_name(), &metadata?, scope)?),
            }
        }
        self.allowance -= if scope == Scope::Nearby { children.len() } else { 0 };
        Ok(children)
    }

    fn planned_in(&mut self, folder: &Path, planned: Id) -> io::Result<Vec<Child>> {
        let (mut children, mut gone) = (Vec::new(), Vec::new());
        for id in self.plan.children(planned) {
            let name = from_bytes(self.plan.name(id));
            match look_at_name(&folder.join(name))? {
                Some(metadata) => {
                    children.push(Child::new(folder, name.into(), &metadata, self.scope_of(id))?)
                }
                None => gone.push(self.plan[id].kind),
            }
        }
        if !gone.is_empty() {
            let (nearby, wants_folders) = (self.all_in(folder, Scope::Nearby), gone.contains(&Kind::Folder));
            children.extend(
                nearby.into_iter().flatten().filter(|child| wants_folders || child.facts.kind == Kind::File),
            );
        }
        Ok(children)
    }
}

impl Child {
    fn new(folder: &Path, name: OsString, metadata: &fs::Metadata, scope: Scope) -> io::Result<Self> {
        let target = if metadata.is_symlink() { fs::read_link(folder.join(&name))? } else { PathBuf::new() };
        Ok(Self { name, facts: Facts::of(metadata), target, scope })
    }
}
