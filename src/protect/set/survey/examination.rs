//! One found file, held against one member.

use std::sync::LazyLock;
use std::{vec, vec::Vec};

use super::{Survey, Trust};
use crate::files::{FileError, InputFile, cannot, is_media_error};
use crate::protect::blocks::{Blocks, realign, scan};
use crate::protect::meter::Meter;
use crate::protect::set::format::BLOCK;
use crate::protect::set::tree::Id;

pub static OF_ZEROS: LazyLock<u32> = LazyLock::new(|| crc32fast::hash(&[0; BLOCK]));

pub struct Examination {
    /// The member's.
    pub has_hash: bool,
    /// Of the found file, if all of it was read.
    pub hash: Option<[u8; 32]>,
    /// For each block of the member.
    pub trust: Vec<Trust>,
    pub shifts: Vec<i64>,
    /// The file, if it has bad sectors.
    pub failing: Option<InputFile>,
}

impl Survey {
    /// `None` if the medium will not even open it.
    pub(super) fn examine(&self, id: Id, found: Id, meter: &Meter) -> Result<Option<Examination>, FileError> {
        let path = self.found_path(found);
        let mut file = match meter.open(&path, 1) {
            Err(error) if is_media_error(&error.cause) => return Ok(None),
            file => file?,
        };
        let (blocks, size, expected) = (self.index.blocks(id), file.len(), self.index.checksums_of(id));
        let present = Blocks { file_len: size.min(blocks.file_len), ..blocks };
        let scan = scan(&file, present).map_err(cannot("read", &path))?;
        let hash = (size <= blocks.file_len && scan.unreadable.is_empty()).then_some(scan.hash);
        let has_contents = scan.hash == self.index.hashes[id];
        let has_hash = has_contents && hash.is_some();
        if has_hash {
            let trust = vec![Trust::Sound; blocks.count()];
            return Ok(Some(Examination { has_hash, hash, trust, shifts: Vec::new(), failing: None }));
        }
        let sums = scan.padded_to(blocks.count(), BLOCK).checksums;
        let mut flagged =
            Vec::from_iter(sums.iter().zip(expected).map(|(found, expected)| found != expected));
        // Damage can pass a checksum.
        if !has_contents && size >= blocks.file_len && !flagged.contains(&true) {
            flagged.fill(true);
        }
        let aligned =
            realign(&file, size, blocks, &[expected], &mut flagged).map_err(cannot("read", &path))?;
        let unreadable = file.unreadable();
        let judge = |block: usize| {
            let (bytes, shift) = (blocks.range_of(block), aligned.shift(block));
            let [start, end] = [bytes.start, bytes.end].map(|offset| offset.saturating_add_signed(shift));
            let next_hole = unreadable.get(unreadable.partition_point(|hole| hole.end <= start));
            match flagged[block] {
                false => Trust::Sound,
                true if end > size || next_hole.is_some_and(|hole| hole.start < end) => Trust::Lost,
                true if size != blocks.file_len || sums[block] == *OF_ZEROS => Trust::Garbled,
                true => Trust::Flawed,
            }
        };
        let (trust, shifts) = ((0..blocks.count()).map(judge).collect(), aligned.shifts.into_owned());
        file.close_between_uses()?;
        Ok(Some(Examination {
            has_hash,
            hash,
            trust,
            shifts,
            failing: (!unreadable.is_empty()).then_some(file),
        }))
    }
}
