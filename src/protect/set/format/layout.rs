//! Where things lie in a set file.
//!
//! The index has a sidecar of its own, its *guard*. The two are set into the parity in eight parts, away from the ends.

use std::ops::Range;
use std::{io, vec::Vec};

use crate::files::{ReadAt, WriteAt};
use crate::protect::blocks::{Piece, gather, scatter};
use crate::protect::framing::{Fields, place};
use crate::protect::set::SetFileError;

const MAGIC: &[u8; 8] = b"\x89keyset\n";
const VERSION: u16 = 1;
const PARTS: u64 = 8;

#[derive(Clone, Copy)]
pub struct Layout {
    pub index_len: u64,
    pub guard_len: u64,
    pub parity_len: u64,
}

#[derive(Clone, Copy)]
pub struct Header {
    pub layout: Layout,
    /// BLAKE3 of the index.
    pub hash: [u8; 32],
}

impl Header {
    pub fn fields(&self) -> Fields {
        let Layout { index_len, guard_len, parity_len } = self.layout;
        let [index, guard, parity] = [index_len, guard_len, parity_len].map(u64::to_le_bytes);
        Fields::of(&[MAGIC, &VERSION.to_le_bytes(), &index[..6], &guard[..6], &parity[..6], &self.hash])
    }

    /// The one that most copies give.
    pub fn read(storage: &dyn ReadAt) -> io::Result<Result<Self, SetFileError>> {
        let fields = match Fields::elect(storage, MAGIC)? {
            Ok(fields) if fields.version() == VERSION => fields,
            Ok(fields) => return Ok(Err(SetFileError::Version { version: fields.version() })),
            Err(none) if none.has_medium_failed => {
                return Err(io::Error::other("the medium gives read errors"));
            }
            Err(_) => return Ok(Err(SetFileError::NotASet)),
        };
        let [index_len, guard_len, parity_len] =
            [10, 16, 22].map(|at| u64::from_le_bytes(fields.get(at)) % (1 << 48));
        Ok(Ok(Self { layout: Layout { index_len, guard_len, parity_len }, hash: fields.get(28) }))
    }
}

impl Layout {
    pub fn body_len(&self) -> u64 {
        self.index_len + self.guard_len + self.parity_len
    }

    /// The bytes of parity that come before its part number `part`.
    fn parity_cut(&self, part: u64) -> u64 {
        self.parity_len * part / (PARTS + 1)
    }

    /// Likewise for the index and its guard, end to end.
    fn index_cut(&self, part: u64) -> u64 {
        (self.index_len + self.guard_len) * part / PARTS
    }

    pub fn parity<'a, S>(&self, storage: &'a S) -> Section<'a, S> {
        let run = |part| Run {
            bytes: self.parity_cut(part)..self.parity_cut(part + 1),
            shift: self.index_cut(part),
        };
        Section { storage, runs: (0..=PARTS).map(run).collect(), bytes: 0..self.parity_len }
    }

    pub fn index<'a, S>(&self, storage: &'a S) -> Section<'a, S> {
        let run = |part| Run {
            bytes: self.index_cut(part)..self.index_cut(part + 1),
            shift: self.parity_cut(part + 1),
        };
        Section { storage, runs: (0..PARTS).map(run).collect(), bytes: 0..self.index_len }
    }

    pub fn guard<'a, S>(&self, storage: &'a S) -> Section<'a, S> {
        Section { bytes: self.index_len..self.index_len + self.guard_len, ..self.index(storage) }
    }
}

/// These bytes lie `shift` further on in the body.
struct Run {
    bytes: Range<u64>,
    shift: u64,
}

/// The parity, the index or the guard, as if it were a file.
pub struct Section<'a, S> {
    storage: &'a S,
    runs: Vec<Run>,
    /// Which of the runs' bytes are its own.
    bytes: Range<u64>,
}

impl<S> Section<'_, S> {
    /// Of the `len` bytes from `offset` on, those that are in the section.
    fn pieces(&self, offset: u64, len: usize) -> Vec<Piece> {
        let from = self.bytes.start.saturating_add(offset);
        let (to, mut pieces) = (self.bytes.end.min(from.saturating_add(len as u64)), Vec::new());
        for Run { bytes, shift } in &self.runs {
            let (start, end) = (from.max(bytes.start), to.min(bytes.end));
            if start < end {
                pieces.extend(place((start - from) as usize..(end - from) as usize, start + shift));
            }
        }
        pieces
    }
}

impl<S: ReadAt> ReadAt for Section<'_, S> {
    fn size(&self) -> io::Result<u64> {
        Ok(self.bytes.end - self.bytes.start)
    }

    fn read_at(&self, buffer: &mut [u8], offset: u64) -> io::Result<usize> {
        let first = self.pieces(offset, buffer.len()).into_iter().next();
        first.map_or(Ok(0), |(range, offset)| self.storage.read_at(&mut buffer[range], offset))
    }

    fn try_salvage_at(&self, buffer: &mut [u8], offset: u64) -> io::Result<Vec<Range<usize>>> {
        let pieces = self.pieces(offset, buffer.len());
        let beyond = pieces.last().map_or(0, |(range, _)| range.end)..buffer.len();
        buffer[beyond.clone()].fill(0);
        let mut holes = gather(self.storage, buffer, pieces)?;
        holes.extend((!beyond.is_empty()).then_some(beyond));
        Ok(holes)
    }
}

impl<S: WriteAt> WriteAt for Section<'_, S> {
    fn write_at(&self, bytes: &[u8], offset: u64) -> io::Result<()> {
        scatter(self.storage, bytes, self.pieces(offset, bytes.len()))
    }
}
