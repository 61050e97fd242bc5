//! A far term of a recurrence.

use alloc::vec::Vec;

use super::SequenceError;
use super::error::check_limit;
use crate::field::{Field, Plans, Products};
use crate::solver::check_terms;

/// Term `index`, counted from 0, of `a_i = Σ taps[j−1] · a_(i−j)`, in O(log `index`) polynomial
/// products. Only the first d of `initial` are used.
///
/// # Errors
/// If there are fewer initial terms than taps, one is outside the field, or over Q the answer
/// could exceed 2^26 bits (2^21 with fractional taps).
pub fn nth_term<F: Field>(
    field: &F,
    initial: &[F::Elem],
    taps: &[F::Elem],
    mut index: u64,
) -> Result<F::Elem, SequenceError> {
    let order = taps.len();
    let initial =
        initial.get(..order).ok_or(SequenceError::TooFewTerms { len: initial.len(), needed: order })?;
    check_terms(field, initial).and(check_terms(field, taps))?;
    check_limit("the index", index, field.max_term_index(taps).max(order as u64))?;

    // The generating function is P/Q. Times Q(−x)/Q(−x) its denominator is even, so the even and
    // the odd terms each have one of the same size: the index halves (Bostan and Mori).
    let mut plans = Plans::default();
    let mut q: Vec<_> = core::iter::once(field.one()).chain(taps.iter().map(|tap| field.neg(tap))).collect();
    let job = Products { left: &[initial], right: &[&q], sums: &[&[(0, 0)]], window: 0..order };
    let mut p = field.products(&mut plans, &job).remove(0);
    while index > 0 && !p.is_empty() {
        let mirrored: Vec<_> =
            q.iter().enumerate().map(|(i, c)| if i % 2 == 1 { field.neg(c) } else { c.clone() }).collect();
        // Coefficients past the index no longer matter.
        let window = 0..index.min(2 * q.len() as u64 - 2) as usize + 1;
        let job = Products { left: &[&p, &q], right: &[&mirrored], sums: &[&[(0, 0)], &[(1, 0)]], window };
        let mut products = field.products(&mut plans, &job);
        q = products.remove(1).into_iter().step_by(2).collect();
        p = products.remove(0).into_iter().skip(index as usize % 2).step_by(2).take(order).collect();
        index /= 2;
    }
    Ok(p.into_iter().next().unwrap_or_else(|| field.zero()))
}
