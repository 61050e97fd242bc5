//! Why a file could not be protected or examined.

use std::path::PathBuf;
use std::{boxed::Box, format, io, string::String};

use thiserror::Error;

use super::par2::Par2Error;
use super::set::SetFileError;
use super::shards::SetError;
use super::{FileReport, MapfileError};
use crate::files::FileError;

/// The work could not be done. Damage, however bad, is a [`Condition`](super::Condition) instead.
#[derive(Debug, Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message names its fields")]
pub enum ProtectError {
    #[error("cannot {action} {}: {cause}", path.display())]
    Path { action: &'static str, path: PathBuf, cause: io::Error },
    #[error("cannot read: {0}")]
    Read(io::Error),
    #[error("cannot write: {0}")]
    Write(io::Error),
    #[error("a redundancy of {percent}% is out of range: it must be from 1 to 100")]
    Redundancy { percent: f64 },
    #[error("there is no sidecar at {}", path.display())]
    NoSidecar { path: PathBuf },
    #[error("the sidecar is not one of keyeq's, or every copy of its header is lost")]
    NotASidecar,
    #[error("the sidecar has format version {version}; a newer keyeq may read it")]
    Version { version: u16 },
    #[error("the sidecar is malformed: {problem}")]
    Malformed { problem: &'static str },
    #[error("the sidecar {} does not match the file, which may be damaged", path.display())]
    Disagrees { path: PathBuf },
    #[error("the file changed while it was being read; nothing was written")]
    Changed,
    #[error("{} is the file or its sidecar; name another", path.display())]
    SameFile { path: PathBuf },
    #[error("it is beyond repair, and a salvaged copy will not replace {}; name a new file", path.display())]
    SalvageWouldReplace { path: PathBuf },
    #[error("the output is not empty")]
    OutputNotEmpty,
    #[error("the file is sound now{}, but its sidecar is still damaged: {cause}", kept_as(report))]
    SidecarNotHealed { report: Box<FileReport>, cause: Box<ProtectError> },
    #[error("the medium gives read errors at every copy of the sidecar's header that is left")]
    SidecarUnreadable,
    #[error("its name is too long to add `.keyeq` to")]
    NameTooLong,
    #[error("it is a device, and a sidecar beside it would not outlast a restart")]
    SidecarAmongDevices,
    #[error(transparent)]
    Shards(#[from] SetError),
    #[error(transparent)]
    Par2(#[from] Par2Error),
    #[error(transparent)]
    Mapfile(#[from] MapfileError),
    #[error(transparent)]
    Set(#[from] SetFileError),
}

#[doc(hidden)]
impl From<FileError> for ProtectError {
    fn from(FileError { action, path, cause }: FileError) -> Self {
        Self::Path { action, path, cause }
    }
}

fn kept_as(report: &FileReport) -> String {
    report
        .backup()
        .map(|backup| format!(" (the old one is kept as {})", backup.display()))
        .unwrap_or_default()
}
