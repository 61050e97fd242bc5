//! One vector times one scalar: the step that every loop is built from.

use core::marker::PhantomData;

use fearless_simd::{prelude::*, u8x16, u8x32, u8x64};

use super::Tables;
use crate::kernel::cpu::instruction_sets::{Unit, Vector};
use crate::kernel::{Block, CHUNK, LANES, Multiplier, Word};

/// The low and the high bytes of 32 words. For bytes the second is unused, and compiles away.
pub type Planes<S> = [u8x32<S>; 2];

impl Tables<'_> {
    /// The whole block: both nibble tables side by side, or the matrix four times.
    #[inline(always)]
    pub fn paired<S: Unit, W: Word>(self, simd: S, scalar: W, output: usize, input: usize) -> u8x32<S> {
        let [first, second] = self.parts(scalar, output, input);
        if W::BYTES == 1 { load(simd, first) } else { load(simd, first) ^ load(simd, second) }
    }

    /// The map from byte `input` of a word to byte `output` of its product with `scalar`.
    #[inline(always)]
    pub fn byte_map<S: Unit, W: Word>(
        self,
        simd: S,
        scalar: W,
        output: usize,
        input: usize,
    ) -> ByteMap<u8x32<S>> {
        self.map_across(simd, scalar, output, input)
    }

    /// That map, across a vector of any width.
    #[inline(always)]
    fn map_across<S: Unit, V: Vector<S>, W: Word>(
        self,
        simd: S,
        scalar: W,
        output: usize,
        input: usize,
    ) -> ByteMap<V> {
        let [first, second] = self.parts(scalar, output, input);
        let (first, second) = (ByteMap::<V>::new(simd, first), ByteMap::<V>::new(simd, second));
        if W::BYTES == 1 {
            first
        } else {
            ByteMap { low: first.low ^ second.low, high: first.high ^ second.high }
        }
    }

    /// Adds `scalar · source` to `sum`.
    #[inline(always)]
    pub fn mul_add<S: Unit, W: Word>(self, simd: S, sum: &mut Planes<S>, scalar: W, source: &Planes<S>) {
        for (input, &bytes) in source[..W::BYTES].iter().enumerate() {
            let operand = Operand::of(bytes);
            for (output, sum) in sum[..W::BYTES].iter_mut().enumerate() {
                *sum ^= self.byte_map(simd, scalar, output, input).apply(operand);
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

/// A scalar, ready to multiply the widest vectors: its maps by the byte of the product, and of the operand.
#[derive(Clone, Copy)]
pub(in crate::kernel) struct Factor<S: Unit, W>([[ByteMap<S::Wide>; 2]; 2], PhantomData<W>);

impl<S: Unit, W: Word> Factor<S, W> {
    #[inline(always)]
    pub fn new(simd: S, tables: Tables<'_>, scalar: W) -> Self {
        let mut maps = [[tables.map_across(simd, scalar, 0, 0); 2]; 2];
        for part in 1..W::BYTES * W::BYTES {
            maps[part / 2][part % 2] = tables.map_across(simd, scalar, part / 2, part % 2);
        }
        Self(maps, PhantomData)
    }

    /// `sum + scalar · source`, each as its low and its high bytes.
    #[inline(always)]
    pub fn mul_add(&self, mut sum: [S::Wide; 2], source: [S::Wide; 2]) -> [S::Wide; 2] {
        for (input, &bytes) in source[..W::BYTES].iter().enumerate() {
            let operand = Operand::of(bytes);
            for (sum, maps) in sum[..W::BYTES].iter_mut().zip(&self.0) {
                *sum ^= maps[input].apply(operand);
            }
        }
        sum
    }
}

impl<S: Unit> ByteMap<u8x32<S>> {
    /// This map on the first 32 bytes, and `second` on the rest.
    #[inline(always)]
    pub fn beside(self, second: Self) -> ByteMap<u8x64<S>> {
        ByteMap { low: self.low.combine(second.low), high: self.high.combine(second.high) }
    }
}

impl<S: Unit> ByteMap<u8x64<S>> {
    #[inline(always)]
    pub fn first_half(self) -> ByteMap<u8x32<S>> {
        ByteMap { low: self.low.split().0, high: self.high.split().0 }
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

/// The wide vectors in a chunk.
#[inline(always)]
pub(in crate::kernel) fn parts<S: Unit>(_: S) -> usize {
    CHUNK / S::Wide::LEN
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
) {
    let tables = Tables::of(multiplier);
    let (Some(last_sum), Some(last_source)) = (sum.last_chunk(), source.last_chunk()) else { return };
    // The last vector overlaps the one before, so it is read first and written last.
    let mut last = W::to_planes(simd, last_sum);
    tables.mul_add(simd, &mut last, scalar, &W::to_planes(simd, last_source));
    let start_of_last = sum.len() - LANES;
    let before = start_of_last.next_multiple_of(LANES);
    for (sum, source) in sum[..before].as_chunks_mut().0.iter_mut().zip(source.as_chunks().0) {
        let mut planes = W::to_planes(simd, sum);
        tables.mul_add(simd, &mut planes, scalar, &W::to_planes(simd, source));
        W::from_planes(planes, sum);
    }
    store_words(last, &mut sum[start_of_last..]);
}
