//! Some shards as sums of multiples of others: the one computation behind encoding, checking and rebuilding.

use alloc::{boxed::Box, sync::Arc, vec, vec::Vec};

use super::Alphabet;
use crate::field::Element;
use crate::kernel::{CHUNK, Chunk, Layout, Program, Rows, Span, Step, StripeMatrix};
use crate::shards::recent::Spare;

#[derive(Debug)]
pub enum Interpolation<W> {
    /// For bytes, with the sums held in registers.
    Direct(StripeMatrix),
    Stepwise(Program<W>, Arc<Spare<Vec<Chunk>>>),
    /// One and then another, with so many rows between them.
    Chained(Box<[Self; 2]>, usize),
}

impl<W: Element> Interpolation<W> {
    /// By the matrix `entry(target, source)`, on rows in `layout`.
    pub fn by_entries(
        alphabet: &Alphabet<W>,
        layout: Layout,
        [targets, sources]: [usize; 2],
        entry: impl Fn(usize, usize) -> W,
    ) -> Self {
        if W::BYTES == 1 {
            return Self::Direct(StripeMatrix::new(&alphabet.multiplier, targets, sources, entry));
        }
        // Each target has a line, and the line after those holds one source at a time.
        let (last, one) = (targets as u32, W::from_index(1));
        let mut steps = Vec::from([Step::Clear { line: 0, count: last }]);
        for source in 0..sources {
            steps.push(Step::Load { line: last, input: source as u32, weight: one });
            let add = |to: u32| Step::Scale {
                to,
                from: last,
                count: 1,
                factor: entry(to as usize, source),
                adds: true,
            };
            steps.extend((0..last).map(add));
        }
        steps.extend((0..last).map(|line| Step::Store { line, output: line, weight: one }));
        Self::by_steps(alphabet, layout, (steps, targets + 1))
    }

    pub fn by_steps(
        alphabet: &Alphabet<W>,
        layout: Layout,
        (steps, line_count): (Vec<Step<W>>, usize),
    ) -> Self {
        let program = Program { multiplier: alphabet.multiplier.clone(), layout, steps, line_count };
        Self::Stepwise(program, alphabet.scratch.clone())
    }

    /// `outputs`, if there are any, become the targets plus any `addends`. Returns whether that is not zero.
    pub fn apply(&self, sources: &[&[u8]], addends: &[&[u8]], outputs: &mut [&mut [u8]], span: Span) -> bool {
        match self {
            Self::Direct(matrix) => matrix.apply(sources, addends, outputs, span),
            Self::Stepwise(program, scratch) => {
                scratch.lend(|scratch| program.run(Rows { inputs: sources, addends, outputs }, span, scratch))
            }
            Self::Chained(stages, row_count) => {
                let [first, second] = &**stages;
                let tile = span.len.clamp(1, 2048).next_multiple_of(CHUNK);
                let (mut memory, mut any) = (vec![0; row_count * (tile + CHUNK) + CHUNK], false);
                let aligned = memory.as_ptr().align_offset(CHUNK) % CHUNK;
                let mut rows =
                    Vec::from_iter(memory[aligned..].chunks_exact_mut(tile + CHUNK).take(*row_count));
                for done in (0..span.len).step_by(tile) {
                    let (from, len) = (span.from + done, tile.min(span.len - done));
                    first.apply(sources, &[], &mut rows, Span { from, to: 0, len });
                    let rows = Vec::from_iter(rows.iter().map(|row| &**row));
                    let addends = Vec::from_iter(addends.iter().map(|addend| &addend[from..]));
                    any |= second.apply(&rows, &addends, outputs, Span { from: 0, to: span.to + done, len });
                }
                any
            }
        }
    }

    /// Where the first stretch of `step` bytes starts in which `targets` do not hold what `sources` give.
    pub fn first_mismatch(&self, sources: &[&[u8]], targets: &[&[u8]], step: usize) -> Option<usize> {
        let len = sources[0].len();
        let differs = |&from: &usize| {
            self.apply(sources, targets, &mut [], Span { from, to: 0, len: step.min(len - from) })
        };
        (0..len).step_by(step).find(differs)
    }

    /// Whether `targets` hold what `sources` give.
    pub fn agrees(&self, sources: &[&[u8]], targets: &[&[u8]]) -> bool {
        self.first_mismatch(sources, targets, 1 << 16).is_none()
    }
}

/// The shards of `sources` to read and those of `targets` to write; both lists are ascending.
pub fn by_role<'a>(
    shards: &'a mut [&mut [u8]],
    sources: &[usize],
    targets: &[usize],
) -> (Vec<&'a [u8]>, Vec<&'a mut [u8]>) {
    let (mut inputs, mut outputs) = (Vec::with_capacity(sources.len()), Vec::with_capacity(targets.len()));
    for (index, shard) in shards.iter_mut().enumerate() {
        if targets.get(outputs.len()) == Some(&index) {
            outputs.push(&mut **shard);
        } else if sources.get(inputs.len()) == Some(&index) {
            inputs.push(&**shard);
        }
    }
    (inputs, outputs)
}

pub fn pick<'a>(shards: &'a [impl AsRef<[u8]>], indices: &[usize]) -> Vec<&'a [u8]> {
    indices.iter().map(|&shard| shards[shard].as_ref()).collect()
}
