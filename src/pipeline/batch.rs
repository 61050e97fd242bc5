//! The same stages for up to 64 words over GF(256) at once, one to a lane.
//!
//! The locators are among the 256 points of an additive FFT, so the syndromes are one transform, and Chien's search is
//! another. Then each word's results go to a [`Workspace`], for the one acceptance check. Words with erasures do not
//! come here.

use alloc::{boxed::Box, vec, vec::Vec};
use core::ops::Range;

use super::{Erratum, Grs, Settings, Workspace};
use crate::field::{Field, Gf256, ratio};
use crate::kernel::lanes::{LaneField, find_zeros, into_lanes, out_of_lanes, span_of_words};
use crate::kernel::{Block, CHUNK, Chunk, GROUP, Multiplier, Transform};
use crate::solver::lanes;
use crate::{Solver, Uncorrectable};

/// Fewer words than this are quicker one by one, and so are fewer damaged ones.
const MIN_WORDS: usize = 8;

#[derive(Debug)]
pub(crate) struct Batch {
    lane_field: LaneField,
    /// What takes a symbol as it is sent to its element, where they differ.
    to_element: Option<Block>,
    /// 1/X_i.
    inverse_locators: Vec<u8>,
    /// 1/X_i and 1/u_i, by the lane field's names.
    lane_points: [u8; 256],
    lane_weights: [u8; 256],
    /// For words too few to fill the lanes.
    padded: Vec<u8>,
    /// A row for each element of the field: the power sums, of which the syndromes are the first; then Λ's values.
    rows: Box<[Chunk; 256]>,
    /// For the solver.
    spare: Vec<Chunk>,
    layout: Layout,
    results: Vec<Chunk>,
    /// The results, or else the syndromes, word by word.
    records: Vec<[u8; GROUP]>,
    record_len: usize,
    is_damaged: Chunk,
    /// `None` if the damaged words are too few to be solved in their lanes.
    solved: Option<Solved>,
}

/// Where each result lies among the rows, and so in a word's record.
#[derive(Debug)]
struct Layout {
    evaluator: Range<usize>,
    locator: Range<usize>,
    values: Range<usize>,
    positions: Range<usize>,
}

impl Layout {
    fn new(syndrome_count: usize) -> Self {
        let (radius, mut end) = (syndrome_count / 2, 0);
        let [evaluator, locator, values, positions] =
            [syndrome_count, radius + 1, radius, radius].map(|len| {
                end += len;
                end - len..end
            });
        Self { evaluator, locator, values, positions }
    }
}

#[derive(Debug)]
struct Solved {
    lengths: Chunk,
    root_counts: Chunk,
}

impl Batch {
    /// The most words.
    pub const LEN: usize = CHUNK;

    /// Whether so many words of `code` gain by going together. The lanes are Berlekamp–Massey's.
    pub fn pays(code: &Grs<Gf256>, settings: Settings, words: usize) -> bool {
        let has_lanes = code.field.degree() == 8 && code.field.vector_tables().is_some();
        has_lanes && words >= MIN_WORDS && matches!(settings.solver, None | Some(Solver::BerlekampMassey))
    }

    /// For a code that it [pays](Self::pays) for. `to_element` is linear.
    pub fn new(code: &Grs<Gf256>, to_element: Option<&dyn Fn(u8) -> u8>) -> Self {
        let (field, count) = (&code.field, code.syndrome_count);
        let (lane_field, layout) = (lane_field(field), Layout::new(count));
        let inverses = |list: &[u8]| {
            core::array::from_fn(|i| list.get(i).map_or(0, |x| lane_field.name_of(ratio(field, &1, x))))
        };
        let result_rows = layout.positions.end.next_multiple_of(GROUP);
        Self {
            lane_points: inverses(&code.locators),
            lane_weights: inverses(&code.multipliers),
            lane_field,
            layout,
            to_element: to_element.map(|map| Block::of_linear_map(field.backend(), |bit| map(1 << bit))),
            inverse_locators: (0..code.len()).map(|position| code.inverse_locator(position)).collect(),
            padded: Vec::with_capacity(span_of_words(code.len()) + code.len()),
            rows: vec![Chunk::ZERO; 256].try_into().expect("there are so many"),
            spare: vec![Chunk::ZERO; count + count / 2 + 2],
            results: vec![Chunk::ZERO; result_rows],
            records: vec![[0; GROUP]; Self::LEN * result_rows / GROUP],
            record_len: 0,
            is_damaged: Chunk::ZERO,
            solved: None,
        }
    }

    /// Takes up to [`LEN`](Self::LEN) words, end to end. Each fills the last `len` positions, and has zeros before.
    pub fn start(&mut self, code: &Grs<Gf256>, words: &[u8], len: usize) {
        let count = code.syndrome_count;
        self.compute_syndromes(code, words, len);
        let mut is_damaged = [0; CHUNK];
        for Chunk(syndrome) in &self.rows[..count] {
            is_damaged = core::array::from_fn(|lane| is_damaged[lane] | syndrome[lane]);
        }
        self.is_damaged = Chunk(is_damaged);
        let damaged = usize::from(is_damaged.iter().map(|&any| u8::from(any != 0)).sum::<u8>());
        self.solved = (damaged >= MIN_WORDS).then(|| self.solve(code));
        if damaged > 0 {
            let rows = if self.solved.is_some() {
                &self.results[..]
            } else {
                &self.rows[..count.next_multiple_of(GROUP)]
            };
            self.record_len = rows.len();
            out_of_lanes(code.field.backend(), rows, &mut self.records);
        }
    }

