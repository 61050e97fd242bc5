//! What a set knows of its files.

use std::ops::Range;
use std::{vec, vec::Vec};

use super::Geometry;
use crate::protect::blocks::Blocks;
use crate::protect::set::tree::{Id, Tree};

/// What one checksum covers, of a file or of a group's parity.
pub const BLOCK: usize = 4096;

pub struct Index {
    pub tree: Tree,
    pub geometry: Geometry,
    pub percent: f64,
    /// Of each node, and one more to mark their ends.
    starts: Vec<Start>,
    /// BLAKE3, of each node that is a file.
    pub hashes: Vec<[u8; 32]>,
    /// Of every block of every file.
    pub checksums: Vec<u32>,
}

#[derive(Clone, Copy, Default)]
struct Start {
    byte: u64,
    block: usize,
}

/// The part of a file that lies in some range of the stream.
pub struct Span {
    pub id: Id,
    /// Offsets in the file.
    pub bytes: Range<u64>,
    /// Where it starts in that range.
    pub at: usize,
}

impl Span {
    /// The blocks of the file that it touches.
    pub fn blocks(&self) -> Range<usize> {
        (self.bytes.start / BLOCK as u64) as usize..self.bytes.end.div_ceil(BLOCK as u64) as usize
    }
}

impl Index {
    /// Without a geometry yet.
    pub fn new(tree: Tree, hashes: Vec<[u8; 32]>, checksums: Vec<u32>, percent: f64) -> Self {
        let mut starts = vec![Start::default(); tree.len() + 1];
        for id in tree.ids() {
            let (Start { byte, block }, len) = (starts[id], tree[id].len);
            starts[id + 1] = Start { byte: byte + len, block: block + len.div_ceil(BLOCK as u64) as usize };
        }
        Self { tree, geometry: Geometry::default(), percent, starts, hashes, checksums }
    }

    pub fn stream_len(&self) -> u64 {
        self.starts[self.tree.len()].byte
    }

    pub fn blocks(&self, id: Id) -> Blocks {
        Blocks { file_len: self.tree[id].len, block_len: BLOCK }
    }

    /// The file's blocks, among those of all.
    pub fn block_range(&self, id: Id) -> Range<usize> {
        self.starts[id].block..self.starts[id + 1].block
    }

    pub fn checksums_of(&self, id: Id) -> &[u32] {
        &self.checksums[self.block_range(id)]
    }

    /// What lies in the `len` bytes of the stream from `start` on.
    pub fn spans(&self, start: u64, len: usize) -> impl Iterator<Item = Span> {
        let (end, first) = (start + len as u64, self.starts.partition_point(|next| next.byte <= start) - 1);
        let span_of = move |id: Id| {
            let (from, to) = (self.starts[id].byte, self.starts[id + 1].byte);
            let bytes = from.max(start) - from..to.min(end) - from;
            Span { id, bytes, at: (from.max(start) - start) as usize }
        };
        let within = (first..self.tree.len()).take_while(move |&id| self.starts[id].byte < end);
        within.map(span_of).filter(|span| !span.bytes.is_empty())
    }
}
