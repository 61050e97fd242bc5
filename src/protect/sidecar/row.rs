//! Mending one row: block r of every shard.
//!
//! Checksums are only hints. If few blocks are flagged, they are the erasures. If too many are, the
//! likeliest to be wholly lost are erased, and the decoder locates the errors in the rest.

use std::{vec, vec::Vec};

use super::reader::Sidecar;
use crate::shards::{ShardCode, ShardReport};

/// Flagged blocks in a run this long are taken for a burst; each length is tried in turn.
const BURST_BLOCKS: [usize; 4] = [32, 256, 8, 3];
/// Columns decoded to learn which blocks are wrong throughout.
const SAMPLE: usize = 16;

pub struct Row<'a> {
    pub code: &'a ShardCode,
    pub sidecar: &'a Sidecar<'a>,
    /// For every block of every row.
    pub flagged: &'a [bool],
    pub index: usize,
    /// As read, by shard.
    pub blocks: Vec<&'a [u8]>,
    /// Whether part of each was absent or unreadable.
    pub has_hole: Vec<bool>,
}

pub struct Mended {
    /// The blocks, end to end.
    pub bytes: Vec<u8>,
    /// The parity symbols that the worst column needs.
    pub parity_used: usize,
    pub joint: bool,
}

impl Row<'_> {
    pub fn block(&self, shard: usize) -> usize {
        shard * self.sidecar.header.shape.rows() + self.index
    }

    /// The first answer that the checksums confirm; failing that, the first with parity to spare
    /// that only damaged checksums speak against.
    pub fn mend(&self) -> Option<Mended> {
        let flagged = Vec::from_iter((0..self.blocks.len()).filter(|&shard| self.flagged[self.block(shard)]));
        let is_blank =
            |shard: usize| self.has_hole[shard] || self.blocks[shard].iter().all(|&byte| byte == 0);
        let blank_or = |also: &dyn Fn(usize) -> bool| {
            Vec::from_iter(flagged.iter().copied().filter(|&shard| is_blank(shard) || also(shard)))
        };
        let guesses = core::iter::once(flagged.clone())
            .chain(BURST_BLOCKS.iter().map(|&len| blank_or(&|shard| self.is_in_run(shard, len))))
            .chain(core::iter::once_with(|| blank_or(&|_| false)))
            .chain([Vec::new()])
            .chain(core::iter::once_with(|| self.wrong_throughout(blank_or(&|_| false))));
        let (mut tried, mut unconfirmed) = (Vec::new(), None);
        for erased in guesses.filter(|erased| erased.len() <= self.code.parity_count()) {
            if tried.contains(&erased) {
                continue;
            }
            if let Some((bytes, report)) = self.decode(0..self.blocks[0].len(), &erased) {
                let data = (0..self.code.data_count())
                    .map(|shard| self.block(shard))
                    .zip(bytes.chunks(self.blocks[0].len()));
                let failing = Vec::from_iter(
                    data.filter(|(block, bytes)| !self.sidecar.accepts(*block, crc32fast::hash(bytes)))
                        .map(|(block, _)| block),
                );
                if failing.is_empty() {
                    return Some(self.account(bytes, &report));
                }
                if unconfirmed.is_none()
                    && report.is_verified()
                    && !failing.iter().any(|&block| self.sidecar.is_sure_of(block))
                {
                    unconfirmed = Some((bytes, report));
                }
            }
            tried.push(erased);
        }
        unconfirmed.map(|(bytes, report)| self.account(bytes, &report))
    }

    fn decode(&self, columns: core::ops::Range<usize>, erased: &[usize]) -> Option<(Vec<u8>, ShardReport)> {
        let mut bytes = Vec::from_iter(self.blocks.iter().map(|block| &block[columns.clone()])).concat();
        let report = self.code.repair(&mut Vec::from_iter(bytes.chunks_mut(columns.len())), erased).ok()?;
        Some((bytes, report))
    }

    fn is_in_run(&self, shard: usize, len: usize) -> bool {
        let (before, after) = self.flagged.split_at(self.block(shard));
        let run = |side: &mut dyn Iterator<Item = &bool>| side.take(len).take_while(|&&flag| flag).count();
        run(&mut before.iter().rev()) + run(&mut after.iter()) >= len
    }

    /// `erased`, and the shards that are wrong in most of a few columns that do decode. It finds a
    /// burst amid noise so dense that every block is flagged.
    fn wrong_throughout(&self, erased: Vec<usize>) -> Vec<usize> {
        let len = self.blocks[0].len();
        let sample = (0..4)
            .map(|quarter| quarter * len / 4)
            .find_map(|start| Some((start, self.decode(start..start + SAMPLE, &erased)?.0)));
        let Some((start, mended)) = sample else { return erased };
        let changes = |shard: usize| {
            mended[shard * SAMPLE..][..SAMPLE]
                .iter()
                .zip(&self.blocks[shard][start..])
                .filter(|(new, old)| new != old)
                .count()
        };
        (0..self.blocks.len())
            .filter(|shard| erased.contains(shard) || 2 * changes(*shard) > SAMPLE)
            .collect()
    }

    /// Erasing a block for one wrong byte overstates the need, so errors are counted by column too.
    fn account(&self, bytes: Vec<u8>, report: &ShardReport) -> Mended {
        let len = self.blocks[0].len();
        let mut errors = vec![0_u8; len];
        for shard in
            report.missing().iter().copied().chain(report.corrupt().iter().map(|corrupt| corrupt.shard))
        {
            let pairs = bytes[shard * len..][..len].iter().zip(self.blocks[shard]);
            errors
                .iter_mut()
                .zip(pairs)
                .for_each(|(count, (new, old))| *count = count.saturating_add(u8::from(new != old)));
        }
        let by_column = 2 * usize::from(errors.into_iter().max().unwrap_or(0));
        Mended {
            bytes,
            parity_used: by_column.min(self.code.parity_count() - report.margin()),
            joint: report.is_joint(),
        }
    }
}
