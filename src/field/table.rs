//! Constant matrices that many vectors are multiplied by.

use alloc::vec::Vec;

use super::Field;
use crate::kernel::{GROUP, PackedMatrix, PortableMatrix};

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
    /// For the vector kernels.
    Packed(PackedMatrix),
    /// For the portable kernel.
    Portable(PortableMatrix<E>),
}

/// A field's way to `kernel::matrix`. [`Table`]'s methods of the same names say what these do. The
/// defaults are for a field that has none.
#[allow(missing_docs, reason = "no user can name this")]
pub trait TableLoops<E> {
    /// Whether products, of tables and of polynomials alike, run on vectors.
    fn has_vectors(&self) -> bool {
        false
    }

    fn prepare(&self, columns: usize, entries: Vec<E>) -> Table<E> {
        Table::Plain { columns, entries }
    }

    /// Gets only what `prepare` made, and no plain table.
    fn combine(&self, _table: &Table<E>, _first_row: usize, _scalars: &[E], _out: &mut [E]) {}

    fn combine_columns(
        &self,
        _matrix: &PackedMatrix,
        _scalars: [&[E]; 2],
        _columns: &[usize; GROUP],
    ) -> Option<[[E; GROUP]; 2]> {
        None
    }

    fn find_zeros(&self, _matrix: &PackedMatrix, _scalars: &[E], _indices: &mut Vec<usize>) -> Option<()> {
        None
    }
}

pub(super) struct NoLoops;

impl<E> TableLoops<E> for NoLoops {}

impl<E: Clone> Table<E> {
    /// `entries` are given row by row.
    pub(crate) fn new(field: &impl Field<Elem = E>, columns: usize, entries: Vec<E>) -> Self {
        field.table_loops().prepare(columns, entries)
    }

    /// Whether a matrix is small enough to keep (8 MiB once packed). Larger ones are recomputed.
    pub(crate) fn fits(rows: usize, columns: usize) -> bool {
        rows.saturating_mul(columns.next_multiple_of(16)).saturating_mul(2 * size_of::<E>()) <= 8 << 20
    }

    /// Whether a table beats a [`Hankel`](super::Hankel) matrix. On vectors it does only while it stays in the cache.
    pub(crate) fn beats_hankel(field: &impl Field<Elem = E>, rows: usize, columns: usize) -> bool {
        Self::fits(rows, columns) && (rows * columns <= 1 << 19 || !field.table_loops().has_vectors())
    }

    pub(crate) fn has_kernel(&self) -> bool {
        !matches!(self, Self::Plain { .. })
    }

    #[inline]
    pub(crate) fn packed(&self) -> Option<&PackedMatrix> {
        if let Self::Packed(matrix) = self { Some(matrix) } else { None }
    }

    /// `out = Σ scalars[i] · row (first_row + i)`; spare length in `out` may be zeroed.
    #[inline]
    pub(crate) fn combine(
        &self,
        field: &impl Field<Elem = E>,
        first_row: usize,
        scalars: &[E],
        out: &mut [E],
    ) {
        let Self::Plain { columns, entries } = self else {
            return field.table_loops().combine(self, first_row, scalars, out);
        };
        out[..*columns].fill(field.zero());
        for (scalar, row) in scalars.iter().zip(entries[first_row * columns..].chunks(*columns)) {
            field.mul_add(out, scalar, row);
        }
    }

    /// [`combine`](Self::combine) at a few columns only, if there is a quick way: the second scalars count at odd rows alone.
    #[inline]
    pub(crate) fn combine_columns(
        &self,
        field: &impl Field<Elem = E>,
        scalars: [&[E]; 2],
        columns: &[usize; GROUP],
    ) -> Option<[[E; GROUP]; 2]> {
        field.table_loops().combine_columns(self.packed()?, scalars, columns)
    }

    /// Appends the columns in which [`combine`](Self::combine) gives zero, if there is a quicker way than to look.
    #[inline]
    pub(crate) fn find_zeros(
        &self,
        field: &impl Field<Elem = E>,
        scalars: &[E],
        indices: &mut Vec<usize>,
    ) -> Option<()> {
        field.table_loops().find_zeros(self.packed()?, scalars, indices)
    }
}
