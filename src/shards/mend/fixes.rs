//! What has been located, and applying it to the shards.

use alloc::{boxed::Box, vec, vec::Vec};
use core::ops::Range;

use super::explanation::Explanation;
use super::locate::Locator;
use super::residuals::{Residuals, nonzero_span, pieces};
use crate::field::Element;
use crate::shards::report::extend_ranges;
use crate::shards::{CorruptShard, ShardReport};

/// Part of an explanation of the residuals.
pub enum Fix<W> {
    /// One of the `errors` errors in a column that was decoded alone. Its value is an element.
    Symbol { column: usize, shard: u16, value: W, errors: u16 },
    /// Boxed, since there may be millions of the other kind.
    Stretch(Box<Run>),
}

/// Columns whose errors all lie in these shards, ascending.
pub struct Run {
    pub columns: Range<usize>,
    pub shards: Vec<usize>,
}

impl<W: Element> Locator<'_, W> {
    /// Mends the shards, and completes the report.
    pub fn apply(&self, fixes: &[Fix<W>], shards: &mut [&mut [u8]], report: &mut ShardReport) {
        let (checks, mut changed) = (self.solved.checked.len(), vec![Vec::new(); shards.len()]);
        for fix in fixes {
            match fix {
                &Fix::Symbol { column, shard, value, errors } => {
                    let (shard, symbol) =
                        (usize::from(shard), self.solved.matrix.alphabet.symbol(value).index());
                    for (byte, error) in
                        symbol.to_le_bytes().into_iter().enumerate().filter(|&(_, error)| error != 0)
                    {
                        let offset = self.residuals.offset(column, byte);
                        shards[shard][offset] ^= error;
                        extend_ranges(&mut changed[shard], offset..offset + 1);
                    }
                    report.margin = report.margin.min(checks - 2 * usize::from(errors));
                }
                Fix::Stretch(run) => {
                    self.apply_run(run, shards, &mut changed);
                    report.margin = report.margin.min(checks - run.shards.len());
                    report.joint |= run.shards.len() > self.decoder.radius();
                }
            }
        }
        let corrupt = changed.into_iter().enumerate().filter(|(_, ranges)| !ranges.is_empty());
        report.corrupt = corrupt.map(|(shard, ranges)| CorruptShard { shard, ranges }).collect();
    }

    fn apply_run(&self, run: &Run, shards: &mut [&mut [u8]], changed: &mut [Vec<Range<usize>>]) {
        let errors =
            Explanation::new(self.solved, &run.shards).expect("a run's shards are independent").errors();
        let (alphabet, mut scratch) = (&self.solved.matrix.alphabet, Vec::new());
        for piece in pieces(run.columns.clone(), Residuals::<W>::WIDTH) {
            // The errors are put among zeros, to reach the nearest places where the layout can be cut.
            let (plain, len) = (self.residuals.plain_offset(piece.start), piece.len() * W::BYTES);
            let start = plain / alphabet.unit() * alphabet.unit();
            let width = (plain + len).next_multiple_of(alphabet.unit()).min(shards[0].len()) - start;
            if width > len {
                scratch.clear();
            }
            scratch.resize(run.shards.len() * width, 0);
            let mut rows = Vec::from_iter(scratch.chunks_mut(width).map(|row| &mut row[plain - start..]));
            errors.compare(self.residuals, &piece, &mut rows);
            for (errors, &shard) in scratch.chunks_mut(width).zip(&run.shards) {
                alphabet.layout.restore(errors);
                let Some(span) = nonzero_span(errors) else { continue };
                shards[shard][start..].iter_mut().zip(errors).for_each(|(byte, error)| *byte ^= *error);
                extend_ranges(&mut changed[shard], start + span.start..start + span.end);
            }
        }
    }
}
