//! Reed–Solomon codes, from the spectra of their words.
//!
//! The spectrum of a word is its value at every power of a primitive element. In the right field, a codeword's is zero on
//! the generator's roots, whose exponents are a [`Run`](runs::Run). The difference of two words has lost any mask.

mod fields;
mod gap;
mod methods;
mod runs;
mod wall;
mod zeros;

use std::{vec, vec::Vec};

use super::samples::{Reading, Source};
use fields::SearchField;
pub use methods::Methods;

pub const DEGREES: core::ops::RangeInclusive<u32> = 3..=12;
pub const MAX_DEPTH: usize = 16;
/// Lengths of words in standards, where they are not the field's own.
const USUAL_LENS: [usize; 7] = [32, 64, 120, 204, 207, 528, 544];

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Layout {
    pub degree: u32,
    pub depth: usize,
}

pub fn add_cuts(reading: &Reading, known_len: Option<usize>, add: &mut dyn FnMut(usize, f64, Layout)) {
    for (degree, degree_cost) in degrees_of(reading) {
        let full = (1 << degree) - 1;
        for depth in 1..=MAX_DEPTH {
            let (layout, cost) = (Layout { degree, depth }, degree_cost + if depth == 1 { 1.0 } else { 5.0 });
            match (known_len, &reading.source) {
                (Some(len), _) if len.is_multiple_of(depth) && (3..=full).contains(&(len / depth)) => {
                    add(len, cost, layout)
                }
                (None, Source::Stream(stream)) => {
                    for len in (3..=full).filter(|len| len * depth <= stream.held_len()) {
                        let divides = stream.len.is_some_and(|all| all.is_multiple_of((len * depth) as u64));
                        let len_cost = match (len == full || USUAL_LENS.contains(&len), divides) {
                            (true, true) => 1.0,
                            (true, false) => 4.0 - f64::from(len == full),
                            (false, true) => 4.0,
                            // Wide symbols come from programs that keep whole blocks.
                            (false, false) => f64::from(if degree <= 8 { degree } else { 2 * degree }),
                        };
                        // A stream is seldom a few blocks and a shortened one.
                        let is_few = !divides && stream.held_len() < 8 * len * depth;
                        add(len * depth, cost + len_cost + f64::from(is_few), layout);
                    }
                }
                _ => {}
            }
        }
    }
}

/// The widths that the symbols could have, each with its cost.
fn degrees_of(reading: &Reading) -> Vec<(u32, f64)> {
    let mut symbols = reading.source.symbols();
    symbols.sort_unstable();
    let width_at = |rank: usize| u16::BITS - symbols[rank].leading_zeros();
    // Damage may have left the alphabet, and a few symbols may by chance not fill it.
    let (widest, usual) = (width_at(symbols.len() - 1), width_at(symbols.len() * 9 / 10));
    let is_short = reading.source.blocks(symbols.len().min(64), 3).len() <= if widest < 8 { 2 } else { 1 };
    let cost = |degree: u32| match degree {
        _ if degree == widest => Some(0.0),
        _ if degree == usual => Some(3.0),
        _ if degree > widest && is_short && (degree == widest + 1 || degree == 8) => Some(3.0),
        _ => None,
    };
    DEGREES
        .filter(|degree| reading.degrees >> degree & 1 == 1)
        .filter_map(|degree| Some((degree, cost(degree)?)))
        .collect()
}

/// A word, or the difference of two.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Probe {
    word: usize,
    less: Option<usize>,
}

/// Some words, seen in one field. Each method gives runs, with a rough count of the bits that speak for them.
struct Sighting<'a> {
    field: &'a SearchField,
    words: &'a [Vec<u16>],
    /// Of a full word.
    len: usize,
    least_bits: f64,
}

impl Sighting<'_> {
    fn symbols_of(&self, probe: Probe) -> Vec<u16> {
        let mut symbols = vec![0; self.len];
        for word in [probe.word].into_iter().chain(probe.less) {
            symbols
                .iter_mut()
                .rev()
                .zip(self.words[word].iter().rev())
                .for_each(|(sum, symbol)| *sum ^= symbol);
        }
        symbols
    }
}
