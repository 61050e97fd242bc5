//! Polynomials over GF(2), 64 coefficients to a limb.

use std::sync::OnceLock;
use std::vec::Vec;

use crate::field::Gf65536;
use crate::field::integers::prime_factors;
use crate::kernel::bits::moduli::{MODULUS_COUNT, Moduli};

/// The lowest limb first, and none at the top that is zero.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Bits(Vec<u64>);

impl Bits {
    /// From groups of `width` bits, the highest first.
    pub fn new<T: Copy + Into<u64>>(groups: &[T], width: usize) -> Self {
        let limb = |groups: &[T]| groups.iter().fold(0, |limb, &group| limb << width | group.into());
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

    /// Those of `candidates`, which have one degree, that divide it.
    pub fn factors(&self, candidates: &[u32]) -> Vec<u32> {
        let bytes = Vec::from_iter(
            self.0.iter().rev().flat_map(|limb| limb.to_be_bytes()).skip_while(|&byte| byte == 0),
        );
        let divisors = |some: &[u32]| {
            let remainders = Moduli::new(some).append(&[0; MODULUS_COUNT], &bytes);
            Vec::from_iter(
                some.iter()
                    .zip(remainders)
                    .filter(|(_, remainder)| *remainder == 0)
                    .map(|(factor, _)| *factor),
            )
        };
        candidates.chunks(MODULUS_COUNT).flat_map(divisors).collect()
    }

    /// Its value at α^exponent.
    pub fn at(&self, field: &Gf65536, exponent: usize) -> u16 {
        let powers = (0..self.degree().map_or(0, |degree| degree + 1)).filter(|&power| self.has_term(power));
        powers.fold(0, |sum, power| sum ^ field.alpha_pow(power * exponent))
    }
}

/// The primitive polynomials of a degree from 2 to 16: those modulo which x has the order 2^m − 1, and no less.
pub fn primitive(degree: u32) -> &'static [u32] {
    static LISTS: [OnceLock<Vec<u32>>; 17] = [const { OnceLock::new() }; 17];
    LISTS[degree as usize].get_or_init(|| {
        let order = (1 << degree) - 1;
        let candidates = Vec::from_iter(
            (1 << degree | 1..2_u32 << degree).step_by(2).filter(|bits| bits.count_ones() % 2 == 1),
        );
        let among = |some: &[u32]| {
            let (moduli, zero) = (Moduli::new(some), [0; MODULUS_COUNT]);
            let [one, x] = [1, 2].map(|byte| moduli.append(&zero, &[byte]));
            let power = |exponent: u64| {
                let step = |power, bit: u32| {
                    moduli.mul_add(
                        &moduli.mul_add(&power, &power, &zero),
                        if exponent >> bit & 1 == 1 { &x } else { &one },
                        &zero,
                    )
                };
                (0..degree).rev().fold(one, step)
            };
            let (full, parts) = (
                power(order),
                Vec::from_iter(prime_factors(order).into_iter().map(|prime| power(order / prime))),
            );
            let is_primitive =
                |&lane: &usize| full[lane] == one[lane] && parts.iter().all(|part| part[lane] != one[lane]);
            Vec::from_iter((0..some.len()).filter(is_primitive).map(|lane| some[lane]))
        };
        candidates.chunks(MODULUS_COUNT).flat_map(among).collect()
    })
}
