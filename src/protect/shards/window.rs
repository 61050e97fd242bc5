//! Reading and mending one window of shard files.

use std::collections::BTreeSet;
use std::ops::Range;
use std::{format, string::String, string::ToString, vec, vec::Vec};

use super::stripe::Stripe;
use crate::files::FileError;
use crate::shards::{MERGE_GAP, ShardError, changed_span};

/// A window's edge can cut off too few damaged columns to decode jointly. Moving it cures that.
const OVERLAPS: [u64; 3] = [0, 509, 2039];

/// The same columns of every shard, as mended.
pub struct Window {
    pub shards: Vec<Vec<u8>>,
    pub missing: Vec<usize>,
    pub wrong: Vec<(usize, Range<u64>)>,
    pub changed_bytes: u64,
    pub joint: bool,
    pub margin: usize,
}

/// Why a window was not mended.
pub enum Halt {
    Damage { column: u64, reason: String },
    File(FileError),
}

impl Stripe {
    pub fn window(&self, range: Range<u64>) -> Result<Window, Halt> {
        let mut first_failure = None;
        for overlap in OVERLAPS.into_iter().filter(|&overlap| overlap == 0 || range != (0..self.shard_len)) {
            match self.overlapping_window(range.clone(), overlap.next_multiple_of(self.code.unit() as u64)) {
                Err(failure @ Halt::Damage { .. }) => _ = first_failure.get_or_insert(failure),
                outcome => return outcome,
            }
        }
        Err(first_failure.expect("there are overlaps"))
    }

    fn overlapping_window(&self, kept: Range<u64>, overlap: u64) -> Result<Window, Halt> {
        let start = kept.start.saturating_sub(overlap);
        let len = (self.shard_len.min(kept.end + overlap) - start) as usize;
        let mut shards = vec![vec![0; len]; self.found.len()];
        let read =
            |(shard, buffer): (usize, &mut Vec<u8>)| self.read(shard, buffer, start).map_err(Halt::File);
        let mut holes: Vec<_> = shards.iter_mut().enumerate().map(read).collect::<Result<_, _>>()?;
        let unit = self.code.unit();
        for hole in holes.iter_mut().flatten() {
            *hole = hole.start / unit * unit..hole.end.next_multiple_of(unit).min(len);
        }
        let missing = (0..holes.len()).filter(|&shard| !holes[shard].is_empty()).collect();
        let mut window =
            Window { shards, missing, wrong: Vec::new(), changed_bytes: 0, joint: false, margin: usize::MAX };

        let edges = holes.iter().flatten().flat_map(|hole| [hole.start, hole.end]);
        let cuts = Vec::from_iter(BTreeSet::from_iter(edges.chain([0, len])));
        for cut in cuts.windows(2) {
            let is_absent = |shard: &usize| holes[*shard].iter().any(|hole| hole.contains(&cut[0]));
            let (absent, offset) =
                (Vec::from_iter((0..holes.len()).filter(is_absent)), start + cut[0] as u64);
            self.mend_columns(&mut window, cut[0]..cut[1], &absent, offset)
                .map_err(|error| describe(&error, offset))?;
        }
        for shard in &mut window.shards {
            shard.truncate((kept.end - start) as usize);
            shard.drain(..(kept.start - start) as usize);
        }
        if self.known_bad.is_none() {
            window.changed_bytes = self.count_changes(&window, kept).map_err(Halt::File)?;
        }
        Ok(window)
    }

    /// Reading the wrong parts again costs less than keeping a copy of every window.
    fn count_changes(&self, window: &Window, columns: Range<u64>) -> Result<u64, FileError> {
        let (mut count, mut old) = (0, Vec::new());
        for (shard, range) in &window.wrong {
            let [start, end] =
                [range.start, range.end].map(|offset| offset.clamp(columns.start, columns.end));
            old.resize((end - start) as usize, 0);
            self.read(*shard, &mut old, start)?;
            let new = &window.shards[*shard][(start - columns.start) as usize..];
            count += old.iter().zip(new).filter(|(old, new)| old != new).count() as u64;
        }
        Ok(count)
    }

    fn mend_columns(
        &self,
        window: &mut Window,
        columns: Range<usize>,
        absent: &[usize],
        offset: u64,
    ) -> Result<(), ShardError> {
        let mut shards: Vec<&mut [u8]> =
            window.shards.iter_mut().map(|shard| &mut shard[columns.clone()]).collect();
        let placed = |range: &Range<usize>| offset + range.start as u64..offset + range.end as u64;
        if let Some(bad) = &self.known_bad {
            let present = bad.iter().filter(|shard| absent.binary_search(shard).is_err());
            let before: Vec<_> = present.map(|&shard| (shard, shards[shard].to_vec())).collect();
            self.code.reconstruct(&mut shards, &[bad, absent].concat())?;
            window.margin = window.margin.min(self.code.parity_count() - before.len() - absent.len());
            for (shard, old) in before {
                const PIECE: usize = MERGE_GAP as usize;
                for (piece, (old, new)) in old.chunks(PIECE).zip(shards[shard].chunks(PIECE)).enumerate() {
                    if let Some(span) = changed_span(old, new) {
                        window
                            .wrong
                            .push((shard, placed(&(PIECE * piece + span.start..PIECE * piece + span.end))));
                    }
                }
            }
            return Ok(());
        }
        let report = self.code.repair(&mut shards, absent)?;
        for corrupt in report.corrupt() {
            window.wrong.extend(corrupt.ranges.iter().map(|range| (corrupt.shard, placed(range))));
        }
        (window.joint, window.margin) =
            (window.joint || report.is_joint(), window.margin.min(report.margin()));
        Ok(())
    }
}

/// The library counts from the start of the window, and the user from that of the shard.
fn describe(error: &ShardError, start: u64) -> Halt {
    let moved = |offset: usize| usize::try_from(start + offset as u64).unwrap_or(usize::MAX);
    let (offset, reason) = match *error {
        ShardError::Unlocatable { offset } => {
            (offset, ShardError::Unlocatable { offset: moved(offset) }.to_string())
        }
        ShardError::Ambiguous { offset } => {
            (offset, ShardError::Ambiguous { offset: moved(offset) }.to_string())
        }
        ShardError::OddLength { .. } => {
            (0, "the shards' length is odd, and this matrix's symbols take two bytes".into())
        }
        _ => (0, format!("at byte {start}, {error}")),
    };
    Halt::Damage { column: start + offset as u64, reason }
}
