//! Arithmetic in GF(256) with other operands in each lane.
//!
//! GFNI multiplies two variables only modulo 0x11b. Every field of 256 elements is that one under other names, and
//! the renaming is linear, so it is one more map of bytes.

#[cfg(feature = "simd")]
use fearless_simd::prelude::*;

#[cfg(feature = "simd")]
use super::{parts, put};
use crate::kernel::{Backend, Block, Chunk, Multiplier};
#[cfg(feature = "simd")]
use crate::kernel::{
    cpu::instruction_sets::Unit,
    multiply::Tables,
    multiply::vector::{ByteMap, Operand, load_wide},
};

/// The field modulo 0x11b, and the ways between it and another.
#[derive(Debug)]
pub struct LaneField {
    backend: Backend,
    inverses: [u8; 256],
    inner_names: [u8; 256],
    inward: Block,
    outward: Block,
}

#[cfg(feature = "simd")]
#[inline(always)]
fn mapped<S: Unit>(simd: S, map: &Block, bytes: S::Wide) -> S::Wide {
    ByteMap::<S::Wide>::new(simd, map).apply(Operand::of(bytes))
}

impl LaneField {
    /// `root_powers` are γ^0 … γ^7 for a root γ of 0x11b in the other field, and `invert` works there.
    pub fn new(backend: Backend, root_powers: [u8; 8], invert: impl Fn(u8) -> u8) -> Self {
        let (mut outer, mut inner) = ([0; 256], [0; 256]);
        for byte in 1..=255_u8 {
            let name = outer[usize::from(byte & (byte - 1))] ^ root_powers[byte.trailing_zeros() as usize];
            (outer[usize::from(byte)], inner[usize::from(name)]) = (name, byte);
        }
        Self {
            backend,
            inverses: outer.map(|name| inner[usize::from(invert(name))]),
            inner_names: inner,
            inward: Block::of_linear_map(backend, |bit| inner[1 << bit]),
            outward: Block::of_linear_map(backend, |bit| root_powers[bit]),
        }
    }

    /// An element of the other field, as this one names it.
    pub fn name_of(&self, element: u8) -> u8 {
        self.inner_names[usize::from(element)]
    }

    /// Likewise for every element of `rows`.
    pub fn enter(&self, rows: &mut [Chunk]) {
        self.map(&self.inward, rows);
    }

    /// The inverse of [`enter`](Self::enter).
    pub fn leave(&self, rows: &mut [Chunk]) {
        self.map(&self.outward, rows);
    }

    /// Applies a linear map to every byte.
    pub fn map(&self, map: &Block, rows: &mut [Chunk]) {
        for_each_vector!(self.backend, simd, part => for row in &mut *rows {
            put(simd, mapped(simd, map, load_wide(simd, &row.0, part)), row, part);
        });
    }

    /// Sets `out` to the coefficients of `a` · `b` from x^`first` on, all of which `b` reaches. Returns whether any
    /// is not zero.
    pub fn product(&self, [a, b]: [&[Chunk]; 2], first: usize, out: &mut [Chunk]) -> bool {
        let mut is_any = false;
        let any = &mut is_any;
        for_each_vector!(self.backend, simd, part => for (power, out) in (first..).zip(&mut *out) {
            let mut sum = load_wide(simd, &Chunk::ZERO.0, part);
            for (Chunk(a), Chunk(b)) in a.iter().zip(b[..=power].iter().rev()) {
                sum ^= simd.product(load_wide(simd, a, part), load_wide(simd, b, part));
            }
            put(simd, sum, out, part);
            *any |= !sum.simd_eq(0).all_true();
        });
        is_any
    }

    /// `row += (head / pivot_head) · pivot`. In the lanes where `exchanged` is not zero, the row and its head, as
    /// they were, then become the pivot and its head.
    pub fn eliminate(
        &self,
        (row, head): (&mut [Chunk], &Chunk),
        (pivot, pivot_head): (&mut [Chunk], &mut Chunk),
        exchanged: &Chunk,
    ) {
        for_each_vector!(self.backend, simd, part => {
            let (head, divisor) = (load_wide(simd, &head.0, part), load_wide(simd, &pivot_head.0, part));
            let factor = simd.product(head, simd.inverse(divisor, &self.inverses));
            let is_kept = load_wide(simd, &exchanged.0, part).simd_eq(0);
            put(simd, is_kept.select(divisor, head), pivot_head, part);
            for (row, pivot) in row.iter_mut().zip(&mut *pivot) {
                let (entry, pivot_entry) = (load_wide(simd, &row.0, part), load_wide(simd, &pivot.0, part));
                put(simd, entry ^ simd.product(factor, pivot_entry), row, part);
                put(simd, is_kept.select(pivot_entry, entry), pivot, part);
            }
        });
    }

    /// Sets `values` to `weights[i]` · N(x) / D(x) at x = `points[i]`, for the i in `indices`. D is the odd part of
    /// `odd_part_of`. Where it is zero, so is the value.
    pub fn ratios(
        &self,
        [numerator, odd_part_of]: [&[Chunk]; 2],
        [points, weights]: [&[u8; 256]; 2],
        indices: &[Chunk],
        values: &mut [Chunk],
    ) {
        for_each_vector!(self.backend, simd, part => for (Chunk(indices), value) in indices.iter().zip(&mut *values) {
            let (indices, zero) = (load_wide(simd, indices, part), load_wide(simd, &Chunk::ZERO.0, part));
            let x = simd.look_up(points, indices);
            let (square, mut above, mut below) = (simd.product(x, x), zero, zero);
            for Chunk(coefficient) in numerator.iter().rev() {
                above = simd.product(x, above) ^ load_wide(simd, coefficient, part);
            }
            for [_, Chunk(coefficient)] in odd_part_of.as_chunks().0.iter().rev() {
                below = simd.product(square, below) ^ load_wide(simd, coefficient, part);
            }
            let ratio = simd.product(above, simd.inverse(simd.product(x, below), &self.inverses));
            put(simd, simd.product(ratio, simd.look_up(weights, indices)), value, part);
        });
    }
}

impl Multiplier<u8> {
    /// `out[places[i]] = weights[i] · rows[i]`.
    pub fn scatter(&self, rows: &[Chunk], weights: &[u8], places: &[u8], out: &mut [Chunk; 256]) {
        vectorize!(self.backend, simd => for ((row, &weight), &place) in rows.iter().zip(weights).zip(places) {
            let [map, _] = Tables::of(self).parts(weight, 0, 0);
            for part in 0..parts(simd) {
                put(simd, mapped(simd, map, load_wide(simd, &row.0, part)), &mut out[usize::from(place)], part);
            }
        }, else ())
    }
}
