//! An input, line by line.

use anyhow::{Context, Result};
use keyeq::code::{TextFormat, TextWord};
use keyeq::text::{Lines, MAX_WORD_LINE};

use crate::plumbing::input::Input;
use crate::plumbing::output::Output;

pub struct InputLines {
    input: Input,
    lines: Lines,
    /// The line last returned, counted from 1.
    pub number: u64,
}

impl InputLines {
    pub fn new(input: Input, limit: usize) -> Self {
        Self { input, lines: Lines::new(limit), number: 0 }
    }

    /// `file, line 3`.
    pub fn place(&self) -> String {
        format!("{}, line {}", self.input.name, self.number)
    }

    /// The next line. `before_waiting` is called whenever more input must be read for it.
    pub fn next(&mut self, mut before_waiting: impl FnMut() -> Result<()>) -> Result<Option<String>> {
        self.number += 1;
        loop {
            let line = self.lines.next_line().with_context(|| self.place())?;
            if line.is_some() || self.lines.has_ended() {
                return Ok(line);
            }
            before_waiting()?;
            self.lines.feed(self.input.read_some(&mut [0; 1 << 16])?);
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
    let mut lines = InputLines::new(input, MAX_WORD_LINE);
    while let Some(line) = lines.next(|| output.flush())? {
        let word = format.parse(&line, alphabet_size).with_context(|| lines.place())?;
        if !word.symbols.is_empty() {
            output.line(answer(word, lines.number).with_context(|| lines.place())?)?;
        }
    }
    Ok(())
}
