//! The terms of a sequence, read as elements of a field.

mod commas;
mod fields;
mod headings;
mod table;

use alloc::string::{String, ToString};
use alloc::{format, vec, vec::Vec};

use thiserror::Error;

use super::algebra::exponent_of_alpha;
use super::spreadsheet_error;
use crate::field::{FiniteField, NumberError, PrimeField, Rational};
pub use commas::Commas;
pub use fields::Readable;
pub use table::{Columns, Reading};

const MAX_TERMS: usize = 1 << 24;

/// It names the place and the cause.
#[derive(Debug, Error)]
#[error("{0}")]
pub struct TermError(String);

impl From<NumberError> for TermError {
    fn from(error: NumberError) -> Self {
        Self(error.to_string())
    }
}

fn tokens(line: &str) -> impl Iterator<Item = &str> {
    super::tokens(line, |c| matches!(c, ',' | ';' | '[' | ']' | '(' | ')' | '{' | '}' | '"' | '\''))
}

/// A line that has terms.
#[derive(Debug)]
struct Row {
    line_number: u64,
    /// The tokens that have been taken off the start of `text`.
    skipped: usize,
    text: String,
}

struct Token<'a> {
    row: usize,
    /// In its line, from 1.
    index: usize,
    text: &'a str,
}

/// Lines of terms, not yet read in any field.
#[derive(Debug)]
pub struct Terms {
    /// What to call the input.
    pub name: String,
    rows: Vec<Row>,
    line_count: u64,
    text_len: usize,
    token_count: usize,
    /// The line of one that follows terms, which is an error if more follow it.
    empty_cell: Option<u64>,
    /// Leading tokens that were a header.
    skipped: usize,
}

impl Terms {
    /// The most characters of input.
    pub const MAX_TEXT: usize = 1 << 28;

    pub fn new(name: String) -> Self {
        Self {
            name,
            rows: Vec::new(),
            line_count: 0,
            text_len: 0,
            token_count: 0,
            empty_cell: None,
            skipped: 0,
        }
    }

    pub fn push_line(&mut self, text: String) -> Result<(), TermError> {
        let count = tokens(&text).count();
        self.line_count += 1;
        self.text_len += text.len() + 1;
        if text.contains(['e', 'E', '^']) {
            self.text_len =
                tokens(&text).map(Rational::added_digits).fold(self.text_len, usize::saturating_add);
        }
        self.token_count += count;
        if self.text_len > Self::MAX_TEXT || self.token_count > MAX_TERMS {
            let limits = format!(
                "at most {MAX_TERMS} terms and {} characters, with exponents written out",
                Self::MAX_TEXT
            );
            return Err(TermError(format!(
                "{}, line {}: the input may have {limits}",
                self.name, self.line_count
            )));
        }
        // A spreadsheet's errors look like comments, and its empty cell like a blank line.
        let is_error = spreadsheet_error(&text).is_some();
        if let Some(line) = self.empty_cell.filter(|_| count > 0).or(is_error.then_some(self.line_count)) {
            return Err(TermError(format!(
                "{}, line {line}: a cell has no value, and a sequence needs all its terms",
                self.name
            )));
        }
        if text.trim() == "\"\""
            && self.rows.last().is_some_and(|row| tokens(&row.text).all(headings::is_number))
        {
            self.empty_cell.get_or_insert(self.line_count);
        }
        if count > 0 {
            self.rows.push(Row { line_number: self.line_count, skipped: 0, text });
        }
        Ok(())
    }

    /// Takes the bits of `bytes` as the terms of line `number`, highest first.
    pub fn push_bits(&mut self, bytes: &[u32], number: u64) -> Result<(), TermError> {
        let bits_of = |byte: u32| (0..8).rev().map(move |bit| if byte >> bit & 1 == 1 { '1' } else { '0' });
        self.line_count = number.saturating_sub(1);
        self.push_line(bytes.iter().copied().flat_map(bits_of).collect())
    }

