//! Long products over GF(2^m), on the vector kernels.
//!
//! With y = x^64, a polynomial is one in y whose coefficients are rows of 64 terms. The additive FFT evaluates it
//! at points y, all 64 lanes at once; at each point the rows are multiplied directly, and give two rows. Operands
//! are first cut into segments, so that a short one or a narrow window takes short transforms.

use alloc::vec::Vec;
use core::ops::Range;

use super::products::cropped;
use super::{Element, Gf2m, Products};
use crate::kernel::{CHUNK, Chunk, Multiplier, Sliding, Transform};

/// Costs, in units of one term times another: a product of rows at a point, and a row's share of a transform of
/// 2^k rows, over k².
const POINT_COST: usize = 3 * CHUNK * CHUNK;
const TRANSFORM_COST: usize = 24;
/// In a field too small for long transforms, Karatsuba's method wins past this many segments.
const MAX_SEGMENTS: usize = 64;

/// Working space, in rows.
#[derive(Debug, Default)]
pub struct Scratch {
    sliding: Sliding,
    /// Of each segment of each operand, its values.
    spectra: Vec<Chunk>,
    /// The values of the lower and of the upper rows of one segment of the product.
    product: Vec<Chunk>,
    sum: Vec<Chunk>,
}

impl Scratch {
    /// See [`Plans::with_room`](super::Plans::with_room).
    pub fn with_room(short: usize, long: usize) -> Self {
        let rows = |terms: usize| Vec::with_capacity(2 * terms.div_ceil(CHUNK) + 4);
        let segment = short.next_power_of_two();
        Self {
            sliding: Sliding::with_room(long + short),
            spectra: rows(4 * (long + 2 * segment)),
            product: rows(4 * segment),
            sum: rows(long + 5 * segment),
        }
    }
}

fn zeros(rows: &mut Vec<Chunk>, len: usize) -> &mut [Chunk] {
    rows.clear();
    rows.resize(len, Chunk::ZERO);
    rows
}

/// `None` without vectors, or if the field is too small for operands so long.
#[inline(never)]
pub(super) fn products<W: Element>(
    field: &Gf2m<W>,
    scratch: &mut Scratch,
    job: &Products<'_, W>,
    out: &mut [Vec<W>],
) -> Option<()> {
    let (multiplier, transform) = field.vector_tables()?;
    let [left, right] = job.longest();
    let (longest_segment, thickness) = (transform.len() / 2 * CHUNK, left.min(right).min(job.window.len()));
    if thickness > MAX_SEGMENTS * longest_segment {
        return None;
    }
    let pairs: usize = job.sums.iter().map(|pairs| pairs.len()).sum();
    let direct_cost =
        pairs.saturating_mul(left.min(right).saturating_mul(left.max(right).min(job.window.len())));
    let segments =
        (2..).map(|shift| CHUNK << shift).take_while(|&len| len <= longest_segment && len <= 2 * thickness);
    let costs = segments.map(|len| (Segmented { job, len }.cost(pairs), len));
    match costs.min().filter(|&(cost, _)| cost < direct_cost) {
        Some((_, len)) => Segmented { job, len }.run(multiplier, transform, scratch, out),
        None => directly(multiplier, scratch, job, out),
    }
    Some(())
}

fn directly<W: Element>(
    multiplier: &Multiplier<W>,
    scratch: &mut Scratch,
    job: &Products<'_, W>,
    out: &mut [Vec<W>],
) {
    let chunks = |terms: usize| terms.div_ceil(CHUNK) * W::BYTES;
    for (pairs, sum) in job.sums.iter().zip(out) {
        let rows = zeros(&mut scratch.sum, chunks(job.window.len()));
        for &(i, j) in *pairs {
            let ([a, b], window) = cropped(job.left[i], job.right[j], &job.window);
            let (short, long) = if a.len() <= b.len() { (a, b) } else { (b, a) };
            scratch.spectra.resize(chunks(long.len()), Chunk::ZERO);
            multiplier.to_rows(long, &mut scratch.spectra);
            scratch.sliding.set::<W>(&scratch.spectra);
            multiplier.add_product(rows, window.start, short, &scratch.sliding);
        }
        sum.resize(job.window.len(), W::default());
        multiplier.read_rows(rows, sum);
    }
}

/// A job in segments of `len` terms. Segments i and j give the 2·`len` terms from segment i + j on.
struct Segmented<'a, W> {
    job: &'a Products<'a, W>,
    len: usize,
}

