//! A far term of a recurrence.

use alloc::vec::Vec;

use super::SequenceError;
use crate::field::{Field, Plans, Products, product};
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
    #[cfg(feature = "rational")]
    if let Some(taps) = F::as_rationals(taps) {
        super::error::check_limit("the index", index, max_rational_index(taps).max(order as u64))?;
    }

    // The generating function is P/Q. Times Q(−x)/Q(−x) its denominator is even, so the even and
    // the odd terms each have one of the same size: the index halves (Bostan and Mori).
    let mut plans = Plans::default();
    let mut q: Vec<_> = core::iter::once(field.one()).chain(taps.iter().map(|tap| field.neg(tap))).collect();
    let mut p = product(field, &mut plans, [initial, &q], 0..order);
    while index > 0 && !p.is_empty() {
        let mirrored: Vec<_> =
            q.iter().enumerate().map(|(i, c)| if i % 2 == 1 { field.neg(c) } else { c.clone() }).collect();
        // Coefficients past the index no longer matter.
        let window = 0..index.min(2 * q.len() as u64 - 2) as usize + 1;
        let job = Products { left: &[&p, &q], right: &[&mirrored], sums: &[&[(0, 0)], &[(1, 0)]], window };
        let [numerator, denominator] = job.run(field, &mut plans);
        q = denominator.into_iter().step_by(2).collect();
        p = numerator.into_iter().skip(index as usize % 2).step_by(2).take(order).collect();
        index /= 2;
    }
    Ok(p.into_iter().next().unwrap_or_else(|| field.zero()))
}

/// Over Q terms grow. With D the taps' common denominator, a step multiplies a term's height by at most
/// max(D, D·Σ|c_j|). The work holds about d/2 numbers of that size.
#[cfg(feature = "rational")]
fn max_rational_index(taps: &[crate::field::Rational]) -> u64 {
    use dashu_int::UBig;
    use dashu_int::ops::UnsignedAbs;

    use crate::field::Rational;
    use crate::field::rational::{MAX_FRACTION_BITS, MAX_INTEGER_BITS, ceil_log2, common_denominator};

    let common = common_denominator(taps);
    let scaled =
        taps.iter().map(|Rational(tap)| tap.numerator().unsigned_abs() * (&common / tap.denominator()));
    let height = scaled.fold(UBig::ZERO, |sum, term| sum + term).max(common.clone());
    let budget = if common.is_one() { MAX_INTEGER_BITS } else { MAX_FRACTION_BITS };
    let bits_per_step = ceil_log2(&height) * taps.len().div_ceil(2) as u64;
    budget.checked_div(bits_per_step).unwrap_or(u64::MAX)
}
