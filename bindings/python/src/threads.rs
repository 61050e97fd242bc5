//! When the GIL is released, and how threads share a decoder.

use std::sync::Mutex;

use pyo3::prelude::*;

/// On less than this, work takes some microseconds, and getting the GIL back can take a thousand times that.
const BULK_LEN: usize = 4096;

/// Does `work` on `len` symbols, without the GIL if they are many.
#[inline]
pub fn detach_if_bulk<T: Send>(py: Python<'_>, len: usize, work: impl FnOnce() -> T + Send) -> T {
    if len < BULK_LEN { work() } else { py.detach(work) }
}

/// Does `work` on all cores, without the GIL. Its threads end with it, since a forked child would wait for ever on
/// those of a lasting pool.
pub fn on_all_cores<T: Send>(py: Python<'_>, work: impl FnOnce() -> T + Send) -> PyResult<T> {
    let pool = rayon::ThreadPoolBuilder::new().build().map_err(std::io::Error::other)?;
    Ok(py.detach(move || pool.install(work)))
}

/// A decoder that keeps its buffers between calls. A thread that finds it busy takes a copy, and so never waits.
pub struct Reused<T> {
    pattern: T,
    idle: Mutex<T>,
}

impl<T: Clone> Reused<T> {
    pub fn new(pattern: T) -> Self {
        Self { idle: Mutex::new(pattern.clone()), pattern }
    }

    #[inline]
    pub fn with<R>(&self, work: impl FnOnce(&mut T) -> R) -> R {
        let (mut idle, mut copy) = (self.idle.try_lock().ok(), None);
        work(idle.as_deref_mut().unwrap_or_else(|| copy.insert(self.pattern.clone())))
    }
}
