//! Many words to a call.

use alloc::{boxed::Box, vec::Vec};

use super::any_decoder::Typed;
use super::{AnyDecoder, ReedSolomonDecoder, Report};
use crate::field::Gf256;
use crate::pipeline::Batch;
use crate::{DecodeError, InputError};

/// Erasures in words that lie end to end, handed out word by word.
struct Erasures {
    /// Those yet to come, the last first.
    ahead: Vec<usize>,
    in_word: Vec<usize>,
}

impl Erasures {
    fn new(offsets: &[usize], len: usize) -> Result<Self, InputError> {
        if let Some(&position) = offsets.iter().find(|&&offset| offset >= len) {
            return Err(InputError::Erasure { position, len });
        }
        let mut ahead = offsets.to_vec();
        ahead.sort_unstable_by(|a, b| b.cmp(a));
        Ok(Self { ahead, in_word: Vec::new() })
    }

    /// Those of the next word, counted from its `start`.
    #[inline]
    fn take(&mut self, start: usize, len: usize) -> &[usize] {
        self.in_word.clear();
        while let Some(offset) = self.ahead.pop_if(|offset| *offset < start + len) {
            self.in_word.push(offset - start);
        }
        &self.in_word
    }
}

impl ReedSolomonDecoder<Gf256> {
    /// Mends words that lie end to end in `words`. All have n symbols, but the last may be shortened. `erasures` are
    /// offsets in `words`.
    ///
    /// `each` gets every word's index and outcome, in order: just what [`decode`](Self::decode) gives for that word
    /// alone, so one that fails is untouched. Over GF(256), and unless Euclid or Mills is selected, 64 words go
    /// through the vector lanes together. The first such call allocates about 50 KiB, which the decoder keeps.
    /// Later ones allocate only to sort `erasures`.
    ///
    /// ```
    /// let code = keyeq::ReedSolomon::new(12, 8)?;
    /// let mut words = code.encode(b"a record")?.repeat(1000);
    /// words[12 * 500] ^= 1;
    /// words[12 * 700..][..4].fill(0);
    ///
    /// let (mut errors, mut lost) = (0, Vec::new());
    /// code.decoder().decode_words(&mut words, &[], |index, outcome| match outcome {
    ///     Ok(report) => errors += report.errors(),
    ///     Err(_) => lost.push(index),
    /// })?;
    /// assert_eq!((errors, lost), (1, vec![700]));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// If an erasure is outside `words`; nothing is then decoded. All other errors are one word's, and go to `each`.
    pub fn decode_words(
        &mut self,
        words: &mut [u8],
        erasures: &[usize],
        mut each: impl FnMut(usize, Result<&Report<u8>, DecodeError>),
    ) -> Result<(), InputError> {
        let (mut erasures, n) = (Erasures::new(erasures, words.len())?, self.code.word_len());
        for (number, words) in words.chunks_mut(Batch::LEN * n).enumerate() {
            let in_lanes = self.start_batch(words);
            for (lane, word) in words.chunks_mut(n).enumerate() {
                let index = number * Batch::LEN + lane;
                let erased = erasures.take(index * n, n);
                let is_in_lane = lane < in_lanes && erased.is_empty();
                each(
                    index,
                    if is_in_lane { self.finish_lane(lane, word) } else { self.decode(word, erased) },
                );
            }
        }
        Ok(())
    }

    /// Returns how many of the words are in lanes: the whole ones, or none.
    fn start_batch(&mut self, words: &[u8]) -> usize {
        let (grs, n) = (self.code.grs(), self.code.word_len());
        let whole = words.len() / n;
        if !Batch::pays(grs, self.settings, whole) {
            return 0;
        }
        let batch = self.batch.get_or_insert_with(|| {
            Box::new(match &self.code.0.dual_basis {
                Some(basis) => Batch::new(grs, Some(&|symbol| basis.conventional(&grs.field, symbol))),
                None => Batch::new(grs, None),
            })
        });
        batch.start(grs, &words[..whole * n], n);
        whole
    }

    #[inline]
    fn finish_lane(&mut self, lane: usize, word: &mut [u8]) -> Result<&Report<u8>, DecodeError> {
        let Some(batch) = self.batch.as_ref().filter(|batch| batch.is_damaged(lane)) else {
            self.report.start(self.code.parity_len(), 0, 0);
            return Ok(&self.report);
        };
        batch.finish(self.code.grs(), self.settings, lane, &mut self.space)?;
        // No position lies past the word, so all of it can stand as the message.
        Ok(self.correct(word, &mut []))
    }
}

impl AnyDecoder {
    /// Mends a run of blocks of the [byte layout](super::Layout), of which the last may be shortened. `erased_bytes`
    /// are offsets in `blocks`.
    ///
    /// `each` gets every block's index and outcome, in order: just what [`decode_block`](Self::decode_block) gives for
    /// that block alone. Codes over GF(256) go by [`ReedSolomonDecoder::decode_words`], which is several times faster.
    ///
    /// ```
    /// let (code, mut blocks) = ("rs:10,6".parse::<keyeq::AnyCode>()?, Vec::new());
    /// code.encode_blocks(b"two blocks", &mut blocks)?;
    /// blocks[10] = 0;
    /// let mut errors = Vec::new();
    /// code.decoder().decode_blocks(&mut blocks, &[], |_, outcome| errors.push(outcome.map(|report| report.errors())))?;
    /// assert_eq!(errors, [Ok(0), Ok(1)]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// If the code has no byte layout, or an erasure is outside `blocks`; nothing is then decoded. All other errors are
    /// one block's, and go to `each`.
    pub fn decode_blocks(
        &mut self,
        blocks: &mut [u8],
        erased_bytes: &[usize],
        mut each: impl FnMut(usize, Result<&Report<u32>, DecodeError>),
    ) -> Result<(), InputError> {
        let (block_len, mut erasures) =
            (self.code.layout()?.block_bytes(), Erasures::new(erased_bytes, blocks.len())?);
        let mut done = 0;
        if let (Typed::Bytes((decoder, _)), 256) = (&mut self.typed, self.code.alphabet_size()) {
            done = blocks.len() / block_len;
            let (whole, report) = (&mut blocks[..done * block_len], &mut self.report);
            decoder.decode_words(whole, erasures.take(0, whole.len()), |index, outcome| {
                let converted = outcome.map(|typed| report.convert_from(typed, u32::from));
                each(index, converted.map(|()| &*report));
            })?;
        }
        for (index, block) in blocks.chunks_mut(block_len).enumerate().skip(done) {
            each(index, self.decode_block(block, erasures.take(index * block_len, block_len)));
        }
        Ok(())
    }
}
