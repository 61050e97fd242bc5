//! From residuals to fixes, column by column; and applying the fixes.

use alloc::{boxed::Box, vec, vec::Vec};
use core::ops::Range;

use super::interpolation::product_of_differences;
use super::report::extend_ranges;
use super::residuals::{Residuals, by_tile, first_nonzero};
use super::{CorruptShard, ShardError, ShardReport};
use crate::Solver;
use crate::field::{Field, Gf256, ratio};
use crate::kernel::{Span, StripeMatrix};
use crate::pipeline::{Erratum, Grs, Settings, Workspace};

/// After this many dirty columns with the same few bad shards, the rest are tested in bulk.
const STREAK: usize = 8;

/// Part of an explanation of the residuals. Positions index the present shards.
pub(super) enum Fix {
    /// One of the `errors` errors in a column that was decoded alone.
    Byte { column: usize, position: u8, value: u8, errors: u8 },
    /// Boxed, since there may be millions of the other kind.
    Stretch(Box<Run>),
}

/// Columns whose errors all lie in these positions, ascending.
pub(super) struct Run {
    pub columns: Range<usize>,
    pub positions: Vec<usize>,
}

pub(super) struct Locator<'a> {
    /// The code of the present shards.
    pub code: Grs<Gf256>,
    pub residuals: &'a Residuals,
    pub space: Workspace<u8>,
    settings: Settings,
    word: Vec<u8>,
}

impl<'a> Locator<'a> {
    pub fn new(code: Grs<Gf256>, residuals: &'a Residuals, solver: Solver) -> Self {
        Self {
            space: Workspace::new(&code),
            code,
            residuals,
            settings: Settings { solver, ..Settings::default() },
            word: Vec::new(),
        }
    }

    pub fn radius(&self) -> usize {
        self.code.syndrome_count / 2
    }

    pub fn syndromes(&mut self, column: usize) -> &[u8] {
        self.word.clear();
        self.word.extend(self.residuals.column(column));
        self.code.compute_syndromes(&self.word, &mut self.space.syndromes);
        &self.space.syndromes[..self.code.syndrome_count]
    }

    /// The column's errors, if it lies within the radius.
    pub fn decode_alone(&mut self, column: usize) -> Option<&[Erratum<u8>]> {
        self.syndromes(column);
        self.space.decode(&self.code, self.settings, None).ok().map(|()| &self.space.errata[..])
    }

    /// The guaranteed answer for every column, or failing that the `joint` one.
    pub fn locate(&mut self, joint: bool) -> Result<Vec<Fix>, ShardError> {
        self.each_alone(0..self.residuals.len())
            .or_else(|failure| if joint { self.jointly() } else { Err(failure) })
    }

    pub fn each_alone(&mut self, columns: Range<usize>) -> Result<Vec<Fix>, ShardError> {
        let (residuals, radius) = (self.residuals, self.radius());
        let (mut fixes, mut next) = (Vec::new(), columns.start);
        // The latest columns that share at most `radius` bad shards, and where their fixes start.
        let (mut shared, mut steady, mut streak_start, mut fixes_before) = (Vec::new(), 0, columns.start, 0);
        while let Some(column) = residuals.next_dirty(next).filter(|&column| column < columns.end) {
            let errata = self
                .decode_alone(column)
                .ok_or(ShardError::Unlocatable { offset: residuals.offset(column) })?;
            let fresh = errata.iter().filter(|erratum| !shared.contains(&erratum.position)).count();
            if shared.len() + fresh > radius {
                shared.clear();
                (streak_start, fixes_before) = (column, fixes.len());
            }
            steady = if fresh == 0 { steady + 1 } else { 0 };
            for &Erratum { position, value, .. } in errata {
                fixes.push(Fix::Byte { column, position: position as u8, value, errors: errata.len() as u8 });
                if !shared.contains(&position) {
                    shared.push(position);
                }
            }
            next = column + 1;
            if steady == STREAK {
                // Errors within these positions are within the radius, so this is still each column's own answer.
                let mut positions = core::mem::take(&mut shared);
                positions.sort_unstable();
                next = self.first_outside(&positions, next).map_or(columns.end, |end| end.min(columns.end));
                fixes.truncate(fixes_before);
                fixes.push(Fix::Stretch(Box::new(Run { columns: streak_start..next, positions })));
                (steady, streak_start, fixes_before) = (0, next, fixes.len());
            }
        }
        Ok(fixes)
    }

