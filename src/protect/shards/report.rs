//! What was found in a set of shard files, and what was done.

use std::ops::Range;
use std::path::PathBuf;
use std::{string::String, vec::Vec};

use crate::protect::{Condition, FileNotes};
use crate::shards::ShardFormat;

/// One shard, as it was found.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ShardFile {
    /// Where it is, or should be.
    pub path: PathBuf,
    /// Whether there was any file at the path.
    pub is_present: bool,
    /// Whether any of it was absent or unreadable.
    pub is_missing: bool,
    /// Whether any of it was there, and wrong. Beyond repair, only a manifest can tell.
    pub is_corrupt: bool,
    /// Where it was wrong, ascending; changes under 4 KiB apart share a range. Empty beyond repair.
    pub ranges: Vec<Range<u64>>,
    /// Its read errors, and what replacing it involved.
    pub notes: FileNotes,
}

/// The account of a check, a repair or a join.
#[derive(Clone, Debug, PartialEq, Eq)]
#[must_use = "damage beyond repair is a condition, not an error"]
pub struct SetReport {
    pub(super) condition: Condition,
    pub(super) shards: Vec<ShardFile>,
    pub(super) damaged_manifests: Vec<PathBuf>,
    pub(super) has_manifest: bool,
    pub(super) formats: Vec<ShardFormat>,
    pub(super) margin: usize,
    pub(super) joint: bool,
    pub(super) is_all_zeros: bool,
    pub(super) failure: Option<String>,
    pub(super) output_notes: FileNotes,
}

impl SetReport {
    /// The verdict.
    pub fn condition(&self) -> Condition {
        self.condition
    }

    /// Every shard, in order.
    pub fn shards(&self) -> &[ShardFile] {
        &self.shards
    }

    /// The format that the shards were taken to be in. `None` for a code of your own, or if none was recognized.
    pub fn format(&self) -> Option<ShardFormat> {
        self.formats.first().copied()
    }

    /// The formats that fit as well as the one that was recognized.
    pub fn tied_formats(&self) -> &[ShardFormat] {
        self.formats.get(1..).unwrap_or_default()
    }

    /// The copies of the manifest that were lost, damaged or not this set's.
    pub fn damaged_manifests(&self) -> &[PathBuf] {
        &self.damaged_manifests
    }

    /// The checks left over in the worst column; `None` beyond repair.
    pub fn margin(&self) -> Option<usize> {
        self.failure.is_none().then_some(self.margin)
    }

    /// Whether a manifest's hashes, or at least a spare check, confirm the answer. A repair under a format
    /// that others tie with is not confirmed.
    pub fn is_verified(&self) -> bool {
        let is_guess = self.condition != Condition::Intact && !self.tied_formats().is_empty();
        !is_guess && self.margin().is_some_and(|margin| self.has_manifest || margin > 0)
    }

    /// Whether any columns were decoded jointly, beyond half the distance.
    pub fn is_joint(&self) -> bool {
        self.joint
    }

    /// Whether corrupt bare shards mend to nothing but zeros. Wiped shards of sparse data look just the same.
    pub fn mends_to_zeros(&self) -> bool {
        self.is_all_zeros && !self.has_manifest && self.shards.iter().any(|shard| shard.is_corrupt)
    }

    /// After a join, what writing its output involved.
    pub fn output_notes(&self) -> &FileNotes {
        &self.output_notes
    }

    /// Why the set is beyond repair, for people to read.
    pub fn reason(&self) -> Option<&str> {
        self.failure.as_deref()
    }
}
