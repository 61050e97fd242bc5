//! What became of a frame.

use alloc::{boxed::Box, vec::Vec};

use thiserror::Error;

use crate::code::Correction;
use crate::{InputError, Uncorrectable};

/// The account of a decoded frame. Counts are sums over its words, and punctured symbols are in none of them.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct FrameReport {
    pub(super) corrections: Vec<Correction<u32>>,
    pub(super) errors: usize,
    pub(super) erasures: usize,
    pub(super) margin: usize,
    pub(super) is_joint: bool,
    pub(super) erased_steps: usize,
    pub(super) lost_words: Vec<usize>,
    /// That of the first lost word.
    pub(super) cause: Option<Uncorrectable>,
}

/// Why a frame was not decoded, or not all of it.
#[derive(Clone, Debug, Error, PartialEq, Eq)]
#[non_exhaustive]
pub enum FrameError {
    /// The call was wrong, and the frame is untouched.
    #[error(transparent)]
    Input(#[from] InputError),
    /// Some words are beyond repair, and are as received. **The frame's other words have been mended.**
    #[error("uncorrectable: {cause}")]
    #[non_exhaustive]
    Uncorrectable {
        /// What showed it, for the first such word.
        cause: Uncorrectable,
        /// Which words are lost, and what was done to the others.
        report: Box<FrameReport>,
    },
}

impl FrameReport {
    #[inline]
    pub(super) fn start(&mut self, syndrome_count: usize) {
        self.corrections.clear();
        self.lost_words.clear();
        (self.errors, self.erasures, self.erased_steps) = (0, 0, 0);
        (self.margin, self.is_joint, self.cause) = (syndrome_count, false, None);
    }

    /// Counts a word whose corrections are listed.
    #[inline]
    pub(super) fn count_word(&mut self, errors: usize, erasures: usize, margin: usize) {
        self.errors += errors;
        self.erasures += erasures;
        self.margin = self.margin.min(margin);
    }

    pub(super) fn lose_word(&mut self, word: usize, cause: Uncorrectable) {
        self.lost_words.push(word);
        self.cause.get_or_insert(cause);
    }

    #[inline]
    pub(super) fn outcome(&self) -> Result<&Self, FrameError> {
        match self.cause {
            None => Ok(self),
            Some(cause) => Err(FrameError::Uncorrectable { cause, report: Box::new(self.clone()) }),
        }
    }

    /// The symbols that changed, as they are sent. They come word by word, and so not in the order of their positions.
    pub fn corrections(&self) -> &[Correction<u32>] {
        &self.corrections
    }

    /// Wrong symbols that the decoder located itself.
    pub fn errors(&self) -> usize {
        self.errors
    }

    /// Distinct positions in the words that the caller marked, right or wrong.
    pub fn erasures(&self) -> usize {
        self.erasures
    }

    /// The least [margin](crate::Report::margin) of any word. For a joint decoding, the checks that it left over.
    pub fn margin(&self) -> usize {
        self.margin
    }

    /// Whether every word had some margin left.
    pub fn is_verified(&self) -> bool {
        self.margin > 0
    }

    /// Whether words were decoded [together](super::FrameDecoder::with_joint), beyond the guarantee.
    pub fn is_joint(&self) -> bool {
        self.is_joint
    }

    /// The steps of a page that are erased flash, and no words. Their stray bits count as errors.
    pub fn erased_steps(&self) -> usize {
        self.erased_steps
    }

    /// The words that are beyond repair, counted from 0 in the frame. There are none in a success.
    pub fn lost_words(&self) -> &[usize] {
        &self.lost_words
    }
}
