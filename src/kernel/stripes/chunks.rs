//! Arithmetic on 64 bytes at a time: 64 symbols of a byte, or the low and then the high bytes of 32 words.

use core::array::from_fn;

#[cfg(feature = "simd")]
use fearless_simd::{prelude::*, u8x64};

use crate::kernel::multiply::Tables;
use crate::kernel::{Block, Word};
#[cfg(feature = "simd")]
use crate::kernel::{
    cpu::instruction_sets::Unit,
    multiply::vector::{ByteMap, Operand},
};

/// The bytes in a [`Chunk`].
pub const CHUNK: usize = 64;
const HALF: usize = CHUNK / 2;

/// Working space, aligned to a cache line.
#[derive(Clone, Copy, Debug)]
#[repr(C, align(64))]
pub struct Chunk(pub [u8; CHUNK]);

impl Chunk {
    pub const ZERO: Self = Self([0; CHUNK]);
}

/// How symbols lie in a row.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Layout {
    /// One after another, each with its low byte first.
    Plain,
    /// Each 64 bytes, and any shorter rest, hold the low bytes of their words and then the high ones.
    Halves,
}

impl Layout {
    /// The rest of a row after its whole chunks, as one more of those.
    pub(super) fn pad(self, rest: &[u8]) -> [u8; CHUNK] {
        let (mut chunk, (first, second)) = ([0; CHUNK], rest.split_at(self.first_part(rest.len())));
        chunk[..first.len()].copy_from_slice(first);
        chunk[HALF..][..second.len()].copy_from_slice(second);
        chunk
    }

    /// The inverse of [`pad`](Self::pad).
    pub(super) fn unpad(self, chunk: &[u8; CHUNK], rest: &mut [u8]) {
        let (first, second) = rest.split_at_mut(self.first_part(rest.len()));
        first.copy_from_slice(&chunk[..first.len()]);
        second.copy_from_slice(&chunk[HALF..][..second.len()]);
    }

    fn first_part(self, len: usize) -> usize {
        if self == Self::Halves { len / 2 } else { len }
    }

    /// Rearranges a row of this layout into the plain one.
    pub fn make_plain(self, row: &mut [u8]) {
        self.rearrange(row, |chunk| interleave(&self.pad(chunk)), Self::Plain);
    }

    /// The inverse of [`make_plain`](Self::make_plain).
    pub fn restore(self, row: &mut [u8]) {
        self.rearrange(row, |chunk| deinterleave(&Self::Plain.pad(chunk)), self);
    }

    #[inline(always)]
    fn rearrange(self, row: &mut [u8], arranged: impl Fn(&[u8]) -> [u8; CHUNK], result: Self) {
        if self == Self::Halves {
            let (whole, rest) = row.as_chunks_mut::<CHUNK>();
            whole.iter_mut().for_each(|chunk| *chunk = arranged(chunk));
            result.unpad(&arranged(rest), rest);
        }
    }
}

#[inline(always)]
fn interleave(halves: &[u8; CHUNK]) -> [u8; CHUNK] {
    let mut words = [0; CHUNK];
    for (i, word) in words.as_chunks_mut().0.iter_mut().enumerate() {
        *word = [halves[i], halves[HALF + i]];
    }
    words
}

#[inline(always)]
fn deinterleave(words: &[u8; CHUNK]) -> [u8; CHUNK] {
    let mut halves = [0; CHUNK];
    for (i, word) in words.as_chunks().0.iter().enumerate() {
        [halves[i], halves[HALF + i]] = *word;
    }
    halves
}

/// The operations on chunks of symbols `W`, with vectors or without.
pub(super) trait Arithmetic<W>: Copy {
    type Value: Copy;
    /// A scalar, ready to multiply by.
    type Factor: Copy;

    fn load(self, bytes: &[u8; CHUNK]) -> Self::Value;
    fn store(value: Self::Value, bytes: &mut [u8; CHUNK]);
    fn add(a: Self::Value, b: Self::Value) -> Self::Value;
    fn or(a: Self::Value, b: Self::Value) -> Self::Value;
    fn factor(self, scalar: W) -> Self::Factor;
    fn mul(factor: &Self::Factor, value: Self::Value) -> Self::Value;
    /// Whether [`narrow_mul`](Self::narrow_mul) serves for `scalar`, and is quicker.
    fn is_narrow(self, _scalar: W) -> bool {
        false
    }
    /// For a scalar that takes low bytes to low bytes. In a Cantor basis those of the subfield GF(256) do.
    fn narrow_mul(factor: &Self::Factor, value: Self::Value) -> Self::Value {
        Self::mul(factor, value)
    }
    /// From whole words to halves.
    fn deinterleave(words: Self::Value) -> Self::Value;
    fn interleave(halves: Self::Value) -> Self::Value;
}

