//! Whether the words that fail under a code are damaged, or show that the code is not the whole truth.
//!
//! Evidence says that a code is no accident. It does not say that the code is complete: one that is right for half of the
//! words is as far from chance. But damage has marks. Noise that takes some words past the radius leaves others near it,
//! and treats all the words of a frame alike. Wear takes few words, or whole blocks.

use std::string::String;
use std::{format, vec, vec::Vec};

use super::evidence::words_of;
use crate::Frame;

/// Fewer words or blocks than this are a few worn ones, whatever their share.
const MANY: usize = 4;

/// How some words decode.
#[derive(Clone, Copy, Debug, Default)]
struct Tally {
    intact: usize,
    mended: usize,
    /// Of the mended, those that took over half of the radius.
    strained: usize,
    failed: usize,
}

impl Tally {
    /// `errors` is `None` for a word that fails.
    fn count(&mut self, errors: Option<usize>, radius: usize) {
        match errors {
            None => self.failed += 1,
            Some(0) => self.intact += 1,
            Some(errors) => {
                self.mended += 1;
                self.strained += usize::from(2 * errors > radius);
            }
        }
    }

    fn total(&self) -> usize {
        self.intact + self.mended + self.failed
    }

    /// The words within half of the radius. A weak code also "mends" words that are not its own, but seldom so closely.
    fn close(&self) -> usize {
        self.intact + self.mended - self.strained
    }
}

/// How all the words of some blocks decode.
#[derive(Debug, Default)]
pub struct Census {
    all: Tally,
    /// For each word of a frame.
    by_place: Vec<Tally>,
    blocks: usize,
    /// Blocks in which some words fail and others decode.
    split_blocks: usize,
}

impl Census {
    /// Each of `blocks` is the symbols of a frame.
    pub fn of(frame: &Frame, blocks: impl Iterator<Item = Vec<u32>>) -> Self {
        let mut census = Self { by_place: vec![Tally::default(); frame.word_count()], ..Self::default() };
        let mut decoder = frame.code().decoder();
        let radius = frame.syndrome_count() / 2;
        for block in blocks {
            let words = frame.shape_of_frame(block.len()).ok().zip(words_of(frame, &block));
            let Some((shape, words)) = words else {
                census.all.failed += frame.word_count();
                continue;
            };
            let word_count = words.len();
            let mut failures = 0;
            for (number, mut word) in words {
                let errors = decoder.decode(&mut word.symbols, &word.erasures).map(|report| report.errors());
                let errors = errors.ok().filter(|_| shape.can_send(number, &word.symbols));
                census.all.count(errors, radius);
                census.by_place[number].count(errors, radius);
                failures += usize::from(errors.is_none());
            }
            census.blocks += usize::from(word_count > 0);
            census.split_blocks += usize::from(0 < failures && failures < word_count);
        }
        census
    }

    /// Over a quarter of the words fail, and nine in ten of the rest are intact.
    fn fails_among_intact_words(&self) -> bool {
        let Tally { intact, mended, failed, .. } = self.all;
        failed >= MANY && 4 * failed > self.all.total() && 9 * mended <= intact
    }

    /// Over a third of the blocks fail in part, and too few words are near the radius for noise to have done that.
    fn fails_within_blocks(&self) -> bool {
        let Tally { strained, failed, .. } = self.all;
        self.split_blocks >= MANY && 3 * self.split_blocks > self.blocks && failed > 4 * strained
    }

    /// A word of the frame that fails, and is close in under a tenth of the blocks, while another is in over a third.
    fn failing_place(&self) -> Option<usize> {
        let fits = |place: &Tally| 3 * place.close() > place.total();
        let fails = |place: &Tally| place.failed >= MANY && 10 * place.close() < place.total();
        self.by_place.iter().position(fails).filter(|_| self.by_place.iter().any(fits))
    }

