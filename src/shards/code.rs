//! The shard code and its operations.

use alloc::{sync::Arc, vec::Vec};

use super::interpolation::{Interpolation, all_but, by_role, product_of_differences};
use super::recent::Recent;
use super::repair::Repair;
use super::{ShardError, ShardReport};
use crate::field::{Backend, Field, Gf256, ratio};
use crate::kernel::Span;
use crate::{ParameterError, Solver};

/// Whose parity bytes to match. Both are over the field 0x11d, and mend equally well.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ShardFormat {
    /// Shard i holds p(i), for the p through the data: `reed-solomon-erasure`, and klauspost's default.
    #[default]
    Vandermonde,
    /// Parity shard r is Σ data_c/(r ⊕ c): ISA-L's `gf_gen_cauchy1_matrix`.
    Cauchy,
}

/// A code of k data shards and m parity shards, at most 256 in all. Cheap to clone, and to share among threads.
///
/// Buffers are the caller's: all of one length, which may be any, data first. A missing shard needs
/// a buffer too, whose contents do not matter. An error leaves every buffer untouched.
#[derive(Clone, Debug)]
pub struct ShardCode {
    pub(super) field: Gf256,
    data_count: usize,
    #[cfg_attr(not(feature = "protect"), allow(dead_code, reason = "only a manifest records it"))]
    pub(crate) format: ShardFormat,
    /// u_i in Σ u_i · y_i · i^j = 0, j < m.
    pub(super) multipliers: Arc<[u8]>,
    pub(super) encoder: Arc<Interpolation>,
    recent: Recent,
    pub(super) solver: Solver,
    pub(super) joint: bool,
}

impl ShardCode {
    /// In the format of `reed-solomon-erasure`.
    ///
    /// # Errors
    /// If either count is 0, or they exceed 256 together.
    pub fn new(data: usize, parity: usize) -> Result<Self, ParameterError> {
        if data == 0 || parity == 0 || data.saturating_add(parity) > 256 {
            return Err(ParameterError::ShardCounts { data, parity });
        }
        let field = Gf256::new(8)?;
        let multipliers = multipliers(&field, 0..data + parity);
        let encoder = encoder(&field, &multipliers, data);
        Ok(Self {
            field,
            data_count: data,
            format: ShardFormat::default(),
            multipliers,
            encoder,
            recent: Recent::default(),
            solver: Solver::default(),
            joint: true,
        })
    }

    /// The code of the same shape whose parity is in `format`.
    #[must_use]
    pub fn with_format(self, format: ShardFormat) -> Self {
        let first_point = if format == ShardFormat::Cauchy { self.data_count } else { 0 };
        let multipliers = multipliers(&self.field, first_point..self.shard_count());
        Self {
            encoder: encoder(&self.field, &multipliers, self.data_count),
            multipliers,
            format,
            recent: Recent::default(),
            ..self
        }
    }

    /// Locates errors in single columns with `solver`. The answers are the same.
    #[must_use]
    pub fn with_solver(self, solver: Solver) -> Self {
        Self { solver, ..self }
    }

    /// Whether [`repair`](Self::repair) may decode columns jointly, beyond the guarantee. On by default.
    #[must_use]
    pub fn with_joint_decoding(self, joint: bool) -> Self {
        Self { joint, ..self }
    }

    /// The same code, computed by `backend`.
    #[must_use]
    pub fn with_backend(self, backend: Backend) -> Self {
        let field = self.field.clone().with_backend(backend);
        Self {
            encoder: encoder(&field, &self.multipliers, self.data_count),
            field,
            recent: Recent::default(),
            ..self
        }
    }

    /// k.
    pub fn data_count(&self) -> usize {
        self.data_count
    }

    /// m.
    pub fn parity_count(&self) -> usize {
        self.shard_count() - self.data_count
    }

    /// k + m.
    pub fn shard_count(&self) -> usize {
        self.multipliers.len()
    }

    /// Overwrites the last m shards with the parity of the first k.
    ///
    /// # Errors
    /// If the number or the lengths of the shards are wrong.
    pub fn encode(&self, shards: &mut [impl AsMut<[u8]>]) -> Result<(), ShardError> {
        let mut shards = self.writable(shards)?;
        let (data, parity) = shards.split_at_mut(self.data_count);
        self.encode_split(data, parity)
    }

