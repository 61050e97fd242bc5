//! y_r = b_r · Σ t_(r+c) · a_c · x_c on long rows, as a program for the kernel.
//!
//! Cut r and c into blocks of M. For a pair of blocks, find weights w_p at 2M points with t_k = Σ w_p·p^k. Then
//! y_r = Σ w_p·x(p)·p^r, where x(p) = Σ x_c·p^c. So each block of inputs is evaluated by an additive FFT, the weighted
//! values are added up, and the sum goes through the transposed FFT: O(log M) products a row, in place of M.
//!
//! The points are spanned by a Cantor basis. The FFT's own basis of polynomials is then reached by sums alone.

use std::sync::{LazyLock, Mutex, PoisonError};
use std::{vec, vec::Vec};

use super::FIELD;
use crate::field::Field;
use crate::kernel::{Chunk, Direction, Layout, Program, Rows, Span, Step};

/// log₂ M at most. It bounds the working space.
const MAX_LEVEL: u32 = 14;
/// The plain matrix takes a step an entry, and steps take memory.
const MAX_ENTRIES: usize = 1 << 19;
/// Costs for one row, by measurement.
const SUM: usize = 3;
const PRODUCT: usize = 8;
const BUTTERFLY: usize = 9;

/// v_0 = 1, and v_j² + v_j = v_(j−1). Point number p is the sum of those that its bits pick.
static CANTOR_BASIS: LazyLock<Vec<u16>> = LazyLock::new(|| {
    let next = |&last: &u16| (2..=u16::MAX).find(|v| FIELD.mul(v, v) ^ v == last);
    std::iter::successors(Some(1), next).take(MAX_LEVEL as usize + 1).collect()
});

/// An input with its c and a_c, or an output with its r and b_r.
#[derive(Clone, Copy)]
pub(super) struct Term {
    pub index: usize,
    pub weight: u16,
}

/// A linear map from rows of little-endian words to other such rows.
pub struct RowMap {
    program: Program<u16>,
    output_count: usize,
    /// Working space that no thread has at the moment. Made anew each time, it would fragment the heap.
    idle: Mutex<Vec<Vec<Chunk>>>,
}

impl RowMap {
    /// The indices of `inputs` ascend, as do those of `outputs`. `entry(k)` is t_k.
    pub(super) fn hankel(inputs: &[Term], outputs: &[Term], entry: impl Fn(usize) -> u16) -> Self {
        let cost = |level: u32| {
            let transforms = blocks(outputs, level).len() * (blocks(inputs, level).len() + 1);
            let sums: usize = (1..level).map(|j| (1 << j.count_ones()) - 1).sum();
            (transforms << level) * (level as usize * BUTTERFLY + 3 * PRODUCT + (sums / 2 + 1) * SUM)
        };
        let level = (2..=MAX_LEVEL).min_by_key(|&level| cost(level)).unwrap_or(MAX_LEVEL);
        let entries = inputs.len() * outputs.len();
        let (steps, line_count) = if entries <= MAX_ENTRIES && entries * PRODUCT <= cost(level) {
            (by_entries(inputs, outputs, entry), outputs.len() + 1)
        } else {
            (Transform::new(level).write(inputs, outputs, entry), 4 << level)
        };
        let program = Program { multiplier: FIELD.multiplier(), layout: Layout::Plain, steps, line_count };
        Self { program, output_count: outputs.len(), idle: Mutex::default() }
    }

    /// The rows that it needs for itself, its outputs included.
    pub fn working_rows(&self) -> usize {
        self.program.line_count + self.output_count
    }

    /// The outputs end to end, each plus its addend if there are any. All rows have `len` bytes, an even number.
    pub fn apply(&self, inputs: &[&[u8]], addends: &[&[u8]], len: usize) -> Vec<u8> {
        let mut result = vec![0; self.output_count * len];
        let outputs = &mut Vec::from_iter(result.chunks_mut(len));
        let idle = || self.idle.lock().unwrap_or_else(PoisonError::into_inner);
        let mut scratch = idle().pop().unwrap_or_default();
        self.program.run(Rows { inputs, addends, outputs }, Span { from: 0, to: 0, len }, &mut scratch);
        idle().push(scratch);
        result
    }
}

