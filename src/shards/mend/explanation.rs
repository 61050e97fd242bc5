//! What follows if all errors lie in certain shards.
//!
//! A column of residuals, with zeros for the base, is a codeword plus the errors. Take the suspects for missing:
//! a few checked shards then join the base, and as its other members are zero, those few give all the rest.
//! At a sound shard they must give its residual. At a suspect, the difference is its error.

use alloc::{vec, vec::Vec};
use core::ops::Range;

use super::residuals::{Residuals, TILE, first_nonzero, pieces};
use crate::field::Element;
use crate::kernel::{Layout, Span};
use crate::shards::matrix::{Interpolation, Solved};

/// Some rows of the residuals, as others should give them.
pub struct Prediction<W> {
    pub source_rows: Vec<usize>,
    /// `None` stands for a row of zeros.
    pub target_rows: Vec<Option<usize>>,
    pub interpolation: Interpolation<W>,
}

impl<W: Element> Prediction<W> {
    /// `differences`, if there are any, get what each target is off by. Returns whether any is.
    pub fn compare(
        &self,
        residuals: &Residuals<'_, W>,
        columns: &Range<usize>,
        differences: &mut [&mut [u8]],
    ) -> bool {
        static ZEROS: [u8; TILE] = [0; TILE];
        let target = |row: &Option<usize>| row.map_or(&ZEROS[..], |row| residuals.row(row, columns));
        let (sources, targets) =
            (residuals.rows(&self.source_rows, columns), Vec::from_iter(self.target_rows.iter().map(target)));
        self.interpolation.apply(
            &sources,
            &targets,
            differences,
            Span { from: 0, to: 0, len: columns.len() * W::BYTES },
        )
    }

    /// The first of `columns` in which any target is off.
    pub fn first_violation(&self, residuals: &Residuals<'_, W>, mut columns: Range<usize>) -> Option<usize> {
        let mut step = 128;
        loop {
            let from = residuals.first_dirty(columns.clone())?;
            let piece = pieces(from..columns.end.min(from + step), Residuals::<W>::WIDTH).next()?;
            if self.compare(residuals, &piece, &mut []) {
                let len = piece.len() * W::BYTES;
                let mut differences = vec![0; self.target_rows.len() * len];
                self.compare(residuals, &piece, &mut Vec::from_iter(differences.chunks_mut(len)));
                return differences
                    .chunks(len)
                    .filter_map(first_nonzero)
                    .min()
                    .map(|at| from + at / W::BYTES);
            }
            (columns.start, step) = (piece.end, (8 * step).min(TILE));
        }
    }
}

pub struct Explanation<'a, W: Element> {
    /// Each has a row of residuals.
    checked: &'a [usize],
    suspects: &'a [usize],
    without_suspects: Solved<W>,
}

impl<'a, W: Element> Explanation<'a, W> {
    /// The `suspects` are ascending, and fewer than the checks. `None` if their errors could cancel.
    pub fn new(solved: &'a Solved<W>, suspects: &'a [usize]) -> Option<Self> {
        Some(Self { checked: &solved.checked, suspects, without_suspects: solved.without(suspects)? })
    }

    /// Is never off in a column that the suspects explain.
    pub fn test(&self) -> Prediction<W> {
        self.predict(&self.without_suspects.checked)
    }

    /// Is off by the suspects' errors.
    pub fn errors(&self) -> Prediction<W> {
        self.predict(self.suspects)
    }

    fn predict(&self, targets: &[usize]) -> Prediction<W> {
        let joins_base =
            |(_, shard): &(usize, usize)| self.without_suspects.base.binary_search(shard).is_ok();
        let (source_rows, sources): (Vec<_>, Vec<_>) =
            self.checked.iter().copied().enumerate().filter(joins_base).unzip();
        Prediction {
            source_rows,
            target_rows: targets.iter().map(|target| self.checked.binary_search(target).ok()).collect(),
            interpolation: self.without_suspects.share(&sources, targets, Layout::Plain),
        }
    }
}
