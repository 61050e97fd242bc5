//! The operations of a code, for one width of symbol. The buffers and the lists of shards have been checked.

use alloc::{sync::Arc, vec, vec::Vec};

use super::matrix::{Interpolation, Matrix, Solved, by_role, pick};
use super::mend::{ColumnCode, Options, Repair};
use super::recent::Recent;
use super::{ShardError, ShardReport};
use crate::field::Element;
use crate::kernel::{CHUNK, Span};

/// Some shards from the base.
#[derive(Debug)]
pub struct Plan<W: Element> {
    pub solved: Solved<W>,
    pub interpolation: Interpolation<W>,
}

#[derive(Clone, Debug)]
pub struct Codec<W: Element> {
    pub matrix: Arc<Matrix<W>>,
    encoder: Arc<Plan<W>>,
    /// These are kept by the missing shards.
    rebuilder: Recent<Plan<W>>,
    data_rebuilder: Recent<Plan<W>>,
    predictor: Recent<Plan<W>>,
    column_code: Recent<ColumnCode<W>>,
}

// Never inlined, its work is compiled once, and not again in each crate that has its own type of shard.
impl<W: Element> Codec<W> {
    pub fn new(matrix: Arc<Matrix<W>>) -> Self {
        let solved = Solved::new(&matrix, Vec::new()).expect("the data determines the parity");
        let encoder = Arc::new(Plan { interpolation: solved.interpolation(&solved.checked), solved });
        let (rebuilder, data_rebuilder, predictor, column_code) = Default::default();
        Self { matrix, encoder, rebuilder, data_rebuilder, predictor, column_code }
    }

    #[inline(never)]
    pub fn encode(&self, data: &[&[u8]], parity: &mut [&mut [u8]]) {
        self.encoder.interpolation.apply(data, &[], parity, Span { from: 0, to: 0, len: data[0].len() });
    }

    #[inline(never)]
    pub fn update_parity(&self, shard: usize, old: &[u8], new: &[u8], parity: &mut [&mut [u8]]) {
        let solved = &self.encoder.solved;
        let share = solved.share(&[shard], &solved.checked, self.matrix.alphabet.layout);
        let tile = ((1 << 14) / parity.len()).min(old.len()).max(1).next_multiple_of(CHUNK);
        let mut scratch = vec![0; (1 + parity.len()) * tile];
        let (change, effects) = scratch.split_at_mut(tile);
        let mut effects = Vec::from_iter(effects.chunks_mut(tile));
        for (index, (old, new)) in old.chunks(tile).zip(new.chunks(tile)).enumerate() {
            change.iter_mut().zip(old.iter().zip(new)).for_each(|(change, (old, new))| *change = old ^ new);
            share.apply(&[change], &[], &mut effects, Span { from: 0, to: 0, len: old.len() });
            for (parity, effect) in parity.iter_mut().zip(&effects) {
                parity[index * tile..].iter_mut().zip(&**effect).for_each(|(byte, effect)| *byte ^= effect);
            }
        }
    }

    /// Where the first stretch of `step` bytes starts in which the present shards contradict each other.
    #[inline(never)]
    pub fn first_mismatch(
        &self,
        shards: &[&[u8]],
        missing: &[usize],
        step: usize,
    ) -> Result<Option<usize>, ShardError> {
        let Plan { solved, interpolation } = &*self.predictor(missing)?;
        Ok(interpolation.first_mismatch(&pick(shards, &solved.base), &pick(shards, &solved.checked), step))
    }

    /// Rebuilds the missing data shards, and the missing parity too if asked.
    #[inline(never)]
    pub fn rebuild(
        &self,
        shards: &mut [&mut [u8]],
        missing: &[usize],
        with_parity: bool,
    ) -> Result<(), ShardError> {
        let lost_data = &missing[..missing.partition_point(|&shard| shard < self.matrix.data_count)];
        let (recent, targets) =
            if with_parity { (&self.rebuilder, missing) } else { (&self.data_rebuilder, lost_data) };
        if !targets.is_empty() {
            let plan = self.plan(recent, missing, |solved| solved.interpolation(targets))?;
            let (inputs, mut outputs) = by_role(shards, &plan.solved.base, targets);
            plan.interpolation.apply(
                &inputs,
                &[],
                &mut outputs,
                Span { from: 0, to: 0, len: inputs[0].len() },
            );
        }
        Ok(())
    }

    #[inline(never)]
    pub fn repair(
        &self,
        shards: &mut [&mut [u8]],
        missing: Vec<usize>,
        options: Options,
    ) -> Result<ShardReport, ShardError> {
        let margin = self.matrix.shard_count - self.matrix.data_count - missing.len();
        let mut report = ShardReport { missing, corrupt: Vec::new(), joint: false, margin };
        if margin > 0 {
            // If this can be had, so can the rebuilding: no error comes after a write.
            let predictor = &*self.predictor(&report.missing)?;
            Repair { predictor, column_code: &self.column_code, options }.mend(shards, &mut report)?;
        }
        self.rebuild(shards, &report.missing, true)?;
        Ok(report)
    }

    /// From the base to the other shards that are present.
    fn predictor(&self, missing: &[usize]) -> Result<Arc<Plan<W>>, ShardError> {
        if missing.is_empty() {
            return Ok(self.encoder.clone());
        }
        self.plan(&self.predictor, missing, |solved| solved.interpolation(&solved.checked))
    }

    fn plan(
        &self,
        recent: &Recent<Plan<W>>,
        missing: &[usize],
        interpolation: impl FnOnce(&Solved<W>) -> Interpolation<W>,
    ) -> Result<Arc<Plan<W>>, ShardError> {
        let make = || {
            let solved = Solved::new(&self.matrix, missing.into())?;
            Some(Plan { interpolation: interpolation(&solved), solved })
        };
        recent.get_or_make(missing, make).ok_or_else(|| ShardError::Singular { missing: missing.into() })
    }
}
