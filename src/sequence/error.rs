//! Why a question about a sequence has no answer.

use thiserror::Error;

use crate::InputError;

/// Bad input, or a request past a limit.
#[derive(Clone, Debug, Error, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message names its fields")]
pub enum SequenceError {
    #[error(transparent)]
    Input(#[from] InputError),
    #[error("sequence {index} has {len} terms, and the first has {expected}; all must have the same length")]
    UnequalLengths { index: usize, len: usize, expected: usize },
    #[error("{needed} terms are needed, and there are {len}")]
    TooFewTerms { len: usize, needed: usize },
    #[error("the denominator is zero")]
    ZeroDenominator,
    #[error("a negative number has no real square root")]
    NegativeRadicand,
    #[error("convergents count from 1 to {last}, so there is none at index {index}")]
    NoSuchConvergent { index: u64, last: u64 },
    #[error("{what} is past the limit of {limit}, which keeps the answer within memory")]
    Limit { what: &'static str, limit: u64 },
}

pub(super) fn check_limit(what: &'static str, value: u64, limit: u64) -> Result<(), SequenceError> {
    if value > limit { Err(SequenceError::Limit { what, limit }) } else { Ok(()) }
}