    /// u_t · ∏ (X_t + X_p) over `positions` other than t.
    fn weight(&self, t: usize, positions: &[usize]) -> u8 {
        let point = |position: &usize| usize::from(self.code.locators[*position]);
        self.code.field.mul(
            &self.code.multipliers()[t],
            &product_of_differences(&self.code.field, point(&t), positions.iter().map(point)),
        )
    }

    /// Rows that send a column to zero exactly if errors in `positions` can explain it.
    pub fn checks(&self, positions: &[usize]) -> Vec<Vec<u8>> {
        let (code, count) = (&self.code, self.code.syndrome_count);
        let checked = code.len() - count..code.len();
        let first = checked
            .clone()
            .map(|t| if positions.contains(&t) { 0 } else { self.weight(t, positions) })
            .collect();
        let times_locator = |row: &Vec<u8>| {
            Some(
                row.iter()
                    .zip(&code.locators[checked.clone()])
                    .map(|(entry, x)| code.field.mul(entry, x))
                    .collect(),
            )
        };
        core::iter::successors(Some(first), times_locator).take(count - positions.len()).collect()
    }

    pub fn first_violation(&self, checks: &[Vec<u8>], from: usize) -> Option<usize> {
        let matrix = StripeMatrix::new(
            &self.code.field.multiplier(),
            checks.len(),
            self.code.syndrome_count,
            |row, t| checks[row][t],
        );
        self.residuals.first_violation(&matrix, checks.len(), from)
    }

    fn first_outside(&self, positions: &[usize], from: usize) -> Option<usize> {
        self.first_violation(&self.checks(positions), from)
    }

    /// The row that takes a column of residuals to the error at `position`, given the bad `positions`.
    pub fn value_row(&self, position: usize, positions: &[usize]) -> Vec<u8> {
        let (code, own) = (&self.code, self.weight(position, positions));
        let entry = |t: usize| match positions.contains(&t) {
            true => u8::from(t == position),
            false => ratio(
                &code.field,
                &self.weight(t, positions),
                &code.field.mul(&own, &(code.locators[t] ^ code.locators[position])),
            ),
        };
        (code.len() - code.syndrome_count..code.len()).map(entry).collect()
    }

    /// Mends the shards, and completes the report.
    pub fn apply(
        &self,
        fixes: &[Fix],
        present: &[usize],
        shards: &mut [&mut [u8]],
        report: &mut ShardReport,
    ) {
        let (residuals, checks) = (self.residuals, self.code.syndrome_count);
        let tables = self.code.field.multiplier();
        let (mut changed, mut scratch) = (vec![Vec::new(); shards.len()], Vec::new());
        for fix in fixes {
            match fix {
                &Fix::Byte { column, position, value, errors } => {
                    let (shard, offset) = (present[usize::from(position)], residuals.offset(column));
                    shards[shard][offset] ^= value;
                    extend_ranges(&mut changed[shard], offset..offset + 1);
                    report.margin = report.margin.min(checks - 2 * usize::from(errors));
                }
                Fix::Stretch(stretch) => {
                    let Run { columns, positions } = &**stretch;
                    report.margin = report.margin.min(checks - positions.len());
                    report.joint |= positions.len() > self.radius();
                    let entries: Vec<_> =
                        positions.iter().map(|&position| self.value_row(position, positions)).collect();
                    let matrix =
                        StripeMatrix::new(&tables, positions.len(), checks, |row, t| entries[row][t]);
                    for piece in by_tile(columns.clone()) {
                        let (len, offset) = (piece.len(), residuals.offset(piece.start));
                        scratch.resize(positions.len() * len, 0);
                        let mut errors: Vec<&mut [u8]> = scratch.chunks_mut(len).collect();
                        matrix.apply(&residuals.rows(&piece), &[], &mut errors, Span { from: 0, to: 0, len });
                        for (errors, &position) in errors.iter().zip(positions) {
                            let Some(first) = first_nonzero(errors) else { continue };
                            let last = errors.iter().rposition(|&error| error != 0).unwrap_or(first);
                            shards[present[position]][offset..]
                                .iter_mut()
                                .zip(&**errors)
                                .for_each(|(byte, error)| *byte ^= error);
                            extend_ranges(&mut changed[present[position]], offset + first..offset + last + 1);
                        }
                    }
                }
            }
        }
        let corrupt = changed.into_iter().enumerate().filter(|(_, ranges)| !ranges.is_empty());
        report.corrupt = corrupt.map(|(shard, ranges)| CorruptShard { shard, ranges }).collect();
    }
}
