//! From a list of fractions modulo many primes back to the fractions, over one denominator.

use alloc::{boxed::Box, vec::Vec};

use dashu_int::ops::{BitTest, UnsignedAbs};
use dashu_int::{IBig, UBig};

use super::fraction::{CONVINCING_BITS, fraction};
use super::{Progress, Watcher};
use crate::faults::Rng;
use crate::field::{Field, FiniteField, PrimeField};

/// A list of fractions, as far as it is known modulo primes.
pub struct Images {
    fields: Vec<PrimeField>,
    /// For each prime, the whole list.
    residues: Vec<Vec<u32>>,
    /// One sum of multiples of the list shows when the primes are enough. It has nearly all of the denominator.
    weights: Vec<u64>,
    probe: UBig,
    modulus: UBig,
    /// The number of primes at which to try next.
    next_try: usize,
    /// How many bits a numerator may have beyond the probe's. If the probe is known and yet the list is not, this
    /// was too small, so it doubles each time.
    spare_bits: usize,
}

impl Images {
    pub fn new(len: usize) -> Self {
        let mut rng = Rng::new(0);
        let weights = (0..len).map(|_| rng.below(1 << 16)).collect();
        let (fields, residues, spare_bits) = (Vec::new(), Vec::new(), 2 * CONVINCING_BITS);
        Self { fields, residues, weights, probe: UBig::ZERO, modulus: UBig::ONE, next_try: 3, spare_bits }
    }

    /// The number of primes.
    pub fn len(&self) -> usize {
        self.fields.len()
    }

    pub fn push(&mut self, field: PrimeField, list: impl Iterator<Item = u64>) {
        let (list, p) = (Vec::from_iter(list), field.size());
        let missing = field.sub(&field.dot(&list, &self.weights), &(&self.probe % p));
        self.probe += &self.modulus * field.div(&missing, &(&self.modulus % p)).expect("the primes differ");
        self.modulus *= p;
        self.residues.push(list.into_iter().map(|residue| residue as u32).collect());
        self.fields.push(field);
    }

    /// The numerators, if it is time to try and they seem to be known.
    pub fn lift(&mut self, watch: Watcher<'_>) -> Option<Vec<IBig>> {
        if self.len() < self.next_try {
            return None;
        }
        self.next_try = self.len() + 1 + self.len() / 12;
        let (numerator, denominator) = fraction(self.probe.clone(), &self.modulus)?;
        // With the denominator known, about half of the primes give the rest.
        let bits = numerator.unsigned_abs().bit_len().max(denominator.bit_len()) + self.spare_bits;
        self.spare_bits = self.spare_bits.saturating_mul(2).min(self.modulus.bit_len());
        self.numerators(&self.fields[..self.len().min(bits.div_ceil(30))], &denominator, watch)
    }

    /// The list times `denominator`, by Chinese remainders; and times any factor that the denominator turns out to lack.
    fn numerators(&self, fields: &[PrimeField], denominator: &UBig, watch: Watcher<'_>) -> Option<Vec<IBig>> {
        let tree = Tree::new(fields);
        let factor_for = |field: &PrimeField| {
            let others = &tree.modulus / field.size();
            field.div(&(denominator % field.size()), &(others % field.size())).expect("the primes differ")
        };
        let mut factors = Vec::from_iter(fields.iter().map(factor_for));

        let mut numerators: Vec<IBig> = Vec::new();
        for index in 0..self.weights.len() {
            watch(Progress { stage: "lifting", done: index as u64, total: Some(self.weights.len() as u64) });
            let images = fields.iter().zip(&factors).zip(&self.residues);
            let mut digits = images.map(|((field, factor), list)| field.mul(factor, &list[index].into()));
            let (numerator, missed) = fraction(tree.sum(&mut digits) % &tree.modulus, &tree.modulus)?;
            if !missed.is_one() {
                numerators.iter_mut().for_each(|earlier| *earlier *= &missed);
                factors
                    .iter_mut()
                    .zip(fields)
                    .for_each(|(factor, field)| *factor = field.mul(factor, &(&missed % field.size())));
            }
            numerators.push(numerator);
        }
        Some(numerators)
    }
}

/// The product M of some primes, and those of its halves.
struct Tree {
    modulus: UBig,
    halves: Option<Box<[Self; 2]>>,
}

impl Tree {
    fn new(fields: &[PrimeField]) -> Self {
        if let [field] = fields {
            return Self { modulus: field.size().into(), halves: None };
        }
        let (first, second) = fields.split_at(fields.len() / 2);
        let halves = [Self::new(first), Self::new(second)];
        Self { modulus: &halves[0].modulus * &halves[1].modulus, halves: Some(Box::new(halves)) }
    }

    /// Σ digit_i · M/p_i.
    fn sum(&self, digits: &mut impl Iterator<Item = u64>) -> UBig {
        match self.halves.as_deref() {
            Some([first, second]) => {
                first.sum(digits) * &second.modulus + second.sum(digits) * &first.modulus
            }
            None => digits.next().unwrap_or(0).into(),
        }
    }
}