    /// Overwrites `parity` with that of `data`.
    ///
    /// # Errors
    /// If the number or the lengths of the shards are wrong.
    pub fn encode_split(
        &self,
        data: &[impl AsRef<[u8]>],
        parity: &mut [impl AsMut<[u8]>],
    ) -> Result<(), ShardError> {
        let data: Vec<&[u8]> = data.iter().map(AsRef::as_ref).collect();
        let mut parity: Vec<&mut [u8]> = parity.iter_mut().map(AsMut::as_mut).collect();
        check_count(data.len(), self.data_count).and(check_count(parity.len(), self.parity_count()))?;
        let len =
            common_len(data.iter().map(|shard| shard.len()).chain(parity.iter().map(|shard| shard.len())))?;
        self.encoder.apply(&data, &[], &mut parity, Span { from: 0, to: 0, len });
        Ok(())
    }

    /// Brings `parity` up to date after data shard `shard` changed from `old` to `new`.
    ///
    /// ```
    /// let (code, mut shards) = (keyeq::shards::ShardCode::new(2, 2)?, [[0; 3]; 4]);
    /// let old = std::mem::replace(&mut shards[1], *b"new");
    /// code.update_parity(1, &old, b"new", &mut shards[2..])?;
    /// assert!(code.verify(&shards)?);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// If `shard` is no data shard, or the number or the lengths of the buffers are wrong.
    pub fn update_parity(
        &self,
        shard: usize,
        old: &[u8],
        new: &[u8],
        parity: &mut [impl AsMut<[u8]>],
    ) -> Result<(), ShardError> {
        const TILE: usize = 4096;
        if shard >= self.data_count {
            return Err(ShardError::Index { shard, count: self.data_count });
        }
        check_count(parity.len(), self.parity_count())?;
        common_len(
            [old.len(), new.len()].into_iter().chain(parity.iter_mut().map(|shard| shard.as_mut().len())),
        )?;
        let (field, parity_shards) = (&self.field, self.data_count..self.shard_count());
        let weight = |i: usize| {
            field.mul(&self.multipliers[i], &product_of_differences(field, i, parity_shards.clone()))
        };
        let factor = |target: usize| {
            ratio(field, &weight(shard), &field.mul(&weight(target), &((shard ^ target) as u8)))
        };
        let factors: Vec<u8> = parity_shards.clone().map(factor).collect();
        let mut change = [0; TILE];
        for (tile, (old, new)) in old.chunks(TILE).zip(new.chunks(TILE)).enumerate() {
            change.iter_mut().zip(old.iter().zip(new)).for_each(|(change, (old, new))| *change = old ^ new);
            for (parity, factor) in parity.iter_mut().zip(&factors) {
                field.mul_add(&mut parity.as_mut()[tile * TILE..], factor, &change[..old.len()]);
            }
        }
        Ok(())
    }

    /// Whether the parity matches the data. Damage to at most m shards is always noticed.
    ///
    /// # Errors
    /// If the number or the lengths of the shards are wrong.
    pub fn verify(&self, shards: &[impl AsRef<[u8]>]) -> Result<bool, ShardError> {
        let shards: Vec<&[u8]> = shards.iter().map(AsRef::as_ref).collect();
        check_count(shards.len(), self.shard_count())?;
        common_len(shards.iter().map(|shard| shard.len()))?;
        let (data, parity) = shards.split_at(self.data_count);
        Ok(self.encoder.agrees(data, parity))
    }

    /// Rebuilds the `missing` shards, and **trusts** all the others. To check them too, use
    /// [`repair`](Self::repair).
    ///
    /// ```
    /// let (code, mut shards) = (keyeq::shards::ShardCode::new(2, 1)?, [*b"ab", *b"cd", [0; 2]]);
    /// code.encode(&mut shards)?;
    /// shards[0].fill(0);
    /// code.reconstruct(&mut shards, &[0])?;
    /// assert_eq!(&shards[0], b"ab");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// If the buffers do not fit the code, or more than m shards are missing.
    pub fn reconstruct(&self, shards: &mut [impl AsMut<[u8]>], missing: &[usize]) -> Result<(), ShardError> {
        self.rebuild(&mut self.writable(shards)?, &self.distinct(missing)?, self.shard_count());
        Ok(())
    }

