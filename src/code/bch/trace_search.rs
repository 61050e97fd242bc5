//! Chien's search without a multiplication, 256 positions to an XOR.
//!
//! Λ(x) = 0 exactly when Tr(α^b · Λ(x)) = 0 for every b < m. Since Tr(y²) = Tr(y), a term c·x^(2j)
//! counts as √c·x^j, which leaves only odd powers. And along the word, x = α^(i+1−len), the bits
//! Tr(c·x^j) are a fixed sequence, entered at a place that depends on c. So each of the m planes is
//! the XOR of ⌈L/2⌉ windows on precomputed bits.

use alloc::{sync::Arc, vec, vec::Vec};

use crate::field::{Field, FiniteField, Gf65536, integers::gcd};
use crate::kernel::bits::{MAX_PLANES, WINDOW_STEP, common_zeros};
use crate::pipeline::RootFinder;

/// Codes whose sequences would take more bytes than this keep to Chien's search.
const MAX_TABLE_BYTES: usize = 4 << 20;

/// The bits start with a window of zeros, for a coefficient that is zero.
const ZERO_WINDOW: usize = 0;

#[derive(Debug)]
pub(super) struct TraceTables {
    field: Gf65536,
    order: usize,
    /// Tr(α^b) for b < m: what Λ_0 = 1 gives each plane.
    unit_traces: Vec<bool>,
    /// For j = 1, 3, 5, …
    powers: Vec<OddPower>,
    bits: Vec<u8>,
}

/// Tr(α^c · x^j) for c < g = gcd(j, N) gives g sequences of period N/g; any α^e·x^j is a shift of one.
/// A period is odd, so eight of them fill whole bytes and every shift falls on a byte boundary.
#[derive(Debug)]
struct OddPower {
    start: usize,
    sequence_bytes: usize,
    cosets: u32,
    period: Modulus,
    /// 1/(8·j/g) modulo the period: bytes to move for a factor α^g.
    bytes_per_step: u32,
    /// 1/8 modulo the period.
    eighth: u32,
}

/// Remainders by multiplication (Lemire's method), which is several times quicker than division.
#[derive(Clone, Copy, Debug)]
struct Modulus {
    value: u32,
    magic: u64,
}

impl Modulus {
    fn new(value: u32) -> Self {
        Self { value, magic: (u64::MAX / u64::from(value)).wrapping_add(1) }
    }

    #[inline]
    fn reduce(self, x: u32) -> u32 {
        ((u128::from(self.magic.wrapping_mul(x.into())) * u128::from(self.value)) >> 64) as u32
    }

    fn inverse(self, x: u32) -> u32 {
        let x = self.reduce(x);
        (0..self.value).find(|&y| self.reduce(x * y) == self.reduce(1)).unwrap_or(0)
    }
}

impl TraceTables {
    /// Tables for locators of degree up to `t` on words of up to `n` bits, if they are small enough.
    pub fn new(field: &Gf65536, t: usize, n: usize) -> Option<Self> {
        let order = field.size() as usize - 1;
        let window = n.div_ceil(8).next_multiple_of(WINDOW_STEP);
        let cosets = |j: usize| gcd(j as u64, order as u64) as usize;
        let size: usize = (1..=t).step_by(2).map(|j| order + cosets(j) * window).sum();
        if size > MAX_TABLE_BYTES {
            return None;
        }
        // The trace is linear, so it is the parity of the bits under one mask.
        let trace = |y: u16| (0..field.degree()).fold(0, |sum, i| sum ^ field.pow(&y, 1 << i));
        let mask = (0..field.degree()).fold(0, |mask, bit| mask | trace(1 << bit) << bit);
        let traces: Vec<u8> =
            (0..order).map(|e| (field.alpha_pow(e) & mask).count_ones() as u8 & 1).collect();

        let (mut powers, mut bits) = (Vec::new(), Vec::with_capacity(window + size));
        bits.resize(window, 0);
        for j in (1..=t).step_by(2) {
            let (cosets, start) = (cosets(j), bits.len());
            let period = order / cosets;
            for coset in 0..cosets {
                append_sequence(&mut bits, &traces, coset, j, period, window);
            }
            let modulus = Modulus::new(period as u32);
            powers.push(OddPower {
                start,
                sequence_bytes: period + window,
                cosets: cosets as u32,
                period: modulus,
                bytes_per_step: modulus.inverse((8 * j / cosets) as u32),
                eighth: modulus.inverse(8),
            });
        }
        let unit_traces = traces[..field.degree() as usize].iter().map(|&bit| bit == 1).collect();
        Some(Self { field: field.clone(), order, unit_traces, powers, bits })
    }
}

/// Appends the bits Tr(α^(coset + j·i)), i = 0, 1, …: `period` bytes, then `window` more.
fn append_sequence(bits: &mut Vec<u8>, traces: &[u8], coset: usize, j: usize, period: usize, window: usize) {
    let advance = |&e: &usize| Some(if e + j < traces.len() { e + j } else { e + j - traces.len() });
    let mut stream = core::iter::successors(Some(coset), advance).map(|e| traces[e]);
    // The byte that starts at each bit of one period; byte q of the table starts at bit 8·q.
    let first = stream.by_ref().take(7).fold(0, |byte, bit| byte >> 1 | bit << 7);
    let slide = |byte: &mut u8, bit: u8| {
        *byte = *byte >> 1 | bit << 7;
        Some(*byte)
    };
    let starting_at: Vec<u8> = stream.scan(first, slide).take(period).collect();
    let starts = core::iter::successors(Some(0), |&bit| {
        Some(if bit + 8 < period { bit + 8 } else { (bit + 8) % period })
    });
    bits.extend(starts.take(period + window).map(|bit| starting_at[bit]));
}

