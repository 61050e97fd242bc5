//! Decoding columns together, beyond half the distance.
//!
//! e bad shards keep the residual columns in a space of dimension e, and the syndrome sequences of
//! a basis share one locator. So the stripe is cut greedily: a stretch runs until its columns span
//! all r dimensions, and is then cut back to the last rank at which multi-sequence synthesis gave a
//! locator that is unique, has all its roots among the shards, and is unlikely to be chance.

use alloc::{boxed::Box, vec, vec::Vec};
use core::cmp::Ordering;
use core::ops::Range;

use super::ShardError;
use super::locate::{Fix, Locator, Run};
use crate::field::{Field, ratio};
use crate::solver::multi_sequence;

/// A locator is believed if random columns would fit some locator of its degree more rarely than this.
const MAX_CHANCE: f64 = 1.0 / 4096.0;
/// With this many checks to spare, a foreign column slips into a stretch once in 2^32.
const SAFE_CHECKS: usize = 4;
/// A stretch with this many more dirty columns than bad shards stands on its own.
const CONFIRMING_COLUMNS: usize = 16;

struct Stretch {
    columns: Range<usize>,
    positions: Vec<usize>,
    dirty_count: usize,
}

impl Locator<'_> {
    pub(super) fn jointly(&mut self) -> Result<Vec<Fix>, ShardError> {
        let (mut stretches, mut next) = (Vec::<Stretch>::new(), 0);
        while let Some(start) = self.residuals.next_dirty(next) {
            let mut stretch = self
                .stretch_from(start)
                .ok_or(ShardError::Unlocatable { offset: self.residuals.offset(start) })?;
            if let Some(earlier) = stretches.last_mut() {
                self.settle_border(earlier, &mut stretch)?;
            }
            next = stretch.columns.end;
            stretches.push(stretch);
        }
        let mut fixes = Vec::new();
        for Stretch { columns, positions, .. } in stretches {
            // Where every column decodes within its own radius, that answer stands.
            if let Ok(own) = self.each_alone(columns.clone()) {
                fixes.extend(own);
            } else {
                self.check_loose_ends(&columns, &positions)?;
                fixes.push(Fix::Stretch(Box::new(Run { columns, positions })));
            }
        }
        Ok(fixes)
    }

    fn stretch_from(&mut self, start: usize) -> Option<Stretch> {
        let (count, len) = (self.code.syndrome_count, self.residuals.len());
        let raisers = self.rank_raisers(start);
        let basis: Vec<Vec<u8>> = raisers.iter().map(|&column| self.syndromes(column).to_vec()).collect();
        let mut chosen: Option<Stretch> = None;
        let top = raisers.len().min(count - 1);
        for rank in (1..=top).rev() {
            let end = raisers.get(rank).copied().unwrap_or(len);
            let dirty_count = self.residuals.dirty_count(start..end);
            // If no column has fallen within the span yet, it is most likely still growing.
            if dirty_count == rank && rank != top && rank != 1 {
                continue;
            }
            // A stretch with few checks left yields to a safer one that is not much shorter.
            if chosen.as_ref().is_some_and(|risky| {
                8 * dirty_count < risky.dirty_count || dirty_count < rank + CONFIRMING_COLUMNS
            }) {
                break;
            }
            if let Some(positions) = self.shared_positions(&basis[..rank], dirty_count) {
                let is_final = end == len || positions.len() + SAFE_CHECKS <= count;
                chosen = Some(Stretch { columns: start..end, positions, dirty_count });
                if is_final {
                    break;
                }
            }
        }
        chosen
    }

    /// The columns, from `start` on, that each lie outside the span of those before.
    fn rank_raisers(&self, start: usize) -> Vec<usize> {
        let (field, count) = (&self.code.field, self.code.syndrome_count);
        let unit = |i: usize| Vec::from_iter((0..count).map(|j| u8::from(i == j)));
        let (mut checks, mut raisers, mut next) = (Vec::from_iter((0..count).map(unit)), vec![], Some(start));
        while let Some(column) = next {
            raisers.push(column);
            let residual: Vec<u8> = self.residuals.column(column).collect();
            let Some(at) = checks.iter().position(|row| field.dot(row, &residual) != 0) else { break };
            let pivot = checks.remove(at);
            let pivot_value = field.dot(&pivot, &residual);
            for row in &mut checks[at..] {
                let factor = ratio(field, &field.dot(row, &residual), &pivot_value);
                field.mul_add(row, &factor, &pivot);
            }
            next = if checks.is_empty() { None } else { self.first_violation(&checks, column + 1) };
        }
        raisers
    }

    /// The bad shards behind these syndrome sequences, if the evidence suffices.
    fn shared_positions(&mut self, basis: &[Vec<u8>], dirty_count: usize) -> Option<Vec<usize>> {
        let (code, count) = (&self.code, self.code.syndrome_count);
        let joint = multi_sequence::solve(&code.field, basis);
        let length = joint.register.length();
        if !joint.unique || length >= count {
            return None;
        }
        // Dependent errors repeat the same evidence, however many columns they fill.
        let equations =
            (count - length).saturating_mul(if basis.len() == length { dirty_count } else { basis.len() });
        let subsets = (0..length).fold(1.0, |subsets, i| subsets * (code.len() - i) as f64 / (i + 1) as f64);
        let chance = (0..equations.min(64)).fold(subsets, |chance, _| chance / 256.0);
        if length > self.radius() && chance > MAX_CHANCE {
            return None;
        }
        self.space.length = length;
        (0..=length)
            .for_each(|j| self.space.locator[j] = joint.register.connection().coefficient(&code.field, j));
        self.space.chien_search(code);
        (self.space.roots.len() == length).then(|| self.space.roots.clone())
    }

    /// The shards in which `column` has errors, if those in `positions` can explain it.
    fn support(&self, column: usize, positions: &[usize]) -> Option<Vec<usize>> {
        let residual: Vec<u8> = self.residuals.column(column).collect();
        let is_zero = |row: &[u8]| self.code.field.dot(row, &residual) == 0;
        let explained = self.checks(positions).iter().all(|row| is_zero(row));
        explained.then(|| {
            positions
                .iter()
                .copied()
                .filter(|&position| !is_zero(&self.value_row(position, positions)))
                .collect()
        })
    }

    /// The last columns of a stretch may fit it by chance and belong to the next. A clean gap on
    /// one side decides, or else the explanation that passed more checks.
    fn settle_border(&self, earlier: &mut Stretch, later: &mut Stretch) -> Result<(), ShardError> {
        if earlier.positions.len().max(later.positions.len()) <= self.radius() {
            return Ok(());
        }
        let is_contested = |&column: &usize| {
            self.support(column, &later.positions)
                .is_some_and(|rival| Some(rival) != self.support(column, &earlier.positions))
        };
        let contested: Vec<usize> = self
            .residuals
            .dirty_columns(earlier.columns.clone())
            .rev()
            .take_while(is_contested)
            .take(64)
            .collect();
        let (Some(&last), Some(&first)) = (contested.first(), contested.last()) else { return Ok(()) };
        let joins_earlier = first > earlier.columns.start
            && self.residuals.is_dirty(first - 1)
            && self.residuals.touches_next(first - 1);
        match joins_earlier
            .cmp(&self.residuals.touches_next(last))
            .then(later.positions.len().cmp(&earlier.positions.len()))
        {
            Ordering::Greater => {}
            Ordering::Less => (earlier.columns.end, later.columns.start) = (first, first),
            Ordering::Equal => return Err(ShardError::Ambiguous { offset: self.residuals.offset(first) }),
        }
        Ok(())
    }

    /// A column apart from the rest, at either end of a stretch, may be unrelated damage that fits by chance.
    fn check_loose_ends(&mut self, columns: &Range<usize>, positions: &[usize]) -> Result<(), ShardError> {
        let residuals = self.residuals;
        let mut dirty = residuals.dirty_columns(columns.clone());
        let first = dirty.next().filter(|&first| !residuals.touches_next(first));
        let last = dirty
            .next_back()
            .filter(|&last| !residuals.is_dirty(last - 1) || !residuals.touches_next(last - 1));
        for column in first.into_iter().chain(last) {
            if self
                .decode_alone(column)
                .is_some_and(|errata| errata.iter().any(|erratum| !positions.contains(&erratum.position)))
            {
                return Err(ShardError::Ambiguous { offset: residuals.offset(column) });
            }
        }
        Ok(())
    }
}