    /// Names the first term that is not an element of `field` as it stands, and so is taken modulo its size.
    pub fn first_reduction(&self, field: &PrimeField) -> Option<String> {
        if self.are_bits(field) {
            return None;
        }
        let Token { row, index, text } =
            self.tokens().find(|token| !fields::is_residue(field, token.text))?;
        let residue = field.parse(text).ok()?;
        let size = field.size();
        let line = self.rows[row].line_number;
        Some(format!(
            "{}, line {line}, token {index}: took {text:.40?} modulo {size}, as {residue}; likewise any other term outside 0 to {}",
            self.name,
            size - 1
        ))
    }

    /// `problem`, with the place of `row`.
    fn error_at(&self, row: &Row, problem: impl core::fmt::Display) -> TermError {
        TermError(format!("{}, line {}: {problem}", self.name, row.line_number))
    }

    /// Takes the next token as a count.
    pub fn header(&mut self, what: &str) -> Result<u64, TermError> {
        let token = self.tokens().next().map_or("", |token| token.text);
        let expected = || format!("{}: expected {what}, a whole number, and found {token:.40?}", self.name);
        let count = token.parse().map_err(|_| TermError(expected()))?;
        self.skipped += 1;
        Ok(count)
    }

    pub fn terms<F: Readable>(&self, field: &F) -> Result<Vec<F::Elem>, TermError> {
        let mut terms = Vec::new();
        self.each_term(field, |_, term| terms.push(term))?;
        Ok(terms)
    }

    /// One sequence a line, all of one length.
    pub fn rows<F: Readable>(&self, field: &F) -> Result<Vec<Vec<F::Elem>>, TermError> {
        let rows = self.ragged_rows(field)?;
        let Some(odd) = rows.iter().position(|row| row.len() != rows[0].len()) else { return Ok(rows) };
        let ([line, first_line], [len, first_len]) =
            ([odd, 0].map(|row| self.rows[row].line_number), [odd, 0].map(|row| rows[row].len()));
        Err(TermError(format!(
            "{}, line {line}: {len} terms, but line {first_line} has {first_len}; rows must have the same length",
            self.name
        )))
    }

    pub fn ragged_rows<F: Readable>(&self, field: &F) -> Result<Vec<Vec<F::Elem>>, TermError> {
        let mut rows = vec![Vec::new(); self.rows.len()];
        self.each_term(field, |row, term| rows[row].push(term))?;
        Ok(rows)
    }

    /// After the header.
    fn tokens(&self) -> impl Iterator<Item = Token<'_>> {
        let rows = self.rows.iter().enumerate();
        let all = rows.flat_map(|(row, line)| {
            (1 + line.skipped..).zip(tokens(&line.text)).map(move |(index, text)| Token { row, index, text })
        });
        all.skip(self.skipped)
    }

    /// Over GF(2), input made of nothing but 0 and 1 is one term to a digit.
    fn are_bits(&self, field: &impl Readable) -> bool {
        field.is_gf2()
            && self.tokens().all(|token| token.text.bytes().all(|digit| matches!(digit, b'0' | b'1')))
    }

    fn each_term<F: Readable>(
        &self,
        field: &F,
        mut take: impl FnMut(usize, F::Elem),
    ) -> Result<(), TermError> {
        let digits =
            || self.tokens().flat_map(|token| token.text.bytes().map(move |digit| (token.row, digit)));
        if self.are_bits(field) {
            if digits().count() > MAX_TERMS {
                return Err(TermError(format!(
                    "{}: the input may have at most {MAX_TERMS} terms",
                    self.name
                )));
            }
            digits()
                .for_each(|(row, digit)| take(row, if digit == b'1' { field.one() } else { field.zero() }));
            return Ok(());
        }
        let has_powers = self.rows.iter().any(|row| row.text.contains(['a', 'A']))
            && self.tokens().any(|token| exponent_of_alpha(token.text).is_some());
        for Token { row, index, text } in self.tokens() {
            let text = if has_powers && text.eq_ignore_ascii_case("a") { "α" } else { text };
            let place = |error| {
                TermError(format!(
                    "{}, line {}, token {index}: {error}",
                    self.name, self.rows[row].line_number
                ))
            };
            take(row, field.parse(text).map_err(place)?);
        }
        Ok(())
    }
}
