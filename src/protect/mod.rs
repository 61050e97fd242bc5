//! Sidecar files: parity kept beside a file, from which it can be verified and repaired.
//!
//! ```
//! use keyeq::protect::{self, Condition};
//!
//! let folder = tempfile::tempdir()?;
//! let (path, mut bytes) = (folder.path().join("notes"), b"precious ".repeat(10_000));
//! std::fs::write(&path, &bytes)?;
//! protect::protect(&path)?; // writes notes.keyeq
//!
//! bytes.drain(500..4500);
//! std::fs::write(&path, &bytes)?;
//! assert_eq!(protect::verify(&path)?.condition(), Condition::Repairable);
//! assert_eq!(protect::repair(&path)?.condition(), Condition::Repaired);
//! assert_eq!(std::fs::read(&path)?, b"precious ".repeat(10_000));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! [`Job`] has the options. [`storage`] does the same work on anything that can be read at an offset.

mod body;
mod create;
mod diagnosis;
mod error;
mod header;
mod job;
mod overlay;
mod realign;
mod report;
mod row;
mod scan;
mod sidecar;
pub mod storage;

use std::path::Path;

pub use crate::files::{FileNotes, ReadAt, WriteAt};
pub use error::ProtectError;
pub use job::Job;
pub use report::{Condition, FileReport, Protection};

/// Writes `PATH.keyeq` at 10% redundancy: [`Job::protect`] with the defaults.
///
/// # Errors
/// As for that method.
pub fn protect(path: impl AsRef<Path>) -> Result<Protection, ProtectError> {
    Job::new(path).protect()
}

/// [`Job::verify`] with the defaults.
///
/// # Errors
/// As for that method.
pub fn verify(path: impl AsRef<Path>) -> Result<FileReport, ProtectError> {
    Job::new(path).verify()
}

/// [`Job::repair`] with the defaults. Look at the report: damage beyond repair is not an `Err`.
///
/// # Errors
/// As for that method.
pub fn repair(path: impl AsRef<Path>) -> Result<FileReport, ProtectError> {
    Job::new(path).repair()
}
