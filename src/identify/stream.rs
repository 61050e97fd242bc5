//! Parts of a stream of any length.

use std::collections::HashSet;
use std::io::{self, Read, Seek, SeekFrom};
use std::{vec, vec::Vec};

use super::samples::{Reading, Source, is_blank, scattered};
use crate::code::TextFormat;

const WINDOW_LEN: u64 = 1 << 18;
const WINDOW_COUNT: usize = 32;
/// So many bytes of a file are looked at in each place, and in so many places, to find what is not blank.
const GLANCE_LEN: u64 = 1 << 12;
const MAX_GLANCES: u64 = 1 << 12;
/// A stream that cannot seek is read no further than this.
const MAX_READ: u64 = 1 << 32;
/// Blocks are drawn from about so many places.
const PLACE_COUNT: usize = 4096;

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Stream {
    /// Ascending and apart, each with its offset.
    windows: Vec<(u64, Vec<u16>)>,
    /// Offsets near which something varies, in a scattered order.
    places: Vec<u64>,
    /// Of all of it, if its end was seen.
    pub len: Option<u64>,
    /// The bytes that make a symbol.
    pub width: usize,
}

fn read_symbols(reader: impl Read, len: u64) -> io::Result<Vec<u16>> {
    let mut bytes = Vec::with_capacity(len as usize);
    reader.take(len).read_to_end(&mut bytes)?;
    Ok(bytes.into_iter().map(u16::from).collect())
}

impl Stream {
    fn new(mut pieces: Vec<(u64, Vec<u16>)>, len: Option<u64>, width: usize) -> Self {
        pieces.sort_unstable_by_key(|(offset, _)| *offset);
        let mut windows = Vec::<(u64, Vec<u16>)>::new();
        for (offset, symbols) in pieces {
            match windows.last_mut() {
                Some((start, held)) if *start + held.len() as u64 == offset => held.extend(symbols),
                _ => windows.push((offset, symbols)),
            }
        }
        // Odd, so as not to meet the same part of every page.
        let spacing = (windows.iter().map(|(_, symbols)| symbols.len()).sum::<usize>() / PLACE_COUNT) | 1;
        let mut places = Vec::new();
        for (offset, symbols) in &windows {
            let is_busy = |&at: &usize| {
                !is_blank(&symbols[at.saturating_sub(64)..symbols.len().min(at + spacing.max(64))])
            };
            places.extend((0..symbols.len()).step_by(spacing).filter(is_busy).map(|at| offset + at as u64));
        }
        let places = scattered(places.len()).into_iter().map(|index| places[index]).collect();
        Self { windows, places, len, width }
    }

    pub fn whole(symbols: Vec<u16>) -> Self {
        let len = symbols.len() as u64;
        Self::new(vec![(0, symbols)], Some(len), 1)
    }

    /// Data is most often at the start, so half of the windows are the first that have any.
    pub fn of_file(mut file: impl Read + Seek) -> io::Result<Self> {
        let len = file.seek(SeekFrom::End(0))?;
        let count = len.div_ceil(WINDOW_LEN);
        let (mut pieces, mut seen) = (Vec::new(), HashSet::new());
        let spread = count.min(MAX_GLANCES);
        let everywhere = scattered(spread as usize)
            .into_iter()
            .map(|index| (index as u128 * u128::from(count) / u128::from(spread)) as u64);
        let passes =
            [(Vec::from_iter(0..spread.min(256)), WINDOW_COUNT / 2), (everywhere.collect(), WINDOW_COUNT)];
        for (indices, wanted) in passes {
            for index in indices {
                if pieces.len() >= wanted {
                    break;
                }
                let mut read = |len| {
                    file.seek(SeekFrom::Start(index * WINDOW_LEN))?;
                    read_symbols(&mut file, len)
                };
                if seen.insert(index) && (index < 256 || !is_blank(&read(GLANCE_LEN)?)) {
                    let symbols = read(WINDOW_LEN)?;
                    pieces.extend(has_data(&symbols).then_some((index * WINDOW_LEN, symbols)));
                }
            }
        }
        Ok(Self::new(pieces, Some(len), 1))
    }

    pub fn of_reader(mut reader: impl Read) -> io::Result<Self> {
        let (mut pieces, mut offset, mut len) = (Vec::new(), 0, None);
        while pieces.len() < WINDOW_COUNT && offset < MAX_READ && len.is_none() {
            let symbols = read_symbols(&mut reader, WINDOW_LEN)?;
            len = ((symbols.len() as u64) < WINDOW_LEN).then_some(offset + symbols.len() as u64);
            pieces.extend(has_data(&symbols).then_some((offset, symbols)));
            offset += WINDOW_LEN;
        }
        Ok(Self::new(pieces, len, 1))
    }

