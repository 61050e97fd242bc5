//! The methods for a cut: how likely each is to be needed, the work that it takes, and running it.

use std::vec::Vec;

use super::fields::{self, Fields, Tier};
use super::{Layout, Probe, Sighting, gap};
use crate::identify::judge::Judge;
use crate::identify::samples::{Reading, Source};
use crate::identify::search::Cut;

const MAX_WORDS: usize = 16;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Kind {
    /// Needs one intact word, or two under a mask, among at most so many.
    Zeros { words: usize },
    /// Needs a probe with at most so many errors, and two checks to spare.
    Wall { probe: Probe, errors: usize, has_any_step: bool },
    /// Needs an intact probe.
    Gap { probe: Probe, is_reversed: bool },
    /// Needs two intact words among so many, or three with a sieve; and an intact one to take off a mask.
    SharedGap { words: usize, less: Option<usize> },
}

#[derive(Clone, Copy, Debug)]
struct Method {
    kind: Kind,
    tier: Tier,
    cost: f64,
}

pub struct Methods {
    list: Vec<Method>,
    fields: Fields,
    /// If set, the only field polynomial to try.
    pub only: Option<u32>,
}

impl Methods {
    pub fn new() -> Self {
        let (word, pair) = (|word| Probe { word, less: None }, |word, less| Probe { word, less: Some(less) });
        let mut kinds = Vec::from(
            [(2, 0.0), (8, 0.0), (MAX_WORDS, 3.0)].map(|(words, cost)| (Kind::Zeros { words }, cost)),
        );
        for (has_any_step, cost) in [(false, 2.5), (true, 3.5)] {
            // Each after the first is needed only where those before it have too many errors.
            let walls = [
                (word(0), 3, 0.0),
                (pair(0, 1), 6, 2.0),
                (word(1), 4, 4.0),
                (word(2), 6, 5.0),
                (pair(2, 3), 8, 7.0),
            ];
            let deep = if has_any_step {
                &[(word(3), 12, 6.0)][..]
            } else {
                &[(word(3), 16, 4.0), (word(0), 32, 7.0), (pair(1, 2), 24, 7.0)]
            };
            for &(probe, errors, extra) in walls.iter().chain(deep) {
                kinds.push((Kind::Wall { probe, errors, has_any_step }, cost + extra));
            }
        }
        let one_error = |index| Kind::Wall { probe: word(index), errors: 1, has_any_step: true };
        kinds.extend((0..8).map(|index| (one_error(index), 5.0 + index as f64 / 2.0)));
        let gap = |probe, is_reversed| Kind::Gap { probe, is_reversed };
        kinds.extend((0..10).map(|index| (gap(word(index), false), 3.0 + index as f64 / 2.0)));
        let pairs = (1..8).flat_map(|less| (0..less).map(move |word| (word, less)));
        kinds.extend(
            pairs.map(|(word, less)| {
                (gap(pair(word, less), false), 4.5 + less as f64 / 2.0 + word as f64 / 4.0)
            }),
        );
        kinds.extend((0..3).map(|index| (gap(word(index), true), 8.0)));
        for (words, cost) in [(2, 3.0), (8, 4.5), (MAX_WORDS, 3.0)] {
            kinds.push((Kind::SharedGap { words, less: None }, cost));
            let masked = |less: usize| Kind::SharedGap { words: MAX_WORDS.min(words + 1), less: Some(less) };
            kinds.extend((0..words / 2).map(|less| (masked(less), cost + 2.5 + less as f64)));
        }
        let tiers = [(Tier::Usual, 0.0), (Tier::Other, 1.0)];
        let list = tiers.iter().flat_map(|&(tier, extra)| {
            kinds.iter().map(move |&(kind, cost)| Method { kind, tier, cost: cost + extra })
        });
        Self { list: list.collect(), fields: Fields::default(), only: None }
    }

    /// The methods that would see in a finer cut what `method` saw in a coarse one.
    pub fn akin_to(&self, method: usize) -> Vec<usize> {
        let own = self.list[method];
        let is_akin = |other: &Method| match (own.kind, other.kind) {
            (_, Kind::Zeros { words: 3.. }) => true,
            (Kind::Gap { .. }, Kind::Gap { .. }) => true,
            (Kind::Gap { .. } | Kind::SharedGap { .. }, Kind::SharedGap { .. }) => true,
            (Kind::Wall { errors: 1, .. }, Kind::Wall { errors: 1, .. }) => true,
            (_, Kind::Wall { errors, .. }) => (2..=4).contains(&errors),
            _ => false,
        };
        (0..self.list.len())
            .filter(|&index| self.list[index].tier == own.tier && is_akin(&self.list[index]))
            .collect()
    }