    /// What damage does not explain, if `code` were right.
    pub fn unexplained(&self, code: &str) -> Option<String> {
        let pattern = if let Some(number) = self.failing_place() {
            let place = &self.by_place[number];
            format!(
                "; word {} of {} fails in {} of {} blocks",
                number + 1,
                self.by_place.len(),
                place.failed,
                place.total()
            )
        } else if self.fails_within_blocks() {
            format!("; {} of {} blocks fail only in part", self.split_blocks, self.blocks)
        } else if self.fails_among_intact_words() {
            String::new()
        } else {
            return None;
        };
        let Tally { intact, mended, failed, .. } = self.all;
        Some(format!(
            "{failed} of {} words fail outright under {code}, against {intact} intact and {mended} mended{pattern}",
            self.all.total()
        ))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::faults::Rng;

    /// Of a code whose radius is 8.
    const LOST: usize = 12;
    const STRAINED: usize = 5;
    const LIGHT: usize = 4;

    /// Whether it is no find. Each run is so many blocks, with the errors in each of their words.
    fn is_refused<const DEPTH: usize>(runs: &[(usize, [usize; DEPTH])]) -> bool {
        let frame: Frame = format!("rs:40,24,interleave={DEPTH}").parse().unwrap();
        let mut rng = Rng::new(1);
        let block_with = |errors: [usize; DEPTH]| {
            let message = Vec::from_iter((0..frame.message_len()).map(|_| rng.below(256) as u32));
            let mut block = frame.encode(&message).unwrap();
            for (number, count) in errors.into_iter().enumerate() {
                (0..count).for_each(|index| block[index * DEPTH + number] ^= 1 + rng.below(255) as u32);
            }
            block
        };
        let blocks = runs.iter().flat_map(|&(count, errors)| vec![errors; count]).map(block_with);
        Census::of(&frame, blocks).unexplained("").is_some()
    }

    #[test]
    fn lost_words_among_intact_ones_must_be_few() {
        assert!(!is_refused(&[(3, [LOST]), (3, [0])]));
        assert!(is_refused(&[(4, [LOST]), (3, [0])]));
        assert!(!is_refused(&[(10, [LOST]), (30, [0])]));
        assert!(is_refused(&[(10, [LOST]), (29, [0])]));
        assert!(!is_refused(&[(10, [LOST]), (17, [0]), (2, [1])]));
        assert!(is_refused(&[(10, [LOST]), (18, [0]), (2, [1])]));
    }

    #[test]
    fn blocks_that_fail_in_part_must_be_few_or_noisy() {
        let first = [LOST, 0, 0, 0];
        let last = [0, 0, 0, LOST];
        let intact = [0; 4];
        assert!(!is_refused(&[(2, first), (1, last)]));
        assert!(is_refused(&[(2, first), (2, last)]));
        assert!(!is_refused(&[(4, first), (4, last), (16, intact)]));
        assert!(is_refused(&[(4, first), (4, last), (15, intact)]));
        assert!(!is_refused(&[(4, first), (4, last), (2, [0, STRAINED, 0, 0])]));
        assert!(is_refused(&[(5, first), (4, last), (2, [0, STRAINED, 0, 0])]));
        assert!(is_refused(&[(4, first), (4, last), (2, [0, LIGHT, 0, 0])]));
    }

    #[test]
    fn one_word_of_a_frame_may_not_fare_far_worse_than_another() {
        assert!(!is_refused(&[(3, [0, LOST]), (17, [0, STRAINED])]));
        assert!(is_refused(&[(4, [0, LOST]), (16, [0, STRAINED])]));
        assert!(!is_refused(&[(4, [0, LOST]), (14, [0, STRAINED]), (2, [0, LIGHT])]));
        assert!(is_refused(&[(4, [0, LOST]), (15, [0, STRAINED]), (2, [0, LIGHT])]));
        assert!(!is_refused(&[(4, [LIGHT, LOST]), (8, [STRAINED, LOST])]));
        assert!(is_refused(&[(4, [LIGHT, LOST]), (7, [STRAINED, LOST])]));
    }
}
