//! The stages one at a time, over the very code that the decoders run.

use alloc::vec::Vec;

use super::{Erratum, Grs, Settings, Workspace, erasures};
use crate::field::{FiniteField, RowPool, run_on_heap};
use crate::kernel::{Row, RowTask};
use crate::poly::Poly;
use crate::solver::{Register, to_poly};
use crate::{DecodeError, InputError, Solver, Uncorrectable};

/// A word's syndromes.
#[derive(Debug)]
pub struct Syndromes<'a, F: FiniteField> {
    code: &'a Grs<F>,
    space: Workspace<F::Elem>,
    len: usize,
}

/// Syndromes with the erasures folded in.
#[derive(Debug)]
pub struct Folded<'a, F: FiniteField> {
    code: &'a Grs<F>,
    space: Workspace<F::Elem>,
}

/// A solved key equation.
#[derive(Debug)]
pub struct KeyEquation<'a, F: FiniteField>(Folded<'a, F>);

/// The roots of the error locator.
#[derive(Debug)]
pub struct Roots<'a, F: FiniteField>(Folded<'a, F>);

/// Errata that have yet to pass the acceptance check.
#[derive(Debug)]
pub struct Candidate<'a, F: FiniteField>(Folded<'a, F>);

impl<F: FiniteField> Grs<F> {
    /// The first stage.
    ///
    /// # Errors
    /// If the word's length or a symbol does not fit the code.
    pub fn syndromes(&self, word: &[F::Elem]) -> Result<Syndromes<'_, F>, InputError> {
        let mut syndromes = self.blank_syndromes(word.len())?;
        self.check_symbols(word, 0)?;
        syndromes.space.compute_syndromes(self, word);
        Ok(syndromes)
    }

    /// The first stage for a word of `len` symbols whose syndromes are known, as hardware gives them.
    ///
    /// ```
    /// let code = keyeq::ReedSolomon::new(15, 11)?;
    /// let folded = code.grs().given_syndromes(15, &[7; 4])?.fold_erasures(&[])?;
    /// let errata = folded.solve(keyeq::Solver::Euclid)?.chien_search().forney().accept()?;
    /// assert_eq!((errata.len(), errata[0].position, errata[0].value), (1, 14, 7));
    /// assert!(code.grs().given_syndromes(15, &[7; 3]).is_err());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// If `len` does not fit the code, or `values` are not one element for each of its syndromes.
    pub fn given_syndromes(&self, len: usize, values: &[F::Elem]) -> Result<Syndromes<'_, F>, InputError> {
        let (mut syndromes, expected) = (self.blank_syndromes(len)?, self.syndrome_count);
        if values.len() != expected {
            return Err(InputError::ParityLength { len: values.len(), expected });
        }
        // Those of a binary word are not bits.
        let (numbers, size) = (values.iter().map(|&value| self.field.value(value)), self.field.size());
        if let Some((position, value)) = numbers.enumerate().find(|&(_, value)| value >= size) {
            return Err(InputError::Symbol { position, value, size });
        }
        syndromes.space.syndromes[..expected].copy_from_slice(values);
        Ok(syndromes)
    }

    fn blank_syndromes(&self, len: usize) -> Result<Syndromes<'_, F>, InputError> {
        let (min, max) = (self.syndrome_count + 1, self.len());
        if !(min..=max).contains(&len) {
            return Err(InputError::WordLength { len, min, max });
        }
        Ok(Syndromes { code: self, space: Workspace::new(self), len })
    }
}

impl<'a, F: FiniteField> Syndromes<'a, F> {
    /// S_0, S_1, …; all zero for a codeword.
    pub fn values(&self) -> &[F::Elem] {
        &self.space.syndromes[..self.code.syndrome_count]
    }

    /// Marks positions as erased. A repeated position counts once.
    ///
    /// # Errors
    /// If a position is outside the word, or there are more than the code can fill.
    pub fn fold_erasures(mut self, erasures: &[usize]) -> Result<Folded<'a, F>, DecodeError> {
        self.space.start_word(self.code, self.len, erasures)?;
        Ok(Folded { code: self.code, space: self.space })
    }
}

