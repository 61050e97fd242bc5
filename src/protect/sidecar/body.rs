//! Where things lie in a sidecar. See docs/sidecar-format.md.
//!
//! Its body is the parity, with the checksum table set in at its thirds.

use std::vec::Vec;

use super::header::Shape;
use crate::protect::blocks::Piece;
use crate::protect::framing::{framed_len, place};

impl Shape {
    pub fn table_len(&self) -> usize {
        4 * self.blocks()
    }

    /// The bytes of parity before each copy of the table, and in all.
    fn thirds(&self) -> [u64; 3] {
        [1, 2, 3].map(|third| self.offset(third * self.parity * self.rows() / 3))
    }

    pub fn body_len(&self) -> u64 {
        self.thirds()[2] + 2 * self.table_len() as u64
    }

    pub fn sidecar_len(&self) -> u64 {
        framed_len(self.body_len())
    }

    /// `len` bytes of copy 0 or 1 of the table, from byte `from` on.
    pub fn table_pieces(&self, copy: usize, from: usize, len: usize) -> Vec<Piece> {
        place(0..len, self.thirds()[copy] + (copy * self.table_len() + from) as u64).collect()
    }

    /// `len` bytes of parity, from the start of `block` on.
    pub fn parity_pieces(&self, block: usize, len: usize) -> Vec<Piece> {
        let (from, mut part_start, mut pieces) = (self.offset(block - self.data_blocks()), 0, Vec::new());
        for (tables_before, part_end) in (0..).zip(self.thirds()) {
            let (start, end) = (from.max(part_start), part_end.min(from + len as u64));
            if start < end {
                pieces.extend(place(
                    (start - from) as usize..(end - from) as usize,
                    start + tables_before * self.table_len() as u64,
                ));
            }
            part_start = part_end;
        }
        pieces
    }
}
