//! Holds each proposed code against the samples, with and without a mask, and keeps the best.

use std::collections::{HashMap, HashSet};
use std::string::String;
use std::{format, vec::Vec};

use super::census::Census;
use super::evidence::{self, Blocks, Weight};
use super::finding::{Finding, Lead};
use super::samples::{Reading, searched};
use super::search::{Cut, Layout};
use super::{bch, mask};
use crate::Frame;

/// A find must be at least this unlikely by chance, in bits: about once in a million.
const LEAST_BITS: f64 = 20.0;
/// Enough blocks to search with the most that are ever used.
const BLOCK_COUNT: usize = 32;
/// A census takes about so many symbols, in up to so many blocks.
const CENSUS_LEN: usize = 1 << 18;
const MAX_CENSUS_BLOCKS: usize = 256;
const FREE_REFUSALS: i32 = 40;

#[derive(Clone, Copy)]
enum Mask {
    None,
    ErasedPage,
    Other,
}

/// A code that a method has come to.
#[derive(Clone, Debug, Default)]
pub struct Proposal {
    /// With no mask.
    pub spec: String,
    /// The bits that naming it takes, within its cut.
    pub cost: f64,
    /// Whether the blocks are to be read backwards.
    pub is_reversed: bool,
}

/// A code that is no accident.
pub struct Candidate {
    pub finding: Finding,
    /// The bits that it explains of all the input.
    merit: f64,
    cut: Cut,
    /// As it was weighed: without a preset's last bit.
    frame: Frame,
}

pub struct Judge<'a> {
    pub readings: &'a [Reading],
    pub spent: f64,
    pub lead: Option<Lead>,
    pub best: Option<Candidate>,
    /// By reading, block length and specification: the bits from the blocks searched with, less the cost.
    known: HashMap<(usize, usize, String, bool), f64>,
    /// Of Reed–Solomon codes, by reading and block length.
    refusals: HashMap<(usize, usize), i32>,
}

impl<'a> Judge<'a> {
    pub fn new(readings: &'a [Reading]) -> Self {
        Self { readings, spent: 0.0, lead: None, best: None, known: HashMap::new(), refusals: HashMap::new() }
    }

