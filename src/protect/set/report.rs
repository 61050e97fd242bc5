//! What was found of a set, and what was done.

use std::fmt;
use std::path::{Path, PathBuf};
use std::vec::Vec;

use super::decode::Decoding;
use super::survey::{Survey, Trust};
use super::tree::{Id, Kind};
use super::verdict::Verdicts;
use crate::protect::{Condition, FileNotes, FileReport};

/// What has become of a file, a folder or a link.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Finding {
    /// It is in its place, with its hash or its target.
    Sound,
    /// What is in its place differs.
    Damaged,
    /// It is not in its place.
    Missing,
    /// It is under another name.
    Moved,
    /// The set does not have it.
    New,
}

/// The account of one file, folder or link.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Entry {
    /// From the base folder, as that was given.
    pub path: PathBuf,
    /// As it was protected; if it is new, as it is.
    pub kind: Kind,
    /// As it was found, before any repair.
    pub finding: Finding,
    /// Where its bytes are, if that is elsewhere: under its new name, or in a file that is alike.
    pub found_in: Option<PathBuf>,
    /// Both the contents and the time of what is in its place have changed.
    pub is_likely_edit: bool,
    /// Something that a repair will not replace has its name, or that of a folder on the way to it.
    pub is_blocked: bool,
    /// What is in its place has another mode.
    pub has_other_mode: bool,
    /// What is in its place has another modification time.
    pub has_other_time: bool,
    /// Its condition, lengths and notes. Damage is given in blocks of 4 KiB. `None` if it is new.
    pub report: Option<FileReport>,
}

/// The account of a verification or a repair.
#[must_use = "damage beyond repair is a condition, not an error"]
pub struct SetReport {
    pub(super) survey: Survey,
    pub(super) decoding: Decoding,
    pub(super) verdicts: Verdicts,
    pub(super) set_condition: Condition,
    pub(super) set_notes: FileNotes,
}

impl fmt::Debug for SetReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("SetReport").field("condition", &self.condition()).finish_non_exhaustive()
    }
}

const WORST_FIRST: [Condition; 3] = [Condition::Unrepairable, Condition::Repairable, Condition::Repaired];

impl SetReport {
    /// The worst among the files and the set file.
    pub fn condition(&self) -> Condition {
        let is_found =
            |&condition: &Condition| self.set_condition == condition || self.verdicts.has(condition);
        WORST_FIRST.into_iter().find(is_found).unwrap_or(Condition::Intact)
    }

    /// The worst among the files.
    pub fn data_condition(&self) -> Condition {
        WORST_FIRST.into_iter().find(|&condition| self.verdicts.has(condition)).unwrap_or(Condition::Intact)
    }

    /// That of the set file itself, which can be healed only if all its files can.
    pub fn set_condition(&self) -> Condition {
        self.set_condition
    }

    /// The set file's read errors, and what replacing it involved.
    pub fn set_notes(&self) -> &FileNotes {
        &self.set_notes
    }

    /// The share of its parity that the worst-hit codeword needs to mend the files, from 0 to 1; 1 if it cannot.
    pub fn margin_used(&self) -> f64 {
        self.decoding.parity_used as f64 / self.parity() as f64
    }

    fn parity(&self) -> usize {
        self.survey.index.geometry.parity.max(1)
    }

    /// All that the set has, in the order of their paths, and then what is new. They are made as they are asked for.
    pub fn entries(&self) -> impl Iterator<Item = Entry> {
        let Survey { index, found, is_claimed, .. } = &self.survey;
        let new = found.ids().filter(|&id| !is_claimed[id] && found[found.parent(id)].is_whole);
        let new = new.filter(|&id| found[id].kind != Kind::Special && !self.survey.is_leftover(id));
        index.tree.ids().map(|id| self.member(id)).chain(new.map(|id| self.stranger(id)))
    }

    fn member(&self, id: Id) -> Entry {
        let (survey, member) = (&self.survey, self.survey.members[id]);
        let elsewhere = member.source.id().filter(|&source| Some(source) != member.place());
        let path = survey.index.tree.path(&survey.base, id);
        Entry {
            kind: survey.index.tree[id].kind,
            finding: member.finding,
            found_in: elsewhere.map(|source| survey.found_path(source)),
            is_likely_edit: member.finding == Finding::Damaged && survey.has_other_time(id),
            is_blocked: member.is_blocked,
            has_other_mode: survey.has_other_mode(id),
            has_other_time: survey.has_other_time(id),
            report: Some(self.file_report(id, &path)),
            path,
        }
    }

    fn file_report(&self, id: Id, path: &Path) -> FileReport {
        let (survey, member) = (&self.survey, self.survey.members[id]);
        let (blocks, condition) = (survey.index.blocks(id), self.verdicts.conditions[id]);
        let (trust, unmended) =
            (survey.trust_as_found(id), &self.decoding.is_unmended[survey.index.block_range(id)]);
        let is_moved = member.finding == Finding::Moved;
        let shift = |block: usize| survey.shifts.get(&id).map_or(0, |shifts| shifts[block]);
        FileReport {
            condition,
            expected_len: blocks.file_len,
            found_len: if is_moved { member.source.id() } else { member.place() }
                .map_or(0, |own| survey.found[own].len),
            file_damaged: member.finding != Finding::Sound,
            sidecar_damaged: false,
            damaged: blocks
                .ranges_of(|block| trust[block] != Trust::Sound && (!is_moved || survey.needs_parity(id))),
            moved: blocks.ranges_of(|block| trust[block] == Trust::Sound && shift(block) != 0),
            untrusted: match self.verdicts.untrusted.get(&id) {
                Some(ranges) => ranges.clone(),
                None => blocks.ranges_of(|block| condition == Condition::Unrepairable && unmended[block]),
            },
            parity: self.parity(),
            parity_used: if survey.needs_parity(id) { self.decoding.parity_used } else { 0 },
            joint: false,
            found_in: None,
            notes: self.verdicts.notes.get(id, path),
            sidecar_notes: FileNotes::default(),
        }
    }

    fn stranger(&self, found: Id) -> Entry {
        Entry {
            path: self.survey.found_path(found),
            kind: self.survey.found[found].kind,
            finding: Finding::New,
            found_in: None,
            is_likely_edit: false,
            is_blocked: false,
            has_other_mode: false,
            has_other_time: false,
            report: None,
        }
    }
}

/// Something that an old set has, and its successor has not.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Change {
    /// From the base folder, as that was given.
    pub path: PathBuf,
    /// What is no longer named counts as missing.
    pub finding: Finding,
    /// Both its contents and its time have changed.
    pub is_likely_edit: bool,
    /// It looks like rot or loss: it is gone or cut short, or has other contents with its old time or length.
    pub may_be_damage: bool,
}

/// The account of a new set.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SetProtection {
    /// How many it has.
    pub files: usize,
    /// Likewise.
    pub folders: usize,
    /// Likewise.
    pub links: usize,
    /// Of all the files, in bytes.
    pub data_len: u64,
    /// In bytes.
    pub set_len: u64,
    /// Devices, sockets and named pipes, and a `lost+found` that is closed to us.
    pub skipped: Vec<PathBuf>,
    /// How many of keyeq's own backups and unfinished files were left out.
    pub leftovers: usize,
    /// What the replaced set had; empty except under force.
    pub changes: Vec<Change>,
    /// What replacing the set file involved.
    pub notes: FileNotes,
}
