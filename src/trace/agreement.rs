//! Why the solvers agree: all three walk the convergents of one continued fraction.
//!
//! A convergent whose denominator has degree d is fixed by the first 2d terms. Going from degree d
//! to d′, Berlekamp–Massey sees d′ − d − 1 zero discrepancies, then spends one step on each of the
//! d′ − d + 1 coefficients of Mills's partial quotient. Euclid divides from the last term down, so
//! its own rows are the convergents of the reversed sequence; given 2d terms, it ends on this one.

use alloc::vec::Vec;
use core::ops::Range;

use crate::field::Field;
use crate::poly::Poly;
use crate::solver::Steps;
use crate::{InputError, Solver};

/// One convergent, as each solver reaches it. The three polynomials are found independently.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Agreement<E> {
    /// The steps of Berlekamp–Massey, one a term, that make up the partial quotient.
    pub steps: Range<usize>,
    /// Mills's partial quotient N, in y = 1/x.
    pub quotient: Poly<E>,
    /// Λ(x) after those steps.
    pub berlekamp_massey: Poly<E>,
    /// Mills's denominator Q, reversed and scaled to a constant term of 1.
    pub mills: Poly<E>,
    /// Euclid's answer for the terms up to there.
    pub euclid: Poly<E>,
}

/// Each convergent that `terms` determine. It takes cubic time.
///
/// ```
/// let field = keyeq::field::PrimeField::new(101)?;
/// let rows = keyeq::trace::agreements(&field, &[0, 0, 1, 1, 2, 4, 7])?;
/// assert_eq!((rows[0].steps.clone(), rows[0].quotient.degree()), (0..6, Some(3)));
/// assert!(rows[0].mills == rows[0].berlekamp_massey && rows[0].mills == rows[0].euclid);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// If a term is outside the field, or there are over 4096.
pub fn agreements<F: Field>(field: &F, terms: &[F::Elem]) -> Result<Vec<Agreement<F::Elem>>, InputError> {
    let tables =
        (Solver::BerlekampMassey.solve_traced(field, terms)?.1, Solver::Mills.solve_traced(field, terms)?.1);
    let (Steps::BerlekampMassey(by_term), Steps::Mills(by_quotient)) = tables else {
        unreachable!("each solver keeps its own table")
    };
    let (mut rows, mut start) = (Vec::new(), 0);
    for step in by_quotient.into_iter().skip(1) {
        let degree = step.denominator.degree().unwrap_or(0);
        let Some(prefix) = terms.get(..2 * degree) else { break };
        rows.push(Agreement {
            steps: start..prefix.len(),
            quotient: step.quotient,
            berlekamp_massey: by_term[prefix.len() - 1].connection.clone(),
            mills: step.denominator.monic(field).reversed(field, degree),
            euclid: Solver::Euclid.solve(field, prefix)?.connection,
        });
        start = prefix.len();
    }
    Ok(rows)
}
