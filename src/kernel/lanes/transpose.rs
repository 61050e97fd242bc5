//! Between words that lie end to end, and their lanes.

#[cfg(feature = "simd")]
use fearless_simd::{prelude::*, u8x16};

#[cfg(feature = "simd")]
use crate::kernel::cpu::instruction_sets::Unit;
use crate::kernel::{Backend, CHUNK, Chunk, GROUP};

/// Sixteen rows of sixteen bytes, by four perfect shuffles.
#[cfg(feature = "simd")]
#[inline(always)]
pub(in crate::kernel) fn transpose<S: Unit>(mut rows: [u8x16<S>; GROUP]) -> [u8x16<S>; GROUP] {
    for _ in 0..4 {
        let before = rows;
        for (i, pair) in rows.as_chunks_mut().0.iter_mut().enumerate() {
            *pair = [before[i].zip_low(before[i + GROUP / 2]), before[i].zip_high(before[i + GROUP / 2])];
        }
    }
    rows
}

/// Sets lane w of `rows[i]` to symbol i of word w, or to zero past the last word. `rows` is `len` rounded up to
/// whole groups, and the extra ones get anything.
pub fn into_lanes(backend: Backend, words: &[u8], len: usize, rows: &mut [Chunk]) {
    vectorize!(backend, simd => for first_lane in (0..CHUNK).step_by(GROUP) {
        for (group, rows) in rows.as_chunks_mut::<GROUP>().0.iter_mut().enumerate() {
            let start = first_lane * len + group * GROUP;
            let mut square = [u8x16::splat(simd, 0); GROUP];
            if let Some(whole) = words.get(start..start + (GROUP - 1) * len + GROUP) {
                for (word, vector) in square.iter_mut().enumerate() {
                    *vector = u8x16::from_slice(simd, &whole[word * len..][..GROUP]);
                }
            } else {
                for (word, vector) in square.iter_mut().enumerate() {
                    *vector = u8x16::from_slice(simd, &padded(words, start + word * len));
                }
            }
            for (vector, Chunk(row)) in transpose(square).iter().zip(rows) {
                vector.store_slice(&mut row[first_lane..][..GROUP]);
            }
        }
    }, else ())
}

/// Sixteen bytes from `start`, with zeros past the end of `words`.
#[inline(always)]
fn padded(words: &[u8], start: usize) -> [u8; GROUP] {
    let (rest, mut bytes) = (words.get(start..).unwrap_or_default(), [0; GROUP]);
    match rest.first_chunk() {
        Some(whole) => bytes = *whole,
        None => bytes[..rest.len()].copy_from_slice(rest),
    }
    bytes
}

/// The inverse of [`into_lanes`], for 64 words as long as `rows`, which are whole groups.
pub fn out_of_lanes(backend: Backend, rows: &[Chunk], words: &mut [u8]) {
    let len = rows.len();
    vectorize!(backend, simd => for (index, words) in words.chunks_exact_mut(GROUP * len).enumerate() {
        for (group, rows) in rows.as_chunks::<GROUP>().0.iter().enumerate() {
            let mut square = [u8x16::splat(simd, 0); GROUP];
            for (vector, Chunk(row)) in square.iter_mut().zip(rows) {
                *vector = u8x16::from_slice(simd, &row[index * GROUP..][..GROUP]);
            }
            for (word, vector) in transpose(square).iter().enumerate() {
                vector.store_slice(&mut words[word * len + group * GROUP..][..GROUP]);
            }
        }
    }, else ())
}
