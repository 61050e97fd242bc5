//! A few chosen columns of a wide matrix of bytes, times two vectors of scalars.
//!
//! Sixteen columns are fetched sixteen rows at a time, and transposed in registers. That is a
//! sixth of the work of a pass over 255 columns.

use fearless_simd::{prelude::*, u8x16, u8x32};

use super::layout::{GROUP, Panels};
use crate::kernel::cpu::instruction_sets::Unit;
use crate::kernel::multiply::{Tables, vector::look_up};
use crate::kernel::{Multiplier, Word};

/// Four perfect shuffles of the rows.
#[inline(always)]
fn transpose<S: Unit>(mut rows: [u8x16<S>; GROUP]) -> [u8x16<S>; GROUP] {
    for _ in 0..4 {
        let before = rows;
        for (i, pair) in rows.as_chunks_mut().0.iter_mut().enumerate() {
            *pair = [before[i].zip_low(before[i + GROUP / 2]), before[i].zip_high(before[i + GROUP / 2])];
        }
    }
    rows
}

/// Two halves whose images add up to that of `row`.
#[inline(always)]
fn pack<S: Unit>(simd: S, row: u8x16<S>) -> u8x32<S> {
    if S::AFFINE { row.combine(u8x16::splat(simd, 0)) } else { (row & 15).combine(row >> 4) }
}

/// `sums[0] = Σ all[j] · row j`, and `sums[1]` is the like over the odd j of `odd`.
#[inline(always)]
pub(super) fn combine_columns<S: Unit, W: Word>(
    simd: S,
    multiplier: &Multiplier<W>,
    matrix: &Panels,
    [all, odd]: [&[W]; 2],
    columns: &[usize; GROUP],
) -> [[u8; GROUP]; 2] {
    let (tables, mut sums) = (Tables::of(multiplier), [u8x32::splat(simd, 0); 2]);
    let mut band = &matrix.bands[..];
    for (all, odd) in all.as_chunks::<GROUP>().0.iter().zip(odd.as_chunks::<GROUP>().0) {
        let mut fetched = [u8x16::splat(simd, 0); GROUP];
        for (vector, &column) in fetched.iter_mut().zip(columns) {
            *vector = u8x16::from_slice(simd, &band[column]);
        }
        let rows = transpose(fetched);
        for (pair, rows) in rows.as_chunks::<2>().0.iter().enumerate() {
            let entries = [pack(simd, rows[0]), pack(simd, rows[1])];
            sums[0] ^= look_up(tables.paired(simd, all[2 * pair], 0, 0), entries[0]);
            sums[0] ^= look_up(tables.paired(simd, all[2 * pair + 1], 0, 0), entries[1]);
            sums[1] ^= look_up(tables.paired(simd, odd[2 * pair + 1], 0, 0), entries[1]);
        }
        band = &band[matrix.columns..];
    }
    let mut out = [[0; GROUP]; 2];
    for (out, sum) in out.iter_mut().zip(sums) {
        let (low, high) = sum.split();
        (low ^ high).store_slice(out);
    }
    out
}
