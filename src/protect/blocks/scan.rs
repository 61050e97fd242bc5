//! One pass through a file, front to back: its hash, and the checksum of each block.

use std::ops::Range;
use std::{io, vec, vec::Vec};

use blake3::Hasher;
use blake3::hazmat::{ChainingValue, HasherExt, Mode, merge_subtrees_non_root, merge_subtrees_root};
use rayon::prelude::*;

use super::Blocks;
use crate::files::{ReadAt, join_adjacent};
use crate::protect::ProtectError;

/// A power of two, so that each piece is a subtree of BLAKE3; small enough to stay in cache.
const PIECE: usize = 256 << 10;
/// Threads never read further apart than this many pieces, which keeps a disk reading ahead.
const BATCH: u64 = 64;

pub struct Scan {
    pub hash: [u8; 32],
    /// For every block. What is absent or unreadable counts as zeros.
    pub checksums: Vec<u32>,
    pub unreadable: Vec<Range<u64>>,
}

impl Scan {
    /// With checksums for blocks of zeros after the file, up to `count` in all.
    pub fn padded_to(mut self, count: usize, block_len: usize) -> Self {
        self.checksums.resize(count, crc32fast::hash(&vec![0; block_len]));
        self
    }
}

/// [`scan`], of a file that must be wholly readable.
pub fn scan_whole(file: &dyn ReadAt, blocks: Blocks) -> Result<Scan, ProtectError> {
    let scan = scan(file, blocks).map_err(ProtectError::Read)?;
    let Some(hole) = scan.unreadable.first() else { return Ok(scan) };
    // Either the medium fails there, or the file has been cut short.
    let mut again = vec![0; (hole.end - hole.start).min(1 << 16) as usize];
    match file.fill_at(&mut again, hole.start) {
        Err(cause) if cause.kind() != io::ErrorKind::UnexpectedEof => Err(ProtectError::Read(cause)),
        _ => Err(ProtectError::Changed),
    }
}

/// Reads as much of the file as `blocks` cover.
pub fn scan(file: &dyn ReadAt, blocks: Blocks) -> io::Result<Scan> {
    let Blocks { file_len: len, block_len } = blocks;
    let (mut checksums, mut unreadable, mut subtrees) =
        (Vec::with_capacity(blocks.count()), Vec::new(), Vec::new());
    let count = len.div_ceil(PIECE as u64);
    let read_piece = |buffer: &mut Vec<u8>, piece: u64| {
        let start = piece * PIECE as u64;
        let used = (len - start).min(PIECE as u64) as usize;
        let holes = file.try_salvage_at(&mut buffer[..used], start)?;
        buffer[used..].fill(0);
        let mut hasher = Hasher::new();
        hasher.set_input_offset(start).update(&buffer[..used]);
        let hash = if count == 1 { hasher.finalize().into() } else { hasher.finalize_non_root() };
        let blocks = buffer[..used.next_multiple_of(block_len)].chunks(block_len);
        let holes = holes.into_iter().map(move |hole| start + hole.start as u64..start + hole.end as u64);
        Ok((hash, blocks.map(crc32fast::hash).collect::<Vec<_>>(), holes))
    };
    let buffer_len = len.min(PIECE as u64).next_multiple_of(block_len as u64) as usize;
    for first in (0..count).step_by(BATCH as usize) {
        let pieces = (first..count.min(first + BATCH)).into_par_iter();
        let scanned: io::Result<Vec<_>> = pieces.map_init(|| vec![0; buffer_len], read_piece).collect();
        for (hash, blocks, holes) in scanned? {
            subtrees.push(hash);
            checksums.extend(blocks);
            unreadable.extend(holes);
        }
    }
    join_adjacent(&mut unreadable);
    let hash = match subtrees[..] {
        [] => blake3::hash(&[]).into(),
        [root] => root,
        _ => {
            let (left, right) = children(&subtrees);
            merge_subtrees_root(&left, &right, Mode::Hash).into()
        }
    };
    Ok(Scan { hash, checksums, unreadable })
}

/// The two halves of the tree over two or more subtrees; the left one is complete.
fn children(subtrees: &[ChainingValue]) -> (ChainingValue, ChainingValue) {
    let merge = |part: &[ChainingValue]| match part {
        [only] => *only,
        _ => {
            let (left, right) = children(part);
            merge_subtrees_non_root(&left, &right, Mode::Hash)
        }
    };
    let (left, right) = subtrees.split_at(subtrees.len().next_power_of_two() / 2);
    (merge(left), merge(right))
}
