//! The generator of a Reed–Solomon code, and the matrix that takes a message to its parity.

use alloc::{vec, vec::Vec};

use crate::field::{FiniteField, Hankel, HankelSpace, Table, geometric, ratio};
use crate::pipeline::Grs;

/// −g(x) below its leading term, for g = ∏ (x − a·q^i), i < r. By the q-binomial theorem each
/// coefficient is the one before times −a · q^j · (1 − q^(r−j)) / (1 − q^(j+1)).
pub(super) fn feedback<F: FiniteField>(field: &F, a: F::Elem, q: F::Elem, r: usize) -> Vec<F::Elem> {
    let powers: Vec<_> = geometric(field, field.one(), q).take(r + 1).collect();
    let one_less = |j: usize| field.sub(&field.one(), &powers[j]);
    let next = |coefficient: &mut F::Elem, j: usize| {
        let factor = field.mul(&field.mul(&a, &powers[j]), &ratio(field, &one_less(r - j), &one_less(j + 1)));
        *coefficient = field.neg(&field.mul(coefficient, &factor));
        Some(*coefficient)
    };
    (0..r).scan(field.neg(&field.one()), next).collect()
}

/// A row for each message position: the parity of a 1 there.
#[derive(Debug)]
pub(super) enum ParityMatrix<E> {
    Tabled(Table<E>),
    /// For a long code. Its columns are the parity positions from the last.
    Cauchy(Hankel<E>),
}

impl<E: Copy> ParityMatrix<E> {
    /// Each row is the one below after one more clock of the encoder's shift register.
    pub fn tabled<F: FiniteField<Elem = E>>(field: &F, feedback: &[E], k: usize) -> Self {
        let mut entries = vec![field.zero(); k * feedback.len()];
        let (mut parity, mut symbol) = (vec![field.zero(); feedback.len()], field.one());
        for row in entries.chunks_mut(feedback.len()).rev() {
            let carry = field.sub(&parity[0], &symbol);
            parity.copy_within(1.., 0);
            parity[feedback.len() - 1] = field.zero();
            field.mul_add(&mut parity, &carry, feedback);
            row.copy_from_slice(&parity);
            symbol = field.zero();
        }
        Self::Tabled(Table::new(field, feedback.len(), entries))
    }

    /// Number the positions from the last, so that X_e = q^e, and let Γ(x) = ∏ (x − q^p) over the r parity positions.
    /// By Lagrange, a 1 at e has at p the parity −u_e·Γ(q^e) / (u_p·Γ′(q^p)·(q^e − q^p)). With P_d = ∏ (q^i − 1)
    /// for i = 1 … d, that is u_e·P_e/P_(e−r), times 1/(q^(e−p) − 1), times a factor that depends on p alone:
    /// (−1)^(r−p) · q^C(r−p, 2) / (u_p·P_p·P_(r−1−p)).
    pub fn cauchy<F: FiniteField<Elem = E>>(grs: &Grs<F>) -> Self {
        let (field, n, r) = (&grs.field, grs.len(), grs.syndrome_count);
        let (locator, multiplier) =
            (|e: usize| grs.locators[n - 1 - e], |e: usize| grs.multipliers()[n - 1 - e]);
        let less_one = |i: usize| field.sub(&locator(i), &field.one());
        // One inversion serves for all, since 1/P_(d−1) = (q^d − 1)/P_d.
        let (mut products, mut inverses) = (vec![field.one(); n], vec![field.one(); n]);
        (1..n).for_each(|d| products[d] = field.mul(&products[d - 1], &less_one(d)));
        inverses[n - 1] = ratio(field, &field.one(), &products[n - 1]);
        (1..n).rev().for_each(|d| inverses[d - 1] = field.mul(&inverses[d], &less_one(d)));

        let row_weight = |e: usize| field.mul(&multiplier(e), &field.mul(&products[e], &inverses[e - r]));
        let (mut column_weights, mut signed_power) = (vec![field.zero(); r], field.one());
        for p in (0..r).rev() {
            signed_power = field.neg(&field.mul(&signed_power, &locator(r - 1 - p)));
            let weight = field.mul(&signed_power, &field.mul(&inverses[p], &inverses[r - 1 - p]));
            column_weights[p] = ratio(field, &weight, &multiplier(p));
        }
        Self::Cauchy(Hankel {
            row_weights: (r..n).rev().map(row_weight).collect(),
            diagonals: (1..n).rev().map(|d| field.mul(&products[d - 1], &inverses[d])).collect(),
            column_weights,
        })
    }

    /// Sets the first n − k symbols of `parity`, and may zero the rest. `message` starts at `first_row`.
    #[inline]
    pub fn apply<F: FiniteField<Elem = E>>(
        &self,
        field: &F,
        space: Option<&mut HankelSpace<E>>,
        first_row: usize,
        message: &[E],
        parity: &mut [E],
    ) {
        match self {
            Self::Tabled(rows) => rows.combine(field, first_row, message, parity),
            Self::Cauchy(matrix) => Self::apply_cauchy(matrix, field, space, first_row, message, parity),
        }
    }

    fn apply_cauchy<F: FiniteField<Elem = E>>(
        matrix: &Hankel<E>,
        field: &F,
        space: Option<&mut HankelSpace<E>>,
        first_row: usize,
        message: &[E],
        parity: &mut [E],
    ) {
        matrix.combine(field, space.unwrap_or(&mut HankelSpace::empty()), first_row, message, parity);
        parity[..matrix.column_weights.len()].reverse();
    }
}
