//! Writing the files, a batch at a time.
//!
//! After a swap, a file in one member's place holds another's bytes: it is a *lender*. A lender is always kept as a
//! backup, is read from there, and goes only when all that borrow from it are back.

use std::path::{Path, PathBuf};
use std::{fs, vec, vec::Vec};

use rayon::prelude::*;

use super::Restoration;
use crate::files::names::folder_of;
use crate::files::{Attributes, NewFile, SET_ID_BITS, cannot, commit, seal_each, stamp};
use crate::protect::set::Finding;
use crate::protect::set::survey::{Source, Trust};
use crate::protect::set::tree::{Id, Kind};
use crate::protect::set::verdict::faults;
use crate::protect::{Condition, ProtectError};

/// The files that are committed together.
const BATCH: usize = 2048;

/// For each found node that is a lender, the member whose place it has.
type Lenders = [Option<u32>];

impl Restoration<'_> {
    pub(super) fn write_files(&mut self) {
        let (survey, wanted) = (self.survey, self.to_write(Kind::File));
        self.job.meter.begin("writing", wanted.iter().map(|&id| survey.index.tree[id].len).sum());
        let (is_lent, mut lenders) = (self.is_lent_to(|_| true), vec![None; survey.found.len()]);
        for &id in wanted.iter().filter(|_| self.output.is_none()) {
            if let Some(place) = survey.members[id].place().filter(|&place| is_lent[place]) {
                lenders[place] = Some(id as u32);
            }
        }
        let has_losses = self.verdicts.has(Condition::Unrepairable);
        wanted.chunks(BATCH).for_each(|batch| self.write_batch(batch, &lenders, has_losses));
        if !self.job.backup {
            self.drop_backups_of(&lenders);
        }
    }

    /// For each found node: whether it is the source of such a member, and not in that one's place.
    fn is_lent_to(&self, is_such: impl Fn(Id) -> bool) -> Vec<bool> {
        let mut is_lent = vec![false; self.survey.found.len()];
        for member in self.survey.files().filter(|&id| is_such(id)).map(|id| self.survey.members[id]) {
            if let Some(source) = member.source.id().filter(|&source| Some(source) != member.place()) {
                is_lent[source] = true;
            }
        }
        is_lent
    }

    fn drop_backups_of(&mut self, lenders: &Lenders) {
        let is_needed = self.is_lent_to(|id| self.verdicts.conditions[id] != Condition::Repaired);
        for (&id, _) in lenders.iter().zip(is_needed).filter(|&(_, is_needed)| !is_needed) {
            if let Some(id) = id.map(|id| id as Id) {
                let is_removed = |backup: &mut PathBuf| fs::remove_file(backup).is_ok();
                self.verdicts.notes.change(id, &self.path(id), |notes| _ = notes.backup.take_if(is_removed));
            }
        }
    }

    /// Where the member's source is by now.
    fn source_path(&self, id: Id, lenders: &Lenders) -> Option<PathBuf> {
        let source = self.survey.members[id].source.id()?;
        let path = self.survey.found_path(source);
        lenders[source].and_then(|member| self.verdicts.notes.get(member as Id, &path).backup).or(Some(path))
    }

    fn write_batch(&mut self, batch: &[Id], lenders: &Lenders, has_losses: bool) {
        self.ways.look_again();
        // A file that shows nothing of its own may be what is left of one that is beyond repair.
        let may_be_another = |id: Id| {
            let is_its_own = self.survey.members[id].finding != Finding::Moved
                && self.survey.trust_as_found(id).contains(&Trust::Sound);
            has_losses && !is_its_own
        };
        let build = |&id: &Id| {
            let source = self.source_path(id, lenders);
            let is_lender = self.survey.members[id].place().is_some_and(|place| lenders[place].is_some());
            let file = self
                .new_file(id, source.as_deref())?
                .with_backup(self.job.backup || is_lender || may_be_another(id));
            let faults = faults(self.survey, id, &self.mender.scan(id, source.as_deref(), Some(&file))?);
            Ok::<_, ProtectError>((file.among(batch.len())?, faults))
        };
        let (mut ids, mut files) = (Vec::new(), Vec::new());
        for (&id, built) in batch.iter().zip(batch.par_iter().with_max_len(16).map(build).collect::<Vec<_>>())
        {
            let Some((file, faults)) = self.unless_failed(built) else { continue };
            if faults.is_none() || self.output.is_some() {
                ids.push(id);
                files.push(file);
            }
            faults.into_iter().for_each(|untrusted| self.verdicts.refute(id, untrusted));
        }
        let sealed = seal_each(files);
        self.ways.look_again();
        let ready = |(id, sealed)| {
            let sealed = self.unless_failed(sealed)?;
            self.unless_failed(self.check_place(id)).map(|_| (id, sealed))
        };
        let (ids, files): (Vec<Id>, _) = ids.into_iter().zip(sealed).filter_map(ready).unzip();
        for (id, mut notes) in ids.into_iter().zip(self.unless_failed(commit(files, &[])).unwrap_or_default())
        {
            if self.lacks_set_id(id) && !notes.lost_attributes.iter().any(|lost| lost == SET_ID_BITS) {
                notes.lost_attributes.push(SET_ID_BITS.into());
            }
            self.record(id, notes);
        }
    }

    /// A damaged file keeps its owner and the like; and a mode that was set since, if there was no edit.
    fn new_file(&self, id: Id, source: Option<&Path>) -> Result<NewFile, ProtectError> {
        let (survey, path) = (self.survey, self.check_place(id)?);
        let (recorded, member) = (survey.index.tree[id], survey.members[id]);
        let attributes_at = |path: &Path| Attributes::at(path).map_err(cannot("read", path));
        let own = survey.file_in_place(id).filter(|_| member.finding != Finding::Moved);
        let attributes = if let Some(own) = own {
            let keeps_mode = survey.found[own].modified == recorded.modified && !self.job.attributes;
            let mode = if keeps_mode { survey.found[own].mode } else { recorded.mode };
            attributes_at(&survey.found_path(own))?.stamped(mode, recorded.modified)
        } else {
            let mut attributes = Attributes::new_in(folder_of(&path)).map_err(cannot("write", &path))?;
            if let (Finding::Moved, Source::Whole(_), Some(moved)) = (member.finding, member.source, source) {
                attributes = attributes.or_those_of(attributes_at(moved)?);
            }
            attributes.stamped(recorded.mode, recorded.modified)
        };
        let file = NewFile::at(&path, Some(attributes))?.with_len(recorded.len)?;
        let Some(own) = own.filter(|_| self.output.is_none()) else { return Ok(file) };
        // A set that knows the file's mode and time was made from this very file.
        let is_known = survey.found[own] == recorded;
        Ok(if is_known { file.as_repair().mended_from([&*self.job.path]) } else { file.as_repair() })
    }

    fn lacks_set_id(&self, id: Id) -> bool {
        let recorded = self.survey.index.tree[id].mode & stamp::SET_ID;
        let is_kept = |now: fs::Metadata| stamp::mode_of(&now) & recorded == recorded;
        recorded != 0 && !fs::symlink_metadata(self.path(id)).is_ok_and(is_kept)
    }
}
