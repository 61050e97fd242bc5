//! Erased slices from any recovery slices, by Gaussian elimination. With gaps in the exponents the system can be
//! singular, so rows are taken until it is not.

use std::{vec, vec::Vec};

use super::{Check, FIELD, power};
use crate::field::Field;
use crate::shards::Echelon;

pub struct Elimination {
    /// The checks that are used, by their index.
    pub chosen: Vec<usize>,
    /// For each erased slice, the weights of the chosen checks' syndromes in its error.
    inverse: Vec<Vec<u16>>,
}

impl Elimination {
    /// The bytes that it needs for so many erasures.
    pub fn memory(count: usize) -> u64 {
        4 * (count as u64).pow(2)
    }

    /// Takes the first of `order` that determine the slices with these `logarithms`.
    pub fn new(logarithms: &[usize], checks: &[Check], order: impl Iterator<Item = usize>) -> Option<Self> {
        let count = logarithms.len();
        let row = |check: usize| Vec::from_iter(logarithms.iter().map(|&n| power(n, checks[check].exponent)));
        let chosen = {
            let mut span = Echelon::of(&*FIELD, count, []);
            Vec::from_iter(order.filter(|&check| span.insert(row(check))).take(count))
        };
        if chosen.len() < count {
            return None;
        }
        let augmented = chosen.iter().enumerate().map(|(place, &check)| {
            let mut row = row(check);
            row.resize(2 * count, 0);
            row[count + place] = 1;
            row
        });
        let (solved, mut inverse) = (Echelon::of(&*FIELD, 2 * count, augmented), vec![Vec::new(); count]);
        for (row, pivot) in solved.rows.into_iter().zip(solved.pivots) {
            inverse[pivot] = row[count..].to_vec();
        }
        Some(Self { chosen, inverse })
    }

    /// The errors in one column, from its syndromes at every check.
    pub fn solve_column(&self, syndromes: &[u16]) -> impl Iterator<Item = u16> {
        let chosen = Vec::from_iter(self.chosen.iter().map(|&check| syndromes[check]));
        self.inverse.iter().map(move |weights| FIELD.dot(weights, &chosen))
    }

    /// The rows of errors, from those of the chosen checks' syndromes. All have `len` bytes, and lie end to end.
    pub fn solve_rows(&self, syndromes: &[u8], len: usize) -> Vec<u8> {
        let words = Vec::from_iter(syndromes.as_chunks().0.iter().map(|&word| u16::from_le_bytes(word)));
        let mut errors = vec![0; words.len()];
        for (errors, weights) in errors.chunks_mut(len / 2).zip(&self.inverse) {
            words.chunks(len / 2).zip(weights).for_each(|(row, weight)| FIELD.mul_add(errors, weight, row));
        }
        errors.into_iter().flat_map(u16::to_le_bytes).collect()
    }
}
