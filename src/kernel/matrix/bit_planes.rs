//! A tall matrix of bytes with up to 32 columns, times a vector, by the affine instruction.
//!
//! With M_c for bit c of every entry, s·M = Σ_c x^c · (s·M_c). Eight scalars, transposed, are the
//! matrix of bits that sends a column's eight bits of M_c to their share of s·M_c. So one
//! instruction serves eight rows, and no scalar looks up a table.

use alloc::{vec, vec::Vec};

#[cfg(feature = "simd")]
use fearless_simd::{prelude::*, u8x32, u8x64, u64x8};

use crate::kernel::{LANES, Word};
#[cfg(feature = "simd")]
use crate::kernel::{
    cpu::instruction_sets::{Unit, Vector},
    multiply::Tables,
};

/// Eight rows: for each bit c and each column, a byte with the first row's bit c as its highest.
#[derive(Clone, Copy, Debug, Default)]
#[repr(C, align(64))]
struct Band([[u8; LANES]; 8]);

#[derive(Clone, Debug)]
pub struct PlaneMatrix {
    bands: Vec<Band>,
    /// Rows of zeros on top, so that the last band is full.
    padding: usize,
}

impl PlaneMatrix {
    /// `row(i)` gives up to 32 entries.
    pub fn new(rows: usize, row: impl Fn(usize) -> [u8; LANES]) -> Self {
        let (mut bands, padding) = (vec![Band::default(); rows.div_ceil(8)], rows.wrapping_neg() % 8);
        for i in 0..rows {
            let entries = row(i);
            for (bit, plane) in bands[(i + padding) / 8].0.iter_mut().enumerate() {
                plane.iter_mut().zip(entries).for_each(|(byte, entry)| *byte = *byte << 1 | entry >> bit & 1);
            }
        }
        Self { bands, padding }
    }

    /// `Σ scalars[i] · row (first_row + i)`.
    #[cfg(feature = "simd")]
    #[inline(always)]
    pub(super) fn combine<S: Unit, W: Word>(
        &self,
        simd: S,
        tables: Tables<'_>,
        first_row: usize,
        scalars: &[W],
    ) -> u8x32<S> {
        let first = first_row + self.padding;
        let (mut bands, mut sums) = (&self.bands[first / 8..], [u8x64::splat(simd, 0); 4]);
        let (head, rest) = scalars.split_at(scalars.len().min(first.wrapping_neg() % 8));
        let (whole, tail) = rest.as_chunks::<8>();
        if !head.is_empty() {
            let eight = scalars.first_chunk().map_or_else(|| to_integer(head), read_eight);
            add_band(simd, &mut sums, eight << (first % 8 * 8), &bands[0]);
            bands = &bands[1..];
        }
        // Two at a time, since one instruction adds three vectors.
        let (pairs, single) = whole.as_chunks::<2>();
        for (pair, bands) in pairs.iter().zip(bands.as_chunks::<2>().0) {
            add_band(simd, &mut sums, read_eight(&pair[0]), &bands[0]);
            add_band(simd, &mut sums, read_eight(&pair[1]), &bands[1]);
        }
        if let [eight] = single {
            add_band(simd, &mut sums, read_eight(eight), &bands[whole.len() - 1]);
        }
        if !tail.is_empty() {
            add_band(simd, &mut sums, to_integer(tail), &bands[whole.len()]);
        }

        let mut total = u8x64::splat(simd, 0);
        for (pair, sum) in sums.into_iter().enumerate() {
            let powers = [
                tables.paired(simd, 1_u8 << (2 * pair), 0, 0),
                tables.paired(simd, 2_u8 << (2 * pair), 0, 0),
            ];
            total ^= sum.affine(powers[0].combine(powers[1]));
        }
        let (even, odd) = total.split();
        even ^ odd
    }
}

#[cfg(feature = "simd")]
#[inline(always)]
fn read_eight<W: Word>(bytes: &[W; 8]) -> u64 {
    u64::from_le_bytes(bytes.map(|byte| byte.index() as u8))
}

#[cfg(feature = "simd")]
#[inline(always)]
fn to_integer<W: Word>(bytes: &[W]) -> u64 {
    bytes.iter().rev().fold(0, |integer, &byte| integer << 8 | byte.index() as u64)
}

#[cfg(feature = "simd")]
#[inline(always)]
fn add_band<S: Unit>(simd: S, sums: &mut [u8x64<S>; 4], scalars: u64, band: &Band) {
    // A matrix times the unit vectors is its transpose.
    let units = u64x8::splat(simd, 0x0102_0408_1020_4080).to_bytes();
    let transposed = units.affine(u64x8::splat(simd, scalars).to_bytes());
    for (sum, planes) in sums.iter_mut().zip(band.0.as_chunks::<2>().0) {
        *sum ^= u8x64::from_slice(simd, planes.as_flattened()).affine(transposed);
    }
}
