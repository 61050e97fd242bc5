//! Mending the shards that are present.
//!
//! Shards that are corrupt from end to end are located in the first tile and the last columns. If the
//! others then agree throughout, those are rebuilt as erasures. All other damage goes through the
//! residuals.

use alloc::{sync::Arc, vec, vec::Vec};
use core::ops::Range;

use super::interpolation::{Interpolation, by_role, product_of_differences};
use super::locate::{Fix, Locator};
use super::report::{changed_span, extend_ranges};
use super::residuals::{Residuals, TILE, by_tile};
use super::{CorruptShard, ShardCode, ShardError, ShardReport};
use crate::field::{Field, Gf256};
use crate::kernel::Span;
use crate::pipeline::Grs;

/// Shorter shards gain nothing by sampling.
const MIN_SAMPLED_LEN: usize = 4 * TILE;
/// The last columns, which are sampled beside the first tile.
const TAIL: usize = 512;

pub(super) struct Repair<'a> {
    code: &'a ShardCode,
    missing: Vec<usize>,
    present: Vec<usize>,
    /// From the first k present shards to the rest.
    predictor: Arc<Interpolation>,
}

fn pick<'a>(shards: &'a [&mut [u8]], indices: &[usize]) -> Vec<&'a [u8]> {
    indices.iter().map(|&shard| &*shards[shard]).collect()
}

impl<'a> Repair<'a> {
    /// `missing` is ascending, and leaves at least one check.
    pub fn new(code: &'a ShardCode, missing: &[usize]) -> Self {
        let present = code.present(missing);
        let (base, checked) = present.split_at(code.data_count());
        let predictor = if missing.is_empty() {
            code.encoder.clone()
        } else {
            Arc::new(code.interpolation(base, checked))
        };
        Self { code, missing: missing.to_vec(), present, predictor }
    }

    /// Completes `report`, or leaves the shards untouched.
    pub fn mend(&self, shards: &mut [&mut [u8]], report: &mut ShardReport) -> Result<(), ShardError> {
        if let Some((corrupt, sound)) = self.corrupt_throughout(shards) {
            report.joint = 2 * corrupt.len() > report.margin;
            report.margin -= corrupt.len();
            report.corrupt = self.overwrite(shards, &corrupt, &sound[..self.code.data_count()]);
        } else if let Some(residuals) = self.residuals(shards, by_tile(0..shards[0].len())) {
            let mut locator = self.locator(&residuals);
            let fixes = locator.locate(self.code.joint)?;
            locator.apply(&fixes, &self.present, shards, report);
        }
        Ok(())
    }

    fn residuals(
        &self,
        shards: &[&mut [u8]],
        tiles: impl Iterator<Item = Range<usize>>,
    ) -> Option<Residuals> {
        Residuals::collect(&self.predictor, &pick(shards, &self.present), self.code.data_count(), tiles)
    }

    /// On the code of the present shards alone: the missing ones' locator goes into the multipliers.
    fn locator<'r>(&self, residuals: &'r Residuals) -> Locator<'r> {
        let (field, checks) = (&self.code.field, self.present.len() - self.code.data_count());
        let multiplier = |&i: &usize| {
            field.mul(
                &self.code.multipliers[i],
                &product_of_differences(field, i, self.missing.iter().copied()),
            )
        };
        let (locators, multipliers) = self.present.iter().map(|i| (*i as u8, multiplier(i))).unzip();
        Locator::new(
            Grs::<Gf256>::without_tables(field.clone(), locators, multipliers, checks).with_tables(checks),
            residuals,
            self.code.solver,
        )
    }

    /// The corrupt shards and the sound ones, if one set explains both ends and all between.
    fn corrupt_throughout(&self, shards: &[&mut [u8]]) -> Option<(Vec<usize>, Vec<usize>)> {
        let len = Some(shards[0].len()).filter(|&len| len >= MIN_SAMPLED_LEN)?;
        let ends = self
            .residuals(shards, [0..TILE, len - TAIL..len].into_iter())
            .filter(|ends| ends.len() == TILE + TAIL)?;
        let fixes = self.locator(&ends).locate(self.code.joint).ok()?;
        let [Fix::Stretch(stretch)] = &fixes[..] else { return None };
        let corrupt = Vec::from_iter(stretch.positions.iter().map(|&position| self.present[position]));
        let sound = Vec::from_iter(self.present.iter().copied().filter(|shard| !corrupt.contains(shard)));
        let (base, checked) = sound.split_at(self.code.data_count());
        let (predictor, base, checked) =
            (self.code.interpolation(base, checked), pick(shards, base), pick(shards, checked));
        predictor.agrees(&base, &checked).then_some((corrupt, sound))
    }

    /// Changes within a tile are reported as one range, so where both edges of a tile change, nothing
    /// between them needs comparing and it is rebuilt in place.
    fn overwrite(&self, shards: &mut [&mut [u8]], corrupt: &[usize], base: &[usize]) -> Vec<CorruptShard> {
        let (rebuilder, len) = (self.code.interpolation(base, corrupt), shards[0].len());
        let (inputs, mut outputs) = by_role(shards, base, corrupt);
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
        for tile in by_tile(0..len) {
            let from = tile.end.min(tile.start + rebuilder.step());
            let middle = from..from.max(tile.end.saturating_sub(rebuilder.step()));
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
