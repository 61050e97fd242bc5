//! The loops over a packed matrix: one panel of columns at a time, its sums held in registers.

use alloc::vec::Vec;

use fearless_simd::{prelude::*, u8x32};

use super::bit_planes::PlaneMatrix;
use super::layout::{Panels, WIDE_PANEL};
use crate::kernel::cpu::instruction_sets::Unit;
use crate::kernel::multiply::Tables;
#[cfg(feature = "simd")]
use crate::kernel::multiply::vector::{Planes, load, look_up, store_words, zero_mask};
use crate::kernel::{BATCH, Block, LANES, Multiplier, Word};

/// With shuffles, each sum keeps the products of the low nibbles in one half and of the high ones in
/// the other, so a scalar costs one table load. The halves are added at the end.
#[inline(always)]
pub(super) fn combine<S: Unit, W: Word, const GROUPS: usize>(
    simd: S,
    multiplier: &Multiplier<W>,
    matrix: &Panels,
    first_row: usize,
    scalars: &[W],
    mut out: &mut [W],
) {
    let tables = Tables::of(multiplier);
    let stride = GROUPS * W::BYTES;
    let mut panel = 0;
    while panel < matrix.blocks.len() && !out.is_empty() {
        let mut sums = [[u8x32::splat(simd, 0); 2]; GROUPS];
        add_rows(simd, tables, &mut sums, scalars, &matrix.blocks[panel + first_row * stride..]);
        for i in 0..vector_count::<S, GROUPS>() {
            let (now, later) = out.split_at_mut(out.len().min(LANES));
            store_words(finish(simd, &sums, i), now);
            out = later;
        }
        panel += matrix.rows * stride;
    }
}

#[inline(always)]
pub(super) fn combine_planes<S: Unit, W: Word>(
    simd: S,
    multiplier: &Multiplier<W>,
    matrix: &PlaneMatrix,
    first_row: usize,
    scalars: &[W],
    out: &mut [W],
) {
    // No other case has such a matrix, and so none is compiled.
    if S::AFFINE && W::BYTES == 1 {
        let (sums, len) =
            (matrix.combine(simd, Tables::of(multiplier), first_row, scalars), out.len().min(LANES));
        store_words([sums; 2], &mut out[..len]);
    }
}

/// [`combine`] on a matrix of two groups, for several vectors of scalars that share each load of a row.
#[inline(always)]
pub(super) fn combine_batch<S: Unit>(
    simd: S,
    multiplier: &Multiplier<u8>,
    matrix: &Panels,
    scalars: &[u8],
) -> [[u8; LANES]; BATCH] {
    let (tables, rows) = (Tables::of(multiplier), &matrix.blocks.as_chunks::<2>().0[..matrix.rows]);
    let (mut vectors, mut sums) = ([scalars; BATCH], [[u8x32::splat(simd, 0); 2]; BATCH]);
    for (at, vector) in vectors.iter_mut().enumerate() {
        *vector = &scalars[at * rows.len()..][..rows.len()];
    }
    for (i, row) in rows.iter().enumerate() {
        let row = [load(simd, &row[0]), load(simd, &row[1])];
        for (sums, vector) in sums.iter_mut().zip(vectors) {
            let table = tables.paired(simd, vector[i], 0, 0);
            *sums = [
                sums[0] ^ table.swizzle_dyn_within_blocks(row[0]),
                sums[1] ^ table.swizzle_dyn_within_blocks(row[1]),
            ];
        }
    }
    let mut out = [[0; LANES]; BATCH];
    for (out, [first, second]) in out.iter_mut().zip(sums) {
        add_halves(first, second).store_slice(out);
    }
    out
}

#[inline(always)]
fn add_rows<S: Unit, W: Word, const GROUPS: usize>(
    simd: S,
    tables: Tables<'_>,
    sums: &mut [Planes<S>; GROUPS],
    scalars: &[W],
    rows: &[Block],
) {
    const UNROLL: usize = 8;
    let stride = GROUPS * W::BYTES;
    let (batches, rest) = if GROUPS <= 2 { scalars.as_chunks::<UNROLL>() } else { (&[][..], scalars) };
    let (batch_rows, rest_rows) = rows[..scalars.len() * stride].split_at(batches.len() * UNROLL * stride);
    for (batch, rows) in batches.iter().zip(batch_rows.chunks_exact(UNROLL * stride)) {
        // Loads limit this loop, so eight bytes come in one.
        let bytes = u64::from_le_bytes(batch.map(|scalar| scalar.index() as u8));
        for i in 0..UNROLL {
            let scalar = if W::BYTES == 1 { W::from_index((bytes >> (8 * i)) as usize) } else { batch[i] };
            add_row(simd, tables, sums, scalar, &rows[i * stride..][..stride]);
        }
    }
    for (&scalar, row) in rest.iter().zip(rest_rows.chunks_exact(stride)) {
        add_row(simd, tables, sums, scalar, row);
    }
}

