//! One pass through a file, front to back: its hash, and the checksum of each block.

use std::ops::Range;
use std::{io, vec, vec::Vec};

use blake3::Hasher;
use blake3::hazmat::{ChainingValue, HasherExt, Mode, merge_subtrees_non_root, merge_subtrees_root};
use rayon::prelude::*;

use super::ReadAt;
use super::header::Shape;
use crate::files::join_adjacent;

/// A power of two, so that each piece is a subtree of BLAKE3; small enough to stay in cache.
const PIECE: usize = 256 << 10;
/// Threads never read further apart than this many pieces, which keeps a disk reading ahead.
const BATCH: u64 = 64;

pub struct Scan {
    pub hash: [u8; 32],
    /// For every data block. What is absent or unreadable counts as zeros.
    pub checksums: Vec<u32>,
    pub unreadable: Vec<Range<u64>>,
}

/// Reads the first `len` bytes, which are at most the shape's.
pub fn scan(file: &dyn ReadAt, len: u64, shape: &Shape) -> io::Result<Scan> {
    let (mut checksums, mut unreadable, mut subtrees) =
        (Vec::with_capacity(shape.data_blocks()), Vec::new(), Vec::new());
    let count = len.div_ceil(PIECE as u64);
    let read_piece = |buffer: &mut Vec<u8>, piece: u64| {
        let start = piece * PIECE as u64;
        let used = (len - start).min(PIECE as u64) as usize;
        let holes = file.try_salvage_at(&mut buffer[..used], start)?;
        buffer[used..].fill(0);
        let mut hasher = Hasher::new();
        hasher.set_input_offset(start).update(&buffer[..used]);
        let hash = if count == 1 { hasher.finalize().into() } else { hasher.finalize_non_root() };
        let blocks = buffer[..used.next_multiple_of(shape.block_len)].chunks(shape.block_len);
        let holes = holes.into_iter().map(move |hole| start + hole.start as u64..start + hole.end as u64);
        Ok((hash, blocks.map(crc32fast::hash).collect::<Vec<_>>(), holes))
    };
    let buffer_len = len.min(PIECE as u64).next_multiple_of(shape.block_len as u64) as usize;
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
    checksums.resize(shape.data_blocks(), crc32fast::hash(&vec![0; shape.block_len]));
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
