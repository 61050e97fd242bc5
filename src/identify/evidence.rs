//! How much better a code explains the samples than chance does.
//!
//! A random word has e errors from a codeword with probability P_e = C(n, e)·(q − 1)^e / q^r. If the code is right, let
//! it be so with probability π_e. The product of the ratios π_e/P_e has the mean 1 on noise, so it passes 2^b at most
//! once in 2^b (Markov). The bits that it takes to name the code come off that, which accounts for all that was tried.
//!
//! Ordinary data is not noise: it repeats itself. So a codeword counts only if it is no sum or rotation of earlier ones, has some
//! parity, and has no short period. And where the symbols in the parity's place are far from uniform, q^r is less.

use std::collections::HashSet;
use std::{vec, vec::Vec};

use crate::Frame;
use crate::field::AnyField;
use crate::frame::{Sent, Shape, Word, add_if_independent};

/// Codewords are folded to so many coordinates, to see whether they are independent.
const FOLDED_LEN: usize = 127;
/// So many symbols of a parity tell whether it is uniform.
const MAX_COMPARED: usize = 64;
/// π for a word that fails. An intact one has 1/2, and the rest goes to mended ones.
const FAILURE_SHARE: f64 = 0.25;

/// How the samples decode under the code that was found. Counts are of words, of which a frame has several. Words that
/// are blank, or repeat another, are in none.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Evidence {
    /// Codewords as they stand.
    pub intact: usize,
    /// Words within the radius of one.
    pub mended: usize,
    /// Words beyond repair.
    pub failed: usize,
    /// Those among all three that the search did not use.
    pub held_out: usize,
    /// Those among them that are intact or mended.
    pub held_out_fitting: usize,
    /// Random data would fit any of the codes tried so well with a probability of at most 2 to the minus this.
    pub bits: f64,
}

/// Blocks, as a frame's symbols.
pub(super) struct Blocks {
    pub symbols: Vec<Vec<u32>>,
    /// The first so many were searched with.
    pub searched: usize,
}

/// What the blocks say of a frame, before the cost of naming it.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Weight {
    pub evidence: Evidence,
    /// With the words that are sums of others. They prove nothing, but do tell which of two codes explains more.
    pub all_bits: f64,
    /// The part of those that comes from the blocks searched with.
    pub searched_bits: f64,
}

impl Evidence {
    /// Whether a third of the words fit, and of those held out too if there are several.
    pub(super) fn is_broad(&self) -> bool {
        let fitting = self.intact + self.mended;
        2 * fitting >= self.failed && (self.held_out < 4 || 5 * self.held_out_fitting >= self.held_out)
    }
}

/// The words of one block that are not erased flash, each with its number. `None` if the block is no such frame.
pub(super) fn words_of(frame: &Frame, block: &[u32]) -> Option<Vec<(usize, Word)>> {
    let (shape, mut block) = (frame.shape_of_frame(block.len()).ok()?, block.to_vec());
    let sent = Sent::Symbols(&mut block);
    let written = shape.words().filter(|&number| shape.erased_step(number, &sent, &[]).is_none());
    let load = |number| {
        let mut word = Word::default();
        shape.load(number, &sent, &[], &mut word);
        (number, word)
    };
    Some(written.map(load).collect())
}

pub(super) fn weigh(frame: &Frame, blocks: &Blocks) -> Weight {
    let (code, mut weight) = (frame.code(), Weight::default());
    let (mut decoder, mut novelty) = (code.decoder(), Novelty::new(frame));
    let (Weight { evidence, searched_bits, all_bits }, check_bits) =
        (&mut weight, bits_in_a_check(frame, blocks));
    for (index, block) in blocks.symbols.iter().enumerate() {
        let words = frame.shape_of_frame(block.len()).ok().zip(words_of(frame, block));
        let Some((shape, words)) = words else {
            evidence.failed += frame.word_count();
            continue;
        };
        for (number, mut word) in words {
            let outcome = decoder
                .decode(&mut word.symbols, &word.erasures)
                .ok()
                .map(|report| (report.errors(), report.erasures()));
            let outcome = outcome.filter(|_| shape.can_send(number, &word.symbols));
            let bits = match outcome {
                None => FAILURE_SHARE.log2(),
                Some(_) if is_trivial(&shape, number, &word.symbols) => continue,
                Some((errors, erasures)) => {
                    let check_bits = (code.parity_len() - erasures) as f64 * check_bits[number];
                    bits_of(frame, word.symbols.len() - frame.gap(), errors, check_bits)
                }
            };
            *all_bits += bits;
            *searched_bits += if index < blocks.searched { bits } else { 0.0 };
            if outcome.is_some_and(|(errors, _)| !novelty.is_new(&word.symbols, errors == 0)) {
                continue;
            }
            evidence.bits += bits;
            match outcome {
                Some((0, 0)) => evidence.intact += 1,
                Some(_) => evidence.mended += 1,
                None => evidence.failed += 1,
            }
            if index >= blocks.searched {
                evidence.held_out += 1;
                evidence.held_out_fitting += usize::from(outcome.is_some());
            }
        }
    }
    weight
}

