//! Lines of text in UTF-8 or UTF-16, with any line ending, up to a limit.

use alloc::{string::String, vec::Vec};

use thiserror::Error;

/// The most characters in a line that holds one word.
pub const MAX_WORD_LINE: usize = 1 << 20;

const LINE_FEED: u16 = 0x0a;
const CARRIAGE_RETURN: u16 = 0x0d;

#[derive(Debug, Error)]
#[error("a line may have at most {limit} characters")]
pub struct LineTooLong {
    limit: usize,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Encoding {
    Utf8,
    Utf16 { big_endian: bool },
}

/// Is [fed](Self::feed) bytes as they arrive, and gives lines as soon as they are whole.
#[derive(Debug, Default)]
pub struct Lines {
    limit: usize,
    /// Known once there are two bytes.
    encoding: Option<Encoding>,
    buffer: Vec<u8>,
    /// Where the next line starts in `buffer`.
    start: usize,
    /// How much of that line is known to hold no ending.
    scanned: usize,
    is_after_carriage_return: bool,
    has_ended: bool,
}

impl Lines {
    pub fn new(limit: usize) -> Self {
        Self { limit, ..Self::default() }
    }

    /// Takes more of the input. No bytes are its end.
    pub fn feed(&mut self, bytes: &[u8]) {
        self.buffer.drain(..core::mem::take(&mut self.start));
        self.buffer.extend_from_slice(bytes);
        self.has_ended = bytes.is_empty();
        if self.encoding.is_none() && (self.has_ended || self.buffer.len() >= 2) {
            self.encoding = Some(Encoding::of(&self.buffer));
        }
    }

    pub fn has_ended(&self) -> bool {
        self.has_ended
    }

    /// `None` if more must be fed first, or the input [has ended](Self::has_ended).
    pub fn next_line(&mut self) -> Result<Option<String>, LineTooLong> {
        let Some(encoding) = self.encoding else { return Ok(None) };
        let width = encoding.width();
        if self.is_after_carriage_return
            && let Some(first) = encoding.units(&self.buffer[self.start..]).next()
        {
            self.start += if first == LINE_FEED { width } else { 0 };
            self.is_after_carriage_return = false;
        }
        let rest = &self.buffer[self.start..];
        let is_content = |unit: &u16| !matches!(*unit, LINE_FEED | CARRIAGE_RETURN);
        self.scanned += width * encoding.units(&rest[self.scanned..]).take_while(is_content).count();
        if self.scanned / width > self.limit {
            return Err(LineTooLong { limit: self.limit });
        }
        let ending = encoding.units(&rest[self.scanned..]).next();
        let (line, used) = match ending {
            Some(_) => (&rest[..self.scanned], self.scanned + width),
            None if self.has_ended && !rest.is_empty() => (rest, rest.len()),
            None => return Ok(None),
        };
        (self.start, self.scanned) = (self.start + used, 0);
        self.is_after_carriage_return = ending == Some(CARRIAGE_RETURN);
        Ok(Some(encoding.decode(line)))
    }
}

/// The lines of a whole text.
pub fn lines_of(bytes: &[u8]) -> Vec<String> {
    let mut lines = Lines::new(usize::MAX);
    lines.feed(bytes);
    lines.feed(&[]);
    core::iter::from_fn(|| lines.next_line().unwrap_or_default()).collect()
}

/// The lines of a text that is decoded already. After a last line ending comes an empty line.
pub(crate) fn split_lines(text: &str) -> impl Iterator<Item = &str> + Clone {
    text.split('\n').flat_map(|line| line.strip_suffix('\r').unwrap_or(line).split('\r'))
}

impl Encoding {
    /// By the byte-order mark, or without one by the zero byte in a first ASCII character.
    fn of(start: &[u8]) -> Self {
        match start {
            [0xff, 0xfe, ..] | [1..=0x7f, 0, ..] => Self::Utf16 { big_endian: false },
            [0xfe, 0xff, ..] | [0, 1..=0x7f, ..] => Self::Utf16 { big_endian: true },
            _ => Self::Utf8,
        }
    }

    fn width(self) -> usize {
        if self == Self::Utf8 { 1 } else { 2 }
    }

    /// The whole ones.
    fn units(self, bytes: &[u8]) -> impl Iterator<Item = u16> {
        bytes.chunks_exact(self.width()).map(move |unit| self.unit(unit))
    }

    fn unit(self, bytes: &[u8]) -> u16 {
        match (self, bytes) {
            (Self::Utf8, &[byte]) => byte.into(),
            (Self::Utf16 { big_endian: true }, &[high, low]) | (_, &[low, high]) => {
                u16::from_le_bytes([low, high])
            }
            _ => 0xfffd,
        }
    }

    /// What cannot be decoded becomes U+FFFD: harmless in a comment, and refused in a token.
    fn decode(self, line: &[u8]) -> String {
        match self {
            Self::Utf8 => String::from_utf8_lossy(line).into_owned(),
            _ => String::from_utf16_lossy(&line.chunks(2).map(|unit| self.unit(unit)).collect::<Vec<_>>()),
        }
    }
}
