//! Erased flash reads as all ones, which is seldom a codeword. A step with at most t zero bits is taken for erased.

use alloc::vec::Vec;
use core::ops::Range;

use super::{FrameReport, Sent, Shape};
use crate::Uncorrectable;
use crate::code::Correction;

/// Symbols that are looked at together. They are whole bytes, as is a step.
const GLANCE: usize = 512;

#[derive(Debug, Default)]
pub(crate) struct ErasedStep {
    /// They make it all ones.
    pub corrections: Vec<Correction<u32>>,
    zero_bits: usize,
    erasures: usize,
}

impl Shape<'_> {
    /// `Some` if step `word` of a page looks erased. With f symbols `marked`, e other zero bits need 2e + f ≤ 2t.
    #[inline]
    pub fn erased_step(&self, word: usize, sent: &Sent<'_>, marked: &[usize]) -> Option<ErasedStep> {
        if self.frame.is_page() { self.scan_step(word, sent, marked) } else { None }
    }

    fn scan_step(&self, word: usize, sent: &Sent<'_>, marked: &[usize]) -> Option<ErasedStep> {
        let (frame, mut step) = (self.frame, ErasedStep::default());
        let (ones, bound) = (frame.code.alphabet_size() - 1, frame.code.syndrome_count());
        let data = word * frame.sent_message_len()..(word + 1) * frame.sent_message_len();
        // Where nothing is marked, bytes tell faster than symbols.
        let bytes = |positions: Range<usize>| sent.bytes(positions).filter(|_| marked.is_empty());
        if bytes(data.clone()).is_some_and(|bytes| starts_with_zero_bits(bytes, bound / 2 + 1)) {
            return None;
        }
        let is_plain = |positions: &Range<usize>| bytes(positions.clone()).is_some_and(has_only_ones);
        let mut visit = |position: usize| {
            let (old, erased) = (sent.get(position), marked.binary_search(&position).is_ok());
            if erased {
                step.erasures += 1;
            } else {
                step.zero_bits += (old ^ ones).count_ones() as usize;
            }
            if old != ones {
                step.corrections.push(Correction { position, old, new: ones, erased });
            }
            (2 * step.zero_bits + step.erasures <= bound).then_some(())
        };
        for start in data.clone().step_by(GLANCE) {
            let mut positions = start..data.end.min(start + GLANCE);
            if !is_plain(&positions) {
                positions.try_for_each(&mut visit)?;
            }
        }
        if !is_plain(&self.ecc_of_step(word)) {
            (self.parity_start()..self.word_len())
                .filter_map(|index| self.position(word, index))
                .try_for_each(visit)?;
        }
        Some(step)
    }
}

/// Whether the first few `bytes` have `count` zero bits, as most data does.
#[inline]
fn starts_with_zero_bits(bytes: &[u8], count: usize) -> bool {
    let mut zero_bits = 0;
    bytes.as_chunks().0.iter().take(count.div_ceil(8)).any(|&eight| {
        zero_bits += u64::from_ne_bytes(eight).count_zeros() as usize;
        zero_bits >= count
    })
}

fn has_only_ones(bytes: &[u8]) -> bool {
    bytes.iter().fold(0xff, |all, byte| all & byte) == 0xff
}

impl ErasedStep {
    /// Whether it is all ones. With a zero bit, it might yet be a codeword as it stands.
    pub fn is_spotless(&self) -> bool {
        self.corrections.is_empty()
    }
}

impl FrameReport {
    pub(super) fn add_erased_step(
        &mut self,
        shape: &Shape<'_>,
        word: usize,
        step: ErasedStep,
        max_errors: usize,
    ) {
        let errors = step.corrections.iter().filter(|correction| !correction.erased).count();
        if errors > max_errors {
            return self.lose_word(word, Uncorrectable::OverLimit { errors, limit: max_errors });
        }
        let margin = shape.frame.code.syndrome_count() - 2 * step.zero_bits - step.erasures;
        self.count_word(errors, step.erasures, margin);
        self.corrections.extend(step.corrections);
        self.erased_steps += 1;
    }
}
