//! Putting files, links and folders back, or in another folder.
//!
//! Each file has a hash of its own, so they need not take their places together, and memory does not grow with them.

use std::path::{Path, PathBuf};
use std::{fs, vec, vec::Vec};

use rayon::prelude::*;

use super::mended::Mender;
use super::survey::Survey;
use super::tree::{BASE, Facts, Id, Kind};
use super::verdict::{Verdicts, faults};
use super::{Finding, SetFileError, SetJob};
use crate::files::names::{folder_of, from_bytes};
use crate::files::place::look_at_name;
use crate::files::{Attributes, FileNotes, NewFile, cannot, commit, seal_all, stamp};
use crate::protect::{Condition, ProtectError};

/// The files that are committed together.
const BATCH: usize = 2048;

pub struct Restoration<'a> {
    job: &'a SetJob,
    survey: &'a Survey,
    mender: Mender<'a>,
    /// In place of the base. It is empty, and gets all that there is, salvage too.
    output: Option<&'a Path>,
    verdicts: &'a mut Verdicts,
    /// For each member: whether a name in it has been written.
    is_touched: Vec<bool>,
}

impl<'a> Restoration<'a> {
    pub fn new(
        job: &'a SetJob,
        mender: Mender<'a>,
        output: Option<&'a Path>,
        verdicts: &'a mut Verdicts,
    ) -> Self {
        let survey = mender.survey;
        Self { job, survey, mender, output, verdicts, is_touched: vec![false; survey.members.len()] }
    }

    /// What was done before an error stays done.
    pub fn run(mut self) -> Result<(), ProtectError> {
        let written = self.make_folders().and_then(|()| self.write_files()).and_then(|()| self.make_links());
        written.and(self.stamp())
    }

    fn path(&self, id: Id) -> PathBuf {
        self.survey.index.tree.path(self.output.unwrap_or(&self.survey.base), id)
    }

    /// What is in the member's place.
    fn replaced(&self, id: Id) -> Option<&Facts> {
        self.survey.facts_in_place(id).filter(|_| self.output.is_none())
    }

    fn to_write(&self, kind: Kind) -> Vec<Id> {
        let (tree, members) = (&self.survey.index.tree, &self.survey.members);
        let is_wanted = |id: Id| match (self.verdicts.conditions[id], self.output) {
            (Condition::Unrepairable, Some(_)) => {
                (0..self.survey.index.blocks(id).count()).any(|block| !self.mender.is_gone(id, block))
            }
            (_, Some(_)) => true,
            (condition, None) => condition == Condition::Repairable && members[id].finding != Finding::Sound,
        };
        let mut is_needed = vec![false; tree.len()];
        for id in tree.ids().rev() {
            is_needed[id] |= is_wanted(id);
            is_needed[tree.parent(id)] |= is_needed[id] && self.output.is_some();
        }
        tree.ids().filter(|&id| tree[id].kind == kind && is_needed[id]).collect()
    }

    /// The place must be as the survey found it, and no link may have come into the way to it.
    fn check_place(&self, id: Id) -> Result<PathBuf, ProtectError> {
        let path = self.path(id);
        let look = |path: &Path| look_at_name(path).map_err(cannot("read", path));
        for folder in path.ancestors().skip(1).take(self.survey.index.tree.lineage(id).count() - 1) {
            if !look(folder)?.is_some_and(|found| found.is_dir()) {
                return Err(SetFileError::changed(folder));
            }
        }
        let is_unchanged = look(&path)?.as_ref().map(Facts::of).as_ref() == self.replaced(id);
        if is_unchanged { Ok(path) } else { Err(SetFileError::changed(path)) }
    }

    fn record(&mut self, id: Id, notes: FileNotes) {
        self.is_touched[self.survey.index.tree.parent(id)] = true;
        if self.verdicts.conditions[id] == Condition::Repairable {
            self.verdicts.conditions[id] = Condition::Repaired;
        }
        self.verdicts.notes.extend((notes != FileNotes::default()).then_some((id, notes)));
    }

    fn make_folders(&mut self) -> Result<(), ProtectError> {
        for id in self.to_write(Kind::Folder) {
            let path = self.check_place(id)?;
            stamp::make_folder(&path, self.survey.index.tree[id].mode)
                .map_err(cannot("make the folder", &path))?;
            self.record(id, FileNotes::default());
            self.is_touched[id] = true;
        }
        Ok(())
    }

    fn write_files(&mut self) -> Result<(), ProtectError> {
        let (survey, wanted) = (self.survey, self.to_write(Kind::File));
        self.job.meter.begin("writing", wanted.iter().map(|&id| survey.index.tree[id].len).sum());
        // A file that holds another's bytes, as after a swap, is replaced only when all that is read.
        let mut is_lent = vec![false; survey.found.len()];
        for member in wanted.iter().map(|&id| survey.members[id]) {
            if let Some(source) = member.source.id().filter(|&source| Some(source) != member.place()) {
                is_lent[source] = self.output.is_none();
            }
        }
        let (lenders, others): (Vec<Id>, Vec<Id>) =
            wanted.iter().partition(|&&id| survey.members[id].place().is_some_and(|place| is_lent[place]));
        others.chunks(BATCH).chain([&lenders[..]]).try_for_each(|batch| self.write_batch(batch))
    }

