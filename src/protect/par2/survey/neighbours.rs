//! What the sound slices tell of the others.

use std::collections::HashMap;
use std::vec::Vec;

use super::{Finding, Spot, Survey};
use crate::files::FileError;

impl Survey<'_> {
    /// A slice that is not sound most likely lies next to a neighbour that has moved, damaged or not.
    pub(super) fn follow_neighbours(&mut self) -> Result<(), FileError> {
        let mut counts = HashMap::<_, usize>::new();
        self.set.slices.iter().for_each(|slice| *counts.entry(slice.checksum).or_default() += 1);
        for member in &self.set.members {
            let sound =
                Vec::from_iter(member.slices.clone().filter(|&slice| self.findings[slice].is_sound()));
            // One with a twin may have been found in the twin's place.
            let is_sure =
                |&slice: &usize| self.is_at_home(slice) || counts[&self.set.slices[slice].checksum] == 1;
            let sure = Vec::from_iter(sound.iter().copied().filter(is_sure));
            let has_own_bytes = sure.iter().any(|&anchor| self.is_at_home(anchor));
            for slice in member.slices.clone().filter(|slice| sound.binary_search(slice).is_err()) {
                let (likely, own) = (self.beside(&sure, slice), self.findings[slice].spot());
                // A file that has bytes of its own is not guessed at from another, which may be another version of it.
                let is_eligible =
                    |guess: &&Spot| !has_own_bytes || own.is_none_or(|own| own.input == guess.input);
                let mut guesses = [self.beside(&sound, slice), likely.clone()].concat();
                guesses.retain(|&guess| Some(guess) != own);
                if let Some(spot) = self.first_that_holds(slice, &guesses)? {
                    self.findings[slice] = Finding::Sound(spot);
                } else if let Some(&guess) = likely.iter().find(is_eligible) {
                    self.findings[slice] = Finding::Suspect(guess);
                }
            }
        }
        Ok(())
    }

    /// Where `slice` would be by the nearest of `anchors` before it, and by the nearest after it.
    fn beside(&self, anchors: &[usize], slice: usize) -> Vec<Spot> {
        let next = anchors.partition_point(|&anchor| anchor < slice);
        let nearest = &anchors[next.saturating_sub(1)..anchors.len().min(next + 1)];
        nearest.iter().filter_map(|&anchor| self.in_step_with(anchor, slice)).collect()
    }

    /// Where `slice` would be if it had moved as `anchor` has.
    fn in_step_with(&self, anchor: usize, slice: usize) -> Option<Spot> {
        let (found, slices) = (self.findings[anchor].spot()?, &self.set.slices);
        let offset = (found.offset + slices[slice].offset).checked_sub(slices[anchor].offset)?;
        (offset < self.inputs[found.input].len()).then_some(Spot {
            input: found.input,
            offset,
            len: slices[slice].len,
        })
    }

    fn first_that_holds(&self, slice: usize, guesses: &[Spot]) -> Result<Option<Spot>, FileError> {
        for (index, &guess) in guesses.iter().enumerate() {
            if !guesses[..index].contains(&guess) && self.turns_out_at(slice, guess)? {
                return Ok(Some(guess));
            }
        }
        Ok(None)
    }

    /// Slices with the same checksums are the same, but for the zeros that pad them.
    pub(super) fn share_among_twins(&mut self) {
        let mut sound = HashMap::new();
        for (slice, finding) in self.set.slices.iter().zip(&self.findings) {
            if let (Some(checksum), Finding::Sound(spot)) = (slice.checksum, *finding) {
                sound.insert(checksum, spot);
            }
        }
        for (slice, finding) in
            self.set.slices.iter().zip(&mut self.findings).filter(|(_, finding)| !finding.is_sound())
        {
            if let Some(spot) = slice.checksum.and_then(|checksum| sound.get(&checksum)) {
                *finding = Finding::Sound(Spot { len: spot.len.min(slice.len), ..*spot });
            }
        }
    }
}
