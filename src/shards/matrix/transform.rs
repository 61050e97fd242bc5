//! y_t = b_t · Σ a_i · y_i/(x_t + x_i) in O(n log n), as a program for the kernel.
//!
//! The points are cut into cosets of 2^l symbols. On a coset B, an inverse FFT gives the polynomial f of degree
//! below 2^l through the a_i·y_i, and by partial fractions
//!
//! Σ_B a_i · y_i/(x + x_i) = f(x) · ŝ_l′/ŝ_l(x + B).
//!
//! On any other coset that is f times a constant. At a target within B, where f is 0, it is f′. So each coset
//! of targets adds up polynomials, and takes one FFT. Leopard's encoder is the case of a single such coset,
//! and its decoder that of a single coset for everything. Here l is whatever costs least.

use alloc::vec::Vec;

use super::{Matrix, Subspace};
use crate::field::{Element, Field, Gf2m, ratio};
use crate::kernel::{Direction, Step};

/// Costs for one row, by measurement: of a sum, a product, a butterfly, and an entry of a matrix of bytes.
const SUM: u64 = 3;
const PRODUCT: u64 = 8;
const BUTTERFLY: u64 = 9;
const DIRECT_ENTRY: u64 = 4;

/// A source with its a_i, or a target with its b_t.
#[derive(Clone, Copy)]
pub struct Member<W> {
    pub point: usize,
    pub weight: W,
    /// Among the inputs, or the outputs.
    pub row: u32,
}

/// The quickest way to some targets.
pub enum Route {
    /// The plain matrix.
    Entries,
    /// [`cauchy_product`], at this level.
    Transform(usize),
    /// [`fold`] at this level, and then a plain matrix.
    Folded(usize),
}

impl Route {
    /// The members are in the order of their points, and the code has `checks` checks.
    pub fn choose<W: Element>(
        subspaces: &[Subspace<W>],
        targets: &[Member<W>],
        sources: &[Member<W>],
        checks: usize,
    ) -> Self {
        let points = |members: &[Member<W>]| Vec::from_iter(members.iter().map(|member| member.point));
        let mut both = [points(targets), points(sources)].concat();
        both.sort();
        let [target_cosets, source_cosets, all_cosets] =
            [points(targets), points(sources), both].map(|points| coset_counts(&points));

        let (target_count, source_count) = (targets.len() as u64, sources.len() as u64);

        // A direct product's entries pay for its loads and stores too.
        let (entry, load_or_store) = if W::BYTES == 1 { (DIRECT_ENTRY, PRODUCT) } else { (PRODUCT, SUM) };
        let mut best = (target_count * source_count * entry, Self::Entries);
        // These grow by a layer with each level.
        let (mut inverse, mut forward) = (source_count * load_or_store, target_count * load_or_store);
        let mut derivative_of_pair = 0;
        for level in 1..=subspaces.len() {
            let (size, from, to) = (1 << level, source_cosets[level], target_cosets[level]);
            inverse += from * size / 2 * BUTTERFLY;
            forward += to * size / 2 * BUTTERFLY;
            derivative_of_pair += if subspaces[level - 1].slope().index() == 1 { SUM } else { PRODUCT };
            // A coset of both sources and targets takes a derivative. A single sum needs no factors.
            let derivatives = (from + to - all_cosets[level]) * size / 2 * derivative_of_pair;
            let single_sum = (from - 1) * size * SUM;
            let sums = if to == 1 { single_sum } else { from * to * size * PRODUCT };
            let transform = inverse + sums + derivatives + forward;
            if transform < best.0 {
                best = (transform, Self::Transform(level));
            }
            let folded_row = level as u64 * BUTTERFLY / 2 + PRODUCT + target_count * entry;
            let folded = inverse + single_sum + size * folded_row;
            if size >= checks as u64 && folded < best.0 {
                best = (folded, Self::Folded(level));
            }
        }
        best.1
    }
}

/// The steps, and the lines that they need.
pub fn cauchy_product<W: Element>(
    matrix: &Matrix<W>,
    level: usize,
    targets: &mut [Member<W>],
    sources: &mut [Member<W>],
) -> (Vec<Step<W>>, usize) {
    let mut writer = Writer::new(matrix, level);
    let line_count = writer.write(targets, sources);
    (writer.steps, line_count)
}

