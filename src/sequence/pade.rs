//! Continued fractions, Padé pairs and rational approximation of a Laurent series.

use alloc::{vec, vec::Vec};

use super::error::check_limit;
use super::{MAX_EXPANSION_TERMS, SequenceError, hankel_solution};
use crate::Solver;
use crate::field::{Field, ratio};
use crate::poly::Poly;
use crate::solver::{Steps, check_terms};

/// One level of f(z) = 1/(a_1 + 1/(a_2 + …)), and the fraction P_i/Q_i cut off there.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Convergent<E> {
    /// a_i(z).
    pub quotient: Poly<E>,
    /// P_i = a_i · P_(i−1) + P_(i−2).
    pub numerator: Poly<E>,
    /// Q_i = a_i · Q_(i−1) + Q_(i−2). Its degree is the i-th normal index.
    pub denominator: Poly<E>,
}

fn check_expansion<F: Field>(field: &F, terms: &[F::Elem]) -> Result<(), SequenceError> {
    check_limit("the number of terms to expand", terms.len() as u64, MAX_EXPANSION_TERMS as u64)?;
    Ok(check_terms(field, terms)?)
}

/// The polynomial part of q(z) · f(z).
pub(super) fn polynomial_part<F: Field>(field: &F, q: &Poly<F::Elem>, terms: &[F::Elem]) -> Poly<F::Elem> {
    let coefficients = q.coefficients();
    Poly::new(field, (1..coefficients.len()).map(|power| field.dot(&coefficients[power..], terms)).collect())
}

/// The levels that the terms determine, those with 2·deg Q_i ≤ n, by Mills's solver.
///
/// ```
/// use keyeq::{field::PrimeField, sequence::continued_fraction};
///
/// // 1/z + 2/z² + 4/z³ + … = 1/(z − 2)
/// let levels = continued_fraction(&PrimeField::new(11)?, &[1, 2, 4, 8])?;
/// assert_eq!((levels.len(), levels[0].quotient.coefficients()), (1, &[9, 1][..]));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// If a term is outside the field, or there are more than 4096.
pub fn continued_fraction<F: Field>(
    field: &F,
    terms: &[F::Elem],
) -> Result<Vec<Convergent<F::Elem>>, SequenceError> {
    check_expansion(field, terms)?;
    let Steps::Mills(steps) = Solver::Mills.solve_traced(field, terms)?.1 else {
        unreachable!("Mills takes his own steps")
    };
    let determined =
        steps.into_iter().skip(1).take_while(|step| step.denominator.degree() <= Some(terms.len() / 2));
    Ok(with_numerators(field, determined.map(|step| (step.quotient, step.denominator))))
}

fn with_numerators<F: Field>(
    field: &F,
    levels: impl Iterator<Item = (Poly<F::Elem>, Poly<F::Elem>)>,
) -> Vec<Convergent<F::Elem>> {
    let (mut earlier, mut last) = (Poly::one(field), Poly::zero());
    let convergent = |(quotient, denominator): (Poly<F::Elem>, _)| {
        let numerator = quotient.mul(field, &last).add(field, &earlier);
        earlier = core::mem::replace(&mut last, numerator.clone());
        Convergent { quotient, numerator, denominator }
    };
    levels.map(convergent).collect()
}

/// (p, q) = Σ f_i · [z^i] p·q, of Gashkov and Gashkov; `None` if it needs more terms.
pub fn inner_product<F: Field>(
    field: &F,
    terms: &[F::Elem],
    p: &Poly<F::Elem>,
    q: &Poly<F::Elem>,
) -> Option<F::Elem> {
    let product = p.mul(field, q);
    (product.coefficients().len() <= terms.len()).then(|| field.dot(product.coefficients(), terms))
}

