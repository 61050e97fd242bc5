//! What differs between instruction sets: the widest vector, and how a linear map meets a byte.

use fearless_simd::{prelude::*, u8x16, u8x32, u8x64};

/// An instruction set that the loops run on.
pub trait Unit: Simd {
    /// Whether a map is an 8 × 8 matrix of bits and takes one instruction, and not two shuffles.
    const AFFINE: bool = false;

    /// The vector for long rows.
    type Wide: Vector<Self>;

    /// Each byte times the matrix in the same eight lanes of `matrices`, whose byte 7 − i selects
    /// the bits that add up to bit i. The default is a slow model of the instruction.
    #[inline(never)]
    fn affine_32(self, bytes: u8x32<Self>, matrices: u8x32<Self>) -> u8x32<Self> {
        let bit = |lane: usize, i: usize| (matrices[(lane | 7) - i] & bytes[lane]).count_ones() as u8 & 1;
        u8x32::from_fn(self, |lane| (0..8).fold(0, |byte, i| byte | bit(lane, i) << i))
    }

    /// Likewise on 64 lanes.
    #[inline(never)]
    fn affine_64(self, bytes: u8x64<Self>, matrices: u8x64<Self>) -> u8x64<Self> {
        let (bytes, matrices) = (bytes.split(), matrices.split());
        self.affine_32(bytes.0, matrices.0).combine(self.affine_32(bytes.1, matrices.1))
    }

    /// Interleaves the bytes of `a` and `b` within each block of 16: their low halves, and their high ones.
    #[inline(always)]
    fn zip_blocks(self, a: Self::Wide, b: Self::Wide) -> [Self::Wide; 2] {
        let (mut low, mut high) = (a.to_blocks(), b.to_blocks());
        for (low, high) in low.iter_mut().zip(&mut high) {
            (*low, *high) = (low.zip_low(*high), low.zip_high(*high));
        }
        [Self::Wide::from_blocks(low), Self::Wide::from_blocks(high)]
    }

    /// Lane by lane, a · b modulo 0x11b. The default goes through b's bits, highest first.
    #[inline(always)]
    fn product(self, a: Self::Wide, mut b: Self::Wide) -> Self::Wide {
        let (zero, reduction) = (Self::Wide::splat(self, 0), Self::Wide::splat(self, 0x1b));
        let (mut multiples, mut sum) = ([a; 8], zero);
        for i in 1..8 {
            let below = multiples[i - 1];
            multiples[i] = (below + below) ^ below.simd_ge(0x80).select(reduction, zero);
        }
        for i in (0..8).rev() {
            sum ^= b.simd_ge(0x80).select(multiples[i], zero);
            b += b;
        }
        sum
    }

    /// Lane by lane, 1/a modulo 0x11b, and 0 for 0. `table` has the answers.
    #[inline(always)]
    fn inverse(self, a: Self::Wide, table: &[u8; 256]) -> Self::Wide {
        self.look_up(table, a)
    }

    /// Lane by lane, `table[index]`: a shuffle for each value of the high nibble.
    #[inline(always)]
    fn look_up(self, table: &[u8; 256], indices: Self::Wide) -> Self::Wide {
        let (low, high, mut found) = (indices & 15, indices >> 4, indices);
        for (nibble, entries) in (0_u8..).zip(table.as_chunks::<16>().0) {
            let entries = Self::Wide::block_splat(u8x16::from_slice(self, entries));
            found = high.simd_eq(nibble).select(entries.swizzle_dyn_within_blocks(low), found);
        }
        found
    }
}

#[inline(always)]
pub(in crate::kernel) fn is_affine<S: Unit>(_: S) -> bool {
    S::AFFINE
}

/// 32 or 64 bytes.
pub trait Vector<S: Simd>: SimdInt<S, Element = u8, ByteVector = Self, Block = u8x16<S>> {
    /// See [`Unit::affine_32`].
    fn affine(self, matrices: Self) -> Self;
    /// From as many of `blocks` as it holds.
    fn from_blocks(blocks: [u8x16<S>; 4]) -> Self;
    /// Its blocks, and then any.
    fn to_blocks(self) -> [u8x16<S>; 4];
}

impl<S: Unit> Vector<S> for u8x32<S> {
    #[inline(always)]
    fn affine(self, matrices: Self) -> Self {
        self.simd.affine_32(self, matrices)
    }

    #[inline(always)]
    fn from_blocks(blocks: [u8x16<S>; 4]) -> Self {
        blocks[0].combine(blocks[1])
    }

    #[inline(always)]
    fn to_blocks(self) -> [u8x16<S>; 4] {
        let (first, second) = self.split();
        [first, second, first, second]
    }
}

impl<S: Unit> Vector<S> for u8x64<S> {
    #[inline(always)]
    fn affine(self, matrices: Self) -> Self {
        self.simd.affine_64(self, matrices)
    }

    #[inline(always)]
    fn from_blocks([a, b, c, d]: [u8x16<S>; 4]) -> Self {
        a.combine(b).combine(c.combine(d))
    }

