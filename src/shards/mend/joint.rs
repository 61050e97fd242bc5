//! Decoding columns together, beyond half the distance.
//!
//! e bad shards keep the residual columns in a space of dimension e. If their errors are independent, the
//! columns fill it, and the bad shards are those whose check columns lie in it (Metzner and Kapturowski).
//! If not, the syndrome sequences of a basis still share one locator, which multi-sequence synthesis finds.
//!
//! So the stripe is cut greedily: a stretch runs until its columns span all r dimensions, and is then cut
//! back to the last rank that gives a set of shards which is unique, and unlikely to be chance.

use alloc::{boxed::Box, vec::Vec};
use core::cmp::Ordering;
use core::ops::Range;

use super::column::{Decoder, check_column};
use super::explanation::{Explanation, Prediction};
use super::fixes::{Fix, Run};
use super::locate::Locator;
use crate::field::{Element, Field, FiniteField};
use crate::kernel::Layout;
use crate::shards::ShardError;
use crate::shards::matrix::{Echelon, Interpolation, all_but};

/// Elimination takes r³ steps, so more checks than this are not decoded jointly.
const MAX_CHECKS: usize = 1024;
/// The steps of elimination that may go into trying the ranks of one stretch. With 256 checks, that is all of them.
const MAX_TRIAL_WORK: u64 = 1 << 32;
/// Multi-sequence synthesis is quadratic in its terms. It gets this many for a stretch that reaches the last column,
/// and fewer for the many trials short of it.
const MAX_TERMS: usize = 1 << 16;
const MAX_TRIAL_TERMS: usize = 1 << 12;
/// A locator is believed if random columns would fit some locator of its degree more rarely than this.
const MAX_CHANCE: f64 = 1.0 / 4096.0;
/// With this many checks to spare, a foreign column slips into a stretch once in 2^32.
const SAFE_CHECKS: usize = 4;
/// A stretch with this many more dirty columns than bad shards stands on its own.
const CONFIRMING_COLUMNS: usize = 16;

struct Stretch {
    columns: Range<usize>,
    shards: Vec<usize>,
    dirty_count: usize,
}

