//! Constant matrices, laid out once for the loops that multiply by them.

use alloc::{vec, vec::Vec};

use super::bit_planes::PlaneMatrix;
use crate::kernel::{Backend, Block, LANES, Word};

/// Columns that are fetched together, and that a block of nibbles covers.
pub const GROUP: usize = 16;

/// The most sums that one pass over a matrix holds in registers.
pub(super) const WIDE_PANEL: usize = 8;

/// A constant matrix for one vector backend.
#[derive(Clone, Debug)]
pub struct PackedMatrix(pub(super) Packing);

#[derive(Clone, Debug)]
pub(super) enum Packing {
    Panels(Panels),
    Planes(PlaneMatrix),
}

/// Rows in blocks that a scalar's table is applied to as they are.
#[derive(Clone, Debug)]
pub(super) struct Panels {
    /// Indexed by panel, row, group and byte. A block holds 16 low nibbles, then the 16 high ones;
    /// for the affine instruction, 32 whole bytes.
    pub blocks: Vec<Block>,
    pub rows: usize,
    /// Groups in a panel: the blocks that one pass holds in registers.
    pub groups: usize,
    pub columns: usize,
    /// A wide matrix of bytes again, by bands of 16 rows and then by column; otherwise empty.
    pub bands: Vec<[u8; GROUP]>,
}

impl PackedMatrix {
    /// Packs `entries`, given row by row.
    pub fn new<W: Word>(backend: Backend, columns: usize, entries: &[W]) -> Self {
        let rows = entries.len() / columns;
        // Planes pay on tall matrices. The powers for Chien's search are wide, and its loop needs panels.
        if backend.is_affine() && W::BYTES == 1 && columns <= LANES && rows > GROUP && rows >= columns {
            let row = |i: usize| {
                let mut row = [0; LANES];
                row.iter_mut()
                    .zip(&entries[i * columns..][..columns])
                    .for_each(|(to, from)| *to = from.index() as u8);
                row
            };
            return Self(Packing::Planes(PlaneMatrix::new(rows, row)));
        }
        Self(Packing::Panels(Panels::new(backend.is_affine(), columns, entries)))
    }
}

impl Panels {
    fn new<W: Word>(whole_bytes: bool, columns: usize, entries: &[W]) -> Self {
        let (rows, group_len) = (entries.len() / columns, if whole_bytes { LANES } else { GROUP });
        let groups = columns.div_ceil(group_len).next_power_of_two().min(WIDE_PANEL / W::BYTES);
        let panels = columns.div_ceil(groups * group_len);
        let mut blocks = vec![Block::default(); panels * rows * groups * W::BYTES];
        for (row, entries) in entries.chunks(columns).enumerate() {
            for (group, entries) in entries.chunks(group_len).enumerate() {
                let at = ((group / groups * rows + row) * groups + group % groups) * W::BYTES;
                for (byte, block) in blocks[at..][..W::BYTES].iter_mut().enumerate() {
                    let values = entries.iter().map(|entry| (entry.index() >> (8 * byte)) as u8);
                    if whole_bytes {
                        block.0.iter_mut().zip(values).for_each(|(to, value)| *to = value);
                    } else {
                        let (low, high) = block.0.split_at_mut(GROUP);
                        for ((value, low), high) in values.zip(low).zip(high) {
                            (*low, *high) = (value & 15, value >> 4);
                        }
                    }
                }
            }
        }
        let mut bands =
            vec![[0; GROUP]; if groups == WIDE_PANEL { rows.div_ceil(GROUP) * columns } else { 0 }];
        for (band, entries) in bands.chunks_mut(columns).zip(entries.chunks(GROUP * columns)) {
            for (row, entries) in entries.chunks(columns).enumerate() {
                band.iter_mut().zip(entries).for_each(|(column, entry)| column[row] = entry.index() as u8);
            }
        }
        Self { blocks, rows, groups, columns, bands }
    }
}
