//! Finding blocks again after bytes were inserted or deleted.
//!
//! Any B consecutive offsets of a shifted stretch include the start of a block. So the parts of the
//! file that no block accounts for are only sampled, by rolling checksum. Two neighbouring blocks
//! that match fix a shift, which is then followed both ways.

use std::borrow::Cow;
use std::ops::Range;
use std::{io, vec, vec::Vec};

use super::{Blocks, gather};
use crate::files::ReadAt;
use crate::protect::rolling::Roller;

/// A shift is given up after this many blocks in a row fail to match.
const PATIENCE: usize = 16;
/// Of many lost blocks with the same contents, this many are tried.
const CANDIDATES: usize = 16;

/// The file, with its blocks where they belong.
pub struct Aligned<'a> {
    pub file: &'a dyn ReadAt,
    pub blocks: Blocks,
    /// How far after its place each block was found. Empty if none has moved.
    pub shifts: Cow<'a, [i64]>,
}

impl Aligned<'_> {
    pub fn shift(&self, block: usize) -> i64 {
        self.shifts.get(block).copied().unwrap_or(0)
    }

    /// Fills `buffer` from `first` on, padding included, and returns the holes.
    pub fn read(&self, first: usize, buffer: &mut [u8]) -> io::Result<Vec<Range<usize>>> {
        let (len, block_len) = (self.blocks.unpadded(first, buffer.len()), self.blocks.block_len);
        buffer[len..].fill(0);
        let mut pieces: Vec<(Range<usize>, u64)> = Vec::new();
        for (block, start) in (first..).zip((0..len).step_by(block_len)) {
            let end = len.min(start + block_len);
            match pieces.last_mut() {
                Some((range, _)) if self.shift(block) == self.shift(block - 1) => range.end = end,
                _ => pieces
                    .push((start..end, self.blocks.offset(block).saturating_add_signed(self.shift(block)))),
            }
        }
        gather(self.file, buffer, pieces)
    }
}

/// Clears the flag of every block that is found elsewhere, with a checksum that one of the `tables` gives it.
pub fn realign<'a>(
    file: &'a dyn ReadAt,
    size: u64,
    blocks: Blocks,
    tables: &[&[u32]],
    flagged: &mut [bool],
) -> io::Result<Aligned<'a>> {
    let (count, block_len) = (blocks.count(), blocks.block_len as u64);
    let gaps = unexplained(&flagged[..count], &blocks, size);
    if gaps.is_empty() {
        return Ok(Aligned { file, blocks, shifts: Cow::default() });
    }
    let mut search = Search::new(file, blocks, tables, &mut flagged[..count]);
    let (longest_step, mut at) = ((count as u64 / 1024).clamp(1, 64) * block_len, 0);
    for gap in gaps {
        let mut step = block_len;
        at = gap.start.max(at);
        while at < gap.end {
            file.try_salvage_at(&mut search.buffer, at)?;
            match search.probe(at) {
                Some((block, shift)) => {
                    (at, step) = (search.follow(block, shift)?.max(at + block_len), block_len)
                }
                None => (at, step) = (at + step, longest_step.min(2 * step)),
            }
        }
    }
    let Search { mut shifts, flagged, .. } = search;
    guess_lost_shifts(&mut shifts, flagged, tables[0], size != blocks.file_len);
    Ok(Aligned { file, blocks, shifts: shifts.into() })
}

/// A block that is still lost most likely lies, damaged, after the last one that was found. But a block whose contents
/// repeat, as zeros do, is found at any shift. It leads only its like, and only if the file `is_resized`.
fn guess_lost_shifts(shifts: &mut [i64], flagged: &[bool], checksums: &[u32], is_resized: bool) {
    let mut sorted = checksums[..shifts.len()].to_vec();
    sorted.sort_unstable();
    let is_repeated = |sum: u32| sorted.get(sorted.partition_point(|&other| other < sum) + 1) == Some(&sum);
    let mut last_sure = 0;
    for block in 0..shifts.len() {
        if flagged[block] {
            let follows_its_like = is_resized && block > 0 && checksums[block] == checksums[block - 1];
            shifts[block] = if follows_its_like { shifts[block - 1] } else { last_sure };
        } else if !is_repeated(checksums[block]) {
            last_sure = shifts[block];
        }
    }
}

/// The stretches of the file, long enough for a pair of blocks, where no block is in its place.
fn unexplained(flagged: &[bool], blocks: &Blocks, size: u64) -> Vec<Range<u64>> {
    let (mut gaps, mut start) = (Vec::new(), 0);
    let sound = (0..flagged.len()).filter(|&block| !flagged[block]).map(|block| blocks.offset(block));
    for end in sound.chain([size]).map(|end| end.min(size)) {
        if end > start + blocks.offset(2) {
            gaps.push(start..end);
        }
        start = end + blocks.offset(1);
    }
    if flagged.contains(&true) { gaps } else { Vec::new() }
}

