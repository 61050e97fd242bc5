//! The additive FFT (Lin, Chung and Han) of 64 polynomials at once, one to a lane.
//!
//! A row holds one coefficient of each, or one value: a [`Chunk`] for each byte of a word. The points are the
//! elements 0, 1, 2, … Let ŝ_j vanish on the first 2^j of them, and be 1 at the next. Divisions by the ŝ_j put a
//! polynomial in the basis of their products. There f = a + ŝ_j·b is a + λ·b on a coset where ŝ_j is λ, and
//! that plus b on the next: one butterfly.

use alloc::vec::Vec;

#[cfg(feature = "simd")]
use fearless_simd::prelude::*;

use crate::kernel::{Chunk, Multiplier, Word};
#[cfg(feature = "simd")]
use crate::kernel::{
    cpu::instruction_sets::Unit,
    multiply::Tables,
    multiply::vector::{Factor, load_wide, parts, store_wide},
};

/// One field's constants, for up to 2^`divisions.len()` points. Elements are widened to 16 bits.
#[derive(Debug)]
pub struct Transform {
    /// For each j, the long division by ŝ_j of a polynomial of twice its degree d.
    pub divisions: Vec<Vec<DivisionStep>>,
    /// What each row is then multiplied by, since the ŝ_j are not monic; and the inverses.
    pub scales: Vec<u16>,
    pub inverse_scales: Vec<u16>,
    /// ŝ_j at a multiple p of 2^(j+1) has the index p + 2^j.
    pub twiddles: Vec<u16>,
}

/// Adds `factor` times the d/2 rows at `from` to those at `to`, which lie below them.
#[derive(Clone, Copy, Debug)]
pub struct DivisionStep {
    pub from: usize,
    pub to: usize,
    pub factor: u16,
}

#[derive(Clone, Copy, PartialEq)]
enum Direction {
    Forward,
    Inverse,
    Transposed,
}

impl Transform {
    /// The most points.
    pub fn len(&self) -> usize {
        self.scales.len()
    }

    /// From the coefficients in the first `terms` rows to the values at as many points as there are rows. Both
    /// numbers are powers of two.
    pub fn evaluate<W: Word>(&self, multiplier: &Multiplier<W>, rows: &mut [Chunk], terms: usize) {
        let coset_len = terms * W::BYTES;
        self.change_basis(multiplier, Direction::Forward, &mut rows[..coset_len]);
        let mut copied = coset_len;
        while copied < rows.len() {
            rows.copy_within(..copied, copied);
            copied *= 2;
        }
        self.butterflies(multiplier, Direction::Forward, rows, terms);
    }

    /// The inverse of [`evaluate`](Self::evaluate) with as many terms as rows.
    pub fn interpolate<W: Word>(&self, multiplier: &Multiplier<W>, rows: &mut [Chunk]) {
        self.butterflies(multiplier, Direction::Inverse, rows, rows.len() / W::BYTES);
        self.change_basis(multiplier, Direction::Inverse, rows);
    }

    /// Its transpose: from a weight c_x at each point x to Σ c_x·x^j in row j, for j below `terms`.
    pub fn power_sums(&self, multiplier: &Multiplier<u8>, rows: &mut [Chunk], terms: usize) {
        self.butterflies(multiplier, Direction::Transposed, rows, terms);
        let (sums, other_cosets) = rows.split_at_mut(terms);
        multiplier.add_rows(sums, other_cosets);
        self.change_basis(multiplier, Direction::Transposed, sums);
    }

    fn change_basis<W: Word>(&self, multiplier: &Multiplier<W>, direction: Direction, rows: &mut [Chunk]) {
        vectorize!(multiplier.backend, simd => {
            change_basis::<_, W>(simd, Tables::of(multiplier), self, direction, rows)
        }, else ())
    }

    /// The layers within each coset of `terms` points.
    fn butterflies<W: Word>(
        &self,
        multiplier: &Multiplier<W>,
        direction: Direction,
        rows: &mut [Chunk],
        terms: usize,
    ) {
        let (levels, passes) = (terms.ilog2(), terms.ilog2().div_ceil(2));
        for pass in 0..passes {
            // Stores limit these loops, so a pass takes two layers where there are two.
            let level = 2 * if direction == Direction::Forward { passes - 1 - pass } else { pass };
            let (rows, twiddles, run) = (&mut *rows, &self.twiddles[..], 1 << level);
            macro_rules! run_layers {
                ($forward:literal, $swapped:literal) => {
                    vectorize!(multiplier.backend, simd => if level + 1 < levels {
                        layers::<_, W, 4, $forward, $swapped>(simd, Tables::of(multiplier), twiddles, rows, run)
                    } else {
                        layers::<_, W, 2, $forward, $swapped>(simd, Tables::of(multiplier), twiddles, rows, run)
                    }, else ())
                };
            }
            match direction {
                Direction::Forward => run_layers!(true, false),
                Direction::Inverse => run_layers!(false, false),
                Direction::Transposed if const { W::BYTES == 1 } => run_layers!(false, true),
                Direction::Transposed => unreachable!("only batches take power sums"),
            }
        }
    }
}

/// One vector's share of a row.
#[cfg(feature = "simd")]
#[inline(always)]
fn load<S: Unit, W: Word>(simd: S, row: &[Chunk], part: usize) -> [S::Wide; 2] {
    [load_wide(simd, &row[0].0, part), load_wide(simd, &row[W::BYTES - 1].0, part)]
}

