//! The shard code and its operations.

use alloc::vec::Vec;

use super::codec::Codec;
use super::matrix::definitions::{Definition, define};
use super::matrix::{Alphabet, Checks, Matrix};
use super::mend::Options;
use super::{ShardError, ShardFormat, ShardReport};
use crate::field::{Backend, Element, Gf2m, Gf256, Gf65536};
use crate::pipeline::Grs;
use crate::{ParameterError, Solver};

/// A code of k data shards and m parity shards. Cheap to clone, and to share among threads.
///
/// Buffers are the caller's: all of one length, data first. The length may be any, but must be even over
/// GF(2^16). A missing shard needs a buffer too, whose contents do not matter. An error leaves every buffer untouched.
///
/// Your own points and multipliers make a code too, over any GF(256), or any GF(2^16) in little-endian words:
///
/// ```
/// use keyeq::{field::Gf256, pipeline::Grs, shards::ShardCode};
///
/// let (points, multipliers) = (vec![1, 2, 4, 8, 16], vec![1; 5]);
/// let code = ShardCode::try_from(Grs::new(Gf256::from_polynomial(0x11b, 3)?, points, multipliers, 2)?)?;
/// let mut shards = [*b"one", *b"two", *b"six", [0; 3], [0; 3]];
/// code.encode(&mut shards)?;
/// shards[1] = *b"ten";
/// code.repair(&mut shards, &[])?;
/// assert_eq!(&shards[1], b"two");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct ShardCode {
    engine: Engine,
    data_count: usize,
    parity_count: usize,
    format: Option<ShardFormat>,
    backend: Backend,
    options: Options,
}

#[derive(Clone, Debug)]
enum Engine {
    Bytes(Codec<u8>),
    Words(Codec<u16>),
    /// The format does not allow the shape.
    Unfit(ParameterError),
}

/// Evaluates `$work` with the code's codec, whichever its width.
macro_rules! with_codec {
    ($code:expr, $codec:ident => $work:expr) => {
        match &$code.engine {
            Engine::Bytes($codec) => Ok($work),
            Engine::Words($codec) => Ok($work),
            Engine::Unfit(error) => Err(ShardError::Shape(error.clone())),
        }
    };
}

impl Engine {
    fn of(format: ShardFormat, data: usize, parity: usize) -> Result<Self, ParameterError> {
        format.check(data, parity)?;
        Ok(match define(format, data, parity) {
            Definition::Bytes(matrix) => Self::Bytes(Codec::new(matrix)),
            Definition::Words(matrix) => Self::Words(Codec::new(matrix)),
        })
    }

    fn with_backend(self, backend: Backend) -> Self {
        match self {
            Self::Bytes(codec) => Self::Bytes(Codec::new(codec.matrix.with_backend(backend))),
            Self::Words(codec) => Self::Words(Codec::new(codec.matrix.with_backend(backend))),
            Self::Unfit(_) => self,
        }
    }
}

impl ShardCode {
    /// In the format of `reed-solomon-erasure`.
    ///
    /// # Errors
    /// If either count is 0, or they exceed 256 together.
    pub fn new(data: usize, parity: usize) -> Result<Self, ParameterError> {
        Self::in_format(ShardFormat::Vandermonde, data, parity)
            .map_err(|_| ParameterError::ShardCounts { data, parity })
    }

    /// The code whose parity is that of `format`.
    ///
    /// ```
    /// use keyeq::shards::{ShardCode, ShardFormat};
    ///
    /// let code = ShardCode::in_format(ShardFormat::ReedSolomonSimd, 1000, 100)?;
    /// assert_eq!(code.shard_count(), 1100);
    /// # Ok::<(), keyeq::ParameterError>(())
    /// ```
    ///
    /// # Errors
    /// If either count is 0, or the format does not allow so many.
    pub fn in_format(format: ShardFormat, data: usize, parity: usize) -> Result<Self, ParameterError> {
        Ok(Self { format: Some(format), ..Self::of(Engine::of(format, data, parity)?, data, parity) })
    }

    fn of(engine: Engine, data_count: usize, parity_count: usize) -> Self {
        let options = Options { solver: None, joint: true };
        Self { engine, data_count, parity_count, format: None, backend: Backend::best(), options }
    }

