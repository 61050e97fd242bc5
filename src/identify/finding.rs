//! What a search ends with.

use std::collections::BTreeSet;
use std::string::{String, ToString};
use std::{format, vec, vec::Vec};

use thiserror::Error;

use super::Evidence;
use super::samples::{Reading, Source};
use super::search::{Cut, Layout};
use super::{bch, spellings};
use crate::Frame;
use crate::code::TextFormat;

/// A code that the samples are words of.
#[derive(Clone, Debug)]
pub struct Finding {
    code: String,
    frame: Frame,
    evidence: Evidence,
    format: Option<TextFormat>,
    is_lowest_first: bool,
}

impl Finding {
    /// `None` if the samples have a last bit, and no preset explains that.
    pub(super) fn new(
        frame: Frame,
        evidence: Evidence,
        format: Option<TextFormat>,
        is_lowest_first: bool,
        has_last_bit: bool,
    ) -> Option<Self> {
        let name = || {
            spellings::preset(frame.code())
                .filter(|name| frame.is_bare() && ["pocsag", "p25"].contains(&name.as_str()))
        };
        let code = if has_last_bit { name()? } else { frame.to_string() };
        Some(Self { frame: code.parse().ok()?, code, evidence, format, is_lowest_first })
    }

    /// As `--code` takes it. Of equivalent names it is the conventional one: α = 2 where that is primitive, and the step
    /// and first root that are simplest.
    pub fn code(&self) -> &str {
        &self.code
    }

    /// The same, parsed.
    pub fn frame(&self) -> &Frame {
        &self.frame
    }

    /// What speaks for it.
    pub fn evidence(&self) -> Evidence {
        self.evidence
    }

    /// The format in which samples that were text are words of it.
    pub fn format(&self) -> Option<TextFormat> {
        self.format
    }

    /// Whether the samples must be read lowest power first. Only a gap can show that.
    pub fn is_lowest_first(&self) -> bool {
        self.is_lowest_first
    }

    /// A word read backwards is a codeword too, with the inverse roots. This is that code, if its roots are the more usual:
    /// the samples are then likely its words, written lowest power first, with the message at their end.
    pub fn lowest_first_code(&self) -> Option<String> {
        spellings::reversed(&self.frame).filter(|_| !self.is_lowest_first)
    }

    /// The preset that is the code of each word, with any sizes that it needs.
    pub fn preset(&self) -> Option<String> {
        spellings::preset(self.frame.code())
    }

    /// The code of each word as `reedsolo`, `libfec` and `bchlib` spell it: a library's name, and a call. Those that do
    /// not have it are left out.
    pub fn spellings(&self) -> Vec<(&'static str, String)> {
        spellings::in_libraries(self.frame.code())
    }
}

/// A BCH generator that divides some words, though no frame decodes them.
#[derive(Clone, Copy, Debug)]
pub(super) struct Lead {
    pub polynomial: u32,
    pub t: usize,
}

/// What ended a search before it had tried everything.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Limit {
    Budget,
    Time,
}

/// No code fits the samples so well that chance is ruled out, or the best one leaves many of them unexplained.
#[derive(Clone, Debug, Error, PartialEq, Eq)]
#[error("no code fits the samples{}", unexplained.as_ref().map_or(String::new(), |what| format!(": {what}")))]
#[non_exhaustive]
pub struct NotFound {
    /// What was tried, a phrase each.
    pub tried: Vec<String>,
    /// What more would help.
    pub advice: Vec<String>,
    /// Where a code fits only a part of the samples: which code, and how the rest fail.
    pub unexplained: Option<String>,
    /// Whether the time or the budget of work ran out with nothing found, and some codes not yet tried.
    pub is_cut_short: bool,
}

impl NotFound {
    pub(super) fn with_unexplained(self, unexplained: String) -> Self {
        let advice = [
            "damage seldom looks so, and that code is likely incomplete: the ecc may be padded or cover other bytes, or \
             the input may hold a second code",
            "cut out each word, or the part of the input that fails, and give those",
            "if those words are known to be destroyed, give that code to decode",
        ];
        Self { unexplained: Some(unexplained), advice: advice.map(String::from).into(), ..self }
    }

