//! Why a set could not be made or examined.

use std::path::PathBuf;
use std::{boxed::Box, string::String, vec::Vec};

use thiserror::Error;

use super::{Change, SetReport};
use crate::protect::ProtectError;

/// What [`ProtectError::Set`] holds. Damage to the files, however bad, is a [`Condition`](crate::protect::Condition) instead.
#[derive(Debug, Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message names its fields")]
pub enum SetFileError {
    #[error("it is not a set of keyeq's, or every copy of its header is lost")]
    NotASet,
    #[error("the set has format version {version}; a newer keyeq may read it")]
    #[non_exhaustive]
    Version { version: u16 },
    #[error("the set's list of files is damaged beyond repair")]
    IndexLost,
    #[error("the set is malformed: {problem}")]
    #[non_exhaustive]
    Malformed { problem: &'static str },
    #[error("the name `{name}` is refused: {problem}")]
    #[non_exhaustive]
    UnsafeName { name: String, problem: &'static str },
    #[error("{} is outside the base folder, {}", path.display(), base.display())]
    #[non_exhaustive]
    Outside { path: PathBuf, base: PathBuf },
    #[error("there is nothing to protect")]
    Empty,
    #[error("the set would no longer guard {}, changed, missing or left out", crate::text::wording::count(changes.len(), "file"))]
    #[non_exhaustive]
    Disagrees { changes: Vec<Change> },
    #[error("{} changed while keyeq was at work", path.display())]
    #[non_exhaustive]
    Changed { path: PathBuf },
    #[error("the file system ignores case, and takes {} for {}", path.display(), other.display())]
    #[non_exhaustive]
    SameName { path: PathBuf, other: PathBuf },
    /// The report has what was done, and calls the rest repairable. The cause is the first of any number.
    #[error("the repair is not finished: {cause}")]
    #[non_exhaustive]
    Unfinished { report: Box<SetReport>, cause: Box<ProtectError> },
}

impl SetFileError {
    pub(super) fn changed(path: impl Into<PathBuf>) -> ProtectError {
        Self::Changed { path: path.into() }.into()
    }
}