    fn of_grs<W: Element>(
        code: &Grs<Gf2m<W>>,
        engine: fn(Codec<W>) -> Engine,
    ) -> Result<Self, ParameterError> {
        let (field, bits, parity) = (code.field(), 8 * W::BYTES as u32, code.syndrome_count());
        if field.degree() != bits {
            return Err(ParameterError::ShardField { m: field.degree(), bits });
        }
        let checks =
            Checks::ReedSolomon { points: code.locators().into(), multipliers: code.multipliers().into() };
        let matrix = Matrix::new(Alphabet::plain(field.clone()), code.len() - parity, checks);
        Ok(Self {
            backend: field.backend(),
            ..Self::of(engine(Codec::new(matrix)), code.len() - parity, parity)
        })
    }

    /// The code of the same shape whose parity is in `format`. If that format does not allow the shape, every
    /// operation fails with [`ShardError::Shape`]; [`in_format`](Self::in_format) says so at once.
    #[must_use]
    pub fn with_format(self, format: ShardFormat) -> Self {
        let mut engine = Engine::of(format, self.data_count, self.parity_count).unwrap_or_else(Engine::Unfit);
        if !self.backend.is_best() {
            engine = engine.with_backend(self.backend);
        }
        Self { engine, format: Some(format), ..self }
    }

    /// Locates errors in single columns with `solver`. The answers are the same.
    #[must_use]
    pub fn with_solver(self, solver: Solver) -> Self {
        self.with_choice_of_solver(Some(solver))
    }

    /// `None` takes the fastest.
    pub(crate) fn with_choice_of_solver(self, solver: Option<Solver>) -> Self {
        Self { options: Options { solver, ..self.options }, ..self }
    }

    /// Whether [`repair`](Self::repair) may decode columns jointly, beyond the guarantee. On by default.
    #[must_use]
    pub fn with_joint_decoding(self, joint: bool) -> Self {
        Self { options: Options { joint, ..self.options }, ..self }
    }

    /// The same code, computed by `backend`.
    #[must_use]
    pub fn with_backend(self, backend: Backend) -> Self {
        Self { engine: self.engine.with_backend(backend), backend, ..self }
    }

    /// `None` for a code of your own points.
    pub fn format(&self) -> Option<ShardFormat> {
        self.format
    }

    /// k.
    pub fn data_count(&self) -> usize {
        self.data_count
    }

    /// m.
    pub fn parity_count(&self) -> usize {
        self.parity_count
    }

    /// k + m.
    pub fn shard_count(&self) -> usize {
        self.data_count + self.parity_count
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
        self.check_lens(data.iter().map(|shard| shard.len()).chain(parity.iter().map(|shard| shard.len())))?;
        with_codec!(self, codec => codec.encode(&data, &mut parity))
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
        if shard >= self.data_count {
            return Err(ShardError::Index { shard, count: self.data_count });
        }
        let mut parity: Vec<&mut [u8]> = parity.iter_mut().map(AsMut::as_mut).collect();
        check_count(parity.len(), self.parity_count)?;
        self.check_lens([old.len(), new.len()].into_iter().chain(parity.iter().map(|shard| shard.len())))?;
        with_codec!(self, codec => codec.update_parity(shard, old, new, &mut parity))
    }

