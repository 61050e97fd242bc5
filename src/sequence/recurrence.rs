//! The shortest recurrence of a sequence, and what follows from it.

use alloc::vec::Vec;

use super::SequenceError;
use crate::Solver;
use crate::field::Field;
use crate::solver::{Observer, Register, check_terms, half_gcd};

/// How to find a recurrence. All give one of the same order, and the same one where it is unique.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// Berlekamp–Massey for few terms. For many, half-GCD; over Q, modulo primes and then verified exactly.
    #[default]
    Fastest,
    /// One of the decoders' solvers, in quadratic time.
    Solver(Solver),
    /// Half-GCD: nearly linear time over GF(p) with the feature `ntt` and over GF(2^m) with `simd`, else that of Karatsuba's product.
    HalfGcd,
}

impl From<Solver> for Method {
    fn from(solver: Solver) -> Self {
        Self::Solver(solver)
    }
}

/// How far a search has come.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    /// A word for the user, such as "verifying". A stage can come more than once.
    pub stage: &'static str,
    /// Its steps so far.
    pub done: u64,
    /// Its steps in all, if that is known.
    pub total: Option<u64>,
}

/// Passes a solver's progress on.
struct Watching<'a> {
    total: Option<u64>,
    watch: &'a mut dyn FnMut(Progress),
}

impl<E> Observer<E> for Watching<'_> {
    const ACTIVE: bool = false;

    fn reached(&mut self, terms: usize) {
        (self.watch)(Progress { stage: "solving", done: terms as u64, total: self.total });
    }
}

/// `a_i = Σ c_j · a_(i−j)` for all i ≥ d, with d as small as can be.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Recurrence<E> {
    register: Register<E>,
    taps: Vec<E>,
    unique: bool,
    term_count: usize,
}

/// What Mills's Theorems 1 and 2 say of n terms. He asks for a degree of at most n/2, and a last
/// tap that is not zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MillsOutcome {
    /// Theorem 2, first case: the terms satisfy this recurrence throughout.
    Satisfied,
    /// Theorem 2, second case: without its zero taps it has a lower degree, but then holds only
    /// from term d on. No recurrence of degree ≤ n/2 holds throughout.
    SatisfiedEventually,
    /// Theorem 1: no recurrence of degree ≤ n/2 holds, even on the second half alone.
    NoShortRecurrence,
}

impl<E: Clone> Recurrence<E> {
    pub(super) fn new<F: Field<Elem = E>>(
        field: &F,
        register: Register<E>,
        term_count: usize,
        unique: bool,
    ) -> Self {
        Self { taps: register.taps(field), register, unique, term_count }
    }

    /// d, the linear complexity.
    pub fn order(&self) -> usize {
        self.taps.len()
    }

    /// c_1 … c_d. The last may be zero.
    pub fn taps(&self) -> &[E] {
        &self.taps
    }

    /// The same as a shift register, with its connection and minimal polynomials.
    pub fn register(&self) -> &Register<E> {
        &self.register
    }

    /// Whether no other recurrence of this order fits. For one sequence of n terms, whether 2d ≤ n.
    pub fn is_unique(&self) -> bool {
        self.unique
    }

    /// Which of Mills's three cases this is.
    pub fn mills_outcome(&self) -> MillsOutcome {
        if 2 * self.order() > self.term_count {
            MillsOutcome::NoShortRecurrence
        } else if self.register.connection().degree() == Some(self.order()) {
            MillsOutcome::Satisfied
        } else {
            MillsOutcome::SatisfiedEventually
        }
    }
}

/// A shortest recurrence that `terms` satisfy. Its order can exceed half their number.
///
/// # Errors
/// If a term is outside the field; or over Q, by the fastest method, if the answer takes more than 2^32 bits.
pub fn shortest_recurrence<F: Field>(
    field: &F,
    terms: &[F::Elem],
    method: impl Into<Method>,
) -> Result<Recurrence<F::Elem>, SequenceError> {
    shortest_recurrence_with_progress(field, terms, method, |_| {})
}

