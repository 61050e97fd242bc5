//! Numbered test cases for a code.

use alloc::{vec, vec::Vec};

use super::patterns::{Damage, Patterns};
use super::{Aim, Rng};
use crate::field::{AnyField, Field};
use crate::pipeline::Grs;
use crate::poly::Poly;
use crate::{AnyCode, Frame};

/// A construction that small fields or short words can defeat is tried this often.
const ATTEMPTS: usize = 8;

/// A word for a decoder, and where it came from. The right answer is the [oracle's](super::Oracle),
/// and need not be `sent`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Case {
    /// What it was built to reach, before any shrinking.
    pub aim: Aim,
    /// A codeword.
    pub sent: Vec<u32>,
    /// That codeword, damaged.
    pub received: Vec<u32>,
    /// Ascending and distinct.
    pub erasures: Vec<usize>,
}

impl Case {
    /// The positions, other than erasures, where `received` differs from `sent`.
    pub fn errors(&self) -> impl Iterator<Item = usize> {
        differences(&self.sent, &self.received, &self.erasures)
    }
}

pub(super) fn differences(a: &[u32], b: &[u32], erasures: &[usize]) -> impl Iterator<Item = usize> {
    a.iter().zip(b).enumerate().filter(|(i, (a, b))| a != b && !erasures.contains(i)).map(|(i, _)| i)
}

/// The cases of one code and seed. Each depends on its number alone, so they can be made in any order.
#[derive(Clone, Debug)]
pub struct Cases {
    pub(super) code: AnyCode,
    /// `None` for bare words.
    frame: Option<Frame>,
    pub(super) grs: Grs<AnyField>,
    generator: Poly<u32>,
    rng: Rng,
    erasures: bool,
    pub(super) shortening: bool,
}

impl Cases {
    /// Full-length words, some with erasures.
    pub fn new(code: &AnyCode, seed: u64) -> Self {
        Self {
            code: code.clone(),
            frame: None,
            grs: code.grs(),
            generator: code.generator(),
            rng: Rng::new(seed),
            erasures: true,
            shortening: false,
        }
    }

    /// Whole frames. One word of each is aimed at, as far as what it sends allows, and the others can be mended. A step
    /// of a page may be erased flash.
    pub fn of_frame(frame: &Frame, seed: u64) -> Self {
        Self { frame: (!frame.is_bare()).then(|| frame.clone()), ..Self::new(frame.code(), seed) }
    }

    /// Whether cases may have erasures.
    #[must_use]
    pub fn with_erasures(self, erasures: bool) -> Self {
        Self { erasures, ..self }
    }

    /// Whether half of the words are shortened further.
    #[must_use]
    pub fn with_shortening(self, shortening: bool) -> Self {
        Self { shortening, ..self }
    }

    /// Case `index`. The aims take turns, and plain damage stands in for one that the code does not admit.
    pub fn case(&self, index: u64) -> Case {
        let count = Aim::ROTATION.len() as u64;
        let stand_in = if (index / count).is_multiple_of(2) { Aim::Within } else { Aim::Beyond };
        let mut aims = [Aim::ROTATION[(index % count) as usize], stand_in].into_iter();
        aims.find_map(|aim| self.build(aim, index / count, self.rng.fork(index)))
            .expect("every code admits plain damage")
    }

    /// Case `index` of one aim, or `None` if the code does not admit it: a full-length code has no
    /// padding, and a binary word no repeated root. In a tiny field a construction can also fail.
    pub fn aimed(&self, aim: Aim, index: u64) -> Option<Case> {
        self.build(aim, index, self.rng.fork(index))
    }

    fn build(&self, aim: Aim, turn: u64, rng: Rng) -> Option<Case> {
        let case = self.build_word(aim, turn, rng.clone())?;
        match &self.frame {
            Some(frame) => self.lay_out(frame, &case, rng.fork(u64::MAX)),
            None => Some(case),
        }
    }

    pub(super) fn build_word(&self, aim: Aim, turn: u64, mut rng: Rng) -> Option<Case> {
        let (code, size) = (&self.code, self.code.alphabet_size());
        let message_len = if self.shortening && rng.chance(0.5) {
            1 + rng.index(code.message_len())
        } else {
            code.message_len()
        };
        let message = match rng.below(8) {
            0 => vec![0; message_len],
            1 => vec![size - 1; message_len],
            _ => (0..message_len).map(|_| rng.below(size.into()) as u32).collect(),
        };
        let sent = code.encode(&message).ok()?;
        let mut patterns = Patterns {
            code,
            grs: &self.grs,
            generator: &self.generator,
            len: sent.len(),
            erasures: self.erasures,
            rng,
        };
        let Damage { errors, mut erasures } = (0..ATTEMPTS).find_map(|_| patterns.damage(aim, turn))?;
        let mut received = sent.clone();
        errors
            .into_iter()
            .for_each(|(position, value)| add_error(code, self.grs.field(), &mut received[position], value));
        erasures.sort_unstable();
        Some(Case { aim, sent, received, erasures })
    }
}

pub(super) fn add_error(code: &AnyCode, field: &AnyField, symbol: &mut u32, value: u32) {
    *symbol = code.symbol_of(field.add(&code.element_of(*symbol), &value));
}
