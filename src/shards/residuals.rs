//! What the last r present shards differ by from what the first k predict.
//!
//! A column of residuals is a word with that column's syndromes, so all locating is done on these r
//! rows and never on the stripe. Only tiles with something in them are kept, end to end; a *column*
//! here is an index into those.

use alloc::{vec, vec::Vec};
use core::ops::Range;

use super::interpolation::Interpolation;
use crate::kernel::{Span, StripeMatrix};

pub(super) const TILE: usize = 4096;
/// Rows start on a cache line, and one line apart in the cache's sets.
const LINE: usize = 64;
/// Room is taken for at most this many bytes of tiles ahead.
const RESERVE: usize = 1 << 24;

pub(super) struct Residuals {
    /// From `start` on, tile after tile: its r rows, then their OR, which is not zero where a column is dirty.
    bytes: Vec<u8>,
    start: usize,
    stride: usize,
    row_count: usize,
    len: usize,
    /// Where each kept tile lies in a shard.
    tile_offsets: Vec<usize>,
}

/// The index of the first byte that is not zero.
pub(super) fn first_nonzero(bytes: &[u8]) -> Option<usize> {
    let clean = bytes
        .as_chunks::<128>()
        .0
        .iter()
        .take_while(|chunk| chunk.iter().fold(0, |any, byte| any | byte) == 0)
        .count();
    bytes[128 * clean..].iter().position(|&byte| byte != 0).map(|at| 128 * clean + at)
}

/// `columns`, cut where the tiles end.
pub(super) fn by_tile(columns: Range<usize>) -> impl Iterator<Item = Range<usize>> {
    let piece =
        move |from: usize| (from < columns.end).then(|| from..columns.end.min((from / TILE + 1) * TILE));
    core::iter::successors(piece(columns.start), move |last| piece(last.end))
}

impl Residuals {
    /// `None` if the shards are consistent in `tiles`.
    pub fn collect(
        predictor: &Interpolation,
        shards: &[&[u8]],
        base_count: usize,
        tiles: impl Iterator<Item = Range<usize>>,
    ) -> Option<Self> {
        let ((base, checked), shard_len) = (shards.split_at(base_count), shards[0].len());
        let stride = TILE.min(shard_len).next_multiple_of(LINE) + LINE;
        let mut this = Self {
            bytes: Vec::new(),
            start: 0,
            stride,
            row_count: checked.len(),
            len: 0,
            tile_offsets: Vec::new(),
        };
        for Range { start: from, end } in tiles {
            // Damage in two tiles is often damage in all.
            let ahead = if this.tile_offsets.len() < 2 { 1 } else { (shard_len - from).div_ceil(TILE) };
            let mut rows =
                Vec::from_iter(this.next_tile(ahead).chunks_mut(stride).map(|row| &mut row[..end - from]));
            let (residuals, dirty) = rows.split_at_mut(checked.len());
            if predictor.apply(base, checked, residuals, Span { from, to: 0, len: end - from }) {
                for pair in residuals.chunks(2) {
                    let columns = dirty[0].iter_mut().zip(&*pair[0]).zip(&*pair[pair.len() - 1]);
                    columns.for_each(|((any, first), second)| *any |= first | second);
                }
                this.tile_offsets.push(from);
                this.len += end - from;
            }
        }
        (this.len > 0).then_some(this)
    }

    /// The tile after the kept ones, with room made for so many `ahead`. Its last row is zero.
    fn next_tile(&mut self, ahead: usize) -> &mut [u8] {
        let size = (self.row_count + 1) * self.stride;
        let kept = self.tile_offsets.len() * size;
        if self.bytes.capacity() < LINE + kept + size {
            self.bytes.reserve(LINE + ahead.saturating_mul(size).min(RESERVE).max(size));
            let start = self.bytes.as_ptr().align_offset(LINE) % LINE;
            self.bytes.resize(LINE + kept, 0);
            self.bytes.copy_within(self.start..self.start + kept, start);
            self.bytes.truncate(start + kept);
            self.start = start;
        }
        self.bytes.resize(self.start + kept + size, 0);
        &mut self.bytes[self.start + kept..]
    }

    pub fn len(&self) -> usize {
        self.len
    }

    /// A row, from `column` to the end of its tile or further.
    fn row(&self, row: usize, column: usize) -> &[u8] {
        &self.bytes[self.start + (column / TILE * (self.row_count + 1) + row) * self.stride + column % TILE..]
    }

    /// The rows over `columns`, which lie in one tile.
    pub fn rows(&self, columns: &Range<usize>) -> Vec<&[u8]> {
        (0..self.row_count).map(|row| &self.row(row, columns.start)[..columns.len()]).collect()
    }

    pub fn column(&self, column: usize) -> impl Iterator<Item = u8> {
        self.row(0, column).iter().step_by(self.stride).take(self.row_count).copied()
    }

    /// Where a column lies in a shard.
    pub fn offset(&self, column: usize) -> usize {
        self.tile_offsets[column / TILE] + column % TILE
    }

    fn dirt(&self, columns: &Range<usize>) -> &[u8] {
        &self.row(self.row_count, columns.start)[..columns.len()]
    }

    pub fn is_dirty(&self, column: usize) -> bool {
        column < self.len && self.row(self.row_count, column)[0] != 0
    }

    pub fn next_dirty(&self, from: usize) -> Option<usize> {
        by_tile(from..self.len).find_map(|piece| Some(piece.start + first_nonzero(self.dirt(&piece))?))
    }

    pub fn dirty_count(&self, columns: Range<usize>) -> usize {
        let count =
            |bytes: &[u8]| usize::from(bytes.iter().map(|&any| u8::from(any != 0)).fold(0, u8::wrapping_add));
        by_tile(columns).flat_map(|piece| self.dirt(&piece).chunks(192)).map(count).sum()
    }

    pub fn dirty_columns(&self, columns: Range<usize>) -> impl DoubleEndedIterator<Item = usize> {
        columns.filter(|&column| self.is_dirty(column))
    }

    /// Whether the next byte of the shard after `column` is dirty too.
    pub fn touches_next(&self, column: usize) -> bool {
        self.is_dirty(column + 1) && self.offset(column + 1) == self.offset(column) + 1
    }

    /// The first column from `from` on that the `count` rows of `checks` do not send to zero.
    pub fn first_violation(&self, checks: &StripeMatrix, count: usize, mut from: usize) -> Option<usize> {
        let mut step = 32;
        loop {
            from = self.next_dirty(from)?;
            let columns = by_tile(from..self.len.min(from + step)).next()?;
            let (rows, span) = (self.rows(&columns), Span { from: 0, to: 0, len: columns.len() });
            if checks.apply(&rows, &[], &mut [], span) {
                let mut results = vec![0; count * span.len];
                checks.apply(&rows, &[], &mut Vec::from_iter(results.chunks_mut(span.len)), span);
                return results.chunks(span.len).filter_map(first_nonzero).min().map(|at| from + at);
            }
            (from, step) = (columns.end, (4 * step).min(TILE));
        }
    }
}
