//! The random numbers behind all damage.
//!
//! They are written out here, in integer arithmetic, because a seed must mean the same for good,
//! and general-purpose crates change their sampling between releases.

use alloc::{collections::BTreeSet, vec::Vec};

/// SplitMix64, by Steele, Lea and Flood. Not for secrets.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Rng(u64);

impl Rng {
    /// The generator for `seed`.
    pub const fn new(seed: u64) -> Self {
        Self(seed)
    }

    /// An unrelated generator for item `index`, so that work can be split or replayed in any order.
    #[must_use]
    pub fn fork(&self, index: u64) -> Self {
        Self(Self(self.clone().next_u64() ^ index).next_u64())
    }

    /// 64 random bits.
    #[inline]
    pub fn next_u64(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let z = (self.0 ^ self.0 >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let z = (z ^ z >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        z ^ z >> 31
    }

    /// A number below `bound`, or 0 if that is 0. The bias is under `bound`/2^64.
    #[inline]
    pub fn below(&mut self, bound: u64) -> u64 {
        ((u128::from(self.next_u64()) * u128::from(bound)) >> 64) as u64
    }

    /// True with the given probability.
    #[inline]
    pub fn chance(&mut self, probability: f64) -> bool {
        ((self.next_u64() >> 11) as i64 as f64) < probability * (1_u64 << 53) as f64
    }

    /// Overwrites `bytes` with random ones.
    pub fn fill(&mut self, bytes: &mut [u8]) {
        for chunk in bytes.chunks_mut(8) {
            chunk.copy_from_slice(&self.next_u64().to_le_bytes()[..chunk.len()]);
        }
    }

    /// `count` distinct numbers below `bound`, or all of them if there are fewer, in random order.
    ///
    /// # Panics
    /// As a `Vec` does, if that many do not fit in memory.
    pub fn distinct(&mut self, count: usize, bound: u64) -> Vec<u64> {
        let count = bound.min(count as u64);
        let mut chosen: Vec<u64> = Vec::with_capacity(count as usize);
        let mut seen = BTreeSet::new();
        // Floyd's sampling, shuffled as it goes.
        for top in bound - count..bound {
            let drawn = self.below(top + 1);
            let repeated =
                if count <= 64 { chosen.contains(&drawn) } else { !seen.insert(drawn) && seen.insert(top) };
            chosen.push(if repeated { top } else { drawn });
            let last = chosen.len() - 1;
            chosen.swap(last, self.below(last as u64 + 1) as usize);
        }
        chosen
    }

    pub(super) fn index(&mut self, bound: usize) -> usize {
        self.below(bound as u64) as usize
    }

    /// Any symbol below `size` but `symbol`.
    pub(super) fn other_than(&mut self, symbol: u32, size: u32) -> u32 {
        ((u64::from(symbol) + 1 + self.below(u64::from(size) - 1)) % u64::from(size)) as u32
    }
}
