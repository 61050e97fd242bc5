//! Berlekamp–Massey for terms that arrive one at a time.

use alloc::{vec, vec::Vec};

use super::{Recurrence, SequenceError};
use crate::InputError;
use crate::field::{Field, ratio};
use crate::poly::Poly;
use crate::solver::Register;

/// The shortest recurrence of the terms so far.
///
/// The batch solver reads ahead to avoid inner products; this one cannot, and takes O(L) a term.
///
/// ```
/// let mut online = keyeq::sequence::OnlineBerlekampMassey::new(keyeq::field::PrimeField::new(7)?);
/// for (term, order) in [(0, 0), (0, 0), (0, 0), (1, 4)] {
///     assert_eq!(online.push(term)?, order);
/// }
/// assert!(!online.recurrence().is_unique());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct OnlineBerlekampMassey<F: Field> {
    field: F,
    terms: Vec<F::Elem>,
    /// Λ, as L + 1 coefficients.
    connection: Vec<F::Elem>,
    fallback: Fallback<F::Elem>,
}

/// The register before the last change of length.
#[derive(Clone, Debug)]
struct Fallback<E> {
    connection: Vec<E>,
    discrepancy: E,
    terms_since: usize,
}

impl<F: Field> OnlineBerlekampMassey<F> {
    /// No terms yet.
    pub fn new(field: F) -> Self {
        Self {
            terms: Vec::new(),
            connection: vec![field.one()],
            fallback: Fallback { connection: vec![field.one()], discrepancy: field.one(), terms_since: 0 },
            field,
        }
    }

    /// Takes the next term, and returns the linear complexity so far.
    ///
    /// # Errors
    /// If the term is outside the field; it is then not taken.
    pub fn push(&mut self, term: F::Elem) -> Result<usize, SequenceError> {
        let Self { field, terms, connection, fallback } = self;
        if !field.contains(&term) {
            return Err(InputError::Term { position: terms.len() }.into());
        }
        terms.push(term);
        fallback.terms_since += 1;
        let products = connection.iter().zip(terms.iter().rev()).map(|(tap, term)| field.mul(tap, term));
        let discrepancy = products.fold(field.zero(), |sum, product| field.add(&sum, &product));
        if !field.is_zero(&discrepancy) {
            let length = connection.len() - 1;
            let failed = (2 * length < terms.len()).then(|| connection.clone());
            connection.resize(length.max(terms.len() - length) + 1, field.zero());
            let factor = field.neg(&ratio(field, &discrepancy, &fallback.discrepancy));
            field.mul_add(&mut connection[fallback.terms_since..], &factor, &fallback.connection);
            if let Some(failed) = failed {
                *fallback = Fallback { connection: failed, discrepancy, terms_since: 0 };
            }
        }
        Ok(connection.len() - 1)
    }

    /// A shortest recurrence for the terms so far.
    pub fn recurrence(&self) -> Recurrence<F::Elem> {
        let (length, count) = (self.connection.len() - 1, self.terms.len());
        let register = Register { length, connection: Poly::new(&self.field, self.connection.clone()) };
        Recurrence::new(&self.field, register, count, 2 * length <= count)
    }
}
