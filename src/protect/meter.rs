//! Telling the user how far a job is.

use std::fmt;
use std::path::Path;
use std::sync::{Arc, Mutex, PoisonError};

use crate::files::{FileError, InputFile, are_too_many};

/// How far one stage of a job is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    /// For people to read, such as `checking`.
    pub stage: &'static str,
    /// The bytes that the stage has read.
    pub done: u64,
    /// Those that it expects to read, and never fewer than are done.
    pub total: u64,
}

#[derive(Clone)]
pub struct Meter {
    state: Arc<Mutex<Progress>>,
    listener: Arc<dyn Fn(Progress) + Send + Sync>,
}

impl fmt::Debug for Meter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Meter").finish_non_exhaustive()
    }
}

impl Meter {
    pub fn new(listener: impl Fn(Progress) + Send + Sync + 'static) -> Self {
        Self { state: Arc::default(), listener: Arc::new(listener) }
    }

    pub fn begin(&self, stage: &'static str, total: u64) {
        self.change(|state| *state = Progress { stage, done: 0, total });
    }

    /// Opens one of `count` files, and counts its reads.
    pub fn open(&self, path: &Path, count: usize) -> Result<InputFile, FileError> {
        let meter = self.clone();
        let on_read: crate::files::Progress = Arc::new(move |len| meter.change(|state| state.done += len));
        let mut file = InputFile::open(path)?.with_progress(&on_read);
        if are_too_many(count) {
            file.close_between_uses()?;
        }
        Ok(file)
    }

    fn change(&self, change: impl FnOnce(&mut Progress)) {
        let mut state = self.state.lock().unwrap_or_else(PoisonError::into_inner);
        change(&mut state);
        state.total = state.total.max(state.done);
        (self.listener)(*state);
    }
}
