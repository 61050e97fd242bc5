//! From a message to its frame, symbol by symbol.

use alloc::{vec, vec::Vec};

use super::{Frame, Sent, Shape, Word};
use crate::InputError;

impl Frame {
    /// The frame for `message`. Spare bytes that hold no ecc are 0xFF.
    ///
    /// # Errors
    /// If the message does not fit the frame, or a symbol is outside the alphabet.
    pub fn encode(&self, message: &[u32]) -> Result<Vec<u32>, InputError> {
        if self.is_bare() {
            return self.code.encode(message);
        }
        let shape = self.shape_of_message(message.len())?;
        self.code.check_symbols(message)?;
        let mut symbols = self.in_sent_order(message);
        symbols.extend(&self.blank_parity()[..self.parity_len()]);
        self.fill_parity(&shape, &mut Sent::Symbols(&mut symbols))?;
        Ok(symbols)
    }

    /// Appends the frames for `data` to `out`. Only the last can be shortened, so a stream is encoded in pieces that
    /// are multiples of the [layout](Self::layout)'s message bytes.
    ///
    /// # Errors
    /// If `data` is not whole symbols of the alphabet, or not whole messages where a frame cannot be shortened. A
    /// position counts symbols from its start. `out` is then as it was.
    pub fn encode_blocks(&self, data: &[u8], out: &mut Vec<u8>) -> Result<(), InputError> {
        if self.is_bare() {
            return self.code.encode_blocks(data, out);
        }
        let layout = self.layout()?;
        let (len, expected) = (data.len() % layout.message_bytes, layout.message_bytes);
        if len > 0 && !self.can_be_shortened() {
            let what = if self.is_page() { "page" } else { "message" };
            return Err(InputError::FixedLength { what, len, expected, unit: "bytes" });
        }
        layout.check_whole_symbols(data.len())?;
        self.code.check_alphabet(data, layout)?;

        let mut blank = vec![0; layout.parity_bytes];
        self.code.pack(&self.blank_parity(), &mut blank);
        out.reserve(data.len() + data.len().div_ceil(layout.message_bytes) * blank.len());
        let rest = self.encode_in_bulk(data, &blank, out)?;
        for message in rest.chunks(layout.message_bytes) {
            let start = out.len();
            out.extend(self.in_sent_order(message));
            out.extend_from_slice(&blank);
            let shape = self.shape_of_block(out.len() - start)?;
            self.fill_parity(&shape, &mut Sent::packed(&self.code, &mut out[start..]))?;
        }
        Ok(())
    }

    /// The symbols of all the bytes that follow the message, as they are sent where no word has one.
    pub(crate) fn blank_parity(&self) -> Vec<u32> {
        let per_byte = self.symbols_in_byte();
        let pad = self.code.symbol_of(0);
        let mut symbols = vec![pad; self.parity_bytes() * per_byte / self.symbol_bytes()];
        if self.is_page() {
            symbols.fill(self.code.alphabet_size() - 1);
            symbols[self.first_ecc_byte() * per_byte..][..self.word_count() * self.ecc_bytes() * per_byte]
                .fill(pad);
        }
        if let Some(mask) = &self.mask {
            symbols.iter_mut().zip(&mask.symbols).for_each(|(symbol, mask)| *symbol ^= mask);
        }
        symbols
    }

    fn fill_parity(&self, shape: &Shape<'_>, sent: &mut Sent<'_>) -> Result<(), InputError> {
        let mut word = Word::default();
        for number in shape.words() {
            shape.load(number, sent, &[], &mut word);
            shape.store(number, &self.code.encode(&word.symbols[..shape.parity_start()])?, sent);
        }
        Ok(())
    }
}
