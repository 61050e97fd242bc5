//! Where each symbol of each word lies in one frame.
//!
//! For the decoder, all the words of a frame have one length:
//!
//! | lead | message | gap | parity | punctured |
//! |---|---|---|---|---|
//! | not sent, and zero | | not sent, and zero | | not sent, and erased |
//!
//! The lead is one symbol at most, in a word whose message is shorter than another's.

use alloc::vec::Vec;
use core::ops::Range;

use super::{Arrangement, Frame, Sent};
use crate::InputError;

/// A frame with a message of some length.
#[derive(Clone, Copy)]
pub(crate) struct Shape<'a> {
    pub frame: &'a Frame,
    pub message_len: usize,
    word_count: usize,
    /// The most message symbols that any word sends.
    longest: usize,
    /// The words before this one send a message of one length, and the rest of another.
    length_change: usize,
    /// The index in a word of its first parity symbol, and of its first punctured one.
    parity_start: usize,
    puncture_start: usize,
    /// Where a page's first ecc starts in its spare, and the symbols that each takes.
    first_ecc: usize,
    ecc_len: usize,
    /// XORed into each position. Swapping nibbles moves a symbol that is a bit, and changes any other.
    position_flip: usize,
}

/// One word of a frame, as its code sees it.
#[derive(Clone, Debug, Default)]
pub(crate) struct Word {
    pub symbols: Vec<u32>,
    /// Ascending, with the punctured symbols last.
    pub erasures: Vec<usize>,
}

impl Frame {
    pub(crate) fn shape_of_message(&self, len: usize) -> Result<Shape<'_>, InputError> {
        let max = self.message_len();
        if !self.can_be_shortened() && len != max {
            return Err(InputError::FixedLength { what: "message", len, expected: max, unit: "symbols" });
        }
        if !(1..=max).contains(&len) {
            return Err(InputError::MessageLength { len, max });
        }
        if self.is_bits_of_bytes() && !len.is_multiple_of(8) {
            return Err(InputError::PartialByte { bits: len });
        }
        Ok(Shape::new(self, len))
    }

    /// Of a frame of `len` symbols.
    pub(crate) fn shape_of_frame(&self, len: usize) -> Result<Shape<'_>, InputError> {
        let (min, max) = (self.parity_len() + 1, self.frame_len());
        if !self.can_be_shortened() && len != max {
            return Err(InputError::FixedLength { what: "frame", len, expected: max, unit: "symbols" });
        }
        if !(min..=max).contains(&len) {
            return Err(InputError::WordLength { len, min, max });
        }
        self.shape_of_message(len - self.parity_len())
    }

    /// Of a block of `len` bytes.
    pub(crate) fn shape_of_block(&self, len: usize) -> Result<Shape<'_>, InputError> {
        let (layout, what) = (self.layout()?, if self.is_page() { "page with its spare" } else { "frame" });
        if !self.can_be_shortened() && len != layout.block_bytes() {
            return Err(InputError::FixedLength { what, len, expected: layout.block_bytes(), unit: "bytes" });
        }
        Ok(Shape::new(self, layout.message_len_of(len)? * self.symbols_in_byte() / layout.symbol_bytes))
    }
}

impl<'a> Shape<'a> {
    fn new(frame: &'a Frame, message_len: usize) -> Self {
        let word_count = frame.word_count();
        let longest = message_len.div_ceil(word_count);
        let length_change = match frame.arrangement {
            Arrangement::Qr(blocks) => blocks.short_count,
            _ => (message_len - 1) % word_count + 1,
        };
        let parity_start = longest + frame.gap;
        Self {
            frame,
            message_len,
            word_count,
            longest,
            length_change,
            parity_start,
            puncture_start: parity_start + frame.sent_parity_len(),
            first_ecc: frame.first_ecc_byte() * frame.symbols_in_byte(),
            ecc_len: frame.ecc_bytes() * frame.symbols_in_byte(),
            position_flip: if frame.swaps_nibbles && frame.code.is_bch() { 4 } else { 0 },
        }
    }

    pub fn words(&self) -> Range<usize> {
        0..self.word_count
    }

    /// Of each word, with all that is not sent.
    pub fn word_len(&self) -> usize {
        self.puncture_start + self.frame.puncture
    }

    pub fn parity_start(&self) -> usize {
        self.parity_start
    }

