//! An input as text: line by line, or word by word.

use anyhow::{Context, Result};
use keyeq::code::{Notation, Part, TextError, WordReader, WrittenWord};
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

/// An input, word by word.
pub struct InputWords {
    lines: InputLines,
    reader: WordReader,
    has_ended: bool,
}

impl InputWords {
    pub fn new(input: Input, notation: &Notation, part: Part) -> Self {
        Self { lines: InputLines::new(input, MAX_WORD_LINE), reader: notation.reader(part), has_ended: false }
    }

    pub fn name(&self) -> &str {
        &self.lines.input.name
    }

    /// `file, line 3`.
    pub fn place(&self, line: u64) -> String {
        format!("{}, line {line}", self.name())
    }

    /// The next word. `before_waiting` is called whenever more input must be read for it.
    pub fn next(&mut self, mut before_waiting: impl FnMut() -> Result<()>) -> Result<Option<WrittenWord>> {
        loop {
            let word = self.reader.next_word().map_err(|error| self.locate(error))?;
            if word.is_some() || self.has_ended {
                return Ok(word);
            }
            let line = self.lines.next(&mut before_waiting)?;
            self.has_ended = line.is_none();
            let taken = match line {
                Some(line) => self.reader.push_line(&line),
                None => self.reader.finish(),
            };
            taken.map_err(|error| self.locate(error))?;
        }
    }

    fn locate(&self, error: TextError) -> anyhow::Error {
        let place = self.place(error.line);
        anyhow::Error::new(error).context(place)
    }

    /// Writes one answer for each word, flushing whenever the input pauses.
    pub fn answer(
        mut self,
        output: &mut Output,
        mut answer: impl FnMut(WrittenWord) -> Result<String>,
    ) -> Result<()> {
        while let Some(word) = self.next(|| output.flush())? {
            let line = word.line;
            output.line(answer(word).with_context(|| self.place(line))?)?;
        }
        Ok(())
    }
}