impl<W: Element> Segmented<'_, W> {
    fn points(&self) -> usize {
        2 * self.len / CHUNK
    }

    /// The segments in each left operand, and in each right one.
    fn counts(&self) -> [usize; 2] {
        self.job.longest().map(|terms| terms.div_ceil(self.len))
    }

    /// The values of i + j that reach the window.
    fn diagonals(&self) -> Range<usize> {
        let ([left, right], window) = (self.counts(), &self.job.window);
        (window.start / self.len).saturating_sub(1)..window.end.div_ceil(self.len).min(left + right - 1)
    }

    /// The values of i on one of those.
    fn left_segments(&self, diagonal: usize, [left, right]: [usize; 2]) -> Range<usize> {
        (diagonal + 1).saturating_sub(right)..left.min(diagonal + 1)
    }

    fn cost(&self, pairs: usize) -> usize {
        let (job, counts) = (self.job, self.counts());
        let products: usize =
            self.diagonals().map(|diagonal| self.left_segments(diagonal, counts).len()).sum();
        let forward = job.left.len() * counts[0] + job.right.len() * counts[1];
        let transforms = forward + 2 * job.sums.len() * self.diagonals().len();
        let per_transform = TRANSFORM_COST * self.points().ilog2().pow(2) as usize;
        self.points().saturating_mul(
            (pairs * products).saturating_mul(POINT_COST).saturating_add(transforms * per_transform),
        )
    }

    /// The chunks that one segment's values take.
    fn spectrum_len(&self) -> usize {
        self.points() * W::BYTES
    }

    /// Evaluates every segment of every operand.
    fn spectra<'s>(
        &self,
        multiplier: &Multiplier<W>,
        transform: &Transform,
        space: &'s mut Vec<Chunk>,
    ) -> [Spectra<'s>; 2] {
        let (job, [left_count, right_count], len) = (self.job, self.counts(), self.spectrum_len());
        space.resize((job.left.len() * left_count + job.right.len() * right_count) * len, Chunk::ZERO);
        let (left, right) = space.split_at_mut(job.left.len() * left_count * len);
        [(job.left, left, left_count), (job.right, right, right_count)].map(|(operands, chunks, count)| {
            for (index, spectrum) in chunks.chunks_mut(len).enumerate() {
                let segment = operands[index / count].chunks(self.len).nth(index % count).unwrap_or_default();
                multiplier.to_rows(segment, &mut spectrum[..len / 2]);
                transform.evaluate(multiplier, spectrum, self.points() / 2);
            }
            Spectra { chunks, count, len }
        })
    }

    fn run(
        &self,
        multiplier: &Multiplier<W>,
        transform: &Transform,
        scratch: &mut Scratch,
        out: &mut [Vec<W>],
    ) {
        let (job, diagonals, len) = (self.job, self.diagonals(), self.spectrum_len());
        let [left, right] = self.spectra(multiplier, transform, &mut scratch.spectra);
        // The rows of a sum start at the first diagonal, so many terms before the window.
        let skipped = job.window.start - diagonals.start * self.len;
        let terms = ((diagonals.len() + 2) * self.len).max(skipped + job.window.len());
        for (pairs, out) in job.sums.iter().zip(out) {
            let rows = zeros(&mut scratch.sum, terms.div_ceil(CHUNK) * W::BYTES);
            for diagonal in diagonals.clone() {
                let (lower, upper) = zeros(&mut scratch.product, 2 * len).split_at_mut(len);
                for &(i, j) in *pairs {
                    for segment in self.left_segments(diagonal, [left.count, right.count]) {
                        let factors = [left.of(i, segment), right.of(j, diagonal - segment)];
                        add_pointwise(multiplier, &mut scratch.sliding, [lower, upper], factors);
                    }
                }
                let start = (diagonal - diagonals.start) * len / 2;
                for (values, shift) in [(lower, 0), (upper, W::BYTES)] {
                    transform.interpolate(multiplier, values);
                    multiplier.add_rows(&mut rows[start + shift..][..len], values);
                }
            }
            // Rows are read whole, so a few terms before the window come along.
            out.resize(skipped % CHUNK + job.window.len(), W::default());
            multiplier.read_rows(&rows[skipped / CHUNK * W::BYTES..], out);
            out.drain(..skipped % CHUNK);
        }
    }
}

/// For each operand on one side, the values of `count` segments, which take `len` chunks each.
struct Spectra<'a> {
    chunks: &'a [Chunk],
    count: usize,
    len: usize,
}

impl Spectra<'_> {
    fn of(&self, operand: usize, segment: usize) -> &[Chunk] {
        &self.chunks[(operand * self.count + segment) * self.len..][..self.len]
    }
}

/// At each point, adds the product of two rows to a `lower` row and an `upper` one.
fn add_pointwise<W: Element>(
    multiplier: &Multiplier<W>,
    sliding: &mut Sliding,
    [lower, upper]: [&mut [Chunk]; 2],
    [left, right]: [&[Chunk]; 2],
) {
    let (mut scalars, mut both) = ([W::default(); CHUNK], [Chunk::ZERO; 4]);
    let both = &mut both[..2 * W::BYTES];
    for row in (0..left.len()).step_by(W::BYTES).map(|start| start..start + W::BYTES) {
        multiplier.read_rows(&left[row.clone()], &mut scalars);
        sliding.set::<W>(&right[row.clone()]);
        both[..W::BYTES].copy_from_slice(&lower[row.clone()]);
        both[W::BYTES..].copy_from_slice(&upper[row.clone()]);
        multiplier.add_product(both, 0, &scalars, sliding);
        lower[row.clone()].copy_from_slice(&both[..W::BYTES]);
        upper[row].copy_from_slice(&both[W::BYTES..]);
    }
}
