//! The oracle's answer for a frame: that for each of its words. It shares with the decoder only where the symbols lie.

use alloc::vec::Vec;

use super::{Oracle, Verdict};
use crate::InputError;
use crate::frame::{Sent, Shape, Word};

impl Oracle {
    /// `erasures` are ascending.
    pub(super) fn answer_frame(
        &self,
        received: &[u32],
        erasures: &[usize],
    ) -> Result<Option<Vec<u32>>, InputError> {
        let (shape, mut answer, mut word) =
            (self.frame.shape_of_frame(received.len())?, received.to_vec(), Word::default());
        let (mut sent, ones) = (Sent::Symbols(&mut answer), self.code.alphabet_size() - 1);
        for number in shape.words() {
            shape.load(number, &sent, erasures, &mut word);
            let codeword = self
                .answer_word(&word.symbols, &word.erasures)
                .filter(|codeword| shape.can_send(number, codeword));
            let is_unchanged = |codeword: &Vec<u32>| {
                (0..codeword.len())
                    .all(|index| codeword[index] == word.symbols[index] || word.erasures.contains(&index))
            };
            let is_written =
                codeword.as_ref().is_some_and(is_unchanged) && word.erasures.len() < self.grs.syndrome_count;
            let is_spotless = shape.positions(number).all(|position| received[position] == ones);
            if self.is_erased_step(&shape, number, received, erasures) && (is_spotless || !is_written) {
                shape.positions(number).for_each(|position| sent.set(position, ones));
            } else if let Some(codeword) = codeword {
                shape.store(number, &codeword, &mut sent);
            } else {
                return Ok(None);
            }
        }
        Ok(Some(answer))
    }

    /// Whether the step is all ones but for e bits and f erasures, with 2e + f within the bound.
    fn is_erased_step(&self, shape: &Shape<'_>, number: usize, symbols: &[u32], erasures: &[usize]) -> bool {
        let ones = self.code.alphabet_size() - 1;
        let weight = |position: usize| match erasures.binary_search(&position) {
            Ok(_) => 1,
            Err(_) => 2 * (symbols[position] ^ ones).count_ones() as usize,
        };
        self.frame.is_page() && shape.positions(number).map(weight).sum::<usize>() <= self.grs.syndrome_count
    }

    pub(super) fn judge_frame(
        &self,
        received: &[u32],
        erasures: &[usize],
        reply: &[u32],
    ) -> Result<Verdict, InputError> {
        let shape = self.frame.shape_of_frame(received.len())?;
        let is_same = |a: &[u32], b: &[u32]| {
            shape
                .words()
                .flat_map(|number| shape.positions(number))
                .all(|position| a[position] == b[position])
        };
        let is_valid = self.answer_frame(reply, &[])?.is_some_and(|own| is_same(&own, reply));
        Ok(match self.answer_frame(received, erasures)? {
            Some(answer) if is_same(&answer, reply) => Verdict::Right,
            _ if !is_valid => Verdict::NotACodeword,
            Some(_) => Verdict::WrongCodeword,
            None => Verdict::BeyondRadius,
        })
    }
}
