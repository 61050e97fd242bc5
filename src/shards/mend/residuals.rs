//! What the r checked shards differ by from what the base predicts.
//!
//! A column of residuals is a word with that column's syndromes, so all locating is done on these r
//! rows and never on the stripe. Only tiles with something in them are kept, end to end and in the plain
//! layout; a *column* here is an index into their symbols.

use alloc::{vec, vec::Vec};
use core::ops::Range;

use crate::field::{Element, Field};
use crate::kernel::Span;
use crate::shards::codec::Plan;
use crate::shards::matrix::{Alphabet, pick};

/// In bytes.
pub const TILE: usize = 4096;
/// Rows start on a cache line, and one line apart in the cache's sets.
const LINE: usize = 64;
/// Room is taken for at most this many bytes of tiles ahead.
const RESERVE: usize = 1 << 24;

pub struct Residuals<'a, W: Element> {
    alphabet: &'a Alphabet<W>,
    /// From `start` on, tile after tile: its r rows, then a byte for each column that is not zero if it is dirty.
    bytes: Vec<u8>,
    start: usize,
    stride: usize,
    row_count: usize,
    len: usize,
    shard_len: usize,
    /// Where each kept tile lies in a shard.
    tile_offsets: Vec<usize>,
}

fn is_zero(chunk: &[u8]) -> bool {
    chunk.iter().fold(0, |any, byte| any | byte) == 0
}

/// The index of the first byte that is not zero.
pub fn first_nonzero(bytes: &[u8]) -> Option<usize> {
    let clean = 32 * bytes.as_chunks::<32>().0.iter().take_while(|chunk| is_zero(*chunk)).count();
    bytes[clean..].iter().position(|&byte| byte != 0).map(|at| clean + at)
}

/// From the first byte that is not zero to the last.
pub fn nonzero_span(bytes: &[u8]) -> Option<Range<usize>> {
    let first = first_nonzero(bytes)?;
    let clean = 32 * bytes.as_rchunks::<32>().1.iter().rev().take_while(|chunk| is_zero(*chunk)).count();
    Some(first..bytes[..bytes.len() - clean].iter().rposition(|&byte| byte != 0)? + 1)
}

/// `range`, cut at the multiples of `step`.
pub fn pieces(range: Range<usize>, step: usize) -> impl Iterator<Item = Range<usize>> {
    let piece = move |from: usize| (from < range.end).then(|| from..range.end.min((from / step + 1) * step));
    core::iter::successors(piece(range.start), move |last| piece(last.end))
}

impl<'a, W: Element> Residuals<'a, W> {
    /// The columns in a tile.
    pub const WIDTH: usize = TILE / W::BYTES;

    /// `None` if the shards are consistent in `tiles`.
    pub fn collect(
        Plan { solved, interpolation }: &'a Plan<W>,
        shards: &[&mut [u8]],
        tiles: impl Iterator<Item = Range<usize>>,
    ) -> Option<Self> {
        let (base, checked, shard_len) =
            (pick(shards, &solved.base), pick(shards, &solved.checked), shards[0].len());
        let (alphabet, stride) = (&solved.matrix.alphabet, TILE.min(shard_len).next_multiple_of(LINE) + LINE);
        let (bytes, tile_offsets) = Default::default();
        let mut this = Self {
            alphabet,
            bytes,
            start: 0,
            stride,
            row_count: checked.len(),
            len: 0,
            shard_len,
            tile_offsets,
        };
        for Range { start: from, end } in tiles {
            // Damage in two tiles is often damage in all.
            let ahead = if this.tile_offsets.len() < 2 { 1 } else { (shard_len - from).div_ceil(TILE) };
            let mut rows =
                Vec::from_iter(this.next_tile(ahead).chunks_mut(stride).map(|row| &mut row[..end - from]));
            let (residuals, dirt) = rows.split_at_mut(checked.len());
            if interpolation.apply(&base, &checked, residuals, Span { from, to: 0, len: end - from }) {
                residuals.iter_mut().for_each(|row| alphabet.layout.make_plain(row));
                Self::mark_dirty(residuals, dirt[0]);
                this.tile_offsets.push(from);
                this.len += (end - from) / W::BYTES;
            }
        }
        (this.len > 0).then_some(this)
    }

