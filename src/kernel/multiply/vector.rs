//! One vector times one scalar: the step that every loop is built from.

use fearless_simd::{prelude::*, u8x16, u8x32};

use crate::kernel::cpu::instruction_sets::{Unit, Vector};
use crate::kernel::{Block, LANES, Multiplier, Word};

/// The low and the high bytes of 32 words. For bytes the second is unused, and compiles away.
pub type Planes<S> = [u8x32<S>; 2];

/// A [`Multiplier`]'s blocks, at a length known to the compiler so that look-ups go unchecked.
#[derive(Clone, Copy)]
pub(in crate::kernel) struct Tables<'a>(&'a [Block]);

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

    /// The whole block: both nibble tables side by side, or the matrix four times.
    #[inline(always)]
    pub fn paired<S: Unit, W: Word>(self, simd: S, scalar: W, output: usize, input: usize) -> u8x32<S> {
        let [first, second] = self.parts(scalar, output, input);
        if W::BYTES == 1 { load(simd, first) } else { load(simd, first) ^ load(simd, second) }
    }

    /// Adds `scalar · source` to `sum`.
    #[inline(always)]
    pub fn mul_add<S: Unit, W: Word>(self, simd: S, sum: &mut Planes<S>, scalar: W, source: &Planes<S>) {
        for (input, &bytes) in source[..W::BYTES].iter().enumerate() {
            let operand = Operand::of(bytes);
            for (output, sum) in sum[..W::BYTES].iter_mut().enumerate() {
                let [first, second] = self.parts(scalar, output, input);
                let mut map = ByteMap::<u8x32<S>>::new(simd, first);
                if W::BYTES == 2 {
                    let other = ByteMap::<u8x32<S>>::new(simd, second);
                    map = ByteMap { low: map.low ^ other.low, high: map.high ^ other.high };
                }
                *sum ^= map.apply(operand);
            }
        }
    }
}

/// A vector of bytes as a [`ByteMap`] takes it: in nibbles, or else whole in `low`.
#[derive(Clone, Copy)]
pub(in crate::kernel) struct Operand<V> {
    low: V,
    high: V,
}

impl<V> Operand<V> {
    #[inline(always)]
    pub fn of<S: Unit>(bytes: V) -> Self
    where
        V: Vector<S>,
    {
        Self { low: if S::AFFINE { bytes } else { bytes & 15 }, high: bytes >> 4 }
    }
}

/// A block with each half repeated across the vector.
#[derive(Clone, Copy)]
pub(in crate::kernel) struct ByteMap<V> {
    low: V,
    high: V,
}

impl<V> ByteMap<V> {
    #[inline(always)]
    pub fn new<S: Unit>(simd: S, block: &Block) -> Self
    where
        V: Vector<S>,
    {
        Self {
            low: V::block_splat(u8x16::from_slice(simd, &block.0[..16])),
            high: V::block_splat(u8x16::from_slice(simd, &block.0[16..])),
        }
    }

    #[inline(always)]
    pub fn apply<S: Unit>(self, operand: Operand<V>) -> V
    where
        V: Vector<S>,
    {
        if S::AFFINE {
            return operand.low.affine(self.low);
        }
        self.low.swizzle_dyn_within_blocks(operand.low) ^ self.high.swizzle_dyn_within_blocks(operand.high)
    }
}

/// A [paired](Tables::paired) table applied to a block of a packed matrix.
#[inline(always)]
pub(in crate::kernel) fn look_up<S: Unit>(table: u8x32<S>, entries: u8x32<S>) -> u8x32<S> {
    if S::AFFINE { entries.affine(table) } else { table.swizzle_dyn_within_blocks(entries) }
}

#[inline(always)]
pub(in crate::kernel) fn load<S: Unit>(simd: S, block: &Block) -> u8x32<S> {
    u8x32::from_slice(simd, &block.0)
}

/// The wide vector with this index in `bytes`.
#[inline(always)]
pub(in crate::kernel) fn load_wide<S: Unit>(simd: S, bytes: &[u8], vector: usize) -> S::Wide {
    S::Wide::from_slice(simd, &bytes[vector * S::Wide::LEN..][..S::Wide::LEN])
}

#[inline(always)]
pub(in crate::kernel) fn store_wide<S: Unit>(value: S::Wide, bytes: &mut [u8], vector: usize) {
    value.store_slice(&mut bytes[vector * S::Wide::LEN..][..S::Wide::LEN]);
}

/// Loads up to 32 words, filling with zeros.
#[inline(always)]
pub(in crate::kernel) fn load_words<S: Unit, W: Word>(simd: S, words: &[W]) -> Planes<S> {
    if let Some(whole) = words.first_chunk() {
        return W::to_planes(simd, whole);
    }
    let mut padded = [W::default(); LANES];
    padded[..words.len()].copy_from_slice(words);
    W::to_planes(simd, &padded)
}

/// Stores as many of the 32 words as fit.
#[inline(always)]
pub(in crate::kernel) fn store_words<S: Unit, W: Word>(planes: Planes<S>, out: &mut [W]) {
    if let Some(whole) = out.first_chunk_mut() {
        return W::from_planes(planes, whole);
    }
    let mut padded = [W::default(); LANES];
    W::from_planes(planes, &mut padded);
    out.copy_from_slice(&padded[..out.len()]);
}

/// Bit i is set where word i is zero.
#[inline(always)]
pub(in crate::kernel) fn zero_mask<S: Unit, W: Word>(planes: &Planes<S>) -> u32 {
    let bytes = if W::BYTES == 1 { planes[0] } else { planes[0] | planes[1] };
    bytes.simd_eq(0).to_bitmask() as u32
}

/// [`Multiplier::mul_add`].
#[inline(always)]
pub(in crate::kernel) fn mul_add<S: Unit, W: Word>(
    simd: S,
    multiplier: &Multiplier<W>,
    sum: &mut [W],
    scalar: W,
    source: &[W],
) -> usize {
    let tables = Tables::of(multiplier);
    let done = sum.len().min(source.len()) / LANES * LANES;
    for (sum, source) in sum.as_chunks_mut().0.iter_mut().zip(source.as_chunks().0) {
        let mut planes = W::to_planes(simd, sum);
        tables.mul_add(simd, &mut planes, scalar, &W::to_planes(simd, source));
        W::from_planes(planes, sum);
    }
    done
}
