//! Reading a slice or a whole file from front to back, and hashing it.

use std::ops::Range;
use std::{vec, vec::Vec};

use super::format::checksum::{Checksum, Digest, HEAD_LEN, Md5, SliceHasher, md5};
use crate::files::{FileError, InputFile};

const PIECE: u64 = 1 << 20;

/// Where a slice's bytes are. Zeros follow them.
#[derive(Clone, Copy)]
pub struct Extent<'a> {
    /// `None` if they are lost.
    pub file: Option<&'a InputFile>,
    pub offset: u64,
    pub len: u64,
}

impl Extent<'_> {
    /// Fills `buffer` from `start` on, and returns its holes: what is lost, unreadable or past the file's end.
    pub fn read(&self, buffer: &mut [u8], start: u64) -> Result<Vec<Range<usize>>, FileError> {
        let (bytes, padding) =
            buffer.split_at_mut(self.len.saturating_sub(start).min(buffer.len() as u64) as usize);
        padding.fill(0);
        let Some(file) = self.file else {
            bytes.fill(0);
            return Ok(Vec::from_iter((!bytes.is_empty()).then_some(0..bytes.len())));
        };
        file.salvage(bytes, self.offset + start)
    }

    /// Gives `take` each piece in turn.
    pub fn each_piece(&self, mut take: impl FnMut(&[u8]) -> Result<(), FileError>) -> Result<(), FileError> {
        let mut buffer = vec![0; self.len.min(PIECE) as usize];
        (0..self.len).step_by(PIECE as usize).try_for_each(|start| {
            let piece = &mut buffer[..(self.len - start).min(PIECE) as usize];
            self.read(piece, start).and_then(|_| take(piece))
        })
    }

    pub fn checksum(&self, slice_len: u64) -> Result<Checksum, FileError> {
        let mut hasher = SliceHasher::new();
        self.each_piece(|piece| {
            hasher.update(piece);
            Ok(())
        })?;
        Ok(hasher.finish(slice_len))
    }

    pub fn crc(&self) -> Result<u32, FileError> {
        let mut hasher = crc32fast::Hasher::new();
        self.each_piece(|piece| {
            hasher.update(piece);
            Ok(())
        })?;
        Ok(hasher.finalize())
    }
}

pub fn head_md5(file: &InputFile) -> Result<Digest, FileError> {
    let mut head = vec![0; file.len().min(HEAD_LEN) as usize];
    file.salvage(&mut head, 0).map(|_| md5(&head))
}

/// The MD5 of `len` bytes, which `fill` gives piece by piece, in order. One stream of MD5 is the slowest part of a
/// job, so `fill` works one piece ahead on another thread.
///
/// Once `fill` returns false, the MD5 is of no more use and is given up; the pieces still go on.
pub fn md5_of(
    len: u64,
    mut fill: impl FnMut(&mut [u8], u64) -> Result<bool, FileError> + Send,
) -> Result<Option<Digest>, FileError> {
    let (mut hasher, mut ready, mut next) = (Some(Md5::new()), Vec::new(), Vec::new());
    for start in (0..len).step_by(PIECE as usize) {
        next.resize((len - start).min(PIECE) as usize, 0);
        let is_wanted = match hasher.as_mut().filter(|_| start > 0) {
            Some(hasher) => rayon::join(|| hasher.update(&ready), || fill(&mut next, start)).1?,
            None => fill(&mut next, start)?,
        };
        hasher.take_if(|_| !is_wanted);
        std::mem::swap(&mut ready, &mut next);
    }
    Ok(hasher.map(|mut hasher| {
        hasher.update(&ready);
        hasher.finalize()
    }))
}
