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
        // Each lane has in hand the `bits` that are left of its byte number `held`. A lane with none takes its next
        // byte that has any; the others ask for byte 255, which there never is.
        let (mut count, mut bits, mut held, mut next) = (zero, zero, zero, zero);
        for found in &mut *found {
            let wanted = bits.simd_eq(0).select(next, zero + 255);
            let mut index = zero + bytes.len() as u8;
            for byte in bytes.iter().rev() {
                index -= 1;
                let is_taken = index.simd_ge(wanted) & !byte.simd_eq(0);
                (bits, held) = (is_taken.select(*byte, bits), is_taken.select(index, held));
            }
            // Each mask has the bits whose own index has that weight in it.
            let lowest = bits & (zero - bits);
            let mut place = held << 3;
            for (mask, weight) in [(0xaa_u8, 1_u8), (0xcc, 2), (0xf0, 4)] {
                place = (lowest & mask).simd_eq(0).select(place, place + weight);
            }
            put(simd, place, found, part);
            (count, bits, next) = (bits.simd_eq(0).select(count, count + 1), bits ^ lowest, held + 1);
        }
        put(simd, count, out, part);
    });
    counts
}
