//! A frame's symbols, whether they are held one to a number or packed in bytes.

use core::ops::Range;

use crate::AnyCode;
use crate::code::Bch;

pub(crate) enum Sent<'a> {
    Symbols(&'a mut [u32]),
    Bytes(&'a mut [u8]),
    /// Big-endian.
    Pairs(&'a mut [[u8; 2]]),
    Bits(&'a mut [u8], &'a Bch),
}

impl<'a> Sent<'a> {
    /// A block of the byte layout.
    pub fn packed(code: &'a AnyCode, block: &'a mut [u8]) -> Self {
        match code.as_bch() {
            Some(code) => Self::Bits(block, code),
            None if code.alphabet_size() > 256 => Self::Pairs(block.as_chunks_mut().0),
            None => Self::Bytes(block),
        }
    }

    pub fn len(&self) -> usize {
        match self {
            Self::Symbols(symbols) => symbols.len(),
            Self::Bytes(bytes) => bytes.len(),
            Self::Pairs(pairs) => pairs.len(),
            Self::Bits(bytes, _) => 8 * bytes.len(),
        }
    }

    /// What was packed may be outside the alphabet.
    #[inline]
    pub fn get(&self, position: usize) -> u32 {
        match self {
            Self::Symbols(symbols) => symbols[position],
            Self::Bytes(bytes) => bytes[position].into(),
            Self::Pairs(pairs) => u16::from_be_bytes(pairs[position]).into(),
            Self::Bits(bytes, code) => u32::from(bytes[position / 8] & code.bit_mask(position) != 0),
        }
    }

    #[inline]
    pub fn set(&mut self, position: usize, symbol: u32) {
        match self {
            Self::Symbols(symbols) => symbols[position] = symbol,
            Self::Bytes(bytes) => bytes[position] = symbol as u8,
            Self::Pairs(pairs) => pairs[position] = (symbol as u16).to_be_bytes(),
            Self::Bits(bytes, code) => {
                let mask = code.bit_mask(position);
                bytes[position / 8] = bytes[position / 8] & !mask | (mask * symbol as u8);
            }
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = u32> {
        (0..self.len()).map(|position| self.get(position))
    }

    /// The bytes that hold `positions`, if symbols are packed and no wider than a byte.
    #[inline]
    pub fn bytes(&self, positions: Range<usize>) -> Option<&[u8]> {
        match self {
            Self::Bytes(bytes) => Some(&bytes[positions]),
            Self::Bits(bytes, _) => Some(&bytes[positions.start / 8..positions.end.div_ceil(8)]),
            _ => None,
        }
    }
}