/// The same levels as [`continued_fraction`], built as orthogonal polynomials (Gashkov and Gashkov,
/// section 4): Q_(i+1) = a·Q_i + Q_(i−1) is made orthogonal to one more power of z by each
/// coefficient of a.
///
/// # Errors
/// If a term is outside the field, or there are more than 4096.
pub fn orthogonal_expansion<F: Field>(
    field: &F,
    terms: &[F::Elem],
) -> Result<Vec<Convergent<F::Elem>>, SequenceError> {
    check_expansion(field, terms)?;
    let against_power = |q: &[F::Elem], power: usize| field.dot(q, &terms[power..]);
    let (mut earlier, mut last, mut levels) = (Vec::new(), vec![field.one()], Vec::new());
    // (Q_(i−1), z^(s_i − 1)); for the first level, what P_(−1) = 1 stands for.
    let mut earlier_residual = field.neg(&field.one());
    loop {
        let degree = last.len() - 1;
        let mut residuals = (degree..terms.len() / 2).map(|power| (power + 1, against_power(&last, power)));
        let Some((next_degree, residual)) = residuals.find(|(_, residual)| !field.is_zero(residual)) else {
            return Ok(with_numerators(field, levels.into_iter()));
        };
        let (mut next, mut element) = (earlier, vec![field.zero(); next_degree - degree + 1]);
        next.resize(next_degree + 1, field.zero());
        for (done, shift) in (0..element.len()).rev().enumerate() {
            let projection =
                if done == 0 { earlier_residual.clone() } else { against_power(&next, degree + done - 1) };
            element[shift] = field.neg(&ratio(field, &projection, &residual));
            field.mul_add(&mut next[shift..], &element[shift], &last);
        }
        levels.push((Poly::new(field, element), Poly::new(field, next.clone())));
        (earlier, last, earlier_residual) = (last, next, residual);
    }
}

/// The Padé pair (P, Q) of the given order n: Q is monic and of least degree, at most n, with
/// Q·f − P = O(1/z^(n+1)).
///
/// ```
/// let field = keyeq::field::PrimeField::new(101)?;
/// let [p, q] = keyeq::sequence::pade_pair(&field, &[1, 2, 4, 8], 2)?; // 1/(z − 2)
/// assert_eq!((p.coefficients(), q.coefficients()), (&[1][..], &[99, 1][..]));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// If there are fewer than 2n terms, or one is outside the field.
pub fn pade_pair<F: Field>(
    field: &F,
    terms: &[F::Elem],
    order: usize,
) -> Result<[Poly<F::Elem>; 2], SequenceError> {
    let needed = order.saturating_mul(2);
    let terms = terms.get(..needed).ok_or(SequenceError::TooFewTerms { len: terms.len(), needed })?;
    let denominator = Poly::new(field, hankel_solution(field, terms)?);
    Ok([polynomial_part(field, &denominator, terms), denominator])
}

/// (P, Q) with deg(A/B − P/Q) < −`order`, and Q monic and of least degree, by Euclid's solver.
///
/// ```
/// use keyeq::{field::PrimeField, poly::Poly, sequence::rational_approximation};
///
/// let field = PrimeField::new(101)?;
/// let (a, b) = (Poly::new(&field, vec![0, 0, 1]), Poly::new(&field, vec![1, 0, 0, 1]));
/// let [p, q] = rational_approximation(&field, &a, &b, 2)?; // z²/(z³ + 1) is nearly 1/z
/// assert_eq!((p.coefficients(), q.coefficients()), (&[1][..], &[0, 1][..]));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// If B is zero, or a coefficient is outside the field.
pub fn rational_approximation<F: Field>(
    field: &F,
    a: &Poly<F::Elem>,
    b: &Poly<F::Elem>,
    order: u64,
) -> Result<[Poly<F::Elem>; 2], SequenceError> {
    check_terms(field, a.coefficients()).and(check_terms(field, b.coefficients()))?;
    let (whole, proper) = a.div_rem(field, b).ok_or(SequenceError::ZeroDenominator)?;
    // 2·deg B terms give A/B itself, so no order needs more.
    let count = order.min(2 * b.degree().unwrap_or(0) as u64) as usize;
    let raised = Poly::new(field, [&vec![field.zero(); count], proper.coefficients()].concat());
    let (series, _) = raised.div_rem(field, b).ok_or(SequenceError::ZeroDenominator)?;
    let terms: Vec<_> = (0..count).rev().map(|power| series.coefficient(field, power)).collect();
    let denominator = Solver::Euclid.solve(field, &terms)?.minimal_polynomial(field);
    Ok([
        polynomial_part(field, &denominator, &terms).add(field, &whole.mul(field, &denominator)),
        denominator,
    ])
}
