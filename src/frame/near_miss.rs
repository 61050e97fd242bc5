//! What is probably wrong when words fail: they are often of a code that differs in one convention.

use alloc::collections::BTreeSet;
use alloc::string::{String, ToString};
use alloc::{format, vec, vec::Vec};
use core::fmt;

use super::joint::chance_of_fit;
use super::{Frame, FrameDecoder};
use crate::field::{Field, FiniteField, Gf256};

/// So many samples are enough, and no more are tried.
const MAX_SAMPLES: usize = 8;
/// Candidates are tried until their words have about this many symbols times syndromes.
const MAX_WORK: usize = 1 << 27;
/// How rarely noise may fit the first candidate as it stands, and after mending. The nth must be n² times as good.
const MAX_CHANCES: [f64; 2] = [1.0 / 50.0, 1e-6];

/// A neighbour of the frame asked for, which fits samples that the frame does not. It prints as advice.
#[derive(Clone, Debug)]
pub struct NearMiss {
    frame: Frame,
    keys: Vec<String>,
    is_reversed: bool,
    are_intact: bool,
}

impl NearMiss {
    /// The frame that fits.
    pub fn frame(&self) -> &Frame {
        &self.frame
    }

    /// Whether it fits the samples read backwards.
    pub fn is_reversed(&self) -> bool {
        self.is_reversed
    }
}

impl fmt::Display for NearMiss {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(if self.are_intact { "these are codewords" } else { "these words can be mended" })?;
        if !self.keys.is_empty() {
            write!(f, " with {}", self.keys.join(","))?;
        }
        if self.is_reversed { f.write_str(" when read in the other order") } else { Ok(()) }
    }
}

/// A frame as it was received, and its erasures.
type Sample = (Vec<u32>, Vec<usize>);

impl Frame {
    /// Tries another first root, a smaller field, another polynomial, the other order and the other basis on the first
    /// few `samples` that this frame does not explain. Each is a received frame and its erasures. A neighbour is named
    /// only if it fits at least half of them, and that is unlikely to be chance.
    ///
    /// ```
    /// let frame: keyeq::Frame = "rs:n=15,k=11,m=4".parse()?;
    /// let word = vec![1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 11, 10, 14, 6];
    /// assert_eq!(frame.near_miss(&[(word, vec![])]).unwrap().to_string(), "these are codewords with fcr=1");
    /// # Ok::<(), keyeq::ParameterError>(())
    /// ```
    pub fn near_miss(&self, samples: &[(Vec<u32>, Vec<usize>)]) -> Option<NearMiss> {
        let (mut decoder, mut puzzles) = (self.decoder(), Vec::<Sample>::new());
        for sample @ (symbols, erasures) in samples {
            let outcome = decoder.decode(&mut symbols.clone(), erasures);
            let is_explained = outcome.is_ok_and(|report| report.is_verified());
            let has_checks = erasures.len() <= self.word_count() * self.code.syndrome_count();
            if !is_explained
                && has_checks
                && is_varied(symbols)
                && puzzles.len() < MAX_SAMPLES
                && !puzzles.contains(sample)
            {
                puzzles.push(sample.clone());
            }
        }
        let first = &puzzles.first()?.0;
        let reverse = |(symbols, erasures): &Sample| {
            let mirrored = erasures.iter().map(|position| (symbols.len() - 1).wrapping_sub(*position));
            (symbols.iter().rev().copied().collect(), mirrored.collect())
        };
        let reversed = Vec::from_iter(puzzles.iter().map(reverse));
        let largest = puzzles.iter().flat_map(|(symbols, _)| symbols).max().copied()?;
        let work = puzzles.len() * self.word_count() * self.code.word_len() * self.code.syndrome_count();

        let mut rank = 0.0;
        for keys in self.changes(first, largest).into_iter().take((MAX_WORK / work).max(3)) {
            let Some(frame) = (if keys.is_empty() { Some(self.clone()) } else { self.with_keys(&keys) })
            else {
                continue;
            };
            let mut decoder = frame.decoder();
            let repacked = Vec::from_iter(puzzles.iter().map(|sample| self.repack(sample, &frame)));
            for (is_reversed, samples) in [(false, &repacked), (true, &reversed)] {
                if keys.is_empty() && !is_reversed {
                    continue;
                }
                rank += 1.0;
                if let Some((chance, are_intact)) = fit(&mut decoder, samples)
                    && chance * rank * rank <= MAX_CHANCES[usize::from(!are_intact)]
                {
                    return Some(NearMiss { frame, keys, is_reversed, are_intact });
                }
            }
        }
        None
    }

    /// What `other` takes from the bytes that gave `sample`. Only bits can differ. Those that padded the bytes are lost.
    fn repack(&self, (symbols, erasures): &Sample, other: &Self) -> Sample {
        let message_len = symbols.len().saturating_sub(self.parity_len());
        let Some((own, theirs)) = self
            .code
            .as_bch()
            .zip(other.code.as_bch())
            .filter(|_| message_len % 8 == 0 && symbols.len() <= self.frame_len())
        else {
            return (symbols.clone(), erasures.clone());
        };
        let flip = if own.bit_mask(0) == theirs.bit_mask(0) { 0 } else { 7 };
        let sources = (0..message_len + other.parity_len()).map(|position| position ^ flip);
        let erasures = BTreeSet::from_iter(erasures);
        let is_unknown = |source: &usize| *source >= symbols.len() || erasures.contains(source);
        (
            sources.clone().map(|source| symbols.get(source).copied().unwrap_or(0)).collect(),
            sources.filter(is_unknown).map(|source| source ^ flip).collect(),
        )
    }

