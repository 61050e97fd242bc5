//! A stored file whose header outlives any one part of it. See docs/sidecar-format.md.
//!
//! The header has parity of its own. It is set into the *body* at 0, at each power of two from 512, and at the end.

use std::io;
use std::ops::Range;
use std::vec::Vec;

use super::blocks::Piece;
use crate::ReedSolomon;
use crate::files::{ReadAt, WriteAt};

const MAGIC_LEN: usize = 8;
const FIELDS_LEN: usize = 60;
/// The fields, their CRC-32, and as much parity.
const HEADER_LEN: usize = 128;
const HEADER: u64 = HEADER_LEN as u64;

/// What a header says. It starts with a magic number and a version.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Fields([u8; FIELDS_LEN]);

/// No copy of a header is left.
pub struct NoHeader {
    pub has_medium_failed: bool,
}

fn header_code() -> ReedSolomon {
    ReedSolomon::new(HEADER_LEN, HEADER_LEN / 2).expect("the sizes fit GF(256)")
}

impl Fields {
    pub fn of(parts: &[&[u8]]) -> Self {
        Self(parts.concat().try_into().expect("the parts fill the fields"))
    }

    pub fn get<const LEN: usize>(&self, at: usize) -> [u8; LEN] {
        core::array::from_fn(|i| self.0[at + i])
    }

    pub fn version(&self) -> u16 {
        u16::from_le_bytes(self.get(MAGIC_LEN))
    }

    /// Those that most of the copies with this `magic` give, once each is mended.
    pub fn elect(storage: &dyn ReadAt, magic: &[u8; MAGIC_LEN]) -> io::Result<Result<Self, NoHeader>> {
        let size = storage.size()?;
        let offsets = slots().take_while(|&slot| slot < size).chain(size.checked_sub(HEADER));
        let ((copies, has_medium_failed), mut decoder) =
            (headers_at(storage, offsets)?, header_code().decoder());
        let mend = |mut copy: [u8; HEADER_LEN]| {
            decoder.decode(&mut copy, &[]).ok()?;
            let (fields, rest) = copy.split_first_chunk()?;
            let is_sound =
                fields.starts_with(magic) && rest.starts_with(&crc32fast::hash(fields).to_le_bytes());
            is_sound.then_some(Self(*fields))
        };
        let sound = Vec::from_iter(copies.into_iter().filter_map(mend));
        let votes = |copy: &&Self| sound.iter().filter(|other| other == copy).count();
        Ok(sound.iter().rev().max_by_key(votes).copied().ok_or(NoHeader { has_medium_failed }))
    }

    /// Writes every copy, around a body of `body_len` bytes.
    pub fn write(&self, storage: &dyn WriteAt, body_len: u64) -> io::Result<()> {
        let header = self.to_header();
        header_offsets(body_len).into_iter().try_for_each(|offset| storage.write_at(&header, offset))
    }

    /// Whether `storage` has the length and the headers that [`write`](Self::write) gives it.
    pub fn are_written(&self, storage: &dyn ReadAt, body_len: u64) -> io::Result<bool> {
        let ((copies, _), header) = (headers_at(storage, header_offsets(body_len))?, self.to_header());
        Ok(storage.size()? == framed_len(body_len) && copies.iter().all(|copy| copy[..] == header))
    }

    fn to_header(self) -> Vec<u8> {
        let message = [&self.0[..], &crc32fast::hash(&self.0).to_le_bytes()].concat();
        header_code().encode(&message).expect("the fields fill the message")
    }
}

/// The copies of the header at `offsets`, and whether the medium failed at any.
fn headers_at(
    storage: &dyn ReadAt,
    offsets: impl IntoIterator<Item = u64>,
) -> io::Result<(Vec<[u8; HEADER_LEN]>, bool)> {
    let (size, mut copies, mut has_failed) = (storage.size()?, Vec::new(), false);
    for offset in offsets {
        let mut copy = [0; HEADER_LEN];
        let holes = storage.try_salvage_at(&mut copy, offset)?;
        has_failed |= holes.first().is_some_and(|hole| offset + (hole.start as u64) < size);
        copies.push(copy);
    }
    Ok((copies, has_failed))
}

/// Where a header can stand, other than at the end.
fn slots() -> impl Iterator<Item = u64> {
    [0].into_iter().chain((9..63).map(|power| 1 << power))
}

/// The body between one header and the next, and where it starts in the file.
fn segments() -> impl Iterator<Item = (Range<u64>, u64)> {
    let bounds = slots().zip(slots().skip(1));
    (1..).zip(bounds).map(|(headers, (slot, next))| {
        (slot + HEADER - headers * HEADER..next - headers * HEADER, slot + HEADER)
    })
}

/// The pieces of `range` of a buffer, which holds the body from `from` on.
pub fn place(range: Range<usize>, from: u64) -> impl Iterator<Item = Piece> {
    let to = from + range.len() as u64;
    segments().take_while(move |(body, _)| body.start < to).filter(move |(body, _)| body.end > from).map(
        move |(body, offset)| {
            let (start, end) = (body.start.max(from), body.end.min(to));
            (
                range.start + (start - from) as usize..range.start + (end - from) as usize,
                offset + start - body.start,
            )
        },
    )
}

fn header_offsets(body_len: u64) -> Vec<u64> {
    let segments = segments().take_while(|(body, _)| body.start < body_len);
    let mut offsets = Vec::from_iter(segments.map(|(_, offset)| offset - HEADER));
    offsets.push(body_len + offsets.len() as u64 * HEADER);
    offsets
}

/// With the headers.
pub fn framed_len(body_len: u64) -> u64 {
    body_len + header_offsets(body_len).len() as u64 * HEADER
}
