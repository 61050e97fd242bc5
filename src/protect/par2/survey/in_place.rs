//! A file held against its own place.

use std::sync::atomic::Ordering::Relaxed;
use std::{vec, vec::Vec};

use rayon::prelude::*;

use super::{Finding, Proof, Spot, Survey};
use crate::files::FileError;
use crate::protect::par2::format::checksum::SliceCrcs;
use crate::protect::par2::reading::md5_of;
use crate::protect::rolling::with_zeros;

#[derive(Default)]
pub(super) struct Checked {
    /// Whether the file starts with all that it should have.
    is_whole: bool,
    /// For each slice that starts within the file.
    are_sound: Vec<bool>,
}

impl Survey<'_> {
    /// One pass settles a sound file. The first slice that fails its CRC ends the file's MD5, and the others then
    /// need their own.
    pub(super) fn check_in_place(&self, index: usize) -> Result<Checked, FileError> {
        let Some(input) = self.targets[index].input else { return Ok(Checked::default()) };
        let (member, file) = (&self.set.members[index], &self.inputs[input]);
        let (slices, mut crcs) = (self.set.slices_of(member), SliceCrcs::new(self.set.slice_len));
        let (mut may_be_sound, mut may_be_whole) = (Vec::new(), file.len() >= member.len);
        let fits = |index: usize, crc: u32| slices[index].checksum.is_none_or(|checksum| checksum.crc == crc);
        let hash = md5_of(file.len().min(member.len), |piece, offset| {
            file.salvage(piece, offset)?;
            if member.is_protected {
                crcs.update(piece, |crc| {
                    may_be_sound.push(fits(may_be_sound.len(), crc));
                    may_be_whole &= may_be_sound[may_be_sound.len() - 1];
                });
            }
            Ok(may_be_whole)
        })?;
        if may_be_whole && hash == Some(member.md5) {
            return Ok(Checked { is_whole: true, are_sound: vec![true; slices.len()] });
        }
        may_be_sound.extend(crcs.finish().map(|crc| fits(may_be_sound.len(), crc)));
        let confirm = |(slice, may_be_sound)| {
            let spot = self.home_in(input, slice);
            let trusts_crc = self.proof == Proof::Crc && self.set.slices[slice].checksum.is_some();
            Ok(may_be_sound
                && spot.offset + spot.len <= file.len()
                && (trusts_crc || self.is_at(slice, spot)?))
        };
        let are_sound = member.slices.clone().into_par_iter().zip(may_be_sound).map(confirm);
        Ok(Checked { is_whole: false, are_sound: are_sound.collect::<Result<_, _>>()? })
    }

    pub(super) fn record(&mut self, index: usize, Checked { is_whole, are_sound }: Checked) {
        let Some(input) = self.targets[index].input else { return };
        let (member, file, target) =
            (&self.set.members[index], &self.inputs[input], &mut self.targets[index]);
        target.whole = is_whole.then_some(input);
        target.is_intact = is_whole && file.len() == member.len && file.unreadable().is_empty();
        target.is_contradicted =
            !is_whole && member.is_protected && file.len() >= member.len && !are_sound.contains(&false);
        for (slice, is_sound) in member.slices.clone().zip(are_sound) {
            let spot = self.home_in(input, slice);
            self.findings[slice] = if is_sound { Finding::Sound(spot) } else { Finding::Suspect(spot) };
        }
    }

    /// Whether a slice that was taken for sound by its CRC lacks its MD5.
    pub fn hides_damage(&self) -> Result<bool, FileError> {
        let is_hidden = |slice: usize| match self.findings[slice] {
            Finding::Sound(spot)
                if self.targets[self.set.slices[slice].member].whole.is_none() && self.is_at_home(slice) =>
            {
                self.is_at(slice, spot).map(|is_sound| !is_sound)
            }
            _ => Ok(false),
        };
        let count = if self.proof == Proof::Crc { self.findings.len() } else { 0 };
        (0..count).into_par_iter().map(is_hidden).try_reduce(|| false, |a, b| Ok(a || b))
    }

    /// Whether `spot` holds the slice, by its MD5.
    pub(super) fn is_at(&self, slice: usize, spot: Spot) -> Result<bool, FileError> {
        let (slice, extent) = (&self.set.slices[slice], self.extent_at(spot));
        let (member, Some(checksum)) = (&self.set.members[slice.member], slice.checksum) else {
            return Ok(false);
        };
        if spot.offset + spot.len > self.inputs[spot.input].len() {
            return Ok(false);
        }
        // A slice size may be huge for a tiny file, whose own MD5 needs no padding.
        if member.slices.len() == 1 {
            let hash = md5_of(spot.len, |piece, start| extent.read(piece, start).map(|_| true))?;
            return Ok(hash == Some(member.md5));
        }
        let spend = |allowance: u64| allowance.checked_sub(self.set.slice_len - spot.len);
        let is_affordable = self.padding_allowance.fetch_update(Relaxed, Relaxed, spend).is_ok();
        Ok(is_affordable && extent.checksum(self.set.slice_len)? == checksum)
    }

    /// Likewise, where that is unlikely enough to ask the CRC first.
    pub(super) fn turns_out_at(&self, slice: usize, spot: Spot) -> Result<bool, FileError> {
        let Some(checksum) = self.set.slices[slice].checksum else { return Ok(false) };
        Ok(spot.offset + spot.len <= self.inputs[spot.input].len()
            && with_zeros(self.extent_at(spot).crc()?, self.set.slice_len - spot.len) == checksum.crc
            && self.is_at(slice, spot)?)
    }
}
