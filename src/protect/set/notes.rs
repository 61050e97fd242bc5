//! What there is to tell of each member. Of nearly all, that is nothing, or the usual backup.

use std::collections::BTreeMap;
use std::path::Path;
use std::{vec, vec::Vec};

use super::tree::Id;
use crate::files::FileNotes;
use crate::files::names::backup_names;

pub struct Notes {
    /// Which of its backups' names has the replaced file, from 1; or 0.
    backups: Vec<u8>,
    others: BTreeMap<Id, FileNotes>,
}

impl Notes {
    pub fn new(count: usize) -> Self {
        Self { backups: vec![0; count], others: BTreeMap::new() }
    }

    /// `path` is the member's.
    pub fn get(&self, id: Id, path: &Path) -> FileNotes {
        let mut notes = self.others.get(&id).cloned().unwrap_or_default();
        if let Some(earlier) = self.backups[id].checked_sub(1) {
            notes.backup = backup_names(path).nth(earlier.into());
        }
        notes
    }

    pub fn change(&mut self, id: Id, path: &Path, change: impl FnOnce(&mut FileNotes)) {
        let mut notes = self.get(id, path);
        change(&mut notes);
        let number_of = |backup| (1..=u8::MAX).zip(backup_names(path)).find(|(_, name)| name == backup);
        self.backups[id] = notes.backup.as_ref().and_then(number_of).map_or(0, |(number, _)| number);
        notes.backup.take_if(|_| self.backups[id] > 0);
        match notes == FileNotes::default() {
            true => self.others.remove(&id),
            false => self.others.insert(id, notes),
        };
    }
}
