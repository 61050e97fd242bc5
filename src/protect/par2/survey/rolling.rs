//! Finding slices at any offset, by a rolling CRC and then their MD5.

use std::collections::{HashMap, HashSet};
use std::ops::Range;
use std::{vec, vec::Vec};

use rayon::prelude::*;

use super::{Spot, Survey};
use crate::files::FileError;
use crate::protect::par2::reading::Extent;
use crate::protect::rolling::{Roller, with_zeros};

/// The offsets that one thread tries at a time, unless slices are longer.
const STRETCH: u64 = 8 << 20;
const BUFFER: u64 = 64 << 10;
const FILTER_BITS: u32 = 20;
/// A stretch is given up after so many more false matches of the CRC than chance explains.
const MAX_FALSE_MATCHES: u64 = 32;

/// An input, and some offsets in it.
pub(super) type Stretch = (usize, Range<u64>);

/// How a search goes on from a slice that it has found.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Pace {
    /// At its end, where the next one is as a rule.
    Skipping,
    /// One byte on. In data that repeats itself, slices can be found that overlap.
    Thorough,
}

/// The slices that are looked for.
struct Wanted {
    /// One of each checksum, by its CRC.
    slices: HashMap<u32, Vec<usize>>,
    /// A bit for the top of each CRC.
    filter: Vec<u64>,
    roller: Roller,
    pace: Pace,
}

impl Wanted {
    fn bit(crc: u32) -> (usize, u64) {
        let top = crc >> (32 - FILTER_BITS);
        (top as usize / 64, 1 << (top % 64))
    }

    #[inline]
    fn has(&self, crc: u32) -> bool {
        let (word, bit) = Self::bit(crc);
        self.filter[word] & bit != 0 && self.slices.contains_key(&crc)
    }
}

impl Survey<'_> {
    /// The slices, not yet sound, that start in `gaps`.
    pub(super) fn roll_through(&self, gaps: &[Stretch], pace: Pace) -> Result<Vec<(usize, Spot)>, FileError> {
        let (mut slices, mut filter) = (HashMap::<_, Vec<_>>::new(), vec![0; 1 << (FILTER_BITS - 6)]);
        let sound = self.set.slices.iter().zip(&self.findings).filter(|(_, finding)| finding.is_sound());
        let mut seen = HashSet::<_>::from_iter(sound.filter_map(|(slice, _)| slice.checksum));
        for slice in self.suspects() {
            if let Some(checksum) = self.set.slices[slice].checksum.filter(|&checksum| seen.insert(checksum))
            {
                let (word, bit) = Wanted::bit(checksum.crc);
                filter[word] |= bit;
                slices.entry(checksum.crc).or_default().push(slice);
            }
        }
        if slices.is_empty() {
            return Ok(Vec::new());
        }
        let wanted = Wanted { slices, filter, roller: Roller::new(self.set.slice_len), pace };
        let step = STRETCH.max(4 * self.set.slice_len);
        let stretches = gaps.iter().flat_map(|(input, gap)| {
            (0..(gap.end - gap.start).div_ceil(step)).map(move |index| {
                let start = gap.start + index * step;
                (*input, start..gap.end.min(start + step))
            })
        });
        let search = |(input, offsets)| self.roll(&wanted, input, offsets);
        let found: Result<Vec<_>, _> =
            Vec::from_iter(stretches).into_par_iter().with_max_len(1).map(search).collect();
        Ok(found?.concat())
    }

    fn roll(
        &self,
        wanted: &Wanted,
        input: usize,
        offsets: Range<u64>,
    ) -> Result<Vec<(usize, Spot)>, FileError> {
        let by_chance = ((offsets.end - offsets.start) * wanted.slices.len() as u64) >> 32;
        let (mut found, mut patience) = (HashMap::new(), MAX_FALSE_MATCHES + 4 * by_chance);
        let (mut from, mut settled) = (offsets.start, HashSet::new());
        while let Some((offset, crc)) = self.next_match(wanted, &settled, input, from..offsets.end)? {
            from = offset + 1;
            let mut open = wanted.slices[&crc].clone();
            open.retain(|slice| !found.contains_key(slice));
            for &slice in &open {
                let spot = Spot { input, offset, len: self.set.slices[slice].len };
                if self.is_at(slice, spot)? {
                    found.insert(slice, spot);
                    settled.extend((open.len() == 1).then_some(crc));
                    from = if wanted.pace == Pace::Skipping { offset + spot.len } else { from };
                    break;
                }
                patience -= 1;
                if patience == 0 {
                    return Ok(found.into_iter().collect());
                }
            }
        }
        Ok(found.into_iter().collect())
    }

    /// The first of `offsets` at which a slice's length of the input has a wanted CRC that is not `settled`. Zeros follow its end.
    fn next_match(
        &self,
        wanted: &Wanted,
        settled: &HashSet<u32>,
        input: usize,
        offsets: Range<u64>,
    ) -> Result<Option<(u64, u32)>, FileError> {
        if offsets.is_empty() {
            return Ok(None);
        }
        let (file, slice_len) = (&self.inputs[input], self.set.slice_len);
        let len = slice_len.min(file.len() - offsets.start);
        let mut crc =
            with_zeros(self.extent_at(Spot { input, offset: offsets.start, len }).crc()?, slice_len - len);
        if wanted.has(crc) && !settled.contains(&crc) {
            return Ok(Some((offsets.start, crc)));
        }
        let (all, mut leaving, mut entering) =
            (Extent { file: Some(file), offset: 0, len: file.len() }, vec![], vec![]);
        let mut start = offsets.start;
        while start + 1 < offsets.end {
            // A match is often near, so the reads start small.
            let len = (offsets.end - 1 - start).min(BUFFER).min(256 + start - offsets.start);
            for (buffer, at) in [(&mut leaving, start), (&mut entering, start + slice_len)] {
                buffer.resize(len as usize, 0);
                all.read(buffer, at)?;
            }
            for (offset, (&old, &new)) in (start + 1..).zip(leaving.iter().zip(&entering)) {
                // In a run of one byte the CRC stands still, and is not looked up again.
                let last = crc;
                crc = wanted.roller.roll(last, old, new);
                if crc != last && wanted.has(crc) && !settled.contains(&crc) {
                    return Ok(Some((offset, crc)));
                }
            }
            start += len;
        }
        Ok(None)
    }
}
