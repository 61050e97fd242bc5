//! Polynomials over a field. Coefficients run from the constant term up, here and everywhere.
//!
//! ```
//! use keyeq::{field::PrimeField, poly::Poly};
//!
//! let field = PrimeField::new(7)?;
//! let x_plus_1 = Poly::new(&field, vec![1, 1]);
//! assert_eq!(x_plus_1.mul(&field, &x_plus_1).coefficients(), [1, 2, 1]);
//! # Ok::<(), keyeq::ParameterError>(())
//! ```

use alloc::{vec, vec::Vec};

use crate::field::{Field, Plans, product};

/// A polynomial, without leading zeros.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Poly<E>(Vec<E>);

impl<E: Clone> Poly<E> {
    /// `Σ coefficients[i] · x^i`.
    pub fn new<F: Field<Elem = E>>(field: &F, mut coefficients: Vec<E>) -> Self {
        coefficients.truncate(significant_len(field, &coefficients));
        Self(coefficients)
    }

    /// The zero polynomial.
    pub const fn zero() -> Self {
        Self(Vec::new())
    }

    /// The constant 1.
    pub fn one<F: Field<Elem = E>>(field: &F) -> Self {
        Self(vec![field.one()])
    }

    /// The coefficients, constant term first; empty for zero.
    pub fn coefficients(&self) -> &[E] {
        &self.0
    }

    /// The coefficient of x^power.
    pub fn coefficient<F: Field<Elem = E>>(&self, field: &F, power: usize) -> E {
        self.0.get(power).cloned().unwrap_or_else(|| field.zero())
    }

    /// The degree; `None` for zero.
    pub fn degree(&self) -> Option<usize> {
        self.0.len().checked_sub(1)
    }

    /// The value at `x`.
    pub fn evaluate<F: Field<Elem = E>>(&self, field: &F, x: &E) -> E {
        evaluate(field, &self.0, x)
    }

    /// The sum.
    #[must_use]
    pub fn add<F: Field<Elem = E>>(&self, field: &F, other: &Self) -> Self {
        self.add_scaled(field, &field.one(), other)
    }

    /// The difference.
    #[must_use]
    pub fn sub<F: Field<Elem = E>>(&self, field: &F, other: &Self) -> Self {
        self.add_scaled(field, &field.neg(&field.one()), other)
    }

    /// Every coefficient times `scalar`.
    #[must_use]
    pub fn scale<F: Field<Elem = E>>(&self, field: &F, scalar: &E) -> Self {
        Self::zero().add_scaled(field, scalar, self)
    }

    /// The product.
    #[must_use]
    pub fn mul<F: Field<Elem = E>>(&self, field: &F, other: &Self) -> Self {
        let window = 0..self.0.len() + other.0.len();
        Self::new(field, product(field, &mut Plans::default(), [&self.0, &other.0], window))
    }

    /// Quotient and remainder; `None` if `divisor` is zero.
    pub fn div_rem<F: Field<Elem = E>>(&self, field: &F, divisor: &Self) -> Option<(Self, Self)> {
        let (lead, tail) = divisor.0.split_last()?;
        let inverse = field.inv(lead)?;
        let mut rest = self.0.clone();
        for top in (tail.len()..rest.len()).rev() {
            let quotient = field.mul(&rest[top], &inverse);
            field.mul_add(&mut rest[top - tail.len()..top], &field.neg(&quotient), tail);
            rest[top] = quotient;
        }
        let quotient = rest.split_off(tail.len().min(rest.len()));
        Some((Self::new(field, quotient), Self::new(field, rest)))
    }

    /// The multiple whose leading coefficient is 1; zero stays zero.
    #[must_use]
    pub fn monic<F: Field<Elem = E>>(&self, field: &F) -> Self {
        self.0
            .last()
            .and_then(|lead| field.inv(lead))
            .map_or(Self::zero(), |inverse| self.scale(field, &inverse))
    }

    /// x^degree · p(1/x), dropping any terms above `degree` first.
    pub(crate) fn reversed<F: Field<Elem = E>>(&self, field: &F, degree: usize) -> Self {
        Self::new(field, (0..=degree).rev().map(|power| self.coefficient(field, power)).collect())
    }

    fn add_scaled<F: Field<Elem = E>>(&self, field: &F, scalar: &E, other: &Self) -> Self {
        let mut sum = self.0.clone();
        sum.resize(sum.len().max(other.0.len()), field.zero());
        field.mul_add(&mut sum, scalar, &other.0);
        Self::new(field, sum)
    }
}

/// Horner's rule.
#[inline]
pub(crate) fn evaluate<F: Field>(field: &F, coefficients: &[F::Elem], x: &F::Elem) -> F::Elem {
    let Some((lead, lower)) = coefficients.split_last() else { return field.zero() };
    lower.iter().rev().fold(lead.clone(), |sum, coefficient| field.add(&field.mul(&sum, x), coefficient))
}

/// The length without leading zeros.
pub(crate) fn significant_len<F: Field>(field: &F, coefficients: &[F::Elem]) -> usize {
    coefficients.iter().rposition(|c| !field.is_zero(c)).map_or(0, |degree| degree + 1)
}