/// Steps that give z_v at the symbols v below 2^l, with Σ z_v · P(x_v) = Σ a_i · y_i · P(x_i) for every P of lower
/// degree. The sum of f·P over a coset is the same for every coset, so the polynomials f are simply added.
pub fn fold<W: Element>(matrix: &Matrix<W>, level: usize, sources: &[Member<W>]) -> (Vec<Step<W>>, usize) {
    let (mut writer, size, one) = (Writer::new(matrix, level), 1 << level, W::from_index(1));
    for (index, members) in sources.chunk_by(|a, b| a.point >> level == b.point >> level).enumerate() {
        let line = if index == 0 { 0 } else { size };
        writer.interpolate(Block { start: members[0].point >> level << level, level, line }, members);
        if index > 0 {
            writer.steps.push(Step::Scale { to: 0, from: line, count: size, factor: one, adds: true });
        }
    }
    let all = Vec::from_iter((0..size).map(|row| Member { point: row as usize, weight: one, row }));
    writer.evaluate(Block { start: 0, level, line: 0 }, &all);
    (writer.steps, 2 << level)
}

/// For each l, how many cosets of 2^l symbols the ascending `points` lie in.
fn coset_counts(points: &[usize]) -> [u64; 17] {
    let mut counts = [0; 17];
    points.windows(2).for_each(|pair| counts[(pair[0] ^ pair[1]).ilog2() as usize] += 1);
    counts[16] = 1;
    (0..16).rev().for_each(|level| counts[level] += counts[level + 1]);
    counts
}

/// Some cosets of points, and the lines that hold them.
#[derive(Clone, Copy)]
struct Block {
    start: usize,
    level: usize,
    line: u32,
}

struct Writer<'a, W: Element> {
    field: &'a Gf2m<W>,
    subspaces: &'a [Subspace<W>],
    level: usize,
    steps: Vec<Step<W>>,
}

impl<'a, W: Element> Writer<'a, W> {
    fn new(matrix: &'a Matrix<W>, level: usize) -> Self {
        Self { field: &matrix.alphabet.field, subspaces: &matrix.subspaces, level, steps: Vec::new() }
    }

    /// Returns the number of lines: a block for each sum, then one for the sources at hand. With a single coset
    /// of targets, the first sources are transformed right in its block.
    fn write(&mut self, targets: &mut [Member<W>], sources: &mut [Member<W>]) -> usize {
        let (field, level, size) = (self.field, self.level, 1_u32 << self.level);
        let same_coset = |a: &Member<W>, b: &Member<W>| a.point >> level == b.point >> level;
        let start = |members: &[Member<W>]| members[0].point >> level << level;
        let mut targets = Vec::from_iter(targets.chunk_by_mut(same_coset));
        let mut sources = Vec::from_iter(sources.chunk_by_mut(same_coset));
        let target_weights =
            Vec::from_iter(targets.iter_mut().map(|members| self.take_common_weight(members)));

        // A lone coset of sources is done with each sum before the next, so they can share their lines.
        let (source_count, sum_count) = (sources.len(), if sources.len() == 1 { 1 } else { targets.len() });
        let sum_line = |target: usize| (target % sum_count) as u32 * size;
        for (index, members) in sources.iter_mut().enumerate() {
            let source = start(members);
            let factor = |(target, weight): (&&mut [Member<W>], _)| {
                field.mul(weight, &self.factor(start(target), source))
            };
            let mut factors = Vec::from_iter(targets.iter().zip(&target_weights).map(factor));
            self.balance(members, &mut factors);
            let is_in_place = index == 0 && targets.len() == 1;
            let line = if is_in_place { 0 } else { sum_count as u32 * size };
            self.interpolate(Block { start: source, level, line }, members);

            // The derivative spoils the polynomial, so it comes last.
            let mut order = Vec::from_iter(0..targets.len());
            order.sort_by_key(|&target| start(targets[target]) == source);
            for target in order {
                let sum = Block { start: start(targets[target]), level, line: sum_line(target) };
                if sum.start == source {
                    self.add_derivative(line);
                }
                if !is_in_place {
                    let factor = factors[target];
                    self.steps.push(Step::Scale {
                        to: sum.line,
                        from: line,
                        count: size,
                        factor,
                        adds: index > 0,
                    });
                }
                if index + 1 == source_count {
                    self.evaluate(sum, targets[target]);
                }
            }
        }
        (sum_count + usize::from(source_count * targets.len() > 1)) << level
    }