    fn mark_dirty(rows: &[&mut [u8]], dirt: &mut [u8]) {
        for pair in rows.chunks(2) {
            let bytes = dirt.iter_mut().zip(&*pair[0]).zip(&*pair[pair.len() - 1]);
            bytes.for_each(|((any, first), second)| *any |= first | second);
        }
        if W::BYTES == 2 {
            (0..dirt.len() / 2).for_each(|column| dirt[column] = dirt[2 * column] | dirt[2 * column + 1]);
        }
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

    /// A row of the tile that has `column`, and what follows it.
    fn tile_row(&self, row: usize, column: usize) -> &[u8] {
        &self.bytes[self.start + (column / Self::WIDTH * (self.row_count + 1) + row) * self.stride..]
    }

    /// A row over `columns`, which lie in one tile.
    pub fn row(&self, row: usize, columns: &Range<usize>) -> &[u8] {
        &self.tile_row(row, columns.start)[columns.start % Self::WIDTH * W::BYTES..]
            [..columns.len() * W::BYTES]
    }

    pub fn rows(&self, rows: &[usize], columns: &Range<usize>) -> Vec<&[u8]> {
        rows.iter().map(|&row| self.row(row, columns)).collect()
    }

    /// As elements.
    pub fn column(&self, column: usize) -> impl Iterator<Item = W> {
        let rows = self.tile_row(0, column)[column % Self::WIDTH * W::BYTES..].chunks(self.stride);
        rows.take(self.row_count).map(|bytes| self.alphabet.read(bytes))
    }

    /// Two sums of multiples of `columns`, which lie in one tile. They have errors only where some column has,
    /// and between them nearly always everywhere.
    pub fn mixtures(&self, columns: &Range<usize>) -> [Vec<W>; 2] {
        const FOLDED: usize = 64;
        let field = &self.alphabet.field;
        let weights =
            [1, 7].map(|step| Vec::from_iter((0..FOLDED).map(|i| field.alpha_pow(step * i * (i + 3) / 2))));
        let (mut mixtures, mut elements) = ([Vec::new(), Vec::new()], vec![W::default(); FOLDED / W::BYTES]);
        for row in 0..self.row_count {
            let (mut folded, (whole, rest)) = ([0; FOLDED], self.row(row, columns).as_chunks::<FOLDED>());
            folded[..rest.len()].copy_from_slice(rest);
            whole.iter().for_each(|part| folded.iter_mut().zip(part).for_each(|(sum, byte)| *sum ^= byte));
            elements
                .iter_mut()
                .zip(folded.chunks(W::BYTES))
                .for_each(|(to, from)| *to = self.alphabet.read(from));
            mixtures
                .iter_mut()
                .zip(&weights)
                .for_each(|(mixture, weights)| mixture.push(field.dot(weights, &elements)));
        }
        mixtures
    }

    /// Where a column would lie in a shard of the plain layout.
    pub fn plain_offset(&self, column: usize) -> usize {
        self.tile_offsets[column / Self::WIDTH] + column % Self::WIDTH * W::BYTES
    }

    /// Where a byte of a column lies in a shard.
    pub fn offset(&self, column: usize, byte: usize) -> usize {
        self.alphabet.place(self.plain_offset(column) + byte, self.shard_len)
    }

    fn dirt(&self, columns: &Range<usize>) -> &[u8] {
        &self.tile_row(self.row_count, columns.start)[columns.start % Self::WIDTH..][..columns.len()]
    }

    pub fn is_dirty(&self, column: usize) -> bool {
        column < self.len && self.dirt(&(column..column + 1)) != [0]
    }

    pub fn first_dirty(&self, columns: Range<usize>) -> Option<usize> {
        pieces(columns, Self::WIDTH).find_map(|piece| Some(piece.start + first_nonzero(self.dirt(&piece))?))
    }

    pub fn dirty_count(&self, columns: Range<usize>) -> usize {
        let count =
            |bytes: &[u8]| usize::from(bytes.iter().map(|&any| u8::from(any != 0)).fold(0, u8::wrapping_add));
        pieces(columns, Self::WIDTH).flat_map(|piece| self.dirt(&piece).chunks(192)).map(count).sum()
    }

    pub fn dirty_columns(&self, columns: Range<usize>) -> impl DoubleEndedIterator<Item = usize> {
        columns.filter(|&column| self.is_dirty(column))
    }

    /// Whether the next symbol of the shard after `column` is dirty too.
    pub fn touches_next(&self, column: usize) -> bool {
        self.is_dirty(column + 1) && self.plain_offset(column + 1) == self.plain_offset(column) + W::BYTES
    }
}
