//! Numbers at the start of lines that may be no symbols: the offsets of a dump that `dump` does not know, or the numbers
//! of words.

use alloc::{format, vec::Vec};

use super::words::strip_radix;
use super::{TextError, TextFormat, trim};

/// An offset has at most 64 bits.
const MAX_DIGITS: usize = 16;
/// The fewest digits of an offset that no colon marks.
pub const SHORT_OFFSET: usize = 4;
/// So many digits may well be several symbols in a row.
pub const LONG_RUN: usize = 6;
const ADVICE: &str = "take the offsets off, or make the dump with hexdump -C or xxd";

/// A line that is all numbers.
struct Numbers<'a> {
    first: &'a str,
    /// The digits of each that follows.
    rest: Vec<&'a str>,
}

fn digits_of(token: &str) -> Option<&str> {
    let digits = strip_radix(token, "0x").unwrap_or(token);
    (!digits.is_empty() && digits.chars().all(|c| c.is_ascii_hexdigit() || c == '?')).then_some(digits)
}

impl Numbers<'_> {
    fn is_first_zero(&self) -> bool {
        self.first.bytes().all(|digit| digit == b'0')
    }

    fn is_first_widest(&self) -> bool {
        self.rest.iter().all(|digits| digits.len() < self.first.len())
    }

    /// As `0000 f5 b1`: nobody writes one symbol so, and the others not.
    fn starts_with_padded_zero(&self) -> bool {
        let least_count = if self.first.len() < LONG_RUN { 2 } else { 3 };
        self.first.len() >= 3
            && self.is_first_zero()
            && self.is_first_widest()
            && self.rest.len() >= least_count
    }

    /// How the next line would start if this were a dump of bytes, with its offsets in hex, decimal or octal.
    fn next_offsets(&self) -> Vec<(u32, u64)> {
        let width = self.rest.first().map_or(0, |digits| digits.len());
        if width == 0 || width % 2 == 1 || self.rest.iter().any(|digits| digits.len() != width) {
            return Vec::new();
        }
        let len = (self.rest.len() * width / 2) as u64;
        let next = |radix| Some((radix, u64::from_str_radix(self.first, radix).ok()?.checked_add(len)?));
        [16, 10, 8].into_iter().filter_map(next).collect()
    }
}

/// Is shown each line that is to be read as symbols, and refuses one that may start with an offset.
#[derive(Debug, Default)]
pub struct OffsetCheck {
    has_seen_numbers: bool,
    /// The offsets that would follow the last line, each with its radix.
    expected: Vec<(u32, u64)>,
}

impl OffsetCheck {
    pub fn check(&mut self, line: &str, number: u64, format: TextFormat) -> Result<(), TextError> {
        let content = trim(line.split(['#', '/']).next().unwrap_or_default());
        let mut tokens = TextFormat::Hex.tokens(content);
        let Some(token) = tokens.next().filter(|_| format != TextFormat::Bits) else { return Ok(()) };
        let Some(first) = digits_of(token).filter(|digits| digits.len() <= MAX_DIGITS) else { return Ok(()) };
        let refuse = |problem: &str| Err(TextError::of_first_token(number, token, problem));
        let has_colon = |token: &str| {
            let end = token.as_ptr().addr() - content.as_ptr().addr() + token.len();
            content[end..].trim_start().starts_with(':')
        };

        let mut following = tokens.clone();
        if has_colon(token)
            && following.next().is_some_and(|second| !has_colon(second))
            && following.next().is_some()
        {
            return refuse(&format!(
                "could be an offset, the number of a word, or a symbol; for a symbol leave out the colon, and \
                 otherwise {ADVICE}"
            ));
        }
        let is_expected = |&(radix, offset): &(u32, u64)| u64::from_str_radix(first, radix) == Ok(offset);
        if first.len() >= SHORT_OFFSET && self.expected.iter().any(is_expected) {
            let problem =
                format!("this and the line before could be words, or a dump with offsets; {ADVICE}");
            return Err(TextError::of_word(number, problem));
        }
        self.expected.clear();

        let is_first_line = !self.has_seen_numbers;
        self.has_seen_numbers = true;
        if !is_first_line && !first.starts_with("000") {
            return Ok(());
        }
        let Some(rest) = tokens.map(digits_of).collect() else { return Ok(()) };
        let numbers = Numbers { first, rest };
        if numbers.starts_with_padded_zero() {
            return refuse(&format!(
                "could be the offset of a dump, or symbols; write all symbols alike, or {ADVICE}"
            ));
        }
        // Among many words, two would follow each other by chance.
        let may_start_dump = if is_first_line {
            first.len() >= SHORT_OFFSET && (numbers.is_first_zero() || numbers.is_first_widest())
        } else {
            first.len() >= LONG_RUN && numbers.is_first_zero()
        };
        if may_start_dump {
            self.expected = numbers.next_offsets();
        }
        Ok(())
    }
}