    /// Of a coset of sources in the sum for a coset of targets.
    fn factor(&self, target: usize, source: usize) -> W {
        match self.subspaces.get(self.level) {
            Some(subspace) if target != source => {
                ratio(self.field, &subspace.slope(), &subspace.at(target ^ source))
            }
            _ => self.field.one(),
        }
    }

    /// If the members have one weight, they get 1 and it is returned.
    fn take_common_weight(&self, members: &mut [Member<W>]) -> W {
        let common = members[0].weight;
        if members.iter().any(|member| member.weight != common) {
            return self.field.one();
        }
        members.iter_mut().for_each(|member| member.weight = self.field.one());
        common
    }

    /// Moves a constant between the weights of some sources and their factors, so that most are 1.
    fn balance(&self, members: &mut [Member<W>], factors: &mut [W]) {
        let (field, common) = (self.field, self.take_common_weight(members));
        factors.iter_mut().for_each(|factor| *factor = field.mul(factor, &common));
        if factors.len() == 1 || members.iter().any(|member| member.weight != field.one()) {
            let first = factors[0];
            factors.iter_mut().for_each(|factor| *factor = ratio(field, factor, &first));
            members.iter_mut().for_each(|member| member.weight = field.mul(&member.weight, &first));
        }
    }

    /// From the members' values, and 0 elsewhere, to coefficients. Depth first, so that parts stay in the caches.
    fn interpolate(&mut self, block: Block, members: &[Member<W>]) {
        match members {
            [] => self.steps.push(Step::Clear { line: block.line, count: 1 << block.level }),
            [member] if block.level == 0 => {
                self.steps.push(Step::Load { line: block.line, input: member.row, weight: member.weight });
            }
            _ => {
                parts(block, members).for_each(|(part, members)| self.interpolate(part, members));
                self.butterflies(block, Direction::Inverse);
            }
        }
    }

    /// From coefficients to the members' values.
    fn evaluate(&mut self, block: Block, members: &[Member<W>]) {
        match members {
            [] => {}
            [member] if block.level == 0 => {
                self.steps.push(Step::Store { line: block.line, output: member.row, weight: member.weight });
            }
            _ => {
                self.butterflies(block, Direction::Forward);
                parts(block, members).for_each(|(part, members)| self.evaluate(part, members));
            }
        }
    }

    /// Between the [`parts`] of `block`.
    fn butterflies(&mut self, Block { start, level, line }: Block, direction: Direction) {
        let (twiddle, stride) = (self.subspaces[level - 1].at(start), 1 << part_level(level));
        self.steps.push(if level % 2 == 1 {
            Step::Layer { direction, line, stride, twiddle }
        } else {
            let inner = &self.subspaces[level - 2];
            let twiddles = [inner.at(start), twiddle, inner.at(start + 2 * stride as usize)];
            Step::TwoLayers { direction, line, stride, twiddles }
        });
    }

    /// f becomes f + f′, which is f′ at the targets. Coefficient c is that of ∏ ŝ_j over the bits j of c.
    fn add_derivative(&mut self, line: u32) {
        for index in 1..1_u32 << self.level {
            let (bit, from) = (index.trailing_zeros(), line + index);
            let (count, factor) = (1 << bit, self.subspaces[bit as usize].slope());
            self.steps.push(Step::Scale { to: from - count, from, count, factor, adds: true });
        }
    }
}

fn part_level(level: usize) -> usize {
    (level - 1) / 2 * 2
}

/// The quarters of a block, or at an odd level its halves, each with its members.
fn parts<W>(block: Block, mut members: &[Member<W>]) -> impl Iterator<Item = (Block, &[Member<W>])> {
    let level = part_level(block.level);
    (0..1 << block.level).step_by(1 << level).map(move |offset| {
        let part = Block { start: block.start + offset, level, line: block.line + offset as u32 };
        let within;
        (within, members) =
            members.split_at(members.partition_point(|member| member.point < part.start + (1 << level)));
        (part, within)
    })
}
