//! GF(p) for any prime below 2^64.

use super::integers::{mul_mod, pow_mod, prime_factors};
use super::{Field, FiniteField};
use crate::ParameterError;
use crate::kernel::{Backend, mul_add_modulo};

/// The integers modulo a prime. An element is its residue, below p.
///
/// ```
/// use keyeq::field::{Field, PrimeField};
///
/// let field = PrimeField::new(929)?;
/// assert_eq!(field.inv(&3), Some(310));
/// # Ok::<(), keyeq::ParameterError>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PrimeField {
    p: u64,
    /// ⌊(2^64 − 1)/p⌋, for Barrett's reduction.
    reciprocal: u64,
    alpha: u64,
}

impl PrimeField {
    /// GF(p), with its least primitive root as α.
    ///
    /// # Errors
    /// If `p` is not prime.
    pub fn new(p: u64) -> Result<Self, ParameterError> {
        let factors = prime_factors(p);
        if factors != [p] {
            return Err(ParameterError::NotPrime { modulus: p, factor: factors.first().copied() });
        }
        let orders = prime_factors(p - 1);
        let alpha = (1..p).find(|&a| is_primitive(a, p, &orders)).unwrap_or(1);
        Ok(Self { alpha, ..Self::without_primitive(p) })
    }

    /// For arithmetic alone, modulo a known prime.
    pub(crate) fn without_primitive(p: u64) -> Self {
        Self { p, reciprocal: u64::MAX / p, alpha: 0 }
    }

    /// GF(p), with the element `alpha` as α.
    ///
    /// # Errors
    /// If `p` is not prime, or `alpha` is not a primitive root.
    pub fn from_primitive(p: u64, alpha: u64) -> Result<Self, ParameterError> {
        let field = Self::new(p)?;
        if !(1..p).contains(&alpha) || !is_primitive(alpha, p, &prime_factors(p - 1)) {
            return Err(ParameterError::NotPrimitive { alpha, size: p, least: field.alpha });
        }
        Ok(Self { alpha, ..field })
    }

    /// `value` modulo p.
    #[inline]
    pub(crate) fn reduce(&self, value: u64) -> u64 {
        let quotient = ((u128::from(value) * u128::from(self.reciprocal)) >> 64) as u64;
        let rest = value - quotient * self.p;
        rest.min(rest.wrapping_sub(self.p))
    }
}

fn is_primitive(alpha: u64, p: u64, factors_of_order: &[u64]) -> bool {
    factors_of_order.iter().all(|factor| pow_mod(alpha, (p - 1) / factor, p) != 1)
}

impl Field for PrimeField {
    type Elem = u64;

    #[inline]
    fn zero(&self) -> u64 {
        0
    }

    #[inline]
    fn one(&self) -> u64 {
        1
    }

    #[inline]
    fn add(&self, a: &u64, b: &u64) -> u64 {
        self.sub(a, &self.p.wrapping_sub(*b))
    }

    #[inline]
    fn sub(&self, a: &u64, b: &u64) -> u64 {
        let (difference, borrowed) = a.overflowing_sub(*b);
        difference.wrapping_add(core::hint::select_unpredictable(borrowed, self.p, 0))
    }

    #[inline]
    fn mul(&self, a: &u64, b: &u64) -> u64 {
        if self.p >> 32 == 0 { self.reduce(a.wrapping_mul(*b)) } else { mul_mod(*a, *b, self.p) }
    }

    fn inv(&self, a: &u64) -> Option<u64> {
        // Extended Euclid on magnitudes: the cofactors alternate in sign.
        let (mut dividend, mut divisor, mut earlier_cofactor, mut cofactor) = (self.p, a % self.p, 0, 1);
        let mut negative = false;
        while divisor > 1 {
            (earlier_cofactor, cofactor) = (cofactor, earlier_cofactor + dividend / divisor * cofactor);
            (dividend, divisor) = (divisor, dividend % divisor);
            negative = !negative;
        }
        (divisor == 1).then_some(if negative { self.p - cofactor } else { cofactor })
    }

    #[inline]
    fn contains(&self, a: &u64) -> bool {
        *a < self.p
    }

    fn mul_add(&self, sum: &mut [u64], scalar: &u64, source: &[u64]) {
        let p = self.p;
        if p >> 31 == 0 {
            let backend = if source.len().min(sum.len()) < 8 { Backend::scalar() } else { Backend::best() };
            return mul_add_modulo(backend, p as u32, sum, *scalar as u32, source);
        }
        if p >> 63 != 0 {
            return sum
                .iter_mut()
                .zip(source)
                .for_each(|(sum, x)| *sum = self.add(sum, &self.mul(scalar, x)));
        }
        // Shoup: with ⌊scalar · 2^64/p⌋ at hand, the quotient of each product is known to within one.
        let scaled = ((u128::from(*scalar) << 64) / u128::from(p)) as u64;
        for (sum, &x) in sum.iter_mut().zip(source) {
            let quotient = ((u128::from(x) * u128::from(scaled)) >> 64) as u64;
            let product = x.wrapping_mul(*scalar).wrapping_sub(quotient.wrapping_mul(p));
            let total = sum.wrapping_add(product.min(product.wrapping_sub(p)));
            *sum = total.min(total.wrapping_sub(p));
        }
    }

    #[cfg(feature = "ntt")]
    fn products(
        &self,
        plans: &mut super::Plans,
        job: &super::Products<'_, u64>,
        out: &mut [alloc::vec::Vec<u64>],
    ) {
        match super::ntt::products(self, plans, job) {
            Some(sums) => out.iter_mut().zip(sums).for_each(|(out, sum)| *out = sum),
            None => job.by_karatsuba(self, out),
        }
    }
}

impl FiniteField for PrimeField {
    fn size(&self) -> u64 {
        self.p
    }

    fn characteristic(&self) -> u64 {
        self.p
    }

    fn primitive(&self) -> u64 {
        self.alpha
    }

    fn element(&self, value: u64) -> Option<u64> {
        (value < self.p).then_some(value)
    }

    fn value(&self, a: u64) -> u64 {
        a
    }
}
