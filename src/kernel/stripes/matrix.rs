//! A matrix times long rows of bytes.
//!
//! A few vectors of every input meet up to four outputs held in registers, and each output is
//! written once.
//!
//! Where the matrix is made of blocks [[a, b], [b, a]], three products do the work of four: with
//! s = x + y and c = a + b, the first output is a·s + c·y, and the sum of both is c·s.

use alloc::vec::Vec;

#[cfg(feature = "simd")]
use fearless_simd::prelude::*;

use crate::kernel::{Backend, Block, LANES, Multiplier, Word};
#[cfg(feature = "simd")]
use crate::kernel::{
    cpu::instruction_sets::{Unit, is_affine},
    multiply::vector::{ByteMap, Operand, load_wide, store_wide},
};

/// Outputs in one pass over the inputs.
const GROUP: usize = 4;

/// Which bytes a product covers.
#[derive(Clone, Copy, Debug)]
pub struct Span {
    /// Where it starts in the inputs and addends.
    pub from: usize,
    /// Where it starts in the outputs.
    pub to: usize,
    /// How many there are.
    pub len: usize,
}

/// A matrix over a field of bytes, with each entry's tables in the order of use.
#[derive(Clone, Debug)]
pub struct StripeMatrix {
    backend: Backend,
    /// Indexed by group, input, and output within the group.
    blocks: Vec<Block>,
    /// Likewise a and c, by pairs of inputs; empty unless the matrix has that form.
    paired_blocks: Vec<Block>,
    inputs: usize,
    outputs: usize,
}

impl StripeMatrix {
    /// The most columns that any backend takes at a time.
    pub const STEP: usize = 8 * LANES;

    /// `entry(output, input)` gives the entries, which are bytes.
    pub fn new<W: Word>(
        multiplier: &Multiplier<W>,
        outputs: usize,
        inputs: usize,
        entry: impl Fn(usize, usize) -> W,
    ) -> Self {
        assert_eq!(W::BYTES, 1);
        let mut entries = Vec::with_capacity(outputs * inputs);
        (0..outputs).for_each(|j| entries.extend((0..inputs).map(|i| entry(j, i).index() as u8)));
        let entry = |j: usize, i: usize| entries[j * inputs + i];
        let lay_out = |paired: bool| {
            let a_or_c =
                |j: usize, i: usize| entry(j, i) ^ if paired && j % 2 == 1 { entry(j - 1, i) } else { 0 };
            let input_step = 1 + usize::from(paired);
            let mut blocks = Vec::with_capacity(outputs * inputs / input_step);
            for group in (0..outputs).step_by(GROUP).map(|first| first..outputs.min(first + GROUP)) {
                for input in (0..inputs).step_by(input_step) {
                    blocks.extend(
                        group.clone().map(|output| multiplier.blocks[usize::from(a_or_c(output, input))]),
                    );
                }
            }
            blocks
        };
        let is_mirrored = |j: usize| (0..inputs).all(|i| entry(j, i) == entry(j + 1, i ^ 1));
        let is_paired = (outputs | inputs).is_multiple_of(2) && (0..outputs).step_by(2).all(is_mirrored);
        let paired_blocks = if is_paired { lay_out(true) } else { Vec::new() };
        Self { backend: multiplier.backend, blocks: lay_out(false), paired_blocks, inputs, outputs }
    }

    /// `outputs[j] = addends[j] + Σ_i entry(j, i) · inputs[i]`. Returns whether any of that is not zero.
    ///
    /// `addends` may be empty. If `outputs` is, the sums are only tested, which is quicker.
    pub fn apply(&self, inputs: &[&[u8]], addends: &[&[u8]], outputs: &mut [&mut [u8]], span: Span) -> bool {
        // With several passes, a tile of the inputs should stay in the second-level cache.
        let tile = if self.outputs <= GROUP {
            span.len
        } else {
            ((1 << 17) / self.inputs.max(1)).next_multiple_of(Self::STEP)
        };
        let (mut any, mut start) = (false, 0);
        while start < span.len {
            let span = Span { from: span.from + start, to: span.to + start, len: tile.min(span.len - start) };
            start += span.len;
            for group in (0..self.outputs).step_by(GROUP).map(|first| first..self.outputs.min(first + GROUP))
            {
                let pass = Pass {
                    backend: self.backend,
                    blocks: &self.blocks[group.start * self.inputs..],
                    paired_blocks: self
                        .paired_blocks
                        .get(group.start * self.inputs / 2..)
                        .unwrap_or_default(),
                    inputs,
                    addends: addends.get(group.clone()).unwrap_or_default(),
                };
                let outputs = outputs.get_mut(group.clone()).unwrap_or_default();
                any |= match (group.len(), pass.paired_blocks.is_empty()) {
                    (1, _) => pass.run::<1, 4, false>(outputs, span),
                    (2, true) => pass.run::<2, 4, false>(outputs, span),
                    (2, false) => pass.run::<2, 2, true>(outputs, span),
                    (3, _) => pass.run::<3, 2, false>(outputs, span),
                    (_, true) => pass.run::<4, 2, false>(outputs, span),
                    (_, false) => pass.run::<4, 2, true>(outputs, span),
                };
            }
        }
        any
    }
}

