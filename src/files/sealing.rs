//! Sealing a whole set of files.

use std::sync::{Mutex, PoisonError};
use std::{thread, vec::Vec};

use super::{FileError, NewFile, SealedFile, are_too_many};

/// Syncs that wait together share one commit of the file system's journal.
const SYNCS_AT_ONCE: usize = 16;

/// [`NewFile::seal`] for each, in their order.
pub fn seal_all(files: Vec<NewFile>) -> Result<Vec<SealedFile>, FileError> {
    seal_each(files).into_iter().collect()
}

/// Likewise, where one may fail without the others.
pub fn seal_each(files: Vec<NewFile>) -> Vec<Result<SealedFile, FileError>> {
    let helpers = if are_too_many(files.len()) { SYNCS_AT_ONCE - 1 } else { 0 };
    let (waiting, sealed) = (Mutex::new(files.into_iter().enumerate()), Mutex::new(Vec::new()));
    let next = || waiting.lock().unwrap_or_else(PoisonError::into_inner).next();
    let work = || {
        while let Some((index, file)) = next() {
            let result = file.seal();
            sealed.lock().unwrap_or_else(PoisonError::into_inner).push((index, result));
        }
    };
    thread::scope(|scope| {
        // This thread does the work of any that the system refuses.
        (0..helpers).for_each(|_| _ = thread::Builder::new().spawn_scoped(scope, work));
        work();
    });
    let mut sealed = sealed.into_inner().unwrap_or_else(PoisonError::into_inner);
    sealed.sort_unstable_by_key(|&(index, _)| index);
    sealed.into_iter().map(|(_, result)| result).collect()
}
