//! How any shards follow from k others.
//!
//! A Reed–Solomon code has a point x_i and a multiplier u_i for each shard. Every column has
//! Σ u_i · y_i · P(x_i) = 0 for all P of degree below m. Take the P that vanishes at the m shards outside a
//! base, except at the target t:
//!
//! y_t = Σ_base w_i · y_i/(w_t · (x_t + x_i)), where w_i = u_i · ∏ (x_i + x_o) over the shards o ≠ i outside.
//!
//! No matrix is inverted. Only a code that is no Reed–Solomon code needs elimination.

use alloc::{boxed::Box, sync::Arc, vec, vec::Vec};

use super::transform::{Member, Route, cauchy_product, fold};
use super::{Checks, Echelon, Interpolation, Matrix, all_but};
use crate::field::{Element, Field, ratio};
use crate::kernel::Layout;

/// A code, solved for all its shards in terms of the first k present ones that determine them.
#[derive(Debug)]
pub struct Solved<W: Element> {
    pub matrix: Arc<Matrix<W>>,
    /// These three are ascending, and every shard is in one.
    pub missing: Vec<usize>,
    pub base: Vec<usize>,
    pub checked: Vec<usize>,
    /// For a Reed–Solomon code, each w_i.
    weights: Vec<W>,
    /// For another, the row of each shard outside the base.
    rows: Vec<Vec<W>>,
}

impl<W: Element> Solved<W> {
    /// `missing` is ascending, and lists at most m shards. `None` if the rest do not determine them.
    pub fn new(matrix: &Arc<Matrix<W>>, missing: Vec<usize>) -> Option<Self> {
        let (count, mut base) = (matrix.shard_count, all_but(matrix.shard_count, &missing));
        let (mut weights, mut rows) = (Vec::new(), Vec::new());
        let checked;
        match &matrix.checks {
            Checks::ReedSolomon { points, multipliers } => {
                checked = base.split_off(matrix.data_count);
                weights = matrix.weights(points, multipliers, &[&missing[..], &checked].concat());
            }
            Checks::Rows(checks) => {
                // Pivots fall on the missing shards if they can, and then on the last ones.
                let order = Vec::from_iter(missing.iter().chain(base.iter().rev()).copied());
                let reordered = checks.iter().map(|row| order.iter().map(|&shard| row[shard]).collect());
                let echelon = Echelon::of(&matrix.alphabet.field, count, reordered);
                if echelon.free[0] < missing.len() {
                    return None;
                }
                rows.resize(count, Vec::new());
                for (row, &pivot) in echelon.rows.iter().zip(&echelon.pivots) {
                    rows[order[pivot]] = vec![W::default(); count];
                    order.iter().zip(row).for_each(|(&shard, &entry)| rows[order[pivot]][shard] = entry);
                }
                (base, checked) = base.iter().partition(|&&shard| rows[shard].is_empty());
            }
        }
        Some(Self { matrix: matrix.clone(), missing, base, checked, weights, rows })
    }

    /// The same with `shards` missing too.
    pub fn without(&self, shards: &[usize]) -> Option<Self> {
        let mut missing = [&self.missing, shards].concat();
        missing.sort();
        Self::new(&self.matrix, missing)
    }

    /// The weight of `source`, of the base, in `target`.
    #[inline]
    pub fn entry(&self, target: usize, source: usize) -> W {
        let Checks::ReedSolomon { points, .. } = &self.matrix.checks else {
            return self.rows[target][source];
        };
        let (alphabet, field) = (&self.matrix.alphabet, &self.matrix.alphabet.field);
        let divisor = field.mul(&self.weights[target], &alphabet.element(points[target] ^ points[source]));
        ratio(field, &self.weights[source], &divisor)
    }

    /// The `targets` from the whole base, as shards lie.
    pub fn interpolation(&self, targets: &[usize]) -> Interpolation<W> {
        self.share(&self.base, targets, self.matrix.alphabet.layout)
    }

    /// What some `sources` of the base contribute to the `targets`.
    pub fn share(&self, sources: &[usize], targets: &[usize], layout: Layout) -> Interpolation<W> {
        /// No smaller matrix gains by a transform.
        const MIN_ENTRIES: usize = 16;
        let (matrix, alphabet) = (&*self.matrix, &self.matrix.alphabet);
        let by_entries = || {
            let entry = |target: usize, source: usize| self.entry(targets[target], sources[source]);
            Interpolation::by_entries(alphabet, layout, [targets.len(), sources.len()], entry)
        };
        let Checks::ReedSolomon { points, multipliers } = &matrix.checks else { return by_entries() };
        if sources.len() * targets.len() < MIN_ENTRIES {
            return by_entries();
        }
        let inverse_weight =
            |shard: usize| ratio(&alphabet.field, &alphabet.field.one(), &self.weights[shard]);
        let (mut to, mut from) =
            (members(points, targets, inverse_weight), members(points, sources, |shard| self.weights[shard]));
        match Route::choose(&matrix.subspaces, &to, &from, matrix.shard_count - matrix.data_count) {
            Route::Entries => by_entries(),
            Route::Transform(level) => {
                Interpolation::by_steps(alphabet, layout, cauchy_product(matrix, level, &mut to, &mut from))
            }
            Route::Folded(level) => {
                let first = fold(matrix, level, &members(points, sources, |shard| multipliers[shard]));
                let second = self.share_of_folded(points, 1 << level, targets, layout);
                Interpolation::Chained(
                    Box::new([Interpolation::by_steps(alphabet, layout, first), second]),
                    1 << level,
                )
            }
        }
    }

    /// The `targets` from rows that stand for the base at the first `size` symbols, with multipliers of 1.
    fn share_of_folded(
        &self,
        points: &[W],
        size: usize,
        targets: &[usize],
        layout: Layout,
    ) -> Interpolation<W> {
        let (alphabet, field) = (&self.matrix.alphabet, &self.matrix.alphabet.field);
        let roots = Vec::from_iter(self.missing.iter().chain(&self.checked).map(|&shard| points[shard]));
        let symbols = Vec::from_iter((0..size).map(W::from_index));
        let (products, is_root) =
            (alphabet.products(&symbols, &roots), Vec::from_iter(symbols.iter().map(|x| roots.contains(x))));
        // P(x)/w_t, where P vanishes at every root but the target.
        let entry = |target: usize, x: usize| {
            let (difference, weight) =
                (alphabet.element(points[targets[target]] ^ symbols[x]), self.weights[targets[target]]);
            match (is_root[x], field.is_zero(&difference)) {
                (false, _) => ratio(field, &products[x], &field.mul(&weight, &difference)),
                (true, true) => ratio(field, &products[x], &weight),
                (true, false) => field.zero(),
            }
        };
        Interpolation::by_entries(alphabet, layout, [targets.len(), size], entry)
    }
}

/// In the order of their points.
fn members<W: Element>(points: &[W], shards: &[usize], weight: impl Fn(usize) -> W) -> Vec<Member<W>> {
    let member =
        |(row, &shard): (u32, &usize)| Member { point: points[shard].index(), weight: weight(shard), row };
    let mut members = Vec::from_iter((0..).zip(shards).map(member));
    members.sort_by_key(|member| member.point);
    members
}
