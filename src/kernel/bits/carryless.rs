//! Carry-less multiplication: products of polynomials over GF(2), 64 coefficients to a word.
//!
//! The SIMD crate has no token for these instructions, so this file holds the crate's only `unsafe`:
//! calls to functions compiled for a CPU feature that [`Carryless::new`] has detected. Without them
//! BCH remainders are over twenty times slower, and lose to their peer (docs/speed.md).

#![allow(unsafe_code)]

use crate::kernel::Backend;

/// Four words, aligned for one load.
#[derive(Clone, Copy, Debug, Default)]
#[repr(C, align(32))]
pub struct Quad(pub [u64; 4]);

/// A carry-less multiplier that this CPU is known to have.
#[derive(Clone, Copy, Debug)]
pub struct Carryless(Unit);

#[derive(Clone, Copy, Debug)]
enum Unit {
    Portable,
    #[cfg(all(feature = "simd", feature = "std", target_arch = "x86_64"))]
    Pclmul,
    #[cfg(all(feature = "simd", feature = "std", target_arch = "x86_64"))]
    Vpclmul,
    #[cfg(all(feature = "simd", feature = "std", target_arch = "aarch64"))]
    Pmull,
}

/// Calls the function `$name` of the unit's module.
macro_rules! on_unit {
    ($unit:expr, $name:ident($($argument:expr),*)) => {
        match $unit {
            Unit::Portable => portable::$name($($argument),*),
            // SAFETY: `Carryless::new` makes this variant only after detecting pclmulqdq.
            #[cfg(all(feature = "simd", feature = "std", target_arch = "x86_64"))]
            Unit::Pclmul => unsafe { pclmul::$name($($argument),*) },
            // SAFETY: `Carryless::new` makes this variant only after detecting avx2 and vpclmulqdq.
            #[cfg(all(feature = "simd", feature = "std", target_arch = "x86_64"))]
            Unit::Vpclmul => unsafe { vpclmul::$name($($argument),*) },
            // SAFETY: `Carryless::new` makes this variant only after detecting aes, which has pmull.
            #[cfg(all(feature = "simd", feature = "std", target_arch = "aarch64"))]
            Unit::Pmull => unsafe { pmull::$name($($argument),*) },
        }
    };
}

impl Carryless {
    /// The best unit that goes with `backend`.
    pub fn new(backend: Backend) -> Self {
        #[cfg(all(feature = "simd", feature = "std", target_arch = "x86_64"))]
        if !backend.is_scalar() && std::is_x86_feature_detected!("pclmulqdq") {
            let wide = matches!(
                backend.0,
                crate::kernel::cpu::backend::Level::Avx2(_) | crate::kernel::cpu::backend::Level::Avx512(_)
            ) && std::is_x86_feature_detected!("vpclmulqdq");
            return Self(if wide { Unit::Vpclmul } else { Unit::Pclmul });
        }
        #[cfg(all(feature = "simd", feature = "std", target_arch = "aarch64"))]
        if !backend.is_scalar() && std::arch::is_aarch64_feature_detected!("aes") {
            return Self(Unit::Pmull);
        }
        let _ = backend;
        Self(Unit::Portable)
    }

    /// Whether an instruction does the work. If not, tables usually serve better.
    pub fn is_hardware(self) -> bool {
        !matches!(self.0, Unit::Portable)
    }

    /// `sums[j] ^= Σ_i words[i] · columns[j · stride + i]`, in quads.
    #[inline]
    pub fn dot_columns(self, words: &[Quad], columns: &[Quad], stride: usize, sums: &mut [u128]) {
        on_unit!(self.0, dot_columns(words, columns, stride, sums))
    }

    /// `product ^= a · b`, lowest word first; `product` has `a.len() + b.len()` words.
    #[inline]
    pub fn mul_add(self, product: &mut [u64], a: &[u64], b: &[u64]) {
        on_unit!(self.0, mul_add(product, a, b))
    }
}