    fn compute_syndromes(&mut self, code: &Grs<Gf256>, words: &[u8], len: usize) {
        let (multiplier, transform) = vector_tables(code);
        let span = span_of_words(len) + len.saturating_sub(GROUP);
        if words.len() < span {
            self.padded.clear();
            self.padded.extend_from_slice(words);
            self.padded.resize(span, 0);
        }
        let words = if words.len() < span { &self.padded } else { words };
        // Each point that is no symbol's locator has the weight zero.
        if len == 255 && code.zero_locator.is_none() {
            self.rows[0] = Chunk::ZERO;
        } else {
            self.rows.fill(Chunk::ZERO);
        }
        let mut symbols = [Chunk::ZERO; GROUP];
        // The last group overlaps the one before.
        for first in (0..len).step_by(GROUP).map(|first| first.min(len.saturating_sub(GROUP))) {
            into_lanes(code.field.backend(), &words[first..], len, &mut symbols);
            if let Some(map) = &self.to_element {
                self.lane_field.map(map, &mut symbols);
            }
            let position = code.len() - len + first;
            multiplier.scatter(
                &symbols,
                &code.multipliers[position..],
                &code.locators[position..],
                &mut self.rows,
            );
        }
        transform.power_sums(multiplier, &mut self.rows[..], code.syndrome_count.next_power_of_two());
    }

    /// The key equation, Chien's search and Forney's formula. Sets the results.
    fn solve(&mut self, code: &Grs<Gf256>) -> Solved {
        let (lane_field, backend) = (&self.lane_field, code.field.backend());
        let (count, radius) = (code.syndrome_count, code.syndrome_count / 2);
        let Layout { evaluator, locator, values, positions } = &self.layout;
        let parts = self.results.get_disjoint_mut([evaluator, locator, values, positions].map(Range::clone));
        let [evaluator, locator, values, positions] = parts.expect("they follow one another");

        let syndromes = &mut self.rows[..count];
        lane_field.enter(syndromes);
        let lengths = lanes::solve(lane_field, syndromes, locator, &mut self.spare);
        let longest = radius.min(lanes::largest(&lengths));
        let (locator, positions) = (&mut locator[..=longest], &mut positions[..longest]);
        lane_field.product([locator, syndromes], 0, evaluator);

        let (at_each_element, terms) = (&mut *self.rows, locator.len().next_power_of_two());
        at_each_element[..locator.len()].copy_from_slice(locator);
        at_each_element[locator.len()..terms].fill(Chunk::ZERO);
        lane_field.leave(&mut at_each_element[..locator.len()]);
        let (multiplier, transform) = vector_tables(code);
        transform.evaluate(multiplier, at_each_element, terms);
        let root_counts = find_zeros(backend, at_each_element, &self.inverse_locators, positions);

        // In characteristic 2, x·Λ′ is the odd part of Λ.
        lane_field.ratios(
            [&evaluator[..longest], locator],
            [&self.lane_points, &self.lane_weights],
            positions,
            values,
        );
        [evaluator, locator, &mut values[..longest]].into_iter().for_each(|rows| lane_field.leave(rows));
        Solved { lengths, root_counts }
    }

    /// Whether the word in `lane` is no codeword.
    #[inline]
    pub fn is_damaged(&self, lane: usize) -> bool {
        self.is_damaged.0[lane] != 0
    }

    /// [`Workspace::decode`] for a damaged word. Positions are those of the whole code.
    #[inline]
    pub fn finish(
        &self,
        code: &Grs<Gf256>,
        settings: Settings,
        lane: usize,
        space: &mut Workspace<u8>,
    ) -> Result<(), Uncorrectable> {
        let (count, radius) = (code.syndrome_count, code.syndrome_count / 2);
        let record = &self.records.as_flattened()[lane * self.record_len..][..self.record_len];
        space.shortening = 0;
        space.erasures.clear();
        let Some(Solved { lengths, root_counts }) = &self.solved else {
            space.syndromes[..count].copy_from_slice(&record[..count]);
            return space.decode(code, settings, None);
        };
        space.length = lengths.0[lane].into();
        if space.length > radius {
            return Err(Uncorrectable::BeyondRadius { radius });
        }
        settings.check_limit(space.length)?;

        let part = |range: &Range<usize>| &record[range.clone()];
        let (evaluator, locator, values) =
            (part(&self.layout.evaluator), part(&self.layout.locator), part(&self.layout.values));
        let positions = &part(&self.layout.positions)[..root_counts.0[lane].into()];
        space.roots.clear();
        space.roots.extend(positions.iter().map(|&position| usize::from(position)));
        space.errata.clear();
        space.errata.extend(positions.iter().zip(values).map(|(&position, &value)| Erratum {
            position: position.into(),
            value,
            erased: false,
        }));
        if let Some(index) = space.add_zero_locator(code, locator[space.length]) {
            space.errata.insert(index, Erratum { position: space.roots[index], value: 0, erased: false });
            // Λ_0 = 1, so Ω_0 = S_0.
            space.syndromes[0] = evaluator[0];
            space.value_at_zero_locator(code);
        }
        space.accept_with(code, locator, evaluator)
    }
}

/// The lane field's x is any root here of its polynomial, 0x11b.
fn lane_field(field: &Gf256) -> LaneField {
    const EXPONENTS: [u64; 5] = [8, 4, 3, 1, 0];
    let is_root = |x: &u8| EXPONENTS.iter().fold(0, |sum, &exponent| sum ^ field.pow(x, exponent)) == 0;
    let root = (2..=255).find(is_root).expect("every field of 256 elements has those roots");
    let root_powers = core::array::from_fn(|exponent| field.pow(&root, exponent as u64));
    LaneField::new(field.backend(), root_powers, |x| ratio(field, &1, &x))
}

fn vector_tables(code: &Grs<Gf256>) -> (&Multiplier<u8>, &Transform) {
    code.field.vector_tables().expect("a batch pays only on vectors")
}
