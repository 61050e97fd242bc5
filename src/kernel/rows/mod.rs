//! The coefficient vectors that the solvers are written on.

#[cfg(feature = "simd")]
mod in_registers;

use super::{LANES, Multiplier, Word};

/// The longest row that is held in registers, for elements of so many bytes. Every code on bytes has room; longer rows
/// of words are as quick on the heap.
pub const fn max_row_lanes(bytes: usize) -> usize {
    if bytes == 1 { 8 * LANES } else { 5 * LANES }
}

/// A polynomial or truncated series, lowest coefficient (the head) first.
///
/// Short rows over GF(2^m) live in vector registers, and forget what is shifted past the number of
/// lanes that the task asked for. All others live on the heap.
pub trait Row<E>: Clone {
    /// 0, as a row of the same kind.
    fn zero(&self) -> Self;
    /// 1, as a row of the same kind.
    fn one(&self) -> Self;
    /// `source[..len]`, as a row of the same kind. Spare length in `source` saves a copy.
    fn load(&self, source: &[E], len: usize) -> Self;
    /// Sets `out[..len]`, and may overwrite the rest of `out`. Spare length saves a copy.
    fn store(&self, out: &mut [E], len: usize);
    /// The constant coefficient.
    fn head(&self) -> E;
    /// Divides by x, discarding the head, and returns the new head.
    fn drop_head(&mut self) -> E;
    /// Multiplies by x.
    fn shift_up(&mut self);
    /// Reduces modulo x^len.
    fn truncate(&mut self, len: usize);
    /// Reverses the first `len` coefficients, and discards the others.
    fn reverse(&mut self, len: usize);
    /// Adds `other`.
    fn add(&mut self, other: &Self);
    /// Adds `scalar` times `other`.
    fn add_scaled(&mut self, scalar: &E, other: &Self);
    /// [`add_scaled`](Self::add_scaled), then [`drop_head`](Self::drop_head). A solver's next step waits for
    /// the new head, so a row in registers works that out by `times_scalar`, which is sooner.
    fn eliminate(&mut self, scalar: &E, other: &Self, _times_scalar: impl Fn(&E) -> E) -> E {
        self.add_scaled(scalar, other);
        self.drop_head()
    }
    /// The index of the first coefficient that is not zero.
    fn valuation(&self) -> Option<usize>;
}

/// A computation that runs on whichever kind of [`Row`] the field offers.
pub trait RowTask<E> {
    /// What it returns.
    type Output;
    /// Runs the computation. `kind` is there to make rows from. Must be `#[inline(always)]`.
    fn run<R: Row<E>>(self, kind: R) -> Self::Output;
}

impl<W: Word> Multiplier<W> {
    /// Runs `task` on rows in registers, or hands it back if `lanes` is too many.
    #[inline]
    pub fn run_rows<T: RowTask<W>>(&self, lanes: usize, task: T) -> Result<T::Output, T> {
        macro_rules! run_in {
            ($vectors:literal) => {
                vectorize!(self.backend, simd => Ok(in_registers::run::<_, W, T, $vectors>(simd, self, task)), else Err(task))
            };
        }
        // Each size is compiled for every solver and backend, so there are few.
        if lanes <= LANES {
            run_in!(1)
        } else if lanes > max_row_lanes(W::BYTES) {
            Err(task)
        } else if const { W::BYTES == 1 } {
            match lanes.div_ceil(LANES) {
                2 => run_in!(2),
                3 | 4 => run_in!(4),
                _ => run_in!(8),
            }
        } else if lanes <= 3 * LANES {
            run_in!(3)
        } else {
            run_in!(5)
        }
    }
}
