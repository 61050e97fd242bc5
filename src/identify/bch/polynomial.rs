//! Polynomials over GF(2), 64 coefficients to a limb.

use std::{vec, vec::Vec};

use crate::field::Gf65536;

/// The lowest limb first, and none at the top that is zero.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Bits(Vec<u64>);

impl Bits {
    /// From groups of `width` bits, the highest first.
    pub fn new(groups: &[u16], width: usize) -> Self {
        let limb = |groups: &[u16]| groups.iter().fold(0, |limb, &group| limb << width | u64::from(group));
        Self(groups.rchunks(64 / width).map(limb).collect()).trimmed()
    }

    fn trimmed(mut self) -> Self {
        while self.0.pop_if(|top| *top == 0).is_some() {}
        self
    }

    /// `None` for zero.
    pub fn degree(&self) -> Option<usize> {
        Some(64 * (self.0.len().checked_sub(1)?) + self.0.last()?.ilog2() as usize)
    }

    fn has_term(&self, power: usize) -> bool {
        self.0[power / 64] >> (power % 64) & 1 == 1
    }

    /// The degree that is left once all factors x are taken out.
    pub fn span(&self) -> usize {
        let low = self
            .0
            .iter()
            .position(|&limb| limb != 0)
            .map_or(0, |at| 64 * at + self.0[at].trailing_zeros() as usize);
        self.degree().map_or(0, |degree| degree - low)
    }

    /// Whether x + 1 divides it.
    pub fn has_even_weight(&self) -> bool {
        self.0.iter().fold(0, |sum, limb| sum ^ limb).count_ones() % 2 == 0
    }

    pub fn plus(&self, other: &Self) -> Self {
        let mut sum = self.0.clone();
        sum.resize(sum.len().max(other.0.len()), 0);
        sum.iter_mut().zip(&other.0).for_each(|(sum, limb)| *sum ^= limb);
        Self(sum).trimmed()
    }

    /// Adds `other`·x^shift, whose degree is its own.
    #[inline]
    fn cancel(mut self, other: &Self, shift: usize) -> Self {
        let (limbs, bits) = (&mut self.0[shift / 64..], shift % 64);
        // Two shifts, so that none is by 64.
        let carry = |limb: u64| limb >> 1 >> (63 - bits);
        limbs[0] ^= other.0[0] << bits;
        for ((sum, high), low) in limbs[1..].iter_mut().zip(&other.0[1..]).zip(&other.0) {
            *sum ^= high << bits | carry(*low);
        }
        if let Some(top) = limbs.get_mut(other.0.len()) {
            *top ^= carry(other.0[other.0.len() - 1]);
        }
        self.trimmed()
    }

    pub fn gcd(mut self, mut other: Self) -> Self {
        while let Some(degree) = other.degree() {
            while let Some(shift) = self.degree().and_then(|own| own.checked_sub(degree)) {
                self = self.cancel(&other, shift);
            }
            (self, other) = (other, self);
        }
        self
    }

    /// The odd polynomials of this `degree` that divide it. All are divided into it at once, one to a lane.
    pub fn factors(&self, degree: u32) -> Vec<u32> {
        const LANES: usize = 256;
        let (mut found, powers) = (Vec::new(), self.degree().map_or(0, |degree| degree + 1));
        // Each remainder fills the top of its lane, so that the bit that leaves it is the sign.
        let (unit, count) = (1_u16 << (16 - degree), 1_usize << (degree - 1));
        for first in (0..count).step_by(LANES) {
            let lower_terms =
                Vec::from_iter((first..count.min(first + LANES)).map(|index| (2 * index + 1) as u16 * unit));
            let mut remainders = vec![0_u16; lower_terms.len()];
            for power in (0..powers).rev() {
                let bit = u16::from(self.has_term(power)) * unit;
                for (remainder, terms) in remainders.iter_mut().zip(&lower_terms) {
                    *remainder = (*remainder << 1 | bit) ^ (terms & (*remainder as i16 >> 15) as u16);
                }
            }
            let divisors = lower_terms.iter().zip(remainders).filter(|(_, remainder)| *remainder == 0);
            found.extend(divisors.map(|(terms, _)| 1 << degree | u32::from(terms / unit)));
        }
        found
    }

    /// Its value at α^exponent.
    pub fn at(&self, field: &Gf65536, exponent: usize) -> u16 {
        let powers = (0..self.degree().map_or(0, |degree| degree + 1)).filter(|&power| self.has_term(power));
        powers.fold(0, |sum, power| sum ^ field.alpha_pow(power * exponent))
    }
}
