//! The buffers that one word passes through, and the order of the stages.

use alloc::{vec, vec::Vec};

use super::{Grs, RootFinder, key_equation, long_key_equation};
use crate::field::{FiniteField, HankelSpace, RowPool, Table};
use crate::kernel::{LANES, max_row_lanes};
use crate::{Solver, Uncorrectable};

/// An error or erasure: the codeword is the received word less `value` at `position`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Erratum<E> {
    /// Counted from 0 in the word as given.
    pub position: usize,
    /// Zero for an erased symbol that was right.
    pub value: E,
    /// Whether the caller marked it, or the decoder found it.
    pub erased: bool,
}

/// What a user may choose about decoding.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Settings {
    /// `None` leaves the choice to the decoder.
    pub solver: Option<Solver>,
    pub max_errors: usize,
}

impl Default for Settings {
    fn default() -> Self {
        Self { solver: None, max_errors: usize::MAX }
    }
}

impl Settings {
    #[inline]
    pub(super) fn check_limit(self, errors: usize) -> Result<(), Uncorrectable> {
        if errors > self.max_errors {
            Err(Uncorrectable::OverLimit { errors, limit: self.max_errors })
        } else {
            Ok(())
        }
    }
}

/// Every stage's result. Coefficient buffers are padded, so that vectors load and store whole.
///
/// It serves only the code that it was made for: which buffers it has depends on that code's tables.
#[derive(Debug)]
pub(crate) struct Workspace<E> {
    /// The leading positions of the code that this word leaves out.
    pub shortening: usize,
    /// Ascending and distinct.
    pub erasures: Vec<usize>,
    /// S(x).
    pub syndromes: Vec<E>,
    /// L.
    pub length: usize,
    /// Λ(x), to x^L.
    pub locator: Vec<E>,
    /// Ψ(x) = Λ·Γ, to x^(L+f), then zeros to a whole group.
    pub errata_locator: Vec<E>,
    /// Ω(x) = S·Ψ mod x^r, then zeros.
    pub evaluator: Vec<E>,
    /// x·Ψ′(x).
    pub derivative: Vec<E>,
    /// Two polynomials' values at every position.
    pub values: [Vec<E>; 2],
    /// The positions of Λ's roots, ascending.
    pub roots: Vec<usize>,
    /// Roots and erasures with their values, ascending.
    pub errata: Vec<Erratum<E>>,
    pub pool: RowPool<E>,
    pub products: HankelSpace<E>,
}

impl<E: Copy + PartialEq> Workspace<E> {
    pub fn new<F: FiniteField<Elem = E>>(code: &Grs<F>) -> Self {
        let count = code.syndrome_count;
        let coefficients = || {
            vec![code.field.zero(); (count + 1).next_multiple_of(LANES).max(max_row_lanes(size_of::<E>()))]
        };
        let tabled = if code.power_rows.is_some() { code.len().next_multiple_of(2 * LANES) } else { 0 };
        let rows_in_registers = code.power_rows.as_ref().and_then(Table::packed).is_some()
            && count < max_row_lanes(size_of::<E>());
        let needs_pool = !rows_in_registers && count <= long_key_equation::MAX_SHORT;
        Self {
            shortening: 0,
            erasures: Vec::with_capacity(2 * count + 2),
            syndromes: coefficients(),
            length: 0,
            locator: coefficients(),
            errata_locator: coefficients(),
            evaluator: coefficients(),
            derivative: coefficients(),
            values: [(); 2].map(|()| vec![code.field.zero(); tabled]),
            roots: Vec::with_capacity(count + 1),
            errata: Vec::with_capacity(count + 1),
            pool: if needs_pool { RowPool::for_len(count) } else { RowPool::empty() },
            products: if code.hankels.is_some() {
                HankelSpace::with_room(count + 1, code.len())
            } else {
                HankelSpace::empty()
            },
        }
    }

    /// Takes the syndromes and erasures to accepted errata.
    #[inline]
    pub fn decode<F: FiniteField<Elem = E>>(
        &mut self,
        code: &Grs<F>,
        settings: Settings,
        finder: Option<&mut dyn RootFinder<E>>,
    ) -> Result<(), Uncorrectable> {
        self.solve_key_equation(code, settings)?;
        match finder {
            Some(finder) => {
                finder.find(&self.locator[..=self.length], code.len() - self.shortening, &mut self.roots)
            }
            None => self.chien_search(code),
        }
        if self.values_are_ones(code) {
            self.assign_ones(code);
        } else {
            self.forney(code);
        }
        self.accept(code)
    }

    #[inline]
    pub(crate) fn solve_key_equation<F: FiniteField<Elem = E>>(
        &mut self,
        code: &Grs<F>,
        settings: Settings,
    ) -> Result<(), Uncorrectable> {
        let radius = (code.syndrome_count - self.erasures.len()) / 2;
        let solved = if code.syndrome_count <= long_key_equation::MAX_SHORT {
            key_equation::solve(code, self, settings.solver.unwrap_or_default(), radius)
        } else {
            long_key_equation::solve(code, self, settings.solver, radius)
        };
        solved.ok_or(Uncorrectable::BeyondRadius { radius })?;
        settings.check_limit(self.length)
    }
}
