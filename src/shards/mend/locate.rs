//! From residuals to fixes, where each column has its own answer.
//!
//! Columns mostly share their bad shards. If those are within the radius together, then errors in them are
//! still each column's own answer, and whole runs can be tested against them at the speed of encoding.

use alloc::{boxed::Box, vec::Vec};
use core::ops::Range;

use super::column::{Decoder, Error};
use super::explanation::Explanation;
use super::fixes::{Fix, Run};
use super::residuals::{Residuals, pieces};
use crate::field::Element;
use crate::shards::ShardError;
use crate::shards::matrix::Solved;

/// A run has more dirty columns than this, which agree on its shards.
const MIN_AGREEING: usize = 8;

pub struct Locator<'a, W: Element> {
    pub solved: &'a Solved<W>,
    pub residuals: &'a Residuals<'a, W>,
    pub decoder: Decoder<'a, W>,
}

/// The latest columns that were decoded one by one, and whose bad shards are within the radius together.
#[derive(Default)]
struct Streak {
    first_column: usize,
    first_fix: usize,
    len: usize,
    /// Ascending.
    shards: Vec<usize>,
}

impl Streak {
    fn restart(&mut self, first_column: usize, first_fix: usize) {
        (self.first_column, self.first_fix, self.len) = (first_column, first_fix, 0);
        self.shards.clear();
    }

    fn has_room_for<W>(&self, errors: &[Error<W>], radius: usize) -> bool {
        let fresh = errors.iter().filter(|error| self.shards.binary_search(&error.shard).is_err());
        self.shards.len() + fresh.count() <= radius
    }

    fn add<W>(&mut self, errors: &[Error<W>]) {
        self.len += 1;
        for error in errors {
            if let Err(place) = self.shards.binary_search(&error.shard) {
                self.shards.insert(place, error.shard);
            }
        }
    }
}

impl<W: Element> Locator<'_, W> {
    /// The guaranteed answer for every column, or failing that the `joint` one.
    pub fn locate(&mut self, joint: bool) -> Result<Vec<Fix<W>>, ShardError> {
        self.each_alone(0..self.residuals.len())
            .or_else(|failure| if joint { self.jointly(failure) } else { Err(failure) })
    }

    pub fn each_alone(&mut self, columns: Range<usize>) -> Result<Vec<Fix<W>>, ShardError> {
        let (residuals, radius) = (self.residuals, self.decoder.radius());
        let (mut fixes, mut errors) = (Vec::new(), Vec::new());
        let (mut next, mut streak) =
            (columns.start, Streak { first_column: columns.start, ..Streak::default() });
        // The length at which a streak is tried as a run. It grows with each failure, to bound their cost.
        let mut patience = 0;
        while let Some(column) = residuals.first_dirty(next..columns.end) {
            if streak.len >= patience {
                if let Some(run) = self.extend(&streak, column..columns.end) {
                    fixes.truncate(streak.first_fix);
                    (next, patience) = (run.columns.end, 0);
                    fixes.push(Fix::Stretch(Box::new(run)));
                    streak.restart(next, fixes.len());
                    continue;
                }
                patience = 2 * streak.len + 1;
            }
            let decoded = self.decoder.decode(residuals, column..columns.end, &mut errors);
            decoded.ok_or_else(|| ShardError::Unlocatable { offset: residuals.offset(column, 0) })?;
            if !streak.has_room_for(&errors, radius) {
                streak.restart(column, fixes.len());
                patience = patience.min(2 * radius + MIN_AGREEING);
            }
            streak.add(&errors);
            let count = errors.len() as u16;
            let fix =
                |&Error { shard, value }| Fix::Symbol { column, shard: shard as u16, value, errors: count };
            fixes.extend(errors.iter().map(fix));
            next = column + 1;
        }
        Ok(fixes)
    }

    /// The streak and as many of the columns `ahead` as the same few shards explain, if that makes a run.
    fn extend(&mut self, streak: &Streak, ahead: Range<usize>) -> Option<Run> {
        let tile = pieces(ahead.clone(), Residuals::<W>::WIDTH).next()?;
        let residuals = self.residuals;
        let is_enough = |columns: Range<usize>| streak.len + residuals.dirty_count(columns) > MIN_AGREEING;
        if !is_enough(ahead.start..ahead.end.min(tile.end + Residuals::<W>::WIDTH)) {
            return None;
        }
        let shards = self.with_shards_of(&tile, &streak.shards).unwrap_or_else(|| streak.shards.clone());
        if shards.is_empty() {
            return None;
        }
        let test = Explanation::new(self.solved, &shards)?.test();
        let end = test.first_violation(self.residuals, ahead.clone()).unwrap_or(ahead.end);
        (end > ahead.start && is_enough(ahead.start..end))
            .then_some(Run { columns: streak.first_column..end, shards })
    }

    /// `known` and the bad shards of all the `columns`, if they are within the radius together.
    fn with_shards_of(&mut self, columns: &Range<usize>, known: &[usize]) -> Option<Vec<usize>> {
        let (radius, mut shards) = (self.decoder.radius(), known.to_vec());
        if known.len() == radius {
            return None;
        }
        for mixture in self.residuals.mixtures(columns) {
            shards.extend(self.decoder.bad_shards(&mixture)?);
        }
        shards.sort();
        shards.dedup();
        (shards.len() <= radius).then_some(shards)
    }
}
