//! A linear map on long rows, as a list of steps: sums, products and the butterflies of an additive FFT.
//!
//! The steps are run on one tile of the rows at a time. They work on numbered lines of that width, which lie
//! end to end. The caller chooses every constant; nothing here knows what they mean.

use alloc::{sync::Arc, vec::Vec};

#[cfg(feature = "simd")]
use super::chunks::Vectors;
use super::chunks::{Arithmetic, Scalars};
use super::{CHUNK, Chunk, Direction, Layout, Span, butterflies};
use crate::kernel::multiply::Tables;
use crate::kernel::{Multiplier, Word};

/// A weight or factor of 1 costs no multiplication.
#[derive(Clone, Copy, Debug)]
pub enum Step<W> {
    /// The line becomes an input times `weight`.
    Load { line: u32, input: u32, weight: W },
    /// An output becomes the line times `weight`, plus its addend.
    Store { line: u32, output: u32, weight: W },
    /// Lines become zero.
    Clear { line: u32, count: u32 },
    /// Lines become other ones times `factor`, plus what they were if the step `adds`.
    Scale { to: u32, from: u32, count: u32, factor: W, adds: bool },
    /// Butterflies between two runs of `stride` lines.
    Layer { direction: Direction, line: u32, stride: u32, twiddle: W },
    /// Two layers on four such runs. The twiddles are the first pair's, the middle's and the second pair's.
    TwoLayers { direction: Direction, line: u32, stride: u32, twiddles: [W; 3] },
}

#[derive(Debug)]
pub struct Program<W> {
    pub multiplier: Arc<Multiplier<W>>,
    pub layout: Layout,
    pub steps: Vec<Step<W>>,
    pub line_count: usize,
}

/// As for [`StripeMatrix::apply`](super::StripeMatrix::apply).
pub struct Rows<'a, 'b> {
    pub inputs: &'a [&'a [u8]],
    pub addends: &'a [&'a [u8]],
    pub outputs: &'a mut [&'b mut [u8]],
}

impl<W: Word> Program<W> {
    /// Returns whether any output is not zero. `scratch` grows as needed. With [`Layout::Halves`], the span
    /// starts on a chunk, and ends on one or with the rows.
    pub fn run(&self, mut rows: Rows<'_, '_>, span: Span, scratch: &mut Vec<Chunk>) -> bool {
        let tile = self.tile().min(span.len.next_multiple_of(CHUNK)).max(CHUNK);
        if scratch.len() < self.line_count * tile / CHUNK {
            scratch.resize(self.line_count * tile / CHUNK, Chunk::ZERO);
        }
        let (tables, mut any) = (Tables::of(&self.multiplier), false);
        for done in (0..span.len).step_by(tile) {
            let span = Span { from: span.from + done, to: span.to + done, len: tile.min(span.len - done) };
            let (rows, lines) = (&mut rows, &mut scratch[..]);
            any |= vectorize!(
                self.multiplier.backend,
                simd => self.run_tile(Vectors { simd, tables }, rows, span, lines),
                else self.run_tile(Scalars(tables), rows, span, lines)
            );
        }
        any
    }

    /// Wide tiles spread the cost of each step's tables, and narrow ones keep the lines in a cache.
    fn tile(&self) -> usize {
        const MAX_SCRATCH: usize = 32 << 20;
        (MAX_SCRATCH / self.line_count).clamp(256, 1024) / CHUNK * CHUNK
    }

    #[inline(always)]
    fn run_tile<A: Arithmetic<W>>(
        &self,
        on: A,
        rows: &mut Rows<'_, '_>,
        span: Span,
        lines: &mut [Chunk],
    ) -> bool {
        let (width, layout) = (span.len.div_ceil(CHUNK), self.layout);
        let at = |line: u32| line as usize * width;
        // In memory, this aligns the frame, and with it the tables that do not fit the registers.
        let mut any = Chunk::ZERO;
        let Chunk(any) = core::hint::black_box(&mut any);
        let mut steps = &self.steps[..];
        while let Some((step, later)) = steps.split_first() {
            if span.len.is_multiple_of(CHUNK)
                && let Some(LoadedLayers { line, inputs, weights, twiddles }) =
                    LoadedLayers::at_start_of(steps)
            {
                let inputs =
                    inputs.map(|input| rows.inputs[input as usize][span.from..][..span.len].as_chunks().0);
                butterflies::load_two_layers(on, inputs, weights, &mut lines[at(line)..][..at(4)], twiddles);
                steps = &steps[5..];
                continue;
            }
            steps = later;
            match *step {
                Step::Load { line, input, weight } => {
                    let input = &rows.inputs[input as usize][span.from..][..span.len];
                    load(on, layout, input, weight, &mut lines[at(line)..][..width]);
                }
                Step::Store { line, output, weight } => {
                    let (line, output) = (&mut lines[at(line)..][..width], output as usize);
                    let addend = rows.addends.get(output).map(|addend| &addend[span.from..][..span.len]);
                    let output =
                        rows.outputs.get_mut(output).map(|output| &mut output[span.to..][..span.len]);
                    let stored = store(on, layout, line, weight, addend, output);
                    A::store(A::or(on.load(any), stored), any);
                }
                Step::Clear { line, count } => lines[at(line)..][..at(count)].fill(Chunk::ZERO),
                Step::Scale { to, from, count, factor, adds } => {
                    let runs = lines.get_disjoint_mut([at(to)..at(to + count), at(from)..at(from + count)]);
                    let [to, from] = runs.expect("a step's lines are apart");
                    scale(on, to, from, factor, adds);
                }
                Step::Layer { direction, line, stride, twiddle } => {
                    butterflies::layer(on, direction, &mut lines[at(line)..][..2 * at(stride)], twiddle);
                }
                Step::TwoLayers { direction, line, stride, twiddles } => {
                    butterflies::two_layers(
                        on,
                        direction,
                        &mut lines[at(line)..][..4 * at(stride)],
                        twiddles,
                    );
                }
            }
        }
        *any != [0; CHUNK]
    }
}

