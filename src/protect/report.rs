//! What was found, and what was done.

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::vec::Vec;

use super::{Condition, FileNotes};

/// Damage closer together than this is reported as one range.
const MERGE_GAP: u64 = 4096;

/// The account of a verification or a repair. Ranges are ascending offsets in the file as it was
/// protected, and damage under 4 KiB apart shares one.
#[derive(Clone, Debug, PartialEq, Eq)]
#[must_use = "damage beyond repair is a condition, not an error"]
pub struct FileReport {
    pub(super) condition: Condition,
    pub(super) expected_len: u64,
    pub(super) found_len: u64,
    pub(super) file_damaged: bool,
    pub(super) sidecar_damaged: bool,
    pub(super) damaged: Vec<Range<u64>>,
    pub(super) moved: Vec<Range<u64>>,
    pub(super) untrusted: Vec<Range<u64>>,
    pub(super) parity: usize,
    pub(super) parity_used: usize,
    pub(super) joint: bool,
    pub(super) found_in: Option<PathBuf>,
    pub(super) notes: FileNotes,
    pub(super) sidecar_notes: FileNotes,
}

impl FileReport {
    /// The verdict.
    pub fn condition(&self) -> Condition {
        self.condition
    }

    /// The file's length when it was protected.
    pub fn expected_len(&self) -> u64 {
        self.expected_len
    }

    /// The file's length as found.
    pub fn found_len(&self) -> u64 {
        self.found_len
    }

    /// Whether the file, as found, differed from the one protected.
    pub fn is_file_damaged(&self) -> bool {
        self.file_damaged
    }

    /// Whether the sidecar was found damaged.
    pub fn is_sidecar_damaged(&self) -> bool {
        self.sidecar_damaged
    }

    /// What was wrong, absent or unreadable.
    pub fn damaged(&self) -> &[Range<u64>] {
        &self.damaged
    }

    /// What was found at another offset, after bytes were inserted or deleted.
    pub fn moved(&self) -> &[Range<u64>] {
        &self.moved
    }

    /// What could not be mended. The rest of a salvaged copy has its checksums, but no hash vouches for it.
    pub fn untrusted(&self) -> &[Range<u64>] {
        &self.untrusted
    }

    /// The share of its parity that the worst-hit codeword needs, from 0 to 1; 1 if it is beyond repair.
    pub fn margin_used(&self) -> f64 {
        self.parity_used as f64 / self.parity as f64
    }

    /// Whether any columns were decoded jointly, beyond half the distance.
    pub fn is_joint(&self) -> bool {
        self.joint
    }

    /// If the file of a [`Job`](crate::protect::Job) was missing: one in the same folder that has its hash.
    pub fn found_in(&self) -> Option<&Path> {
        self.found_in.as_deref()
    }

    /// Where the replaced file was kept.
    pub fn backup(&self) -> Option<&Path> {
        self.notes.backup.as_deref()
    }

    /// The file's read errors, and what replacing it involved.
    pub fn notes(&self) -> &FileNotes {
        &self.notes
    }

    /// Likewise for the sidecar of a [`Job`](crate::protect::Job).
    pub fn sidecar_notes(&self) -> &FileNotes {
        &self.sidecar_notes
    }
}

/// The account of a protected file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Protection {
    /// In bytes.
    pub file_len: u64,
    /// In bytes.
    pub sidecar_len: u64,
    /// False if the very same sidecar was already there.
    pub written: bool,
    /// Whether the replaced sidecar is kept as a backup, since the file is empty now, or has other contents and no
    /// later time.
    pub kept_old: bool,
}

/// Sorts `ranges`, and joins those that are close.
pub(super) fn merge(ranges: &mut Vec<Range<u64>>) {
    merge_closer_than(MERGE_GAP, ranges);
}

/// Sorts `ranges`, and joins those that touch or overlap.
pub(super) fn unite(ranges: &mut Vec<Range<u64>>) {
    merge_closer_than(1, ranges);
}

fn merge_closer_than(gap: u64, ranges: &mut Vec<Range<u64>>) {
    ranges.retain(|range| !range.is_empty());
    ranges.sort_unstable_by_key(|range| range.start);
    ranges.dedup_by(|next, last| {
        let is_close = next.start.saturating_sub(last.end) < gap;
        if is_close {
            last.end = last.end.max(next.end);
        }
        is_close
    });
}
