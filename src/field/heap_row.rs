//! A [`Row`] of any length over any field, on recycled heap buffers.

use alloc::vec::Vec;
use core::cell::Cell;

use super::Field;
use crate::kernel::{Row, RowTask};

/// Spare buffers, so that a reused decoder never allocates.
#[derive(Debug)]
pub struct RowPool<E>(Vec<Vec<E>>);

impl<E> RowPool<E> {
    /// More rows than any task holds at once.
    const ROWS: usize = 16;

    pub(crate) fn empty() -> Self {
        Self(Vec::new())
    }

    /// A pool that serves tasks on `len` coefficients without growing.
    pub(crate) fn for_len(len: usize) -> Self {
        Self((0..Self::ROWS).map(|_| Vec::with_capacity(2 * len + 4)).collect())
    }
}

pub(crate) fn run_on_heap<F: Field, T: RowTask<F::Elem>>(
    field: &F,
    pool: &mut RowPool<F::Elem>,
    task: T,
) -> T::Output {
    task.run(HeapRow::new(field, Cell::from_mut(&mut pool.0)))
}

struct HeapRow<'a, F: Field> {
    field: &'a F,
    pool: &'a Cell<Vec<Vec<F::Elem>>>,
    /// The row is `buffer[start..]`, followed by zeros.
    buffer: Vec<F::Elem>,
    start: usize,
}

impl<'a, F: Field> HeapRow<'a, F> {
    fn new(field: &'a F, pool: &'a Cell<Vec<Vec<F::Elem>>>) -> Self {
        let mut spare = pool.take();
        let buffer = spare.pop().unwrap_or_default();
        pool.set(spare);
        Self { field, pool, buffer, start: 0 }
    }

    fn coefficients(&self) -> &[F::Elem] {
        &self.buffer[self.start..]
    }

    fn at_least(&mut self, len: usize) -> &mut [F::Elem] {
        if self.buffer.len() < self.start + len {
            self.buffer.resize(self.start + len, self.field.zero());
        }
        &mut self.buffer[self.start..]
    }
}

impl<F: Field> Drop for HeapRow<'_, F> {
    fn drop(&mut self) {
        self.buffer.clear();
        let mut spare = self.pool.take();
        spare.push(core::mem::take(&mut self.buffer));
        self.pool.set(spare);
    }
}

impl<F: Field> Clone for HeapRow<'_, F> {
    fn clone(&self) -> Self {
        self.load(self.coefficients(), self.coefficients().len())
    }
}

impl<F: Field> Row<F::Elem> for HeapRow<'_, F> {
    fn zero(&self) -> Self {
        Self::new(self.field, self.pool)
    }

    fn one(&self) -> Self {
        self.load(&[self.field.one()], 1)
    }

    fn load(&self, source: &[F::Elem], len: usize) -> Self {
        let mut row = self.zero();
        row.buffer.extend_from_slice(&source[..len]);
        row
    }

    fn store(&self, out: &mut [F::Elem], len: usize) {
        let held = self.coefficients().len().min(len);
        out[..held].clone_from_slice(&self.coefficients()[..held]);
        out[held..len].fill(self.field.zero());
    }

    fn head(&self) -> F::Elem {
        self.coefficients().first().cloned().unwrap_or_else(|| self.field.zero())
    }

    fn drop_head(&mut self) -> F::Elem {
        self.start = self.buffer.len().min(self.start + 1);
        self.head()
    }

    fn shift_up(&mut self) {
        if !self.coefficients().is_empty() {
            self.buffer.insert(self.start, self.field.zero());
        }
    }

    fn truncate(&mut self, len: usize) {
        self.buffer.truncate(self.start + len);
    }

    fn reverse(&mut self, len: usize) {
        self.truncate(len);
        self.at_least(len).reverse();
    }

    fn add(&mut self, other: &Self) {
        let (field, other) = (self.field, other.coefficients());
        for (sum, term) in self.at_least(other.len()).iter_mut().zip(other) {
            *sum = field.add(sum, term);
        }
    }

    fn add_scaled(&mut self, scalar: &F::Elem, other: &Self) {
        let (field, other) = (self.field, other.coefficients());
        if !field.is_zero(scalar) {
            field.mul_add(self.at_least(other.len()), scalar, other);
        }
    }

    fn valuation(&self) -> Option<usize> {
        self.coefficients().iter().position(|c| !self.field.is_zero(c))
    }
}