/// Four loads of bytes with weights, and the two layers on them, which are quicker as one step.
struct LoadedLayers<W> {
    line: u32,
    inputs: [u32; 4],
    weights: [W; 4],
    twiddles: [W; 3],
}

impl<W: Word> LoadedLayers<W> {
    #[inline(always)]
    fn at_start_of(steps: &[Step<W>]) -> Option<Self> {
        let [loads @ .., Step::TwoLayers { direction: Direction::Inverse, line, stride: 1, twiddles }] =
            *steps.first_chunk::<5>()?
        else {
            return None;
        };
        let mut this = Self { line, inputs: [0; 4], weights: [W::default(); 4], twiddles };
        for (i, load) in loads.into_iter().enumerate() {
            match load {
                Step::Load { line, input, weight } if line == this.line + i as u32 => {
                    (this.inputs[i], this.weights[i]) = (input, weight)
                }
                _ => return None,
            }
        }
        (W::BYTES == 1 && this.weights != [W::from_index(1); 4]).then_some(this)
    }
}

#[inline(always)]
fn is_interleaved<W: Word>(layout: Layout) -> bool {
    W::BYTES == 2 && layout == Layout::Plain
}

#[inline(always)]
fn load<W: Word, A: Arithmetic<W>>(on: A, layout: Layout, input: &[u8], weight: W, line: &mut [Chunk]) {
    let (whole, rest) = input.as_chunks::<CHUNK>();
    load_chunks(on, layout, whole, weight, line);
    if !rest.is_empty() {
        load_chunks(on, layout, &[layout.pad(rest)], weight, &mut line[whole.len()..]);
    }
}

#[inline(always)]
fn load_chunks<W: Word, A: Arithmetic<W>>(
    on: A,
    layout: Layout,
    input: &[[u8; CHUNK]],
    weight: W,
    line: &mut [Chunk],
) {
    if weight.index() == 1 && !is_interleaved::<W>(layout) {
        for (chunk, bytes) in line.iter_mut().zip(input) {
            A::store(on.load(bytes), &mut chunk.0);
        }
        return;
    }
    let factor = on.factor(weight);
    for (chunk, bytes) in line.iter_mut().zip(input) {
        let value =
            if is_interleaved::<W>(layout) { A::deinterleave(on.load(bytes)) } else { on.load(bytes) };
        A::store(if weight.index() == 1 { value } else { A::mul(&factor, value) }, &mut chunk.0);
    }
}

/// Spoils the line. Returns the OR of the output's chunks.
#[inline(always)]
fn store<W: Word, A: Arithmetic<W>>(
    on: A,
    layout: Layout,
    line: &mut [Chunk],
    weight: W,
    addend: Option<&[u8]>,
    output: Option<&mut [u8]>,
) -> A::Value {
    if weight.index() != 1 || is_interleaved::<W>(layout) {
        let factor = on.factor(weight);
        for chunk in &mut *line {
            let value =
                if weight.index() == 1 { on.load(&chunk.0) } else { A::mul(&factor, on.load(&chunk.0)) };
            A::store(if is_interleaved::<W>(layout) { A::interleave(value) } else { value }, &mut chunk.0);
        }
    }
    if let Some((whole, rest)) = addend.map(<[u8]>::as_chunks::<CHUNK>) {
        for (chunk, bytes) in line.iter_mut().zip(whole) {
            A::store(A::add(on.load(&chunk.0), on.load(bytes)), &mut chunk.0);
        }
        if let Some(chunk) = line.get_mut(whole.len()) {
            A::store(A::add(on.load(&chunk.0), on.load(&layout.pad(rest))), &mut chunk.0);
        }
    }
    let (whole, rest) = output.unwrap_or_default().as_chunks_mut::<CHUNK>();
    let mut any = on.load(&[0; CHUNK]);
    for (chunk, bytes) in line.iter().zip(&mut *whole) {
        any = A::or(any, on.load(&chunk.0));
        A::store(on.load(&chunk.0), bytes);
    }
    for chunk in &line[whole.len()..] {
        any = A::or(any, on.load(&chunk.0));
    }
    if !rest.is_empty() {
        layout.unpad(&line[whole.len()].0, rest);
    }
    any
}

#[inline(always)]
fn scale<W: Word, A: Arithmetic<W>>(on: A, to: &mut [Chunk], from: &[Chunk], factor: W, adds: bool) {
    if factor.index() == 1 && adds {
        for (to, from) in to.iter_mut().zip(from) {
            A::store(A::add(on.load(&to.0), on.load(&from.0)), &mut to.0);
        }
    } else if factor.index() == 1 {
        to.copy_from_slice(from);
    } else {
        let factor = on.factor(factor);
        for (to, from) in to.iter_mut().zip(from) {
            let product = A::mul(&factor, on.load(&from.0));
            A::store(if adds { A::add(on.load(&to.0), product) } else { product }, &mut to.0);
        }
    }
}