    pub fn estimates(
        &self,
        Layout { degree, depth }: Layout,
        block_len: usize,
        reading: &Reading,
    ) -> Vec<Option<(f64, f64)>> {
        let (order, len) = (f64::from(1 << degree), (block_len / depth) as f64);
        let spectrum = if degree <= 8 {
            200.0 + 2.0 * len + len * order / 100.0
        } else {
            4e3 + 9.0 * order + 20.0 * len
        };
        let (is_stream, has_sieve) = (matches!(reading.source, Source::Stream(_)), fields::has_sieve(degree));
        let (spectra, parity_lens) = (word_count(degree) as f64 * spectrum, len.min(gap::MAX_PARITY as f64));
        let estimate = |method: &Method| {
            let mut cost = method.cost;
            let per_field = match method.kind {
                // It saves work only where spectra are dear.
                Kind::Zeros { words: ..=2 } if degree <= 8 => return None,
                Kind::Zeros { words } => {
                    cost += if words > 2 && degree > 8 { 2.0 } else { 0.0 };
                    words as f64 * (spectrum + 200.0 + order * words as f64 / 10.0)
                }
                // It saves work only where there is no sieve.
                Kind::Wall { errors: 1, .. } if degree <= 8 => return None,
                Kind::Wall { errors: 1, .. } => spectra + 0.35 * order * (50.0 + order / 4.0),
                Kind::Wall { errors, has_any_step, .. } => {
                    let rows = 1.0 + (errors as f64).min(len / 2.0);
                    let (per_row, steps) =
                        ((order + 32.0) * 2.0, if has_any_step { 0.35 * order } else { 1.0 });
                    if has_sieve && degree > 5 {
                        // About one wall in `order` rows has zeros by chance, and is weighed.
                        2.0 * spectrum
                            + steps * rows * (25.0 + order / 8.0 + (rows * per_row + spectra) / order)
                    } else {
                        2.0 * spectrum + steps * rows * per_row
                    }
                }
                Kind::Gap { .. } | Kind::SharedGap { .. } if len + 1.0 >= order => return None,
                Kind::Gap { is_reversed: true, .. } if is_stream => return None,
                Kind::Gap { .. } => {
                    // Among many blocks, a shared gap has found nearly all that this could.
                    cost += if reading.source.held_blocks(block_len / depth) >= 8 { 7.0 } else { 0.0 };
                    spectra + (10.0 + parity_lens) * order * 10.0
                }
                Kind::SharedGap { words, .. } if has_sieve != (words == MAX_WORDS) => return None,
                Kind::SharedGap { words, .. } => {
                    let per_row = if has_sieve { 5.0 + order / 20.0 } else { 0.8 * order };
                    words as f64 * (spectrum + 4.0 * order + parity_lens * per_row) + 30.0 * order
                }
            };
            let field_count =
                if reading.polynomial.is_some() { 1 } else { fields::count(degree, method.tier) };
            (field_count > 0).then_some((cost, 1e4 + 40.0 * len + field_count as f64 * per_field))
        };
        self.list.iter().map(estimate).collect()
    }

    pub fn run(&mut self, method: usize, layout: Layout, cut: &Cut, judge: &mut Judge<'_>) {
        let Method { kind, tier, .. } = self.list[method];
        let count = match kind {
            Kind::Zeros { words } | Kind::SharedGap { words, .. } => words,
            Kind::Wall { .. } | Kind::Gap { .. } => word_count(layout.degree),
        };
        let mut words = words_of(&judge.blocks(cut), layout, cut.block_len, count);
        let is_reversed = matches!(kind, Kind::Gap { is_reversed: true, .. });
        if is_reversed {
            words.iter_mut().for_each(|word| word.reverse());
        }
        let last_word = match kind {
            Kind::Zeros { .. } => 0,
            Kind::Wall { probe, .. } | Kind::Gap { probe, .. } => probe.less.unwrap_or(probe.word),
            Kind::SharedGap { less, .. } => less.map_or(1, |less| less.max(2)),
        };
        if last_word >= words.len() {
            return;
        }
        let only = self.only.or(judge.readings[cut.reading].polynomial);
        for field in self.fields.of(layout.degree, tier, only) {
            // Less than this is often chance, and would not be believed anyway.
            let least_bits =
                (2.0 * f64::from(layout.degree) + 6.0 + cut.cost + field.cost) * judge.wariness(cut);
            let sighting = Sighting { field, words: &words, len: cut.block_len / layout.depth, least_bits };
            let mut runs = match kind {
                Kind::Zeros { .. } => sighting.zeros(),
                Kind::Wall { probe, errors, has_any_step } => sighting.wall(probe, errors, has_any_step),
                Kind::Gap { probe, .. } => sighting.gaps(probe),
                Kind::SharedGap { less, .. } => sighting.shared_gaps(less),
            };
            runs.sort_by(|(_, a), (_, b)| b.total_cmp(a));
            runs.dedup_by_key(|(run, _)| *run);
            for (run, _) in runs.into_iter().take(3) {
                run.climb(
                    &|run| field.proposal(run, cut.block_len, layout.depth, is_reversed),
                    &mut |proposal| judge.consider(cut, proposal),
                    field.order(),
                );
            }
        }
    }
}

/// The words that a probe is held against. Small fields show less in each.
fn word_count(degree: u32) -> usize {
    match degree {
        ..=5 => MAX_WORDS,
        6..=8 => 10,
        _ => 8,
    }
}

/// The first word of each block, then the second, since those of one block may have other masks.
fn words_of(
    blocks: &[&[u16]],
    Layout { degree, depth }: Layout,
    block_len: usize,
    count: usize,
) -> Vec<Vec<u16>> {
    let fits = |block: &&&[u16]| block.len() == block_len || (depth == 1 && block.len() < block_len);
    let lanes = (0..depth)
        .flat_map(|first| blocks.iter().filter(fits).map(move |block| block[first..].iter().step_by(depth)));
    let words = lanes.map(|lane| Vec::from_iter(lane.map(|symbol| symbol & ((1 << degree) - 1))));
    words.filter(|word| word.iter().any(|symbol| *symbol != word[0])).take(count).collect()
}
