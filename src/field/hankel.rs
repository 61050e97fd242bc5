//! Large constant matrices that need not be stored, since a vector times one is a product of polynomials.

use alloc::vec::Vec;

use super::{Field, Plans, Products, geometric, ratio};
use crate::kernel::CHUNK;

/// The matrix with `row_weights[i] · diagonals[i + j] · column_weights[j]` in row i and column j.
#[derive(Clone, Debug)]
pub struct Hankel<E> {
    pub row_weights: Vec<E>,
    pub diagonals: Vec<E>,
    pub column_weights: Vec<E>,
}

/// Working space for [`Hankel::combine`].
#[derive(Debug)]
pub struct HankelSpace<E> {
    pub plans: Plans,
    weighted: Vec<E>,
    sums: [Vec<E>; 1],
}

impl<E> HankelSpace<E> {
    pub fn empty() -> Self {
        Self { plans: Plans::default(), weighted: Vec::new(), sums: [Vec::new()] }
    }

    /// One that serves matrices of `short` by `long`, either way up, without growing.
    pub fn with_room(short: usize, long: usize) -> Self {
        let (weighted, sums) = (Vec::with_capacity(long), [Vec::with_capacity(long + CHUNK)]);
        Self { plans: Plans::with_room(short, long), weighted, sums }
    }
}

impl<E: Clone> Hankel<E> {
    /// The matrix of `rows[i] · q^(i·j) · columns[j]`, by Bluestein's i·j = C(i+j, 2) − C(i, 2) − C(j, 2).
    pub fn of_powers<F: Field<Elem = E>>(field: &F, q: &E, mut rows: Vec<E>, mut columns: Vec<E>) -> Self {
        // q^C(k, 2) for k below `len`.
        let chirp = |q: E, len: usize| {
            let next = |term: &mut E, power: E| Some(core::mem::replace(term, field.mul(term, &power)));
            Vec::from_iter(geometric(field, field.one(), q).take(len).scan(field.one(), next))
        };
        let inverses = chirp(ratio(field, &field.one(), q), rows.len().max(columns.len()));
        for weights in [&mut rows, &mut columns] {
            weights
                .iter_mut()
                .zip(&inverses)
                .for_each(|(weight, inverse)| *weight = field.mul(weight, inverse));
        }
        Self {
            diagonals: chirp(q.clone(), rows.len() + columns.len() - 1),
            row_weights: rows,
            column_weights: columns,
        }
    }

    /// `out = Σ scalars[i] · row (first_row + i)`, as far as there are columns.
    pub fn combine<F: Field<Elem = E>>(
        &self,
        field: &F,
        space: &mut HankelSpace<E>,
        first_row: usize,
        scalars: &[E],
        out: &mut [E],
    ) {
        let sums = self.combine_unweighted(field, space, first_row, scalars, 0);
        for ((out, sum), weight) in out.iter_mut().zip(sums).zip(&self.column_weights) {
            *out = field.mul(sum, weight);
        }
    }

    /// That sum from `first_column` on, without the columns' weights, which neither a zero nor a ratio needs.
    pub fn combine_unweighted<'a, F: Field<Elem = E>>(
        &self,
        field: &F,
        space: &'a mut HankelSpace<E>,
        first_row: usize,
        scalars: &[E],
        first_column: usize,
    ) -> &'a [E] {
        let weighted =
            scalars.iter().zip(&self.row_weights[first_row..]).map(|(a, weight)| field.mul(a, weight));
        space.weighted.clear();
        space.weighted.extend(weighted.rev());
        // Reversed, the scalars meet the diagonals of column j at x^(last + j).
        let (last, columns) = (scalars.len().saturating_sub(1), self.column_weights.len() - first_column);
        let diagonals = &self.diagonals[first_row + first_column..][..last + columns];
        let job = Products {
            left: &[&space.weighted],
            right: &[diagonals],
            sums: &[&[(0, 0)]],
            window: last..last + columns,
        };
        field.products(&mut space.plans, &job, &mut space.sums);
        &space.sums[0]
    }
}
