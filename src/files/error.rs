//! I/O errors: where they happened, and which of them are damage.

use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use thiserror::Error;

/// An I/O error, with the file that it concerns.
#[derive(Debug, Error)]
#[error("cannot {action} {}: {cause}", path.display())]
pub struct FileError {
    pub action: &'static str,
    pub path: PathBuf,
    pub cause: io::Error,
}

/// For `map_err`. An error that already names its file stays as it is.
pub fn cannot(action: &'static str, path: &Path) -> impl Fn(io::Error) -> FileError {
    move |cause| cause.downcast().unwrap_or_else(|cause| FileError { action, path: path.into(), cause })
}

impl From<FileError> for io::Error {
    fn from(error: FileError) -> Self {
        Self::new(error.cause.kind(), error)
    }
}

/// Whether the medium has lost these bytes, which makes them erasures. Any other error, such as a
/// refused permission or a stale network handle, says nothing about the data.
pub fn is_media_error(error: &io::Error) -> bool {
    if let Some(inner) = error.get_ref().and_then(|inner| inner.downcast_ref::<FileError>()) {
        return is_media_error(&inner.cause);
    }
    match error.raw_os_error() {
        Some(code) => MEDIA_ERRORS.contains(&code),
        // From storage of the user's own.
        None => matches!(error.kind(), ErrorKind::Other | ErrorKind::InvalidData | ErrorKind::UnexpectedEof),
    }
}

/// For what is only searched: `None` if it is gone, closed to us or lost. Any other error, such as too many open
/// files, says nothing of this file, and must not pass for its absence.
pub(crate) fn if_in_reach<T>(result: Result<T, FileError>) -> Result<Option<T>, FileError> {
    match result {
        Err(error) if is_out_of_reach(&error.cause) => Ok(None),
        result => result.map(Some),
    }
}

pub(crate) fn is_out_of_reach(error: &io::Error) -> bool {
    use ErrorKind::{InvalidInput, PermissionDenied, ResourceBusy};
    is_absence(error)
        || is_media_error(error)
        || matches!(error.kind(), PermissionDenied | InvalidInput | ResourceBusy)
        || error.raw_os_error().is_some_and(|code| UNREACHABLE.contains(&code))
}

/// A loop of links.
#[cfg(unix)]
const UNREACHABLE: &[i32] = &[rustix::io::Errno::LOOP.raw_os_error()];

/// Windows's SHARING_VIOLATION and LOCK_VIOLATION.
#[cfg(not(unix))]
const UNREACHABLE: &[i32] = &[32, 33];

/// Whether there is nothing at the path, or can be nothing.
pub(super) fn is_absence(error: &io::Error) -> bool {
    matches!(error.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory | ErrorKind::InvalidFilename)
}

/// Whether the file system lacks the operation, as opposed to failing at it.
pub(super) fn is_unsupported(error: &io::Error) -> bool {
    #[cfg(unix)]
    {
        use rustix::io::Errno;
        if matches!(Errno::from_io_error(error), Some(Errno::NOTSUP | Errno::NOTTY)) {
            return true;
        }
    }
    matches!(error.kind(), ErrorKind::Unsupported | ErrorKind::InvalidInput)
}

#[cfg(unix)]
const MEDIA_ERRORS: &[i32] = {
    use rustix::io::Errno;
    &[
        Errno::IO.raw_os_error(),
        // A file system's or a drive's own checksum failed.
        Errno::BADMSG.raw_os_error(),
        Errno::ILSEQ.raw_os_error(),
        #[cfg(target_os = "linux")]
        Errno::UCLEAN.raw_os_error(),
        // The block layer's "critical medium error".
        #[cfg(target_os = "linux")]
        Errno::NODATA.raw_os_error(),
    ]
};

/// Windows's CRC, SECTOR_NOT_FOUND, READ_FAULT, DATA_CHECKSUM_ERROR, DEVICE_HARDWARE_ERROR, IO_DEVICE,
/// FILE_CORRUPT and DISK_CORRUPT.
#[cfg(not(unix))]
const MEDIA_ERRORS: &[i32] = &[23, 27, 30, 323, 483, 1117, 1392, 1393];
