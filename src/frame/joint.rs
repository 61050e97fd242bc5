//! Interleaved words decoded together (Schmidt, Sidorenko and Bossert's collaborative decoding).
//!
//! A burst hits the same L columns of all words, so their syndromes share one locator. ρ independent sequences of r terms
//! give ρ·(r − L) equations for its L coefficients, and multi-sequence synthesis solves them. The columns found are
//! then erased in each word, which has to decode with no further error: that is the usual acceptance check.

use alloc::{collections::BTreeSet, vec::Vec};

use super::{Arrangement, Frame, FrameReport, Sent, Shape, Word};
use crate::ParameterError;
use crate::code::AnyDecoder;
use crate::field::{AnyField, Field, ratio};
use crate::pipeline::Grs;
use crate::solver::multi_sequence;

/// The work is scalar, and quadratic in these two.
const MAX_SYNDROMES: usize = 1024;
const MAX_TERMS: usize = 1 << 13;
/// A locator is believed if random words would fit some locator of its degree more rarely than this.
const MAX_CHANCE: f64 = 1.0 / 4096.0;

#[derive(Clone, Debug)]
pub(super) struct Joint {
    grs: Grs<AnyField>,
    /// It fills erasures, and mends no error.
    filler: AnyDecoder,
}

/// The columns that some words have lost.
struct Columns {
    /// With those that were erased.
    indices: Vec<usize>,
    /// The equations that were not needed to find them.
    margin: usize,
}

impl Joint {
    pub fn new(frame: &Frame) -> Result<Self, ParameterError> {
        let is_interleaved = matches!(frame.arrangement, Arrangement::Interleaved { depth: 2.. });
        if !is_interleaved || frame.code.syndrome_count() > MAX_SYNDROMES {
            return Err(ParameterError::NotJoint { max: MAX_SYNDROMES });
        }
        Ok(Self { grs: frame.code.grs(), filler: frame.code.decoder().with_max_errors(0) })
    }

    /// Puts a joint decoding in `report`, if there is one. Nothing in `sent` has been mended yet.
    pub fn rescue(
        &mut self,
        shape: &Shape<'_>,
        sent: &Sent<'_>,
        marked: &[usize],
        max_errors: usize,
        report: &mut FrameReport,
    ) {
        // Words that decode alone still help to find the columns, and may have been mended wrongly.
        let mut fresh = FrameReport::default();
        fresh.start(usize::MAX);
        if let Some(whole) = self.decode(shape, shape.words().collect(), sent, marked, max_errors, fresh) {
            *report = whole;
            return;
        }
        // Or their own errors are elsewhere, and in the way.
        if (2..shape.words().len()).contains(&report.lost_words.len()) {
            let others = FrameReport { lost_words: Vec::new(), cause: None, ..report.clone() };
            if let Some(whole) =
                self.decode(shape, report.lost_words.clone(), sent, marked, max_errors, others)
            {
                *report = whole;
            }
        }
    }

    /// Adds the words with these `numbers` to `report`, if they all decode.
    fn decode(
        &mut self,
        shape: &Shape<'_>,
        numbers: Vec<usize>,
        sent: &Sent<'_>,
        marked: &[usize],
        max_errors: usize,
        mut report: FrameReport,
    ) -> Option<FrameReport> {
        let mut words = alloc::vec![Word::default(); numbers.len()];
        numbers.iter().zip(&mut words).for_each(|(&number, word)| shape.load(number, sent, marked, word));
        let columns = self.locate(shape, &words)?;
        for (number, mut word) in numbers.into_iter().zip(words) {
            let errors_before = report.errors;
            self.filler.decode(&mut word.symbols, &columns.indices).ok()?;
            report.add_word(shape, number, &word, sent, columns.margin);
            if !shape.can_send(number, &word.symbols) || report.errors - errors_before > max_errors {
                return None;
            }
        }
        Some(FrameReport { is_joint: true, ..report })
    }

    fn locate(&self, shape: &Shape<'_>, words: &[Word]) -> Option<Columns> {
        let (code, field, len) = (&shape.frame.code, self.grs.field(), shape.word_len());
        // A column that is erased in one word is erased in all.
        let erased = BTreeSet::from_iter(words.iter().flat_map(|word| word.erasures.iter().copied()));
        let mut indices = Vec::from_iter(erased);
        let mut basis = Vec::new();
        for word in words {
            let elements = Vec::from_iter(word.symbols.iter().map(|&symbol| code.element_of(symbol)));
            let sequence = self.grs.syndromes(&elements).ok()?.fold_erasures(&indices).ok()?.sequence();
            if (basis.len() + 1) * sequence.len() > MAX_TERMS {
                break;
            }
            add_if_independent(field, &mut basis, sequence);
        }

        let solved = multi_sequence::solve(field, &basis);
        let (count, locator) = (solved.register.length(), solved.register.connection());
        let spare_symbols = code.parity_len().checked_sub(indices.len() + count)?;
        let chance = chance_of_fit(len, count, code.alphabet_size(), basis.len() * spare_symbols);
        if !solved.unique || chance > MAX_CHANCE {
            return None;
        }
        let skipped = self.grs.len() - len;
        let is_root =
            |index: &usize| locator.evaluate(field, &self.grs.inverse_locator(skipped + index)) == 0;
        let roots = Vec::from_iter((0..len).filter(is_root));
        let equations = basis.len() * code.syndrome_count().checked_sub(indices.len() + count)?;
        indices.extend(&roots);
        (roots.len() == count).then(|| Columns { indices, margin: equations.saturating_sub(count) })
    }
}

/// Returns whether `sequence` was outside the span of `basis`. One within it would only repeat the same evidence.
pub(crate) fn add_if_independent(
    field: &AnyField,
    basis: &mut Vec<Vec<u32>>,
    mut sequence: Vec<u32>,
) -> bool {
    for row in &*basis {
        let pivot = row.iter().position(|&term| term != 0).unwrap_or(0);
        let factor = field.neg(&ratio(field, &sequence[pivot], &row[pivot]));
        field.mul_add(&mut sequence, &factor, row);
    }
    let is_independent = sequence.iter().any(|&term| term != 0);
    basis.extend(is_independent.then_some(sequence));
    is_independent
}

/// C(len, count) / size^spare: the sets of columns, over the ways for the spare symbols to come out.
pub(super) fn chance_of_fit(len: usize, count: usize, size: u32, mut spare: usize) -> f64 {
    let mut chance = 1.0;
    // Divisions come in between, so as not to overflow.
    for i in 0..count {
        chance *= len.saturating_sub(i) as f64 / (i + 1) as f64;
        while chance > 1.0 && spare > 0 {
            (chance, spare) = (chance / f64::from(size), spare - 1);
        }
    }
    (0..spare.min(1000)).fold(chance, |chance, _| chance / f64::from(size))
}