    /// 1 for a word with the shorter message. In a QR symbol those come first, and in an interleaved frame last.
    #[inline]
    fn lead(&self, word: usize) -> usize {
        let are_short_first = matches!(self.frame.arrangement, Arrangement::Qr(_));
        usize::from((word < self.length_change) == are_short_first)
    }

    /// Where symbol `index` of `word` lies; `None` if it is not sent.
    #[inline(always)]
    pub fn position(&self, word: usize, index: usize) -> Option<usize> {
        let (lead, count) = (self.lead(word), self.word_count);
        let position = if (lead..self.longest).contains(&index) {
            match self.frame.arrangement {
                // The last column has only the long blocks.
                Arrangement::Qr(blocks) if lead == 0 && index + 1 == self.longest => {
                    index * count + word - blocks.short_count
                }
                Arrangement::Page(_) => word * self.longest + index,
                _ => (index - lead) * count + word,
            }
        } else if (self.parity_start..self.puncture_start).contains(&index) {
            let index = index - self.parity_start;
            match self.frame.arrangement {
                Arrangement::Interleaved { .. } => (self.longest - lead + index) * count + word,
                Arrangement::Qr(_) => self.message_len + index * count + word,
                Arrangement::Page(_) => self.ecc_of_step(word).start + index,
            }
        } else {
            return None;
        };
        Some(position ^ self.position_flip)
    }

    /// The positions in the ecc bytes of a page's step, or of the only word.
    #[inline]
    pub fn ecc_of_step(&self, word: usize) -> Range<usize> {
        let start = self.message_len + self.first_ecc + word * self.ecc_len;
        start..start + self.ecc_len
    }

    /// Those of all that `word` sends.
    pub fn positions(&self, word: usize) -> impl Iterator<Item = usize> {
        (0..self.puncture_start).filter_map(move |index| self.position(word, index))
    }

    #[inline]
    fn mask(&self, position: usize) -> u32 {
        match &self.frame.mask {
            Some(mask) if position >= self.message_len => mask.symbols[position - self.message_len],
            _ => 0,
        }
    }

    #[inline]
    fn swap_nibbles(&self, symbol: u32) -> u32 {
        if self.frame.swaps_nibbles && self.position_flip == 0 {
            (symbol & 0x0f0f) << 4 | (symbol & 0xf0f0) >> 4
        } else {
            symbol
        }
    }

    /// What is sent at `position` for the code's `symbol`.
    #[inline]
    pub fn as_sent(&self, position: usize, symbol: u32) -> u32 {
        self.swap_nibbles(symbol) ^ self.mask(position)
    }

    /// What the code must have at `index`, where nothing is sent before the parity.
    fn unsent_symbol(&self, index: usize) -> u32 {
        // A word is shortened by zeros of the field, which a BCH code's mask turns into ones.
        if index < self.longest { self.frame.code.symbol_of(0) } else { 0 }
    }

    /// Takes `word` out of the frame. `marked` are erased positions, ascending. A symbol outside the alphabet is erased too.
    pub fn load(&self, word: usize, sent: &Sent<'_>, marked: &[usize], into: &mut Word) {
        let Word { symbols, erasures } = into;
        let size = self.frame.code.alphabet_size();
        symbols.clear();
        erasures.clear();
        symbols.extend((0..self.puncture_start).map(|index| {
            let Some(position) = self.position(word, index) else { return self.unsent_symbol(index) };
            let symbol = self.swap_nibbles(sent.get(position) ^ self.mask(position));
            if symbol >= size || marked.binary_search(&position).is_ok() {
                erasures.push(index);
            }
            if symbol < size { symbol } else { 0 }
        }));
        symbols.resize(self.word_len(), 0);
        erasures.extend(self.puncture_start..self.word_len());
    }

    /// Puts a word's `symbols` in their places.
    pub fn store(&self, word: usize, symbols: &[u32], sent: &mut Sent<'_>) {
        for (index, &symbol) in symbols.iter().enumerate() {
            if let Some(position) = self.position(word, index) {
                sent.set(position, self.as_sent(position, symbol));
            }
        }
    }

    /// Whether this codeword has the zeros that `word` does not send. No other can be in the frame.
    pub fn can_send(&self, word: usize, symbols: &[u32]) -> bool {
        let mut unsent = (0..self.lead(word)).chain(self.longest..self.parity_start);
        unsent.all(|index| symbols[index] == self.unsent_symbol(index))
    }
}
