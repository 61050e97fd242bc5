//! Reading a sidecar, which may itself be damaged.

use std::ops::Range;
use std::{io, vec, vec::Vec};

use rayon::prelude::*;

use super::header::{Header, Shape};
use super::{ProtectError, ReadAt};
use crate::protect::blocks::gather;

/// Blocks read at once.
const PIECE_BLOCKS: usize = 128;

pub struct Sidecar<'a> {
    storage: &'a dyn ReadAt,
    pub header: Header,
    /// Each block's checksum, by both copies of the table.
    pub tables: [Vec<u32>; 2],
    /// Whether its length, headers and tables agree, and all of them could be read.
    is_consistent: bool,
}

/// One copy of the table, and whether all of it could be read.
fn read_table(storage: &dyn ReadAt, shape: &Shape, copy: usize) -> io::Result<(Vec<u32>, bool)> {
    let (mut table, mut is_whole) = (Vec::with_capacity(shape.blocks()), true);
    let mut bytes = vec![0; shape.table_len().min(1 << 20)];
    while table.len() < shape.blocks() {
        let len = bytes.len().min(shape.table_len() - 4 * table.len());
        is_whole &= gather(storage, &mut bytes, shape.table_pieces(copy, 4 * table.len(), len))?.is_empty();
        table.extend(bytes[..len].as_chunks().0.iter().map(|&sum| u32::from_le_bytes(sum)));
    }
    Ok((table, is_whole))
}

impl<'a> Sidecar<'a> {
    /// `file_size` is what the file has now. Memory is taken in proportion to the real sizes only.
    pub fn open(storage: &'a dyn ReadAt, file_size: u64) -> Result<Self, ProtectError> {
        let (header, size) = (Header::read(storage)?, storage.size().map_err(ProtectError::Read)?);
        let shape = header.shape;
        if shape.table_len() as u64 > size.saturating_add(file_size / 256).max(1 << 16) {
            return Err(ProtectError::Malformed {
                problem: "it is far too short for the file that its header describes",
            });
        }
        let (first, is_first_whole) = read_table(storage, &shape, 0).map_err(ProtectError::Read)?;
        let (second, is_second_whole) = read_table(storage, &shape, 1).map_err(ProtectError::Read)?;
        let is_consistent = is_first_whole
            && is_second_whole
            && first == second
            && header.fields().are_written(storage, shape.body_len()).map_err(ProtectError::Read)?;
        Ok(Self { storage, header, tables: [first, second], is_consistent })
    }

    /// Whether either table gives `block` this checksum.
    pub fn accepts(&self, block: usize, checksum: u32) -> bool {
        self.tables.iter().any(|table| table[block] == checksum)
    }

    /// Whether both tables agree on the block's checksum, and not for being blank.
    pub fn is_sure_of(&self, block: usize) -> bool {
        self.tables[0][block] == self.tables[1][block] && ![0, u32::MAX].contains(&self.tables[0][block])
    }

    /// Fills `buffer` with parity from `block` on, and returns the holes.
    pub fn read_parity(&self, block: usize, buffer: &mut [u8]) -> io::Result<Vec<Range<usize>>> {
        gather(self.storage, buffer, self.header.shape.parity_pieces(block, buffer.len()))
    }

    /// For each parity block, whether it fails its checksum; and whether all else is sound too.
    pub fn scan(&self) -> io::Result<(Vec<bool>, bool)> {
        let shape = &self.header.shape;
        let mut flagged = vec![false; shape.blocks() - shape.data_blocks()];
        let check = |buffer: &mut Vec<u8>, (piece, flags): (usize, &mut [bool])| {
            let first = shape.data_blocks() + piece * PIECE_BLOCKS;
            buffer.resize(flags.len() * shape.block_len, 0);
            let holes = self.read_parity(first, buffer)?;
            for ((block, flag), bytes) in (first..).zip(flags).zip(buffer.chunks(shape.block_len)) {
                *flag = !self.accepts(block, crc32fast::hash(bytes));
            }
            Ok(holes.len())
        };
        let pieces = flagged.par_chunks_mut(PIECE_BLOCKS).enumerate();
        let holes = pieces.map_init(Vec::new, check).sum::<io::Result<usize>>()?;
        let is_sound = self.is_consistent && holes == 0 && !flagged.contains(&true);
        Ok((flagged, is_sound))
    }
}