    /// The keys to change, the likeliest first.
    fn changes(&self, sample: &[u32], largest: u32) -> Vec<Vec<String>> {
        let own = self.to_string();
        let has = |item: &str| own.split([':', ',']).any(|known| known == item);
        let toggle = |on: &str, off: &str| vec![String::from(if has(on) { off } else { on })];
        let (field, mut fields) = (self.code.field(), vec![Vec::new()]);
        let degree = field.size().ilog2();
        let mut conventions = vec![Vec::new()];
        if self.code.is_bch() {
            conventions.push(toggle("order=lsb", "order=msb"));
            conventions.push(toggle("mask=erased-page", "mask=none"));
        } else {
            conventions.extend(self.first_roots(sample).into_iter().map(|root| vec![format!("fcr={root}")]));
            conventions.push(toggle("basis=dual", "basis=conventional"));
        }
        conventions.push(toggle("nibbles=swapped", "nibbles=unswapped"));
        conventions.retain(|keys| !keys.iter().any(|key| has(key)));
        if let Some(polynomial) = field.field_polynomial() {
            let least = (largest | self.code.word_len() as u32).ilog2() + 1;
            fields.extend((least..degree).map(|m| vec![format!("m={m}")]));
            // Past 8 bits there are too many.
            let others = (1 << degree..2 << degree).filter(|_| degree <= 8);
            let others =
                others.filter(|&other| other != polynomial && Gf256::from_polynomial(other, 2).is_ok());
            fields.extend(others.map(|other| vec![format!("poly={other:#x}")]));
        }
        let combine =
            |field: &Vec<String>| Vec::from_iter(conventions.iter().map(|keys| [&field[..], keys].concat()));
        fields.iter().flat_map(combine).collect()
    }

    /// 0 and 1; and where a run of zeros starts in the spectrum of the sample's first word, if that is quick to see.
    fn first_roots(&self, sample: &[u32]) -> Vec<u64> {
        let (code, grs, mut roots) = (&self.code, self.code.grs(), vec![0, 1]);
        let (field, mut word) = (grs.field(), super::Word::default());
        let order = field.size() - 1;
        let Ok(shape) = self.shape_of_frame(sample.len()) else { return roots };
        if order * shape.word_len() as u64 > 1 << 22 {
            return roots;
        }
        shape.load(0, &super::Sent::Symbols(&mut sample.to_vec()), &[], &mut word);
        let step = grs.locators()[grs.len() - 2];
        let is_zero = |exponent: u64| {
            let x = field.pow(&step, exponent);
            word.symbols
                .iter()
                .fold(0, |sum, &symbol| field.add(&field.mul(&sum, &x), &code.element_of(symbol)))
                == 0
        };
        roots.extend((2..order).find(|&first| (first..first + code.syndrome_count() as u64).all(is_zero)));
        roots
    }

    /// `None` if there is no such frame.
    fn with_keys(&self, keys: &[String]) -> Option<Self> {
        let name_of = |item: &str| String::from(item.split('=').next().unwrap_or_default());
        let mut replaced = Vec::from_iter(keys.iter().map(|key| name_of(key)));
        if replaced.iter().any(|name| name == "m" || name == "poly") {
            replaced.extend(["poly", "alpha"].map(String::from));
        }
        let own = self.to_string();
        let (family, list) = own.split_once(':')?;
        let kept = list.split(',').filter(|item| !replaced.contains(&name_of(item)));
        format!("{family}:{}", Vec::from_iter(kept.chain(keys.iter().map(String::as_str))).join(","))
            .parse()
            .ok()
    }
}

/// A word that is mostly one symbol is near a codeword of many codes, and is no evidence.
fn is_varied(symbols: &[u32]) -> bool {
    let (changes, least) = (symbols.windows(2).filter(|pair| pair[0] != pair[1]).count(), symbols.len() / 8);
    changes > least.min(64)
}

/// If at least half of `samples` decode: the chance of so good a fit, and whether they needed no mending.
fn fit(decoder: &mut FrameDecoder, samples: &[Sample]) -> Option<(f64, bool)> {
    let (frame, mut chance, mut fitting, mut are_intact) = (decoder.frame.clone(), 1.0, 0, true);
    for (symbols, erasures) in samples {
        let Ok(report) = decoder.decode(&mut symbols.clone(), erasures) else { continue };
        let checks = (frame.word_count() - report.erased_steps()) * frame.sent_parity_len();
        let values = if frame.code.is_bch() { 0 } else { report.errors() };
        let spare = checks.saturating_sub(report.erasures() + values);
        chance *= chance_of_fit(symbols.len(), report.errors(), frame.code.alphabet_size(), spare).min(1.0);
        (fitting, are_intact) = (fitting + 1, are_intact && report.errors() == 0);
    }
    // Any of the samples might have been the ones to fit.
    let choices = chance_of_fit(samples.len(), fitting, 2, 0);
    (2 * fitting >= samples.len()).then_some((chance * choices, are_intact))
}
