//! The file as a repair would leave it, without writing it anywhere.

use std::collections::BTreeMap;
use std::io;
use std::ops::Range;
use std::sync::{PoisonError, RwLock};
use std::vec::Vec;

use super::{ReadAt, WriteAt};
use crate::protect::blocks::Aligned;

/// At most 32 MiB of mended blocks are kept.
const MAX_BLOCKS: usize = 8192;

/// It is read and written in whole blocks.
pub struct Overlay<'a> {
    file: &'a Aligned<'a>,
    /// The mended blocks by offset; `None` once there are too many.
    mended: RwLock<Option<BTreeMap<u64, Vec<u8>>>>,
}

impl<'a> Overlay<'a> {
    pub fn new(file: &'a Aligned<'a>) -> Self {
        Self { file, mended: RwLock::new(Some(BTreeMap::new())) }
    }

    /// Whether it has kept all that was written.
    pub fn is_complete(&self) -> bool {
        self.mended.read().unwrap_or_else(PoisonError::into_inner).is_some()
    }
}

impl ReadAt for Overlay<'_> {
    fn size(&self) -> io::Result<u64> {
        Ok(self.file.blocks.file_len)
    }

    fn read_at(&self, buffer: &mut [u8], offset: u64) -> io::Result<usize> {
        self.file.read((offset / self.file.blocks.block_len as u64) as usize, buffer)?;
        let (mended, end) =
            (self.mended.read().unwrap_or_else(PoisonError::into_inner), offset + buffer.len() as u64);
        for (start, block) in mended.iter().flat_map(|mended| mended.range(offset..end)) {
            buffer[(start - offset) as usize..][..block.len()].copy_from_slice(block);
        }
        Ok(buffer.len())
    }

    /// The file's holes have been filled already.
    fn try_salvage_at(&self, buffer: &mut [u8], offset: u64) -> io::Result<Vec<Range<usize>>> {
        self.read_at(buffer, offset).map(|_| Vec::new())
    }
}

impl WriteAt for Overlay<'_> {
    fn write_at(&self, block: &[u8], offset: u64) -> io::Result<()> {
        let mut mended = self.mended.write().unwrap_or_else(PoisonError::into_inner);
        mended.take_if(|mended| mended.len() == MAX_BLOCKS);
        mended.iter_mut().for_each(|mended| drop(mended.insert(offset, block.to_vec())));
        Ok(())
    }
}
