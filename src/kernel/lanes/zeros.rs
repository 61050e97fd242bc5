//! The zeros of every lane, found at once.

#[cfg(feature = "simd")]
use fearless_simd::prelude::*;

#[cfg(feature = "simd")]
use super::{parts, put};
#[cfg(feature = "simd")]
use crate::kernel::multiply::vector::load_wide;
use crate::kernel::{Backend, Chunk};

/// Lists in `found`, lane by lane, the first i for which `rows[places[i]]` is zero, and returns how many it has
/// listed. Past those, `found` means nothing.
pub fn find_zeros(backend: Backend, rows: &[Chunk; 256], places: &[u8], found: &mut [Chunk]) -> Chunk {
    let mut counts = Chunk::ZERO;
    let out = &mut counts;
    for_each_vector!(backend, simd, part => {
        // A bit for each place.
        let zero = load_wide(simd, &Chunk::ZERO.0, part);
        let mut bytes = [zero; 32];
        let bytes = &mut bytes[..places.len().div_ceil(8)];
        for (byte, places) in bytes.iter_mut().zip(places.chunks(8)) {
            for &place in places.iter().rev() {
                let doubled = *byte + *byte;
                *byte = load_wide(simd, &rows[usize::from(place)].0, part).simd_eq(0).select(doubled + 1, doubled);
            }
        }
        // Each pass finds the first byte that has bits left, unless the one in hand still has.
        let (mut count, mut bits, mut start, mut next) = (zero, zero, zero, zero);
        for found in &mut *found {
            let wanted = bits.simd_eq(0).select(next, zero + 255);
            let mut index = zero + bytes.len() as u8;
            for byte in bytes.iter().rev() {
                index -= 1;
                let is_taken = index.simd_ge(wanted) & !byte.simd_eq(0);
                (bits, start) = (is_taken.select(*byte, bits), is_taken.select(index, start));
            }
            let lowest = bits & (zero - bits);
            let mut place = start << 3;
            for (mask, weight) in [(0xaa_u8, 1_u8), (0xcc, 2), (0xf0, 4)] {
                place = (lowest & mask).simd_eq(0).select(place, place + weight);
            }
            put(simd, place, found, part);
            (count, bits, next) = (bits.simd_eq(0).select(count, count + 1), bits ^ lowest, start + 1);
        }
        put(simd, count, out, part);
    });
    counts
}
