//! Where words start and end, when there are too many places to take GCDs at each.
//!
//! Words that are intact leave one remainder modulo the field polynomial: zero, or the mask's. Remainders grow byte by
//! byte, so one pass gives those of every length, modulo every primitive polynomial. Three words that agree are a hit.

use std::collections::BTreeSet;
use std::{vec, vec::Vec};

use super::polynomial::primitive;
use crate::kernel::bits::moduli::{MODULUS_COUNT, Moduli, Remainders};

pub const WORD_COUNT: usize = 12;
const ZERO: Remainders = [0; MODULUS_COUNT];
/// Data with much structure has hits everywhere.
const MAX_HITS: usize = 64;

/// The nanoseconds for each chunk of polynomials to take a byte, and to compare the words.
const BYTE_WORK: f64 = 60.0;
const COMPARISON_WORK: f64 = 500.0;

fn chunk_count(degree: u32) -> f64 {
    primitive_count(degree) / MODULUS_COUNT as f64 + 1.0
}

/// About so many.
fn primitive_count(degree: u32) -> f64 {
    [0.75, 1.0][degree as usize % 2] * f64::from(1 << degree) / f64::from(degree)
}

/// Some words that agree, by their numbers. Two are enough if their remainder is zero.
pub type Agreement = Vec<usize>;

/// The first of `rows` is zero, and is in no agreement.
fn agreements(moduli: &Moduli, rows: &[Remainders]) -> Vec<Agreement> {
    let repeats = moduli.most_repeats(rows);
    if repeats.iter().fold(0, |most, &count| count.max(most)) < 2 {
        return Vec::new();
    }
    let in_lane = |lane: usize| {
        let equal_to = |first: usize| {
            Vec::from_iter((first..rows.len()).filter(|&row| rows[row][lane] == rows[first][lane]))
        };
        let most = (0..rows.len()).map(equal_to).max_by_key(Vec::len).unwrap_or_default();
        most.into_iter().filter_map(|row| row.checked_sub(1)).collect()
    };
    (0..MODULUS_COUNT).filter(|&lane| repeats[lane] >= 2).map(in_lane).take(2).collect()
}

/// The longest block for a field of this `degree`, with its padding.
pub fn longest_block(degree: u32) -> usize {
    (1 << degree) / 8 + 4
}

/// For a stream of `len` bytes.
pub fn stream_work(degree: u32, len: usize) -> f64 {
    let longest = longest_block(degree).min(len / 2);
    let (bytes, tried) = (len.min(WORD_COUNT * longest) as f64, longest.min(len / 6) as f64);
    chunk_count(degree)
        * (bytes * BYTE_WORK + tried * (2.0 * WORD_COUNT as f64 * BYTE_WORK + COMPARISON_WORK))
}

/// The lengths at which blocks agree, those that most agree on first, each with where those blocks start in `bytes`,
/// which are at `offset` in a stream.
pub fn blocks(bytes: &[u8], offset: u64, degree: u32) -> Vec<(usize, Vec<usize>)> {
    let starts_at = |len: usize| {
        let (first, mut starts) =
            ((offset.next_multiple_of(len as u64) - offset) as usize, Vec::<usize>::new());
        for start in (first..).step_by(len).take(WORD_COUNT).take_while(|start| start + len <= bytes.len()) {
            let block = &bytes[start..][..len];
            let is_new = starts.iter().all(|&known| bytes[known..][..len] != *block);
            starts.extend((is_new && block.iter().any(|byte| *byte != block[0])).then_some(start));
        }
        starts
    };
    let all_starts = Vec::from_iter((1..=longest_block(degree).min(bytes.len() / 2)).map(starts_at));
    let (mut prefixes, mut hits) = (vec![ZERO], BTreeSet::new());
    for some in primitive(degree).chunks(MODULUS_COUNT) {
        let (moduli, mut rows) = (Moduli::new(some), Vec::new());
        prefixes.truncate(1);
        for (index, &byte) in bytes.iter().enumerate() {
            prefixes.push(moduli.append(&prefixes[index], &[byte]));
        }
        // A block is the prefix that ends with it, less the prefix before it times x^(8·len).
        let mut shift = moduli.append(&ZERO, &[1]);
        for (len, starts) in (1..).zip(&all_starts) {
            shift = moduli.append(&shift, &[0]);
            rows.clear();
            rows.push(ZERO);
            rows.extend(
                starts.iter().map(|&start| moduli.mul_add(&prefixes[start], &shift, &prefixes[start + len])),
            );
            let found = agreements(&moduli, &rows).into_iter();
            hits.extend(found.map(|words| {
                (usize::MAX - words.len(), len, Vec::from_iter(words.into_iter().map(|word| starts[word])))
            }));
        }
    }
    hits.into_iter().take(MAX_HITS).map(|(_, len, starts)| (len, starts)).collect()
}

pub fn spare_work(degree: u32, step: usize, spare: usize, steps: usize) -> f64 {
    let places = (spare * (spare / steps) / 2) as f64;
    chunk_count(degree) * ((step as f64 + places) * WORD_COUNT as f64 * BYTE_WORK + places * COMPARISON_WORK)
}

/// The offsets and lengths of an ecc on which pages agree, those that most agree on first. Each page is its first step,
/// and its spare, in which there are so many `steps`' ecc.
pub fn eccs(pages: &[[Vec<u8>; 2]], steps: usize, degree: u32) -> Vec<(usize, usize, Agreement)> {
    let (spare, mut hits) = (pages.first().map_or(0, |[_, spare]| spare.len()), BTreeSet::new());
    for some in primitive(degree).chunks(MODULUS_COUNT) {
        let moduli = Moduli::new(some);
        let of_data = Vec::from_iter(
            [ZERO].into_iter().chain(pages.iter().map(|[data, _]| moduli.append(&ZERO, data))),
        );
        for ecc_at in 0..spare {
            let mut rows = of_data.clone();
            for ecc_len in 1..=(spare - ecc_at) / steps {
                for (row, [_, spare]) in rows[1..].iter_mut().zip(pages) {
                    *row = moduli.append(row, &spare[ecc_at + ecc_len - 1..][..1]);
                }
                hits.extend(
                    agreements(&moduli, &rows)
                        .into_iter()
                        .map(|words| (usize::MAX - words.len(), ecc_len, ecc_at, words)),
                );
            }
        }
    }
    hits.into_iter().take(MAX_HITS).map(|(_, ecc_len, ecc_at, words)| (ecc_at, ecc_len, words)).collect()
}