    /// Whether the parity matches the data. Damage to at most m shards is always noticed,
    /// except in those that [`ShardFormat::IsaL`] could not rebuild.
    ///
    /// # Errors
    /// If the number or the lengths of the shards are wrong.
    pub fn verify(&self, shards: &[impl AsRef<[u8]>]) -> Result<bool, ShardError> {
        Ok(self.first_mismatch(shards, &[], 1 << 16)?.is_none())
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
    /// If the buffers do not fit the code, or the missing shards are more than it can rebuild.
    pub fn reconstruct(&self, shards: &mut [impl AsMut<[u8]>], missing: &[usize]) -> Result<(), ShardError> {
        with_codec!(self, codec => codec.rebuild(&mut self.writable(shards)?, &self.distinct(missing)?, true)?)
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
        with_codec!(self, codec => codec.rebuild(&mut self.writable(shards)?, &self.distinct(missing)?, false)?)
    }

    /// Locates and mends corrupt shards, and rebuilds the f `missing` ones.
    ///
    /// Success is guaranteed if each column has e errors with 2e + f ≤ m. Past that, stretches in
    /// which up to m − f − 1 shards have independent errors are decoded jointly. It takes memory
    /// for m − f + 1 copies of the damaged part of a shard. [`ShardFormat::IsaL`] guarantees less where m > 4 or k > 21.
    ///
    /// # Errors
    /// If the buffers do not fit the code, or the damage cannot be located with confidence.
    pub fn repair(
        &self,
        shards: &mut [impl AsMut<[u8]>],
        missing: &[usize],
    ) -> Result<ShardReport, ShardError> {
        with_codec!(self, codec => codec.repair(&mut self.writable(shards)?, self.distinct(missing)?, self.options)?)
    }

    /// Whether the shards that are present are those of some stripe.
    pub(crate) fn is_consistent(&self, shards: &[impl AsRef<[u8]>], missing: &[usize]) -> bool {
        self.first_mismatch(shards, missing, 1 << 16) == Ok(None)
    }

    /// Where the first stretch of `step` bytes starts in which the shards that are present contradict each other.
    pub(super) fn first_mismatch(
        &self,
        shards: &[impl AsRef<[u8]>],
        missing: &[usize],
        step: usize,
    ) -> Result<Option<usize>, ShardError> {
        let shards = self.readable(shards)?;
        with_codec!(self, codec => codec.first_mismatch(&shards, &self.distinct(missing)?, step)?)
    }

    /// Whether the format allows the shape.
    #[cfg(feature = "protect")]
    pub(crate) fn check_shape(&self) -> Result<(), ShardError> {
        with_codec!(self, _codec => ())
    }

    /// Shards can be cut at the multiples of this, and each part is then a stripe.
    #[cfg(feature = "protect")]
    pub(crate) fn unit(&self) -> usize {
        with_codec!(self, codec => codec.matrix.alphabet.unit()).unwrap_or(1)
    }

    /// Its field, any points, and each column of `shards`, all as elements.
    #[cfg(feature = "protect")]
    pub(crate) fn as_elements(&self, shards: &[&[u8]]) -> Option<super::matrix::Elements> {
        with_codec!(self, codec => codec.matrix.as_elements(shards)).ok()?
    }

    pub(super) fn distinct(&self, missing: &[usize]) -> Result<Vec<usize>, ShardError> {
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

    pub(super) fn readable<'a>(&self, shards: &'a [impl AsRef<[u8]>]) -> Result<Vec<&'a [u8]>, ShardError> {
        let shards: Vec<&[u8]> = shards.iter().map(AsRef::as_ref).collect();
        check_count(shards.len(), self.shard_count())?;
        self.check_lens(shards.iter().map(|shard| shard.len()))?;
        Ok(shards)
    }

    fn writable<'a>(&self, shards: &'a mut [impl AsMut<[u8]>]) -> Result<Vec<&'a mut [u8]>, ShardError> {
        let shards: Vec<&mut [u8]> = shards.iter_mut().map(AsMut::as_mut).collect();
        check_count(shards.len(), self.shard_count())?;
        self.check_lens(shards.iter().map(|shard| shard.len()))?;
        Ok(shards)
    }

    fn check_lens(&self, mut lens: impl Iterator<Item = usize>) -> Result<(), ShardError> {
        let expected = lens.next().unwrap_or(0);
        match (1..).zip(lens).find(|&(_, len)| len != expected) {
            Some((shard, len)) => Err(ShardError::Length { shard, len, expected }),
            None if matches!(self.engine, Engine::Words(_)) && expected % 2 == 1 => {
                Err(ShardError::OddLength { len: expected })
            }
            None => Ok(()),
        }
    }
}

/// Position i is shard i, and the last ones are the parity. The field must be all of GF(256).
impl TryFrom<Grs<Gf256>> for ShardCode {
    type Error = ParameterError;

    fn try_from(code: Grs<Gf256>) -> Result<Self, ParameterError> {
        Self::of_grs(&code, Engine::Bytes)
    }
}

/// Likewise over GF(2^16), in little-endian words.
impl TryFrom<Grs<Gf65536>> for ShardCode {
    type Error = ParameterError;

    fn try_from(code: Grs<Gf65536>) -> Result<Self, ParameterError> {
        Self::of_grs(&code, Engine::Words)
    }
}

fn check_count(count: usize, expected: usize) -> Result<(), ShardError> {
    if count == expected { Ok(()) } else { Err(ShardError::Count { count, expected }) }
}
