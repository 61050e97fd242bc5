//! √N: its continued fraction, and its digits from a convergent.

use alloc::string::{String, ToString};
use alloc::{vec, vec::Vec};

use dashu_int::ops::{BitTest, SquareRoot};
use dashu_int::{IBig, UBig};

use super::error::check_limit;
use super::periodic::{Level, Matrix};
use super::{PeriodicFraction, SequenceError};
use crate::field::Integer;

const MAX_RADICAND_BITS: u64 = 1 << 16;
const MAX_PERIOD: u64 = 1 << 20;
const MAX_DIGITS: u64 = 10_000_000;

/// ⌊√n⌋, and the levels of one period; none for a perfect square.
fn expand(n: &Integer) -> Result<(Level, impl Iterator<Item = Level>), SequenceError> {
    let n = UBig::try_from(n.0.clone()).map_err(|_| SequenceError::NegativeRadicand)?;
    check_limit("the number of bits under the root", n.bit_len() as u64, MAX_RADICAND_BITS)?;
    let (root, n) = (IBig::from(n.sqrt()), IBig::from(n));
    let level = |term: IBig| Level { numerator: IBig::ONE, denominator: term };
    let whole = level(root.clone());
    // The complete quotient is (√n + offset)/scale, and the period ends when the scale is 1 again.
    let (mut offset, mut earlier_scale, mut scale) = (root.clone(), IBig::ONE, n - &root * &root);
    let mut ended = scale.is_zero();
    let levels = core::iter::from_fn(move || {
        if ended {
            return None;
        }
        ended = scale.is_one();
        let term = (&root + &offset) / &scale;
        let next_offset = &term * &scale - &offset;
        let next_scale = &earlier_scale + &term * (&offset - &next_offset);
        (earlier_scale, offset) = (core::mem::replace(&mut scale, next_scale), next_offset);
        Some(level(term))
    });
    Ok((whole, levels))
}

/// The continued fraction of √`n`. That of a perfect square is finite.
///
/// ```
/// assert_eq!(keyeq::sequence::sqrt_fraction(&19.into())?.to_string(), "4;(2,1,3,1,2,8)");
/// # Ok::<(), keyeq::sequence::SequenceError>(())
/// ```
///
/// # Errors
/// If `n` is negative or has over 2^16 bits, or the period is longer than 2^20.
pub fn sqrt_fraction(n: &Integer) -> Result<PeriodicFraction, SequenceError> {
    let (whole, levels) = expand(n)?;
    let period: Vec<_> = levels.take(MAX_PERIOD as usize + 1).collect();
    check_limit("the period", period.len() as u64, MAX_PERIOD)?;
    Ok(PeriodicFraction { prefix: vec![whole], period })
}

/// √`n` in decimal, truncated to `digits` places.
///
/// ```
/// assert_eq!(keyeq::sequence::sqrt_digits(&2.into(), 10)?, "1.4142135623");
/// # Ok::<(), keyeq::sequence::SequenceError>(())
/// ```
///
/// # Errors
/// If `n` is negative or has over 2^16 bits, or more than ten million digits are asked for.
pub fn sqrt_digits(n: &Integer, digits: usize) -> Result<String, SequenceError> {
    check_limit("the number of digits", digits as u64, MAX_DIGITS)?;
    let (whole, mut levels) = expand(n)?;
    let scale = IBig::from(10).pow(digits);
    // |√n − p/q| < 1/q², so q needs half the bits of the scale.
    let suffices = |Matrix([_, _, q, _]): &Matrix| 2 * q.bit_len() > scale.bit_len() + 2;

    // Batches double, so that a period longer than the digits need is never finished.
    let (first, mut period, mut batch_len) = (Matrix::of(&[whole]), Matrix::of(&[]), 1);
    let mut closed = false;
    while !closed && !suffices(&first.mul(&period)) {
        let batch: Vec<_> = levels.by_ref().take(batch_len).collect();
        (period, closed) = (period.mul(&Matrix::of(&batch)), batch.len() < batch_len);
        batch_len = (2 * batch_len).min(1 << 16);
    }
    let is_square = period.0[1] == IBig::ZERO;
    while !is_square && !suffices(&first.mul(&period)) {
        period = period.square();
    }

    // The estimate is within one of the truth, and squaring decides.
    let Matrix([p, _, q, _]) = first.mul(&period);
    let (mut scaled, target) = (p * &scale / q + IBig::ONE, &n.0 * &scale * &scale);
    while &scaled * &scaled > target {
        scaled -= IBig::ONE;
    }
    let mut text = scaled.to_string();
    if digits > 0 {
        text.insert_str(0, &"0".repeat((digits + 1).saturating_sub(text.len())));
        text.insert(text.len() - digits, '.');
    }
    Ok(text)
}