fn by_entries(inputs: &[Term], outputs: &[Term], entry: impl Fn(usize) -> u16) -> Vec<Step<u16>> {
    let mut steps = vec![Step::Clear { line: 1, count: outputs.len() as u32 }];
    for (input, source) in (0..).zip(inputs) {
        steps.push(Step::Load { line: 0, input, weight: 1 });
        for (to, target) in (1..).zip(outputs) {
            let weight = FIELD.mul(&source.weight, &target.weight);
            let factor = FIELD.mul(&entry(source.index + target.index), &weight);
            steps.push(Step::Scale { to, from: 0, count: 1, factor, adds: true });
        }
    }
    steps.extend((0..outputs.len() as u32).map(|output| Step::Store { line: output + 1, output, weight: 1 }));
    steps
}

/// Terms whose indices are less than M above the first one's.
struct Block<'a> {
    first_row: u32,
    terms: &'a [Term],
}

impl Block<'_> {
    fn start(&self) -> usize {
        self.terms[0].index
    }

    /// Each term's row, its place in the block, and its weight.
    fn members(&self) -> impl Iterator<Item = (u32, u32, u16)> {
        (self.first_row..)
            .zip(self.terms)
            .map(|(row, term)| (row, (term.index - self.start()) as u32, term.weight))
    }
}

fn blocks(all: &[Term], level: u32) -> Vec<Block<'_>> {
    let (mut blocks, mut rest) = (Vec::new(), all);
    while let Some(first) = rest.first() {
        let (terms, later) =
            rest.split_at(rest.partition_point(|term| term.index < first.index + (1 << level)));
        blocks.push(Block { first_row: (all.len() - rest.len()) as u32, terms });
        rest = later;
    }
    blocks
}

/// Coefficients from `to` on gain those from `from` on.
#[derive(Clone, Copy)]
struct Sum {
    to: u32,
    from: u32,
    count: u32,
}

/// Changes 2^`level` coefficients from `start` on into the FFT's basis, by long division. The divisor s_j vanishes on
/// the first 2^j points; it is the sum of x^(2^i) over those i whose bits are among j's.
fn change_basis(start: u32, level: u32, sums: &mut Vec<Sum>) {
    let Some(j @ 1..) = level.checked_sub(1) else { return };
    let (degree, count) = (1 << j, 1 << (j - 1));
    for from in [start + degree + count, start + degree] {
        sums.extend((0..j).filter(|i| i & j == *i).map(|i| Sum {
            to: from - degree + (1 << i),
            from,
            count,
        }));
    }
    change_basis(start, j, sums);
    change_basis(start + degree, j, sums);
}

/// s_j at the first of the 2^(j+1) points that include `point`.
fn twiddle(j: u32, point: u32) -> u16 {
    let picked = CANTOR_BASIS.iter().enumerate().skip(1).filter(|(bit, _)| point >> j >> bit & 1 == 1);
    picked.fold(0, |sum, (_, element)| sum ^ element)
}

/// From t_k to w_p: the inverse of the transposed evaluation.
fn to_weights(terms: &mut [u16], change: &[Sum]) {
    for &Sum { to, from, count } in change {
        (0..count).for_each(|i| terms[(from + i) as usize] ^= terms[(to + i) as usize]);
    }
    for j in (0..terms.len().ilog2()).rev() {
        for (index, block) in (0..).zip(terms.chunks_mut(2 << j)) {
            let (lower, upper) = block.split_at_mut(1 << j);
            FIELD.mul_add(upper, &twiddle(j, index << (j + 1)), lower);
            lower.iter_mut().zip(upper).for_each(|(lower, upper)| *lower ^= *upper);
        }
    }
}

/// Lines 0 to 2M hold x at the 2M points, and lines 2M to 4M their weighted sums. Each half of the sums lies in
/// reverse, since the transpose of a butterfly is the inverse butterfly with its two lines exchanged.
struct Transform {
    level: u32,
    /// M.
    size: u32,
    change: Vec<Sum>,
    steps: Vec<Step<u16>>,
}

