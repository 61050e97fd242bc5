//! Constant matrices that many vectors are multiplied by.

use alloc::vec::Vec;

use super::Field;
use crate::kernel::{PackedMatrix, SlicedMatrix};

/// A matrix in the form that its field multiplies fastest.
#[derive(Clone, Debug)]
pub enum Table<E> {
    /// The entries, row by row.
    Plain {
        /// Entries in a row.
        columns: usize,
        /// All rows.
        entries: Vec<E>,
    },
    /// For the vector kernels.
    Packed(PackedMatrix),
    /// Whole elements, for the portable kernel.
    Sliced(SlicedMatrix<E>),
}

impl<E: Clone> Table<E> {
    /// Whether a matrix is small enough to keep (8 MiB once packed). Larger ones are recomputed.
    pub(crate) fn fits(rows: usize, columns: usize) -> bool {
        rows.saturating_mul(columns.next_multiple_of(16)).saturating_mul(2 * size_of::<E>()) <= 8 << 20
    }

    pub(crate) fn is_packed(&self) -> bool {
        !matches!(self, Self::Plain { .. })
    }

    pub(super) fn combine_plain<F: Field<Elem = E>>(
        &self,
        field: &F,
        first_row: usize,
        scalars: &[E],
        out: &mut [E],
    ) {
        if let Self::Plain { columns, entries } = self {
            out[..*columns].fill(field.zero());
            for (scalar, row) in scalars.iter().zip(entries[first_row * columns..].chunks(*columns)) {
                field.mul_add(out, scalar, row);
            }
        }
    }
}
