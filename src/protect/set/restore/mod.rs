//! Putting files, links and folders back, or in another folder.
//!
//! Each is proven by itself, so they need not take their places together, and one that fails stops no other.

mod files;
mod places;
mod stamps;

use std::path::{Path, PathBuf};
use std::{vec, vec::Vec};

use places::Ways;

use super::mended::Mender;
use super::survey::Survey;
use super::tree::{Id, Kind};
use super::verdict::Verdicts;
use super::{Finding, SetJob};
use crate::files::names::{folder_of, from_bytes};
use crate::files::{FileNotes, cannot, stamp};
use crate::protect::{Condition, ProtectError};

pub struct Restoration<'a> {
    job: &'a SetJob,
    survey: &'a Survey,
    mender: Mender<'a>,
    /// In place of the base. It is empty, and gets all that there is, salvage too.
    output: Option<&'a Path>,
    verdicts: &'a mut Verdicts,
    /// For each member: whether it is a folder that was made or written in.
    is_touched: Vec<bool>,
    ways: Ways,
    first_failure: Option<ProtectError>,
}

impl<'a> Restoration<'a> {
    pub fn new(
        job: &'a SetJob,
        mender: Mender<'a>,
        output: Option<&'a Path>,
        verdicts: &'a mut Verdicts,
    ) -> Self {
        let (survey, is_touched) = (mender.survey, vec![false; mender.survey.members.len()]);
        let ways = Ways::new(&survey.index.tree, output);
        Self { job, survey, mender, output, verdicts, is_touched, ways, first_failure: None }
    }

    /// Returns the first failure. What has failed is still only repairable.
    pub fn run(mut self) -> Option<ProtectError> {
        self.for_each(self.to_write(Kind::Folder), Self::make_folder);
        self.write_files();
        // Last, so that nothing is ever written through one.
        self.for_each(self.to_write(Kind::Link), Self::make_link);
        // From the inside out, since a folder's mode may shut us out.
        self.for_each(self.survey.index.tree.ids().rev(), Self::stamp);
        self.first_failure
    }

    fn for_each(
        &mut self,
        ids: impl IntoIterator<Item = Id>,
        work: fn(&mut Self, Id) -> Result<(), ProtectError>,
    ) {
        self.ways.look_again();
        for id in ids {
            let outcome = work(self, id);
            self.unless_failed(outcome);
        }
    }

    fn unless_failed<T>(&mut self, outcome: Result<T, impl Into<ProtectError>>) -> Option<T> {
        outcome.map_err(|error| _ = self.first_failure.get_or_insert(error.into())).ok()
    }

    fn path(&self, id: Id) -> PathBuf {
        self.survey.index.tree.path(self.output.unwrap_or(&self.survey.base), id)
    }

    fn to_write(&self, kind: Kind) -> Vec<Id> {
        let (index, members) = (&self.survey.index, &self.survey.members);
        let is_wanted = |id: Id| match (self.verdicts.conditions[id], self.output) {
            (Condition::Unrepairable, Some(_)) => {
                (0..index.blocks(id).count()).any(|block| !self.mender.is_gone(id, block))
            }
            (_, Some(_)) => true,
            (condition, None) => condition == Condition::Repairable && members[id].finding != Finding::Sound,
        };
        index.tree.ids().filter(|&id| index.tree[id].kind == kind && is_wanted(id)).collect()
    }

    /// The member is in its place.
    fn record(&mut self, id: Id, notes: FileNotes) {
        self.is_touched[self.survey.index.tree.parent(id)] = true;
        if self.verdicts.conditions[id] == Condition::Repairable {
            self.verdicts.conditions[id] = Condition::Repaired;
        }
        self.verdicts.notes.change(id, &self.path(id), |known| *known = notes);
    }

    fn make_folder(&mut self, id: Id) -> Result<(), ProtectError> {
        let path = self.check_place(id)?;
        let original = self.survey.members[id].place().filter(|_| !self.survey.members[id].is_blocked);
        let model = original.map_or(folder_of(&path).into(), |found| self.survey.found_path(found));
        stamp::make_folder(&path, self.survey.index.tree[id].mode, &model)
            .map_err(cannot("make the folder", &path))?;
        self.is_touched[id] = true;
        self.record(id, FileNotes::default());
        Ok(())
    }

    /// A file in its place may be the last copy of another member, so it is always kept.
    fn make_link(&mut self, id: Id) -> Result<(), ProtectError> {
        let (tree, path) = (&self.survey.index.tree, self.check_place(id)?);
        let keeps_backup = self.job.backup || self.survey.file_in_place(id).is_some();
        let mut notes = stamp::make_link(&path, from_bytes(tree.target(id)).as_ref(), keeps_backup)?;
        notes.lost_attributes = stamp::apply(&path, None, tree[id].modified)?;
        self.record(id, notes);
        Ok(())
    }
}
