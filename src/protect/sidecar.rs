//! Reading a sidecar, which may itself be damaged.

use std::ops::Range;
use std::{vec, vec::Vec};

use rayon::prelude::*;

use super::body::{gather, header_slots};
use super::header::{HEADER_LEN, Header};
use super::{ProtectError, ReadAt};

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

fn header_at(storage: &dyn ReadAt, offset: u64) -> [u8; HEADER_LEN] {
    let mut copy = [0; HEADER_LEN];
    storage.salvage_at(&mut copy, offset);
    copy
}

impl<'a> Sidecar<'a> {
    /// `file_size` is what the file has now. Memory is taken in proportion to the real sizes only.
    pub fn open(storage: &'a dyn ReadAt, file_size: u64) -> Result<Self, ProtectError> {
        let size = storage.size().map_err(ProtectError::Read)?;
        let slots = header_slots().take_while(|&slot| slot < size).chain(size.checked_sub(HEADER_LEN as u64));
        let header = Header::elect(&slots.map(|slot| header_at(storage, slot)).collect::<Vec<_>>())?;
        let shape = header.shape;
        if shape.table_len() as u64 > size.saturating_add(file_size / 256).max(1 << 16) {
            return Err(ProtectError::Malformed {
                problem: "it is far too short for the file that its header describes",
            });
        }
        let mut is_consistent = size == shape.sidecar_len();
        let tables = [0, 1].map(|copy| {
            let (mut table, mut bytes) =
                (Vec::with_capacity(shape.blocks()), vec![0; shape.table_len().min(1 << 20)]);
            while table.len() < shape.blocks() {
                let len = bytes.len().min(shape.table_len() - 4 * table.len());
                is_consistent &=
                    gather(storage, &mut bytes, shape.table_pieces(copy, 4 * table.len(), len)).is_empty();
                table.extend(bytes[..len].as_chunks().0.iter().map(|&sum| u32::from_le_bytes(sum)));
            }
            table
        });
        let expected = header.to_bytes();
        is_consistent &= tables[0] == tables[1]
            && shape.header_offsets().into_iter().all(|offset| header_at(storage, offset)[..] == expected);
        Ok(Self { storage, header, tables, is_consistent })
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
    pub fn read_parity(&self, block: usize, buffer: &mut [u8]) -> Vec<Range<usize>> {
        gather(self.storage, buffer, self.header.shape.parity_pieces(block, buffer.len()))
    }

    /// For each parity block, whether it fails its checksum; and whether all else is sound too.
    pub fn scan(&self) -> (Vec<bool>, bool) {
        let shape = &self.header.shape;
        let mut flagged = vec![false; shape.blocks() - shape.data_blocks()];
        let check = |buffer: &mut Vec<u8>, (piece, flags): (usize, &mut [bool])| {
            let first = shape.data_blocks() + piece * PIECE_BLOCKS;
            buffer.resize(flags.len() * shape.block_len, 0);
            let holes = self.read_parity(first, buffer);
            for ((block, flag), bytes) in (first..).zip(flags).zip(buffer.chunks(shape.block_len)) {
                *flag = !self.accepts(block, crc32fast::hash(bytes));
            }
            holes.len()
        };
        let holes: usize = flagged.par_chunks_mut(PIECE_BLOCKS).enumerate().map_init(Vec::new, check).sum();
        let is_sound = self.is_consistent && holes == 0 && !flagged.contains(&true);
        (flagged, is_sound)
    }
}
