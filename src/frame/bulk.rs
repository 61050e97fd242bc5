//! Runs of frames at the speed of bare blocks.
//!
//! Where every word is whole bytes and all of it is sent, the words of many frames are gathered into bare blocks, and
//! go through the codec in one call. Any other frame goes by its symbols, with the same answer.

use alloc::vec::Vec;

use super::decoder::{Mender, as_sent, ascending};
use super::{Arrangement, Frame, FrameDecoder, FrameError, FrameReport, Sent, Shape};
use crate::code::{Correction, Layout, Report};
use crate::kernel::lanes::deinterleave;
use crate::kernel::{Backend, CHUNK};
use crate::{DecodeError, InputError};

/// About this many bytes are gathered at a time, so that they stay in the cache.
const GATHERED_LEN: usize = 1 << 15;

/// How full frames become bare blocks.
struct Gathering<'a> {
    frame: &'a Frame,
    outer: Layout,
    inner: Layout,
    word_count: usize,
    /// The frames to gather at a time.
    run_len: usize,
}

impl<'a> Gathering<'a> {
    fn of(frame: &'a Frame) -> Option<Self> {
        let word_count = frame.word_count();
        let has_whole_bytes = match frame.arrangement {
            Arrangement::Interleaved { depth } => depth == 1 || !frame.code.is_bch(),
            Arrangement::Page(_) => true,
            Arrangement::Qr(_) => false,
        };
        if !has_whole_bytes || frame.puncture + frame.gap > 0 {
            return None;
        }
        let (outer, inner) = (frame.layout().ok()?, frame.code.layout().ok()?);
        // The fewest frames whose words are whole batches, if those are not too many.
        let batch = CHUNK >> word_count.trailing_zeros().min(CHUNK.ilog2());
        let fitting = (GATHERED_LEN / outer.block_bytes()).max(1);
        let run_len = if batch <= 8 * fitting { batch.max(fitting / batch * batch) } else { fitting };
        Some(Self { frame, outer, inner, word_count, run_len })
    }

    /// Sets `gathered` to the words of the first `count` of `frames`, or to their messages if `frames` are messages.
    fn gather(&self, frames: &[u8], count: usize, has_parity: bool, gathered: &mut Vec<u8>) {
        let (frame, inner) = (self.frame, self.inner);
        let len_of = |layout: Layout| if has_parity { layout.block_bytes() } else { layout.message_bytes };
        let (frame_len, word_len) = (len_of(self.outer), len_of(inner));
        let (words_len, total) = (self.word_count * word_len, count * self.word_count * word_len);
        // The vector loops may write past the end.
        gathered.resize(total + CHUNK, 0);
        let backend = frame.code.as_reed_solomon().map_or(Backend::scalar(), |code| code.field().backend());
        for index in 0..count {
            let (sent, words) = (&frames[index * frame_len..], &mut gathered[index * words_len..]);
            if frame.is_page() || self.word_count == 1 {
                for (word, block) in words[..words_len].chunks_exact_mut(word_len).enumerate() {
                    let (message, ecc) = block.split_at_mut(inner.message_bytes);
                    message.copy_from_slice(&sent[word * message.len()..][..message.len()]);
                    if has_parity {
                        ecc.copy_from_slice(
                            &sent[self.outer.message_bytes + self.parity_offset(word, 0)..][..ecc.len()],
                        );
                    }
                }
            } else if inner.symbol_bytes == 1 {
                deinterleave::bytes(backend, sent, self.word_count, word_len, words);
            } else {
                deinterleave::plainly::<[u8; 2]>(
                    sent.as_chunks().0,
                    self.word_count,
                    word_len / 2,
                    words.as_chunks_mut().0,
                );
            }
        }
        gathered.truncate(total);
        if let Some(mask) = frame.mask.as_ref().filter(|_| has_parity) {
            for (block, word) in gathered.chunks_exact_mut(word_len).zip((0..self.word_count).cycle()) {
                let parity = block[inner.message_bytes..].iter_mut().enumerate();
                parity.for_each(|(index, byte)| *byte ^= mask.bytes[self.parity_offset(word, index)]);
            }
        }
        self.swap_nibbles(gathered);
    }

