//! Mending the shards that are present.
//!
//! In a narrow stripe, shards that are corrupt from end to end are located in the first tile and the last
//! columns. If the others then agree throughout, those are rebuilt as erasures. All other damage goes through
//! the residuals.

mod column;
mod explanation;
mod fixes;
mod joint;
mod locate;
mod lookahead;
mod residuals;
mod search;

use alloc::{sync::Arc, vec, vec::Vec};
use core::ops::Range;

pub use column::ColumnCode;
use column::Decoder;
use fixes::Fix;
use locate::Locator;
pub use residuals::first_nonzero;
use residuals::{Residuals, TILE, pieces};

use super::codec::Plan;
use super::matrix::{Interpolation, Solved, by_role, pick};
use super::recent::Recent;
use super::report::{changed_span, extend_ranges};
use super::{CorruptShard, ShardError, ShardReport};
use crate::Solver;
use crate::field::Element;
use crate::kernel::{Span, StripeMatrix};

/// Shorter shards gain nothing by sampling.
const MIN_SAMPLED_LEN: usize = 4 * TILE;
/// The last columns, which are sampled beside the first tile.
const TAIL: usize = 512;

#[derive(Clone, Copy, Debug)]
pub struct Options {
    pub solver: Option<Solver>,
    pub joint: bool,
}

pub struct Repair<'a, W: Element> {
    /// From the base to the checked shards, of which there is at least one.
    pub predictor: &'a Plan<W>,
    pub column_code: &'a Recent<ColumnCode<W>>,
    pub options: Options,
}

struct Whole<W: Element> {
    corrupt: Vec<usize>,
    is_joint: bool,
    without_corrupt: Solved<W>,
}

impl<W: Element> Repair<'_, W> {
    /// Completes `report`, or leaves the shards untouched.
    pub fn mend(&self, shards: &mut [&mut [u8]], report: &mut ShardReport) -> Result<(), ShardError> {
        if let Some(Whole { corrupt, is_joint, without_corrupt }) = self.corrupt_throughout(shards) {
            (report.joint, report.margin) = (is_joint, report.margin - corrupt.len());
            report.corrupt = Self::overwrite(shards, &corrupt, &without_corrupt);
        } else if let Some(residuals) =
            Residuals::collect(self.predictor, shards, pieces(0..shards[0].len(), TILE))
        {
            let code = self.column_code();
            let mut locator = self.locator(&code, &residuals);
            let fixes = locator.locate(self.options.joint)?;
            locator.apply(&fixes, shards, report);
        }
        Ok(())
    }

    fn column_code(&self) -> Arc<ColumnCode<W>> {
        let solved = &self.predictor.solved;
        self.column_code.get_or_make(&solved.missing, || Some(ColumnCode::new(solved))).expect("one is made")
    }

    fn locator<'r>(&'r self, code: &'r ColumnCode<W>, residuals: &'r Residuals<'r, W>) -> Locator<'r, W> {
        let solved = &self.predictor.solved;
        Locator { solved, residuals, decoder: Decoder::new(code, solved, self.options.solver) }
    }

    /// The corrupt shards, if one set explains both ends and all between.
    fn corrupt_throughout(&self, shards: &[&mut [u8]]) -> Option<Whole<W>> {
        let (len, Plan { solved, interpolation }) = (shards[0].len(), self.predictor);
        // A transform to scattered shards costs more than the residuals do.
        if len < MIN_SAMPLED_LEN || !matches!(interpolation, Interpolation::Direct(_)) {
            return None;
        }
        let ends = Residuals::collect(self.predictor, shards, [0..TILE, len - TAIL..len].into_iter());
        let (ends, code) = (ends.filter(|ends| ends.len() == TILE + TAIL)?, self.column_code());
        let mut locator = self.locator(&code, &ends);
        let [Fix::Stretch(run)] = &locator.locate(self.options.joint).ok()?[..] else { return None };
        let sound = solved.without(&run.shards)?;
        let agrees = sound
            .interpolation(&sound.checked)
            .agrees(&pick(shards, &sound.base), &pick(shards, &sound.checked));
        let is_joint = run.shards.len() > locator.decoder.radius();
        agrees.then(|| Whole { corrupt: run.shards.clone(), is_joint, without_corrupt: sound })
    }

    /// Changes within a tile are reported as one range, so where both edges of a tile change, nothing
    /// between them needs comparing and it is rebuilt in place.
    fn overwrite(shards: &mut [&mut [u8]], corrupt: &[usize], sound: &Solved<W>) -> Vec<CorruptShard> {
        let (rebuilder, len) = (sound.interpolation(corrupt), shards[0].len());
        let (inputs, mut outputs) = by_role(shards, &sound.base, corrupt);
        let mut scratch = vec![0; corrupt.len() * TILE];
        let mut rebuilt = Vec::from_iter(scratch.chunks_mut(TILE));
        // Widens each shard's `changed`, and returns whether all of them change in `part`.
        let mut replace = |outputs: &mut [&mut [u8]],
                           changed: &mut [Option<Range<usize>>],
                           part: Range<usize>| {
            rebuilder.apply(&inputs, &[], &mut rebuilt, Span { from: part.start, to: 0, len: part.len() });
            let mut all = true;
            for ((output, new), changed) in outputs.iter_mut().zip(&rebuilt).zip(changed) {
                let (old, new) = (&mut output[part.clone()], &new[..part.len()]);
                let Some(span) = changed_span(old, new) else {
                    all = false;
                    continue;
                };
                old.copy_from_slice(new);
                let (start, end) = (part.start + span.start, part.start + span.end);
                *changed = Some(
                    changed.take().map_or(start..end, |known| known.start.min(start)..known.end.max(end)),
                );
            }
            all
        };

        let mut found =
            Vec::from_iter(corrupt.iter().map(|&shard| CorruptShard { shard, ranges: Vec::new() }));
        let mut changed = vec![None; corrupt.len()];
        for tile in pieces(0..len, TILE) {
            let from = tile.end.min(tile.start + StripeMatrix::STEP);
            let middle = from..from.max(tile.end.saturating_sub(StripeMatrix::STEP));
            if replace(&mut outputs, &mut changed, tile.start..middle.start)
                & replace(&mut outputs, &mut changed, middle.end..tile.end)
            {
                rebuilder.apply(&inputs, &[], &mut outputs, Span { from, to: from, len: middle.len() });
            } else {
                replace(&mut outputs, &mut changed, middle);
            }
            for (corrupt, changed) in found.iter_mut().zip(&mut changed) {
                changed.take().into_iter().for_each(|range| extend_ranges(&mut corrupt.ranges, range));
            }
        }
        found.retain(|corrupt| !corrupt.ranges.is_empty());
        found
    }
}
