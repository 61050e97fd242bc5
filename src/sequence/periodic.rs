//! Periodic continued fractions by powers of a 2×2 matrix, after Lin and Lin.

use alloc::vec::Vec;
use core::{fmt, str::FromStr};

use dashu_int::ops::UnsignedAbs;
use dashu_int::{IBig, UBig};

use super::SequenceError;
use super::error::check_limit;
use crate::field::rational::{MAX_FRACTION_BITS, MAX_INTEGER_BITS, ceil_log2};
use crate::field::{Integer, NumberError, Rational};

/// The level b/(a + …).
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Level {
    pub numerator: IBig,
    pub denominator: IBig,
}

impl Level {
    /// A level multiplies the size of a convergent by at most |a| + |b|.
    fn bits(&self) -> u64 {
        ceil_log2(&((&self.numerator).unsigned_abs() + (&self.denominator).unsigned_abs()))
    }
}

/// Row by row. A product of levels [[a, 1], [b, 0]] is [[p_n, p_(n−1)], [q_n, q_(n−1)]].
#[derive(Clone)]
pub(super) struct Matrix(pub [IBig; 4]);

impl Matrix {
    /// By halves, so that large numbers meet only at the top.
    pub fn of(levels: &[Level]) -> Self {
        match levels {
            [] => Self([IBig::ONE, IBig::ZERO, IBig::ZERO, IBig::ONE]),
            [level] => Self([level.denominator.clone(), IBig::ONE, level.numerator.clone(), IBig::ZERO]),
            _ => Self::of(&levels[..levels.len() / 2]).mul(&Self::of(&levels[levels.len() / 2..])),
        }
    }

    pub fn mul(&self, other: &Self) -> Self {
        let (Self([a, b, c, d]), Self([e, f, g, h])) = (self, other);
        Self([a * e + b * g, a * f + b * h, c * e + d * g, c * f + d * h])
    }

    pub fn square(&self) -> Self {
        let Self([a, b, c, d]) = self;
        let (cross, trace) = (b * c, a + d);
        Self([a * a + &cross, b * &trace, c * trace, d * d + cross])
    }

    fn pow(&self, exponent: u64) -> Self {
        (0..u64::BITS - exponent.leading_zeros()).rev().fold(Self::of(&[]), |power, bit| {
            if exponent >> bit & 1 == 1 { power.square().mul(self) } else { power.square() }
        })
    }
}

/// a_1 + b_2/(a_2 + b_3/(a_3 + …)), whose levels may repeat from some point on.
///
/// It is written `a_1;a_2,a_3,(a_4,a_5)`, the period in brackets. A level with a numerator other
/// than 1 is `b/a`.
///
/// ```
/// let sqrt_2: keyeq::sequence::PeriodicFraction = "1;(2)".parse()?;
/// let [p, q] = sqrt_2.convergent(5)?;
/// assert_eq!(format!("{p}/{q}"), "41/29");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PeriodicFraction {
    /// Starts with a_1, over the numerator 1.
    pub(super) prefix: Vec<Level>,
    pub(super) period: Vec<Level>,
}

impl PeriodicFraction {
    /// From a_1 and pairs (b_i, a_i). An empty period makes a finite fraction.
    pub fn new(whole: Integer, prefix: &[(Integer, Integer)], period: &[(Integer, Integer)]) -> Self {
        let level = |(b, a): &(Integer, Integer)| Level { numerator: b.0.clone(), denominator: a.0.clone() };
        let prefix = [(Integer::from(1), whole)].iter().chain(prefix).map(level).collect();
        Self { prefix, period: period.iter().map(level).collect() }
    }

    /// The number of levels that repeat.
    pub fn period_len(&self) -> usize {
        self.period.len()
    }

