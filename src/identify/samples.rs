//! What there is to go by.

use std::collections::HashSet;
use std::io::{self, Read, Seek};
use std::time::Duration;
use std::{vec, vec::Vec};

use super::stream::Stream;
use super::{Finding, NotFound, search, text};
use crate::code::{TextError, TextFormat};
use crate::faults::Rng;

/// Of any more words, only the first so many are looked at.
pub(super) const MAX_WORDS: usize = 1024;
/// A machine that is much slower than the search's estimates stops here.
const TIME_LIMIT: Duration = Duration::from_secs(40);

/// Words of an unknown code, or a stream of them. docs/identify.md says what can be found.
#[derive(Clone, Debug)]
pub struct Samples {
    pub(super) readings: Vec<Reading>,
    pub(super) block_len: Option<usize>,
    pub(super) time_limit: Duration,
}

/// One way to take the input as symbols.
#[derive(Clone, Debug)]
pub(super) struct Reading {
    pub source: Source,
    /// `None` for bytes, and for words given as numbers.
    pub format: Option<TextFormat>,
    /// Bit m is set if `decode` would read these symbols for a code over GF(2^m); bit 1, for a BCH code's bits.
    pub degrees: u32,
    /// The field that powers of α were taken in.
    pub polynomial: Option<u32>,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Source {
    Rows(Vec<Vec<u16>>),
    Stream(Stream),
}

impl Samples {
    fn new(readings: Vec<Reading>) -> Self {
        Self { readings, block_len: None, time_limit: TIME_LIMIT }
    }

    /// Each is a word or a frame, in the order sent: symbols, or for BCH bits or bytes. A shorter one is taken for
    /// shortened, and one with a symbol of over 16 bits is left out.
    pub fn from_words(words: impl IntoIterator<Item = impl AsRef<[u32]>>) -> Self {
        let narrow =
            |word: &[u32]| word.iter().map(|&symbol| u16::try_from(symbol).ok()).collect::<Option<Vec<_>>>();
        let source = Source::Rows(
            words.into_iter().take(MAX_WORDS).filter_map(|word| narrow(word.as_ref())).collect(),
        );
        Self::new(vec![Reading { source, format: None, degrees: u32::MAX, polynomial: None }])
    }

    /// Words in any [notation](crate::code::Notation). With no `format`, each is tried.
    ///
    /// # Errors
    /// If the text is not words of any field that is searched.
    pub fn from_text(text: &str, format: Option<TextFormat>) -> Result<Self, TextError> {
        text::readings(text, format).map(Self::new)
    }

    /// A raw stream or a NAND dump, which starts where a block does.
    pub fn from_bytes(bytes: &[u8]) -> Self {
        Self::from_file(io::Cursor::new(bytes)).expect("memory can be read")
    }

    /// Likewise, of any size: some 8 MiB that are not blank are taken from all over it.
    ///
    /// # Errors
    /// If reading or seeking fails.
    pub fn from_file(file: impl Read + Seek) -> io::Result<Self> {
        Ok(Self::new(Stream::of_file(file)?.readings(None)))
    }

    /// Likewise, from the first 8 MiB that are not blank. The rest is left unread, as is anything past 4 GiB.
    ///
    /// # Errors
    /// If reading fails.
    pub fn from_reader(reader: impl Read) -> io::Result<Self> {
        Ok(Self::new(Stream::of_reader(reader)?.readings(None)))
    }

    /// Says that a block, or a page with its spare, has `len` bytes. Words in text are joined, and cut into `len` symbols.
    #[must_use]
    pub fn with_block_len(self, len: usize) -> Self {
        Self { block_len: Some(len), ..self }
    }

    /// Starts no work past `limit`, in place of 40 s. With `Duration::MAX` only the fixed budget of work ends the search, so
    /// the answer does not depend on the machine's load.
    #[must_use]
    pub fn with_time_limit(self, limit: Duration) -> Self {
        Self { time_limit: limit, ..self }
    }

