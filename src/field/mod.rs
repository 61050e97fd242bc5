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

mod additive;
mod any;
mod binary;
mod hankel;
mod heap_row;
pub(crate) mod integers;
mod logarithms;
#[cfg(feature = "ntt")]
mod ntt;
mod prime;
mod products;
#[cfg(feature = "rational")]
pub(crate) mod rational;
pub(crate) mod subspaces;
mod table;

use alloc::vec::Vec;
use core::fmt::Debug;

pub use crate::kernel::Backend;
use crate::kernel::RowTask;
pub use any::AnyField;
pub(crate) use binary::default_polynomial;
pub use binary::{Gf2m, Gf256, Gf65536};
pub(crate) use hankel::{Hankel, HankelSpace};
pub(crate) use heap_row::{RowPool, run_on_heap};
pub(crate) use logarithms::Element;
pub use prime::PrimeField;
pub(crate) use products::{Plans, Products, product};
#[cfg(feature = "rational")]
pub use rational::{Integer, NumberError, Rational, Rationals};
use table::NoLoops;
pub(crate) use table::{Table, TableLoops};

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

    // The kernels plug in through the next four methods, and nowhere else. Generic code cannot ask which
    // field it has, so each field says here what it does faster. Every default gives the same answers.

    /// a · b / c, where c is not zero. With logarithms that is one look-up less than two steps, and
    /// each step of a solver waits for it.
    #[doc(hidden)]
    #[inline(always)]
    fn mul_div(&self, a: &Self::Elem, b: &Self::Elem, c: &Self::Elem) -> Self::Elem {
        self.mul(a, &ratio(self, b, c))
    }

    /// Products with constant matrices, by the loops of `kernel::matrix`.
    #[doc(hidden)]
    #[inline(always)]
    fn table_loops(&self) -> impl TableLoops<Self::Elem> {
        NoLoops
    }

    /// Runs a solver on rows of at least `lanes` coefficients, which `kernel::rows` holds in registers.
    #[doc(hidden)]
    fn run_rows<T: RowTask<Self::Elem>>(
        &self,
        _lanes: usize,
        pool: &mut RowPool<Self::Elem>,
        task: T,
    ) -> T::Output {
        run_on_heap(self, pool, task)
    }

    /// Long polynomial products, by a method of `kernel::polynomial`. `out` gets one for each sum.
    #[doc(hidden)]
    fn products(&self, _plans: &mut Plans, job: &Products<'_, Self::Elem>, out: &mut [Vec<Self::Elem>]) {
        job.by_karatsuba(self, out);
    }

    /// No kernel's hook, but the downcast that Rust lacks for a type that may borrow: `Some` only in Q.
    #[cfg(feature = "rational")]
    #[doc(hidden)]
    fn as_rationals(_elements: &[Self::Elem]) -> Option<&[Rational]> {
        None
    }

    /// The way back.
    #[cfg(feature = "rational")]
    #[doc(hidden)]
    fn from_rational(_number: Rational) -> Option<Self::Elem> {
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
