//! The tables of one field, and the operations that use them.

use alloc::{vec, vec::Vec};
use core::marker::PhantomData;

use crate::kernel::{Backend, Block, GROUP, Word};

/// Multiplies vectors by any scalar of a binary field.
///
/// A block maps one input byte to one output byte: 16 entries for its low nibble, then 16 for its
/// high one, or else a matrix of bits. Bytes need one block per scalar. Words need four, and a scalar's
/// are the XOR of those of its two bytes.
/// Its operations on slices, here and in `matrix` and `rows`, are for vector backends only.
#[derive(Clone, Debug)]
pub struct Multiplier<W> {
    pub(in crate::kernel) backend: Backend,
    pub(in crate::kernel) blocks: Vec<Block>,
    word: PhantomData<W>,
}

impl<W: Word> Multiplier<W> {
    /// `bit_product(i, j)` is x^i · x^j in the field.
    pub fn new(backend: Backend, bit_product: impl Fn(usize, usize) -> W) -> Self {
        let per_scalar = W::BYTES * W::BYTES;
        let mut blocks = vec![Block::default(); 256 * W::BYTES * per_scalar];
        for (byte, table) in blocks.chunks_mut(256 * per_scalar).enumerate() {
            for bit in 0..8 {
                let (known, next) = table.split_at_mut(per_scalar << bit);
                for part in 0..per_scalar {
                    let (output, input) = (part / W::BYTES, part % W::BYTES);
                    let image =
                        |j| (bit_product(8 * byte + bit, 8 * input + j).index() >> (8 * output)) as u8;
                    let unit = Block::of_linear_map(backend, image);
                    for (to, from) in next[part..].iter_mut().zip(&known[part..]).step_by(per_scalar) {
                        to.0 = core::array::from_fn(|lane| from.0[lane] ^ unit.0[lane]);
                    }
                }
            }
        }
        Self { backend, blocks, word: PhantomData }
    }

    /// `sum += scalar · source`, on slices of one length, which is at least a vector's.
    pub fn mul_add(&self, sum: &mut [W], scalar: W, source: &[W]) {
        vectorize!(self.backend, simd => super::vector::mul_add(simd, self, sum, scalar, source), else ())
    }
}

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
    pub fn parts<W: Word>(self, scalar: W, output: usize, input: usize) -> [&'a Block; 2] {
        if W::BYTES == 1 {
            return [&self.0[scalar.index()]; 2];
        }
        let (scalar, part) = (scalar.index(), 2 * output + input);
        [&self.0[4 * (scalar & 255) + part], &self.0[4 * (256 + (scalar >> 8)) + part]]
    }
}

impl Block {
    /// The linear map on bytes that sends bit `j` to `image(j)`, as `backend` applies it.
    pub fn of_linear_map(backend: Backend, image: impl Fn(usize) -> u8) -> Self {
        if backend.is_affine() { bit_matrix(image) } else { span(image) }
    }
}

/// The nibble tables of such a map.
fn span(image: impl Fn(usize) -> u8) -> Block {
    let mut block = Block::default();
    for (nibble, table) in block.0.chunks_mut(GROUP).enumerate() {
        for bit in 0..4 {
            let unit = image(4 * nibble + bit);
            for low in 0..1 << bit {
                table[(1 << bit) + low] = table[low] ^ unit;
            }
        }
    }
    block
}

/// The block of the same map for the affine instruction: its matrix, four times.
fn bit_matrix(image: impl Fn(usize) -> u8) -> Block {
    let images: [u8; 8] = core::array::from_fn(image);
    let rows: [u8; 8] =
        core::array::from_fn(|row| (0..8).fold(0, |bits, j| bits | (images[j] >> (7 - row) & 1) << j));
    Block(core::array::from_fn(|lane| rows[lane % 8]))
}
