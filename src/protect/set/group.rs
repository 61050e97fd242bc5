//! One group in memory: its shards, end to end.

use std::{vec, vec::Vec};

use rayon::prelude::*;

use super::format::{BLOCK, CELL, CHUNK, Index};
use super::tree::Id;
use crate::protect::ProtectError;
use crate::protect::strips::strips;

/// The columns that one task takes, in bytes.
const MIN_STRIP: usize = 16 * CELL;
const MAX_STRIP: usize = 64 * CELL;

pub struct Group<'a> {
    index: &'a Index,
    pub bytes: Vec<u8>,
}

/// Some columns of every shard.
pub struct Strip<'a> {
    /// In a shard.
    pub start: usize,
    pub shards: Vec<&'a mut [u8]>,
}

impl<'a> Group<'a> {
    pub fn new(index: &'a Index) -> Self {
        Self { index, bytes: vec![0; index.geometry.data_len() + index.geometry.parity_len()] }
    }

    /// Fills the data shards with those of `group`. `read` fills a buffer with a file's blocks, from a given one on.
    pub fn gather(
        &mut self,
        group: usize,
        read: impl Fn(Id, usize, &mut [u8]) -> Result<(), ProtectError> + Sync,
    ) -> Result<(), ProtectError> {
        let geometry = self.index.geometry;
        let fill = |blocks: &mut Vec<u8>, (number, chunk): (usize, &mut [u8])| {
            let mut filled = 0;
            for span in self.index.spans(geometry.chunk_offset(group, number), chunk.len()) {
                read(span.id, span.blocks().start, &mut blocks[..span.blocks().len() * BLOCK])?;
                let (skipped, len) =
                    (span.bytes.start % BLOCK as u64, (span.bytes.end - span.bytes.start) as usize);
                chunk[span.at..][..len].copy_from_slice(&blocks[skipped as usize..][..len]);
                filled = span.at + len;
            }
            chunk[filled..].fill(0);
            Ok(())
        };
        let chunks = self.bytes[..geometry.data_len()].par_chunks_mut(CHUNK).enumerate();
        chunks.try_for_each_init(|| vec![0; CHUNK + BLOCK], fill)
    }

    pub fn parity(&mut self) -> &mut [u8] {
        &mut self.bytes[self.index.geometry.data_len()..]
    }

    pub fn strips(&mut self) -> Vec<Strip<'_>> {
        let shard_len = self.index.geometry.shard_len;
        let even_share = shard_len / (8 * rayon::current_num_threads());
        let width = even_share.next_multiple_of(MIN_STRIP).clamp(MIN_STRIP, MAX_STRIP);
        let strips = strips(self.bytes.chunks_mut(shard_len), width);
        (0..).step_by(width).zip(strips).map(|(start, shards)| Strip { start, shards }).collect()
    }
}