    /// The blocks to search with.
    pub fn blocks(&self, cut: &Cut) -> Vec<&'a [u16]> {
        let mut blocks = self.readings[cut.reading].source.blocks(cut.block_len, BLOCK_COUNT);
        blocks.truncate(searched(blocks.len()));
        blocks
    }

    /// Returns a score, which is negative unless the evidence covers its cost; and then from the blocks searched with.
    pub fn consider(&mut self, cut: &Cut, proposal: &Proposal) -> f64 {
        let key = (cut.reading, cut.block_len, proposal.spec.clone(), proposal.is_reversed);
        if let Some(&bits) = self.known.get(&key) {
            return bits;
        }
        let bits = self.weigh(cut, proposal).unwrap_or(f64::MIN);
        self.known.insert(key, bits);
        if bits < 0.0 && matches!(cut.layout, Layout::ReedSolomon(_)) {
            *self.refusals.entry((cut.reading, cut.block_len)).or_default() += 1;
        }
        bits
    }

    /// Patterns in the data look like codes again and again. So each refusal raises what a sighting needs, by this factor.
    pub fn wariness(&self, cut: &Cut) -> f64 {
        let refusals = self.refusals.get(&(cut.reading, cut.block_len)).copied().unwrap_or(0);
        1.02_f64.powi((refusals - FREE_REFUSALS).max(0))
    }

    fn weigh(&mut self, cut: &Cut, proposal: &Proposal) -> Option<f64> {
        let (reading, frame) = (&self.readings[cut.reading], proposal.spec.parse::<Frame>().ok()?);
        let mut rows = reading.source.blocks(cut.block_len, 2 * BLOCK_COUNT);
        let searched = searched(rows.len().min(BLOCK_COUNT));
        rows.truncate(searched + (48 / frame.word_count()).max(4));
        let mut seen = HashSet::new();
        let is_new = Vec::from_iter(rows.iter().map(|row| seen.insert(evidence::greatest_rotation(row))));
        let searched = is_new[..searched].iter().filter(|&&is_new| is_new).count();
        let rows =
            Vec::from_iter(rows.into_iter().zip(is_new).filter_map(|(row, is_new)| is_new.then_some(row)));
        let symbols = rows.iter().map(|row| symbols_of(cut, &frame, row, proposal.is_reversed));
        let blocks = Blocks { symbols: symbols.collect(), searched };

        let (mut best, mut is_explained) = (None::<(Frame, Weight, f64)>, false);
        for kind in [Mask::None, Mask::ErasedPage, Mask::Other] {
            // With the bits that naming it takes.
            let (key, mask_cost) = match kind {
                Mask::None => (String::new(), 1.0),
                Mask::ErasedPage if frame.code().is_bch() => (",mask=erased-page".into(), 2.0),
                Mask::Other if !is_explained => match mask::estimate(&frame, &blocks) {
                    Some((bytes, cost)) => (format!(",xor={bytes}"), 2.0 + cost),
                    None => continue,
                },
                _ => continue,
            };
            let Ok(masked) = format!("{}{key}", proposal.spec).parse::<Frame>() else { continue };
            let (weight, cost) = (evidence::weigh(&masked, &blocks), cut.cost + proposal.cost + mask_cost);
            self.spent += 3e5 + (blocks.symbols.len() * frame.frame_len()) as f64 * 60.0;
            is_explained |= weight.evidence.intact > weight.evidence.failed + weight.evidence.mended;
            if best.as_ref().is_none_or(|(_, known, known_cost)| {
                weight.evidence.bits - cost > known.evidence.bits - known_cost
            }) {
                best = Some((masked, weight, cost));
            }
        }

        let (frame, Weight { mut evidence, searched_bits, all_bits }, cost) = best?;
        let merit = (all_bits - cost) / rows.len() as f64 * reading.source.block_count(cut.block_len);
        evidence.bits -= cost;
        if evidence.bits >= LEAST_BITS
            && evidence.is_broad()
            && self.best.as_ref().is_none_or(|known| merit > known.merit)
        {
            let has_last_bit = cut.layout == Layout::Bch(bch::Layout::Bits { has_last_bit: true });
            if let Some(finding) =
                Finding::new(frame.clone(), evidence, reading.format, proposal.is_reversed, has_last_bit)
            {
                self.best = Some(Candidate { finding, merit, cut: *cut, frame });
            }
        }
        Some(if evidence.bits > 0.0 { searched_bits - cost } else { evidence.bits })
    }

    /// Of more blocks than were weighed, so that a share of failures is known closely.
    pub fn census(&self, candidate: &Candidate) -> Census {
        let Candidate { finding, cut, frame, .. } = candidate;
        let count = (CENSUS_LEN / cut.block_len).clamp(BLOCK_COUNT, MAX_CENSUS_BLOCKS);
        let rows = self.readings[cut.reading].source.blocks(cut.block_len, count);
        Census::of(frame, rows.into_iter().map(|row| symbols_of(cut, frame, row, finding.is_lowest_first())))
    }

    /// After a find, what is seen is more likely the code than a pattern.
    pub fn forget_refusals(&mut self) {
        self.refusals.clear();
    }

    pub fn merit(&self) -> Option<f64> {
        self.best.as_ref().map(|best| best.merit)
    }
}

/// A block that is no such frame has no symbols.
fn symbols_of(cut: &Cut, frame: &Frame, row: &[u16], is_reversed: bool) -> Vec<u32> {
    let mut symbols = match cut.layout {
        Layout::Bch(bch::Layout::Bits { has_last_bit }) => {
            Vec::from_iter(row[..row.len() - usize::from(has_last_bit)].iter().map(|&bit| bit.into()))
        }
        Layout::Bch(_) => {
            frame.symbols_of(&Vec::from_iter(row.iter().map(|&byte| byte as u8))).unwrap_or_default()
        }
        Layout::ReedSolomon(_) => row.iter().map(|&symbol| symbol.into()).collect(),
    };
    if is_reversed {
        symbols.reverse();
    }
    symbols
}
