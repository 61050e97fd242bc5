//! Constant matrices that many vectors are multiplied by.

use alloc::{sync::Arc, vec::Vec};
use core::fmt::Debug;
use core::panic::RefUnwindSafe;

use super::Field;
use crate::kernel::{GROUP, Multiplier, PackedMatrix, PortableMatrix, Word};

/// A matrix in the form that its field multiplies fastest.
#[derive(Clone, Debug)]
pub enum Table<E> {
    /// For the field's own arithmetic.
    Plain {
        /// Entries in a row.
        columns: usize,
        /// Row by row.
        entries: Vec<E>,
    },
    /// For a kernel.
    Prepared(Arc<dyn Prepared<E>>),
}

/// A matrix together with its loops. [`Table`]'s methods of the same names say what they do.
#[allow(missing_docs, reason = "no user can name this")]
pub trait Prepared<E>: Debug + Send + Sync + RefUnwindSafe {
    fn combine(&self, first_row: usize, scalars: &[E], out: &mut [E]);

    fn combine_columns(&self, _scalars: [&[E]; 2], _columns: &[usize; GROUP]) -> Option<[[E; GROUP]; 2]> {
        None
    }

    fn find_zeros(&self, _scalars: &[E], _indices: &mut Vec<usize>) -> Option<()> {
        None
    }

    fn packed(&self) -> Option<&PackedMatrix> {
        None
    }
}

impl<E: Clone> Table<E> {
    /// Whether a matrix is small enough to keep (8 MiB once packed). Larger ones are recomputed.
    pub(crate) fn fits(rows: usize, columns: usize) -> bool {
        rows.saturating_mul(columns.next_multiple_of(16)).saturating_mul(2 * size_of::<E>()) <= 8 << 20
    }

    #[inline]
    fn prepared(&self) -> Option<&dyn Prepared<E>> {
        if let Self::Prepared(matrix) = self { Some(&**matrix) } else { None }
    }

    pub(crate) fn has_kernel(&self) -> bool {
        self.prepared().is_some()
    }

    /// The matrix, if it is laid out for a vector backend.
    pub(crate) fn packed(&self) -> Option<&PackedMatrix> {
        self.prepared()?.packed()
    }

    /// `out = Σ scalars[i] · row (first_row + i)`; spare length in `out` may be zeroed.
    #[inline]
    pub(crate) fn combine<F: Field<Elem = E>>(
        &self,
        field: &F,
        first_row: usize,
        scalars: &[E],
        out: &mut [E],
    ) {
        match self {
            Self::Prepared(matrix) => matrix.combine(first_row, scalars, out),
            Self::Plain { columns, entries } => {
                out[..*columns].fill(field.zero());
                for (scalar, row) in scalars.iter().zip(entries[first_row * columns..].chunks(*columns)) {
                    field.mul_add(out, scalar, row);
                }
            }
        }
    }

    /// [`combine`](Self::combine) at a few columns only, if there is a quick way: the second scalars count at odd rows alone.
    #[inline]
    pub(crate) fn combine_columns(
        &self,
        scalars: [&[E]; 2],
        columns: &[usize; GROUP],
    ) -> Option<[[E; GROUP]; 2]> {
        self.prepared()?.combine_columns(scalars, columns)
    }

    /// Appends the columns in which [`combine`](Self::combine) gives zero, if there is a quicker way than to look.
    #[inline]
    pub(crate) fn find_zeros(&self, scalars: &[E], indices: &mut Vec<usize>) -> Option<()> {
        self.prepared()?.find_zeros(scalars, indices)
    }
}

/// For a vector backend.
#[derive(Debug)]
pub(super) struct Vectorised<W> {
    pub matrix: PackedMatrix,
    pub multiplier: Arc<Multiplier<W>>,
}

impl<W: Word> Prepared<W> for Vectorised<W> {
    fn combine(&self, first_row: usize, scalars: &[W], out: &mut [W]) {
        self.multiplier.combine(&self.matrix, first_row, scalars, out);
    }

    fn combine_columns(&self, scalars: [&[W]; 2], columns: &[usize; GROUP]) -> Option<[[W; GROUP]; 2]> {
        self.multiplier.combine_columns(&self.matrix, scalars, columns)
    }

    fn find_zeros(&self, scalars: &[W], indices: &mut Vec<usize>) -> Option<()> {
        self.multiplier.find_zeros(&self.matrix, scalars, indices)
    }

    fn packed(&self) -> Option<&PackedMatrix> {
        Some(&self.matrix)
    }
}

/// For the scalar backend.
#[derive(Debug)]
pub(super) struct Portable<W> {
    pub matrix: PortableMatrix<W>,
    pub field_polynomial: u32,
}

impl<W: Word> Prepared<W> for Portable<W> {
    fn combine(&self, first_row: usize, scalars: &[W], out: &mut [W]) {
        self.matrix.combine(self.field_polynomial, first_row, scalars, out);
    }
}