impl OddPower {
    /// Where the window for the coefficient α^log starts, if that for 1 starts `origin` bytes in.
    #[inline]
    fn window(&self, log: u32, origin: u32) -> usize {
        let (steps, coset) = if self.cosets == 1 { (log, 0) } else { (log / self.cosets, log % self.cosets) };
        let shift = self.period.reduce(steps * self.bytes_per_step + origin);
        self.start + coset as usize * self.sequence_bytes + shift as usize
    }
}

#[derive(Debug)]
pub(super) struct TraceSearch {
    tables: Arc<TraceTables>,
    /// For each odd power, where its window starts in each plane.
    windows: Vec<[usize; MAX_PLANES]>,
}

impl TraceSearch {
    pub fn new(tables: Arc<TraceTables>) -> Self {
        Self { windows: vec![[0; MAX_PLANES]; tables.powers.len()], tables }
    }

    /// In plane b, x^j has as its coefficient the sum of the 2^k-th roots of α^b · Λ_(j·2^k).
    fn place_windows(&mut self, locator: &[u16], len: usize) {
        let TraceTables { field, order, unit_traces, powers, .. } = &*self.tables;
        let m = unit_traces.len();
        let times_alpha_pow = |log: usize, b: usize| (log + b).min((log + b).wrapping_sub(*order));
        for ((j, power), windows) in (1..locator.len()).step_by(2).zip(powers).zip(&mut self.windows) {
            let (origin, windows) =
                (power.period.reduce((order + 1 - len) as u32 * power.eighth), &mut windows[..m]);
            if 2 * j >= locator.len()
                && let Some(log) = field.exponent_of(locator[j])
            {
                for (b, window) in windows.iter_mut().enumerate() {
                    *window = power.window(times_alpha_pow(log, b) as u32, origin);
                }
                continue;
            }
            let mut sums = [0; MAX_PLANES];
            for k in (0..m).take_while(|k| j << k < locator.len()) {
                let Some(log) = field.exponent_of(locator[j << k]) else { continue };
                for (b, sum) in sums[..m].iter_mut().enumerate() {
                    // Halving an exponent modulo 2^m − 1 rotates its m bits.
                    let e = times_alpha_pow(log, b);
                    *sum ^= field.alpha_pow((e >> k | e << (m - k)) & order);
                }
            }
            for (window, sum) in windows.iter_mut().zip(sums) {
                *window = field.exponent_of(sum).map_or(ZERO_WINDOW, |log| power.window(log as u32, origin));
            }
        }
    }
}

impl RootFinder<u16> for TraceSearch {
    fn find(&mut self, locator: &[u16], len: usize, roots: &mut Vec<usize>) {
        roots.clear();
        match *locator {
            [_] => {}
            // 1 + X·x, where X = α^(len−1−i).
            [_, x] => roots.extend(self.tables.field.exponent_of(x).and_then(|e| (len - 1).checked_sub(e))),
            _ => {
                self.place_windows(locator, len);
                let TraceTables { field, unit_traces, bits, .. } = &*self.tables;
                common_zeros(
                    field.backend(),
                    bits,
                    unit_traces,
                    &self.windows[..locator.len() / 2],
                    len,
                    roots,
                );
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::{Config, RngSeed};

    use super::*;
    use crate::field::Backend;
    use crate::pipeline::{Grs, Workspace};
    use crate::poly::Poly;

    proptest! {
        #![proptest_config(Config { cases: 300, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

        /// Roots inside and outside the word, repeated ones, and a factor that need not split.
        #[test]
        fn finds_what_chien_finds(
            m in 3_u32..=16,
            len: prop::sample::Index,
            exponents in prop::collection::vec(0_usize..70_000, 0..20),
            cofactor in prop::collection::vec(any::<u16>(), 0..4),
        ) {
            let field = Gf65536::new(m).unwrap();
            let n = field.size() as usize - 1;
            let len = 1 + len.index(n);
            let start = Poly::new(&field, [1].into_iter().chain(cofactor.iter().map(|c| c & n as u16)).collect());
            let factors = exponents.iter().take((n / 2).saturating_sub(3)).map(|&e| Poly::new(&field, vec![1, field.alpha_pow(e)]));
            let locator = factors.fold(start, |product, factor| product.mul(&field, &factor));
            let locator = locator.coefficients();

            let grs = Grs::cyclic(field.clone(), n, 2, 2, 2 * locator.len());
            let mut space = Workspace::new(&grs);
            (space.shortening, space.length) = (n - len, locator.len() - 1);
            space.locator[..locator.len()].copy_from_slice(locator);
            space.chien_search(&grs);
            for backend in Backend::available() {
                let tables = TraceTables::new(&field.clone().with_backend(backend), locator.len() - 1, len).unwrap();
                let mut roots = Vec::new();
                TraceSearch::new(Arc::new(tables)).find(locator, len, &mut roots);
                prop_assert_eq!(&roots, &space.roots, "{}", backend);
            }
        }
    }
}
