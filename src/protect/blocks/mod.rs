//! A file as blocks with a CRC-32 each, which tell what is damaged and what has moved.

mod pieces;
mod realign;
mod scan;

use std::ops::Range;
use std::vec::Vec;

use super::report::merge;
pub use pieces::{Piece, gather, scatter};
pub use realign::{Aligned, realign};
pub use scan::{Scan, scan, scan_whole};

/// How a file is cut. Its last block is padded with zeros.
#[derive(Clone, Copy, Debug)]
pub struct Blocks {
    pub file_len: u64,
    pub block_len: usize,
}

impl Blocks {
    pub fn count(&self) -> usize {
        self.file_len.div_ceil(self.block_len as u64) as usize
    }

    pub fn offset(&self, block: usize) -> u64 {
        block as u64 * self.block_len as u64
    }

    /// How many of the `len` bytes from `block` on are the file's, and not padding.
    pub fn unpadded(&self, block: usize, len: usize) -> usize {
        self.file_len.saturating_sub(self.offset(block)).min(len as u64) as usize
    }

    /// The bytes of the blocks that are wanted. Ranges that are close are joined.
    pub fn ranges_of(&self, is_wanted: impl Fn(usize) -> bool) -> Vec<Range<u64>> {
        let mut ranges =
            (0..self.count()).filter(|&block| is_wanted(block)).map(|block| self.range_of(block)).collect();
        merge(&mut ranges);
        ranges
    }

    pub fn range_of(&self, block: usize) -> Range<u64> {
        self.offset(block)..self.offset(block + 1).min(self.file_len)
    }
}
