//! A vector times a constant matrix, which is what parity, syndromes, Chien's search and Forney's
//! values all come to.

mod bit_planes;
#[cfg(feature = "simd")]
mod chosen_columns;
mod layout;
#[cfg(feature = "simd")]
mod panel_loops;
mod portable;

use alloc::vec::Vec;

use super::{LANES, Multiplier, Word};
use layout::Packing;
pub use layout::{GROUP, PackedMatrix};
pub use portable::PortableMatrix;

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

impl<W: Word> Multiplier<W> {
    /// `out = Σ scalars[i] · row (first_row + i)`. Columns past the matrix's come out as zero or
    /// are left alone.
    #[inline]
    pub fn combine(&self, matrix: &PackedMatrix, first_row: usize, scalars: &[W], out: &mut [W]) {
        let matrix = match &matrix.0 {
            Packing::Panels(panels) => panels,
            Packing::Planes(planes) => {
                return vectorize!(self.backend, simd => panel_loops::combine_planes(simd, self, planes, first_row, scalars, out), else ());
            }
        };
        by_groups!(matrix, W, GROUPS => vectorize!(self.backend, simd => panel_loops::combine::<_, W, GROUPS>(simd, self, matrix, first_row, scalars, out), else ()))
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
        let sums = vectorize!(self.backend, simd => Some(chosen_columns::combine_columns(simd, self, matrix, scalars, columns)), else None::<[[u8; GROUP]; 2]>)?;
        Some(sums.map(|sum| sum.map(|byte| W::from_index(byte.into()))))
    }

    /// Appends the columns in which `Σ scalars[i] · row i` is zero. `None` if the matrix is in planes.
    #[inline]
    pub fn find_zeros(&self, matrix: &PackedMatrix, scalars: &[W], indices: &mut Vec<usize>) -> Option<()> {
        let Packing::Panels(matrix) = &matrix.0 else { return None };
        by_groups!(matrix, W, GROUPS => vectorize!(self.backend, simd => panel_loops::find_zeros::<_, W, GROUPS>(simd, self, matrix, scalars, indices), else ()));
        Some(())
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
        vectorize!(self.backend, simd => Some(panel_loops::combine_batch(simd, self, matrix, scalars)), else None)
    }
}