    /// Searches on one thread, for under a minute. The same samples and CPU give the same answer, unless that limit is what ends it.
    ///
    /// # Errors
    /// If no code fits so well that chance is ruled out, or the best one fails on words that do not look damaged.
    pub fn identify(&self) -> Result<Finding, NotFound> {
        self.identify_with_progress(&|_| {})
    }

    /// [`identify`](Self::identify), which tells `watch` what share of the whole search is done. A find ends it early.
    ///
    /// # Errors
    /// As for `identify`.
    pub fn identify_with_progress(&self, watch: &dyn Fn(f64)) -> Result<Finding, NotFound> {
        search::run(self, watch)
    }
}

impl Source {
    /// The same symbols end to end.
    pub fn joined(&self) -> Self {
        match self {
            Self::Rows(rows) => Self::Stream(Stream::whole(rows.concat())),
            stream => stream.clone(),
        }
    }

    /// Up to `count` blocks that differ and are not blank, always in the same scattered order. Rows keep their lengths.
    pub fn blocks(&self, len: usize, count: usize) -> Vec<&[u16]> {
        let mut blocks = Vec::new();
        let mut take = |block| {
            if !is_blank(block) && !blocks.contains(&block) {
                blocks.push(block);
            }
            blocks.len() < count
        };
        match self {
            Self::Rows(rows) => drop(scattered(rows.len()).into_iter().all(|index| take(&rows[index]))),
            Self::Stream(stream) => stream.each_block(len, 8 * count, take),
        }
        blocks
    }

    /// About how many blocks there are that are not blank. Where two lengths explain as much, the longer is the true
    /// one, whose blocks start with zeros; so it counts for a little more.
    pub fn block_count(&self, len: usize) -> f64 {
        match self {
            Self::Rows(rows) => rows.len() as f64,
            Self::Stream(stream) => {
                stream.held_len() as f64 / len as f64 * stream.busy_share(len) * (len as f64).powf(0.1)
            }
        }
    }

    /// How many blocks are held in a row, blank or not.
    pub fn held_blocks(&self, len: usize) -> usize {
        match self {
            Self::Rows(rows) => rows.len(),
            Self::Stream(stream) => stream.held_len() / len,
        }
    }

    /// Some thousands of symbols.
    pub fn symbols(&self) -> Vec<u16> {
        let blocks = match self {
            Self::Rows(_) => self.blocks(0, 64),
            Self::Stream(stream) => self.blocks(stream.held_len().clamp(1, 256), 64),
        };
        blocks.concat()
    }

    /// The length of the longest row that another has too, or else of the longest.
    pub fn row_len(&self) -> Option<usize> {
        let Self::Rows(rows) = self else { return None };
        let mut seen = HashSet::new();
        let repeated = rows.iter().map(Vec::len).filter(|&len| !seen.insert(len)).max();
        let longest = rows.iter().map(Vec::len).max();
        // One stray line does not decide, but words of all lengths are shortened ones.
        Some(repeated.filter(|_| 2 * seen.len() < rows.len() && seen.len() <= 3).or(longest).unwrap_or(0))
    }
}

/// The numbers below `len`, in an order that no pattern of damage follows.
pub(super) fn scattered(len: usize) -> Vec<usize> {
    let (mut order, mut rng) = (Vec::from_iter(0..len), Rng::new(1));
    (1..len).for_each(|index| order.swap(index, rng.below(index as u64 + 1) as usize));
    order
}

/// Whether `symbols` are all one, or erased flash with a few stray bits.
pub(super) fn is_blank(symbols: &[u16]) -> bool {
    let mut strays = symbols.iter().filter(|&&symbol| symbol != 0xff);
    let is_erased = symbols.len() >= 128
        && strays.clone().nth(symbols.len() / 16).is_none()
        && strays.all(|symbol| symbol.count_ones() >= 6);
    is_erased || symbols.iter().all(|symbol| Some(symbol) == symbols.first())
}

/// The first `searched` of some blocks are searched with, and the rest are held out.
pub(super) fn searched(block_count: usize) -> usize {
    if block_count < 8 { block_count } else { (2 * block_count / 3).clamp(6, 16) }
}