    fn write_batch(&mut self, batch: &[Id]) -> Result<(), ProtectError> {
        let build = |&id: &Id| {
            let file = self.new_file(id)?;
            let faults = faults(self.survey, id, &self.mender.scan(id, Some(&file))?);
            Ok((file.among(batch.len())?, faults))
        };
        let built: Result<Vec<_>, ProtectError> = batch.par_iter().with_max_len(16).map(build).collect();
        let (mut ids, mut files) = (Vec::new(), Vec::new());
        for (&id, (file, faults)) in batch.iter().zip(built?) {
            if faults.is_none() || self.output.is_some() {
                ids.push(id);
                files.push(file);
            }
            faults.into_iter().for_each(|untrusted| self.verdicts.refute(id, untrusted));
        }
        let sealed = seal_all(files)?;
        ids.par_iter().try_for_each(|&id| self.check_place(id).map(drop))?;
        for (id, mut notes) in ids.into_iter().zip(commit(sealed, &[])?) {
            if self.has_lost_privileges(id) {
                notes.lost_attributes.push("set-ID bits".into());
            }
            self.record(id, notes);
        }
        Ok(())
    }

    /// The file as it was found keeps its owner and the like. A mode that was set since, with no edit, stays too.
    fn new_file(&self, id: Id) -> Result<NewFile, ProtectError> {
        let (survey, path) = (self.survey, self.check_place(id)?);
        let (recorded, in_place) = (survey.index.tree[id], survey.file_in_place(id));
        let moved = survey.members[id].source.id().filter(|_| survey.members[id].finding == Finding::Moved);
        let attributes = match moved.or(in_place).map(|found| (survey.found_path(found), survey.found[found]))
        {
            Some((own, now)) => {
                let keeps_mode = now.modified == recorded.modified && !self.job.attributes;
                let mode = if keeps_mode { now.mode } else { recorded.mode };
                Attributes::at(&own).map_err(cannot("read", &own))?.stamped(mode, recorded.modified)
            }
            None => {
                let fresh = Attributes::new_in(folder_of(&path)).map_err(cannot("write", &path))?;
                fresh.stamped(recorded.mode, recorded.modified)
            }
        };
        let file =
            NewFile::at(&path, Some(attributes))?.with_backup(self.job.backup).with_len(recorded.len)?;
        Ok(if moved.is_none() && in_place.is_some() && self.output.is_none() {
            file.as_repair()
        } else {
            file
        })
    }

    fn has_lost_privileges(&self, id: Id) -> bool {
        let recorded = self.survey.index.tree[id].mode;
        let is_kept = |now: fs::Metadata| stamp::restorable_mode(recorded, stamp::mode_of(&now)) == recorded;
        stamp::restorable_mode(recorded, 0) != recorded
            && !fs::symlink_metadata(self.path(id)).is_ok_and(is_kept)
    }

    /// Last, so that nothing is ever written through one.
    fn make_links(&mut self) -> Result<(), ProtectError> {
        let tree = &self.survey.index.tree;
        for id in self.to_write(Kind::Link) {
            let (path, target) = (self.check_place(id)?, from_bytes(tree.target(id)));
            let mut notes = stamp::make_link(&path, target.as_ref(), self.job.backup)?;
            notes.lost_attributes = stamp::apply(&path, None, tree[id].modified)?;
            self.record(id, notes);
        }
        Ok(())
    }

    /// The times of folders, which writing in them has changed; and under `attributes`, all that is sound.
    /// From the inside out, since a folder's mode may shut us out.
    fn stamp(&mut self) -> Result<(), ProtectError> {
        let (survey, is_in_place) = (self.survey, self.output.is_none());
        for id in (BASE + 1..survey.members.len()).rev() {
            let (recorded, is_sound) = (survey.index.tree[id], survey.members[id].finding == Finding::Sound);
            let is_asked = self.job.attributes && is_sound && is_in_place;
            let is_off = self.verdicts.conditions[id] == Condition::Repairable;
            if !self.is_touched[id] && !(is_asked && (is_off || recorded.kind == Kind::Folder)) {
                continue;
            }
            let sets_mode =
                if is_sound && is_in_place { is_asked && survey.has_other_mode(id) } else { true };
            let lost = stamp::apply(&self.path(id), sets_mode.then_some(recorded.mode), recorded.modified)?;
            if is_off && is_asked {
                self.verdicts.conditions[id] =
                    if lost.is_empty() { Condition::Repaired } else { Condition::Unrepairable };
            }
            if !lost.is_empty() && self.verdicts.conditions[id] != Condition::Intact {
                self.verdicts.notes.entry(id).or_default().lost_attributes = lost;
            }
        }
        Ok(())
    }
}
