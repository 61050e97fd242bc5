//! The one right answer, by Peterson's method: plain linear algebra, and none of the solvers.

use alloc::{collections::BTreeSet, vec, vec::Vec};
use core::fmt;

use super::Case;
use super::cases::{add_error, differences};
use super::linear::{first_dependency, solve};
use crate::field::{AnyField, Field};
use crate::pipeline::Grs;
use crate::{AnyCode, Frame, InputError};

/// What a decoder did with a word.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Reply {
    /// It claimed success, with this whole corrected word.
    Word(Vec<u32>),
    /// It gave up.
    Uncorrectable,
    /// It panicked or died.
    Crash,
    /// It did not answer in time.
    Hang,
    /// It answered with something else.
    Malformed,
}

/// How a reply compares with the right answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Verdict {
    /// The codeword within the radius, even if another was sent; or a refusal where there is none.
    Right,
    /// A refusal, where a codeword is within the radius.
    Missed,
    /// A codeword, but not the one within the radius.
    WrongCodeword,
    /// Success with a word that is no codeword.
    NotACodeword,
    /// Success with a codeword, where none is within the radius.
    BeyondRadius,
    /// See [`Reply::Crash`].
    Crash,
    /// See [`Reply::Hang`].
    Hang,
    /// No word of the right length and alphabet.
    Malformed,
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Right => "right",
            Self::Missed => "missed a correctable word",
            Self::WrongCodeword => "wrong codeword",
            Self::NotACodeword => "success on a non-codeword",
            Self::BeyondRadius => "success beyond the radius",
            Self::Crash => "crash",
            Self::Hang => "hang",
            Self::Malformed => "malformed reply",
        })
    }
}

/// A slow, independent bounded-distance decoder. Its time is cubic in the number of syndromes.
///
/// ```
/// let oracle = keyeq::faults::Oracle::new(&"rs:7,3".parse()?);
/// assert_eq!(oracle.answer(&[9, 0, 0, 0, 0, 0, 9], &[])?, Some(vec![0; 7]));
/// assert_eq!(oracle.answer(&[9, 0, 0, 0, 0, 0, 9], &[1])?, None);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Oracle {
    pub(super) code: AnyCode,
    pub(super) grs: Grs<AnyField>,
    pub(super) frame: Frame,
}

impl Oracle {
    /// The oracle for `code`.
    pub fn new(code: &AnyCode) -> Self {
        Self::of_frame(&code.clone().into())
    }

    /// The oracle for whole frames. A frame has an answer if each of its words has one.
    pub fn of_frame(frame: &Frame) -> Self {
        Self { code: frame.code().clone(), grs: frame.code().grs(), frame: frame.clone() }
    }

    /// The codeword with 2e + f within the code's bound, if there is one.
    ///
    /// # Errors
    /// If the word or an erasure does not fit the code.
    pub fn answer(&self, received: &[u32], erasures: &[usize]) -> Result<Option<Vec<u32>>, InputError> {
        let erasures = self.check(received, erasures)?;
        if self.frame.is_bare() {
            Ok(self.answer_word(received, &erasures))
        } else {
            self.answer_frame(received, &erasures)
        }
    }

    pub(super) fn answer_word(&self, received: &[u32], erasures: &[usize]) -> Option<Vec<u32>> {
        let is_answer = |word: &Vec<u32>| self.is_codeword(word) && self.is_within(word, received, erasures);
        self.candidate(received, erasures).filter(is_answer)
    }

    /// Classes a decoder's reply to `case`.
    ///
    /// # Errors
    /// If the case does not fit the code.
    pub fn judge(&self, case: &Case, reply: &Reply) -> Result<Verdict, InputError> {
        self.judge_word(&case.received, &case.erasures, reply)
    }

