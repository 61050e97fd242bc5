//! One vector times one scalar: the step that every loop is built from.

use fearless_simd::{prelude::*, u8x16, u8x32};

use super::{Block, LANES, Multiplier, Word};

/// The low and the high bytes of 32 words. For bytes the second is unused, and compiles away.
pub type Planes<S> = [u8x32<S>; 2];

/// A [`Multiplier`]'s blocks, at a length known to the compiler so that look-ups go unchecked.
#[derive(Clone, Copy)]
pub(super) struct Tables<'a>(&'a [Block]);

impl<'a> Tables<'a> {
    #[inline(always)]
    pub fn of<W: Word>(multiplier: &'a Multiplier<W>) -> Self {
        Self(&multiplier.blocks[..256 * W::BYTES * W::BYTES * W::BYTES])
    }

    /// The blocks that take byte `input` of a word to byte `output` of its product with `scalar`.
    #[inline(always)]
    fn parts<W: Word>(self, scalar: W, output: usize, input: usize) -> [&'a Block; 2] {
        if W::BYTES == 1 {
            return [&self.0[scalar.index()]; 2];
        }
        let (scalar, part) = (scalar.index(), 2 * output + input);
        [&self.0[4 * (scalar & 255) + part], &self.0[4 * (256 + (scalar >> 8)) + part]]
    }

    /// Both nibble tables side by side, for indices laid out likewise.
    #[inline(always)]
    pub fn paired<S: Simd, W: Word>(self, simd: S, scalar: W, output: usize, input: usize) -> u8x32<S> {
        let [first, second] = self.parts(scalar, output, input);
        if W::BYTES == 1 { load(simd, first) } else { load(simd, first) ^ load(simd, second) }
    }

    /// Adds `scalar · source` to `sum`.
    #[inline(always)]
    pub fn mul_add<S: Simd, W: Word>(self, simd: S, sum: &mut Planes<S>, scalar: W, source: &Planes<S>) {
        for (input, &bytes) in source[..W::BYTES].iter().enumerate() {
            let nibbles = Nibbles::of(bytes);
            for (output, sum) in sum[..W::BYTES].iter_mut().enumerate() {
                let [first, second] = self.parts(scalar, output, input);
                let mut map = ByteMap::new(simd, first);
                if W::BYTES == 2 {
                    let other = ByteMap::new(simd, second);
                    map = ByteMap { low: map.low ^ other.low, high: map.high ^ other.high };
                }
                *sum ^= map.apply(nibbles);
            }
        }
    }
}

/// A vector of bytes, ready to index tables.
#[derive(Clone, Copy)]
pub(super) struct Nibbles<S: Simd> {
    low: u8x32<S>,
    high: u8x32<S>,
}

impl<S: Simd> Nibbles<S> {
    #[inline(always)]
    pub fn of(bytes: u8x32<S>) -> Self {
        Self { low: bytes & 15, high: bytes >> 4 }
    }
}

/// A block with each table repeated across the vector.
#[derive(Clone, Copy)]
pub(super) struct ByteMap<S: Simd> {
    low: u8x32<S>,
    high: u8x32<S>,
}

impl<S: Simd> ByteMap<S> {
    #[inline(always)]
    pub fn new(simd: S, block: &Block) -> Self {
        Self {
            low: u8x32::block_splat(u8x16::from_slice(simd, &block.0[..16])),
            high: u8x32::block_splat(u8x16::from_slice(simd, &block.0[16..])),
        }
    }

    #[inline(always)]
    pub fn apply(self, nibbles: Nibbles<S>) -> u8x32<S> {
        self.low.swizzle_dyn_within_blocks(nibbles.low) ^ self.high.swizzle_dyn_within_blocks(nibbles.high)
    }
}

#[inline(always)]
pub(super) fn load<S: Simd>(simd: S, block: &Block) -> u8x32<S> {
    u8x32::from_slice(simd, &block.0)
}

/// Loads up to 32 words, filling with zeros.
#[inline(always)]
pub(super) fn load_words<S: Simd, W: Word>(simd: S, words: &[W]) -> Planes<S> {
    if let Some(whole) = words.first_chunk() {
        return W::to_planes(simd, whole);
    }
    let mut padded = [W::default(); LANES];
    padded[..words.len()].copy_from_slice(words);
    W::to_planes(simd, &padded)
}

/// Stores as many of the 32 words as fit.
#[inline(always)]
pub(super) fn store_words<S: Simd, W: Word>(planes: Planes<S>, out: &mut [W]) {
    if let Some(whole) = out.first_chunk_mut() {
        return W::from_planes(planes, whole);
    }
    let mut padded = [W::default(); LANES];
    W::from_planes(planes, &mut padded);
    out.copy_from_slice(&padded[..out.len()]);
}

/// Bit i is set where word i is zero.
#[inline(always)]
pub(super) fn zero_mask<S: Simd, W: Word>(planes: &Planes<S>) -> u32 {
    let bytes = if W::BYTES == 1 { planes[0] } else { planes[0] | planes[1] };
    bytes.simd_eq(0).to_bitmask() as u32
}
