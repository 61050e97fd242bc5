//! Where things lie in a sidecar. See docs/sidecar-format.md.
//!
//! The *body* is the parity with the checksum table set in at its thirds. The sidecar is the body
//! with the header set in at 0, at each power of two from 512, and at the end.

use std::io;
use std::ops::Range;
use std::vec::Vec;

use super::header::{HEADER_LEN, Shape};
use super::{ReadAt, WriteAt};

const HEADER: u64 = HEADER_LEN as u64;

/// Part of a buffer, and the offset in storage that it stands for.
pub type Piece = (Range<usize>, u64);

/// Fills each piece of `buffer`, and returns the holes.
pub fn gather(
    source: &dyn ReadAt,
    buffer: &mut [u8],
    pieces: impl IntoIterator<Item = Piece>,
) -> io::Result<Vec<Range<usize>>> {
    let mut holes = Vec::new();
    for (range, offset) in pieces {
        let found = source.try_salvage_at(&mut buffer[range.clone()], offset)?;
        holes.extend(found.into_iter().map(|hole| range.start + hole.start..range.start + hole.end));
    }
    Ok(holes)
}

pub fn scatter(sink: &dyn WriteAt, bytes: &[u8], pieces: Vec<Piece>) -> io::Result<()> {
    pieces.into_iter().try_for_each(|(range, offset)| sink.write_at(&bytes[range], offset))
}

/// Where a header can stand, other than at the end.
pub fn header_slots() -> impl Iterator<Item = u64> {
    [0].into_iter().chain((9..63).map(|power| 1 << power))
}

/// The body between one header and the next, and where it starts in the sidecar.
fn segments() -> impl Iterator<Item = (Range<u64>, u64)> {
    let bounds = header_slots().zip(header_slots().skip(1));
    (1..).zip(bounds).map(|(headers, (slot, next))| {
        (slot + HEADER - headers * HEADER..next - headers * HEADER, slot + HEADER)
    })
}

/// The pieces of `range` of a buffer, which holds the body from `from` on.
fn place(range: Range<usize>, from: u64) -> impl Iterator<Item = Piece> {
    let to = from + range.len() as u64;
    segments().take_while(move |(body, _)| body.start < to).filter(move |(body, _)| body.end > from).map(
        move |(body, offset)| {
            let (start, end) = (body.start.max(from), body.end.min(to));
            (
                range.start + (start - from) as usize..range.start + (end - from) as usize,
                offset + start - body.start,
            )
        },
    )
}

impl Shape {
    pub fn table_len(&self) -> usize {
        4 * self.blocks()
    }

    /// The bytes of parity before each copy of the table, and in all.
    fn thirds(&self) -> [u64; 3] {
        [1, 2, 3].map(|third| self.offset(third * self.parity * self.rows() / 3))
    }

    fn body_len(&self) -> u64 {
        self.thirds()[2] + 2 * self.table_len() as u64
    }

    pub fn header_offsets(&self) -> Vec<u64> {
        let len = self.body_len();
        let mut offsets: Vec<u64> =
            segments().take_while(|(body, _)| body.start < len).map(|(_, offset)| offset - HEADER).collect();
        offsets.push(len + offsets.len() as u64 * HEADER);
        offsets
    }

    pub fn sidecar_len(&self) -> u64 {
        self.body_len() + self.header_offsets().len() as u64 * HEADER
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