    /// Classes a decoder's reply to any word.
    ///
    /// # Errors
    /// If the word or an erasure does not fit the code.
    pub fn judge_word(
        &self,
        received: &[u32],
        erasures: &[usize],
        reply: &Reply,
    ) -> Result<Verdict, InputError> {
        let erasures = &self.check(received, erasures)?;
        let if_correctable = |then, otherwise| {
            self.answer(received, erasures).map(|answer| if answer.is_some() { then } else { otherwise })
        };
        match reply {
            Reply::Word(word) if word.len() != received.len() || self.check(word, &[]).is_err() => {
                Ok(Verdict::Malformed)
            }
            Reply::Word(word) if !self.frame.is_bare() => self.judge_frame(received, erasures, word),
            Reply::Word(word) if !self.is_codeword(word) => Ok(Verdict::NotACodeword),
            // No second codeword can be so near.
            Reply::Word(word) if self.is_within(word, received, erasures) => Ok(Verdict::Right),
            Reply::Word(_) => if_correctable(Verdict::WrongCodeword, Verdict::BeyondRadius),
            Reply::Uncorrectable => if_correctable(Verdict::Missed, Verdict::Right),
            Reply::Crash => Ok(Verdict::Crash),
            Reply::Hang => Ok(Verdict::Hang),
            Reply::Malformed => Ok(Verdict::Malformed),
        }
    }

    /// The distinct erasures, if all fits the code.
    pub(super) fn check(&self, word: &[u32], erasures: &[usize]) -> Result<Vec<usize>, InputError> {
        self.frame.shape_of_frame(word.len())?;
        self.code.check_symbols(word)?;
        match erasures.iter().find(|&&position| position >= word.len()) {
            Some(&position) => Err(InputError::Erasure { position, len: word.len() }),
            None => Ok(BTreeSet::from_iter(erasures.iter().copied()).into_iter().collect()),
        }
    }

    fn reencode(&self, word: &[u32]) -> Option<Vec<u32>> {
        self.code.encode(&word[..word.len().checked_sub(self.code.parity_len())?]).ok()
    }

    fn is_codeword(&self, word: &[u32]) -> bool {
        self.reencode(word).is_some_and(|codeword| codeword == word)
    }

    fn is_within(&self, codeword: &[u32], received: &[u32], erasures: &[usize]) -> bool {
        2 * differences(codeword, received, erasures).count() + erasures.len() <= self.grs.syndrome_count
    }

    /// The answer if there is one, and otherwise anything.
    fn candidate(&self, received: &[u32], erasures: &[usize]) -> Option<Vec<u32>> {
        let (code, field, skipped) = (&self.code, self.grs.field(), self.grs.len() - received.len());
        let column = |position: usize| Vec::from_iter(self.grs.check_column(skipped + position));
        let (codeword, locators) = (self.reencode(received)?, &self.grs.locators()[skipped..]);
        let mut syndromes = vec![0; self.grs.syndrome_count];
        for position in differences(&codeword, received, &[]) {
            field.mul_add(
                &mut syndromes,
                &field.sub(&code.element_of(received[position]), &code.element_of(codeword[position])),
                &column(position),
            );
        }

        // S_(j+1) − X·S_j is blind to the position with locator X.
        let blind = |terms: Vec<u32>, &position: &usize| {
            terms
                .windows(2)
                .map(|pair| field.sub(&pair[1], &field.mul(&locators[position], &pair[0])))
                .collect()
        };
        let terms: Vec<u32> = erasures.iter().fold(syndromes.clone(), blind);
        // With e errors, the first e columns of the Hankel matrix are independent, and the next gives ∏ (z − X_i).
        let radius = terms.len() / 2;
        let locator =
            first_dependency(field, (0..=radius).map(|j| terms[j..j + terms.len() - radius].to_vec()))?;
        let mut values = vec![0; locators.len()];
        for coefficient in locator.iter().rev() {
            values
                .iter_mut()
                .zip(locators)
                .for_each(|(value, x)| *value = field.add(&field.mul(value, x), coefficient));
        }
        let errata =
            Vec::from_iter((0..received.len()).filter(|&i| values[i] == 0).chain(erasures.iter().copied()));
        if errata.len() + 1 < locator.len() + erasures.len() {
            return None;
        }

        let mut word = received.to_vec();
        for (&position, value) in
            errata.iter().zip(solve(field, errata.iter().map(|&position| column(position)), &syndromes)?)
        {
            add_error(code, field, &mut word[position], field.neg(&value));
        }
        Some(word)
    }
}
