//! The reusable Reed–Solomon decoder.

use alloc::{boxed::Box, vec::Vec};

use super::{Correction, ReedSolomon, Report};
use crate::field::{FiniteField, Gf256};
use crate::pipeline::{Batch, Erratum, Settings, Workspace};
use crate::{DecodeError, Solver};

/// Decodes one word after another, or [many at once](Self::decode_words). Take one per thread.
///
/// It allocates nothing per word, up to 512 parity symbols; in a prime field, up to 32. Longer products may.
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
    pub(super) space: Workspace<F::Elem>,
    pub(super) report: Report<F::Elem>,
    /// Made for the first batch that gains by it.
    pub(super) batch: Option<Box<Batch>>,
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
        Self { code, settings: Settings::default(), remainder, space, report, batch: None }
    }

    /// Solves the key equation with `solver`, and not with whichever is fastest. The answers are the same.
    #[must_use]
    pub fn with_solver(mut self, solver: Solver) -> Self {
        self.settings.solver = Some(solver);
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
        let Self { code, settings, remainder, space, .. } = self;
        let (grs, field, basis) = (code.grs(), code.field(), code.0.dual_basis.as_ref());
        code.check_message(message, parity.len())?;
        grs.check_symbols(parity, message.len())?;
        space.start_word(grs, message.len() + parity.len(), erasures)?;

        // The word and its remainder have the same syndromes, and an intact word needs none.
        code.compute_parity(Some(&mut space.products), message, remainder);
        let remainder = &mut remainder[..parity.len()];
        if remainder == parity {
            self.report.start(parity.len(), 0, space.erasures.len());
            return Ok(&self.report);
        }
        remainder
            .iter_mut()
            .zip(&*parity)
            .for_each(|(expected, received)| *expected = field.sub(received, expected));
        if let Some(basis) = basis {
            remainder.iter_mut().for_each(|symbol| *symbol = basis.conventional(field, *symbol));
        }
        space.compute_syndromes(grs, remainder);
        space.decode(grs, *settings, None)?;
        Ok(self.correct(message, parity))
    }

    /// Takes the accepted errata out of the word, and reports them.
    #[inline]
    pub(super) fn correct(&mut self, message: &mut [F::Elem], parity: &mut [F::Elem]) -> &Report<F::Elem> {
        let Self { code, space, report, .. } = self;
        let field = code.field();
        if let Some(basis) = &code.0.dual_basis {
            space.errata.iter_mut().for_each(|erratum| erratum.value = basis.dual(field, erratum.value));
        }
        report.start(code.parity_len(), space.length, space.erasures.len());
        report.corrections.extend(space.errata.iter().map(move |&Erratum { position, value, erased }| {
            let symbol = match position.checked_sub(message.len()) {
                Some(index) => &mut parity[index],
                None => &mut message[position],
            };
            let (old, new) = (*symbol, field.sub(symbol, &value));
            *symbol = new;
            Correction { position, old, new, erased }
        }));
        // Only an erased symbol can have been right.
        if !space.erasures.is_empty() {
            report.corrections.retain(|correction| correction.old != correction.new);
        }
        report
    }
}