impl Transform {
    fn new(level: u32) -> Self {
        let mut change = Vec::new();
        change_basis(0, level, &mut change);
        Self { level, size: 1 << level, change, steps: Vec::new() }
    }

    fn write(mut self, inputs: &[Term], outputs: &[Term], entry: impl Fn(usize) -> u16) -> Vec<Step<u16>> {
        let (size, mut double_change) = (self.size, Vec::new());
        change_basis(0, self.level + 1, &mut double_change);
        for targets in blocks(outputs, self.level) {
            for (index, sources) in blocks(inputs, self.level).iter().enumerate() {
                let first = targets.start() + sources.start();
                let mut weights = Vec::from_iter((first..first + 2 * size as usize).map(&entry));
                to_weights(&mut weights, &double_change);
                self.load(sources);
                for (half, weights) in [0, size].into_iter().zip(weights.chunks(size as usize)) {
                    self.butterflies(Direction::Forward, half, self.level);
                    self.steps.extend((half..).zip(weights).map(|(from, &factor)| Step::Scale {
                        to: 2 * size + (from ^ (size - 1)),
                        from,
                        count: 1,
                        factor,
                        adds: index > 0,
                    }));
                }
            }
            self.store(&targets);
        }
        self.steps
    }

    /// Puts the polynomial x, in the FFT's basis, in each half of the first 2M lines.
    fn load(&mut self, sources: &Block<'_>) {
        let mut filled = 0;
        for (input, line, weight) in sources.members() {
            self.clear(filled, line);
            self.steps.push(Step::Load { line, input, weight });
            filled = line + 1;
        }
        self.clear(filled, self.size);
        self.steps.extend(self.change.iter().map(|&Sum { to, from, count }| add(to, from, count)));
        self.steps.push(Step::Scale { to: self.size, from: 0, count: self.size, factor: 1, adds: false });
    }

    /// The transpose of loading and evaluating.
    fn store(&mut self, targets: &Block<'_>) {
        let (size, end) = (self.size, 3 * self.size);
        self.butterflies(Direction::Inverse, 2 * size, self.level);
        self.butterflies(Direction::Inverse, 3 * size, self.level);
        self.steps.push(add(2 * size, 3 * size, size));
        let transposed = |&Sum { to, from, count }| add(end - from - count, end - to - count, count);
        self.steps.extend(self.change.iter().rev().map(transposed));
        let stored = |(output, place, weight)| Step::Store { line: end - 1 - place, output, weight };
        self.steps.extend(targets.members().map(stored));
    }

    fn clear(&mut self, line: u32, end: u32) {
        self.steps.extend((line < end).then(|| Step::Clear { line, count: end - line }));
    }

    /// All the layers on 2^`level` lines. Depth first, so that parts stay in the caches.
    fn butterflies(&mut self, direction: Direction, line: u32, level: u32) {
        let Some(top) = level.checked_sub(1) else { return };
        let (part_level, size) = (top / 2 * 2, self.size);
        let stride = 1 << part_level;
        let point =
            |line: u32| if direction == Direction::Forward { line } else { (line - 2 * size) ^ (size - 1) };
        let middle = twiddle(top, point(line));
        let step = if part_level == top {
            Step::Layer { direction, line, stride, twiddle: middle }
        } else {
            let [first, second] = [line, line + 2 * stride].map(|line| twiddle(part_level, point(line)));
            Step::TwoLayers { direction, line, stride, twiddles: [first, middle, second] }
        };
        self.steps.extend((direction == Direction::Forward).then_some(step));
        for part in (line..line + (1 << level)).step_by(stride as usize) {
            self.butterflies(direction, part, part_level);
        }
        self.steps.extend((direction == Direction::Inverse).then_some(step));
    }
}

fn add(to: u32, from: u32, count: u32) -> Step<u16> {
    Step::Scale { to, from, count, factor: 1, adds: true }
}
