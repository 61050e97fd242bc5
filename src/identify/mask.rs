//! A constant that is XORed into every word.
//!
//! Any such mask comes to one on the parity alone. It cancels in the difference of two words, so that decodes; the errors
//! that one word shows against most others are its own; and without them its remainder is the mask.

use std::collections::BTreeMap;
use std::string::String;
use std::{format, vec, vec::Vec};

use super::evidence::{Blocks, words_of};
use crate::Frame;
use crate::code::AnyDecoder;
use crate::frame::Sent;

/// So many words are each held against the others.
const REFERENCE_COUNT: usize = 6;

/// The value of `xor=` for `frame`, which has no mask; and the bits that naming it takes.
pub fn estimate(frame: &Frame, blocks: &Blocks) -> Option<(String, f64)> {
    let (code, mut decoder) = (frame.code(), frame.code().decoder());
    // The steps of a page share their mask. Interleaved words may not.
    let lane_count = if frame.is_page() { 1 } else { frame.word_count() };
    let (mut lanes, mut all) = (vec![Vec::new(); lane_count], Vec::new());
    for block in blocks.symbols[..blocks.searched]
        .iter()
        .filter(|block| lane_count == 1 || block.len() == frame.frame_len())
    {
        for (number, word) in words_of(frame, block).into_iter().flatten() {
            let padded = [vec![0; code.word_len() - word.symbols.len()], word.symbols].concat();
            all.push((number, padded.clone()));
            lanes[number % lane_count].push(padded);
        }
    }
    // Damage goes by blocks, so the words come from as many as there are.
    all.sort_by_key(|(number, _)| *number);
    let all = Vec::from_iter(all.into_iter().map(|(_, word)| word).take(24));
    let shared = shared_mask(frame, &mut decoder, &all)
        .filter(|(_, support)| lane_count == 1 || 3 * support >= all.len());
    let mut masks = Vec::new();
    for lane in lanes.iter().filter(|_| lane_count > 1) {
        masks.extend(shared_mask(frame, &mut decoder, lane).map(|(mask, _)| mask));
    }
    let shared = shared.map(|(mask, _)| mask);
    let agreeing = masks.iter().filter(|mask| Some(*mask) == shared.as_ref()).count();
    if masks.len() < lane_count || 4 * agreeing >= 3 * lane_count {
        masks = vec![shared?];
    }
    let bits = (masks.len() * code.parity_len()) as f64 * f64::from(code.alphabet_size()).log2();
    Some((spell(frame, &masks)?, bits))
}

/// The mask of most of `words`, and how many others bear it out.
fn shared_mask(frame: &Frame, decoder: &mut AnyDecoder, words: &[Vec<u32>]) -> Option<(Vec<u32>, usize)> {
    let (code, mut best) = (frame.code(), None::<(Vec<u32>, usize, usize)>);
    for (index, reference) in words.iter().enumerate().take(REFERENCE_COUNT) {
        let (mut votes, mut support, mut margin) = (BTreeMap::<(usize, u32), usize>::new(), 0, 0);
        for (_, other) in words.iter().enumerate().filter(|(other, _)| *other != index) {
            let mut difference = Vec::from_iter(reference.iter().zip(other).map(|(a, b)| a ^ b));
            let Ok(report) = decoder.decode(&mut difference, &[]) else { continue };
            // A small code decodes much by chance, so a word's say grows with its margin.
            let say = (1 + report.margin()).pow(2);
            report
                .corrections()
                .iter()
                .for_each(|error| *votes.entry((error.position, error.old ^ error.new)).or_default() += say);
            (support, margin) = (support + 1, margin + say);
        }
        if best.as_ref().is_none_or(|(_, _, known)| margin > *known) && support > 0 {
            let mut mended = reference.clone();
            votes
                .into_iter()
                .filter(|(_, say)| 2 * say > margin)
                .for_each(|((position, value), _)| mended[position] ^= value);
            let codeword = code.encode(&mended[..code.message_len()]).ok()?;
            let mask = mended.iter().zip(codeword).skip(code.message_len()).map(|(a, b)| a ^ b).collect();
            best = Some((mask, support, margin));
        }
    }
    best.map(|(mask, support, _)| (mask, support))
}

/// The bytes as they are stored: those of one word, or of each.
fn spell(frame: &Frame, masks: &[Vec<u32>]) -> Option<String> {
    let (code, shape) = (frame.code(), frame.shape_of_frame(frame.frame_len()).ok()?);
    let mut symbols = vec![0; frame.frame_len()];
    for (number, mask) in masks.iter().enumerate() {
        shape.store(
            number,
            &[&vec![0; code.message_len()], &mask[..]].concat(),
            &mut Sent::Symbols(&mut symbols),
        );
    }
    let stored = match masks.len() {
        1 if frame.is_page() => symbols[shape.ecc_of_step(0)].to_vec(),
        1 => symbols[frame.message_len()..].iter().step_by(frame.word_count()).copied().collect(),
        _ => symbols.split_off(frame.message_len()),
    };
    let mut bytes = vec![0; code.as_bch().map_or(stored.len() * frame.symbol_bytes(), |code| code.ecc_len())];
    code.pack(&stored, &mut bytes);
    Some(bytes.iter().map(|byte| format!("{byte:02x}")).collect())
}
