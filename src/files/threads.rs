//! The threads that bulk work runs on.

use std::error::Error;
use std::sync::OnceLock;

use rayon::{ThreadPool, ThreadPoolBuilder};

/// Each thread keeps a megabyte or two of buffers and heap, and this many outrun any disk.
const MAX_FOR_FILES: usize = 12;

/// Starts rayon's global pool with `count` threads, or one a core, unless there is a pool already.
/// If the system refuses them, the calling thread works alone, where rayon would panic.
pub fn start(count: Option<usize>) {
    static HAS_GLOBAL_POOL: OnceLock<bool> = OnceLock::new();
    let build = || match ThreadPoolBuilder::new().num_threads(count.unwrap_or(0)).build_global() {
        Ok(()) => true,
        // Only a failure to spawn has a source. The other error says that the pool exists.
        Err(error) => error.source().is_none(),
    };
    if rayon::current_thread_index().is_none() && !HAS_GLOBAL_POOL.get_or_init(build) {
        // The thread belongs to this pool for good.
        std::mem::forget(ThreadPoolBuilder::new().num_threads(1).use_current_thread().build());
    }
}

/// Runs `work` on rayon's threads, but on no more than the memory limits of file work allow.
pub fn within_memory_limit<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    static FEWER: OnceLock<Option<ThreadPool>> = OnceLock::new();
    start(None);
    if rayon::current_num_threads() > MAX_FOR_FILES
        && let Some(pool) =
            FEWER.get_or_init(|| ThreadPoolBuilder::new().num_threads(MAX_FOR_FILES).build().ok())
    {
        return pool.install(work);
    }
    work()
}
