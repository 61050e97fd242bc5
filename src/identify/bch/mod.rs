//! Binary BCH codes, from what their words have in common.
//!
//! Every codeword is a multiple of the generator, and so is the difference of two masked ones. The GCD of two such is the
//! generator, times little else. One of its factors is the field polynomial: that whose root α makes α³, α⁵, … roots too.

mod pages;
mod polynomial;

use std::collections::HashSet;
use std::ops::Range;
use std::{format, vec::Vec};

use super::finding::Lead;
use super::samples::{Reading, Source, is_blank};
use super::search::{Cut, Judge, Proposal};
use crate::AnyCode;
use crate::field::{FiniteField, Gf65536, default_polynomial};
use pages::Page;
use polynomial::Bits;

/// The bytes of the longest word, over GF(2^16).
const MAX_BLOCK_LEN: usize = 8192;
const WORD_COUNT: usize = 12;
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
    pages::add_cuts(&reading.source, known_len, &mut |len, cost, page| add(len, cost, Layout::Page(page)));
    match (known_len, &reading.source) {
        (Some(len @ 2..=MAX_BLOCK_LEN), _) => add(len, 2.0, Layout::Bytes),
        (None, Source::Stream(stream)) => {
            for len in 2..=MAX_BLOCK_LEN.min(stream.held_len()) {
                // A message is mostly a power of two.
                let is_round = len - (1 << (len - 1).ilog2()) <= len / 6;
                let divides = stream.len.is_some_and(|all| all.is_multiple_of(len as u64));
                let cost = if divides { 5.0 } else { 5.0 + (len as f64).log2() };
                add(len, cost + if is_round { 0.0 } else { 2.0 }, Layout::Bytes);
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
        Layout::Bytes => 8 * block_len,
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
        let common = [(1..3, 0.0), (3..5, 1.5), (5..8, 2.5), (8..WORD_COUNT, 5.0)]
            .map(|(lasts, cost)| (Kind::Common(lasts), cost));
        let kinds = Vec::from_iter(common.into_iter().chain((0..2).map(|word| (Kind::Alone(word), 5.0))));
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
        (0..self.list.len())
            .filter(|&index| self.list[index].order == self.list[method].order && self.list[index].cost < 6.0)
            .collect()
    }

    pub fn estimates(&self, layout: Layout, block_len: usize) -> Vec<Option<(f64, f64)>> {
        let bits = word_bits(layout, block_len) as f64;
        let estimate = |method: &Method| {
            let work = match &method.kind {
                _ if method.order > 0 && matches!(layout, Layout::Bits { .. }) => return None,
                Kind::Common(lasts) => {
                    lasts.clone().map(|last| last * (last + 1) / 2).sum::<usize>() as f64
                        * bits
                        * (8.0 + bits / 400.0)
                }
                Kind::Alone(_) => bits * f64::from(1 << least_degree(layout, block_len).clamp(9, 14)) / 2.0,
            };
            Some((method.cost, 1e4 + 3.0 * bits + work))
        };
        self.list.iter().map(estimate).collect()
    }

    pub fn run(&self, method: usize, layout: Layout, cut: &Cut, judge: &mut Judge<'_>) {
        let Method { kind, order, .. } = self.list[method].clone();
        let count = match &kind {
            Kind::Common(lasts) => lasts.end,
            Kind::Alone(word) => word + 1,
        };
        let (blocks, least) = (judge.blocks(cut), least_degree(layout, cut.block_len));
        let words = words_of(&blocks, layout, cut.block_len, order, count.max(4));
        let mut factoring =
            Factoring { judge, cut, layout, order, blocks: &blocks, words: &words, seen: HashSet::new() };
        match kind {
            Kind::Alone(word) => words
                .get(word)
                .into_iter()
                .for_each(|word| factoring.propose_factors(word, least..=(least + 2).clamp(11, 16))),
            Kind::Common(lasts) => {
                for (last, word) in words.iter().enumerate().take(lasts.end).skip(lasts.start) {
                    for (index, first) in words[..last].iter().enumerate() {
                        factoring.take_common(word.clone().gcd(first.clone()), least);
                        for second in &words[..index] {
                            factoring.take_common(word.plus(first).gcd(word.plus(second)), least);
                        }
                    }
                }
            }
        }
    }
}

/// A page gives one step, and then others if there are few pages.
fn words_of(blocks: &[&[u16]], layout: Layout, block_len: usize, order: usize, count: usize) -> Vec<Bits> {
    let as_bits = |bytes: &[u16]| {
        let turn = |byte: &u16| {
            let byte = if order & 1 == 1 { (*byte as u8).reverse_bits() } else { *byte as u8 };
            u16::from(if order & 2 == 2 { byte.rotate_left(4) } else { byte })
        };
        Bits::new(&Vec::from_iter(bytes.iter().map(turn)), 8)
    };
    let fitting = blocks.iter().filter(|block| block.len() <= block_len);
    match layout {
        Layout::Bits { has_last_bit } => fitting
            .take(count)
            .map(|bits| Bits::new(&bits[..bits.len() - usize::from(has_last_bit)], 1))
            .collect(),
        Layout::Bytes => fitting.take(count).map(|block| as_bits(block)).collect(),
        Layout::Page(page) => {
            let (steps, pages) =
                (page.data / page.step, blocks.iter().filter(|block| block.len() == block_len).enumerate());
            let words = (0..steps).flat_map(|turn| {
                pages.clone().map(move |(index, block)| page.word(block, (index + turn) % steps))
            });
            words
                .filter(|word| !is_blank(&word[..page.step]))
                .take(count)
                .map(|word| as_bits(&word))
                .collect()
        }
    }
}

/// From a multiple of the generator to proposals.
struct Factoring<'a, 'b> {
    judge: &'a mut Judge<'b>,
    cut: &'a Cut,
    layout: Layout,
    order: usize,
    blocks: &'a [&'a [u16]],
    words: &'a [Bits],
    seen: HashSet<Bits>,
}