#[derive(Clone, Copy)]
pub(super) struct Scalars<'a>(pub Tables<'a>);

impl<W: Word> Arithmetic<W> for Scalars<'_> {
    type Value = [u8; CHUNK];
    /// By the byte of the product, and of the operand.
    type Factor = [[Block; 2]; 2];

    fn load(self, bytes: &[u8; CHUNK]) -> Self::Value {
        *bytes
    }

    fn store(value: Self::Value, bytes: &mut [u8; CHUNK]) {
        *bytes = value;
    }

    fn add(a: Self::Value, b: Self::Value) -> Self::Value {
        from_fn(|i| a[i] ^ b[i])
    }

    fn or(a: Self::Value, b: Self::Value) -> Self::Value {
        from_fn(|i| a[i] | b[i])
    }

    fn factor(self, scalar: W) -> Self::Factor {
        let block = |output: usize, input: usize| {
            let [first, second] = self.0.parts(scalar, output, input);
            if W::BYTES == 1 { *first } else { Block(from_fn(|i| first.0[i] ^ second.0[i])) }
        };
        from_fn(|output| from_fn(|input| block(output, input)))
    }

    fn mul(factor: &Self::Factor, value: Self::Value) -> Self::Value {
        let of_word = |[low, high]: &[Block; 2], i: usize| low.map(value[i]) ^ high.map(value[HALF + i]);
        from_fn(
            |i| if W::BYTES == 1 { factor[0][0].map(value[i]) } else { of_word(&factor[i / HALF], i % HALF) },
        )
    }

    fn deinterleave(words: Self::Value) -> Self::Value {
        deinterleave(&words)
    }

    fn interleave(halves: Self::Value) -> Self::Value {
        interleave(&halves)
    }
}

#[cfg(feature = "simd")]
#[derive(Clone, Copy)]
pub(super) struct Vectors<'a, S> {
    pub simd: S,
    pub tables: Tables<'a>,
}

#[cfg(feature = "simd")]
impl<S: Unit, W: Word> Arithmetic<W> for Vectors<'_, S> {
    type Value = u8x64<S>;
    /// What each half of a word adds to the same half of the product, and to the other.
    type Factor = [ByteMap<u8x64<S>>; 2];

    #[inline(always)]
    fn load(self, bytes: &[u8; CHUNK]) -> Self::Value {
        u8x64::from_slice(self.simd, bytes)
    }

    #[inline(always)]
    fn store(value: Self::Value, bytes: &mut [u8; CHUNK]) {
        value.store_slice(bytes);
    }

    #[inline(always)]
    fn add(a: Self::Value, b: Self::Value) -> Self::Value {
        a ^ b
    }

    #[inline(always)]
    fn or(a: Self::Value, b: Self::Value) -> Self::Value {
        a | b
    }

    #[inline(always)]
    fn factor(self, scalar: W) -> Self::Factor {
        let Self { simd, tables } = self;
        [
            tables.byte_map(simd, scalar, 0, 0).beside(tables.byte_map(simd, scalar, 1, 1)),
            tables.byte_map(simd, scalar, 0, 1).beside(tables.byte_map(simd, scalar, 1, 0)),
        ]
    }

    #[inline(always)]
    fn mul([straight, crossed]: &Self::Factor, value: Self::Value) -> Self::Value {
        let (product, (low, high)) = (straight.apply(Operand::of(value)), value.split());
        if W::BYTES == 1 { product } else { product ^ crossed.apply(Operand::of(high.combine(low))) }
    }

    #[inline(always)]
    fn is_narrow(self, scalar: W) -> bool {
        let [first, second] = self.tables.parts(scalar, 1, 0);
        W::BYTES == 2 && !S::AFFINE && first.0 == second.0
    }

    #[inline(always)]
    fn narrow_mul([straight, crossed]: &Self::Factor, value: Self::Value) -> Self::Value {
        let ((low, high), (_, operand)) = (straight.apply(Operand::of(value)).split(), value.split());
        (low ^ crossed.first_half().apply(Operand::of(operand))).combine(high)
    }

    #[inline(always)]
    fn deinterleave(words: Self::Value) -> Self::Value {
        let (first, second) = words.split();
        let (low, high) = first.deinterleave(second);
        low.combine(high)
    }

    #[inline(always)]
    fn interleave(halves: Self::Value) -> Self::Value {
        let (low, high) = halves.split();
        let (first, second) = low.interleave(high);
        first.combine(second)
    }
}
