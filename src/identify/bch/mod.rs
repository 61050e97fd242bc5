//! Binary BCH codes, from what their words have in common.
//!
//! Every codeword is a multiple of the generator, and so is the difference of two masked ones. The GCD of two such is the
//! generator, times little else.

mod factoring;
mod pages;
mod polynomial;
mod scan;

use std::collections::HashSet;
use std::ops::Range;
use std::vec::Vec;

use super::judge::Judge;
use super::samples::{Reading, Source, is_blank};
use super::search::{self, Cut};
use factoring::Factoring;
use pages::Page;
use polynomial::Bits;

/// The bytes of the longest word, over GF(2^16).
const MAX_BLOCK_LEN: usize = 8192;
/// Longer blocks of a stream are scanned for, unless they divide it.
const MAX_SHORT_LEN: usize = 32;
const WORD_COUNT: usize = 16;
/// The orders of bits in a byte, as keys, each with its cost.
const ORDERS: [(&str, f64); 4] =
    [("", 1.0), (",order=lsb", 2.0), (",nibbles=swapped", 3.0), (",order=lsb,nibbles=swapped", 3.0)];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Layout {
    /// The last is that of POCSAG or P25, if it is left out.
    Bits {
        has_last_bit: bool,
    },
    /// The message, then the ecc.
    Bytes,
    Page(Page),
    /// Blocks of any length.
    AnyLength,
    /// Pages with their ecc anywhere in the spare.
    AnyEcc {
        data: usize,
        step: usize,
    },
}

pub fn add_cuts(reading: &Reading, known_len: Option<usize>, add: &mut dyn FnMut(usize, f64, Layout)) {
    let largest = reading.source.symbols().into_iter().max().unwrap_or(0);
    if let Some(len) =
        known_len.filter(|len| largest <= 1 && reading.degrees & 2 != 0 && (7..1 << 16).contains(len))
    {
        add(len, 0.0, Layout::Bits { has_last_bit: false });
        if matches!(len, 32 | 64) {
            add(len, 1.0, Layout::Bits { has_last_bit: true });
        }
    }
    if !(16..256).contains(&largest) || reading.degrees >> 8 & 1 == 0 {
        return;
    }
    pages::add_cuts(&reading.source, known_len, add);
    match (known_len, &reading.source) {
        (Some(len @ 2..=MAX_BLOCK_LEN), _) => add(len, 2.0, Layout::Bytes),
        (None, Source::Stream(stream)) => {
            add(1, 1.0, Layout::AnyLength);
            for len in 2..=MAX_BLOCK_LEN.min(stream.held_len()) {
                let divides = stream.len.is_some_and(|all| all.is_multiple_of(len as u64));
                if divides || len <= MAX_SHORT_LEN {
                    add(len, if divides { 7.0 } else { 9.0 }, Layout::Bytes);
                }
            }
        }
        _ => {}
    }
}

#[derive(Clone, Debug)]
enum Kind {
    /// The GCDs of pairs of words, and of the differences in triples, whose last word is among these.
    Common(Range<usize>),
    /// One word is divided by every polynomial of the least degrees that it could have.
    Alone(usize),
    /// Over the field of this degree, with the words of this turn.
    Scan { degree: u32, turn: usize },
}

#[derive(Clone, Debug)]
struct Method {
    kind: Kind,
    order: usize,
    cost: f64,
}

pub struct Methods {
    list: Vec<Method>,
}

fn word_bits(layout: Layout, block_len: usize) -> usize {
    match layout {
        Layout::Bits { has_last_bit } => block_len - usize::from(has_last_bit),
        Layout::Bytes | Layout::AnyLength => 8 * block_len,
        Layout::AnyEcc { step, .. } => 8 * step + 64,
        Layout::Page(page) => 8 * (page.step + page.ecc_len),
    }
}

/// Of the fields in which a word fits, padding aside.
fn least_degree(layout: Layout, block_len: usize) -> u32 {
    let padding = if matches!(layout, Layout::Bits { .. }) { 0 } else { 32 };
    (word_bits(layout, block_len).saturating_sub(padding).max(4).ilog2() + 1).min(16)
}

