//! What a repair found.

use alloc::vec::Vec;
use core::ops::{Add, Range};

/// Changed bytes closer than this are reported as one range.
pub(crate) const MERGE_GAP: u16 = 4096;

/// A shard that was present but wrong.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct CorruptShard {
    /// Its index.
    pub shard: usize,
    /// Ascending. Each starts and ends on a byte that was changed; changes under 4 KiB apart share one.
    pub ranges: Vec<Range<usize>>,
}

/// The account of a repaired stripe, every column of which is now a codeword.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ShardReport {
    pub(super) missing: Vec<usize>,
    pub(super) corrupt: Vec<CorruptShard>,
    pub(super) joint: bool,
    pub(super) margin: usize,
}

impl ShardReport {
    /// The shards that the caller named and that were rebuilt, ascending.
    pub fn missing(&self) -> &[usize] {
        &self.missing
    }

    /// The shards that were located and mended, ascending.
    pub fn corrupt(&self) -> &[CorruptShard] {
        &self.corrupt
    }

    /// Whether some columns lay beyond 2e + f ≤ m and were decoded together. If not, the answer
    /// is the guaranteed one.
    pub fn is_joint(&self) -> bool {
        self.joint
    }

    /// The checks left over in the worst column. A missing shard takes one, and so does a corrupt
    /// one that a stretch of columns agrees on; one located by a single column takes two.
    pub fn margin(&self) -> usize {
        self.margin
    }

    /// Whether any margin was left. If not, further damage could have gone unnoticed.
    pub fn is_verified(&self) -> bool {
        self.margin > 0
    }
}

/// Notes a change, which lies after all noted so far, or near the last.
pub(crate) fn extend_ranges<T>(ranges: &mut Vec<Range<T>>, changed: Range<T>)
where
    T: Copy + Ord + From<u16> + Add<Output = T>,
{
    match ranges.last_mut() {
        Some(last) if changed.start < last.end + MERGE_GAP.into() => {
            *last = last.start.min(changed.start)..last.end.max(changed.end);
        }
        _ => ranges.push(changed),
    }
}

/// From the first byte in which `old` and `new` differ to the last. They are of equal length.
pub(crate) fn changed_span(old: &[u8], new: &[u8]) -> Option<Range<usize>> {
    if old == new {
        return None;
    }
    let differences = || old.iter().zip(new).map(|(old, new)| old != new);
    Some(differences().position(|differs| differs)?..differences().rposition(|differs| differs)? + 1)
}
