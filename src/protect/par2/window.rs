//! The same columns of every slice, as many as the memory allows.

use std::ops::Range;
use std::{vec, vec::Vec};

use rayon::prelude::*;

use super::reading::Extent;
use crate::files::FileError;
use crate::kernel::CHUNK;

/// Longer reads gain nothing, even from a disk that seeks.
const MAX_WIDTH: u64 = 4 << 20;
/// What one thread takes at a time: a transform's lines of this width stay in its cache.
const MAX_PIECE: usize = 512;

pub struct Window {
    bytes: Vec<u8>,
    stride: usize,
    /// Of the slices.
    len: u64,
    /// Where it is in them.
    pub start: u64,
    pub width: usize,
}

/// Some columns of a window, for one thread.
pub struct Piece<'a> {
    /// Where they are in the window.
    pub columns: Range<usize>,
    pub rows: Vec<&'a mut [u8]>,
}

impl Window {
    /// For `len` bytes of so many `rows`. The `memory` also covers the work on its pieces, which takes `working_rows`.
    pub fn new(rows: usize, working_rows: usize, len: u64, memory: u64) -> Self {
        let (chunk, for_pieces) =
            (CHUNK as u64, (working_rows * MAX_PIECE * rayon::current_num_threads()) as u64);
        let beside_pieces = memory.saturating_sub(for_pieces) / rows as u64;
        let most =
            beside_pieces.max(memory / (rows + working_rows) as u64).clamp(chunk, MAX_WIDTH) / chunk * chunk;
        let stride = len.div_ceil(len.div_ceil(most).max(1)).next_multiple_of(chunk).max(chunk) as usize;
        Self { bytes: vec![0; rows * stride], stride, len, start: 0, width: 0 }
    }

    /// Moves on, and fills its first rows from `extents`. Returns the holes of each, or `None` at the end.
    pub fn advance(&mut self, extents: &[Extent<'_>]) -> Result<Option<Vec<Vec<Range<usize>>>>, FileError> {
        self.start += self.width as u64;
        self.width = (self.len - self.start).min(self.stride as u64) as usize;
        let (start, width) = (self.start, self.width);
        let read = |(row, extent): (&mut [u8], &Extent<'_>)| extent.read(&mut row[..width], start);
        (width > 0)
            .then(|| self.bytes.par_chunks_mut(self.stride).zip(extents).map(read).collect())
            .transpose()
    }

    pub fn row(&self, index: usize) -> &[u8] {
        &self.bytes[index * self.stride..][..self.width]
    }

    pub fn pieces(&mut self) -> Vec<Piece<'_>> {
        let count = self.width.div_ceil(MAX_PIECE).next_multiple_of(rayon::current_num_threads());
        let (width, len) = (self.width, self.width.div_ceil(count).next_multiple_of(CHUNK));
        let row_count = self.bytes.len() / self.stride;
        let new_piece = |start: usize| Piece {
            columns: start..width.min(start + len),
            rows: Vec::with_capacity(row_count),
        };
        let mut pieces = Vec::from_iter((0..width).step_by(len).map(new_piece));
        for row in self.bytes.chunks_mut(self.stride) {
            pieces
                .iter_mut()
                .zip(row[..width].chunks_mut(len))
                .for_each(|(piece, part)| piece.rows.push(part));
        }
        pieces
    }
}

impl Piece<'_> {
    pub fn shared_rows(&self) -> Vec<&[u8]> {
        self.rows.iter().map(|row| &**row).collect()
    }
}
