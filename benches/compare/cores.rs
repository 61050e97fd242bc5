//! Which core runs a round. Left alone, a peer's process starts on another core than ours, and on a
//! shared host one core can be slower than the next for minutes.

#[cfg(target_os = "linux")]
use rustix::thread::{CpuSet, sched_getaffinity, sched_setaffinity};

/// Runs `work`, and any process that it starts, on one core; the rounds take the cores in turn.
#[cfg(target_os = "linux")]
pub fn on_one_core<T>(round: usize, work: impl FnOnce() -> T) -> T {
    let (allowed, mut one) = (sched_getaffinity(None).unwrap(), CpuSet::new());
    one.set((0..CpuSet::MAX_CPU).filter(|&core| allowed.is_set(core)).cycle().nth(round).unwrap());
    sched_setaffinity(None, &one).unwrap();
    let result = work();
    sched_setaffinity(None, &allowed).unwrap();
    result
}

#[cfg(not(target_os = "linux"))]
pub fn on_one_core<T>(_round: usize, work: impl FnOnce() -> T) -> T {
    work()
}
