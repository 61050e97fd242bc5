//! Writing a sidecar.

use std::{vec, vec::Vec};

use rayon::prelude::*;

use super::header::{Header, Shape};
use super::{ProtectError, ReadAt, WriteAt};
use crate::protect::blocks::{Scan, scan_whole, scatter};
use crate::protect::strips::strips;

/// Keeps the shards of a window out of each other's cache sets.
pub const STAGGER: usize = 320;
/// The columns that one task encodes.
const SLICE: usize = 32 << 10;

/// The first pass over a file that must be wholly readable.
pub fn survey(file: &dyn ReadAt, shape: &Shape) -> Result<Scan, ProtectError> {
    Ok(scan_whole(file, shape.file())?.padded_to(shape.data_blocks(), shape.block_len))
}

/// The second pass. `checksums` are the first one's, and every block must still have its own.
pub fn write(
    file: &dyn ReadAt,
    header: &Header,
    mut checksums: Vec<u32>,
    sidecar: &dyn WriteAt,
) -> Result<(), ProtectError> {
    let (shape, code) = (&header.shape, header.shape.code());
    let (rows, block_len) = (shape.rows(), shape.block_len);
    let stride = shape.window_rows() * block_len + STAGGER;
    let mut window = vec![0; stride * shape.shard_count()];
    checksums.resize(shape.blocks(), 0);
    for first_row in (0..rows).step_by(shape.window_rows()) {
        let len = shape.window_rows().min(rows - first_row) * block_len;
        let mut shards: Vec<&mut [u8]> = window.chunks_mut(stride).map(|shard| &mut shard[..len]).collect();
        shards[..shape.data].par_iter_mut().enumerate().try_for_each(|(shard, bytes)| {
            let block = shard * rows + first_row;
            let (present, padding) = bytes.split_at_mut(shape.file().unpadded(block, len));
            padding.fill(0);
            match file.fill_at(present, shape.offset(block)) {
                Err(cause) if cause.kind() != std::io::ErrorKind::UnexpectedEof => {
                    Err(ProtectError::Read(cause))
                }
                Ok(())
                    if bytes
                        .chunks(block_len)
                        .zip(&checksums[block..])
                        .all(|(block, &sum)| crc32fast::hash(block) == sum) =>
                {
                    Ok(())
                }
                _ => Err(ProtectError::Changed),
            }
        })?;

        let mut slices = strips(shards.iter_mut().map(|shard| &mut **shard), SLICE);
        slices.par_iter_mut().for_each(|slice| code.encode(slice).expect("the slices have one length"));

        let parity = shards.par_iter().zip(checksums.par_chunks_mut(rows)).enumerate().skip(shape.data);
        let written = parity.try_for_each(|(shard, (bytes, sums))| {
            bytes
                .chunks(block_len)
                .zip(&mut sums[first_row..])
                .for_each(|(block, sum)| *sum = crc32fast::hash(block));
            scatter(sidecar, bytes, shape.parity_pieces(shard * rows + first_row, len))
        });
        written.map_err(ProtectError::Write)?;
    }
    let table: Vec<u8> = checksums.iter().flat_map(|sum| sum.to_le_bytes()).collect();
    (0..2)
        .try_for_each(|copy| scatter(sidecar, &table, shape.table_pieces(copy, 0, table.len())))
        .and_then(|()| header.fields().write(sidecar, shape.body_len()))
        .map_err(ProtectError::Write)
}
