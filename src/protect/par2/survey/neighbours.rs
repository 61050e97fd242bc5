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
            // One with a twin may have been found in the twin's place.
            let is_anchor = |&slice: &usize| {
                self.findings[slice].is_sound()
                    && (self.is_at_home(slice) || counts[&self.set.slices[slice].checksum] == 1)
            };
            let anchors = Vec::from_iter(member.slices.clone().filter(is_anchor));
            let has_own_bytes = anchors.iter().any(|&anchor| self.is_at_home(anchor));
            for slice in member.slices.clone() {
                if self.findings[slice].is_sound() {
                    continue;
                }
                let next = anchors.partition_point(|&anchor| anchor < slice);
                let nearest = anchors[next.saturating_sub(1)..anchors.len().min(next + 1)].iter();
                let guesses = Vec::from_iter(nearest.filter_map(|&anchor| self.in_step_with(anchor, slice)));
                self.findings[slice] = self.best_of(slice, &guesses, has_own_bytes)?;
            }
        }
        Ok(())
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

    /// A file that `has_own_bytes` is not guessed at from another, which may be another version of it.
    fn best_of(&self, slice: usize, guesses: &[Spot], has_own_bytes: bool) -> Result<Finding, FileError> {
        let own = self.findings[slice].spot();
        for &guess in guesses.iter().filter(|&&guess| Some(guess) != own) {
            if self.turns_out_at(slice, guess)? {
                return Ok(Finding::Sound(guess));
            }
        }
        let is_eligible = |guess: &&Spot| !has_own_bytes || own.is_none_or(|own| own.input == guess.input);
        Ok(guesses.iter().find(is_eligible).map_or(self.findings[slice], |&guess| Finding::Suspect(guess)))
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