/// The loops, over whichever `multiply` is in scope.
macro_rules! loops {
    ($(#[$feature:meta])?) => {
        $(#[$feature])?
        pub fn dot_columns(words: &[super::Quad], columns: &[super::Quad], stride: usize, sums: &mut [u128]) {
            for (sum, column) in sums.iter_mut().zip(columns.chunks(stride)) {
                for (a, b) in words.iter().zip(column) {
                    for lane in 0..4 {
                        *sum ^= multiply(a.0[lane], b.0[lane]);
                    }
                }
            }
        }

        $(#[$feature])?
        pub fn mul_add(product: &mut [u64], a: &[u64], b: &[u64]) {
            for (shift, &a) in a.iter().enumerate() {
                let (mut carry, window) = (0, &mut product[shift..=shift + b.len()]);
                for (out, &b) in window.iter_mut().zip(b) {
                    let part = multiply(a, b);
                    *out ^= part as u64 ^ carry;
                    carry = (part >> 64) as u64;
                }
                window[b.len()] ^= carry;
            }
        }
    };
}

mod portable {
    /// Four bits of `b` at a time.
    fn multiply(a: u64, b: u64) -> u128 {
        let mut multiples = [0_u128; 16];
        for i in 1..16 {
            multiples[i] = multiples[i / 2] << 1 ^ if i % 2 == 1 { a.into() } else { 0 };
        }
        (0..16).rev().fold(0, |sum, nibble| sum << 4 ^ multiples[(b >> (4 * nibble)) as usize & 15])
    }

    loops!();
}

#[cfg(all(feature = "simd", feature = "std", target_arch = "x86_64"))]
mod pclmul {
    use core::arch::x86_64::*;

    #[inline]
    #[target_feature(enable = "pclmulqdq")]
    pub fn to_integer(vector: __m128i) -> u128 {
        let [low, high] =
            [vector, _mm_unpackhi_epi64(vector, vector)].map(|half| _mm_cvtsi128_si64(half) as u64);
        u128::from(high) << 64 | u128::from(low)
    }

    #[inline]
    #[target_feature(enable = "pclmulqdq")]
    fn multiply(a: u64, b: u64) -> u128 {
        to_integer(_mm_clmulepi64_si128::<0>(_mm_cvtsi64_si128(a as i64), _mm_cvtsi64_si128(b as i64)))
    }

    loops!(#[target_feature(enable = "pclmulqdq")]);
}

#[cfg(all(feature = "simd", feature = "std", target_arch = "x86_64"))]
mod vpclmul {
    use core::arch::x86_64::*;

    use super::Quad;
    pub use super::pclmul::mul_add;

    #[target_feature(enable = "avx2,vpclmulqdq")]
    pub fn dot_columns(words: &[Quad], columns: &[Quad], stride: usize, sums: &mut [u128]) {
        let load = |&Quad([a, b, c, d]): &Quad| _mm256_set_epi64x(d as i64, c as i64, b as i64, a as i64);
        for (sum, column) in sums.iter_mut().zip(columns.chunks(stride)) {
            let mut total = _mm256_setzero_si256();
            for (a, b) in words.iter().zip(column) {
                let (a, b) = (load(a), load(b));
                let pair = _mm256_xor_si256(
                    _mm256_clmulepi64_epi128::<0x00>(a, b),
                    _mm256_clmulepi64_epi128::<0x11>(a, b),
                );
                total = _mm256_xor_si256(total, pair);
            }
            *sum ^= super::pclmul::to_integer(_mm_xor_si128(
                _mm256_castsi256_si128(total),
                _mm256_extracti128_si256::<1>(total),
            ));
        }
    }
}

#[cfg(all(feature = "simd", feature = "std", target_arch = "aarch64"))]
mod pmull {
    use core::arch::aarch64::vmull_p64 as multiply;

    loops!(#[target_feature(enable = "neon,aes")]);
}
