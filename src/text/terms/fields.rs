//! One term, as an element of a field.

use alloc::format;
use alloc::string::ToString;

use super::TermError;
use crate::field::{Field, FiniteField, Gf65536, Integer, PrimeField, Rational, Rationals};
use crate::text::algebra::{exponent_of_alpha, power_of_alpha};

/// A field whose elements can be read and printed.
pub trait Readable: Field<Elem: ToString> {
    fn parse(&self, token: &str) -> Result<Self::Elem, TermError>;

    fn is_gf2(&self) -> bool {
        false
    }
}

impl Readable for Rationals {
    fn parse(&self, token: &str) -> Result<Rational, TermError> {
        refuse_alpha(token)?;
        Ok(Rational::from_term(token)?)
    }
}

impl Readable for PrimeField {
    fn parse(&self, token: &str) -> Result<u64, TermError> {
        if let Ok(value) = token.parse::<u64>() {
            return Ok(value % self.size());
        }
        refuse_alpha(token)?;
        let residue = Rational::from_term(token)?.modulo(self);
        residue
            .ok_or_else(|| TermError(format!("{token:.40?} has a zero denominator modulo {}", self.size())))
    }

    fn is_gf2(&self) -> bool {
        self.size() == 2
    }
}

/// Whether `token` is a whole number from 0 to p − 1.
pub(super) fn is_residue(field: &PrimeField, token: &str) -> bool {
    let spelled_out = || {
        Rational::from_term(token).ok().and_then(|number| {
            let is_whole = number.denominator() == Integer::from(1);
            u64::try_from(number.numerator().0).ok().filter(|_| is_whole)
        })
    };
    token.parse().ok().or_else(spelled_out).is_some_and(|value: u64| value < field.size())
}

impl Readable for Gf65536 {
    fn parse(&self, token: &str) -> Result<u16, TermError> {
        if let Some(exponent) = exponent_of_alpha(token) {
            if self.degree() > 1 && self.primitive() != 2 {
                let other = self.primitive();
                return Err(TermError(format!(
                    "in {token:.40?}, α could be the polynomial's root 2, which is not primitive, or the primitive {other}; write numbers"
                )));
            }
            return Ok(power_of_alpha(self, exponent));
        }
        let Integer(number) = token.parse()?;
        u64::try_from(number).ok().and_then(|number| self.element(number)).ok_or_else(|| {
            let (degree, last) = (self.degree(), self.size() - 1);
            TermError(format!("{token:.40?} is outside GF(2^{degree}), whose elements are 0 to {last}"))
        })
    }

    fn is_gf2(&self) -> bool {
        self.size() == 2
    }
}

/// Only GF(2^m) has an α that goes without saying.
fn refuse_alpha(token: &str) -> Result<(), TermError> {
    let advice =
        "needs a binary field, such as --field 2^4; in any other, write the base as a number, as in 3^5";
    exponent_of_alpha(token).map_or(Ok(()), |_| Err(TermError(format!("{token:.40?} {advice}"))))
}