/// [`shortest_recurrence`], which calls `watch` as it goes. Half-GCD by itself does not call it.
///
/// # Errors
/// As for `shortest_recurrence`.
pub fn shortest_recurrence_with_progress<F: Field>(
    field: &F,
    terms: &[F::Elem],
    method: impl Into<Method>,
    mut watch: impl FnMut(Progress),
) -> Result<Recurrence<F::Elem>, SequenceError> {
    check_terms(field, terms)?;
    let register = shortest_register(field, terms, method.into(), &mut watch)?;
    let unique = 2 * register.length() <= terms.len();
    Ok(Recurrence::new(field, register, terms.len(), unique))
}

fn shortest_register<F: Field>(
    field: &F,
    terms: &[F::Elem],
    method: Method,
    watch: &mut dyn FnMut(Progress),
) -> Result<Register<F::Elem>, SequenceError> {
    #[cfg(feature = "rational")]
    if let Some(terms) = F::as_rationals(terms).filter(|_| method == Method::Fastest) {
        let Register { length, connection } = super::modular::shortest_register(terms, watch)?;
        let coefficients = connection.coefficients().iter().cloned().filter_map(F::from_rational);
        return Ok(Register { length, connection: crate::poly::Poly::new(field, coefficients.collect()) });
    }
    // Elements that own memory grow as they are multiplied, and fast products gain nothing on them.
    let half_gcd_pays = terms.len() > 256 && !core::mem::needs_drop::<F::Elem>();
    let solver = match method {
        Method::Solver(solver) => solver,
        Method::Fastest if !half_gcd_pays => Solver::BerlekampMassey,
        Method::Fastest | Method::HalfGcd => return Ok(half_gcd::solve(field, terms).0),
    };
    Ok(solver.solve_observed(field, terms, &mut Watching { total: Some(terms.len() as u64), watch }))
}

/// The linear complexity of the first 1, 2, …, n terms.
///
/// ```
/// let bits = keyeq::field::Gf256::new(1)?;
/// let profile = keyeq::sequence::complexity_profile(&bits, &[1, 1, 1, 0, 1, 0, 1, 1])?;
/// assert_eq!(profile, [1, 1, 1, 3, 3, 3, 4, 4]);
/// assert_eq!(keyeq::sequence::normal_indices(&profile), [1, 3, 4]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// If a term is outside the field; or over Q, if a register that must be verified takes more than 2^32 bits.
pub fn complexity_profile<F: Field>(field: &F, terms: &[F::Elem]) -> Result<Vec<usize>, SequenceError> {
    check_terms(field, terms)?;
    #[cfg(feature = "rational")]
    if let Some(terms) = F::as_rationals(terms) {
        return super::modular::profile(terms);
    }
    Ok(half_gcd::solve(field, terms).1)
}

/// The positive values of a profile: the degrees of the convergents (Gashkov and Gashkov, Theorem 1).
pub fn normal_indices(profile: &[usize]) -> Vec<usize> {
    let mut indices: Vec<_> = profile.iter().copied().filter(|&length| length > 0).collect();
    indices.dedup();
    indices
}

/// λ_0 … λ_s, not all zero, with `Σ_j t_(i+j) · λ_j = 0` for every i < s, where s is half the
/// number of terms, rounded down. It is Mills's Q_m with d_m ≤ s < d_(m+1) (his section 6).
///
/// # Errors
/// If a term is outside the field.
pub fn hankel_solution<F: Field>(field: &F, terms: &[F::Elem]) -> Result<Vec<F::Elem>, SequenceError> {
    let size = terms.len() / 2;
    let degree = complexity_profile(field, terms)?.into_iter().rfind(|&length| length <= size).unwrap_or(0);
    let denominator = Solver::Mills.solve(field, &terms[..2 * degree])?.minimal_polynomial(field);
    Ok((0..=size).map(|j| denominator.coefficient(field, j)).collect())
}
