//! Syndromes from the remainder: S_j is the sum of α^(j·i) over its set bits i.

use alloc::{vec, vec::Vec};

use crate::field::{Field, FiniteField, Gf65536};
use crate::kernel::bits::select_rows;

/// Rows are computed on demand when they would take more bytes than this.
const MAX_TABLE_BYTES: usize = 4 << 20;

#[derive(Debug)]
pub(super) struct SyndromeRows {
    /// The exponents of the roots that are evaluated: all, or the odd ones when squares give the rest.
    exponents: Vec<usize>,
    odd_only: bool,
    parity_bits: usize,
    /// For each ecc bit in the order sent, its term in each syndrome.
    rows: Option<Vec<[u16; 16]>>,
}

impl SyndromeRows {
    pub fn new(field: &Gf65536, first_root: usize, count: usize, parity_bits: usize) -> Self {
        let odd_only = first_root == 1;
        let order = field.size() as usize - 1;
        let exponents =
            (first_root..first_root + count).step_by(1 + usize::from(odd_only)).map(|e| e % order);
        let mut this = Self { exponents: exponents.collect(), odd_only, parity_bits, rows: None };
        let width = this.width();
        if parity_bits * width * 32 <= MAX_TABLE_BYTES {
            let mut rows = vec![[0; 16]; parity_bits * width];
            rows.chunks_mut(width).enumerate().for_each(|(bit, row)| this.add_row(field, bit, row));
            this.rows = Some(rows);
        }
        this
    }

    /// The length of the scratch row that `compute` needs.
    pub fn width(&self) -> usize {
        self.exponents.len().div_ceil(16)
    }

    fn add_row(&self, field: &Gf65536, bit: usize, sums: &mut [[u16; 16]]) {
        let degree = self.parity_bits - 1 - bit;
        sums.as_flattened_mut()
            .iter_mut()
            .zip(&self.exponents)
            .for_each(|(sum, e)| *sum ^= field.alpha_pow(e * degree));
    }

    #[inline]
    pub fn compute(&self, field: &Gf65536, remainder: &[u64], sums: &mut [[u16; 16]], syndromes: &mut [u16]) {
        if let Some(rows) = &self.rows {
            select_rows(field.backend(), remainder, rows, sums);
        } else {
            sums.fill([0; 16]);
            let set = (0..self.parity_bits).filter(|bit| remainder[bit / 64] << (bit % 64) >> 63 == 1);
            set.for_each(|bit| self.add_row(field, bit, sums));
        }
        let sums = &sums.as_flattened()[..self.exponents.len()];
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
