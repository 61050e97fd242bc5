//! What was found of a set, and what was done.

use std::collections::BTreeSet;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::vec::Vec;

use super::code::Margin;
use super::decode::Decoding;
use super::survey::{Finding, Survey};
use super::volumes::Volumes;
use crate::files::place::backup_beside;
use crate::protect::report::merge;
use crate::protect::{Condition, FileNotes, FileReport};

/// The account of a verification or a repair.
#[derive(Clone, Debug, PartialEq, Eq)]
#[must_use = "damage beyond repair is a condition, not an error"]
pub struct Par2Report {
    pub(super) files: Vec<Par2File>,
    pub(super) volumes: Vec<Par2Volume>,
    other_sets: Vec<PathBuf>,
    slices: SliceCounts,
    margin: Margin,
    is_by_columns: bool,
    pub(super) has_wrong_hash: bool,
}

/// How many slices a set has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SliceCounts {
    /// Of data.
    pub data: usize,
    /// Those of which no sound copy was found.
    pub damaged: usize,
    /// Of recovery, with their MD5. par2 mends as many damaged ones.
    pub recovery: usize,
    /// Of recovery, without their MD5. They still serve in most columns.
    pub damaged_recovery: usize,
}

/// One of the files that a set guards.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Par2File {
    /// Where it belongs.
    pub path: PathBuf,
    /// Its ranges are whole slices, and if it is damaged its margin is the set's.
    pub report: FileReport,
    /// If not, the set has its hash, and no recovery data for it.
    pub is_protected: bool,
    /// Whether nothing had its name.
    pub was_missing: bool,
    /// The other files in which all or part of it was found.
    pub found_in: Vec<PathBuf>,
    /// Where it was written, if that is not its own place.
    pub output: Option<PathBuf>,
}

/// One of a set's `.par2` files. Links, and those under other names or shared with another set, are read and not listed.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Par2Volume {
    /// Where it is.
    pub path: PathBuf,
    /// A damaged one can be repaired once the files are.
    pub condition: Condition,
    /// If not, it is wiped, or is something else under a volume's name.
    pub has_packets: bool,
    /// Its read errors, and what replacing it involved.
    pub notes: FileNotes,
}

impl Par2Report {
    /// The verdict on the files and the volumes together.
    pub fn condition(&self) -> Condition {
        let volumes = self.volumes.iter().map(|volume| volume.condition);
        worst(volumes.chain([self.data_condition()]))
    }

    /// The verdict on the files alone, which is all that par2 gives.
    pub fn data_condition(&self) -> Condition {
        worst(self.files.iter().map(|file| file.report.condition))
    }

    /// By their paths.
    pub fn files(&self) -> &[Par2File] {
        &self.files
    }

    /// The `.par2` files.
    pub fn volumes(&self) -> &[Par2Volume] {
        &self.volumes
    }

    /// The extra `.par2` files that are of other sets, which were not examined.
    pub fn other_sets(&self) -> &[PathBuf] {
        &self.other_sets
    }

    /// As found.
    pub fn slices(&self) -> SliceCounts {
        self.slices
    }

    /// Whether whole slices of recovery were too few, so that errors had to be located inside the slices.
    pub fn is_beyond_whole_slices(&self) -> bool {
        self.is_by_columns
    }

    /// The share of the recovery slices that the worst column needs, from 0 to 1; 1 if it is beyond repair.
    pub fn margin_used(&self) -> f64 {
        self.margin.used as f64 / self.margin.of as f64
    }

    /// Whether a file has another MD5 than the set gives, though none of its slices fails.
    pub fn has_wrong_hash(&self) -> bool {
        self.has_wrong_hash
    }

