//! One pass through a `.par2` file: its sound packets, and the wounds between them.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use std::sync::{Mutex, PoisonError};
use std::vec::Vec;

use crate::files::{FileError, InputFile};
use crate::protect::ProtectError;
use crate::protect::par2::Par2Error;
use crate::protect::par2::format::checksum::{Digest, Md5};
use crate::protect::par2::format::packet::{
    HASHED_FROM, HEADER_LEN, Head, MAGIC, RECOVERY, RECOVERY_HEAD_LEN, TYPE_AT, TYPE_PREFIX,
};

/// The longest packet that is held in memory. The checksums of 32,768 slices take 640 KiB.
pub const MAX_HELD_PACKET: u64 = 4 << 20;
const MAX_HELD: usize = 48 << 20;
/// In one file. Past this many, the last one takes in all that follows it up to a sound packet.
const MAX_WOUNDS: usize = 1 << 17;
const BUFFER: usize = 256 << 10;

/// One copy of each packet that is not a recovery slice, by its MD5.
#[derive(Default)]
pub struct Held {
    pub packets: BTreeMap<Digest, Vec<u8>>,
    bytes: usize,
}

impl Held {
    pub fn insert(&mut self, packet: &[u8]) -> Result<(), Par2Error> {
        self.packets.entry(Head::of(packet).hash).or_insert_with(|| {
            self.bytes += packet.len();
            packet.to_vec()
        });
        match self.bytes {
            0..=MAX_HELD => Ok(()),
            _ => Err(Par2Error::Malformed { problem: "its names and checksums take more than 48 MiB" }),
        }
    }
}

/// Bytes that are no sound packet, up to the next thing that looks like a header.
pub struct Wound {
    pub range: Range<u64>,
    /// If it starts with such a thing.
    pub head: Option<Head>,
}

#[derive(Default)]
pub struct Contents {
    /// The sound recovery packets, each with its offset.
    pub recovery: Vec<(Head, u64)>,
    /// The other sound packets.
    pub hashes: BTreeSet<Digest>,
    /// The count of sound packets for each set.
    pub sets: BTreeMap<Digest, usize>,
    pub wounds: Vec<Wound>,
}

pub fn scan(file: &InputFile, held: &Mutex<Held>) -> Result<Contents, ProtectError> {
    // Headers that lie in one another's packets must not make the time quadratic.
    let mut reader = Reader { file, start: 0, buffer: Vec::new(), may_waste: 4 * file.len() };
    let (mut contents, mut from) = (Contents::default(), 0);
    let mut wound = Wound { range: 0..0, head: None };
    while let Some(at) = reader.next_header(from)? {
        let head = Head::of(reader.bytes(at, RECOVERY_HEAD_LEN)?);
        if !reader.is_sound(&head, at)? {
            if contents.wounds.len() < MAX_WOUNDS {
                contents.close(std::mem::replace(&mut wound, Wound { range: at..at, head: Some(head) }), at);
            }
            from = at + MAGIC.len() as u64;
            continue;
        }
        from = at + head.len;
        contents.close(std::mem::replace(&mut wound, Wound { range: from..from, head: None }), at);
        *contents.sets.entry(head.set).or_default() += 1;
        if head.is(RECOVERY) {
            contents.recovery.push((head, at));
        } else if head.len <= MAX_HELD_PACKET && contents.hashes.insert(head.hash) {
            held.lock()
                .unwrap_or_else(PoisonError::into_inner)
                .insert(reader.bytes(at, head.len as usize)?)?;
        }
    }
    contents.close(wound, file.len());
    Ok(contents)
}

impl Contents {
    fn close(&mut self, mut wound: Wound, end: u64) {
        wound.range.end = end;
        self.wounds.extend((!wound.range.is_empty()).then_some(wound));
    }
}

struct Reader<'a> {
    file: &'a InputFile,
    /// Where the buffer is in the file.
    start: u64,
    buffer: Vec<u8>,
    /// How many more bytes may be hashed in vain.
    may_waste: u64,
}

impl Reader<'_> {
    /// Fewer than `len` only at the end of the file. What is unreadable reads as zeros.
    fn bytes(&mut self, at: u64, len: usize) -> Result<&[u8], FileError> {
        Ok(self.at_least(at, len)?.chunks(len).next().unwrap_or_default())
    }

    /// Likewise, but with all that is at hand.
    fn at_least(&mut self, at: u64, len: usize) -> Result<&[u8], FileError> {
        let left = self.file.len() - at;
        if at < self.start || at + left.min(len as u64) > self.start + self.buffer.len() as u64 {
            self.buffer.resize(left.min(len.max(BUFFER) as u64) as usize, 0);
            self.file.salvage(&mut self.buffer, at)?;
            self.start = at;
        }
        Ok(&self.buffer[(at - self.start) as usize..])
    }

    /// A header is known by its magic or by the start of its type, so that rot in one of them hides nothing.
    fn next_header(&mut self, mut from: u64) -> Result<Option<u64>, FileError> {
        while from + HEADER_LEN as u64 <= self.file.len() {
            let bytes = self.at_least(from, HEADER_LEN)?;
            let start_of = |at: usize| match bytes[at..].first_chunk() {
                Some(MAGIC) => Some(at),
                Some(TYPE_PREFIX) => at.checked_sub(TYPE_AT),
                _ => None,
            };
            if let Some(start) = memchr::memmem::find_iter(bytes, &MAGIC[..3]).find_map(start_of) {
                return Ok(Some(from + start as u64));
            }
            from += (bytes.len() + 1 - HEADER_LEN) as u64;
        }
        Ok(None)
    }

    fn is_sound(&mut self, head: &Head, at: u64) -> Result<bool, FileError> {
        let fits = (HEADER_LEN as u64..=self.file.len() - at).contains(&head.len);
        if !head.has_magic || !fits || !head.len.is_multiple_of(4) {
            return Ok(false);
        }
        let end = at + head.len;
        if head.len > self.may_waste
            && self.next_header(at + MAGIC.len() as u64)?.is_some_and(|next| next < end)
        {
            return Ok(false);
        }
        let mut hasher = Md5::new();
        for start in (at + HASHED_FROM as u64..end).step_by(BUFFER) {
            hasher.update(self.bytes(start, (end - start).min(BUFFER as u64) as usize)?);
        }
        let is_sound = hasher.finalize() == head.hash;
        if !is_sound {
            self.may_waste = self.may_waste.saturating_sub(head.len);
        }
        Ok(is_sound)
    }
}
