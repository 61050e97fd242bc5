//! Half-GCD's arithmetic over GF(2), 64 coefficients to a word.

use alloc::{vec, vec::Vec};

use super::{Arithmetic, Matrix, Progress, reduce};
use crate::kernel::{Backend, Carryless, karatsuba};

pub(super) fn first_row(
    bits: impl ExactSizeIterator<Item = bool>,
    progress: &mut Progress,
) -> [impl Iterator<Item = bool>; 2] {
    let count = bits.len();
    let mut residuals = [vec![0; count / 64 + 1], vec![0; count / 64 + 1]];
    residuals[1][0] = 1;
    for (i, bit) in bits.enumerate() {
        residuals[0][i / 64] |= u64::from(bit) << (i % 64);
        residuals[1][(i + 1) / 64] |= u64::from(bit) << ((i + 1) % 64);
    }
    let [a, b, ..] = reduce(&mut Packed(Carryless::new(Backend::best())), &residuals, count, progress);
    [a, b].map(|words| words.into_iter().flat_map(|word| (0..64).map(move |i| word >> i & 1 == 1)))
}

struct Packed(Carryless);

impl Packed {
    /// a·x + b·y.
    fn dot(&self, [a, b]: [&[u64]; 2], [x, y]: [&[u64]; 2]) -> Vec<u64> {
        let mut sum = vec![0; (a.len() + x.len()).max(b.len() + y.len())];
        karatsuba::mul_add(&self.0, &mut sum, a, x);
        karatsuba::mul_add(&self.0, &mut sum, b, y);
        sum
    }
}

fn trimmed(mut words: Vec<u64>) -> Vec<u64> {
    words.truncate(words.iter().rposition(|&word| word != 0).map_or(0, |last| last + 1));
    words
}

/// One row of a leaf's matrix, with its residual.
#[derive(Clone, Copy)]
struct LeafRow {
    residual: u64,
    entries: [u128; 2],
}

impl Arithmetic for Packed {
    type Poly = Vec<u64>;
    const LEAF: usize = 64;

    fn leaf(&mut self, residuals: &[Vec<u64>; 2], count: usize, progress: &mut Progress) -> Matrix<Vec<u64>> {
        let mut row = LeafRow { residual: residuals[0][0], entries: [1, 0] };
        let mut pivot = LeafRow { residual: residuals[1][0], entries: [0, 1] };
        for _ in 0..count {
            let (before, mispredicted) = (row, row.residual & 1 == 1);
            if mispredicted {
                row.residual ^= pivot.residual;
                row.entries = [0, 1].map(|column| row.entries[column] ^ pivot.entries[column]);
            }
            if progress.step(mispredicted) {
                pivot = before;
            }
            row.residual >>= 1;
            pivot.entries = pivot.entries.map(|entry| entry << 1);
        }
        let ([a, b], [c, d]) = (row.entries, pivot.entries);
        [a, b, c, d].map(|entry| trimmed(vec![entry as u64, (entry >> 64) as u64]))
    }

    fn advance(
        &mut self,
        matrix: &Matrix<Vec<u64>>,
        residuals: &[Vec<u64>; 2],
        from: usize,
        to: usize,
    ) -> [Vec<u64>; 2] {
        let (from, to) = (from / 64, to.div_ceil(64));
        let start = from.saturating_sub(matrix.iter().map(Vec::len).max().unwrap_or(0));
        let inputs = residuals.each_ref().map(|residual| &residual[start..to]);
        [0, 2]
            .map(|row| self.dot([&matrix[row], &matrix[row + 1]], inputs)[from - start..to - start].to_vec())
    }

    fn compose(&mut self, later: &Matrix<Vec<u64>>, earlier: &Matrix<Vec<u64>>) -> Matrix<Vec<u64>> {
        let entry = |row: usize, column: usize| {
            self.dot([&later[row], &later[row + 1]], [&earlier[column], &earlier[column + 2]])
        };
        [entry(0, 0), entry(0, 1), entry(2, 0), entry(2, 1)].map(trimmed)
    }
}