impl<W: Element> Locator<'_, W> {
    /// `failure` is that of the columns taken alone.
    pub fn jointly(&mut self, failure: ShardError) -> Result<Vec<Fix<W>>, ShardError> {
        if self.solved.checked.len() > MAX_CHECKS {
            return Err(failure);
        }
        let (mut stretches, mut next) = (Vec::<Stretch>::new(), 0);
        while let Some(start) = self.residuals.first_dirty(next..self.residuals.len()) {
            let mut stretch = self
                .stretch_from(start)
                .ok_or(ShardError::Unlocatable { offset: self.residuals.offset(start, 0) })?;
            if let Some(earlier) = stretches.last_mut() {
                self.settle_border(earlier, &mut stretch)?;
            }
            next = stretch.columns.end;
            stretches.push(stretch);
        }
        let mut fixes = Vec::new();
        for Stretch { columns, shards, .. } in stretches {
            // Where every column decodes within its own radius, that answer stands.
            if let Ok(own) = self.each_alone(columns.clone()) {
                fixes.extend(own);
            } else {
                self.check_loose_ends(&columns, &shards)?;
                fixes.push(Fix::Stretch(Box::new(Run { columns, shards })));
            }
        }
        Ok(fixes)
    }

    fn stretch_from(&mut self, start: usize) -> Option<Stretch> {
        let (checks, len) = (self.solved.checked.len(), self.residuals.len());
        let raisers = self.rank_raisers(start);
        let basis =
            Vec::from_iter(raisers.iter().map(|&column| Vec::from_iter(self.residuals.column(column))));
        let (mut chosen, top) = (None::<Stretch>, raisers.len().min(checks - 1));
        let mut trials = 0..MAX_TRIAL_WORK / (checks as u64).pow(3);
        for rank in (1..=top).rev() {
            let end = raisers.get(rank).copied().unwrap_or(len);
            let dirty_count = self.residuals.dirty_count(start..end);
            // If no column has fallen within the span yet, it is most likely still growing.
            if rank != top && rank != 1 && (dirty_count == rank || trials.next().is_none()) {
                continue;
            }
            // A stretch with few checks left yields to a safer one that is not much shorter.
            if chosen.as_ref().is_some_and(|risky| {
                8 * dirty_count < risky.dirty_count || dirty_count < rank + CONFIRMING_COLUMNS
            }) {
                break;
            }
            let shards =
                self.by_rank(&basis[..rank]).or_else(|| self.by_synthesis(&basis[..rank], start..end));
            if let Some(shards) = shards.filter(|shards| self.is_believed(shards.len(), rank, dirty_count)) {
                let is_final = end == len || shards.len() + SAFE_CHECKS <= checks;
                chosen = Some(Stretch { columns: start..end, shards, dirty_count });
                if is_final {
                    break;
                }
            }
        }
        chosen
    }

    /// The columns, from `start` on, that each lie outside the span of those before.
    fn rank_raisers(&self, start: usize) -> Vec<usize> {
        let (residuals, alphabet) = (self.residuals, &self.solved.matrix.alphabet);
        let mut span = Echelon::of(&alphabet.field, self.solved.checked.len(), []);
        let (mut raisers, mut next) = (Vec::new(), Some(start));
        while let Some(column) = next.filter(|_| !span.free.is_empty()) {
            let rest = column + 1..residuals.len();
            if span.insert(residuals.column(column).collect()) {
                raisers.push(column);
                next = residuals.first_dirty(rest);
                continue;
            }
            // Within the span, the rows at the pivots give all the others.
            let (counts, entry) =
                ([span.free.len(), span.rows.len()], |to: usize, from: usize| span.rows[from][span.free[to]]);
            let membership = Prediction {
                source_rows: span.pivots.clone(),
                target_rows: span.free.iter().copied().map(Some).collect(),
                interpolation: Interpolation::by_entries(alphabet, Layout::Plain, counts, entry),
            };
            next = membership.first_violation(residuals, rest);
        }
        raisers
    }

    /// The shards whose check columns lie in the span of `basis`, if they are a basis of it too.
    fn by_rank(&self, basis: &[Vec<W>]) -> Option<Vec<usize>> {
        let solved = self.solved;
        let span = Echelon::of(&solved.matrix.alphabet.field, solved.checked.len(), basis.iter().cloned());
        let mut shards = all_but(solved.matrix.shard_count, &solved.missing);
        shards.retain(|&shard| span.contains(check_column(solved, shard)));
        (shards.len() == basis.len() && Explanation::new(solved, &shards).is_some()).then_some(shards)
    }

    /// The bad shards of `columns`, from the locator that their `basis` shares.
    fn by_synthesis(&mut self, basis: &[Vec<W>], columns: Range<usize>) -> Option<Vec<usize>> {
        let Decoder::KeyEquation(pipeline) = &mut self.decoder else { return None };
        let (field, checks, rank) =
            (&self.solved.matrix.alphabet.field, self.solved.checked.len(), basis.len());
        // It finds e shards only if rank · (r − e) ≥ e, and rank has dealt with e = rank.
        if rank * (checks - rank - 1) <= rank {
            return None;
        }
        let used =
            rank.min(if columns.end == self.residuals.len() { MAX_TERMS } else { MAX_TRIAL_TERMS } / checks);
        // The others are mixed into those used, so that every bad shard shows.
        let mut sequences = basis[..used].to_vec();
        for (index, other) in basis.iter().enumerate().skip(used) {
            field.mul_add(&mut sequences[index % used], &field.alpha_pow(index), other);
        }
        let shards = pipeline.shared_bad_shards(&sequences)?;
        if used < rank
            && Explanation::new(self.solved, &shards)?
                .test()
                .first_violation(self.residuals, columns)
                .is_some()
        {
            return None;
        }
        Some(shards)
    }

    /// Whether the evidence suffices for so many bad shards.
    fn is_believed(&self, bad: usize, rank: usize, dirty_count: usize) -> bool {
        let (checks, present) =
            (self.solved.checked.len(), self.solved.base.len() + self.solved.checked.len());
        let field_size = self.solved.matrix.alphabet.field.size() as f64;
        // Dependent errors repeat the same evidence, however many columns they fill.
        let equations = (checks - bad).saturating_mul(if rank == bad { dirty_count } else { rank });
        // The sets of that size, over the ways for the equations to come out. Taken in turn, so as not to overflow.
        let chance = (0..bad + 2).fold(1.0, |chance, i| {
            let sets = if i < bad { (present - i) as f64 / (i + 1) as f64 } else { 1.0 };
            chance * sets / if i < equations { field_size } else { 1.0 }
        });
        bad <= self.decoder.radius() || chance <= MAX_CHANCE
    }

    /// For any column, the ones among `shards` in which it has errors, if they can explain it.
    fn support(&self, shards: &[usize]) -> impl Fn(usize) -> Option<Vec<usize>> {
        let predictions = Explanation::new(self.solved, shards)
            .map(|explanation| [explanation.test(), explanation.errors()]);
        move |column| {
            let ([test, errors], column) = (predictions.as_ref()?, column..column + 1);
            let mut values = alloc::vec![[0; 2]; shards.len()];
            errors.compare(
                self.residuals,
                &column,
                &mut Vec::from_iter(values.iter_mut().map(|value| &mut value[..])),
            );
            let wrong = shards.iter().zip(values).filter(|(_, value)| *value != [0; 2]);
            (!test.compare(self.residuals, &column, &mut []))
                .then(|| wrong.map(|(&shard, _)| shard).collect())
        }
    }

    /// The last columns of a stretch may fit it by chance and belong to the next. A clean gap on
    /// one side decides, or else the explanation that passed more checks.
    fn settle_border(&self, earlier: &mut Stretch, later: &mut Stretch) -> Result<(), ShardError> {
        if earlier.shards.len().max(later.shards.len()) <= self.decoder.radius() {
            return Ok(());
        }
        let contested = {
            let (as_earlier, as_later) = (self.support(&earlier.shards), self.support(&later.shards));
            let is_contested =
                |&column: &usize| as_later(column).is_some_and(|rival| Some(rival) != as_earlier(column));
            Vec::from_iter(
                self.residuals.dirty_columns(earlier.columns.clone()).rev().take_while(is_contested).take(64),
            )
        };
        let (Some(&last), Some(&first)) = (contested.first(), contested.last()) else { return Ok(()) };
        let joins_earlier = first > earlier.columns.start
            && self.residuals.is_dirty(first - 1)
            && self.residuals.touches_next(first - 1);
        match joins_earlier
            .cmp(&self.residuals.touches_next(last))
            .then(later.shards.len().cmp(&earlier.shards.len()))
        {
            Ordering::Greater => {}
            Ordering::Less => (earlier.columns.end, later.columns.start) = (first, first),
            Ordering::Equal => return Err(ShardError::Ambiguous { offset: self.residuals.offset(first, 0) }),
        }
        Ok(())
    }

    /// A column apart from the rest, at either end of a stretch, may be unrelated damage that fits by chance.
    fn check_loose_ends(&mut self, columns: &Range<usize>, shards: &[usize]) -> Result<(), ShardError> {
        let residuals = self.residuals;
        let mut dirty = residuals.dirty_columns(columns.clone());
        let first = dirty.next().filter(|&first| !residuals.touches_next(first));
        let last = dirty
            .next_back()
            .filter(|&last| !residuals.is_dirty(last - 1) || !residuals.touches_next(last - 1));
        for column in first.into_iter().chain(last) {
            let own = self.decoder.bad_shards(&Vec::from_iter(residuals.column(column)));
            if own.is_some_and(|own| own.iter().any(|shard| !shards.contains(shard))) {
                return Err(ShardError::Ambiguous { offset: residuals.offset(column, 0) });
            }
        }
        Ok(())
    }
}