/// A lost block, known by its checksum and the next one's.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Pair {
    checksums: [u32; 2],
    block: usize,
}

struct Search<'a> {
    file: &'a dyn ReadAt,
    blocks: Blocks,
    tables: &'a [&'a [u32]],
    flagged: &'a mut [bool],
    shifts: Vec<i64>,
    /// Sorted.
    pairs: Vec<Pair>,
    /// A bit for the low part of each first checksum.
    filter: Vec<u64>,
    roller: Roller,
    buffer: Vec<u8>,
}

impl<'a> Search<'a> {
    fn new(file: &'a dyn ReadAt, blocks: Blocks, tables: &'a [&'a [u32]], flagged: &'a mut [bool]) -> Self {
        let mut pairs = Vec::new();
        for block in (0..flagged.len() - 1).filter(|&block| flagged[block]) {
            pairs.extend(
                tables.iter().map(|table| Pair { checksums: [table[block], table[block + 1]], block }),
            );
        }
        pairs.sort_unstable();
        pairs.dedup();
        let mut filter = vec![0; (pairs.len() / 4).next_power_of_two()];
        let mask = filter.len() - 1;
        pairs.iter().for_each(|&Pair { checksums: [sum, _], .. }| {
            filter[sum as usize >> 6 & mask] |= 1 << (sum & 63)
        });
        let block_len = blocks.block_len;
        Self {
            file,
            blocks,
            tables,
            flagged,
            shifts: Vec::new(),
            pairs,
            filter,
            roller: Roller::new(block_len as u64),
            buffer: vec![0; 3 * block_len],
        }
    }

    /// Of a block's length at each offset of the buffer but the last.
    fn rolling_checksums(&self) -> Vec<u32> {
        let window = self.blocks.block_len;
        let mut next = crc32fast::hash(&self.buffer[..window]);
        let roll = |(&old, &new): (&u8, &u8)| {
            let checksum = next;
            next = self.roller.roll(checksum, old, new);
            checksum
        };
        self.buffer.iter().zip(&self.buffer[window..]).map(roll).collect()
    }

    /// A lost block that starts within a block's length after `at`, and its shift. The buffer holds the file from there.
    fn probe(&self, at: u64) -> Option<(usize, i64)> {
        let blocks = &self.blocks;
        let sums = self.rolling_checksums();
        let near = (at / blocks.block_len as u64) as usize;
        sums.iter().zip(&sums[blocks.block_len..]).zip(at..).find_map(|((&first, &second), offset)| {
            if self.filter[first as usize >> 6 & (self.filter.len() - 1)] >> (first & 63) & 1 == 0 {
                return None;
            }
            let middle =
                self.pairs.partition_point(|&pair| pair < Pair { checksums: [first, second], block: near });
            let around = &self.pairs
                [middle.saturating_sub(CANDIDATES / 2)..self.pairs.len().min(middle + CANDIDATES / 2)];
            let lost =
                around.iter().filter(|pair| pair.checksums == [first, second] && self.flagged[pair.block]);
            let block =
                lost.map(|pair| pair.block).min_by_key(|&block| blocks.offset(block).abs_diff(offset))?;
            Some((block, offset as i64 - blocks.offset(block) as i64))
        })
    }

    /// Claims the lost blocks on both sides of `block` that match at `shift`. Returns where they end in the file.
    fn follow(&mut self, block: usize, shift: i64) -> io::Result<u64> {
        self.shifts.resize(self.flagged.len(), 0);
        self.claim((0..block).rev(), shift)?;
        let last = self.claim(block..self.flagged.len(), shift)?.unwrap_or(block);
        Ok(self.blocks.offset(last + 1).saturating_add_signed(shift))
    }

    fn claim(&mut self, candidates: impl Iterator<Item = usize>, shift: i64) -> io::Result<Option<usize>> {
        let (blocks, mut misses, mut last) = (self.blocks, 0, None);
        for block in candidates {
            let Some(offset) = blocks.offset(block).checked_add_signed(shift).filter(|_| misses < PATIENCE)
            else {
                break;
            };
            misses += 1;
            if self.flagged[block] {
                let (bytes, len) =
                    (&mut self.buffer[..blocks.block_len], blocks.unpadded(block, blocks.block_len));
                bytes[len..].fill(0);
                self.file.try_salvage_at(&mut bytes[..len], offset)?;
                let checksum = crc32fast::hash(bytes);
                if self.tables.iter().any(|table| table[block] == checksum) {
                    (self.flagged[block], self.shifts[block], misses, last) = (false, shift, 0, Some(block));
                }
            }
        }
        Ok(last)
    }
}
