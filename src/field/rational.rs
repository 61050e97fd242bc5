//! The exact field Q, and the integers in it.

use alloc::string::String;
use alloc::{format, string::ToString};
use core::{fmt, str::FromStr};

use dashu_int::ops::{BitTest, Gcd, UnsignedAbs};
use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;
use thiserror::Error;

use super::{Field, PrimeField};

/// The most bits that an integer result may be expected to take: 20 million digits.
pub(crate) const MAX_INTEGER_BITS: u64 = 1 << 26;
/// The same for a fraction that must be reduced, which takes quadratic time.
pub(crate) const MAX_FRACTION_BITS: u64 = 1 << 21;

/// A short text must not stand for a number that fills the memory.
const MAX_POWER_DIGITS: usize = 100_000;

/// An integer of any size.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Integer(pub(crate) IBig);

/// A fraction in lowest terms. It parses from `-3`, `22/7` or `0.125`, and prints as `-3` or `22/7`.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Rational(pub(crate) RBig);

/// Text that is not a number of the kind asked for.
#[derive(Clone, Debug, Error, PartialEq, Eq)]
#[error("{text:?} {problem}")]
pub struct NumberError {
    text: String,
    problem: &'static str,
}

impl NumberError {
    pub(crate) fn new(text: &str, problem: &'static str) -> Self {
        Self { text: text.chars().take(40).collect(), problem }
    }
}

impl FromStr for Integer {
    type Err = NumberError;

    /// Decimal, or hexadecimal after `0x`, with an optional sign.
    fn from_str(text: &str) -> Result<Self, NumberError> {
        let magnitude = text.strip_prefix(['-', '−', '+']).unwrap_or(text);
        let hex = magnitude.strip_prefix("0x").or(magnitude.strip_prefix("0X"));
        let (digits, radix) = hex.map_or((magnitude, 10), |digits| (digits, 16));
        let value =
            UBig::from_str_radix(digits, radix).ok().filter(|_| digits.chars().all(|c| c.is_digit(radix)));
        let value = IBig::from(value.ok_or_else(|| NumberError::new(text, "is not a whole number"))?);
        Ok(Self(if text.starts_with(['-', '−']) { -value } else { value }))
    }
}

impl FromStr for Rational {
    type Err = NumberError;

    fn from_str(text: &str) -> Result<Self, NumberError> {
        let integer =
            |part: &str| part.parse::<Integer>().map_err(|_| NumberError::new(text, "is not a number"));
        let (numerator, denominator) = match (text.split_once('/'), text.split_once('.')) {
            (Some((numerator, denominator)), _) => (integer(numerator)?, integer(denominator)?),
            (None, Some((whole, places)))
                if !text.contains(['x', 'X']) && !places.contains(['-', '−', '+']) =>
            {
                (integer(&format!("{whole}{places}"))?, Integer(IBig::from(10).pow(places.len())))
            }
            _ => (integer(text)?, Integer::from(1)),
        };
        Self::new(numerator, denominator).ok_or_else(|| NumberError::new(text, "has a zero denominator"))
    }
}

/// factor · base^exponent, as in `1.5e3` or `-2^10`.
struct Power<'a> {
    factor: &'a str,
    base: &'a str,
    exponent: isize,
}

impl<'a> Power<'a> {
    fn of(text: &'a str) -> Option<Self> {
        let (before, after) =
            text.rsplit_once(['^', 'e', 'E']).filter(|_| !text.contains(['x', 'X', '/']))?;
        let exponent = after.replace('−', "-").parse().ok()?;
        if !text[before.len()..].starts_with('^') {
            return Some(Self { factor: before, base: "10", exponent });
        }
        // The sign is not raised.
        let base = before.strip_prefix(['-', '−']);
        Some(Self { factor: if base.is_some() { "-1" } else { "1" }, base: base.unwrap_or(before), exponent })
    }

    /// At least as many as the power has.
    fn digits(&self) -> usize {
        self.exponent.unsigned_abs().saturating_mul(if self.base == "10" { 1 } else { self.base.len() })
    }
}

