//! A frame taken apart into its message and the rest, and put together again.
//!
//! The message is the start of the frame. Only QR's is in another order there: it is read block by block, and sent
//! column by column.

use alloc::vec::Vec;

use super::{Arrangement, Frame, Sent};
use crate::InputError;

impl Frame {
    /// The message of the frame `symbols`, mended or not.
    ///
    /// # Errors
    /// If no frame has that length.
    pub fn message_of(&self, symbols: &[u32]) -> Result<Vec<u32>, InputError> {
        let has_last_bit = self.last_bit.is_some() && symbols.len() == self.frame_len() + 1;
        let shape = self.shape_of_frame(symbols.len() - usize::from(has_last_bit))?;
        Ok(self.in_reading_order(&symbols[..shape.message_len]))
    }

    /// The symbols of one block of the byte layout, whether or not they are in the alphabet.
    ///
    /// # Errors
    /// If no frame has that length.
    pub fn symbols_of(&self, block: &[u8]) -> Result<Vec<u32>, InputError> {
        let len = self.shape_of_block(block.len())?.message_len + self.parity_len();
        Ok(Sent::packed(&self.code, &mut block.to_vec()).iter().take(len).collect())
    }

    /// The frame whose `message` and `parity` were kept apart. `parity` is all that follows the message.
    ///
    /// # Errors
    /// If either has a length that does not fit.
    pub fn join(&self, message: &[u32], parity: &[u32]) -> Result<Vec<u32>, InputError> {
        self.shape_of_message(message.len())?;
        if parity.len() != self.parity_len() {
            return Err(InputError::ParityLength { len: parity.len(), expected: self.parity_len() });
        }
        Ok([&self.in_sent_order(message), parity].concat())
    }

    /// Moves the messages of `blocks` to its start, end to end, and returns their length. What follows is then junk.
    ///
    /// # Errors
    /// If the last block has a length that no frame has; nothing is then moved.
    pub fn keep_messages(&self, blocks: &mut [u8]) -> Result<usize, InputError> {
        let (layout, mut kept) = (self.layout()?, 0);
        if !blocks.len().is_multiple_of(layout.block_bytes()) {
            self.shape_of_block(blocks.len() % layout.block_bytes())?;
        }
        for start in (0..blocks.len()).step_by(layout.block_bytes()) {
            let end = blocks.len().min(start + layout.block_bytes()) - layout.parity_bytes;
            if self.reading_order().is_some() {
                let message = self.in_reading_order(&blocks[start..end]);
                blocks[start..end].copy_from_slice(&message);
            }
            blocks.copy_within(start..end, kept);
            kept += end - start;
        }
        Ok(kept)
    }

    /// [`join`](Self::join) for bytes: appends one block to `out`.
    ///
    /// # Errors
    /// If either length does not fit; `out` is then as it was.
    pub fn join_block(&self, message: &[u8], parity: &[u8], out: &mut Vec<u8>) -> Result<(), InputError> {
        if parity.len() != self.parity_bytes() {
            return Err(InputError::EccLength { len: parity.len(), expected: self.parity_bytes() });
        }
        self.shape_of_block(message.len() + parity.len())?;
        match self.reading_order() {
            Some(_) => out.extend(self.in_sent_order(message)),
            None => out.extend_from_slice(message),
        }
        out.extend_from_slice(parity);
        Ok(())
    }

    /// The position as sent of each symbol of the message in turn; `None` if they are the same.
    pub fn reading_order(&self) -> Option<impl Iterator<Item = usize>> {
        let Arrangement::Qr(_) = self.arrangement else { return None };
        let shape = self.shape_of_message(self.message_len()).ok()?;
        let of_word =
            move |word| (0..shape.parity_start()).filter_map(move |index| shape.position(word, index));
        Some(shape.words().flat_map(of_word))
    }

    fn in_reading_order<T: Copy>(&self, sent: &[T]) -> Vec<T> {
        match self.reading_order() {
            Some(positions) => positions.map(|position| sent[position]).collect(),
            None => sent.to_vec(),
        }
    }

    pub(super) fn in_sent_order<T: Copy>(&self, message: &[T]) -> Vec<T> {
        let mut sent = message.to_vec();
        for (position, &symbol) in self.reading_order().into_iter().flatten().zip(message) {
            sent[position] = symbol;
        }
        sent
    }
}
