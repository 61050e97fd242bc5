//! Products over GF(2^m), term by term: a tile of the product stays in registers, and one operand slides past it.

use alloc::vec::Vec;

#[cfg(feature = "simd")]
use fearless_simd::{prelude::*, u8x32, u8x64};

use crate::kernel::{CHUNK, Chunk, LANES, Multiplier, Word};
#[cfg(feature = "simd")]
use crate::kernel::{
    cpu::instruction_sets::Unit,
    multiply::Tables,
    multiply::vector::{Factor, load_wide, load_words, parts, store_wide, store_words},
};

/// The zeros at each end of a [`Sliding`]: as many as the widest tile has terms.
const MARGIN: usize = 4 * CHUNK;

/// A polynomial as a run of its low bytes and a run of its high ones, so that a vector can start at any term.
#[derive(Debug, Default)]
pub struct Sliding {
    planes: [Vec<u8>; 2],
    len: usize,
}

impl Sliding {
    /// One that holds `len` terms without growing.
    pub fn with_room(len: usize) -> Self {
        Self { planes: [(); 2].map(|()| Vec::with_capacity(len + 2 * MARGIN + CHUNK)), len: 0 }
    }

    /// Takes the terms of `rows`, which are as [`Multiplier::to_rows`] makes them.
    pub fn set<W: Word>(&mut self, rows: &[Chunk]) {
        let len = rows.len() / W::BYTES * CHUNK;
        for (byte, plane) in self.planes[..W::BYTES].iter_mut().enumerate() {
            if len != self.len || plane.is_empty() {
                plane.truncate(MARGIN + len);
                plane.resize(len + 2 * MARGIN, 0);
            }
            let terms = plane[MARGIN..].as_chunks_mut().0;
            terms.iter_mut().zip(rows.chunks_exact(W::BYTES)).for_each(|(to, row)| *to = row[byte].0);
        }
        self.len = len;
    }
}

impl<W: Word> Multiplier<W> {
    /// Puts `terms` 64 to a row, with a chunk for each byte of a word. Zeros fill the other `rows`.
    pub fn to_rows(&self, terms: &[W], rows: &mut [Chunk]) {
        let (filled, rest) = rows.split_at_mut(terms.len().div_ceil(CHUNK) * W::BYTES);
        rest.fill(Chunk::ZERO);
        vectorize!(self.backend, simd => for (row, terms) in filled.chunks_exact_mut(W::BYTES).zip(terms.chunks(CHUNK)) {
            let (first, second) = terms.split_at(terms.len().min(LANES));
            let (first, second) = (load_words(simd, first), load_words(simd, second));
            for byte in 0..W::BYTES {
                first[byte].combine(second[byte]).store_slice(&mut row[byte].0);
            }
        }, else ())
    }

    /// The inverse of [`to_rows`](Self::to_rows).
    pub fn read_rows(&self, rows: &[Chunk], terms: &mut [W]) {
        vectorize!(self.backend, simd => for (index, terms) in terms.chunks_mut(LANES).enumerate() {
            let (row, start) = (&rows[index / 2 * W::BYTES..], index % 2 * LANES);
            let low = u8x32::from_slice(simd, &row[0].0[start..][..LANES]);
            store_words([low, u8x32::from_slice(simd, &row[W::BYTES - 1].0[start..][..LANES])], terms);
        }, else ())
    }

    /// Adds to `sums` each run of `terms` that is as long.
    pub fn add_rows(&self, sums: &mut [Chunk], terms: &[Chunk]) {
        let len = sums.len();
        vectorize!(self.backend, simd => for (first, Chunk(bytes)) in sums.iter_mut().enumerate() {
            let (mut sum, mut index) = (u8x64::from_slice(simd, bytes), first);
            while let Some(Chunk(term)) = terms.get(index) {
                (sum, index) = (sum ^ u8x64::from_slice(simd, term), index + len);
            }
            sum.store_slice(bytes);
        }, else ())
    }

    /// Adds to `rows` the coefficients of `scalars` · `sliding` from x^`first` on.
    pub fn add_product(&self, rows: &mut [Chunk], first: usize, scalars: &[W], sliding: &Sliding) {
        vectorize!(self.backend, simd => {
            let (tables, mut rows, mut first) = (Tables::of(self), rows, first);
            while !rows.is_empty() {
                let left = rows.len() / W::BYTES * parts(simd);
                let vectors = match left {
                    4.. => add_tile::<_, W, 4>(simd, tables, rows, first, scalars, sliding),
                    3 if parts(simd) == 1 => add_tile::<_, W, 3>(simd, tables, rows, first, scalars, sliding),
                    2.. => add_tile::<_, W, 2>(simd, tables, rows, first, scalars, sliding),
                    _ => add_tile::<_, W, 1>(simd, tables, rows, first, scalars, sliding),
                };
                let done = vectors / parts(simd);
                (rows, first) = (&mut rows[done * W::BYTES..], first + done * CHUNK);
            }
        }, else ())
    }
}

/// [`Multiplier::add_product`] on the first `VECTORS` of `rows`. Returns that number.
#[cfg(feature = "simd")]
#[inline(always)]
fn add_tile<S: Unit, W: Word, const VECTORS: usize>(
    simd: S,
    tables: Tables<'_>,
    rows: &mut [Chunk],
    first: usize,
    scalars: &[W],
    sliding: &Sliding,
) -> usize {
    let (width, mut sums) = (VECTORS * S::Wide::LEN, [[S::Wide::splat(simd, 0); 2]; VECTORS]);
    let (low, high) = (&sliding.planes[0][..], &sliding.planes[W::BYTES - 1][..]);
    // Only these scalars meet a term of `sliding` inside the tile.
    let lowest = (first + 1).saturating_sub(sliding.len);
    for (power, &scalar) in (lowest..first + width).zip(scalars.get(lowest..).unwrap_or_default()) {
        let (factor, start) = (Factor::new(simd, tables, scalar), MARGIN + first - power);
        let (low, high) = (&low[start..start + width], &high[start..start + width]);
        for (vector, sum) in sums.iter_mut().enumerate() {
            *sum = factor.mul_add(*sum, [load_wide(simd, low, vector), load_wide(simd, high, vector)]);
        }
    }
    for (vector, sum) in sums.iter().enumerate() {
        let (row, part) = (vector / parts(simd), vector % parts(simd));
        for (Chunk(bytes), &sum) in rows[row * W::BYTES..][..W::BYTES].iter_mut().zip(sum) {
            store_wide::<S>(load_wide(simd, bytes, part) ^ sum, bytes, part);
        }
    }
    VECTORS
}
