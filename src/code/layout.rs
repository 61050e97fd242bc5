//! Words as bytes: blocks of message then parity, the last one shortened, with no header.

use alloc::vec::Vec;

use super::AnyCode;
use super::any::{Kind, pack_bits, unpack_bits};
use crate::InputError;

/// How a code's words lie in a byte stream.
///
/// A symbol of up to 8 bits takes a byte, and a wider one two, big-endian. A BCH block is ⌊k/8⌋
/// message bytes, then the ecc bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Layout {
    /// Message bytes in a full block.
    pub message_bytes: usize,
    /// Parity bytes in every block.
    pub parity_bytes: usize,
    /// A block's length is a multiple of this: 2 for wide symbols, else 1.
    pub symbol_bytes: usize,
}

impl Layout {
    /// Bytes in a full block.
    pub fn block_bytes(self) -> usize {
        self.message_bytes + self.parity_bytes
    }

    pub(crate) fn message_len_of(self, len: usize) -> Result<usize, InputError> {
        let (min, max) = (self.parity_bytes + self.symbol_bytes, self.block_bytes());
        if !(min..=max).contains(&len) {
            return Err(InputError::BlockLength { len, min, max });
        }
        self.check_whole_symbols(len).map(|()| len - self.parity_bytes)
    }

    pub(crate) fn check_whole_symbols(self, len: usize) -> Result<(), InputError> {
        if self.symbol_bytes == 2 && len % 2 == 1 { Err(InputError::HalfSymbol { len }) } else { Ok(()) }
    }
}

impl AnyCode {
    /// The byte layout.
    ///
    /// # Errors
    /// If symbols are wider than 16 bits, or a BCH message is shorter than a byte.
    #[inline]
    pub fn layout(&self) -> Result<Layout, InputError> {
        let symbol_len = if self.alphabet_size() > 256 { 2 } else { 1 };
        let (message_len, parity_len) = match &self.0 {
            Kind::Bits(code) => (code.message_bits() / 8, code.ecc_len()),
            _ => (symbol_len * self.message_len(), symbol_len * self.parity_len()),
        };
        if message_len == 0 || self.alphabet_size() > 1 << 16 {
            return Err(InputError::NoByteLayout);
        }
        Ok(Layout { message_bytes: message_len, parity_bytes: parity_len, symbol_bytes: symbol_len })
    }

    /// Appends the blocks for `data` to `out`. Only the last can be shortened, so a stream is
    /// encoded in pieces that are multiples of [`Layout::message_bytes`].
    ///
    /// ```
    /// let (code, mut blocks) = ("rs:10,6".parse::<keyeq::AnyCode>()?, Vec::new());
    /// code.encode_blocks(b"two blocks", &mut blocks)?;
    /// blocks[10] = 0;
    /// code.decoder().decode_block(&mut blocks[10..], &[])?;
    /// assert_eq!((blocks.len(), &blocks[10..14]), (18, &b"ocks"[..]));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// If `data` is not whole symbols of the alphabet; the position counts symbols from its start.
    /// `out` is then as it was.
    pub fn encode_blocks(&self, data: &[u8], out: &mut Vec<u8>) -> Result<(), InputError> {
        let layout = self.layout()?;
        layout.check_whole_symbols(data.len())?;
        self.check_alphabet(data, layout)?;
        out.reserve(data.len() + data.len().div_ceil(layout.message_bytes) * layout.parity_bytes);
        let rest = self.as_reed_solomon().map_or(data, |code| code.encode_batches(data, out));
        for message in rest.chunks(layout.message_bytes) {
            let start = out.len();
            out.extend_from_slice(message);
            out.resize(out.len() + layout.parity_bytes, 0);
            let block = &mut out[start..];
            match &self.0 {
                Kind::Bytes(code) => code.encode_split(message, &mut block[message.len()..])?,
                Kind::Bits(code) => code.encode_split(message, &mut block[message.len()..])?,
                _ => self.pack(&self.encode(&read_symbols(message, layout).collect::<Vec<_>>())?, block),
            }
        }
        Ok(())
    }

    /// Checks the symbols of `data`, but for half of one at its end.
    pub(crate) fn check_alphabet(&self, data: &[u8], layout: Layout) -> Result<(), InputError> {
        let size = self.alphabet_size();
        if self.is_bch() || size == 1 << (8 * layout.symbol_bytes) {
            return Ok(());
        }
        let whole = &data[..data.len() - data.len() % layout.symbol_bytes];
        match read_symbols(whole, layout).enumerate().find(|&(_, value)| value >= size) {
            Some((position, value)) => {
                Err(InputError::Symbol { position, value: value.into(), size: size.into() })
            }
            None => Ok(()),
        }
    }

    /// Sets `symbols` to those of a block, whether or not they are in the alphabet.
    pub(crate) fn unpack(&self, block: &[u8], symbols: &mut Vec<u32>) -> Result<(), InputError> {
        let layout = self.layout()?;
        let message_len = layout.message_len_of(block.len())?;
        symbols.clear();
        match &self.0 {
            Kind::Bits(code) => {
                symbols.extend(unpack_bits(code, block, 8 * message_len + code.parity_bits()))
            }
            _ => symbols.extend(read_symbols(block, layout)),
        }
        Ok(())
    }

    /// The inverse of `unpack`.
    pub(crate) fn pack(&self, symbols: &[u32], block: &mut [u8]) {
        if let Kind::Bits(code) = &self.0 {
            pack_bits(code, symbols, block);
        } else if self.alphabet_size() > 256 {
            block
                .as_chunks_mut()
                .0
                .iter_mut()
                .zip(symbols)
                .for_each(|(to, &from)| *to = (from as u16).to_be_bytes());
        } else {
            block.iter_mut().zip(symbols).for_each(|(to, &from)| *to = from as u8);
        }
    }
}

fn read_symbols(bytes: &[u8], layout: Layout) -> impl Iterator<Item = u32> {
    bytes
        .chunks(layout.symbol_bytes)
        .map(|bytes| bytes.iter().fold(0, |value, &byte| value << 8 | u32::from(byte)))
}