/// The vectors of results that a panel's sums hold.
#[inline(always)]
fn vector_count<S: Unit, const GROUPS: usize>() -> usize {
    if S::AFFINE { GROUPS } else { GROUPS.div_ceil(2) }
}

/// One of those vectors. With shuffles, two neighbouring sums hold it.
#[inline(always)]
fn finish<S: Unit, const GROUPS: usize>(simd: S, sums: &[Planes<S>; GROUPS], vector: usize) -> Planes<S> {
    if S::AFFINE {
        return sums[vector];
    }
    let (first, second) =
        (sums[2 * vector], if GROUPS == 1 { [u8x32::splat(simd, 0); 2] } else { sums[2 * vector + 1] });
    [add_halves(first[0], second[0]), add_halves(first[1], second[1])]
}

#[inline(always)]
fn add_row<S: Unit, W: Word, const GROUPS: usize>(
    simd: S,
    tables: Tables<'_>,
    sums: &mut [Planes<S>; GROUPS],
    scalar: W,
    row: &[Block],
) {
    // Half of a derivative's coefficients are zero; in a narrow matrix the test costs more than it saves.
    if GROUPS == WIDE_PANEL / W::BYTES && scalar == W::default() {
        return;
    }
    for input in 0..W::BYTES {
        for output in 0..W::BYTES {
            let table = tables.paired(simd, scalar, output, input);
            for (group, sum) in sums.iter_mut().enumerate() {
                sum[output] ^= look_up(table, load(simd, &row[group * W::BYTES + input]));
            }
        }
    }
}

#[inline(always)]
fn add_halves<S: Unit>(first: u8x32<S>, second: u8x32<S>) -> u8x32<S> {
    let ((a, b), (c, d)) = (first.split(), second.split());
    a.combine(c) ^ b.combine(d)
}

/// Appends the columns in which [`combine`] gives zero, from the first row on.
#[inline(always)]
pub(super) fn find_zeros<S: Unit, W: Word, const GROUPS: usize>(
    simd: S,
    multiplier: &Multiplier<W>,
    matrix: &Panels,
    scalars: &[W],
    indices: &mut Vec<usize>,
) {
    let (tables, vectors) = (Tables::of(multiplier), vector_count::<S, GROUPS>());
    let (mut panel, mut first) = (0, 0);
    while first < matrix.columns {
        let mut masks = [0; 2];
        for at in 0..8 / vectors {
            let mut sums = [[u8x32::splat(simd, 0); 2]; GROUPS];
            add_rows(simd, tables, &mut sums, scalars, &matrix.blocks[panel..]);
            for i in 0..vectors {
                let vector = at * vectors + i;
                masks[vector / 4] |=
                    u128::from(zero_mask::<S, W>(&finish(simd, &sums, i))) << (vector % 4 * LANES);
            }
            panel += matrix.rows * GROUPS * W::BYTES;
            // Only the widest panels come in numbers.
            if GROUPS < WIDE_PANEL / W::BYTES || panel == matrix.blocks.len() {
                break;
            }
        }
        list_bits(masks, first, matrix.columns, indices);
        first += 256;
    }
}

/// Appends the indices below `len` of the set bits, counted from `first`. They fall at random, so a
/// loop over each vector's mask would end in a misprediction; 256 bits are read as one number instead.
#[inline(always)]
fn list_bits(masks: [u128; 2], first: usize, len: usize, indices: &mut Vec<usize>) {
    let valid = |skipped: usize| {
        u128::MAX.unbounded_shr(128_usize.saturating_sub((len - first).saturating_sub(skipped)) as u32)
    };
    let (mut low, mut high) = (masks[0] & valid(0), masks[1] & valid(128));
    for _ in 0..low.count_ones() + high.count_ones() {
        let in_high = low == 0;
        let index =
            low.trailing_zeros() + core::hint::select_unpredictable(in_high, high.trailing_zeros(), 0);
        indices.push(first + index as usize);
        (low, high) = (low & low.wrapping_sub(1), high & high.wrapping_sub(in_high.into()));
    }
}
