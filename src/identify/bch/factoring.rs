//! From a multiple of the generator to proposals. One of its factors is the field polynomial: that whose root α makes
//! α³, α⁵, … roots too.

use std::collections::HashSet;
use std::string::String;
use std::{format, vec, vec::Vec};

use super::polynomial::{Bits, primitive};
use super::{Layout, ORDERS, pages, word_bits};
use crate::AnyCode;
use crate::field::{FiniteField, Gf65536, default_polynomial};
use crate::identify::finding::Lead;
use crate::identify::judge::{Judge, Proposal};
use crate::identify::samples::Source;
use crate::identify::search::Cut;

pub struct Factoring<'a, 'b> {
    pub judge: &'a mut Judge<'b>,
    pub cut: &'a Cut,
    pub layout: Layout,
    pub order: usize,
    pub blocks: &'a [&'a [u16]],
    pub words: &'a [Bits],
    pub seen: HashSet<Bits>,
}

impl Factoring<'_, '_> {
    /// `common` divides some words; or their differences from `base`.
    pub fn take_common(&mut self, common: Bits, base: Option<&Bits>, least_degree: u32) {
        let span = common.span();
        // Words that have most of their bits in common are not so by a code.
        if span >= least_degree as usize
            && span <= 8192
            && self.is_shared(&common, base)
            && self.seen.insert(common.clone())
        {
            self.propose_factors(&common, least_degree..=span.min(16) as u32);
        }
    }

    /// A short common factor comes by chance, unless more words have it.
    fn is_shared(&self, common: &Bits, base: Option<&Bits>) -> bool {
        let shares = |word: &&Bits| {
            let multiple = base.map_or_else(|| Bits::clone(word), |base| word.plus(base));
            2 * multiple.gcd(common.clone()).span() > common.span()
        };
        // The base shares it for nothing, and so do the two that it came from.
        let support =
            || self.words.iter().filter(shares).count().saturating_sub(2 + usize::from(base.is_some()));
        common.span() as f64 >= 14.0 + self.cut.cost
            || (common.span() * (1 + support())) as f64 >= 14.0 + self.cut.cost
    }

    pub fn propose_factors(&mut self, multiple: &Bits, degrees: core::ops::RangeInclusive<u32>) {
        for degree in degrees {
            self.judge.spent += (multiple.span() * primitive(degree).len()) as f64 / 16.0;
            let fields = multiple
                .factors(primitive(degree))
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
            let framings = if sizes.contains(&size) { Vec::new() } else { self.framings(size) };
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
            for (keys, own_cost) in framings {
                let proposal =
                    Proposal { spec: format!("{code},{keys}"), cost: cost + own_cost, is_reversed: false };
                self.judge.consider(self.cut, &proposal);
            }
        }
        if most >= 4 && first_root == 1 {
            self.judge.lead = Some(Lead { polynomial, t: most });
        }
    }

    /// The keys for the sizes and the frame of a code with so many parity bits, in so many bytes; each with its cost.
    fn framings(&self, (parity_bits, ecc_len): (usize, usize)) -> Vec<(String, f64)> {
        let len = self.cut.block_len;
        let page_keys = |step: usize, data: usize, ecc_at: usize| {
            format!("k={},page={data},spare={},ecc-at={ecc_at}", 8 * step, len - data)
        };
        match self.layout {
            Layout::Bits { .. } => vec![(format!("n={}", word_bits(self.layout, len)), 0.0)],
            Layout::Page(page) if page.ecc_len != ecc_len => Vec::new(),
            Layout::Page(page) => vec![(page_keys(page.step, page.data, page.ecc_at), 0.0)],
            _ => {
                // A codeword with constant bytes after it is one of a longer code too, with the wrong message.
                let full = Vec::from_iter(self.blocks.iter().copied().filter(|block| block.len() == len));
                let is_constant = |&column: &usize| full.len() >= 6 && pages::is_constant(&full, column);
                let constant = (0..len).rev().take_while(is_constant).count();
                let padding = constant.saturating_sub(ecc_len - parity_bits.div_ceil(8));
                // A byte with one bit of parity may seem constant.
                let paddings = [(padding, 0.0)]
                    .into_iter()
                    .chain((parity_bits % 8 == 1 && padding > 0).then(|| (padding - 1, 1.0)));
                let framing = |(padding, cost): (usize, f64)| {
                    let data = len.checked_sub(ecc_len + padding)?;
                    // Only as a page can it be erased.
                    let is_page = padding > 0 || (pages::is_usual(data, len - data) && self.is_stream());
                    let keys = if is_page { page_keys(data, data, 0) } else { format!("k={}", 8 * data) };
                    Some((keys, cost + if padding > 0 { 0.5 } else { 0.0 }))
                };
                paddings.filter_map(framing).collect()
            }
        }
    }

    fn is_stream(&self) -> bool {
        matches!(self.judge.readings[self.cut.reading].source, Source::Stream(_))
    }
}