#[derive(Clone, Copy)]
struct Pass<'a> {
    backend: Backend,
    blocks: &'a [Block],
    paired_blocks: &'a [Block],
    inputs: &'a [&'a [u8]],
    addends: &'a [&'a [u8]],
}

impl Pass<'_> {
    /// Shuffles leave registers for `VECTORS` of each row at a time, and the affine instruction for four.
    fn run<const OUTPUTS: usize, const VECTORS: usize, const PAIRED: bool>(
        self,
        outputs: &mut [&mut [u8]],
        span: Span,
    ) -> bool {
        vectorize!(self.backend, simd => {
            let progress = if is_affine(simd) {
                self.vectors::<_, OUTPUTS, 4, PAIRED>(simd, outputs, span, (0, false))
            } else {
                self.vectors::<_, OUTPUTS, VECTORS, PAIRED>(simd, outputs, span, (0, false))
            };
            self.vectors::<_, OUTPUTS, 1, false>(simd, outputs, span, progress).1
        }, else self.bytes(OUTPUTS, outputs, span))
    }

    fn bytes(self, count: usize, outputs: &mut [&mut [u8]], span: Span) -> bool {
        const STEP: usize = 256;
        let mut any = 0;
        for (done, j) in (0..span.len).step_by(STEP).flat_map(|done| (0..count).map(move |j| (done, j))) {
            let (from, sums) = (span.from + done, &mut [0; STEP][..STEP.min(span.len - done)]);
            if let Some(addend) = self.addends.get(j) {
                sums.copy_from_slice(&addend[from..][..sums.len()]);
            }
            for (input, blocks) in self.inputs.iter().zip(self.blocks.chunks(count)) {
                sums.iter_mut().zip(&input[from..]).for_each(|(sum, &byte)| *sum ^= blocks[j].map(byte));
            }
            if let Some(output) = outputs.get_mut(j) {
                output[span.to + done..][..sums.len()].copy_from_slice(sums);
            }
            any = sums.iter().fold(any, |any, sum| any | sum);
        }
        any != 0
    }

    /// Takes whole steps from `done` on; with single vectors, a last partial one too. Returns how far
    /// that reached, and whether any sum is not zero.
    #[cfg(feature = "simd")]
    #[inline(always)]
    fn vectors<S: Unit, const OUTPUTS: usize, const VECTORS: usize, const PAIRED: bool>(
        self,
        simd: S,
        outputs: &mut [&mut [u8]],
        span: Span,
        (mut done, mut any): (usize, bool),
    ) -> (usize, bool) {
        let (step, zero) = (VECTORS * S::Wide::LEN, S::Wide::splat(simd, 0));
        let (addends, mut outputs) =
            (self.addends.first_chunk::<OUTPUTS>(), outputs.first_chunk_mut::<OUTPUTS>());
        while done + if VECTORS == 1 { 1 } else { step } <= span.len {
            let len = if VECTORS == 1 { step.min(span.len - done) } else { step };
            let (window, mut sums) = ((span.from + done, len), [[zero; VECTORS]; OUTPUTS]);
            if PAIRED {
                let pairs = self.inputs.as_chunks().0.iter().zip(self.paired_blocks.as_chunks::<OUTPUTS>().0);
                // Shuffles would run out of registers in one loop.
                if !S::AFFINE {
                    for ([_, y], blocks) in pairs.clone() {
                        add_products::<_, OUTPUTS, VECTORS, 2>(
                            simd,
                            &mut sums,
                            blocks,
                            load_vectors(simd, y, window),
                        );
                    }
                }
                for ([x, y], blocks) in pairs {
                    let y = load_vectors(simd, y, window);
                    if S::AFFINE {
                        add_products::<_, OUTPUTS, VECTORS, 2>(simd, &mut sums, blocks, y);
                    }
                    let sum = add::<S, VECTORS>(load_vectors(simd, x, window), y);
                    add_products::<_, OUTPUTS, VECTORS, 1>(simd, &mut sums, blocks, sum);
                }
                for [first, both] in sums.as_chunks_mut().0 {
                    *both = add::<S, VECTORS>(*both, *first);
                }
            } else {
                let blocks = &self.blocks.as_chunks::<OUTPUTS>().0[..self.inputs.len()];
                // Two at a time, since AVX-512 adds three vectors in one instruction.
                let single = if S::AFFINE && VECTORS > 1 { self.inputs.len() % 2 } else { self.inputs.len() };
                for ([x, y], [x_blocks, y_blocks]) in
                    self.inputs[single..].as_chunks().0.iter().zip(blocks[single..].as_chunks().0)
                {
                    let (x, y) = (load_vectors(simd, x, window), load_vectors(simd, y, window));
                    add_products::<_, OUTPUTS, VECTORS, 1>(simd, &mut sums, x_blocks, x);
                    add_products::<_, OUTPUTS, VECTORS, 1>(simd, &mut sums, y_blocks, y);
                }
                for (input, blocks) in self.inputs[..single].iter().zip(blocks) {
                    add_products::<_, OUTPUTS, VECTORS, 1>(
                        simd,
                        &mut sums,
                        blocks,
                        load_vectors(simd, input, window),
                    );
                }
            }
            if let Some(addends) = addends {
                for j in 0..OUTPUTS {
                    sums[j] = add::<S, VECTORS>(sums[j], load_vectors(simd, addends[j], window));
                }
            }
            if let Some(outputs) = &mut outputs {
                for j in 0..OUTPUTS {
                    let output = &mut outputs[j][span.to + done..][..len];
                    if len < step {
                        output.copy_from_slice(&sums[j][0].as_slice()[..len]);
                        continue;
                    }
                    for (v, &sum) in sums[j].iter().enumerate() {
                        store_wide::<S>(sum, output, v);
                    }
                }
            }
            if !any {
                let mut all = zero;
                for &sum in sums.as_flattened() {
                    all |= sum;
                }
                any = all.simd_eq(0).any_false();
            }
            done += step;
        }
        (done, any)
    }
}

