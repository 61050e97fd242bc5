//! The reusable Reed–Solomon decoder.

use alloc::vec::Vec;

use super::{Correction, ReedSolomon, Report};
use crate::field::{FiniteField, Gf256};
use crate::pipeline::{Settings, Workspace};
use crate::{DecodeError, Solver};

/// Decodes one word after another without allocating. Take one per thread.
///
/// ```
/// use keyeq::{ReedSolomon, Solver};
///
/// let code = ReedSolomon::new(12, 8)?;
/// let mut decoder = code.decoder().with_solver(Solver::Euclid);
/// let mut word = code.encode(b"erasures")?;
/// word[..3].fill(b'?');
/// let report = decoder.decode(&mut word, &[0, 1, 2])?;
/// assert_eq!((report.erasures(), report.margin()), (3, 1));
/// assert_eq!(&word[..8], b"erasures");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct ReedSolomonDecoder<F: FiniteField = Gf256> {
    pub(super) code: ReedSolomon<F>,
    pub(super) settings: Settings,
    /// The word modulo the generator.
    remainder: Vec<F::Elem>,
    space: Workspace<F::Elem>,
    pub(super) report: Report<F::Elem>,
}

/// Has the same code and settings, and buffers of its own.
impl<F: FiniteField> Clone for ReedSolomonDecoder<F> {
    fn clone(&self) -> Self {
        Self { settings: self.settings, ..self.code.decoder() }
    }
}

impl<F: FiniteField> ReedSolomonDecoder<F> {
    pub(super) fn new(code: ReedSolomon<F>) -> Self {
        let space = Workspace::new(code.grs());
        let (remainder, report) = (space.syndromes.clone(), Report::with_capacity(code.parity_len()));
        Self { code, settings: Settings::default(), remainder, space, report }
    }

    /// Solves the key equation with `solver`. The answers are the same.
    #[must_use]
    pub fn with_solver(mut self, solver: Solver) -> Self {
        self.settings.solver = solver;
        self
    }

    /// Refuses words that need more than `limit` errors mended; 0 only detects. Then any damage of
    /// up to n − k − f − `limit` errors is mended or refused, never miscorrected. Erasures are
    /// still filled.
    #[must_use]
    pub fn with_max_errors(mut self, limit: usize) -> Self {
        self.settings.max_errors = limit;
        self
    }

    /// Mends `word` in place, parity too. `erasures` are positions known to be unreliable; a
    /// repeated one counts once.
    ///
    /// # Errors
    /// If the input does not fit the code or no codeword is within the radius; `word` is then
    /// untouched.
    #[inline]
    pub fn decode(
        &mut self,
        word: &mut [F::Elem],
        erasures: &[usize],
    ) -> Result<&Report<F::Elem>, DecodeError> {
        let (message, parity) = self.code.split(word)?;
        self.decode_split(message, parity, erasures)
    }

    /// [`decode`](Self::decode) for parity kept apart. Positions run on from message to parity.
    ///
    /// # Errors
    /// As for `decode`; both buffers are then untouched.
    pub fn decode_split(
        &mut self,
        message: &mut [F::Elem],
        parity: &mut [F::Elem],
        erasures: &[usize],
    ) -> Result<&Report<F::Elem>, DecodeError> {
        let Self { code, settings, remainder, space, report } = self;
        let (grs, field, basis) = (code.grs(), code.field(), code.0.dual_basis.as_ref());
        code.check_message(message, parity.len())?;
        grs.check_symbols(parity, message.len())?;
        space.start_word(grs, message.len() + parity.len(), erasures)?;

        // The word and its remainder have the same syndromes, and an intact word needs none.
        code.compute_parity(message, remainder);
        let remainder = &mut remainder[..parity.len()];
        if remainder == parity {
            report.start(parity.len(), 0, space.erasures.len());
            return Ok(report);
        }
        remainder
            .iter_mut()
            .zip(&*parity)
            .for_each(|(expected, received)| *expected = field.sub(received, expected));
        if let Some(basis) = basis {
            remainder.iter_mut().for_each(|symbol| *symbol = basis.conventional(field, *symbol));
        }
        grs.compute_syndromes(remainder, &mut space.syndromes);
        space.decode(grs, *settings, None)?;

        report.start(parity.len(), space.length, space.erasures.len());
        let mut any_intact = false;
        report.corrections.extend(space.errata.iter().map(|erratum| {
            let position = erratum.position;
            let (part, index) = match position.checked_sub(message.len()) {
                Some(index) => (&mut *parity, index),
                None => (&mut *message, position),
            };
            let old = part[index];
            let new = field.sub(&old, &basis.map_or(erratum.value, |basis| basis.dual(field, erratum.value)));
            part[index] = new;
            any_intact |= old == new;
            Correction { position, old, new, erased: erratum.erased }
        }));
        if any_intact {
            report.corrections.retain(|correction| correction.old != correction.new);
        }
        Ok(report)
    }
}