#[cfg(feature = "simd")]
#[inline(always)]
fn store<S: Unit, W: Word>(value: [S::Wide; 2], row: &mut [Chunk], part: usize) {
    for byte in 0..W::BYTES {
        store_wide::<S>(value[byte], &mut row[byte].0, part);
    }
}

/// Forward, a ← a + λ·b and then b ← a + b. The inverse goes back; so does the transpose, with a and b `SWAPPED`.
#[cfg(feature = "simd")]
#[inline(always)]
fn butterfly<S: Unit, W: Word, const FORWARD: bool, const SWAPPED: bool>(
    twiddle: &Factor<S, W>,
    values: &mut [[S::Wide; 2]; 4],
    lower: usize,
    upper: usize,
) {
    let (a, b) = if SWAPPED { (upper, lower) } else { (lower, upper) };
    if FORWARD {
        values[a] = twiddle.mul_add(values[a], values[b]);
    }
    values[b] = [values[a][0] ^ values[b][0], values[a][1] ^ values[b][1]];
    if !FORWARD {
        values[a] = twiddle.mul_add(values[a], values[b]);
    }
}

/// One layer between each 2 runs of `run` rows, or two among each 4.
#[cfg(feature = "simd")]
#[inline(always)]
fn layers<S: Unit, W: Word, const RUNS: usize, const FORWARD: bool, const SWAPPED: bool>(
    simd: S,
    tables: Tables<'_>,
    twiddles: &[u16],
    rows: &mut [Chunk],
    run: usize,
) {
    let run_len = run * W::BYTES;
    for (block, twiddles) in rows.chunks_exact_mut(RUNS * run_len).zip(twiddles.chunks_exact(RUNS * run)) {
        let left = Factor::new(simd, tables, W::from_index(twiddles[run].into()));
        let middle = Factor::new(simd, tables, W::from_index(twiddles[RUNS / 2 * run].into()));
        let right = Factor::new(simd, tables, W::from_index(twiddles[(RUNS - 1) * run].into()));
        for row in 0..run {
            for part in 0..parts(simd) {
                let mut values = [[S::Wide::splat(simd, 0); 2]; 4];
                for (index, value) in values[..RUNS].iter_mut().enumerate() {
                    *value = load::<S, W>(simd, &block[index * run_len + row * W::BYTES..], part);
                }
                if RUNS == 4 && FORWARD {
                    butterfly::<S, W, FORWARD, SWAPPED>(&middle, &mut values, 0, 2);
                    butterfly::<S, W, FORWARD, SWAPPED>(&middle, &mut values, 1, 3);
                }
                butterfly::<S, W, FORWARD, SWAPPED>(&left, &mut values, 0, 1);
                if RUNS == 4 {
                    butterfly::<S, W, FORWARD, SWAPPED>(&right, &mut values, 2, 3);
                }
                if RUNS == 4 && !FORWARD {
                    butterfly::<S, W, FORWARD, SWAPPED>(&middle, &mut values, 0, 2);
                    butterfly::<S, W, FORWARD, SWAPPED>(&middle, &mut values, 1, 3);
                }
                for (index, &value) in values[..RUNS].iter().enumerate() {
                    store::<S, W>(value, &mut block[index * run_len + row * W::BYTES..], part);
                }
            }
        }
    }
}

/// Each step of a division is its own inverse, so going back is taking them in reverse.
#[cfg(feature = "simd")]
#[inline(always)]
fn change_basis<S: Unit, W: Word>(
    simd: S,
    tables: Tables<'_>,
    transform: &Transform,
    direction: Direction,
    rows: &mut [Chunk],
) {
    let (is_forward, levels) = (direction == Direction::Forward, (rows.len() / W::BYTES).ilog2() as usize);
    let scales = if direction == Direction::Inverse { &transform.inverse_scales } else { &transform.scales };
    if !is_forward {
        scale::<S, W>(simd, tables, scales, rows);
    }
    for pass in 1..levels {
        let level = if is_forward { levels - pass } else { pass };
        let (steps, run) = (&transform.divisions[level], W::BYTES << (level - 1));
        for count in 0..steps.len() {
            let step = steps[if is_forward { count } else { steps.len() - 1 - count }];
            let factor = Factor::new(simd, tables, W::from_index(step.factor.into()));
            for block in rows.chunks_exact_mut(4 * run) {
                let (lower, upper) = block.split_at_mut(step.from * W::BYTES);
                let (lower, upper) = (&mut lower[step.to * W::BYTES..][..run], &mut upper[..run]);
                let (sums, terms) =
                    if direction == Direction::Transposed { (upper, lower) } else { (lower, upper) };
                for (sum, term) in sums.chunks_exact_mut(W::BYTES).zip(terms.chunks_exact(W::BYTES)) {
                    for part in 0..parts(simd) {
                        let total =
                            factor.mul_add(load::<S, W>(simd, sum, part), load::<S, W>(simd, term, part));
                        store::<S, W>(total, sum, part);
                    }
                }
            }
        }
    }
    if is_forward {
        scale::<S, W>(simd, tables, scales, rows);
    }
}

#[cfg(feature = "simd")]
#[inline(always)]
fn scale<S: Unit, W: Word>(simd: S, tables: Tables<'_>, scales: &[u16], rows: &mut [Chunk]) {
    for (row, &scale) in rows.chunks_exact_mut(W::BYTES).zip(scales) {
        let factor = Factor::new(simd, tables, W::from_index(scale.into()));
        for part in 0..parts(simd) {
            store::<S, W>(
                factor.mul_add([S::Wide::splat(simd, 0); 2], load::<S, W>(simd, row, part)),
                row,
                part,
            );
        }
    }
}
