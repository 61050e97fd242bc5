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

/// Shards at set places, so that no contestant depends on the luck of its allocator.
pub struct Stripe {
    memory: Vec<u8>,
    len: usize,
    count: usize,
    /// If not, they are aligned to cache lines and staggered across cache sets.
    as_vecs: bool,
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
    const PAGE: usize = 4096;

    pub fn new(bytes: &[u8], len: usize, as_vecs: bool) -> Self {
        let count = bytes.len() / len;
        let mut stripe =
            Self { memory: vec![0; count * (len + Self::PAGE) + 2 * Self::PAGE], len, count, as_vecs };
        stripe.shards().into_iter().zip(bytes.chunks(len)).for_each(|(to, from)| to.copy_from_slice(from));
        stripe
    }

    pub fn shards(&mut self) -> Vec<&mut [u8]> {
        // glibc puts 16 bytes before each `Vec`, and gives a large one pages of its own.
        let (offset, gap) = match (self.as_vecs, self.len) {
            (false, _) => (0, 320),
            (true, ..0x2_0000) => (16, 16),
            (true, _) => (16, Self::PAGE),
        };
        let (start, len) = (self.memory.as_ptr().align_offset(Self::PAGE) + offset, self.len);
        self.memory[start..].chunks_mut(len + gap).take(self.count).map(|slot| &mut slot[..len]).collect()
    }
}