impl<'a, F: FiniteField> Folded<'a, F> {
    /// Γ(x) = ∏ (1 − X_i·x) over the erasures.
    pub fn erasure_locator(&self) -> Poly<F::Elem> {
        let [_, locator] = run_on_heap(&self.code.field, &mut RowPool::empty(), self);
        locator
    }

    /// The Forney syndromes: the coefficients of S·Γ from x^f on. This is what a solver is given.
    pub fn sequence(&self) -> Vec<F::Elem> {
        let [folded, _] = run_on_heap(&self.code.field, &mut RowPool::empty(), self);
        (self.space.erasures.len()..self.code.syndrome_count)
            .map(|j| folded.coefficient(&self.code.field, j))
            .collect()
    }

    /// Finds the error locator.
    ///
    /// # Errors
    /// If no register within the radius generates the sequence.
    pub fn solve(mut self, solver: Solver) -> Result<KeyEquation<'a, F>, Uncorrectable> {
        self.space.solve_key_equation(self.code, Settings { solver: Some(solver), ..Settings::default() })?;
        Ok(KeyEquation(self))
    }
}

impl<F: FiniteField> RowTask<F::Elem> for &Folded<'_, F> {
    type Output = [Poly<F::Elem>; 2];

    fn run<R: Row<F::Elem>>(self, kind: R) -> Self::Output {
        let Folded { code, space } = self;
        let mut rows = [kind.load(&space.syndromes, code.syndrome_count), kind.one()];
        erasures::fold(&code.field, &code.locators[space.shortening..], &space.erasures, &mut rows);
        rows.map(|row| to_poly(&code.field, &row, code.syndrome_count + 1))
    }
}

impl<'a, F: FiniteField> KeyEquation<'a, F> {
    /// L and the error locator Λ(x), normalised to Λ(0) = 1.
    pub fn register(&self) -> Register<F::Elem> {
        let space = &self.0.space;
        Register { length: space.length, connection: self.poly(&space.locator[..=space.length]) }
    }

    /// Ψ(x) = Λ·Γ, whose roots are the errors and the erasures.
    pub fn errata_locator(&self) -> Poly<F::Elem> {
        let space = &self.0.space;
        self.poly(&space.errata_locator[..=space.length + space.erasures.len()])
    }

    /// Ω(x) = S·Ψ mod x^r.
    pub fn evaluator(&self) -> Poly<F::Elem> {
        self.poly(&self.0.space.evaluator[..self.0.code.syndrome_count])
    }

    /// Finds the roots of Λ inside the word.
    pub fn chien_search(mut self) -> Roots<'a, F> {
        self.0.space.chien_search(self.0.code);
        Roots(self.0)
    }

    fn poly(&self, coefficients: &[F::Elem]) -> Poly<F::Elem> {
        Poly::new(&self.0.code.field, coefficients.to_vec())
    }
}

impl<'a, F: FiniteField> Roots<'a, F> {
    /// The positions i with Λ(1/X_i) = 0, ascending.
    pub fn positions(&self) -> &[usize] {
        &self.0.space.roots
    }

    /// Computes a value for each root and erasure.
    pub fn forney(mut self) -> Candidate<'a, F> {
        let Folded { code, space } = &mut self.0;
        space.forney(code);
        space.differentiate(&code.field, space.length + space.erasures.len());
        Candidate(self.0)
    }
}

impl<F: FiniteField> Candidate<'_, F> {
    /// Forney's values. They may lead to no codeword at all: only [`Candidate::accept`] tells.
    pub fn unchecked_errata(&self) -> &[Erratum<F::Elem>] {
        &self.0.space.errata
    }

    /// Ψ′(x), the formal derivative in Forney's denominator.
    pub fn derivative(&self) -> Poly<F::Elem> {
        let Folded { code, space } = &self.0;
        Poly::new(&code.field, space.derivative[1..=space.length + space.erasures.len()].to_vec())
    }

    /// The errata, ascending, once proved to give a codeword within the radius.
    ///
    /// # Errors
    /// The check that failed.
    pub fn accept(self) -> Result<Vec<Erratum<F::Elem>>, Uncorrectable> {
        self.0.space.accept(self.0.code)?;
        Ok(self.0.space.errata)
    }
}
