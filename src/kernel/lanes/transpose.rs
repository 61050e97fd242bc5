//! Between words that lie end to end, and their lanes.

#[cfg(feature = "simd")]
use fearless_simd::{prelude::*, u8x16};

#[cfg(feature = "simd")]
use super::{parts, put};
use crate::kernel::{Backend, CHUNK, Chunk, GROUP};
#[cfg(feature = "simd")]
use crate::kernel::{
    cpu::instruction_sets::{Unit, Vector},
    multiply::vector::load_wide,
};

/// Each block of the vectors is a row of a square of its own. Four perfect shuffles turn all the squares.
#[cfg(feature = "simd")]
#[inline(always)]
fn transpose_blocks<S: Unit>(simd: S, mut rows: [S::Wide; GROUP]) -> [S::Wide; GROUP] {
    for _ in 0..4 {
        let before = rows;
        for (i, pair) in rows.as_chunks_mut().0.iter_mut().enumerate() {
            *pair = simd.zip_blocks(before[i], before[i + GROUP / 2]);
        }
    }
    rows
}

#[cfg(feature = "simd")]
#[inline(always)]
fn squares_in_vector<S: Unit>(_: S) -> usize {
    S::Wide::LEN / GROUP
}

/// The bytes that [`into_lanes`] reads, for words that start `stride` apart.
pub fn span_of_words(stride: usize) -> usize {
    (CHUNK - 1) * stride + GROUP
}

/// Sets lane w of `rows[i]` to byte i of word w, for 64 words that start `stride` apart.
pub fn into_lanes(backend: Backend, words: &[u8], stride: usize, rows: &mut [Chunk; GROUP]) {
    for_each_vector!(backend, simd, part => {
        let mut squares = [load_wide(simd, &Chunk::ZERO.0, 0); GROUP];
        // Of one length, so that one check of bounds serves them all.
        let mut starts = [words; 4];
        for (square, start) in starts[..squares_in_vector(simd)].iter_mut().enumerate() {
            *start = &words[(part * squares_in_vector(simd) + square) * GROUP * stride..][..(GROUP - 1) * stride + GROUP];
        }
        for (word, vector) in squares.iter_mut().enumerate() {
            let mut blocks = [u8x16::splat(simd, 0); 4];
            for (block, start) in blocks[..squares_in_vector(simd)].iter_mut().zip(starts) {
                *block = u8x16::from_slice(simd, &start[word * stride..][..GROUP]);
            }
            *vector = Vector::from_blocks(blocks);
        }
        for (row, &vector) in transpose_blocks(simd, squares).iter().enumerate() {
            put(simd, vector, &mut rows[row], part);
        }
    });
}

/// The way back, to words that lie end to end and are as long as `rows`, which are whole groups.
pub fn out_of_lanes(backend: Backend, rows: &[Chunk], words: &mut [[u8; GROUP]]) {
    let groups = rows.len() / GROUP;
    for (group, rows) in rows.as_chunks::<GROUP>().0.iter().enumerate() {
        let words = &mut words[group..][..=(CHUNK - 1) * groups];
        for_each_vector!(backend, simd, part => {
            let mut squares = [load_wide(simd, &Chunk::ZERO.0, 0); GROUP];
            for (vector, Chunk(row)) in squares.iter_mut().zip(rows) {
                *vector = load_wide(simd, row, part);
            }
            for (word, vector) in transpose_blocks(simd, squares).iter().enumerate() {
                for (square, block) in vector.to_blocks()[..squares_in_vector(simd)].iter().enumerate() {
                    block.store_slice(&mut words[((part * squares_in_vector(simd) + square) * GROUP + word) * groups]);
                }
            }
        });
    }
}
