//! The matrix product without a shuffle instruction.
//!
//! Each row is added, whole, to the bucket that a nibble of its scalar names. Bit b of the scalars
//! then stands for the sum of half the buckets, and Horner's rule does the few multiplications by x.

use alloc::vec::Vec;

use crate::kernel::{LANES, Word};

/// A constant matrix in panels of 32 columns.
#[derive(Clone, Debug)]
pub struct PortableMatrix<W> {
    /// Indexed by panel, then row.
    slices: Vec<[W; LANES]>,
    rows: usize,
}

impl<W: Word> PortableMatrix<W> {
    /// `entries` are given row by row.
    pub fn new(columns: usize, entries: &[W]) -> Self {
        let slices = (0..columns).step_by(LANES).flat_map(|first| {
            let slice =
                move |row: &[W]| core::array::from_fn(|i| row.get(first + i).copied().unwrap_or_default());
            entries.chunks(columns).map(slice)
        });
        Self { slices: slices.collect(), rows: entries.len() / columns }
    }

    /// `out = Σ scalars[i] · row (first_row + i)`, modulo `polynomial`.
    pub fn combine(&self, polynomial: u32, first_row: usize, scalars: &[W], out: &mut [W]) {
        let degree = polynomial.ilog2() as usize;
        let (top, reduction) = (W::from_index(1 << (degree - 1)), W::from_index(polynomial as usize));
        let all_if = |condition: bool| W::from_index(usize::from(condition).wrapping_neg());
        for (panel, out) in self.slices.chunks(self.rows).zip(out.chunks_mut(LANES)) {
            let mut sums = [W::default(); LANES];
            for nibble in (0..degree.div_ceil(4)).rev() {
                let mut buckets = [[W::default(); LANES]; 16];
                for (scalar, row) in scalars.iter().zip(&panel[first_row..]) {
                    let bucket = &mut buckets[scalar.index() >> (4 * nibble) & 15];
                    *bucket = add(bucket, row);
                }
                for half in [8, 4, 2, 1] {
                    for sum in &mut sums {
                        *sum = W::from_index(sum.index() << 1) ^ (reduction & all_if(*sum >= top));
                    }
                    for low in 0..half {
                        sums = add(&sums, &buckets[half + low]);
                        buckets[low] = add(&buckets[low], &buckets[half + low]);
                    }
                }
            }
            out.copy_from_slice(&sums[..out.len()]);
        }
    }
}

#[inline(always)]
fn add<W: Word>(a: &[W; LANES], b: &[W; LANES]) -> [W; LANES] {
    core::array::from_fn(|i| a[i] ^ b[i])
}