impl Factoring<'_, '_> {
    fn take_common(&mut self, common: Bits, least_degree: u32) {
        let span = common.span();
        // Words that have most of their bits in common are not so by a code.
        if span >= least_degree as usize
            && span <= 8192
            && self.is_shared(&common)
            && self.seen.insert(common.clone())
        {
            self.propose_factors(&common, least_degree..=span.min(16) as u32);
        }
    }

    /// A short common factor comes by chance, unless more words have it.
    fn is_shared(&self, common: &Bits) -> bool {
        let shares = |word: &Bits| 2 * word.clone().gcd(common.clone()).span() > common.span();
        let most = |base: &Bits| self.words.iter().filter(|word| shares(&word.plus(base))).count();
        let support = || {
            self.words
                .iter()
                .take(3)
                .map(most)
                .max()
                .unwrap_or(0)
                .max(1 + self.words.iter().filter(|word| shares(word)).count())
        };
        common.span() as f64 >= 14.0 + self.cut.cost
            || (common.span() * support().saturating_sub(2)) as f64 >= 8.0 + self.cut.cost
    }

    fn propose_factors(&mut self, multiple: &Bits, degrees: core::ops::RangeInclusive<u32>) {
        for degree in degrees {
            self.judge.spent += (multiple.span() << degree) as f64 / 16.0;
            let fields = multiple
                .factors(degree)
                .into_iter()
                .filter_map(|factor| Gf65536::from_polynomial(factor, 2).ok());
            let strength = |field: Gf65536| {
                let is_root = |t: &usize| multiple.at(&field, 2 * t + 1) == 0;
                ((1..field.size() as usize / 2 - 1).take_while(is_root).count() + 1, field.field_polynomial())
            };
            let mut found = Vec::from_iter(fields.take(256).map(strength));
            self.judge.spent += (found.len() << degree) as f64 * 20.0;
            found.sort_by_key(|&(t, polynomial)| {
                (core::cmp::Reverse(t), default_polynomial(degree) != Some(polynomial))
            });
            for &(t, polynomial) in found.iter().take(3).filter(|(t, _)| t + 1 >= found[0].0) {
                for first_root in [1, 0].into_iter().filter(|&root| root == 1 || multiple.has_even_weight()) {
                    self.propose(polynomial, t, first_root);
                }
            }
        }
    }

    /// Several t can have one generator, and the last of the roots may be chance.
    fn propose(&mut self, polynomial: u32, most: usize, first_root: u32) {
        let (degree, (order, order_cost), mut sizes) = (polynomial.ilog2(), ORDERS[self.order], Vec::new());
        for t in (most.saturating_sub(6).max(1)..=most).rev() {
            let code = format!("bch:t={t},poly={polynomial},fcr={first_root}{order}");
            let Some(full) = format!("bch:t={t},poly={polynomial},fcr={first_root}").parse::<AnyCode>().ok()
            else {
                continue;
            };
            let size = (full.parity_len(), full.as_bch().map_or(0, |code| code.ecc_len()));
            if sizes.first().is_some_and(|(parity, _)| size.0 + (degree as usize) < *parity) {
                break;
            }
            let Some(keys) = self.keys(size).filter(|_| !sizes.contains(&size)) else {
                sizes.push(size);
                continue;
            };
            sizes.push(size);
            let field_cost = if default_polynomial(degree) == Some(polynomial) {
                1.0
            } else {
                f64::from(degree) - f64::from(degree).log2() + 1.0
            };
            let cost = 4.0
                + field_cost
                + order_cost
                + ((t * (t + 1)) as f64).log2()
                + if first_root == 1 { 0.5 } else { 2.0 };
            self.judge
                .consider(self.cut, &Proposal { spec: format!("{code},{keys}"), cost, is_reversed: false });
        }
        if most >= 4 && first_root == 1 {
            self.judge.lead = Some(Lead { polynomial, t: most, block_len: self.cut.block_len });
        }
    }

    /// The sizes and the frame for a code with so many parity bits, in so many bytes.
    fn keys(&self, (parity_bits, ecc_len): (usize, usize)) -> Option<std::string::String> {
        let len = self.cut.block_len;
        match self.layout {
            Layout::Bits { .. } => Some(format!("n={}", word_bits(self.layout, len))),
            Layout::Page(page) => (page.ecc_len == ecc_len).then(|| {
                format!(
                    "k={},page={},spare={},ecc-at={}",
                    8 * page.step,
                    page.data,
                    len - page.data,
                    page.ecc_at
                )
            }),
            Layout::Bytes => {
                // A codeword with constant bytes after it is one of a longer code too, with the wrong message.
                let full = Vec::from_iter(self.blocks.iter().copied().filter(|block| block.len() == len));
                let constant = (0..len)
                    .rev()
                    .take_while(|&column| full.len() >= 6 && pages::is_constant(&full, column))
                    .count();
                let padding = constant.saturating_sub(ecc_len - parity_bits / 8);
                let data = len.checked_sub(ecc_len + padding)?;
                let frame = if padding > 0 {
                    format!(",page={data},spare={},ecc-at=0", len - data)
                } else {
                    Default::default()
                };
                Some(format!("k={}{frame}", 8 * data))
            }
        }
    }
}