impl Methods {
    pub fn new() -> Self {
        let common = [(1..3, 0.0), (3..5, 1.5), (5..8, 2.5), (8..12, 5.0), (12..WORD_COUNT, 7.0)]
            .map(|(lasts, cost)| (Kind::Common(lasts), cost));
        let alone = (0..2).map(|word| (Kind::Alone(word), 5.0));
        let scans = (0..2)
            .flat_map(|turn| (9..=16).map(move |degree| (Kind::Scan { degree, turn }, 3.0 * turn as f64)));
        let kinds = Vec::from_iter(common.into_iter().chain(alone).chain(scans));
        let of_order = |order: usize| {
            kinds.iter().map(move |(kind, cost)| Method {
                kind: kind.clone(),
                order,
                cost: cost + ORDERS[order].1,
            })
        };
        Self { list: (0..ORDERS.len()).flat_map(of_order).collect() }
    }

    /// The methods that would see in a finer cut what `method` saw in a coarse one.
    pub fn akin_to(&self, method: usize) -> Vec<usize> {
        let is_akin = |other: &Method| {
            other.order == self.list[method].order
                && matches!(&other.kind, Kind::Common(lasts) if lasts.end <= 12)
        };
        (0..self.list.len()).filter(|&index| is_akin(&self.list[index])).collect()
    }

    pub fn estimates(&self, layout: Layout, block_len: usize, reading: &Reading) -> Vec<Option<(f64, f64)>> {
        let bits = word_bits(layout, block_len) as f64;
        let estimate = |method: &Method| {
            let work = match &method.kind {
                _ if method.order > 0 && matches!(layout, Layout::Bits { .. }) => return None,
                &Kind::Scan { degree, .. } => {
                    let (work, excess) = match layout {
                        Layout::AnyLength => (scan::stream_work(degree, reading.source.held_blocks(1)), 1),
                        Layout::AnyEcc { data, step } => {
                            let excess = degree
                                .checked_sub(least_degree(layout, block_len))
                                .filter(|&excess| excess <= 2)?;
                            (scan::spare_work(degree, step, block_len - data, data / step), 2 * excess)
                        }
                        _ => return None,
                    };
                    return Some((method.cost + f64::from(excess), work));
                }
                _ if matches!(layout, Layout::AnyLength | Layout::AnyEcc { .. }) => return None,
                Kind::Common(lasts) => {
                    lasts.clone().map(|last| last * (last + 1) / 2).sum::<usize>() as f64
                        * gcd_work(bits as usize)
                }
                Kind::Alone(_) => bits * f64::from(1 << least_degree(layout, block_len).clamp(9, 14)) / 24.0,
            };
            Some((method.cost, 1e4 + 3.0 * bits + work))
        };
        self.list.iter().map(estimate).collect()
    }

    pub fn run(&self, method: usize, layout: Layout, cut: &Cut, judge: &mut Judge<'_>) {
        let Method { kind, order, .. } = self.list[method].clone();
        let least = least_degree(layout, cut.block_len);
        match kind {
            Kind::Scan { degree, turn } => {
                for (cut, layout, words) in hits(layout, cut, judge, order, degree, turn) {
                    // Three words that agree under a mask, or two without.
                    let common = match &words[..] {
                        [a, b, c, ..] => a.plus(b).gcd(a.plus(c)),
                        [a, b] => a.clone().gcd(b.clone()),
                        _ => continue,
                    };
                    judge.spent += gcd_work(word_bits(layout, cut.block_len));
                    with_factoring(layout, &cut, judge, order, WORD_COUNT, |factoring| {
                        factoring.take_common(common, words.first().filter(|_| words.len() > 2), degree)
                    });
                }
            }
            Kind::Alone(word) => with_factoring(layout, cut, judge, order, word + 1, |factoring| {
                if let Some(word) = factoring.words.get(word) {
                    factoring.propose_factors(word, least..=(least + 2).clamp(11, 16));
                }
            }),
            Kind::Common(lasts) => with_factoring(layout, cut, judge, order, lasts.end.max(4), |factoring| {
                let words = factoring.words;
                for (last, word) in words.iter().enumerate().take(lasts.end).skip(lasts.start) {
                    for (index, first) in words[..last].iter().enumerate() {
                        factoring.take_common(word.clone().gcd(first.clone()), None, least);
                        for second in &words[..index] {
                            factoring.take_common(word.plus(first).gcd(word.plus(second)), Some(word), least);
                        }
                    }
                }
            }),
        }
    }
}

fn gcd_work(bits: usize) -> f64 {
    bits as f64 * (8.0 + bits as f64 / 400.0)
}

