//! Fields behind one open trait: [`Gf2m`] for GF(2^m), [`PrimeField`] for GF(p), and with the
//! feature `rational`, `Rationals` for Q.
//!
//! ```
//! use keyeq::field::{Field, Gf256};
//!
//! let aes = Gf256::from_polynomial(0x11b, 3)?;
//! assert_eq!(aes.mul(&0x57, &0x83), 0xc1);
//! # Ok::<(), keyeq::ParameterError>(())
//! ```

mod any;
mod binary;
mod heap_row;
pub(crate) mod integers;
mod logarithms;
#[cfg(feature = "ntt")]
mod ntt;
mod prime;
mod products;
#[cfg(feature = "rational")]
pub(crate) mod rational;
mod table;

use alloc::vec::Vec;
use core::fmt::Debug;

pub use crate::kernel::Backend;
use crate::kernel::{GROUP, RowTask};
pub use any::AnyField;
pub(crate) use binary::default_polynomial;
pub use binary::{Gf2m, Gf256, Gf65536};
pub(crate) use heap_row::{RowPool, run_on_heap};
pub(crate) use logarithms::Element;
pub use prime::PrimeField;
pub(crate) use products::{Plans, Products};
#[cfg(feature = "rational")]
pub use rational::{Integer, NumberError, Rational, Rationals};
pub(crate) use table::Table;

/// Exact arithmetic. Implement the required methods, and every solver works on your field.
///
/// A value that [`Field::contains`] rejects gives unspecified results, but no panic.
pub trait Field: Clone {
    /// An element. Equal elements must compare equal.
    type Elem: Clone + PartialEq + Debug;

    /// The additive identity.
    fn zero(&self) -> Self::Elem;
    /// The multiplicative identity.
    fn one(&self) -> Self::Elem;
    /// a + b.
    fn add(&self, a: &Self::Elem, b: &Self::Elem) -> Self::Elem;
    /// a − b.
    fn sub(&self, a: &Self::Elem, b: &Self::Elem) -> Self::Elem;
    /// a · b.
    fn mul(&self, a: &Self::Elem, b: &Self::Elem) -> Self::Elem;
    /// 1/a, or `None` for zero.
    fn inv(&self, a: &Self::Elem) -> Option<Self::Elem>;

    /// Whether `a` is an element, where `Elem` has room for other values.
    #[inline]
    fn contains(&self, _a: &Self::Elem) -> bool {
        true
    }

    /// Whether `a` is zero.
    #[inline]
    fn is_zero(&self, a: &Self::Elem) -> bool {
        *a == self.zero()
    }

    /// −a.
    #[inline]
    fn neg(&self, a: &Self::Elem) -> Self::Elem {
        self.sub(&self.zero(), a)
    }

    /// a/b, or `None` if `b` is zero.
    #[inline]
    fn div(&self, a: &Self::Elem, b: &Self::Elem) -> Option<Self::Elem> {
        self.inv(b).map(|inverse| self.mul(a, &inverse))
    }

    /// a^exponent, with 0^0 = 1.
    fn pow(&self, a: &Self::Elem, exponent: u64) -> Self::Elem {
        (0..u64::BITS - exponent.leading_zeros()).rev().fold(self.one(), |power, bit| {
            let square = self.mul(&power, &power);
            if exponent >> bit & 1 == 1 { self.mul(&square, a) } else { square }
        })
    }

    /// `sum[i] += scalar · source[i]`, as far as the shorter slice goes.
    fn mul_add(&self, sum: &mut [Self::Elem], scalar: &Self::Elem, source: &[Self::Elem]) {
        for (sum, source) in sum.iter_mut().zip(source) {
            *sum = self.add(sum, &self.mul(scalar, source));
        }
    }

    /// `Σ a[i] · b[i]`, as far as the shorter slice goes.
    fn dot(&self, a: &[Self::Elem], b: &[Self::Elem]) -> Self::Elem {
        a.iter().zip(b).fold(self.zero(), |sum, (a, b)| self.add(&sum, &self.mul(a, b)))
    }

