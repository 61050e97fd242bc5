//! The mended blocks, kept until their files are put together.

use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::{boxed::Box, io, vec::Vec};

use crate::files::{FileError, NewFile, ReadAt, WriteAt, cannot};
use crate::protect::set::survey::{Survey, Trust};

/// More than this goes to a file.
const MAX_IN_MEMORY: u64 = 64 << 20;

trait Storage: ReadAt + WriteAt {}
impl<T: ReadAt + WriteAt> Storage for T {}

pub struct Patches {
    /// Ascending.
    slots: Vec<Slot>,
    storage: Box<dyn Storage>,
}

struct Slot {
    /// Among those of the index.
    block: usize,
    offset: u64,
}

impl Patches {
    /// With room for every block in doubt. `None` if that takes a file, and there are no `folders` for it.
    /// The first that can be written in is taken.
    pub fn new(survey: &Survey, folders: &[PathBuf]) -> Result<Option<Self>, FileError> {
        let (index, mut slots, mut len) = (&survey.index, Vec::new(), 0);
        for id in survey.files().filter(|&id| survey.needs_parity(id)) {
            for (own, block) in
                index.block_range(id).enumerate().filter(|&(own, _)| survey.trust(id, own) != Trust::Sound)
            {
                let bytes = index.blocks(id).range_of(own);
                slots.push(Slot { block, offset: len });
                len += bytes.end - bytes.start;
                if folders.is_empty() && len > MAX_IN_MEMORY {
                    return Ok(None);
                }
            }
        }
        let storage: Box<dyn Storage> = match folders {
            [first, others @ ..] if len > MAX_IN_MEMORY => {
                let in_another = || others.iter().find_map(|folder| NewFile::scratch_in(folder).ok());
                Box::new(NewFile::scratch_in(first).or_else(|error| in_another().ok_or(error))?)
            }
            _ => Box::new(Mutex::new(Vec::with_capacity(len as usize))),
        };
        Ok(Some(Self { slots, storage }))
    }

    fn offset(&self, block: usize) -> u64 {
        self.slots[self.slots.partition_point(|slot| slot.block < block)].offset
    }

    /// `bytes` start so many bytes into the block.
    pub fn put(&self, block: usize, skipped: usize, bytes: &[u8]) -> Result<(), FileError> {
        let written = self.storage.write_at(bytes, self.offset(block) + skipped as u64);
        written.map_err(cannot("keep what is mended in", Path::new("memory")))
    }

    pub fn get(&self, block: usize, buffer: &mut [u8]) -> io::Result<()> {
        self.storage.fill_at(buffer, self.offset(block))
    }
}