    /// With the files in the order of the members, and nothing written yet.
    pub(super) fn new(survey: &Survey<'_>, volumes: &Volumes, decoding: &Decoding) -> Self {
        let checks = volumes.checks();
        let recovery = checks.iter().filter(|check| check.is_sound).count();
        let files =
            Vec::from_iter((0..survey.targets.len()).map(|member| Par2File::new(survey, member, decoding)));
        let own = volumes.files.iter().filter(|volume| volume.is_wholly_of(&volumes.set));
        let other_sets = volumes.foreign.clone();
        let volumes = own.map(|volume| Par2Volume {
            path: volume.file.path().into(),
            has_packets: volume.has_packets(),
            condition: if volume.is_damaged() { Condition::Repairable } else { Condition::Intact },
            notes: FileNotes { unreadable: volume.file.unreadable(), ..FileNotes::default() },
        });
        Self {
            files,
            volumes: volumes.collect(),
            other_sets,
            slices: SliceCounts {
                data: survey.findings.len(),
                damaged: survey.suspects().len(),
                recovery,
                damaged_recovery: checks.len() - recovery,
            },
            margin: decoding.margin,
            is_by_columns: decoding.is_by_columns,
            has_wrong_hash: survey.targets.iter().any(|target| target.is_contradicted),
        }
    }

    /// As the user gets it.
    pub(super) fn finish(mut self) -> Self {
        self.files.sort_by(|a, b| a.path.cmp(&b.path));
        if self.data_condition() == Condition::Unrepairable {
            let damaged = self.volumes.iter_mut().filter(|volume| volume.condition == Condition::Repairable);
            damaged.for_each(|volume| volume.condition = Condition::Unrepairable);
        }
        self
    }
}

fn worst(conditions: impl Iterator<Item = Condition>) -> Condition {
    let order = [Condition::Repaired, Condition::Repairable, Condition::Unrepairable];
    conditions
        .max_by_key(|condition| order.iter().position(|other| other == condition))
        .unwrap_or(Condition::Intact)
}

impl Par2File {
    fn new(survey: &Survey<'_>, index: usize, decoding: &Decoding) -> Self {
        let (member, target) = (&survey.set.members[index], &survey.targets[index]);
        let ranges = |is_wanted: &dyn Fn(usize) -> bool| {
            let slices = member
                .slices
                .clone()
                .filter(|&slice| is_wanted(slice))
                .map(|slice| &survey.set.slices[slice]);
            let mut ranges: Vec<Range<u64>> =
                slices.map(|slice| slice.offset..slice.offset + slice.len).collect();
            merge(&mut ranges);
            ranges
        };
        let file = target.input.map(|input| &survey.inputs[input]);
        let report = FileReport {
            condition: if target.is_intact { Condition::Intact } else { Condition::Repairable },
            expected_len: member.len,
            found_len: file.map_or(0, |file| file.len()),
            file_damaged: !target.is_intact,
            sidecar_damaged: false,
            damaged: ranges(&|slice| !survey.findings[slice].is_sound()),
            moved: ranges(&|slice| survey.findings[slice].is_sound() && !survey.is_at_home(slice)),
            untrusted: ranges(&|slice| decoding.failing.binary_search(&slice).is_ok()),
            parity: decoding.margin.of,
            parity_used: if target.is_intact { 0 } else { decoding.margin.used },
            joint: false,
            found_in: None,
            notes: match file {
                Some(file) => FileNotes { unreadable: file.unreadable(), ..FileNotes::default() },
                None => FileNotes { earlier_backup: backup_beside(&target.place), ..FileNotes::default() },
            },
            sidecar_notes: FileNotes::default(),
        };
        let spots = survey.findings[member.slices.clone()].iter().copied().filter_map(Finding::spot);
        let inputs =
            BTreeSet::from_iter(spots.map(|spot| spot.input).filter(|&input| Some(input) != target.input));
        let found_in = inputs.into_iter().map(|input| Path::to_path_buf(survey.path_of(input))).collect();
        let mut this = Self {
            path: target.place.clone(),
            report,
            is_protected: member.is_protected,
            was_missing: file.is_none(),
            found_in,
            output: None,
        };
        if target.is_contradicted || !(member.is_protected || target.is_intact) {
            this.distrust();
        } else if !this.report.untrusted.is_empty() {
            this.report.condition = Condition::Unrepairable;
        }
        this
    }

    /// It lacks its MD5, and nothing tells where it is wrong.
    pub(super) fn distrust(&mut self) {
        self.report.condition = Condition::Unrepairable;
        self.report.untrusted =
            Vec::from_iter(Some(0..self.report.expected_len).filter(|all| !all.is_empty()));
    }
}
