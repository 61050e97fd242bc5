//! Why a stripe was left as it was.

use alloc::vec::Vec;

use thiserror::Error;

use crate::ParameterError;

/// No buffer has been written to.
#[derive(Clone, Debug, Error, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message names its fields")]
pub enum ShardError {
    #[error("{count} shards were given where the code takes {expected}")]
    Count { count: usize, expected: usize },
    #[error("shard {shard} has {len} bytes, and the first has {expected}")]
    Length { shard: usize, len: usize, expected: usize },
    #[error("shard index {shard} is not below {count}")]
    Index { shard: usize, count: usize },
    #[error("{missing} shards are missing, and the parity can replace {parity}")]
    TooManyMissing { missing: usize, parity: usize },
    #[error(
        "the damage at byte {offset} cannot be located: too many shards are bad there, or their errors are not independent"
    )]
    Unlocatable { offset: usize },
    #[error("the damage at byte {offset} has two explanations, and nothing decides between them")]
    Ambiguous { offset: usize },
    #[error("the shards have {len} bytes, and this matrix's symbols take two each")]
    #[non_exhaustive]
    OddLength { len: usize },
    #[error(
        "this matrix cannot rebuild shards {missing:?} together, though it has enough parity: its rows are dependent there"
    )]
    #[non_exhaustive]
    Singular { missing: Vec<usize> },
    #[error(transparent)]
    Shape(ParameterError),
}

impl ShardError {
    /// Whether the data is beyond repair, as opposed to the call being wrong.
    pub fn is_uncorrectable(&self) -> bool {
        matches!(
            self,
            Self::TooManyMissing { .. }
                | Self::Unlocatable { .. }
                | Self::Ambiguous { .. }
                | Self::Singular { .. }
        )
    }
}
