//! Sequence in, shortest shift register out, by any of three algorithms.
//!
//! ```
//! use keyeq::{Solver, field::PrimeField};
//!
//! let field = PrimeField::new(101)?;
//! for solver in Solver::ALL {
//!     let register = solver.solve(&field, &[1, 1, 2, 3, 5, 8])?;
//!     assert_eq!(register.taps(&field), [1, 1]);
//! }
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod berlekamp_massey;
mod euclid;
pub(crate) mod half_gcd;
pub(crate) mod lanes;
mod mills;
pub(crate) mod multi_sequence;
mod step;

use alloc::{string::ToString, vec::Vec};
use core::{fmt, str::FromStr};

use crate::field::{Field, RowPool, ratio, run_on_heap};
use crate::kernel::{Row, RowTask};
use crate::poly::Poly;
use crate::{InputError, ParameterError};
pub use step::{BerlekampMasseyStep, EuclidStep, MillsStep, Steps};
pub(crate) use step::{Observer, Silent, to_poly};

const MAX_TRACED_TERMS: usize = 4096;

/// An algorithm for the key equation. Wherever the shortest register is unique, all find it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Solver {
    /// Berlekamp–Massey: mends the register one term at a time.
    #[default]
    BerlekampMassey,
    /// Sugiyama's use of Euclid's algorithm: divides from the last term down.
    Euclid,
    /// Mills's continued fraction: divides truncated series from the first term up.
    Mills,
}

/// A linear feedback shift register: `Σ Λ_j · s_(i−j) = 0` for every i ≥ L.
///
/// L can exceed the degree of Λ: the last taps may be zero.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Register<E> {
    pub(crate) length: usize,
    pub(crate) connection: Poly<E>,
}

impl<E: Clone> Register<E> {
    /// L, the linear complexity.
    pub fn length(&self) -> usize {
        self.length
    }

    /// Λ(x), with Λ(0) = 1. In a decoder it is the error locator.
    pub fn connection(&self) -> &Poly<E> {
        &self.connection
    }

    /// z^L · Λ(1/z), the monic minimal polynomial.
    pub fn minimal_polynomial<F: Field<Elem = E>>(&self, field: &F) -> Poly<E> {
        self.connection.reversed(field, self.length)
    }

    /// c_1 … c_L with `s_i = Σ c_j · s_(i−j)`.
    pub fn taps<F: Field<Elem = E>>(&self, field: &F) -> Vec<E> {
        (1..=self.length).map(|j| field.neg(&self.connection.coefficient(field, j))).collect()
    }
}

impl Solver {
    /// These three solvers, whatever others are added.
    pub const ALL: [Self; 3] = [Self::BerlekampMassey, Self::Euclid, Self::Mills];

