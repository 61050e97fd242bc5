//! Making sure of a place, just before it is written to.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::vec::Vec;

use super::Restoration;
use crate::files::cannot;
use crate::files::file_system::ignores_case;
use crate::files::place::look_at_name;
use crate::protect::ProtectError;
use crate::protect::set::SetFileError;
use crate::protect::set::survey::clashes_in;
use crate::protect::set::tree::{BASE, Facts, Id, Tree};

/// What is known of the folders that lead to the places.
pub struct Ways {
    /// For each folder, the last round in which the whole way to it was seen to be folders. To look at each again for
    /// all that is in it would take time cubic in the depth.
    confirmed: Vec<AtomicUsize>,
    round: usize,
    /// The members that an output which ignores case has no name for, each with the one that has it.
    clashes: HashMap<Id, Id>,
}

impl Ways {
    pub fn new(tree: &Tree, output: Option<&Path>) -> Self {
        let mut clashes = HashMap::new();
        if output.is_some_and(ignores_case) {
            for group in (BASE..tree.len()).flat_map(|folder| clashes_in(tree, folder)) {
                clashes.extend(group[1..].iter().map(|&id| (id, group[0])));
            }
        }
        Self { confirmed: (BASE..tree.len()).map(|_| AtomicUsize::new(0)).collect(), round: 1, clashes }
    }

    pub fn look_again(&mut self) {
        self.round += 1;
    }
}

impl Restoration<'_> {
    /// The place must be as the survey found it, and no link may have come into the way to it.
    pub(super) fn check_place(&self, id: Id) -> Result<PathBuf, ProtectError> {
        let (tree, path) = (&self.survey.index.tree, self.path(id));
        let Ways { confirmed, round, clashes } = &self.ways;
        if let Some((&lost, &kept)) = tree.lineage(id).find_map(|id| clashes.get_key_value(&id)) {
            return Err(SetFileError::SameName { path: self.path(lost), other: self.path(kept) }.into());
        }
        let look = |path: &Path| look_at_name(path).map_err(cannot("read", path));
        let is_unconfirmed = |&folder: &Id| confirmed[folder].load(Relaxed) != *round;
        let folders = Vec::from_iter(tree.lineage(tree.parent(id)).take_while(is_unconfirmed));
        for folder in path.ancestors().skip(1).take(folders.len()) {
            if !look(folder)?.is_some_and(|found| found.is_dir()) {
                return Err(SetFileError::changed(folder));
            }
        }
        folders.into_iter().for_each(|folder| confirmed[folder].store(*round, Relaxed));

        let expected = self.survey.facts_in_place(id).filter(|_| self.output.is_none());
        let is_unchanged = look(&path)?.as_ref().map(Facts::of).as_ref() == expected;
        if is_unchanged { Ok(path) } else { Err(SetFileError::changed(path)) }
    }
}
