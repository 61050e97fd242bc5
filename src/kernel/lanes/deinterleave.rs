//! From symbols that take turns to words that lie end to end.

use super::{into_lanes, span_of_words};
use crate::kernel::{Backend, CHUNK, Chunk, GROUP};

/// Sets the start of `words` to the `depth` words of `len` bytes that start `sent`. It may read on in `sent`, and write
/// up to a chunk more to `words`, which has room for that.
pub fn bytes(backend: Backend, sent: &[u8], depth: usize, len: usize, words: &mut [u8]) {
    let last_read = (len - 1) / CHUNK * CHUNK * depth + (depth - 1) / GROUP * GROUP;
    if backend.is_scalar() || sent.len() < last_read + span_of_words(depth) {
        return plainly(sent, depth, len, words);
    }
    match depth {
        2 => vectorize!(backend, at_depth::<2>(sent, len, words)),
        3 => vectorize!(backend, at_depth::<3>(sent, len, words)),
        4 => vectorize!(backend, at_depth::<4>(sent, len, words)),
        5 => vectorize!(backend, at_depth::<5>(sent, len, words)),
        6 => vectorize!(backend, at_depth::<6>(sent, len, words)),
        7 => vectorize!(backend, at_depth::<7>(sent, len, words)),
        8 => vectorize!(backend, at_depth::<8>(sent, len, words)),
        _ => by_squares(backend, sent, depth, len, words),
    }
}

/// With the depth known, the compiler finds the shuffles.
#[inline(always)]
fn at_depth<const DEPTH: usize>(sent: &[u8], len: usize, words: &mut [u8]) {
    let columns = sent.as_chunks::<DEPTH>().0;
    for start in (0..len).step_by(CHUNK).rev() {
        let mut rows = [[0; CHUNK]; DEPTH];
        for (lane, column) in columns[start..][..CHUNK].iter().enumerate() {
            for word in 0..DEPTH {
                rows[word][lane] = column[word];
            }
        }
        for (word, row) in rows.iter().enumerate() {
            words[word * len + start..][..CHUNK].copy_from_slice(row);
        }
    }
}

/// A column of the frame is like a short word, and its lanes are the words wanted. The last chunks go first: they run
/// over into the next word, whose own start then overwrites that.
fn by_squares(backend: Backend, sent: &[u8], depth: usize, len: usize, words: &mut [u8]) {
    let mut rows = [Chunk::ZERO; GROUP];
    for start in (0..len).step_by(CHUNK).rev() {
        for first in (0..depth).step_by(GROUP) {
            into_lanes(backend, &sent[start * depth + first..], depth, &mut rows);
            for (word, Chunk(row)) in (first..depth).zip(&rows) {
                words[word * len + start..][..CHUNK].copy_from_slice(row);
            }
        }
    }
}

/// The same for any symbols, one at a time, and with nothing read or written past the end.
pub fn plainly<T: Copy>(sent: &[T], depth: usize, len: usize, words: &mut [T]) {
    for (number, word) in words.chunks_exact_mut(len).take(depth).enumerate() {
        word.iter_mut().zip(sent.chunks_exact(depth)).for_each(|(symbol, column)| *symbol = column[number]);
    }
}

/// The way back: fills `sent` with the starts of `depth` words that lie `stride` apart.
pub fn undo(words: &[u8], depth: usize, stride: usize, sent: &mut [u8]) {
    let len = sent.len() / depth;
    for (number, word) in words.chunks(stride).take(depth).enumerate() {
        let (fours, rest) = word[..len].as_chunks::<4>();
        let mut at = number;
        // One check of bounds serves four stores.
        for four in fours {
            let column = &mut sent[at..=at + 3 * depth];
            [column[0], column[depth], column[2 * depth], column[3 * depth]] = *four;
            at += 4 * depth;
        }
        rest.iter().enumerate().for_each(|(index, &byte)| sent[at + index * depth] = byte);
    }
}
