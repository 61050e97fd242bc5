//! Reading a set file, which may itself be damaged.

use std::ops::Range;
use std::sync::{Mutex, PoisonError};
use std::{vec, vec::Vec};

use rayon::prelude::*;

use super::encoding::decode;
use super::{BLOCK, CHUNK, Geometry, Header, Index, Layout};
use crate::files::{FileError, InputFile, ReadAt, cannot};
use crate::protect::set::SetFileError;
use crate::protect::set::survey::Trust;
use crate::protect::{ProtectError, storage};

pub struct SetFile {
    pub file: InputFile,
    layout: Layout,
    geometry: Geometry,
    /// Of each block of each group's parity.
    checksums: Vec<u32>,
    /// Whether its length, its headers, its index and that one's guard are as they were written.
    is_consistent: bool,
}

impl SetFile {
    pub fn open(file: InputFile) -> Result<(Self, Index), ProtectError> {
        let header = Header::read(&file).map_err(cannot("read", file.path()))??;
        let (bytes, is_index_sound) = read_index(&file, &header)?;
        let ((index, checksums), layout) = (decode(&bytes)?, header.layout);
        if index.geometry.total_parity_len() != layout.parity_len {
            return Err(SetFileError::Malformed { problem: "its header and its index disagree" }.into());
        }
        let is_framed =
            header.fields().are_written(&file, layout.body_len()).map_err(cannot("read", file.path()))?;
        let is_consistent = is_index_sound && is_framed;
        Ok((Self { file, layout, geometry: index.geometry, checksums, is_consistent }, index))
    }

    /// Fills `buffer` with a chunk of a group's parity. Says how far each of its blocks is trusted.
    pub fn read_parity(
        &self,
        group: usize,
        chunk: usize,
        buffer: &mut [u8],
    ) -> Result<Vec<Trust>, FileError> {
        let offset = self.geometry.parity_offset(group, chunk);
        let holes = self.layout.parity(&self.file).try_salvage_at(buffer, offset);
        let holes = holes.map_err(cannot("read", self.file.path()))?;
        let checksums =
            &self.checksums[group * self.geometry.parity_len().div_ceil(BLOCK) + chunk * (CHUNK / BLOCK)..];
        let judge = |(block, (bytes, &checksum)): (usize, (&[u8], &u32))| {
            let overlaps = |hole: &Range<usize>| hole.start < (block + 1) * BLOCK && block * BLOCK < hole.end;
            match crc32fast::hash(bytes) == checksum {
                true => Trust::Sound,
                false if holes.iter().any(overlaps) => Trust::Lost,
                false if bytes.iter().all(|&byte| byte == 0) => Trust::Garbled,
                false => Trust::Flawed,
            }
        };
        Ok(buffer.chunks(BLOCK).zip(checksums).enumerate().map(judge).collect())
    }

    /// Reads all the parity, if all else is.
    pub fn is_sound(&self) -> Result<bool, FileError> {
        let (groups, len) = (self.geometry.groups, self.geometry.parity_len());
        let check = |buffer: &mut Vec<u8>, turn: usize| {
            let (group, chunk) = (turn % groups, turn / groups);
            let trust = self.read_parity(group, chunk, &mut buffer[..CHUNK.min(len - chunk * CHUNK)])?;
            Ok::<_, FileError>(trust.iter().all(|&trust| trust == Trust::Sound))
        };
        let chunks = (0..groups * len.div_ceil(CHUNK)).par_bridge().map_init(|| vec![0; CHUNK], check);
        Ok(self.is_consistent
            && chunks.try_reduce(|| true, |a, b| Ok(a && b))?
            && self.file.unreadable().is_empty())
    }
}

/// The bytes that have the header's hash, and whether they and their guard were found sound.
fn read_index(file: &InputFile, header: &Header) -> Result<(Vec<u8>, bool), ProtectError> {
    let Layout { index_len, guard_len, .. } = header.layout;
    // Less than the index cannot give the index.
    if index_len > file.len().min(isize::MAX as u64) || guard_len > 2 * index_len + (1 << 16) {
        return Err(SetFileError::IndexLost.into());
    }
    let (index, guard) = (header.layout.index(file), header.layout.guard(file));
    let mut bytes = vec![0; index_len as usize];
    index.try_salvage_at(&mut bytes, 0).map_err(cannot("read", file.path()))?;
    let unless_damage = |error| match error {
        ProtectError::Read(cause) => Err(cannot("read", file.path())(cause)),
        _ => Ok(false),
    };
    let is_guarded = storage::protected_len(&guard).map(|len| len == index_len).or_else(unless_damage)?;
    if blake3::hash(&bytes) == header.hash {
        let check =
            || storage::verify(&bytes, &guard).map(|report| !report.file_damaged && !report.sidecar_damaged);
        let is_sound = is_guarded && check().or_else(unless_damage)?;
        return Ok((bytes, is_sound));
    }
    bytes.clear();
    let mended = Mutex::new(bytes);
    if is_guarded {
        storage::repair(&index, &guard, &mended).map(|_| true).or_else(unless_damage)?;
    }
    let mended = mended.into_inner().unwrap_or_else(PoisonError::into_inner);
    if blake3::hash(&mended) == header.hash {
        Ok((mended, false))
    } else {
        Err(SetFileError::IndexLost.into())
    }
}
