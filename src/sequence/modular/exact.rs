//! Registers over Q in integers, where no step has to reduce a fraction.

use alloc::{vec, vec::Vec};

use dashu_int::ops::{Gcd, UnsignedAbs};
use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;

use super::{Progress, Watcher};
use crate::field::rational::common_denominator;
use crate::field::{Rational, Rationals};
use crate::kernel::karatsuba::{self, Digits};
use crate::poly::Poly;
use crate::solver::Register;

/// At least this many terms are checked over one denominator. That of all the terms could be far larger.
const MIN_BLOCK: usize = 512;

/// A multiple of Λ, as L + 1 integers.
pub struct Scaled(pub Vec<IBig>);

/// The numerators of `fractions` over one denominator, and that.
fn over_one_denominator(fractions: &[Rational]) -> (Vec<IBig>, UBig) {
    let common = common_denominator(fractions);
    let numerator = |Rational(term): &Rational| {
        if *term.denominator() == common {
            term.numerator().clone()
        } else {
            term.numerator() * (&common / term.denominator())
        }
    };
    (fractions.iter().map(numerator).collect(), common)
}

impl Scaled {
    pub fn of(register: &Register<Rational>) -> Self {
        let (mut coefficients, _) = over_one_denominator(register.connection().coefficients());
        coefficients.resize(register.length() + 1, IBig::ZERO);
        Self(coefficients)
    }

    fn length(&self) -> usize {
        self.0.len() - 1
    }

    pub fn into_register(self, watch: Watcher<'_>) -> Register<Rational> {
        let (length, scale) = (self.length(), self.0[0].clone());
        let reduce = |(done, coefficient)| {
            watch(Progress { stage: "reducing", done, total: Some(length as u64) });
            Rational(RBig::from_parts_signed(coefficient, scale.clone()))
        };
        Register { length, connection: Poly::new(&Rationals, (0..).zip(self.0).map(reduce).collect()) }
    }

    /// Whether it gives each of `terms` from index `first` on, which is at least L.
    pub fn generates(&self, terms: &[Rational], first: usize, watch: Watcher<'_>) -> bool {
        let (length, block) = (self.length(), (4 * self.length()).max(MIN_BLOCK));
        let holds_from = |start: usize| {
            watch(Progress { stage: "verifying", done: start as u64, total: Some(terms.len() as u64) });
            let (window, _) = over_one_denominator(&terms[start - length..terms.len().min(start + block)]);
            let mut product = vec![IBig::ZERO; self.0.len() + window.len()];
            karatsuba::mul_add(&Integers, &mut product, &self.0, &window);
            product[length..window.len()].iter().all(IBig::is_zero)
        };
        !self.0[0].is_zero() && (first..terms.len()).step_by(block).all(holds_from)
    }

    /// Σ Λ_j · s_(index−j).
    fn discrepancy(&self, terms: &[Rational], index: usize) -> RBig {
        let pairs = self.0.iter().zip(terms[..=index].iter().rev());
        let products =
            pairs.filter(|(coefficient, Rational(term))| !coefficient.is_zero() && !term.is_zero());
        products.fold(RBig::ZERO, |sum, (coefficient, Rational(term))| sum + term * coefficient)
    }

    /// Λ ← Λ − `factor` · x^`shift` · `other`, up to a multiple.
    fn subtract(&mut self, factor: RBig, shift: usize, other: &Self) {
        let (numerator, denominator) = factor.into_parts();
        if !denominator.is_one() {
            self.0.iter_mut().for_each(|coefficient| *coefficient *= &denominator);
        }
        self.0[shift..]
            .iter_mut()
            .zip(&other.0)
            .for_each(|(coefficient, term)| *coefficient -= &numerator * term);
    }

    /// Takes out the common factor. It is nearly always that of the first few coefficients.
    fn shrink(&mut self) {
        let mut common = (&self.0[0]).unsigned_abs();
        for coefficient in &self.0 {
            if common.is_one() {
                return;
            }
            common = (&common).gcd(coefficient);
        }
        self.0.iter_mut().for_each(|coefficient| *coefficient /= &common);
    }
}

struct Integers;

impl Digits for Integers {
    type Digit = IBig;

    fn threshold(&self) -> usize {
        8
    }

    fn zero(&self) -> IBig {
        IBig::ZERO
    }

    fn add(&self, sum: &mut [IBig], term: &[IBig]) {
        sum.iter_mut().zip(term).for_each(|(sum, term)| *sum += term);
    }

    fn sub(&self, sum: &mut [IBig], term: &[IBig]) {
        sum.iter_mut().zip(term).for_each(|(sum, term)| *sum -= term);
    }

    fn schoolbook(&self, product: &mut [IBig], short: &[IBig], long: &[IBig]) {
        for (shift, a) in short.iter().enumerate().filter(|(_, a)| !a.is_zero()) {
            product[shift..].iter_mut().zip(long).for_each(|(sum, b)| *sum += a * b);
        }
    }
}

/// A register, and the index of the first term that it does not give.
pub struct Failed {
    pub register: Scaled,
    pub index: usize,
}

impl Failed {
    fn discrepancy(&self, terms: &[Rational]) -> RBig {
        self.register.discrepancy(terms, self.index)
    }
}

/// Berlekamp–Massey from its last change of length, where `last` fails, to the end of `terms`. `earlier` is the
/// register before that, if there is one.
pub fn finish(terms: &[Rational], last: &Failed, earlier: Option<&Failed>, watch: Watcher<'_>) -> Scaled {
    let (mut register, length) = (Scaled(last.register.0.clone()), last.index + 1 - last.register.length());
    register.0.resize(length + 1, IBig::ZERO);
    let last_discrepancy = last.discrepancy(terms);
    match earlier {
        Some(earlier) => register.subtract(
            &last_discrepancy / earlier.discrepancy(terms),
            last.index - earlier.index,
            &earlier.register,
        ),
        // At first B = 1, as if a term 1 had come before the sequence.
        None => register.subtract(last_discrepancy.clone(), last.index + 1, &Scaled(vec![IBig::ONE])),
    }
    for index in last.index + 1..terms.len() {
        watch(Progress { stage: "solving", done: index as u64, total: Some(terms.len() as u64) });
        let discrepancy = register.discrepancy(terms, index);
        if !discrepancy.is_zero() {
            register.subtract(discrepancy / &last_discrepancy, index - last.index, &last.register);
            register.shrink();
        }
    }
    register
}
