//! The transposed additive FFT on rows of bytes, summed over blocks of points.
//!
//! A block of 2^t rows goes through t layers of butterflies a ← a + b, b ← b + λ·a, the stride
//! doubling each time. The caller chooses the λ; nothing here knows what they mean.

use alloc::{vec, vec::Vec};

#[cfg(feature = "simd")]
use fearless_simd::{prelude::*, u8x32};

#[cfg(feature = "simd")]
use super::lanes::{ByteMap, Nibbles, load};
use super::{Backend, Block, LANES, Multiplier};

const TILE_VECTORS: usize = 16;

/// One row's part of a tile.
type Line = [Block; TILE_VECTORS];

/// The constants of one transform. For vector backends only.
#[derive(Clone, Debug)]
pub struct AdditiveTransform {
    backend: Backend,
    size: usize,
    /// For each point, the input that stands there and its weight.
    points: Vec<Option<(usize, Block)>>,
    /// λ for the butterflies that meet across each point.
    twiddles: Vec<Block>,
}

impl AdditiveTransform {
    /// The bytes of each row that one call handles.
    pub const TILE: usize = TILE_VECTORS * LANES;

    /// `size` is a power of two, at least 4. Input i stands at point `inputs[i].0` with the weight
    /// `inputs[i].1`, and `twiddle(start, stride)` is λ for the butterflies from `start` on.
    pub fn new(
        multiplier: &Multiplier<u8>,
        size: usize,
        inputs: &[(usize, u8)],
        twiddle: impl Fn(usize, usize) -> u8,
    ) -> Self {
        let tables = |scalar: u8| multiplier.blocks[usize::from(scalar)];
        let len = inputs.iter().map(|&(point, _)| point + 1).max().unwrap_or(0).next_multiple_of(size);
        let mut points = vec![None; len];
        inputs.iter().enumerate().for_each(|(i, &(point, weight))| points[point] = Some((i, tables(weight))));
        let across = |point: usize| {
            let stride = point & point.wrapping_neg();
            tables(if point.is_multiple_of(size) { 0 } else { twiddle(point - stride, stride) })
        };
        Self { backend: multiplier.backend, size, points, twiddles: (0..len).map(across).collect() }
    }

    /// Working space for [`Self::apply`].
    pub fn scratch(&self) -> Vec<Line> {
        vec![Line::default(); self.size]
    }

    /// Transforms the tile at `from` of the inputs; `sums` gets the first rows of the result.
    pub fn apply(&self, inputs: &[&[u8]], from: usize, scratch: &mut [Line], sums: &mut [[u8; Self::TILE]]) {
        sums.fill([0; Self::TILE]);
        vectorize!(self.backend, simd => {
            for (points, twiddles) in self.points.chunks(self.size).zip(self.twiddles.chunks(self.size)) {
                first_layer(simd, points, twiddles, inputs, from, scratch);
                let mut stride = 2;
                while 2 * stride < self.size {
                    two_layers(simd, twiddles, stride, scratch);
                    stride *= 4;
                }
                accumulate(simd, (stride < self.size).then(|| &twiddles[stride]), scratch, sums);
            }
        }, else ())
    }
}

#[cfg(feature = "simd")]
#[inline(always)]
fn butterfly<S: Simd>(twiddle: ByteMap<S>, a: u8x32<S>, b: u8x32<S>) -> (u8x32<S>, u8x32<S>) {
    (a ^ b, b ^ twiddle.apply(Nibbles::of(a ^ b)))
}

/// Weighs the inputs on the way in.
#[cfg(feature = "simd")]
#[inline(always)]
fn first_layer<S: Simd>(
    simd: S,
    points: &[Option<(usize, Block)>],
    twiddles: &[Block],
    inputs: &[&[u8]],
    from: usize,
    lines: &mut [Line],
) {
    static ZEROS: [u8; AdditiveTransform::TILE] = [0; AdditiveTransform::TILE];
    let no_weight = Block::default();
    for ((points, twiddles), [first, second]) in
        points.as_chunks::<2>().0.iter().zip(twiddles.chunks(2)).zip(lines.as_chunks_mut().0)
    {
        let [(a, a_weight), (b, b_weight)] = points.each_ref().map(|point| match point {
            Some((input, weight)) => (&inputs[*input][from..][..ZEROS.len()], weight),
            None => (&ZEROS[..], &no_weight),
        });
        let (a, b) = (&a[..ZEROS.len()], &b[..ZEROS.len()]);
        let (a_weight, b_weight, twiddle) =
            (ByteMap::new(simd, a_weight), ByteMap::new(simd, b_weight), ByteMap::new(simd, &twiddles[1]));
        for v in 0..TILE_VECTORS {
            let a = a_weight.apply(Nibbles::of(u8x32::from_slice(simd, &a[v * LANES..][..LANES])));
            let b = b_weight.apply(Nibbles::of(u8x32::from_slice(simd, &b[v * LANES..][..LANES])));
            let (a, b) = butterfly(twiddle, a, b);
            a.store_slice(&mut first[v].0);
            b.store_slice(&mut second[v].0);
        }
    }
}

#[cfg(feature = "simd")]
#[inline(always)]
#[allow(clippy::needless_range_loop, reason = "one index serves four lines")]
fn two_layers<S: Simd>(simd: S, twiddles: &[Block], stride: usize, lines: &mut [Line]) {
    for (lines, twiddles) in lines.chunks_exact_mut(4 * stride).zip(twiddles.chunks(4 * stride)) {
        let left = ByteMap::new(simd, &twiddles[stride]);
        let outer = ByteMap::new(simd, &twiddles[2 * stride]);
        let right = ByteMap::new(simd, &twiddles[3 * stride]);
        for i in 0..stride {
            let Ok(quartet) = lines.get_disjoint_mut([i, i + stride, i + 2 * stride, i + 3 * stride]) else {
                continue;
            };
            for v in 0..TILE_VECTORS {
                let (a, b) = butterfly(left, load(simd, &quartet[0][v]), load(simd, &quartet[1][v]));
                let (c, d) = butterfly(right, load(simd, &quartet[2][v]), load(simd, &quartet[3][v]));
                let ((a, c), (b, d)) = (butterfly(outer, a, c), butterfly(outer, b, d));
                for (line, value) in [a, b, c, d].into_iter().enumerate() {
                    value.store_slice(&mut quartet[line][v].0);
                }
            }
        }
    }
}

/// Adds the lines to `sums`, through the last layer if one is left.
#[cfg(feature = "simd")]
#[inline(always)]
fn accumulate<S: Simd>(
    simd: S,
    last_twiddle: Option<&Block>,
    lines: &[Line],
    sums: &mut [[u8; AdditiveTransform::TILE]],
) {
    let half = lines.len() / 2;
    for (i, sum) in sums.iter_mut().enumerate() {
        let (a, b) = (&lines[i % half], &lines[half + i % half]);
        let twiddle = ByteMap::new(simd, last_twiddle.unwrap_or(&a[0]));
        for (v, sum) in sum.as_chunks_mut::<LANES>().0.iter_mut().enumerate() {
            let value = match last_twiddle {
                None => load(simd, &lines[i][v]),
                Some(_) if i < half => load(simd, &a[v]) ^ load(simd, &b[v]),
                Some(_) => butterfly(twiddle, load(simd, &a[v]), load(simd, &b[v])).1,
            };
            (value ^ u8x32::from_slice(simd, sum)).store_slice(sum);
        }
    }
}
