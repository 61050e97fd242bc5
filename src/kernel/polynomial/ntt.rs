//! The number-theoretic transform modulo a prime below 2^31.
//!
//! Level s holds a polynomial modulo 2^s factors x^(2h) − r_b², with coefficient j of remainder b at
//! j · 2^s + b. Splitting each into x^h ∓ r_b then pairs entry i with entry i + n/2, and puts the two
//! results side by side. So every level is the same loop on whole vectors (Pease's order).

use alloc::{vec, vec::Vec};
use core::iter::zip;
use core::mem::swap;
use core::ops::Range;

use crate::kernel::Backend;

/// The first levels have few roots, which are repeated to this length to fill the vectors.
const MIN_PERIOD: usize = 256;

/// An odd modulus below 2^31. Values are fully reduced.
#[derive(Clone, Copy, Debug)]
struct Modulus(u32);

#[inline(always)]
fn high_product(a: u32, b: u32) -> u32 {
    ((u64::from(a) * u64::from(b)) >> 32) as u32
}

impl Modulus {
    /// For `value` below twice the modulus.
    #[inline(always)]
    fn reduce(self, value: u32) -> u32 {
        value.min(value.wrapping_sub(self.0))
    }

    #[inline(always)]
    fn add(self, a: u32, b: u32) -> u32 {
        self.reduce(a.wrapping_add(b))
    }

    #[inline(always)]
    fn sub(self, a: u32, b: u32) -> u32 {
        let difference = a.wrapping_sub(b);
        difference.min(difference.wrapping_add(self.0))
    }

    /// ⌊constant · 2^32/p⌋, which gives the quotient of any product with it to within one (Shoup).
    fn quotient_of(self, constant: u32) -> u32 {
        ((u64::from(constant) << 32) / u64::from(self.0)) as u32
    }

    #[inline(always)]
    fn scale(self, value: u32, constant: u32, quotient: u32) -> u32 {
        let multiple = high_product(value, quotient).wrapping_mul(self.0);
        self.reduce(value.wrapping_mul(constant).wrapping_sub(multiple))
    }

    fn mul(self, a: u32, b: u32) -> u32 {
        (u64::from(a) * u64::from(b) % u64::from(self.0)) as u32
    }

    fn pow(self, base: u32, exponent: u32) -> u32 {
        (0..u32::BITS).rev().fold(1, |power, bit| {
            let square = self.mul(power, power);
            if exponent >> bit & 1 == 1 { self.mul(square, base) } else { square }
        })
    }
}

/// The r_b of one level, each with its [quotient](Modulus::quotient_of).
#[derive(Clone, Debug)]
struct Roots {
    values: Vec<u32>,
    quotients: Vec<u32>,
}

/// Values that start on a cache line, so that no vector straddles two.
#[derive(Debug)]
pub struct Spectrum {
    memory: Vec<u32>,
    used: Range<usize>,
}

impl Spectrum {
    /// `len` zeros.
    fn new(len: usize) -> Self {
        let memory = vec![0; len + 16];
        let start = memory.as_ptr().align_offset(64).min(16);
        Self { memory, used: start..start + len }
    }

    fn values(&self) -> &[u32] {
        &self.memory[self.used.clone()]
    }

    fn values_mut(&mut self) -> &mut [u32] {
        &mut self.memory[self.used.clone()]
    }
}

/// Cyclic products modulo one prime, at any power-of-two length that divides p − 1.
#[derive(Debug)]
pub struct Ntt {
    backend: Backend,
    modulus: Modulus,
    /// 1/p modulo 2^32.
    inverse: u32,
    /// Its powers include a root of unity of each order 2^s that divides p − 1.
    non_square: u32,
    /// The r_b, which are the same at every level, as far as they have been needed.
    roots: Roots,
    /// For each level with fewer than [`MIN_PERIOD`] roots.
    repeated: Vec<Roots>,
}

impl Ntt {
    /// `prime` is odd, and below 2^31.
    pub fn new(backend: Backend, prime: u32) -> Self {
        let modulus = Modulus(prime);
        // Each of Newton's steps doubles the bits that are right, and p is its own inverse modulo 8.
        let inverse = (0..4).fold(prime, |x, _| x.wrapping_mul(2_u32.wrapping_sub(prime.wrapping_mul(x))));
        let non_square = (2..prime).find(|&a| modulus.pow(a, prime / 2) != 1).unwrap_or(1);
        let roots = Roots { values: vec![1], quotients: vec![modulus.quotient_of(1)] };
        Self { backend, modulus, inverse, non_square, roots, repeated: Vec::new() }
    }

    /// r_(b + 2^s) = r_b · ω, where ω has the order 2^(s+2).
    fn prepare(&mut self, len: usize) {
        let (modulus, Roots { values, quotients }) = (self.modulus, &mut self.roots);
        while values.len() < len / 2 {
            let known = values.len();
            if known < MIN_PERIOD {
                let repeat = |table: &[u32]| table.repeat(MIN_PERIOD / known);
                self.repeated.push(Roots { values: repeat(values), quotients: repeat(quotients) });
            }
            let omega = modulus.pow(self.non_square, modulus.0 / (4 * known as u32));
            values.extend_from_within(..);
            values[known..].iter_mut().for_each(|root| *root = modulus.mul(*root, omega));
            quotients.extend(values[known..].iter().map(|&root| modulus.quotient_of(root)));
        }
    }

