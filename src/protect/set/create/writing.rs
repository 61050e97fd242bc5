//! The second pass: the parity, and then the index and the headers around it.

use std::{vec, vec::Vec};

use rayon::prelude::*;

use crate::files::{FileNotes, NewFile, ReadAt, WriteAt, cannot, commit};
use crate::protect::framing::framed_len;
use crate::protect::set::format::{BLOCK, CHUNK, Header, Index, Layout, encode};
use crate::protect::set::group::Group;
use crate::protect::set::tree::Id;
use crate::protect::set::{SetFileError, SetJob};
use crate::protect::{ProtectError, storage};

/// Nothing can be mended without the index, and it is small.
const GUARD_PERCENT: f64 = 100.0;

/// Fills `file` and commits it, and returns its length. Every block must still have its checksum.
pub fn write_set(job: &SetJob, index: &Index, file: NewFile) -> Result<(u64, FileNotes), ProtectError> {
    let (geometry, mut bytes) = (index.geometry, encode(index));
    let index_len = (bytes.len() + 4 * geometry.groups * geometry.parity_len().div_ceil(BLOCK)) as u64;
    let guard_len = storage::sidecar_len(index_len, GUARD_PERCENT)?;
    let layout = Layout { index_len, guard_len, parity_len: geometry.total_parity_len() };
    let checksums = file.write_behind(|| write_parity(job, index, &layout.parity(&file)))??;
    bytes.extend(checksums.into_iter().flat_map(u32::to_le_bytes));

    let failed = cannot("write", &job.path);
    layout.index(&file).write_at(&bytes, 0).map_err(&failed)?;
    match storage::protect(&bytes, GUARD_PERCENT, layout.guard(&file)) {
        Err(ProtectError::Write(cause)) => return Err(failed(cause).into()),
        written => written?,
    };
    let header = Header { layout, hash: blake3::hash(&bytes).into() };
    header.fields().write(&file, layout.body_len()).map_err(&failed)?;
    Ok((framed_len(layout.body_len()), commit(vec![file.seal()?], &[])?.remove(0)))
}

/// Returns its checksums.
fn write_parity(job: &SetJob, index: &Index, output: &dyn WriteAt) -> Result<Vec<u32>, ProtectError> {
    let (geometry, mut checksums) = (index.geometry, Vec::new());
    if geometry.groups == 0 {
        return Ok(checksums);
    }
    job.meter.begin("encoding", index.stream_len());
    let (code, mut group) = (geometry.code(), Group::new(index));
    for number in 0..geometry.groups {
        group.gather(number, |id, first, buffer| read_checked(job, index, id, first, buffer))?;
        let strips = group.strips().into_par_iter().with_max_len(1);
        strips
            .for_each(|mut strip| code.encode(&mut strip.shards).expect("a strip's shards have one length"));
        let write = |(chunk, bytes): (usize, &[u8])| {
            let written = output.write_at(bytes, geometry.parity_offset(number, chunk));
            written.map(|()| Vec::from_iter(bytes.chunks(BLOCK).map(crc32fast::hash)))
        };
        let by_chunk: std::io::Result<Vec<_>> =
            group.parity().par_chunks(CHUNK).enumerate().map(write).collect();
        checksums.extend(by_chunk.map_err(cannot("write", &job.path))?.concat());
    }
    Ok(checksums)
}

fn read_checked(
    job: &SetJob,
    index: &Index,
    id: Id,
    first: usize,
    buffer: &mut [u8],
) -> Result<(), ProtectError> {
    let (path, blocks) = (index.tree.path(&job.base, id), index.blocks(id));
    let file = job.meter.open(&path, 1)?;
    if file.len() != blocks.file_len {
        return Err(SetFileError::changed(path));
    }
    let (present, padding) = buffer.split_at_mut(blocks.unpadded(first, buffer.len()));
    padding.fill(0);
    file.fill_at(present, blocks.offset(first)).map_err(cannot("read", &path))?;
    let mut pairs = buffer.chunks(BLOCK).zip(&index.checksums_of(id)[first..]);
    if pairs.all(|(block, &checksum)| crc32fast::hash(block) == checksum) {
        Ok(())
    } else {
        Err(SetFileError::changed(path))
    }
}
