//! Loops on strings of bits.

use alloc::vec::Vec;

#[cfg(feature = "simd")]
use fearless_simd::{prelude::*, u8x32, u16x16, u64x4};

use crate::kernel::{Backend, LANES, Quad};

/// Reads each eight bytes, XORed with `mask`, as a word whose highest bit is the first one sent.
#[inline]
pub fn read_words(backend: Backend, bytes: &[[u8; LANES]], mask: u8, lsb_first: bool, words: &mut [Quad]) {
    vectorize!(backend, simd => {
        for (bytes, words) in bytes.iter().zip(words) {
            let bytes = u8x32::from_slice(simd, bytes) ^ mask;
            let bytes = if lsb_first { bytes.reverse_bits() } else { bytes };
            u64x4::from_bytes(bytes).swap_bytes().store_slice(&mut words.0);
        }
    }, else {
        for (bytes, words) in bytes.iter().zip(words) {
            for (&bytes, word) in bytes.as_chunks().0.iter().zip(&mut words.0) {
                let bytes = bytes.map(|byte: u8| byte ^ mask);
                *word = if lsb_first { u64::from_le_bytes(bytes).reverse_bits() } else { u64::from_be_bytes(bytes) };
            }
        }
    })
}

/// `sum` is the XOR of the rows that `selector` has a bit for, its first word's highest bit first.
/// A row is as long as `sum`.
#[inline]
pub fn select_rows(backend: Backend, selector: &[u64], rows: &[[u16; 16]], sum: &mut [[u16; 16]]) {
    let width = sum.len();
    vectorize!(backend, simd => {
        for (column, sum) in sum.iter_mut().enumerate() {
            let mut total = u16x16::splat(simd, 0);
            for_each_bit(selector, #[inline(always)] |row| total ^= u16x16::from_slice(simd, &rows[row * width + column]));
            total.store_slice(sum);
        }
    }, else {
        for (column, sum) in sum.iter_mut().enumerate() {
            *sum = [0; 16];
            for_each_bit(selector, |row| sum.iter_mut().zip(rows[row * width + column]).for_each(|(a, b)| *a ^= b));
        }
    })
}

#[inline(always)]
fn for_each_bit(words: &[u64], mut visit: impl FnMut(usize)) {
    for (index, &word) in words.iter().enumerate() {
        let mut rest = word;
        while rest != 0 {
            visit(64 * index + 63 - rest.trailing_zeros() as usize);
            rest &= rest - 1;
        }
    }
}

/// Bytes of each window that one pass of [`common_zeros`] holds in registers.
pub const WINDOW_STEP: usize = 6 * LANES;

/// The most planes that [`common_zeros`] takes.
pub const MAX_PLANES: usize = 16;

/// Finds the bit indices below `len` at which every plane is zero, ascending.
///
/// A plane is the XOR of a constant bit and of windows on `table`. `constants` has that bit for each
/// plane, and every row of `windows` an offset. An offset counts bytes, and `table` must reach
/// `len` bits past it, rounded up to [`WINDOW_STEP`].
#[inline]
pub fn common_zeros(
    backend: Backend,
    table: &[u8],
    constants: &[bool],
    windows: &[[usize; MAX_PLANES]],
    len: usize,
    zeros: &mut Vec<usize>,
) {
    for start in (0..len.div_ceil(8)).step_by(WINDOW_STEP) {
        let mut any = [0; WINDOW_STEP];
        let (table, any_mut) = (&table[start..], &mut any);
        vectorize!(backend, simd => {
            let zero = u8x32::splat(simd, 0);
            let result = union_of_planes::<_, LANES, { WINDOW_STEP / LANES }>(
                zero, #[inline(always)] |bytes| u8x32::from_slice(simd, bytes), table, constants, windows,
            );
            for (vector, out) in result.iter().zip(any_mut.as_chunks_mut::<LANES>().0) {
                vector.store_slice(out);
            }
        }, else {
            let load = |bytes: &[u8; 8]| u64::from_ne_bytes(*bytes);
            let result = union_of_planes::<_, 8, { WINDOW_STEP / 8 }>(0, load, table, constants, windows);
            any_mut.copy_from_slice(result.map(u64::to_ne_bytes).as_flattened());
        });

        let words = any.as_chunks::<8>().0;
        let mut live =
            words.iter().enumerate().fold(0_u32, |live, (i, word)| live | u32::from(*word != [0xff; 8]) << i);
        while live != 0 {
            let i = live.trailing_zeros() as usize;
            let mut found = !u64::from_le_bytes(words[i]);
            while found != 0 {
                let index = 8 * start + 64 * i + found.trailing_zeros() as usize;
                if index < len {
                    zeros.push(index);
                }
                found &= found - 1;
            }
            live &= live - 1;
        }
    }
}

#[inline(always)]
fn union_of_planes<V, const BYTES: usize, const COUNT: usize>(
    zero: V,
    load: impl Fn(&[u8; BYTES]) -> V,
    table: &[u8],
    constants: &[bool],
    windows: &[[usize; MAX_PLANES]],
) -> [V; COUNT]
where
    V: Copy + core::ops::BitXorAssign + core::ops::BitOrAssign + core::ops::Not<Output = V>,
{
    let mut union = [zero; COUNT];
    for (index, &constant) in (0..MAX_PLANES).zip(constants) {
        let mut plane = [if constant { !zero } else { zero }; COUNT];
        for offsets in windows {
            let window = table[offsets[index]..][..WINDOW_STEP].as_chunks::<BYTES>().0;
            for i in 0..COUNT {
                plane[i] ^= load(&window[i]);
            }
        }
        for i in 0..COUNT {
            union[i] |= plane[i];
        }
    }
    union
}