    /// The roots and quotients that the butterflies of `level` go through, again and again.
    fn period(&self, level: u32) -> [&[u32]; 2] {
        match self.repeated.get(level as usize) {
            Some(repeated) => [&repeated.values, &repeated.quotients],
            None => [&self.roots.values[..1 << level], &self.roots.quotients[..1 << level]],
        }
    }

    /// Each polynomial's values at the `len` roots of unity, in an order of the transform's own.
    pub fn forward(
        &mut self,
        polynomials: &[&[u64]],
        len: usize,
        reduce: impl Fn(u64) -> u32,
    ) -> Vec<Spectrum> {
        self.prepare(len);
        let (modulus, mut next) = (self.modulus, Spectrum::new(len));
        let transform = |coefficients: &&[u64]| {
            let mut current = Spectrum::new(len);
            // A polynomial of half the length is its own remainder by both factors of the first level.
            let is_short = 2 * coefficients.len() <= len;
            if is_short {
                let pairs = current.values_mut().as_chunks_mut().0;
                zip(pairs, *coefficients).for_each(|(pair, &coefficient)| *pair = [reduce(coefficient); 2]);
            } else {
                zip(current.values_mut(), *coefficients)
                    .for_each(|(value, &coefficient)| *value = reduce(coefficient));
            }
            for level in u32::from(is_short)..len.ilog2() {
                let (period, from, to) = (self.period(level), current.values(), next.values_mut());
                vectorize!(self.backend, split(modulus, period, from, to));
                swap(&mut current, &mut next);
            }
            current
        };
        polynomials.iter().map(transform).collect()
    }

    /// The coefficients in `window` of Σ a · b, modulo x^len − 1, from what [`forward`](Self::forward) gave.
    pub fn sum_of_products<'a>(
        &self,
        pairs: impl Iterator<Item = [&'a Spectrum; 2]>,
        len: usize,
        window: Range<usize>,
    ) -> Vec<u64> {
        let (modulus, inverse) = (self.modulus, self.inverse);
        let (mut current, mut next) = (Spectrum::new(len), Spectrum::new(len));
        for [a, b] in pairs {
            let (sum, a, b) = (current.values_mut(), a.values(), b.values());
            vectorize!(self.backend, mul_add(modulus, inverse, sum, a, b));
        }
        for level in (0..len.ilog2()).rev() {
            let (period, from, to) = (self.period(level), current.values(), next.values_mut());
            vectorize!(self.backend, join(modulus, period, from, to));
            swap(&mut current, &mut next);
        }
        // The transpose of the transform is the transform again, so entry j is len · f_(−j)/2^32.
        current.values_mut()[1..].reverse();
        let (factor, wanted) =
            (((1 << 32) / len as u64 % u64::from(modulus.0)) as u32, &mut current.values_mut()[window]);
        let scaled = &mut *wanted;
        vectorize!(self.backend, scale(modulus, factor, scaled));
        wanted.iter().map(|&coefficient| coefficient.into()).collect()
    }
}

/// One level: low + x^h · high becomes low ± r · high.
#[inline(always)]
fn split(modulus: Modulus, [roots, quotients]: [&[u32]; 2], from: &[u32], to: &mut [u32]) {
    let (low, high) = from.split_at(from.len() / 2);
    let (period, pairs) = (roots.len(), to.as_chunks_mut().0);
    for ((low, high), pairs) in zip(zip(low.chunks(period), high.chunks(period)), pairs.chunks_mut(period)) {
        for (((&low, &high), (&root, &quotient)), pair) in
            zip(zip(zip(low, high), zip(roots, quotients)), pairs)
        {
            let product = modulus.scale(high, root, quotient);
            *pair = [modulus.add(low, product), modulus.sub(low, product)];
        }
    }
}

/// The transpose of [`split`].
#[inline(always)]
fn join(modulus: Modulus, [roots, quotients]: [&[u32]; 2], from: &[u32], to: &mut [u32]) {
    let (low, high) = to.split_at_mut(from.len() / 2);
    let (period, pairs) = (roots.len(), from.as_chunks().0);
    for ((low, high), pairs) in
        zip(zip(low.chunks_mut(period), high.chunks_mut(period)), pairs.chunks(period))
    {
        for (((low, high), (&root, &quotient)), &[a, b]) in
            zip(zip(zip(low, high), zip(roots, quotients)), pairs)
        {
            (*low, *high) = (modulus.add(a, b), modulus.scale(modulus.sub(a, b), root, quotient));
        }
    }
}

/// Adds each a · b/2^32 to `sum` (Montgomery).
#[inline(always)]
fn mul_add(modulus: Modulus, inverse: u32, sum: &mut [u32], a: &[u32], b: &[u32]) {
    for (sum, (&a, &b)) in zip(sum, zip(a, b)) {
        // This multiple of p has the product's low half.
        let multiple = a.wrapping_mul(b).wrapping_mul(inverse);
        *sum = modulus.add(*sum, modulus.sub(high_product(a, b), high_product(multiple, modulus.0)));
    }
}

#[inline(always)]
fn scale(modulus: Modulus, factor: u32, values: &mut [u32]) {
    let quotient = modulus.quotient_of(factor);
    for value in values {
        *value = modulus.scale(*value, factor, quotient);
    }
}
