//! Guarding files with parity. In a sidecar beside the file:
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
//!
//! Or in one [`set`] for a whole folder, in [`shards`] for several disks, or in [`par2`] files. All give a [`Condition`] or a [`ProtectError`], and all
//! replace files whole or not at all.

// Each way to guard files has a folder here, over the one layer `crate::files`.
mod bad_sectors;
mod blocks;
mod condition;
mod error;
mod framing;
mod meter;
pub mod par2;
mod report;
mod rolling;
pub mod set;
pub mod shards;
mod sidecar;
mod strips;

use std::path::Path;

pub use crate::files::{FileNotes, ReadAt, WriteAt};
pub use bad_sectors::{BadSectors, MapfileError};
pub use condition::Condition;
pub use error::ProtectError;
pub use report::{FileReport, Protection};
#[doc(hidden)]
pub use sidecar::Neighbours;
pub use sidecar::{Job, storage};

const DEFAULT_PERCENT: f64 = 10.0;

fn check_percent(percent: f64) -> Result<(), ProtectError> {
    if (1.0..=100.0).contains(&percent) { Ok(()) } else { Err(ProtectError::Redundancy { percent }) }
}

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