    /// Puts the parity of one frame's `words` among the bytes that follow its message, which are blank.
    #[inline]
    fn scatter_parity(&self, words: &mut [u8], sent: &mut [u8]) {
        let (frame, inner) = (self.frame, self.inner);
        let is_dense =
            !frame.is_page() && inner.symbol_bytes == 1 && frame.mask.is_none() && !frame.swaps_nibbles;
        if is_dense {
            return deinterleave::undo(
                &words[inner.message_bytes..],
                self.word_count,
                inner.block_bytes(),
                sent,
            );
        }
        for (word, block) in words.chunks_exact_mut(inner.block_bytes()).enumerate() {
            let parity = &mut block[inner.message_bytes..];
            self.swap_nibbles(parity);
            for (index, byte) in parity.iter().enumerate() {
                let offset = self.parity_offset(word, index);
                sent[offset] = byte ^ frame.mask.as_ref().map_or(0, |mask| mask.bytes[offset]);
            }
        }
    }

    fn swap_nibbles(&self, bytes: &mut [u8]) {
        if self.frame.swaps_nibbles {
            bytes.iter_mut().for_each(|byte| *byte = byte.rotate_left(4));
        }
    }

    /// Where byte `index` of a word's parity lies, counted from the end of the frame's message.
    #[inline]
    fn parity_offset(&self, word: usize, index: usize) -> usize {
        match (self.frame.arrangement, self.inner.symbol_bytes) {
            (Arrangement::Page(page), _) => page.ecc_at + word * self.inner.parity_bytes + index,
            (_, 1) => index * self.word_count + word,
            _ => 2 * (index / 2 * self.word_count + word) + index % 2,
        }
    }
}

impl Frame {
    /// Appends as many full frames as can be encoded together, and returns the rest of `data`, which has been checked.
    pub(super) fn encode_in_bulk<'a>(
        &self,
        data: &'a [u8],
        blank: &[u8],
        out: &mut Vec<u8>,
    ) -> Result<&'a [u8], InputError> {
        let Some(gathering) = Gathering::of(self) else { return Ok(data) };
        let Gathering { outer, inner, word_count, run_len, .. } = gathering;
        let (mut messages, mut blocks, mut rest) = (Vec::new(), Vec::new(), data);
        while rest.len() >= outer.message_bytes {
            let count = run_len.min(rest.len() / outer.message_bytes);
            gathering.gather(rest, count, false, &mut messages);
            blocks.clear();
            self.code.encode_blocks(&messages, &mut blocks)?;
            for words in blocks.chunks_exact_mut(word_count * inner.block_bytes()) {
                out.extend_from_slice(&rest[..outer.message_bytes]);
                rest = &rest[outer.message_bytes..];
                let start = out.len();
                out.extend_from_slice(blank);
                gathering.scatter_parity(words, &mut out[start..]);
            }
        }
        Ok(rest)
    }
}

impl FrameDecoder {
    /// Mends a run of frames of the [byte layout](Frame::layout), of which the last may be shortened. `erased_bytes` are
    /// offsets in `blocks`, and a symbol whose bytes are outside the alphabet counts as erased too.
    ///
    /// `each` gets every frame's index and outcome, in order: just what [`decode`](Self::decode) gives for its symbols.
    ///
    /// # Errors
    /// If there is no byte layout, or an erasure is outside `blocks`; nothing is then decoded. All other errors are one
    /// frame's, and go to `each`.
    pub fn decode_blocks(
        &mut self,
        blocks: &mut [u8],
        erased_bytes: &[usize],
        mut each: impl FnMut(usize, Result<&FrameReport, FrameError>),
    ) -> Result<(), InputError> {
        self.decode_each(blocks, erased_bytes, &mut each)
    }

    fn decode_each(
        &mut self,
        blocks: &mut [u8],
        erased_bytes: &[usize],
        each: &mut Each<'_>,
    ) -> Result<(), InputError> {
        if self.frame.is_bare() {
            return self.mender.decode_bare(blocks, erased_bytes, each);
        }
        let (frame, erased) = (self.frame.clone(), ascending(erased_bytes, blocks.len())?);
        let (block_len, gathering) = (frame.layout()?.block_bytes(), Gathering::of(&frame));
        let (mut index, mut erased) = (0, &erased[..]);
        while index * block_len < blocks.len() {
            let start = index * block_len;
            let plain_count = (erased.first().copied().unwrap_or(blocks.len()) - start) / block_len;
            if let Some(gathering) = gathering.as_ref().filter(|_| plain_count > 0) {
                let count = plain_count.min(gathering.run_len);
                gathering.gather(&blocks[start..], count, true, &mut self.gathered);
                let frames = &mut blocks[start..][..count * block_len];
                self.mender.decode_gathered(gathering, &mut self.gathered, frames, index, each)?;
                index += count;
            } else {
                let end = blocks.len().min(start + block_len);
                let own;
                (own, erased) = erased.split_at(erased.partition_point(|&offset| offset < end));
                let own = Vec::from_iter(own.iter().map(|offset| offset - start));
                each(index, self.decode_block(&mut blocks[start..end], &own));
                index += 1;
            }
        }
        Ok(())
    }
}

