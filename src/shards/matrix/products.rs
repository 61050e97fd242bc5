//! ∏ (x + root) at many points x.
//!
//! Its logarithm is Σ log(x + root): a convolution over XOR, which the Walsh–Hadamard transform does in
//! O(n log n).

use alloc::{vec, vec::Vec};

use super::Alphabet;
use crate::field::{Element, Field, FiniteField};

impl<W: Element> Alphabet<W> {
    /// At each of the `points`, over the `roots` other than that point. Both are symbols, and the results elements.
    pub fn products(&self, points: &[W], roots: &[W]) -> Vec<W> {
        let (field, size) = (&self.field, domain_size(points).max(domain_size(roots)));
        let log = |difference: W| field.exponent_of(self.element(difference)).unwrap_or(0) as u64;
        let power = |log: u64| field.pow(&field.primitive(), log);
        if points.len() * roots.len() <= 2 * size * size.ilog2() as usize {
            return points.iter().map(|&x| power(roots.iter().map(|&root| log(x ^ root)).sum())).collect();
        }
        let (mut sums, mut logs) = (vec![0; size], Vec::from_iter((0..size).map(W::from_index).map(log)));
        roots.iter().for_each(|root| sums[root.index()] = 1);
        walsh_hadamard(&mut sums);
        walsh_hadamard(&mut logs);
        sums.iter_mut().zip(logs).for_each(|(sum, log)| *sum = sum.wrapping_mul(log));
        walsh_hadamard(&mut sums);
        // Each is now `size` times a sum below 2^32, so the wrapping has cancelled.
        points.iter().map(|x| power(sums[x.index()] >> size.ilog2())).collect()
    }
}

/// The least power of two above all the `points`.
pub fn domain_size<W: Element>(points: &[W]) -> usize {
    points.iter().max().map_or(1, |last| (last.index() + 1).next_power_of_two())
}

fn walsh_hadamard(values: &mut [u64]) {
    for stride in (0..values.len().ilog2()).map(|level| 1 << level) {
        for block in values.chunks_exact_mut(2 * stride) {
            let (lower, upper) = block.split_at_mut(stride);
            lower
                .iter_mut()
                .zip(upper)
                .for_each(|(a, b)| (*a, *b) = (a.wrapping_add(*b), a.wrapping_sub(*b)));
        }
    }
}
