//! The two element widths.

use core::fmt::Debug;
use core::ops::{BitAnd, BitXor};

#[cfg(feature = "simd")]
use fearless_simd::{prelude::*, u8x32, u16x16};

#[cfg(feature = "simd")]
use crate::kernel::{LANES, multiply::vector::Planes};

/// `u8` or `u16`.
pub trait Word:
    Copy + Default + Ord + Debug + BitAnd<Output = Self> + BitXor<Output = Self> + Send + Sync + 'static
{
    /// Width in bytes.
    const BYTES: usize;

    /// The word as a table index.
    fn index(self) -> usize;

    /// The low bits of `index`.
    fn from_index(index: usize) -> Self;

    /// Splits words into their low and high bytes.
    #[cfg(feature = "simd")]
    fn to_planes<S: Simd>(simd: S, words: &[Self; LANES]) -> Planes<S>;

    /// The inverse of [`Word::to_planes`].
    #[cfg(feature = "simd")]
    fn from_planes<S: Simd>(planes: Planes<S>, words: &mut [Self; LANES]);
}

impl Word for u8 {
    const BYTES: usize = 1;

    #[inline(always)]
    fn index(self) -> usize {
        self.into()
    }

    #[inline(always)]
    fn from_index(index: usize) -> Self {
        index as Self
    }

    #[cfg(feature = "simd")]
    #[inline(always)]
    fn to_planes<S: Simd>(simd: S, words: &[Self; LANES]) -> Planes<S> {
        [u8x32::from_slice(simd, words), u8x32::splat(simd, 0)]
    }

    #[cfg(feature = "simd")]
    #[inline(always)]
    fn from_planes<S: Simd>(planes: Planes<S>, words: &mut [Self; LANES]) {
        planes[0].store_slice(words);
    }
}

impl Word for u16 {
    const BYTES: usize = 2;

    #[inline(always)]
    fn index(self) -> usize {
        self.into()
    }

    #[inline(always)]
    fn from_index(index: usize) -> Self {
        index as Self
    }

    #[cfg(feature = "simd")]
    #[inline(always)]
    fn to_planes<S: Simd>(simd: S, words: &[Self; LANES]) -> Planes<S> {
        let first = u16x16::from_slice(simd, &words[..16]).to_bytes();
        let second = u16x16::from_slice(simd, &words[16..]).to_bytes();
        let (low, high) = first.deinterleave(second);
        [low, high]
    }

    #[cfg(feature = "simd")]
    #[inline(always)]
    fn from_planes<S: Simd>(planes: Planes<S>, words: &mut [Self; LANES]) {
        let (first, second) = planes[0].interleave(planes[1]);
        u16x16::from_bytes(first).store_slice(&mut words[..16]);
        u16x16::from_bytes(second).store_slice(&mut words[16..]);
    }
}