#[cfg(feature = "simd")]
#[inline(always)]
fn load_vectors<S: Unit, const VECTORS: usize>(
    simd: S,
    row: &[u8],
    (from, len): (usize, usize),
) -> [S::Wide; VECTORS] {
    let (bytes, mut vectors) = (&row[from..from + len], [S::Wide::splat(simd, 0); VECTORS]);
    if len < S::Wide::LEN {
        vectors[0].as_mut_slice()[..len].copy_from_slice(bytes);
        return vectors;
    }
    for (v, vector) in vectors.iter_mut().enumerate() {
        *vector = load_wide(simd, bytes, v);
    }
    vectors
}

#[cfg(feature = "simd")]
#[inline(always)]
fn add<S: Unit, const VECTORS: usize>(
    mut a: [S::Wide; VECTORS],
    b: [S::Wide; VECTORS],
) -> [S::Wide; VECTORS] {
    for v in 0..VECTORS {
        a[v] ^= b[v];
    }
    a
}

/// The first sum of every `RUN` gets `input` times the last block of that run.
#[cfg(feature = "simd")]
#[inline(always)]
fn add_products<S: Unit, const OUTPUTS: usize, const VECTORS: usize, const RUN: usize>(
    simd: S,
    sums: &mut [[S::Wide; VECTORS]; OUTPUTS],
    blocks: &[Block; OUTPUTS],
    input: [S::Wide; VECTORS],
) {
    let mut operands = [Operand::of(input[0]); VECTORS];
    for v in 1..VECTORS {
        operands[v] = Operand::of(input[v]);
    }
    for run in 0..OUTPUTS / RUN {
        let map = ByteMap::new(simd, &blocks[run * RUN + RUN - 1]);
        for (sum, operands) in sums[run * RUN].iter_mut().zip(operands) {
            *sum ^= map.apply(operands);
        }
    }
}
