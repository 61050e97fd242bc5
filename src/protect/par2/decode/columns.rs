//! Taking a piece of the window apart into columns, each with what is known to be lost in it.

use std::ops::Range;
use std::{vec, vec::Vec};

use super::Decoder;
use crate::protect::par2::code::{Clues, ColumnCode, Margin};
use crate::protect::par2::window::{Piece, Window};

const WORD: usize = 2;

/// What a piece needs to know of its window.
pub struct Surroundings {
    start: u64,
    /// By position.
    erasures: Vec<Erasure>,
}

/// Part of a suspect that is not to be trusted.
struct Erasure {
    position: usize,
    /// Of the window.
    bytes: Range<usize>,
    /// Or else the user has only listed it.
    is_hole: bool,
}

impl Erasure {
    fn overlaps(&self, bytes: &Range<usize>) -> bool {
        self.bytes.start < bytes.end && bytes.start < self.bytes.end
    }
}

/// For the column that starts at `byte` of the window.
fn clues(erasures: &[&Erasure], byte: usize) -> Clues {
    let mut clues = Clues::default();
    for erasure in erasures.iter().filter(|erasure| erasure.overlaps(&(byte..byte + WORD))) {
        clues.listed.push(erasure.position);
        clues.holes.extend(erasure.is_hole.then_some(erasure.position));
    }
    clues.listed.dedup();
    clues.holes.dedup();
    clues
}

impl Decoder<'_> {
    /// `holes` has those of each row of the window.
    pub(super) fn surroundings(&self, window: &Window, holes: &[Vec<Range<usize>>]) -> Surroundings {
        let mut erasures = Vec::new();
        for (position, &slice) in self.suspects.iter().enumerate() {
            erasures.extend(holes[slice].iter().map(|hole| Erasure {
                position,
                bytes: hole.clone(),
                is_hole: true,
            }));
            if let (Some((input, listed)), Some(spot)) =
                (self.survey.listed, self.survey.findings[slice].spot())
                && spot.input == input
            {
                let start = spot.offset + window.start;
                for range in listed.within(start..(spot.offset + spot.len).min(start + window.width as u64)) {
                    let bytes = (range.start - start) as usize..(range.end - start) as usize;
                    erasures.push(Erasure { position, bytes, is_hole: false });
                }
            }
        }
        Surroundings { start: window.start, erasures }
    }

    /// Mends each column that it can. Only the `remaining` positions can still be wrong in one that fails at first.
    pub(super) fn mend_columns(
        &self,
        code: &ColumnCode,
        remaining: &[usize],
        piece: &mut Piece<'_>,
        syndromes: &[u8],
        around: &Surroundings,
    ) -> Option<Margin> {
        let erasures =
            Vec::from_iter(around.erasures.iter().filter(|erasure| erasure.overlaps(&piece.columns)));
        let (mut decoder, mut column) = (code.decoder(), vec![0; self.checks.len()]);
        let (mut worst, mut has_failed) = (Margin::UNUSED, false);
        for (at, in_window) in piece.columns.clone().enumerate().step_by(WORD) {
            for (syndrome, row) in column.iter_mut().zip(syndromes.chunks(piece.columns.len())) {
                *syndrome = u16::from_le_bytes([row[at], row[at + 1]]);
            }
            // Past its end a slice is zeros, for certain.
            let in_slice = around.start + in_window as u64;
            let reaches = |&position: &usize| self.survey.set.slices[self.suspects[position]].len > in_slice;
            let is_blank =
                |&position: &usize| piece.rows[self.suspects[position]][at..at + WORD] == [0; WORD];
            let solution = decoder.decode(
                &column,
                &clues(&erasures, in_window),
                || remaining.iter().copied().filter(reaches).collect(),
                || (0..self.suspects.len()).filter(is_blank).filter(reaches).collect(),
            );
            let Some(solution) =
                solution.filter(|found| found.errors.iter().all(|(position, _)| reaches(position)))
            else {
                has_failed = true;
                continue;
            };
            for (position, error) in solution.errors {
                let word = &mut piece.rows[self.suspects[position]][at..at + WORD];
                word.iter_mut().zip(error.to_le_bytes()).for_each(|(byte, error)| *byte ^= error);
            }
            worst = worst.worse(solution.margin);
        }
        (!has_failed).then_some(worst)
    }
}