    /// The name on the command line.
    pub const fn name(self) -> &'static str {
        match self {
            Self::BerlekampMassey => "berlekamp-massey",
            Self::Euclid => "euclid",
            Self::Mills => "mills",
        }
    }

    /// A shortest register that generates `terms`. It is unique if 2L ≤ `terms.len()`.
    ///
    /// # Errors
    /// If a term is outside the field.
    pub fn solve<F: Field>(self, field: &F, terms: &[F::Elem]) -> Result<Register<F::Elem>, InputError> {
        check_terms(field, terms)?;
        Ok(self.solve_observed(field, terms, &mut Silent))
    }

    /// [`Solver::solve`] on checked terms.
    pub(crate) fn solve_observed<F: Field>(
        self,
        field: &F,
        terms: &[F::Elem],
        observer: &mut impl Observer<F::Elem>,
    ) -> Register<F::Elem> {
        let task = Synthesis { solver: self, field, terms, max_length: terms.len(), observer };
        run_on_heap(field, &mut RowPool::empty(), task)
            .expect("a register as long as the sequence generates it")
    }

    /// [`Solver::solve`] on checked terms, or `None` as soon as L is known to exceed `max_length`.
    pub(crate) fn solve_within<F: Field>(
        self,
        field: &F,
        terms: &[F::Elem],
        max_length: usize,
    ) -> Option<Register<F::Elem>> {
        let task = Synthesis { solver: self, field, terms, max_length, observer: &mut Silent };
        run_on_heap(field, &mut RowPool::empty(), task)
    }

    /// [`Solver::solve`], with the table of steps that led there.
    ///
    /// ```
    /// use keyeq::{Solver, field::PrimeField, solver::Steps};
    ///
    /// let Steps::BerlekampMassey(steps) = Solver::BerlekampMassey.solve_traced(&PrimeField::new(2)?, &[0, 0, 1, 0])?.1 else { panic!() };
    /// assert!(steps.iter().map(|step| step.length).eq([0, 0, 3, 3]));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// If a term is outside the field, or there are over 4096: the table's size is quadratic.
    #[allow(clippy::type_complexity, reason = "a pair needs no name")]
    pub fn solve_traced<F: Field>(
        self,
        field: &F,
        terms: &[F::Elem],
    ) -> Result<(Register<F::Elem>, Steps<F::Elem>), InputError> {
        check_terms(field, terms)?;
        if terms.len() > MAX_TRACED_TERMS {
            return Err(InputError::TooManyTerms { len: terms.len(), max: MAX_TRACED_TERMS });
        }
        let mut steps = Steps::new(self);
        Ok((self.solve_observed(field, terms, &mut steps), steps))
    }

    /// Λ and L for the `count` terms in `terms`, or `None` if L would exceed `max_length`.
    ///
    /// Rows need `count` lanes, and more than `max_length`.
    #[inline(always)]
    pub(crate) fn run<F: Field, R: Row<F::Elem>>(
        self,
        field: &F,
        terms: R,
        count: usize,
        max_length: usize,
        observer: &mut impl Observer<F::Elem>,
    ) -> Option<(R, usize)> {
        match self {
            Self::BerlekampMassey => berlekamp_massey::solve(field, terms, count, max_length, observer),
            Self::Euclid => euclid::solve(field, terms, count, max_length, observer),
            Self::Mills => mills::solve(field, terms, count, max_length, observer),
        }
    }
}

pub(crate) fn check_terms<F: Field>(field: &F, terms: &[F::Elem]) -> Result<(), InputError> {
    terms
        .iter()
        .position(|term| !field.contains(term))
        .map_or(Ok(()), |position| Err(InputError::Term { position }))
}

/// Adds to `row` the multiple of `pivot` that cancels its head, and drops that head. Returns the
/// factor, and updates `head`.
#[inline(always)]
fn cancel_head<F: Field, R: Row<F::Elem>>(
    field: &F,
    (row, head): (&mut R, &mut F::Elem),
    (pivot, pivot_head): (&R, &F::Elem),
) -> F::Elem {
    let factor = field.neg(&ratio(field, head, pivot_head));
    *head = row.eliminate(&factor, pivot, |entry| field.neg(&field.mul_div(head, entry, pivot_head)));
    factor
}

/// `row` divided by its head.
#[inline(always)]
fn normalised<F: Field, R: Row<F::Elem>>(field: &F, row: &R) -> Option<R> {
    let mut scaled = row.zero();
    scaled.add_scaled(&field.inv(&row.head())?, row);
    Some(scaled)
}

struct Synthesis<'a, F: Field, O> {
    solver: Solver,
    field: &'a F,
    terms: &'a [F::Elem],
    max_length: usize,
    observer: &'a mut O,
}

impl<F: Field, O: Observer<F::Elem>> RowTask<F::Elem> for Synthesis<'_, F, O> {
    type Output = Option<Register<F::Elem>>;

    fn run<R: Row<F::Elem>>(self, kind: R) -> Self::Output {
        let Self { solver, field, terms, max_length, observer } = self;
        let (connection, length) =
            solver.run(field, kind.load(terms, terms.len()), terms.len(), max_length, observer)?;
        Some(Register { length, connection: to_poly(field, &connection, length + 1) })
    }
}

impl fmt::Display for Solver {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Solver {
    type Err = ParameterError;

    /// Takes [`Solver::name`], or the aliases `bm` and `sugiyama`.
    fn from_str(name: &str) -> Result<Self, ParameterError> {
        match name.to_ascii_lowercase().as_str() {
            "berlekamp-massey" | "bm" => Ok(Self::BerlekampMassey),
            "euclid" | "sugiyama" => Ok(Self::Euclid),
            "mills" => Ok(Self::Mills),
            _ => Err(ParameterError::UnknownSolver { name: name.to_string() }),
        }
    }
}
