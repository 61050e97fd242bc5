//! How every contestant is timed, and how its shards lie in memory.

use std::time::{Duration, Instant};

pub fn time(work: impl FnOnce()) -> f64 {
    let start = Instant::now();
    work();
    start.elapsed().as_secs_f64()
}

/// The seconds taken by the quickest of as many runs as fit in 150 ms.
pub fn best_time(mut work: impl FnMut()) -> f64 {
    best_reported_time(|| time(&mut work))
}

/// Likewise, for runs that need setting up and so time themselves.
pub fn best_reported_time(mut run: impl FnMut() -> f64) -> f64 {
    let (begin, mut best) = (Instant::now(), f64::MAX);
    while best == f64::MAX || begin.elapsed() < Duration::from_millis(150) {
        best = best.min(run());
    }
    best
}

/// Shards aligned to cache lines and staggered across cache sets, so that no contestant depends on
/// the luck of its allocator.
pub struct Stripe {
    memory: Vec<u8>,
    len: usize,
    count: usize,
}

/// A stripe about the size of the second-level cache is as quick as its pages happen to fit there. A
/// peer gets new pages with each round's process; small stripes are leaked so that keyeq does too.
impl Drop for Stripe {
    fn drop(&mut self) {
        if self.memory.len() < 2 << 20 {
            std::mem::take(&mut self.memory).leak();
        }
    }
}

impl Stripe {
    const GAP: usize = 320;

    pub fn new(bytes: &[u8], len: usize) -> Self {
        let count = bytes.len() / len;
        let mut stripe = Self { memory: vec![0; count * (len + Self::GAP) + 64], len, count };
        stripe.shards().into_iter().zip(bytes.chunks(len)).for_each(|(to, from)| to.copy_from_slice(from));
        stripe
    }

    pub fn shards(&mut self) -> Vec<&mut [u8]> {
        let (start, len) = (self.memory.as_ptr().align_offset(64), self.len);
        self.memory[start..]
            .chunks_mut(len + Self::GAP)
            .take(self.count)
            .map(|slot| &mut slot[..len])
            .collect()
    }
}