    /// These bytes as symbols; and as pairs, if their high bytes are those of at most 12 bits.
    pub fn readings(self, format: Option<TextFormat>) -> Vec<Reading> {
        let pairs =
            |symbols: &[u16]| Vec::from_iter(symbols.as_chunks().0.iter().map(|[high, low]| high << 8 | low));
        let reading =
            |stream, degrees| Reading { source: Source::Stream(stream), format, degrees, polynomial: None };
        let highs = Vec::from_iter(self.places.iter().filter_map(|place| self.get(place & !1, 1)));
        let are_pairs = 8 * highs.iter().filter(|high| high[0] >= 16).count() <= highs.len();
        let wide = are_pairs.then(|| {
            let windows = self.windows.iter().map(|(offset, symbols)| (offset / 2, pairs(symbols))).collect();
            reading(Self::new(windows, self.len.map(|len| len / 2), 2), u32::MAX << 9)
        });
        // No parity is so lopsided, unless it is pairs.
        let lows = Vec::from_iter(self.places.iter().filter_map(|place| self.get(place | 1, 1)));
        let are_only_pairs =
            are_pairs && lows.len() >= 64 && 2 * lows.iter().filter(|low| low[0] >= 32).count() > lows.len();
        let has_large_highs = highs.iter().any(|high| high[0] >= 32);
        let narrow = (!are_only_pairs || has_large_highs).then(|| reading(self, (1 << 9) - 4));
        narrow.into_iter().chain(wide).collect()
    }

    /// The most symbols that are held in a row.
    pub fn held_len(&self) -> usize {
        self.windows.iter().map(|(_, symbols)| symbols.len()).max().unwrap_or(0)
    }

    /// Up to `len` symbols in a row, and their offset: from the first that vary, or in a later `turn` from further on.
    pub fn stretch(&self, len: usize, turn: usize) -> Option<(u64, &[u16])> {
        let (start, symbols) =
            self.windows.iter().min_by_key(|(_, symbols)| core::cmp::Reverse(symbols.len()))?;
        let blank = symbols.chunks(64).take_while(|chunk| is_blank(chunk)).count() * 64;
        let skipped = if turn == 0 { blank } else { (blank + turn * len).min(symbols.len() / 2).max(blank) };
        let rest = symbols.get(skipped..)?;
        Some((start + skipped as u64, &rest[..len.min(rest.len())]))
    }

    /// Of some blocks of `len` symbols in a row, the share that is not blank.
    pub fn busy_share(&self, len: usize) -> f64 {
        let Some((offset, symbols)) = self.stretch((1 << 18).max(16 * len), 0) else { return 1.0 };
        let first = (offset.next_multiple_of(len as u64) - offset) as usize;
        let blocks = symbols.get(first..).unwrap_or_default().chunks_exact(len);
        (1 + blocks.clone().filter(|block| !is_blank(block)).count()) as f64 / (1 + blocks.len()) as f64
    }

    fn get(&self, offset: u64, len: usize) -> Option<&[u16]> {
        let (start, symbols) =
            self.windows[..self.windows.partition_point(|(start, _)| *start <= offset)].last()?;
        symbols.get(usize::try_from(offset - start).ok()?..)?.get(..len)
    }

    /// Offers `take` up to `most` blocks of `len` symbols, for as long as it wants more.
    pub fn each_block<'a>(&'a self, len: usize, most: usize, mut take: impl FnMut(&'a [u16]) -> bool) {
        let block_count = self.len.map_or(u64::MAX, |all| all.div_ceil(len as u64));
        let mut seen = Vec::new();
        for index in self.places.iter().map(|place| place / len as u64) {
            if seen.len() as u64 >= block_count.min(most as u64) {
                return;
            }
            if seen.contains(&index) {
                continue;
            }
            seen.push(index);
            // Where blocks are few, the shortened last one is needed too.
            let start = index * len as u64;
            let rest = self
                .len
                .filter(|_| (2..8).contains(&block_count))
                .map_or(len, |all| (all - start).min(len as u64) as usize);
            if self.get(start, rest).is_some_and(|block| !take(block)) {
                return;
            }
        }
    }
}

fn has_data(window: &[u16]) -> bool {
    !window.chunks(512).all(is_blank)
}
