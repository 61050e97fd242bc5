//! Protect, verify and repair on any storage. Nothing here is atomic; [`Job`](crate::protect::Job) adds that.
//!
//! ```
//! use std::sync::Mutex;
//! use keyeq::protect::{Condition, storage};
//!
//! let (mut file, sidecar, mended) = (vec![7; 100_000], Mutex::new(Vec::new()), Mutex::new(Vec::new()));
//! storage::protect(&file, 10.0, &sidecar)?;
//! file[500..5000].fill(0);
//! assert_eq!(storage::repair(&file, &sidecar, &mended)?.condition(), Condition::Repaired);
//! assert_eq!(*mended.lock().unwrap(), [7; 100_000]);
//! # Ok::<(), keyeq::protect::ProtectError>(())
//! ```

use super::diagnosis::Diagnosis;
use super::header::{Header, Shape};
use super::{FileReport, ProtectError, Protection, ReadAt, WriteAt, create};
use crate::files::threads::within_memory_limit;

/// Writes the sidecar of `file`, with `percent` redundancy, to the empty `sidecar`.
///
/// # Errors
/// If `percent` is not from 1 to 100, I/O fails, or the file changes meanwhile.
pub fn protect(file: impl ReadAt, percent: f64, sidecar: impl WriteAt) -> Result<Protection, ProtectError> {
    let shape = Shape::choose(file.size().map_err(ProtectError::Read)?, percent)?;
    within_memory_limit(|| {
        let scan = create::survey(&file, &shape)?;
        create::write(&file, &Header { shape, hash: scan.hash, name_checksum: 0 }, scan.checksums, &sidecar)
    })?;
    Ok(Protection {
        file_len: shape.file_len,
        sidecar_len: shape.sidecar_len(),
        written: true,
        kept_old: false,
    })
}

/// Examines `file` and `sidecar`. A read error counts as damage there if it is the medium's: EIO and
/// its like, or an error of your own of the kind `Other`, `InvalidData` or `UnexpectedEof`.
///
/// # Errors
/// If `sidecar` is not one, or reading fails in any other way.
pub fn verify(file: impl ReadAt, sidecar: impl ReadAt) -> Result<FileReport, ProtectError> {
    within_memory_limit(|| Diagnosis::new(&file, &sidecar, None, None)?.rehearse())
}

/// Writes the mended file to the empty `output`; beyond repair, as much as can be mended. To heal
/// the sidecar, [`protect`] the result.
///
/// # Errors
/// As for [`verify`], or if `output` is not empty or cannot be written.
pub fn repair(
    file: impl ReadAt,
    sidecar: impl ReadAt,
    output: impl ReadAt + WriteAt,
) -> Result<FileReport, ProtectError> {
    if output.size().map_err(ProtectError::Write)? > 0 {
        return Err(ProtectError::OutputNotEmpty);
    }
    let rebuild = || Diagnosis::new(&file, &sidecar, None, None)?.rebuild(&output);
    within_memory_limit(rebuild).map(|(report, _)| report)
}

/// The length of what [`protect`] writes.
pub(crate) fn sidecar_len(file_len: u64, percent: f64) -> Result<u64, ProtectError> {
    Ok(Shape::choose(file_len, percent)?.sidecar_len())
}

/// The length of the file that `sidecar` is for.
pub(crate) fn protected_len(sidecar: &dyn ReadAt) -> Result<u64, ProtectError> {
    Ok(Header::read(sidecar)?.shape.file_len)
}
