//! The transposed additive FFT on rows of bytes, summed over blocks of points.
//!
//! A block of 2^t rows goes through t layers of butterflies a ← a + b, b ← b + λ·a, the stride
//! doubling each time. The caller chooses the λ; nothing here knows what they mean.

use alloc::{vec, vec::Vec};

#[cfg(feature = "simd")]
use fearless_simd::prelude::*;

use crate::kernel::{Backend, Block, Multiplier};
#[cfg(feature = "simd")]
use crate::kernel::{
    cpu::instruction_sets::Unit,
    multiply::vector::{ByteMap, Operand, load_wide, store_wide},
};

const TILE: usize = 512;

/// One row's part of a tile.
#[derive(Clone, Debug)]
#[repr(C, align(64))]
pub struct Line(pub [u8; TILE]);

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
    pub const TILE: usize = TILE;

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

    /// Working space for [`Self::apply`], and room for so many of its sums.
    pub fn buffers(&self, sums: usize) -> [Vec<Line>; 2] {
        [self.size, sums].map(|count| vec![Line([0; TILE]); count])
    }

    /// Transforms the tile at `from` of the inputs; `sums` gets the first rows of the result.
    pub fn apply(&self, inputs: &[&[u8]], from: usize, scratch: &mut [Line], sums: &mut [Line]) {
        sums.fill(Line([0; TILE]));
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
fn butterfly<S: Unit>(twiddle: ByteMap<S::Wide>, a: S::Wide, b: S::Wide) -> (S::Wide, S::Wide) {
    (a ^ b, b ^ twiddle.apply(Operand::of(a ^ b)))
}

/// Weighs the inputs on the way in.
#[cfg(feature = "simd")]
#[inline(always)]
fn first_layer<S: Unit>(
    simd: S,
    points: &[Option<(usize, Block)>],
    twiddles: &[Block],
    inputs: &[&[u8]],
    from: usize,
    lines: &mut [Line],
) {
    static ZEROS: [u8; TILE] = [0; TILE];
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
        for v in 0..TILE / S::Wide::LEN {
            let a = a_weight.apply(Operand::of(load_wide(simd, a, v)));
            let b = b_weight.apply(Operand::of(load_wide(simd, b, v)));
            let (a, b) = butterfly::<S>(twiddle, a, b);
            store_wide::<S>(a, &mut first.0, v);
            store_wide::<S>(b, &mut second.0, v);
        }
    }
}

#[cfg(feature = "simd")]
#[inline(always)]
#[allow(clippy::needless_range_loop, reason = "one index serves four lines")]
fn two_layers<S: Unit>(simd: S, twiddles: &[Block], stride: usize, lines: &mut [Line]) {
    for (lines, twiddles) in lines.chunks_exact_mut(4 * stride).zip(twiddles.chunks(4 * stride)) {
        let left = ByteMap::new(simd, &twiddles[stride]);
        let outer = ByteMap::new(simd, &twiddles[2 * stride]);
        let right = ByteMap::new(simd, &twiddles[3 * stride]);
        for i in 0..stride {
            let Ok(quartet) = lines.get_disjoint_mut([i, i + stride, i + 2 * stride, i + 3 * stride]) else {
                continue;
            };
            for v in 0..TILE / S::Wide::LEN {
                let (a, b) = butterfly::<S>(
                    left,
                    load_wide(simd, &quartet[0].0, v),
                    load_wide(simd, &quartet[1].0, v),
                );
                let (c, d) = butterfly::<S>(
                    right,
                    load_wide(simd, &quartet[2].0, v),
                    load_wide(simd, &quartet[3].0, v),
                );
                let ((a, c), (b, d)) = (butterfly::<S>(outer, a, c), butterfly::<S>(outer, b, d));
                for (line, value) in [a, b, c, d].into_iter().enumerate() {
                    store_wide::<S>(value, &mut quartet[line].0, v);
                }
            }
        }
    }
}

/// Adds the lines to `sums`, through the last layer if one is left.
#[cfg(feature = "simd")]
#[inline(always)]
fn accumulate<S: Unit>(simd: S, last_twiddle: Option<&Block>, lines: &[Line], sums: &mut [Line]) {
    let half = lines.len() / 2;
    for (i, sum) in sums.iter_mut().enumerate() {
        let (a, b) = (&lines[i % half], &lines[half + i % half]);
        let twiddle = ByteMap::new(simd, last_twiddle.unwrap_or(&Block([0; crate::kernel::LANES])));
        for v in 0..TILE / S::Wide::LEN {
            let value = match last_twiddle {
                None => load_wide(simd, &lines[i].0, v),
                Some(_) if i < half => load_wide(simd, &a.0, v) ^ load_wide(simd, &b.0, v),
                Some(_) => butterfly::<S>(twiddle, load_wide(simd, &a.0, v), load_wide(simd, &b.0, v)).1,
            };
            store_wide::<S>(value ^ load_wide(simd, &sum.0, v), &mut sum.0, v);
        }
    }
}