impl Rational {
    /// A term of a sequence, which may also be `1.5e-3` or `2^10`, read exactly.
    pub(crate) fn from_term(text: &str) -> Result<Self, NumberError> {
        let Some(power) = Power::of(text) else { return text.parse() };
        if power.digits() > MAX_POWER_DIGITS {
            return Err(NumberError::new(
                text,
                "has an exponent that would take over 100,000 digits to write out",
            ));
        }
        let whole = |part: &str| part.parse::<Self>().map_err(|_| NumberError::new(text, "is not a number"));
        let (factor, base) = (whole(power.factor)?.0, whole(power.base)?.0);
        if power.exponent < 0 && base.is_zero() {
            return Err(NumberError::new(text, "has a zero denominator"));
        }
        Ok(Self(factor * base.pow(power.exponent)))
    }

    /// About how many more digits `text` has when its exponent is written out.
    pub(crate) fn added_digits(text: &str) -> usize {
        Power::of(text).map_or(0, |power| power.digits().min(MAX_POWER_DIGITS))
    }

    /// `None` if the denominator is zero.
    pub fn new(numerator: Integer, denominator: Integer) -> Option<Self> {
        (!denominator.0.is_zero()).then(|| Self(RBig::from_parts_signed(numerator.0, denominator.0)))
    }

    /// It carries the sign.
    pub fn numerator(&self) -> Integer {
        Integer(self.0.numerator().clone())
    }

    /// Positive.
    pub fn denominator(&self) -> Integer {
        Integer(self.0.denominator().clone().into())
    }

    /// The image in GF(p); `None` if p divides the denominator.
    pub fn modulo(&self, field: &PrimeField) -> Option<u64> {
        let p = super::FiniteField::size(field);
        let mut magnitude = self.0.numerator().unsigned_abs() % p;
        if !self.0.denominator().is_one() {
            magnitude = field.div(&magnitude, &(self.0.denominator() % p))?;
        }
        Some(if *self.0.numerator() < IBig::ZERO { field.neg(&magnitude) } else { magnitude })
    }
}

impl From<i64> for Integer {
    fn from(value: i64) -> Self {
        Self(value.into())
    }
}

impl From<i64> for Rational {
    fn from(value: i64) -> Self {
        Self(value.into())
    }
}

impl From<Integer> for Rational {
    fn from(value: Integer) -> Self {
        Self(value.0.into())
    }
}

impl fmt::Display for Integer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// A sign, and then the magnitude.
impl fmt::LowerHex for Integer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::LowerHex::fmt(&self.0, f)
    }
}

impl fmt::Display for Rational {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.0.to_string())
    }
}

/// The field Q.
///
/// ```
/// use keyeq::field::{Field, Rationals};
///
/// assert_eq!(Rationals.add(&"1/6".parse()?, &"0.5".parse()?).to_string(), "2/3");
/// # Ok::<(), keyeq::field::NumberError>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Rationals;

impl Field for Rationals {
    type Elem = Rational;

    fn zero(&self) -> Rational {
        Rational(RBig::ZERO)
    }

    fn one(&self) -> Rational {
        Rational(RBig::ONE)
    }

    fn add(&self, a: &Rational, b: &Rational) -> Rational {
        Rational(&a.0 + &b.0)
    }

    fn sub(&self, a: &Rational, b: &Rational) -> Rational {
        Rational(&a.0 - &b.0)
    }

    fn mul(&self, a: &Rational, b: &Rational) -> Rational {
        Rational(&a.0 * &b.0)
    }

    fn inv(&self, a: &Rational) -> Option<Rational> {
        (!a.0.is_zero()).then(|| Rational(RBig::ONE / &a.0))
    }

    fn as_rationals(elements: &[Rational]) -> Option<&[Rational]> {
        Some(elements)
    }

    fn from_rational(number: Rational) -> Option<Rational> {
        Some(number)
    }
}

pub(crate) fn ceil_log2(value: &UBig) -> u64 {
    if value.is_zero() { 0 } else { (value - UBig::ONE).bit_len() as u64 }
}

/// The least one.
pub(crate) fn common_denominator(fractions: &[Rational]) -> UBig {
    let denominators = fractions.iter().map(|Rational(fraction)| fraction.denominator());
    denominators.fold(UBig::ONE, |common, denominator| {
        if *denominator == common { common } else { &common / (&common).gcd(denominator) * denominator }
    })
}
