//! Rewriting damaged `.par2` files from sound data. Each packet keeps its place, so a file that has only rotted
//! comes out as its writer made it.

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;
use std::vec::Vec;

use super::patches::Patch;
use super::siblings::promised;
use super::{Volume, Volumes};
use crate::files::{FileError, FileNotes, InputFile, NewFile, commit, seal_all};
use crate::protect::ProtectError;
use crate::protect::par2::encode::{NewVolume, encode};
use crate::protect::par2::format::packet::{CREATOR, Head, RECOVERY_HEAD_LEN};
use crate::protect::par2::job::Options;
use crate::protect::par2::reading::Extent;

impl Volumes {
    /// Those that [`heal`](Self::heal) rewrites.
    pub fn needs_healing(&self, volume: &Volume) -> bool {
        volume.is_damaged() && volume.is_wholly_of(&self.set)
    }

    /// The set's files are sound, and at `places`. Returns notes on each volume that is rewritten.
    pub fn heal(
        mut self,
        places: &[PathBuf],
        options: &Options,
    ) -> Result<BTreeMap<PathBuf, FileNotes>, ProtectError> {
        let protected = &places[..self.set.members.partition_point(|member| member.is_protected)];
        let open = |place: &PathBuf| options.meter.open(place, places.len());
        let files = protected.iter().map(open).collect::<Result<Vec<_>, _>>()?;
        options.meter.begin("rewriting .par2 files", self.set.total_len());
        self.renew_lost_packets(&files)?;

        let damaged = Vec::from_iter(self.files.iter().filter(|volume| self.needs_healing(volume)));
        let mut accounted_for = BTreeSet::from_iter(self.recovery.keys().copied());
        let rewrite = |volume: &&Volume| {
            let keeps_backup = options.keeps_backup || (!volume.has_packets() && volume.file.len() > 0);
            let file = NewFile::at(volume.file.path(), Some(volume.file.attributes()?))?;
            let mut new = NewVolume::new(file.as_repair().with_backup(keeps_backup).among(damaged.len())?);
            self.rewrite(volume, &mut new, &mut accounted_for).map(|()| new)
        };
        let new = damaged.iter().map(rewrite).collect::<Result<Vec<_>, _>>()?;
        if new.iter().any(NewVolume::has_recovery) {
            let checksums = encode(&self.set, &files, &new, options.memory)?;
            if !self.set.slices.iter().map(|slice| slice.checksum).eq(checksums.into_iter().map(Some)) {
                return Err(ProtectError::Changed);
            }
        }
        let sealed = seal_all(new.into_iter().map(|volume| volume.file).collect())?;
        for file in files.iter().chain(damaged.iter().map(|volume| &volume.file)) {
            if !file.is_unchanged()? {
                return Err(ProtectError::Changed);
            }
        }
        let paths = Vec::from_iter(damaged.iter().map(|volume| volume.file.path().to_path_buf()));
        drop(self);
        Ok(paths.into_iter().zip(commit(sealed, &[])?).collect())
    }

    /// Those of which no copy is left, and which the files determine.
    fn renew_lost_packets(&mut self, files: &[InputFile]) -> Result<(), ProtectError> {
        // Each slice is hashed with its padding.
        let files = if self.has_room_for(1) { files } else { &[] };
        for (index, file) in files.iter().enumerate() {
            let (slice_len, mut was_lost) = (self.set.slice_len, false);
            let slices = &mut self.set.slices[self.set.members[index].slices.clone()];
            for slice in slices.iter_mut().filter(|slice| slice.checksum.is_none()) {
                let extent = Extent { file: Some(file), offset: slice.offset, len: slice.len };
                (slice.checksum, was_lost) = (Some(extent.checksum(slice_len)?), true);
            }
            if was_lost {
                self.held.insert(&self.set.checksum_packet(&self.set.members[index]))?;
            }
        }
        if !self.held.packets.values().any(|packet| Head::of(packet).is(CREATOR)) {
            self.held.insert(&self.set.creator_packet("Repaired by keyeq"))?;
        }
        Ok(())
    }

    /// Copies the sound packets, and patches the wounds. If anything in the file cannot be told, what it should have
    /// and lacks is added at its end.
    fn rewrite(
        &self,
        old: &Volume,
        new: &mut NewVolume,
        accounted_for: &mut BTreeSet<usize>,
    ) -> Result<(), FileError> {
        let slice_len = self.set.slice_len;
        let copy = |new: &mut NewVolume, offset: u64, end: u64| {
            Extent { file: Some(&old.file), offset, len: end - offset }.each_piece(|piece| new.push(piece))
        };
        let (mut done, mut has_lost_packets, mut hashes) =
            (0, old.file.len() == 0, old.contents.hashes.clone());
        for (wound, patch) in old.contents.wounds.iter().zip(&old.patches) {
            copy(new, done, wound.range.start)?;
            let room = wound.range.end - wound.range.start;
            let patch_len = match *patch {
                // A header alone does not stand for many copies of a long packet.
                Patch::Held(hash)
                    if hashes.insert(hash) || self.held.packets[&hash].len() as u64 <= 2 * room =>
                {
                    new.push(&self.held.packets[&hash])?;
                    self.held.packets[&hash].len() as u64
                }
                Patch::Recovery(exponent) => {
                    new.push_recovery(exponent, slice_len);
                    RECOVERY_HEAD_LEN as u64 + slice_len
                }
                _ => 0,
            };
            (done, has_lost_packets) = (wound.range.end, has_lost_packets || patch_len != room);
        }
        copy(new, done, old.file.len())?;
        if has_lost_packets {
            let promised = promised(old.file.path()).filter(|exponents| self.has_room_for(exponents.len()));
            for exponent in promised.unwrap_or_default().filter(|&exponent| accounted_for.insert(exponent)) {
                new.push_recovery(exponent, slice_len);
            }
            let mut lacking = self.held.packets.iter().filter(|(hash, _)| !hashes.contains(*hash));
            lacking.try_for_each(|(_, packet)| new.push(packet))?;
        }
        Ok(())
    }

    /// Whether so many slices are at most twice all the set's files. A name or a size that asks for more is not believed.
    fn has_room_for(&self, slices: usize) -> bool {
        // Only the protected files are known to be there.
        let data = self.set.slices.iter().map(|slice| slice.len);
        let room: u64 = data.chain(self.files.iter().map(|volume| volume.file.len())).sum();
        slices as u64 * self.set.slice_len / 2 <= room
    }
}
