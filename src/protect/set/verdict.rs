//! What can be brought back.

use std::collections::BTreeMap;
use std::ops::Range;
use std::{vec, vec::Vec};

use rayon::prelude::*;

use super::decode::{Decoding, Patches};
use super::mended::Mender;
use super::notes::Notes;
use super::survey::Survey;
use super::tree::{BASE, Id, Kind};
use super::{Finding, SetJob};
use crate::files::FileError;
use crate::files::stamp::restorable_mode;
use crate::protect::Condition;
use crate::protect::blocks::Scan;

pub struct Verdicts {
    /// For each member.
    pub conditions: Vec<Condition>,
    /// For the files that were put together, and lack their hash.
    pub untrusted: BTreeMap<Id, Vec<Range<u64>>>,
    pub notes: Notes,
}

impl Verdicts {
    /// By hash; without `patches`, by the parity alone. A blocked member cannot come back `in_place`.
    pub fn new(
        job: &SetJob,
        survey: &Survey,
        decoding: &Decoding,
        patches: Option<&Patches>,
        in_place: bool,
    ) -> Result<Self, FileError> {
        let by_survey = |id: Id| match survey.members[id] {
            member if member.is_blocked && in_place => Condition::Unrepairable,
            member if member.finding != Finding::Sound => Condition::Repairable,
            _ if job.attributes && (survey.has_other_mode(id) || survey.has_other_time(id)) => {
                Condition::Repairable
            }
            _ => Condition::Intact,
        };
        let conditions = (BASE..survey.members.len()).map(by_survey).collect();
        let mut this =
            Self { conditions, untrusted: BTreeMap::new(), notes: Notes::new(survey.members.len()) };
        let mut hopeful = Vec::new();
        for id in survey.files().filter(|&id| survey.needs_parity(id)) {
            let unmended = &decoding.is_unmended[survey.index.block_range(id)];
            match patches.map(|patches| Mender { survey, decoding, patches, meter: &job.meter }) {
                Some(mender) if !(0..unmended.len()).any(|block| mender.is_gone(id, block)) => {
                    hopeful.push((id, mender))
                }
                _ if unmended.contains(&true) => this.conditions[id] = Condition::Unrepairable,
                _ => {}
            }
        }
        job.meter.begin("confirming", hopeful.iter().map(|&(id, _)| survey.index.tree[id].len).sum());
        let confirm = |&(id, mender): &(Id, Mender<'_>)| {
            Ok(faults(survey, id, &mender.scan(id, survey.source_path(id).as_deref(), None)?)
                .map(|faults| (id, faults)))
        };
        let refuted: Result<Vec<_>, FileError> =
            hopeful.par_iter().map(confirm).filter_map(Result::transpose).collect();
        refuted?.into_iter().for_each(|(id, untrusted)| this.refute(id, untrusted));
        if in_place {
            this.give_up_hollow_folders(survey);
        }
        Ok(this)
    }

    pub fn refute(&mut self, id: Id, untrusted: Vec<Range<u64>>) {
        self.conditions[id] = Condition::Unrepairable;
        self.untrusted.insert(id, untrusted);
    }

    /// A missing folder is not made again if none of its contents can be, for it would be in the way of the real one.
    fn give_up_hollow_folders(&mut self, survey: &Survey) {
        let tree = &survey.index.tree;
        let (mut has_lost, mut has_saved) = (vec![false; tree.len()], vec![false; tree.len()]);
        for id in tree.ids().rev() {
            if tree[id].len > 0 {
                let is_lost = self.conditions[id] == Condition::Unrepairable;
                (has_lost[id], has_saved[id]) = (is_lost, !is_lost);
            }
            has_lost[tree.parent(id)] |= has_lost[id];
            has_saved[tree.parent(id)] |= has_saved[id];
        }
        let mut is_given_up = vec![false; tree.len()];
        for id in BASE..tree.len() {
            let is_missing =
                if id == BASE { survey.is_nothing_in_place() } else { survey.members[id].place().is_none() };
            is_given_up[id] = is_given_up[tree.parent(id)] || (is_missing && has_lost[id] && !has_saved[id]);
            if is_given_up[id] {
                self.conditions[id] = Condition::Unrepairable;
            }
        }
    }

    pub fn has(&self, condition: Condition) -> bool {
        self.conditions.contains(&condition)
    }
}

/// `None` if the member has its hash. If no checksum shows where the fault is, none of it can be trusted.
pub fn faults(survey: &Survey, id: Id, scan: &Scan) -> Option<Vec<Range<u64>>> {
    let (blocks, expected) = (survey.index.blocks(id), survey.index.checksums_of(id));
    let is_shown = scan.checksums != expected;
    (scan.hash != survey.index.hashes[id])
        .then(|| blocks.ranges_of(|block| !is_shown || scan.checksums[block] != expected[block]))
}

impl Survey {
    /// Of a file or folder in its place, as far as a repair would set it.
    pub fn has_other_mode(&self, id: Id) -> bool {
        let recorded = self.index.tree[id];
        let differs = |now: u16| match recorded.kind {
            Kind::File => restorable_mode(recorded.mode, now) != now,
            _ => recorded.mode != now,
        };
        let is_comparable = cfg!(unix) && id != BASE && recorded.kind != Kind::Link;
        is_comparable
            && self.facts_in_place(id).is_some_and(|now| now.kind == recorded.kind && differs(now.mode))
    }

    /// Of what is in its place. The time of a folder that only leads to members is no concern of the set's.
    pub fn has_other_time(&self, id: Id) -> bool {
        let recorded = self.index.tree[id];
        let is_comparable = id != BASE && (recorded.kind != Kind::Folder || recorded.is_whole);
        is_comparable && self.facts_in_place(id).is_some_and(|now| now.modified != recorded.modified)
    }
}