type Each<'a> = dyn FnMut(usize, Result<&FrameReport, FrameError>) + 'a;

impl Mender {
    fn decode_bare(
        &mut self,
        blocks: &mut [u8],
        erased_bytes: &[usize],
        each: &mut Each<'_>,
    ) -> Result<(), InputError> {
        let report = &mut self.account.report;
        self.decoder.decode_blocks(blocks, erased_bytes, |index, outcome| {
            report.start(usize::MAX);
            match outcome {
                Ok(own) => {
                    report.corrections.extend_from_slice(own.corrections());
                    report.count_word(own.errors(), own.erasures(), own.margin());
                }
                Err(DecodeError::Uncorrectable(cause)) => report.lose_word(0, cause),
                Err(DecodeError::Input(error)) => return each(index, Err(error.into())),
            }
            each(index, report.outcome());
        })
    }

    /// `first` is the index of the first of `frames`.
    fn decode_gathered(
        &mut self,
        gathering: &Gathering<'_>,
        words: &mut [u8],
        frames: &mut [u8],
        first: usize,
        each: &mut Each<'_>,
    ) -> Result<(), InputError> {
        let (frame, block_len) = (gathering.frame, gathering.outer.block_bytes());
        let (shape, account) = (frame.shape_of_block(block_len)?, &mut self.account);
        let mut erased_steps = Vec::new();
        if frame.is_page() {
            let mut steps = words.chunks_exact_mut(gathering.inner.block_bytes());
            for page in frames.chunks_exact_mut(block_len) {
                let sent = Sent::packed(&frame.code, page);
                for (number, block) in shape.words().zip(&mut steps) {
                    let step = shape.erased_step(number, &sent, &[]);
                    // Failing takes the decoder long, so it gets the codeword of the field's zeros.
                    if step.as_ref().is_some_and(|step| step.is_spotless()) {
                        block.fill(0xff * frame.code.symbol_of(0) as u8);
                    }
                    erased_steps.push(step);
                }
            }
        }

        let (mut erased_steps, mut index, mut number) = (erased_steps.into_iter(), 0, 0);
        let syndrome_count = frame.syndrome_count();
        account.report.start(syndrome_count);
        self.decoder.decode_blocks(words, &[], |_, outcome| {
            let is_written = matches!(outcome, Ok(own) if own.errors() == 0);
            match (erased_steps.next().flatten().filter(|step| step.is_spotless() || !is_written), outcome) {
                (Some(step), _) => account.report.add_erased_step(&shape, number, step, account.max_errors),
                (None, Ok(own)) => account.report.add_block(&shape, number, own),
                (None, Err(DecodeError::Uncorrectable(cause))) => {
                    account.report.lose_word(number, as_sent(&shape, number, cause))
                }
                (None, Err(DecodeError::Input(_))) => unreachable!("a gathered word is a full block"),
            }
            number += 1;
            if number == gathering.word_count {
                let mut sent = Sent::packed(&frame.code, &mut frames[index * block_len..][..block_len]);
                each(first + index, account.settle(&shape, &mut sent, &[]));
                account.report.start(syndrome_count);
                (index, number) = (index + 1, 0);
            }
        })
    }
}

impl FrameReport {
    /// Adds word `number`, from the report on it as a bare block.
    #[inline]
    fn add_block(&mut self, shape: &Shape<'_>, number: usize, own: &Report<u32>) {
        self.count_word(own.errors(), own.erasures(), own.margin());
        let frame = shape.frame;
        if let (Arrangement::Interleaved { depth }, None, false) =
            (frame.arrangement, &frame.mask, frame.swaps_nibbles)
        {
            let place =
                |own: &Correction<u32>| Correction { position: own.position * depth + number, ..*own };
            return self.corrections.extend(own.corrections().iter().map(place));
        }
        for &Correction { position: index, old, new, erased } in own.corrections() {
            if let Some(position) = shape.position(number, index) {
                let (old, new) = (shape.as_sent(position, old), shape.as_sent(position, new));
                self.corrections.push(Correction { position, old, new, erased });
            }
        }
    }
}