    #[inline(always)]
    fn to_blocks(self) -> [u8x16<S>; 4] {
        let (first, second) = self.split();
        let ((a, b), (c, d)) = (first.split(), second.split());
        [a, b, c, d]
    }
}

#[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
mod x86 {
    #[cfg(target_arch = "x86")]
    use core::arch::x86::*;
    #[cfg(target_arch = "x86_64")]
    use core::arch::x86_64::*;

    use fearless_simd::{Avx2, Avx512, Sse4_2, kernel, prelude::*, u8x32, u8x64};

    use super::Unit;

    impl Unit for Sse4_2 {
        type Wide = u8x32<Self>;
    }

    impl Unit for Avx2 {
        type Wide = u8x32<Self>;

        #[inline(always)]
        fn zip_blocks(self, a: u8x32<Self>, b: u8x32<Self>) -> [u8x32<Self>; 2] {
            kernel!(
                #[inline(always)]
                fn zip(_token: Avx2, a: __m256i, b: __m256i) -> [__m256i; 2] {
                    [_mm256_unpacklo_epi8(a, b), _mm256_unpackhi_epi8(a, b)]
                }
            );
            let [low, high] = zip(self, a.into(), b.into());
            [low.simd_into(self), high.simd_into(self)]
        }
    }

    impl Unit for Avx512 {
        const AFFINE: bool = true;
        type Wide = u8x64<Self>;

        #[inline(always)]
        fn zip_blocks(self, a: u8x64<Self>, b: u8x64<Self>) -> [u8x64<Self>; 2] {
            kernel!(
                #[inline(always)]
                fn zip(_token: Avx512, a: __m512i, b: __m512i) -> [__m512i; 2] {
                    [_mm512_unpacklo_epi8(a, b), _mm512_unpackhi_epi8(a, b)]
                }
            );
            let [low, high] = zip(self, a.into(), b.into());
            [low.simd_into(self), high.simd_into(self)]
        }

        #[inline(always)]
        fn affine_32(self, bytes: u8x32<Self>, matrices: u8x32<Self>) -> u8x32<Self> {
            kernel!(
                #[inline(always)]
                fn affine(_token: Avx512, bytes: __m256i, matrices: __m256i) -> __m256i {
                    _mm256_gf2p8affine_epi64_epi8::<0>(bytes, matrices)
                }
            );
            affine(self, bytes.into(), matrices.into()).simd_into(self)
        }

        #[inline(always)]
        fn affine_64(self, bytes: u8x64<Self>, matrices: u8x64<Self>) -> u8x64<Self> {
            kernel!(
                #[inline(always)]
                fn affine(_token: Avx512, bytes: __m512i, matrices: __m512i) -> __m512i {
                    _mm512_gf2p8affine_epi64_epi8::<0>(bytes, matrices)
                }
            );
            affine(self, bytes.into(), matrices.into()).simd_into(self)
        }

        #[inline(always)]
        fn product(self, a: u8x64<Self>, b: u8x64<Self>) -> u8x64<Self> {
            kernel!(
                #[inline(always)]
                fn product(_token: Avx512, a: __m512i, b: __m512i) -> __m512i {
                    _mm512_gf2p8mul_epi8(a, b)
                }
            );
            product(self, a.into(), b.into()).simd_into(self)
        }

        #[inline(always)]
        fn inverse(self, a: u8x64<Self>, _table: &[u8; 256]) -> u8x64<Self> {
            kernel!(
                #[inline(always)]
                fn inverse(_token: Avx512, a: __m512i) -> __m512i {
                    let identity = _mm512_set1_epi64(0x0102_0408_1020_4080);
                    _mm512_gf2p8affineinv_epi64_epi8::<0>(a, identity)
                }
            );
            inverse(self, a.into()).simd_into(self)
        }

        #[inline(always)]
        fn look_up(self, table: &[u8; 256], indices: u8x64<Self>) -> u8x64<Self> {
            kernel!(
                #[inline(always)]
                fn look_up(_token: Avx512, table: [__m512i; 4], indices: __m512i) -> __m512i {
                    let low = _mm512_permutex2var_epi8(table[0], indices, table[1]);
                    let high = _mm512_permutex2var_epi8(table[2], indices, table[3]);
                    _mm512_mask_blend_epi8(_mm512_movepi8_mask(indices), low, high)
                }
            );
            let quarter = |index: usize| u8x64::from_slice(self, &table[64 * index..][..64]).into();
            look_up(self, [quarter(0), quarter(1), quarter(2), quarter(3)], indices.into()).simd_into(self)
        }
    }
}

#[cfg(all(target_arch = "aarch64", target_endian = "little"))]
impl Unit for fearless_simd::Neon {
    type Wide = u8x32<Self>;
}

/// Takes AVX-512's paths, at its width, on any CPU.
#[cfg(test)]
impl Unit for fearless_simd::Fallback {
    const AFFINE: bool = true;
    type Wide = u8x64<Self>;
}
