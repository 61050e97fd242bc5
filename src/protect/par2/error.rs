//! Why a PAR2 set could not be made or examined.

use std::boxed::Box;
use std::path::{Path, PathBuf};
use std::string::String;

use thiserror::Error;

use super::Par2Report;
use crate::protect::ProtectError;

/// What [`ProtectError::Par2`] holds. Damage, however bad, is a [`Condition`](crate::protect::Condition) instead.
#[derive(Debug, Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message names its fields")]
pub enum Par2Error {
    #[error("there is no {}, and no volume of that name", path.display())]
    #[non_exhaustive]
    NotFound { path: PathBuf },
    #[error("it holds no PAR2 packet")]
    NoPackets,
    #[error("two sets have its name, and nothing tells which is meant: that of {}, or that of {}", first.display(), second.display())]
    #[non_exhaustive]
    SeveralSets { first: PathBuf, second: PathBuf },
    #[error("no sound copy of {packet} is left in the .par2 files")]
    #[non_exhaustive]
    MissingPacket { packet: &'static str },
    #[error("the set is malformed: {problem}")]
    #[non_exhaustive]
    Malformed { problem: &'static str },
    #[error("the name `{name}` is refused: {problem}")]
    #[non_exhaustive]
    UnsafeName { name: String, problem: &'static str },
    #[error("the set claims {claimed} bytes, and only {found} of them are here; that is too few to salvage")]
    #[non_exhaustive]
    TooLittleLeft { claimed: u64, found: u64 },
    #[error("solving for {slices} slices across gaps in the recovery slices needs {mebibytes} MiB")]
    #[non_exhaustive]
    Memory { slices: usize, mebibytes: u64 },
    #[error("several files are damaged, and the bad sectors may be those of any")]
    WhoseBadSectors,
    #[error("the files are sound, but the .par2 files are still damaged: {cause}")]
    #[non_exhaustive]
    NotHealed { report: Box<Par2Report>, cause: Box<ProtectError> },
    #[error("{problem}")]
    #[non_exhaustive]
    Parameter { problem: String },
    #[error("{} is one of the files that are read; name another output", path.display())]
    #[non_exhaustive]
    OutputIsInput { path: PathBuf },
    #[error("{} exists already", path.display())]
    #[non_exhaustive]
    Exists { path: PathBuf },
}

impl Par2Error {
    pub(super) fn unsafe_name(name: impl AsRef<Path>, problem: &'static str) -> Self {
        Self::UnsafeName { name: name.as_ref().to_string_lossy().chars().take(200).collect(), problem }
    }
}
