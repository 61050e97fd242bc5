//! A [`Row`] held in `N` vector registers (twice as many for words).

use core::marker::PhantomData;

use fearless_simd::{prelude::*, u8x32};

use crate::kernel::cpu::instruction_sets::Unit;
use crate::kernel::multiply::Tables;
use crate::kernel::multiply::vector::{Planes, load_words, store_words, zero_mask};
use crate::kernel::{LANES, Multiplier, Row, RowTask, Word};

/// A window on this keeps the first lanes of a vector and clears the rest.
static PREFIX_MASKS: [[u8; LANES]; 2] = [[0xff; LANES], [0; LANES]];

#[derive(Clone, Copy)]
struct RegisterRow<'a, S: Unit, W, const N: usize> {
    simd: S,
    tables: Tables<'a>,
    vectors: [Planes<S>; N],
    word: PhantomData<W>,
}

#[inline(always)]
pub(super) fn run<S: Unit, W: Word, T: RowTask<W>, const N: usize>(
    simd: S,
    multiplier: &Multiplier<W>,
    task: T,
) -> T::Output {
    let vectors = [[u8x32::splat(simd, 0); 2]; N];
    task.run(RegisterRow { simd, tables: Tables::of(multiplier), vectors, word: PhantomData })
}

impl<S: Unit, W: Word, const N: usize> RegisterRow<'_, S, W, N> {
    #[inline(always)]
    fn lane(&self, lane: usize) -> W {
        let [low, high] = self.vectors[0];
        W::from_index(usize::from(low[lane]) | usize::from(high[lane]) << 8)
    }
}

impl<S: Unit, W: Word, const N: usize> Row<W> for RegisterRow<'_, S, W, N> {
    #[inline(always)]
    fn zero(&self) -> Self {
        Self { vectors: [[u8x32::splat(self.simd, 0); 2]; N], ..*self }
    }

    #[inline(always)]
    fn one(&self) -> Self {
        let mut row = self.zero();
        row.vectors[0][0][0] = 1;
        row
    }

    #[inline(always)]
    fn load(&self, source: &[W], len: usize) -> Self {
        let mut row = self.zero();
        for i in 0..N {
            if i * LANES < len {
                row.vectors[i] = load_words(self.simd, &source[i * LANES..]);
            }
        }
        row.truncate(len);
        row
    }

    #[inline(always)]
    fn store(&self, out: &mut [W], len: usize) {
        for i in 0..N {
            if i * LANES < len {
                store_words(self.vectors[i], &mut out[i * LANES..]);
            }
        }
    }

    #[inline(always)]
    fn head(&self) -> W {
        self.lane(0)
    }

    #[inline(always)]
    fn eliminate(&mut self, scalar: &W, other: &Self, times_scalar: impl Fn(&W) -> W) -> W {
        let head = self.lane(1) ^ times_scalar(&other.lane(1));
        self.add_scaled(scalar, other);
        self.drop_head();
        head
    }

    #[inline(always)]
    fn drop_head(&mut self) -> W {
        let head = self.lane(1);
        for byte in 0..W::BYTES {
            for i in 0..N {
                let above = if i + 1 < N { self.vectors[i + 1][byte] } else { u8x32::splat(self.simd, 0) };
                self.vectors[i][byte] = self.vectors[i][byte].slide::<1>(above);
            }
        }
        head
    }

    #[inline(always)]
    fn shift_up(&mut self) {
        for byte in 0..W::BYTES {
            for i in (0..N).rev() {
                let below = if i > 0 { self.vectors[i - 1][byte] } else { u8x32::splat(self.simd, 0) };
                self.vectors[i][byte] = below.slide::<{ LANES - 1 }>(self.vectors[i][byte]);
            }
        }
    }

    #[inline(always)]
    fn truncate(&mut self, len: usize) {
        for i in 0..N {
            let kept = len.saturating_sub(i * LANES).min(LANES);
            let mask = u8x32::from_slice(self.simd, &PREFIX_MASKS.as_flattened()[LANES - kept..][..LANES]);
            for byte in 0..W::BYTES {
                self.vectors[i][byte] &= mask;
            }
        }
    }

    #[inline(always)]
    fn reverse(&mut self, len: usize) {
        for byte in 0..W::BYTES {
            let mut reversed = [[[0; LANES]; N]; 2];
            let reversed = reversed.as_flattened_mut().as_flattened_mut();
            for i in 0..N {
                self.vectors[i][byte].reverse().store_slice(&mut reversed[(N - 1 - i) * LANES..][..LANES]);
            }
            for i in 0..N {
                self.vectors[i][byte] =
                    u8x32::from_slice(self.simd, &reversed[(N + i) * LANES - len..][..LANES]);
            }
        }
    }

    #[inline(always)]
    fn add(&mut self, other: &Self) {
        for i in 0..N {
            for byte in 0..W::BYTES {
                self.vectors[i][byte] ^= other.vectors[i][byte];
            }
        }
    }

    #[inline(always)]
    fn add_scaled(&mut self, scalar: &W, other: &Self) {
        for i in 0..N {
            self.tables.mul_add(self.simd, &mut self.vectors[i], *scalar, &other.vectors[i]);
        }
    }

    #[inline(always)]
    fn valuation(&self) -> Option<usize> {
        for i in 0..N {
            let zeros = zero_mask::<S, W>(&self.vectors[i]);
            if zeros != u32::MAX {
                return Some(i * LANES + zeros.trailing_ones() as usize);
            }
        }
        None
    }
}
