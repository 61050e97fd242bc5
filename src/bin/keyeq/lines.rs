//! Lines of text in UTF-8 or UTF-16, with any line ending, up to a limit.

use anyhow::{Context, Result, bail};
use keyeq::code::{TextFormat, TextWord};

use crate::input::Input;
use crate::output::Output;

/// The most characters in a line that holds one word.
pub const MAX_WORD_LINE: usize = 1 << 20;

#[derive(Clone, Copy, PartialEq)]
enum Encoding {
    Utf8,
    Utf16 { big_endian: bool },
}

pub struct Lines {
    input: Input,
    limit: usize,
    encoding: Option<Encoding>,
    buffer: Vec<u8>,
    /// Where the next line starts in `buffer`.
    start: usize,
    after_carriage_return: bool,
    ended: bool,
    /// The line last returned, counted from 1.
    pub number: u64,
}

impl Lines {
    pub fn new(input: Input, limit: usize) -> Self {
        let buffer = Vec::new();
        Self {
            input,
            limit,
            encoding: None,
            buffer,
            start: 0,
            after_carriage_return: false,
            ended: false,
            number: 0,
        }
    }

    /// `file, line 3`.
    pub fn place(&self) -> String {
        format!("{}, line {}", self.input.name, self.number)
    }

    /// The next line. `before_waiting` is called whenever more input must be read for it.
    pub fn next(&mut self, mut before_waiting: impl FnMut() -> Result<()>) -> Result<Option<String>> {
        self.number += 1;
        let mut scanned = 0;
        loop {
            if let Some(encoding) = self.encoding {
                let width = encoding.width();
                let mut units =
                    self.buffer[self.start + scanned..].chunks_exact(width).map(|unit| encoding.unit(unit));
                let ending = units.find(|unit| matches!(unit, 0x0a | 0x0d));
                scanned = (self.buffer.len() - self.start) / width * width - units.len() * width;
                let len = scanned - if ending.is_some() { width } else { 0 };
                if len > self.limit * width {
                    bail!("{}: a line may have at most {} characters", self.place(), self.limit);
                }
                if ending.is_some() || self.ended {
                    let rest = &self.buffer[self.start..];
                    let line = if ending.is_some() { &rest[..len] } else { rest };
                    let second_half = self.after_carriage_return && line.is_empty() && ending == Some(0x0a);
                    let text = (!rest.is_empty()).then(|| encoding.decode(line));
                    self.start += if ending.is_some() { scanned } else { rest.len() };
                    self.after_carriage_return = ending == Some(0x0d);
                    if !second_half {
                        return Ok(text);
                    }
                    scanned = 0;
                    continue;
                }
            }
            before_waiting()?;
            self.buffer.drain(..std::mem::take(&mut self.start));
            self.ended = self.input.append(&mut self.buffer)? == 0;
            if self.encoding.is_none() && (self.ended || self.buffer.len() >= 2) {
                self.encoding = Some(Encoding::of(&self.buffer));
            }
        }
    }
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

/// Writes one answer for each word of `input`, flushing whenever the input pauses.
pub fn answer_words(
    input: Input,
    output: &mut Output,
    format: TextFormat,
    alphabet_size: u32,
    mut answer: impl FnMut(TextWord, u64) -> Result<String>,
) -> Result<()> {
    let mut lines = Lines::new(input, MAX_WORD_LINE);
    while let Some(line) = lines.next(|| output.flush())? {
        let word = format.parse(&line, alphabet_size).with_context(|| lines.place())?;
        if !word.symbols.is_empty() {
            output.line(answer(word, lines.number).with_context(|| lines.place())?)?;
        }
    }
    Ok(())
}