    /// [`reconstruct`](Self::reconstruct), leaving missing parity shards as they are.
    ///
    /// # Errors
    /// As for `reconstruct`.
    pub fn reconstruct_data(
        &self,
        shards: &mut [impl AsMut<[u8]>],
        missing: &[usize],
    ) -> Result<(), ShardError> {
        self.rebuild(&mut self.writable(shards)?, &self.distinct(missing)?, self.data_count);
        Ok(())
    }

    /// Locates and mends corrupt shards, and rebuilds the f `missing` ones.
    ///
    /// Success is guaranteed if each column has e errors with 2e + f ≤ m. Past that, stretches in
    /// which up to m − f − 1 shards have independent errors are decoded jointly. It takes memory
    /// for m − f + 1 copies of the damaged part of a shard.
    ///
    /// # Errors
    /// If the buffers do not fit the code, or the damage cannot be located with confidence.
    pub fn repair(
        &self,
        shards: &mut [impl AsMut<[u8]>],
        missing: &[usize],
    ) -> Result<ShardReport, ShardError> {
        let mut shards = self.writable(shards)?;
        let missing = self.distinct(missing)?;
        let margin = self.parity_count() - missing.len();
        let mut report = ShardReport { missing, corrupt: Vec::new(), joint: false, margin };
        if margin > 0 {
            Repair::new(self, &report.missing).mend(&mut shards, &mut report)?;
        }
        self.rebuild(&mut shards, &report.missing, self.shard_count());
        Ok(report)
    }

    /// Rebuilds the missing shards whose indices are below `end`.
    fn rebuild(&self, shards: &mut [&mut [u8]], missing: &[usize], end: usize) {
        let targets = &missing[..missing.partition_point(|&shard| shard < end)];
        if targets.is_empty() {
            return;
        }
        let (base, len) = (&self.present(missing)[..self.data_count], shards[0].len());
        let (inputs, mut outputs) = by_role(shards, base, targets);
        self.recent.get_or_make(base, targets, || self.interpolation(base, targets)).apply(
            &inputs,
            &[],
            &mut outputs,
            Span { from: 0, to: 0, len },
        );
    }

    pub(super) fn interpolation(&self, base: &[usize], targets: &[usize]) -> Interpolation {
        Interpolation::new(&self.field, &self.multipliers, base, targets)
    }

    pub(super) fn present(&self, missing: &[usize]) -> Vec<usize> {
        all_but(self.shard_count(), missing)
    }

    fn distinct(&self, missing: &[usize]) -> Result<Vec<usize>, ShardError> {
        let mut missing = missing.to_vec();
        missing.sort_unstable();
        missing.dedup();
        match (missing.last(), self.shard_count(), self.parity_count()) {
            (Some(&shard), count, _) if shard >= count => Err(ShardError::Index { shard, count }),
            (_, _, parity) if missing.len() > parity => {
                Err(ShardError::TooManyMissing { missing: missing.len(), parity })
            }
            _ => Ok(missing),
        }
    }

    fn writable<'a>(&self, shards: &'a mut [impl AsMut<[u8]>]) -> Result<Vec<&'a mut [u8]>, ShardError> {
        let shards: Vec<&mut [u8]> = shards.iter_mut().map(AsMut::as_mut).collect();
        check_count(shards.len(), self.shard_count())?;
        common_len(shards.iter().map(|shard| shard.len()))?;
        Ok(shards)
    }
}

/// u_i = 1/∏ (i + point), for every shard up to the last point.
fn multipliers(field: &Gf256, points: core::ops::Range<usize>) -> Arc<[u8]> {
    (0..points.end).map(|i| ratio(field, &1, &product_of_differences(field, i, points.clone()))).collect()
}

fn encoder(field: &Gf256, multipliers: &[u8], data_count: usize) -> Arc<Interpolation> {
    let shards: Vec<usize> = (0..multipliers.len()).collect();
    Arc::new(Interpolation::new(field, multipliers, &shards[..data_count], &shards[data_count..]))
}

fn check_count(count: usize, expected: usize) -> Result<(), ShardError> {
    if count == expected { Ok(()) } else { Err(ShardError::Count { count, expected }) }
}

fn common_len(mut lens: impl Iterator<Item = usize>) -> Result<usize, ShardError> {
    let expected = lens.next().unwrap_or(0);
    (1..)
        .zip(lens)
        .find(|&(_, len)| len != expected)
        .map_or(Ok(expected), |(shard, len)| Err(ShardError::Length { shard, len, expected }))
}