fn with_factoring(
    layout: Layout,
    cut: &Cut,
    judge: &mut Judge<'_>,
    order: usize,
    count: usize,
    work: impl FnOnce(&mut Factoring<'_, '_>),
) {
    let blocks = judge.blocks(cut);
    let words = words_of(&blocks, layout, cut.block_len, order, count);
    work(&mut Factoring { judge, cut, layout, order, blocks: &blocks, words: &words, seen: HashSet::new() });
}

/// The cuts that a scan points to, each with its words that agree.
fn hits(
    layout: Layout,
    cut: &Cut,
    judge: &Judge<'_>,
    order: usize,
    degree: u32,
    turn: usize,
) -> Vec<(Cut, Layout, Vec<Bits>)> {
    let found = |block_len, choices: usize, layout, words| {
        (
            Cut {
                block_len,
                cost: cut.cost + (choices as f64).log2(),
                layout: search::Layout::Bch(layout),
                ..*cut
            },
            layout,
            words,
        )
    };
    match (layout, &judge.readings[cut.reading].source) {
        (Layout::AnyEcc { data, step }, _) => {
            let mut blocks = judge.blocks(cut);
            blocks.retain(|block| block.len() == cut.block_len && !is_blank(&block[..step]));
            // The second turn takes the last pages, if those are others.
            let skipped = blocks.len().saturating_sub(scan::WORD_COUNT) * turn;
            let blocks = Vec::from_iter(blocks.into_iter().skip(skipped).take(if turn > 0 && skipped == 0 {
                0
            } else {
                scan::WORD_COUNT
            }));
            let pages = Vec::from_iter(
                blocks.iter().map(|page| [&page[..step], &page[data..]].map(|part| in_order(part, order))),
            );
            let hit = |(ecc_at, ecc_len, agreeing): (usize, usize, scan::Agreement)| {
                let page = Page { data, step, ecc_at, ecc_len };
                let words =
                    agreeing.into_iter().map(|index| bits_of(&page.word(blocks[index], 0), order)).collect();
                found(cut.block_len, (cut.block_len - data).pow(2), Layout::Page(page), words)
            };
            scan::eccs(&pages, data / step, degree).into_iter().map(hit).collect()
        }
        (_, Source::Stream(stream)) => {
            let longest = scan::longest_block(degree);
            let Some((offset, bytes)) = stream.stretch((scan::WORD_COUNT + 1) * longest, turn) else {
                return Vec::new();
            };
            let hit = |(len, starts): (usize, Vec<usize>)| {
                found(
                    len,
                    longest,
                    Layout::Bytes,
                    starts.into_iter().map(|start| bits_of(&bytes[start..][..len], order)).collect(),
                )
            };
            scan::blocks(&in_order(bytes, order), offset, degree).into_iter().map(hit).collect()
        }
        _ => Vec::new(),
    }
}

/// `bytes` with their first bits highest.
fn in_order(bytes: &[u16], order: usize) -> Vec<u8> {
    let turn = |&byte: &u16| {
        let byte = if order & 1 == 1 { (byte as u8).reverse_bits() } else { byte as u8 };
        if order & 2 == 2 { byte.rotate_left(4) } else { byte }
    };
    bytes.iter().map(turn).collect()
}

fn bits_of(bytes: &[u16], order: usize) -> Bits {
    Bits::new(&in_order(bytes, order), 8)
}

/// A page gives one step, and then others if there are few pages.
fn words_of(blocks: &[&[u16]], layout: Layout, block_len: usize, order: usize, count: usize) -> Vec<Bits> {
    let fitting = blocks.iter().filter(|block| block.len() <= block_len).take(count);
    match layout {
        Layout::Bits { has_last_bit } => {
            fitting.map(|bits| Bits::new(&bits[..bits.len() - usize::from(has_last_bit)], 1)).collect()
        }
        Layout::Page(page) => {
            let (steps, pages) =
                (page.data / page.step, blocks.iter().filter(|block| block.len() == block_len).enumerate());
            let words = (0..steps).flat_map(|turn| {
                pages.clone().map(move |(index, block)| page.word(block, (index + turn) % steps))
            });
            words
                .filter(|word| !is_blank(&word[..page.step]))
                .take(count)
                .map(|word| bits_of(&word, order))
                .collect()
        }
        _ => fitting.map(|block| bits_of(block, order)).collect(),
    }
}
