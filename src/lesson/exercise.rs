//! Choosing the word, and having it explained.

use alloc::{string::String, vec, vec::Vec};

use super::document::Section;
use super::subject::Subject;
use super::{Elements, LessonError, html, json, stages, text};
use crate::code::TextFormat;
use crate::faults::{Channel, FaultKind, Rng};
use crate::trace::{MAX_STEP_TERMS, Trace, agreements};
use crate::{AnyCode, Solver};

/// A word to be decoded, and how to show that. Unless the word is given, a message is encoded and damaged.
#[derive(Clone, Debug)]
pub struct Exercise {
    code: AnyCode,
    word: Option<Word>,
    sent: Option<Vec<u32>>,
    message: Option<String>,
    errors: Option<usize>,
    erasures: usize,
    seed: u64,
    solvers: Vec<Solver>,
    format: TextFormat,
    elements: Option<Elements>,
    full: bool,
}

#[derive(Clone, Debug)]
struct Word {
    received: Vec<u32>,
    erasures: Vec<usize>,
}

impl Exercise {
    /// A random message, with as many errors as `code` mends, up to 3, for all three solvers.
    pub fn new(code: AnyCode) -> Self {
        Self {
            format: if code.is_bch() { TextFormat::Bits } else { TextFormat::Hex },
            code,
            word: None,
            sent: None,
            message: None,
            errors: None,
            erasures: 0,
            seed: 1,
            solvers: Solver::ALL.to_vec(),
            elements: None,
            full: false,
        }
    }

    /// Decodes this word, whose symbols at `erasures` are erased. A message, damage and a seed then play no part.
    #[must_use]
    pub fn with_word(self, received: &[u32], erasures: &[usize]) -> Self {
        Self { word: Some(Word { received: received.into(), erasures: erasures.into() }), ..self }
    }

    /// The codeword behind a [given word](Self::with_word), to show a miscorrection for what it is.
    #[must_use]
    pub fn with_sent(self, sent: &[u32]) -> Self {
        Self { sent: Some(sent.into()), ..self }
    }

    /// Encodes this text.
    #[must_use]
    pub fn with_message(self, message: &str) -> Self {
        Self { message: Some(message.into()), ..self }
    }

    /// Changes so many symbols, or with `None` as many as can then be mended, up to 3; and erases so many others.
    #[must_use]
    pub fn with_damage(self, errors: Option<usize>, erasures: usize) -> Self {
        Self { errors, erasures, ..self }
    }

    /// Chooses the random message and the damage.
    #[must_use]
    pub fn with_seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Shows this solver alone.
    #[must_use]
    pub fn with_solver(self, solver: Solver) -> Self {
        Self { solvers: vec![solver], ..self }
    }

    /// How symbols are written: by default hex, or bits for BCH.
    #[must_use]
    pub fn with_format(self, format: TextFormat) -> Self {
        Self { format, ..self }
    }

    /// How field elements are written: by default as powers, or as numbers in a prime field.
    #[must_use]
    pub fn with_elements(self, elements: Elements) -> Self {
        Self { elements: Some(elements), ..self }
    }

    /// Whether to leave out no row of a long table.
    #[must_use]
    pub fn with_full_tables(self, full: bool) -> Self {
        Self { full, ..self }
    }

    /// Decodes the word, and keeps every step.
    ///
    /// # Errors
    /// If the word, the message or the damage does not fit the code.
    pub fn solve(&self) -> Result<Lesson, LessonError> {
        let (word, sent, message) = match &self.word {
            Some(word) => (word.clone(), self.checked_sent(word)?, None),
            None => self.make_word().map(|(word, sent)| (word, Some(sent), self.message.clone()))?,
        };
        let trace = Trace::record(&self.code, &word.received, &word.erasures, &self.solvers)?;
        let mut subject = Subject::new(self.code.clone(), trace, word.received, self.format, self.elements)?;
        (subject.sent, subject.message, subject.full) = (sent, message, self.full);
        let is_compared = subject.trace.solvers.len() > 1 && subject.trace.sequence.len() <= MAX_STEP_TERMS;
        subject.agreements =
            is_compared.then(|| agreements(&subject.field, &subject.trace.sequence)).transpose()?;
        Ok(Lesson { sections: stages::compose(&subject)?, subject })
    }

    fn checked_sent(&self, word: &Word) -> Result<Option<Vec<u32>>, LessonError> {
        let Some(sent) = &self.sent else { return Ok(None) };
        if sent.len() != word.received.len() {
            return Err(LessonError::SentLength { sent: sent.len(), received: word.received.len() });
        }
        let message = &sent[..sent.len().saturating_sub(self.code.parity_len())];
        match self.code.encode(message) {
            Ok(codeword) if codeword == *sent => Ok(Some(codeword)),
            _ => Err(LessonError::SentNoCodeword),
        }
    }

    /// The damaged word, and the one sent.
    fn make_word(&self) -> Result<(Word, Vec<u32>), LessonError> {
        let (code, mut rng, size) = (&self.code, Rng::new(self.seed), self.code.alphabet_size());
        let message = match &self.message {
            Some(text) => symbols_of(text, size),
            None => (0..code.message_len()).map(|_| rng.below(size.into()) as u32).collect(),
        };
        let sent = code.encode(&message).map_err(LessonError::Message)?;
        let mendable = code.syndrome_count().saturating_sub(self.erasures) / 2;
        let channel = Channel::Exact {
            errors: self.errors.unwrap_or(mendable.min(3)),
            erasures: self.erasures,
            intact: 0.0,
        };
        let mut received = sent.clone();
        let log = channel.damage(&mut received, size, &mut rng).map_err(LessonError::Damage)?;
        let erased = log.iter().filter(|fault| matches!(fault.kind, FaultKind::Erasure { .. }));
        Ok((Word { received, erasures: erased.map(|fault| fault.position as usize).collect() }, sent))
    }
}

/// A solved [`Exercise`]. Its wording may change between releases; the keys of its JSON stay.
#[derive(Clone, Debug)]
pub struct Lesson {
    subject: Subject,
    sections: Vec<Section>,
}

impl Lesson {
    /// Whether the decoder found a codeword within the radius.
    pub fn is_decoded(&self) -> bool {
        self.subject.corrected().is_some()
    }

    /// For a terminal of 80 columns.
    pub fn to_text(&self) -> String {
        text::render(&self.subject, &self.sections)
    }

    /// Every number, in one object. docs/explain.md has the keys.
    pub fn to_json(&self) -> String {
        json::render(&self.subject)
    }

    /// One page that works offline.
    pub fn to_html(&self) -> String {
        html::render(&self.subject, &self.sections)
    }
}

/// A byte a symbol where one fits, and otherwise the bits in groups, the last padded with zeros.
fn symbols_of(text: &str, alphabet_size: u32) -> Vec<u32> {
    let width = alphabet_size.ilog2().min(8) as usize;
    let bits: Vec<u32> =
        text.bytes().flat_map(|byte| (0..8).rev().map(move |bit| u32::from(byte >> bit & 1))).collect();
    bits.chunks(width)
        .map(|group| group.iter().fold(0, |symbol, bit| 2 * symbol + bit) << (width - group.len()))
        .collect()
}