    // The remaining methods are where the kernels plug in. Their types cannot be named outside.

    /// a · b / c in one step, where c is not zero.
    #[doc(hidden)]
    #[inline(always)]
    fn mul_div(&self, a: &Self::Elem, b: &Self::Elem, c: &Self::Elem) -> Self::Elem {
        self.mul(a, &ratio(self, b, c))
    }

    /// Prepares a constant matrix, given row by row, for `combine`.
    #[doc(hidden)]
    fn table(&self, columns: usize, entries: Vec<Self::Elem>) -> Table<Self::Elem> {
        Table::Plain { columns, entries }
    }

    /// `out = Σ scalars[i] · row (first_row + i)`; spare length in `out` may be zeroed.
    #[doc(hidden)]
    fn combine(
        &self,
        table: &Table<Self::Elem>,
        first_row: usize,
        scalars: &[Self::Elem],
        out: &mut [Self::Elem],
    ) {
        table.combine_plain(self, first_row, scalars, out);
    }

    /// [`Field::combine`] at a few columns only, if there is a quick way: the second scalars count at odd rows alone.
    #[doc(hidden)]
    fn combine_columns(
        &self,
        _table: &Table<Self::Elem>,
        _scalars: [&[Self::Elem]; 2],
        _columns: &[usize; GROUP],
    ) -> Option<[[Self::Elem; GROUP]; 2]> {
        None
    }

    /// Runs `task` on rows of at least `lanes` coefficients.
    #[doc(hidden)]
    fn run_rows<T: RowTask<Self::Elem>>(
        &self,
        _lanes: usize,
        pool: &mut RowPool<Self::Elem>,
        task: T,
    ) -> T::Output {
        run_on_heap(self, pool, task)
    }

    /// Long polynomial products.
    #[doc(hidden)]
    fn products(&self, _plans: &mut Plans, job: &Products<'_, Self::Elem>) -> Vec<Vec<Self::Elem>> {
        job.by_karatsuba(self)
    }

    /// Where elements grow: the largest index whose term under these taps may be asked for.
    #[doc(hidden)]
    fn max_term_index(&self, _taps: &[Self::Elem]) -> u64 {
        u64::MAX
    }

    /// Appends the columns in which [`Field::combine`] gives zero, if there is a quicker way than to look.
    #[doc(hidden)]
    fn find_zeros(
        &self,
        _table: &Table<Self::Elem>,
        _scalars: &[Self::Elem],
        _indices: &mut Vec<usize>,
    ) -> Option<()> {
        None
    }
}

/// A field whose elements can be numbered, as a code's symbols are.
pub trait FiniteField: Field<Elem: Copy> {
    /// The number of elements.
    fn size(&self) -> u64;
    /// The prime p for which p · a = 0.
    fn characteristic(&self) -> u64;
    /// α: its powers are all the elements but zero.
    fn primitive(&self) -> Self::Elem;
    /// The element numbered `value`, if `value` is below the size. 0 and 1 are the identities.
    fn element(&self, value: u64) -> Option<Self::Elem>;
    /// The number of an element: its bits or its residue, not its exponent.
    fn value(&self, a: Self::Elem) -> u64;
}

/// a/b, where the caller knows that `b` is not zero or rejects the result later.
#[inline(always)]
pub(crate) fn ratio<F: Field>(field: &F, a: &F::Elem, b: &F::Elem) -> F::Elem {
    match field.div(a, b) {
        Some(quotient) => quotient,
        None => field.zero(),
    }
}

/// first, first · step, first · step², …
pub(crate) fn geometric<F: Field>(field: &F, first: F::Elem, step: F::Elem) -> impl Iterator<Item = F::Elem> {
    core::iter::successors(Some(first), move |term| Some(field.mul(term, &step)))
}
