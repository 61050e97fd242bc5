//! The tables of one field, and the operations that use them.

use alloc::{vec, vec::Vec};
use core::marker::PhantomData;

use super::packed::Packing;
use super::{Backend, Block, GROUP, LANES, PackedMatrix, RowTask, Word};
#[cfg(feature = "simd")]
use super::{gather, register_row, slices};

/// Vectors of scalars that share one pass over a narrow matrix.
pub const BATCH: usize = 4;

/// Evaluates `$body` with the matrix's number of groups as a constant.
macro_rules! by_groups {
    ($matrix:ident, $word:ty, $groups:ident => $body:expr) => {
        match $matrix.groups {
            1 => by_groups!(@ $groups = 1, $body),
            2 => by_groups!(@ $groups = 2, $body),
            8 if <$word>::BYTES == 1 => by_groups!(@ $groups = 8, $body),
            _ => by_groups!(@ $groups = 4, $body),
        }
    };
    (@ $groups:ident = $count:literal, $body:expr) => {{
        const $groups: usize = $count;
        $body
    }};
}

/// Multiplies vectors by any scalar of a binary field.
///
/// A block maps one input byte to one output byte: 16 entries for its low nibble, then 16 for its
/// high one, or else a matrix of bits. Bytes need one block per scalar. Words need four, and a scalar's
/// are the XOR of those of its two bytes. The slice operations here are for vector backends only.
#[derive(Clone, Debug)]
pub struct Multiplier<W> {
    pub(super) backend: Backend,
    pub(super) blocks: Vec<Block>,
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
                    let unit = if backend.is_affine() { bit_matrix(image) } else { span(image) };
                    for (to, from) in next[part..].iter_mut().zip(&known[part..]).step_by(per_scalar) {
                        to.0 = core::array::from_fn(|lane| from.0[lane] ^ unit.0[lane]);
                    }
                }
            }
        }
        Self { backend, blocks, word: PhantomData }
    }

    /// `sum += scalar · source` on a prefix of whole vectors, whose length is returned.
    pub fn mul_add(&self, sum: &mut [W], scalar: W, source: &[W]) -> usize {
        vectorize!(self.backend, simd => slices::mul_add(simd, self, sum, scalar, source), else 0)
    }

    /// `out = Σ scalars[i] · row (first_row + i)`. Columns past the matrix's come out as zero or
    /// are left alone.
    #[inline]
    pub fn combine(&self, matrix: &PackedMatrix, first_row: usize, scalars: &[W], out: &mut [W]) {
        let matrix = match &matrix.0 {
            Packing::Panels(panels) => panels,
            Packing::Planes(planes) => {
                return vectorize!(self.backend, simd => slices::combine_planes(simd, self, planes, first_row, scalars, out), else ());
            }
        };
        by_groups!(matrix, W, GROUPS => vectorize!(self.backend, simd => slices::combine::<_, W, GROUPS>(simd, self, matrix, first_row, scalars, out), else ()))
    }

    /// [`combine`](Self::combine) at just these `columns`, for two vectors of scalars, of which the second is
    /// zero at even rows. Both are padded to whole groups. `None` unless the matrix is wide and of bytes.
    #[inline]
    pub fn combine_columns(
        &self,
        matrix: &PackedMatrix,
        scalars: [&[W]; 2],
        columns: &[usize; GROUP],
    ) -> Option<[[W; GROUP]; 2]> {
        let Packing::Panels(matrix) = &matrix.0 else { return None };
        if W::BYTES != 1 || matrix.bands.is_empty() {
            return None;
        }
        let sums = vectorize!(self.backend, simd => Some(gather::combine_columns(simd, self, matrix, scalars, columns)), else None::<[[u8; GROUP]; 2]>)?;
        Some(sums.map(|sum| sum.map(|byte| W::from_index(byte.into()))))
    }

    /// Appends the columns in which `Σ scalars[i] · row i` is zero. `None` if the matrix is in planes.
    #[inline]
    pub fn find_zeros(&self, matrix: &PackedMatrix, scalars: &[W], indices: &mut Vec<usize>) -> Option<()> {
        let Packing::Panels(matrix) = &matrix.0 else { return None };
        by_groups!(matrix, W, GROUPS => vectorize!(self.backend, simd => slices::find_zeros::<_, W, GROUPS>(simd, self, matrix, scalars, indices), else ()));
        Some(())
    }

    /// Runs `task` on rows in registers, or hands it back if `lanes` is too many.
    #[inline]
    pub fn run_rows<T: RowTask<W>>(&self, lanes: usize, task: T) -> Result<T::Output, T> {
        if lanes <= LANES {
            vectorize!(self.backend, simd => Ok(register_row::run::<_, W, T, 1>(simd, self, task)), else Err(task))
        } else if lanes <= super::MAX_ROW_LANES {
            vectorize!(self.backend, simd => Ok(register_row::run::<_, W, T, 3>(simd, self, task)), else Err(task))
        } else {
            Err(task)
        }
    }
}

impl Multiplier<u8> {
    /// [`combine`](Self::combine) for a batch of vectors, end to end, with a scalar for every row.
    /// `None` unless the matrix is in nibbles and has 17 to 32 columns.
    #[inline]
    pub fn combine_batch(&self, matrix: &PackedMatrix, scalars: &[u8]) -> Option<[[u8; LANES]; BATCH]> {
        let Packing::Panels(matrix) = &matrix.0 else { return None };
        if matrix.groups != 2 || self.backend.is_affine() {
            return None;
        }
        vectorize!(self.backend, simd => Some(slices::combine_batch(simd, self, matrix, scalars)), else None)
    }
}

/// The block of the linear map that sends bit `j` to `image(j)`.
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