/// For each word of a frame, −log2 of how often two symbols of its parity are the same: in one place of two blocks, in
/// one block, or in any. That is all the bits of a symbol, unless they are the same more often than chance allows. In
/// a counter it is the steps from symbol to symbol that are the same.
fn bits_in_a_check(frame: &Frame, blocks: &Blocks) -> Vec<f64> {
    let size = frame.code().alphabet_size();
    let parities = |number: usize, value: &dyn Fn(&[u32], usize) -> u32| {
        let of_block = |block: &Vec<u32>| {
            let shape = frame.shape_of_frame(block.len()).ok()?;
            let positions =
                (shape.parity_start()..shape.word_len()).filter_map(|index| shape.position(number, index));
            Some(Vec::from_iter(positions.take(MAX_COMPARED).map(|position| value(block, position))))
        };
        Vec::from_iter(blocks.symbols.iter().filter_map(of_block))
    };
    let symbol = |block: &[u32], position: usize| block[position];
    let step = |block: &[u32], position: usize| {
        block[position].wrapping_sub(block[position.saturating_sub(1)]) % size
    };
    let rate_in_all = |value: &dyn Fn(&[u32], usize) -> u32| {
        let all = (0..frame.word_count()).flat_map(|number| parities(number, value)).flatten();
        collision_rate(&[all.collect()], size)
    };
    // A page's steps may well be erased, or all zeros.
    let in_all = if frame.is_page() { 0.0 } else { rate_in_all(&symbol).max(rate_in_all(&step)) };
    let of_word = |number: usize| {
        let mut rows = parities(number, &symbol);
        // Erased steps are no evidence, for or against.
        rows.retain(|parity| {
            !frame.is_page() || 8 * parity.iter().filter(|&&bit| bit == 0).count() > parity.len()
        });
        let column = |index: usize| Vec::from_iter(rows.iter().map(|row| row[index]));
        let columns = Vec::from_iter((0..rows.first().map_or(0, Vec::len)).map(column));
        -collision_rate(&rows, size).max(collision_rate(&columns, size)).max(in_all).log2()
    };
    (0..frame.word_count()).map(of_word).collect()
}

/// How often two symbols of one group are the same, less what chance could add; and at least 1/`size`.
fn collision_rate(groups: &[Vec<u32>], size: u32) -> f64 {
    let pairs_among = |count: usize| (count * count.saturating_sub(1) / 2) as f64;
    let (mut pairs, mut equal, size) = (0.0, 0.0, f64::from(size));
    for mut group in groups.iter().cloned() {
        group.sort_unstable();
        pairs += pairs_among(group.len());
        equal += group.chunk_by(|a, b| a == b).map(|same| pairs_among(same.len())).sum::<f64>();
    }
    ((equal - 2.0 - 3.0 * (pairs / size).sqrt()) / pairs.max(1.0)).max(1.0 / size)
}

/// log2 of π_e/P_e, plus the ratio that any word has as a failure. `check_bits` stand for log2 of q^r.
fn bits_of(frame: &Frame, len: usize, errors: usize, check_bits: f64) -> f64 {
    let size = f64::from(frame.code().alphabet_size());
    let patterns: f64 = (0..errors).map(|i| ((len - i) as f64 / (i + 1) as f64 * (size - 1.0)).log2()).sum();
    let share = if errors == 0 { 0.5 } else { (0.5 - FAILURE_SHARE) / (errors * (errors + 1)) as f64 };
    let bits = share.log2() + check_bits - patterns;
    if bits > 60.0 { bits } else { (bits.exp2() + FAILURE_SHARE).log2() }
}

/// Whether the `codeword` has no parity; or is sent as a short pattern that runs on into most of its parity.
fn is_trivial(shape: &Shape<'_>, number: usize, codeword: &[u32]) -> bool {
    let code = shape.frame.code();
    let as_sent = |index: usize| Some(shape.as_sent(shape.position(number, index)?, codeword[index]));
    let backwards = Vec::from_iter((0..codeword.len()).rev().filter_map(as_sent));
    let most_misses = code.parity_len() / if code.is_bch() { 8 } else { 3 };
    let has_period = |period: usize| {
        backwards.iter().zip(&backwards[period..]).filter(|(a, b)| a != b).nth(most_misses).is_none()
    };
    codeword[shape.parity_start()..].iter().all(|&symbol| code.element_of(symbol) == 0)
        || (1..=backwards.len() / 3).any(has_period)
}

/// It stands for all the rotations of `symbols`. A cyclic code that has one has them all, so together they are one sample.
pub(super) fn greatest_rotation<T: Copy + Ord>(symbols: &[T]) -> Vec<T> {
    symbols.repeat(2).windows(symbols.len()).max().unwrap_or_default().to_vec()
}

/// The codewords so far.
struct Novelty<'a> {
    frame: &'a Frame,
    field: AnyField,
    basis: Vec<Vec<u32>>,
    seen: HashSet<Vec<u32>>,
}

impl<'a> Novelty<'a> {
    fn new(frame: &'a Frame) -> Self {
        Self { frame, field: frame.code().field(), basis: Vec::new(), seen: HashSet::new() }
    }

    fn is_new(&mut self, codeword: &[u32], is_intact: bool) -> bool {
        let (code, field) = (self.frame.code(), &self.field);
        let elements = Vec::from_iter(codeword.iter().rev().map(|&symbol| code.element_of(symbol)));
        let mut folded = vec![0; FOLDED_LEN];
        elements.iter().enumerate().for_each(|(power, element)| folded[power % FOLDED_LEN] ^= element);
        if !self.seen.insert(greatest_rotation(&elements)) {
            return false;
        }
        // Samples that span a whole code are that code, and then every other word of it counts. But a table with a few
        // columns spans some tiny code too.
        let dimension = code.message_len() - self.frame.gap();
        let is_tiny = dimension < 3 || (dimension + code.parity_len() < 7 && !is_intact);
        if !is_tiny && self.basis.len() >= dimension.min(FOLDED_LEN / 2) {
            return true;
        }
        add_if_independent(field, &mut self.basis, folded)
    }
}
