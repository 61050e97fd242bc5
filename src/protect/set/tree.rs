//! Names and attributes under a base folder, compact enough for millions.

use std::ffi::OsStr;
use std::fs::Metadata;
use std::path::{Path, PathBuf};
use std::time::SystemTime;
use std::{iter, vec, vec::Vec};

use crate::files::names::from_bytes;
use crate::files::stamp::mode_of;

/// A node's place in its tree. Each folder is followed by all that is in it, in the order of the names' bytes.
pub type Id = usize;
/// The base folder, which has no name.
pub const BASE: Id = 0;

/// What has a name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Kind {
    /// A regular file.
    File,
    /// A folder.
    Folder,
    /// A symbolic link.
    Link,
    /// A device, a socket or a named pipe. No set has one.
    Special,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Facts {
    pub kind: Kind,
    pub mode: u16,
    pub modified: SystemTime,
    /// 0 for all but a file.
    pub len: u64,
    /// Whether a folder is there with all that is in it, and not just as the way to some of that.
    pub is_whole: bool,
}

impl Facts {
    pub fn of(metadata: &Metadata) -> Self {
        let (kind, len) = match metadata.file_type() {
            kind if kind.is_file() => (Kind::File, metadata.len()),
            kind if kind.is_dir() => (Kind::Folder, 0),
            kind if kind.is_symlink() => (Kind::Link, 0),
            _ => (Kind::Special, 0),
        };
        let modified = metadata.modified().unwrap_or(SystemTime::UNIX_EPOCH);
        Self { kind, mode: mode_of(metadata), modified, len, is_whole: false }
    }

    pub fn folder(is_whole: bool) -> Self {
        Self { kind: Kind::Folder, mode: 0, modified: SystemTime::UNIX_EPOCH, len: 0, is_whole }
    }
}

struct Node {
    facts: Facts,
    parent: u32,
    /// The first node after it that is not in it.
    end: u32,
    /// Where its name starts in the text. A link's target follows, and then the next node's name.
    text: usize,
    name_len: usize,
}

pub struct Tree {
    nodes: Vec<Node>,
    text: Vec<u8>,
}

impl core::ops::Index<Id> for Tree {
    type Output = Facts;

    fn index(&self, id: Id) -> &Facts {
        &self.nodes[id].facts
    }
}

impl Tree {
    /// Just the base.
    pub fn new(is_whole: bool) -> Self {
        let base = Node { facts: Facts::folder(is_whole), parent: 0, end: 1, text: 0, name_len: 0 };
        Self { nodes: vec![base], text: Vec::new() }
    }

    /// `parent` is the last node or leads to it, and `name` comes after those that it has.
    pub fn push(&mut self, parent: Id, name: &[u8], facts: Facts, target: &[u8]) -> Id {
        let (id, mut folder) = (self.nodes.len(), Some(parent));
        let end = u32::try_from(id + 1).expect("memory ends before the numbers do");
        self.nodes.push(Node {
            facts,
            parent: parent as u32,
            end,
            text: self.text.len(),
            name_len: name.len(),
        });
        self.text.extend(name.iter().chain(target));
        while let Some(outer) = folder {
            self.nodes[outer].end = end;
            folder = (outer != BASE).then(|| self.parent(outer));
        }
        id
    }

    /// With the base.
    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    /// All but the base.
    pub fn ids(&self) -> core::ops::Range<Id> {
        BASE + 1..self.nodes.len()
    }

    pub fn parent(&self, id: Id) -> Id {
        self.nodes[id].parent as Id
    }

    pub fn children(&self, folder: Id) -> impl Iterator<Item = Id> {
        let within = move |id: Id| (id < self.nodes[folder].end as Id).then_some(id);
        iter::successors(within(folder + 1), move |&child| within(self.nodes[child].end as Id))
    }

    /// `id` and the folders that lead to it, innermost first, without the base.
    pub fn lineage(&self, id: Id) -> impl Iterator<Item = Id> {
        iter::successors(Some(id), |&id| Some(self.parent(id))).take_while(|&id| id != BASE)
    }

    pub fn name(&self, id: Id) -> &[u8] {
        &self.text[self.nodes[id].text..][..self.nodes[id].name_len]
    }

    /// Empty for all but a link.
    pub fn target(&self, id: Id) -> &[u8] {
        let end = self.nodes.get(id + 1).map_or(self.text.len(), |next| next.text);
        &self.text[self.nodes[id].text + self.nodes[id].name_len..end]
    }

    pub fn path(&self, base: &Path, id: Id) -> PathBuf {
        let names: Vec<&OsStr> = self.lineage(id).map(|id| from_bytes(self.name(id))).collect();
        let mut path = base.to_path_buf();
        path.extend(names.into_iter().rev());
        path
    }

    /// For each node, the one of `other` that has its path.
    pub fn counterparts(&self, other: &Self) -> Vec<Option<Id>> {
        let mut counterparts = vec![None; self.len()];
        counterparts[BASE] = Some(BASE);
        for folder in 0..self.len() {
            let Some(their_folder) = counterparts[folder] else { continue };
            for (child, theirs) in self.shared_children(folder, other, their_folder) {
                counterparts[child] = Some(theirs);
            }
        }
        counterparts
    }

    /// The children of `folder`, each with the child of `their_folder` in `other` that has its name.
    pub fn shared_children(
        &self,
        folder: Id,
        other: &Self,
        their_folder: Id,
    ) -> impl Iterator<Item = (Id, Id)> {
        let mut theirs = other.children(their_folder).peekable();
        self.children(folder).filter_map(move |child| {
            while theirs.next_if(|&id| other.name(id) < self.name(child)).is_some() {}
            Some((child, theirs.next_if(|&id| other.name(id) == self.name(child))?))
        })
    }
}