    /// [p, q] in lowest terms, q positive, for the fraction cut off after a_`index`. It takes
    /// O(log `index`) matrix products.
    ///
    /// # Errors
    /// If there is no such convergent, it divides by zero, or it could exceed 2^26 bits (2^21 with
    /// numerators other than ±1).
    pub fn convergent(&self, index: u64) -> Result<[Integer; 2], SequenceError> {
        let last = if self.period.is_empty() { self.prefix.len() as u64 } else { u64::MAX };
        if !(1..=last).contains(&index) {
            return Err(SequenceError::NoSuchConvergent { index, last });
        }
        // Then the determinant is ±1, and p and q are already coprime.
        let simple = self
            .prefix
            .iter()
            .chain(&self.period)
            .all(|level| (&level.numerator).unsigned_abs() == UBig::ONE);
        let (head, period) =
            (&self.prefix[..index.min(self.prefix.len() as u64) as usize], self.period.len().max(1) as u64);
        let budget = if simple { MAX_INTEGER_BITS } else { MAX_FRACTION_BITS };
        let periods = budget / self.period.iter().map(Level::bits).sum::<u64>().max(1);
        check_limit("the index", index, self.prefix.len() as u64 + periods * period)?;

        let rest = index - head.len() as u64;
        let tail = Matrix::of(&self.period[..(rest % period) as usize]);
        let Matrix([p, _, q, _]) =
            Matrix::of(head).mul(&Matrix::of(&self.period).pow(rest / period)).mul(&tail);
        if simple && q != IBig::ZERO {
            return Ok([Integer(p * q.signum()), Integer(q.unsigned_abs().into())]);
        }
        let reduced = Rational::new(Integer(p), Integer(q)).ok_or(SequenceError::ZeroDenominator)?;
        Ok([reduced.numerator(), reduced.denominator()])
    }
}

/// x_`index` of `x_n = a · x_(n−1) + b · x_(n−2)`, given `[a, b]` and `[x_0, x_1]`.
///
/// ```
/// let [zero, one] = [0, 1].map(keyeq::field::Integer::from);
/// let fibonacci = keyeq::sequence::second_order_term([&one, &one], [&zero, &one], 100)?;
/// assert_eq!(fibonacci.to_string(), "354224848179261915075");
/// # Ok::<(), keyeq::sequence::SequenceError>(())
/// ```
///
/// # Errors
/// If the answer could exceed 2^26 bits.
pub fn second_order_term(
    [a, b]: [&Integer; 2],
    [x0, x1]: [&Integer; 2],
    index: u64,
) -> Result<Integer, SequenceError> {
    let level = Level { numerator: b.0.clone(), denominator: a.0.clone() };
    check_limit("the index", index, MAX_INTEGER_BITS.checked_div(level.bits()).unwrap_or(u64::MAX))?;
    // (x_(n+1), x_n) = (x_1, x_0) · [[a, 1], [b, 0]]^n
    let Matrix([_, upper, _, lower]) = Matrix::of(&[level]).pow(index);
    Ok(Integer(&x1.0 * upper + &x0.0 * lower))
}

impl FromStr for PeriodicFraction {
    type Err = NumberError;

    fn from_str(text: &str) -> Result<Self, NumberError> {
        let bare = text.trim().trim_start_matches('[').trim_end_matches(']').trim_end();
        let (prefix, period) = match bare.split_once('(') {
            None => (bare, ""),
            Some((prefix, rest)) => (
                prefix,
                rest.strip_suffix(')').ok_or(NumberError::new(text, "must end with its period's `)`"))?,
            ),
        };
        let levels = |list: &str| -> Result<Vec<(Integer, Integer)>, NumberError> {
            let tokens = list
                .split(|c: char| c.is_whitespace() || c == ',' || c == ';')
                .filter(|token| !token.is_empty());
            let pairs = tokens.map(|token| token.split_once('/').unwrap_or(("1", token)));
            pairs.map(|(b, a)| Ok((b.parse()?, a.parse()?))).collect()
        };
        let (prefix, period) = (levels(prefix)?, levels(period)?);
        match (&prefix[..], &period[..]) {
            ([(b, whole), prefix @ ..], _) if b.0.is_one() => Ok(Self::new(whole.clone(), prefix, &period)),
            // Purely periodic: a_1 is the period's first term.
            ([], [(_, whole), rest @ ..]) => Ok(Self::new(whole.clone(), rest, &period)),
            _ => Err(NumberError::new(text, "must start with a whole number, as in 1;(2)")),
        }
    }
}

impl fmt::Display for PeriodicFraction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (i, level) in self.prefix.iter().chain(&self.period).enumerate() {
            f.write_str(["", ";", ","][i.min(2)])?;
            f.write_str(if i == self.prefix.len() { "(" } else { "" })?;
            if !level.numerator.is_one() {
                write!(f, "{}/", level.numerator)?;
            }
            write!(f, "{}", level.denominator)?;
        }
        f.write_str(if self.period.is_empty() { "" } else { ")" })
    }
}
