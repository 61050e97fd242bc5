//! A member as a repair would leave it: its source, with the patches on it.

use std::ops::Range;
use std::path::Path;
use std::{io, vec::Vec};

use super::decode::{Decoding, Patches};
use super::format::BLOCK;
use super::survey::{Survey, Trust};
use super::tree::Id;
use crate::files::{FileError, NewFile, ReadAt, cannot};
use crate::protect::blocks::{Scan, scan};
use crate::protect::meter::Meter;

#[derive(Clone, Copy)]
pub struct Mender<'a> {
    pub survey: &'a Survey,
    pub decoding: &'a Decoding,
    pub patches: &'a Patches,
    pub meter: &'a Meter,
}

impl Mender<'_> {
    /// Hashes the member, and copies to any `output` the very bytes that are hashed.
    pub fn scan(self, id: Id, source: Option<&Path>, output: Option<&NewFile>) -> Result<Scan, FileError> {
        let scanned = scan(&Mended { mender: self, id, source, output }, self.survey.index.blocks(id));
        scanned.map_err(|cause| cannot("mend", &self.survey.index.tree.path(&self.survey.base, id))(cause))
    }

    /// Whether nothing was found of the block, and it could not be mended.
    pub fn is_gone(&self, id: Id, block: usize) -> bool {
        self.survey.trust(id, block) == Trust::Lost
            && self.decoding.is_unmended[self.survey.index.block_range(id).start + block]
    }
}

/// It is read from the starts of blocks.
struct Mended<'a> {
    mender: Mender<'a>,
    id: Id,
    source: Option<&'a Path>,
    output: Option<&'a NewFile>,
}

impl ReadAt for Mended<'_> {
    fn size(&self) -> io::Result<u64> {
        Ok(self.mender.survey.index.tree[self.id].len)
    }

    fn read_at(&self, buffer: &mut [u8], offset: u64) -> io::Result<usize> {
        let (Mender { survey, patches, meter, .. }, first) = (self.mender, (offset / BLOCK as u64) as usize);
        survey.read(self.id, self.source, first, buffer, meter)?;
        for (block, bytes) in (first..).zip(buffer.chunks_mut(BLOCK)) {
            if survey.trust(self.id, block) != Trust::Sound && !self.mender.is_gone(self.id, block) {
                patches.get(survey.index.block_range(self.id).start + block, bytes)?;
            }
        }
        self.output.map_or(Ok(()), |output| output.put(buffer, offset))?;
        Ok(buffer.len())
    }

    /// The source's holes have been filled already.
    fn try_salvage_at(&self, buffer: &mut [u8], offset: u64) -> io::Result<Vec<Range<usize>>> {
        self.read_at(buffer, offset).map(|_| Vec::new())
    }
}
