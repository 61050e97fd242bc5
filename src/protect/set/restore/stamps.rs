//! The modes and times of what is not written anew.

use super::Restoration;
use crate::files::stamp;
use crate::protect::set::Finding;
use crate::protect::set::tree::Id;
use crate::protect::{Condition, ProtectError};

impl Restoration<'_> {
    pub(super) fn stamp(&mut self, id: Id) -> Result<(), ProtectError> {
        let (recorded, condition) = (self.survey.index.tree[id], self.verdicts.conditions[id]);
        let was_there = self.output.is_none() && self.survey.members[id].finding == Finding::Sound;
        let has_other_attributes = was_there && condition == Condition::Repairable;
        let mode = if has_other_attributes || (self.is_touched[id] && !was_there) {
            Some(recorded.mode)
        } else if self.is_touched[id] {
            None
        } else {
            return Ok(());
        };
        let path = self.path(id);
        let lost = stamp::apply(&path, mode, recorded.modified)?;
        if has_other_attributes {
            self.verdicts.conditions[id] =
                if lost.is_empty() { Condition::Repaired } else { Condition::Unrepairable };
        }
        self.verdicts.notes.change(id, &path, |notes| notes.lost_attributes = lost);
        Ok(())
    }
}