    pub(super) fn new(
        readings: &[Reading],
        cuts: &[Cut],
        is_blind: bool,
        limit: Option<Limit>,
        lead: Option<Lead>,
    ) -> Self {
        let (mut tried, mut advice) = (Vec::new(), Vec::new());
        let lens_of = |is_wanted: &dyn Fn(Layout) -> bool| {
            let lens =
                BTreeSet::from_iter(cuts.iter().filter(|cut| is_wanted(cut.layout)).map(|cut| cut.block_len));
            let (first, last) = (lens.first()?, lens.last()?);
            Some(if first == last { first.to_string() } else { format!("{first} to {last}") })
        };
        let degree_of =
            |cut: &Cut| if let Layout::ReedSolomon(layout) = cut.layout { Some(layout.degree) } else { None };
        let fields = Vec::from_iter(
            BTreeSet::from_iter(cuts.iter().filter_map(degree_of)).iter().map(|m| format!("GF(2^{m})")),
        );
        if let Some(lens) = lens_of(&|layout| matches!(layout, Layout::ReedSolomon(_))) {
            let how = "with any polynomial, roots, gap, mask and interleaving";
            tried
                .push(format!("Reed–Solomon over {}, {how}, in blocks of {lens} symbols", fields.join(", ")));
        }
        let how = "BCH with any polynomial, t and mask";
        tried.extend(
            lens_of(&|layout| matches!(layout, Layout::Bch(bch::Layout::Bits { .. })))
                .map(|lens| format!("{how}, in words of {lens} bits")),
        );
        tried.extend(lens_of(&|layout| layout == Layout::Bch(bch::Layout::Bytes)).map(|lens| {
            format!(
                "{how}, in either order of bits and nibbles, in blocks of {} bytes",
                if is_blind { "up to 8192" } else { &lens }
            )
        }));
        tried.extend(
            lens_of(&|layout| {
                matches!(layout, Layout::Bch(bch::Layout::Page(_) | bch::Layout::AnyEcc { .. }))
            })
            .map(|lens| format!("the same in NAND pages of {lens} bytes with their spare")),
        );
        if let Some(limit) = limit {
            let end = match limit {
                Limit::Budget => "the search's budget was spent",
                Limit::Time => "the time was up",
            };
            tried.push(format!("of all that, the likelier part, until {end}"));
        }
        let with_advice = |advice| Self { tried, advice, unexplained: None, is_cut_short: limit.is_some() };

        if let Some(Lead { polynomial, t }) = lead {
            advice.push(format!(
                "some words are multiples of the BCH generator with m={}, t={t}, poly={polynomial:#x}, but \
                 no frame here decodes enough of them: the ecc may be padded, or cover spare bytes. Cut out each word, and give those",
                polynomial.ilog2()
            ));
        }
        if readings.iter().all(|reading| reading.source.symbols().is_empty()) {
            return with_advice(vec![
                "give words that vary: these are empty, constant, erased or single symbols".into(),
            ]);
        }
        if cuts.is_empty() {
            let what = "words of 3 to 4,095 symbols of 3 to 12 bits, or BCH words as bits or bytes";
            return with_advice(vec![format!("give whole {what}")]);
        }
        let distinct = |cut: &Cut| readings[cut.reading].source.blocks(cut.block_len, 16).len();
        match cuts.first().filter(|_| !is_blind && lead.is_none()).map(distinct) {
            Some(found @ ..16) => {
                advice.push(format!("give more words than {found}: repeated or blank ones show nothing"))
            }
            None if is_blind => advice.push(
                "give more of the stream if it is short, and the length of a block if you know it".into(),
            ),
            _ => {}
        }
        advice.push(String::from(
            match readings.iter().any(|reading| matches!(reading.source, Source::Stream(_))) {
                true => "take off any header: the stream must start where a block does",
                false => "if these lines are one stream that was wrapped, as by xxd -p, give its bytes",
            },
        ));
        advice.push(
            "give some words with no errors, and undo any scrambling that changes from block to block".into(),
        );
        with_advice(advice)
    }
}
