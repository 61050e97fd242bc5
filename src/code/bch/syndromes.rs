//! Syndromes from the remainder: S_j is the sum of α^(j·i) over its set bits i.

use alloc::{vec, vec::Vec};

use crate::field::{Field, FiniteField, Gf65536};
use crate::kernel::bits::select_rows;

/// Past this many bytes, the pipeline's long product is quicker than rows.
const MAX_TABLE_BYTES: usize = 1 << 20;

#[derive(Debug)]
pub(super) struct SyndromeRows {
    /// How many roots are evaluated: all, or the odd ones when squares give the rest.
    evaluated: usize,
    odd_only: bool,
    /// For each ecc bit in the order sent, its term in each syndrome.
    rows: Vec<[u16; 16]>,
}

impl SyndromeRows {
    /// `None` if the rows would be too large.
    pub fn new(field: &Gf65536, first_root: usize, count: usize, parity_bits: usize) -> Option<Self> {
        let (odd_only, order) = (first_root == 1, field.size() as usize - 1);
        let exponents =
            (first_root..first_root + count).step_by(1 + usize::from(odd_only)).map(|e| e % order);
        let width = exponents.len().div_ceil(16);
        if parity_bits * width * 32 > MAX_TABLE_BYTES {
            return None;
        }
        let mut rows = vec![[0; 16]; parity_bits * width];
        for (degree, row) in rows.chunks_mut(width).rev().enumerate() {
            row.as_flattened_mut()
                .iter_mut()
                .zip(exponents.clone())
                .for_each(|(term, e)| *term = field.alpha_pow(e * degree));
        }
        Some(Self { evaluated: exponents.len(), odd_only, rows })
    }

    /// The length of the scratch row that `compute` needs.
    pub fn width(&self) -> usize {
        self.evaluated.div_ceil(16)
    }

    #[inline]
    pub fn compute(&self, field: &Gf65536, remainder: &[u64], sums: &mut [[u16; 16]], syndromes: &mut [u16]) {
        select_rows(field.backend(), remainder, &self.rows, sums);
        let sums = &sums.as_flattened()[..self.evaluated];
        if !self.odd_only {
            return syndromes[..sums.len()].copy_from_slice(sums);
        }
        // Entry j is the value at α^(j+1), and r(x²) = r(x)² over GF(2).
        for (i, &odd) in sums.iter().enumerate() {
            syndromes[2 * i] = odd;
            syndromes[2 * i + 1] = field.mul(&syndromes[i], &syndromes[i]);
        }
    }
}
