//! Words cut out of what a program printed, or out of its source.
//!
//! Comments, declarations and the names around a list are taken off. What is left of each word is an [`Excerpt`]: plain
//! symbols and brackets, and what the language said of them.

use alloc::collections::VecDeque;
use alloc::string::String;
use alloc::{format, vec::Vec};
use core::fmt::Write;

use super::tokens::is_blank;
use super::{MAX_WORD_LINE, Misread, TextError, bytes_literal};

/// The text of one word, with its line endings.
#[derive(Clone, Debug, Default)]
pub struct Excerpt {
    pub text: String,
    /// The line on which `text` starts.
    pub line: u64,
    pub context: Context,
    /// Whether it came as a literal of bytes, which `text` has in hex.
    pub is_bytes: bool,
}

/// What a statement says of all its words.
#[derive(Clone, Copy, Debug, Default)]
pub struct Context {
    /// Of numbers without a prefix, where the language fixes it.
    pub radix: Option<u32>,
    /// The length in a C declaration.
    pub declared_len: Option<usize>,
    /// The size of the field in galois's repr.
    pub order: Option<u64>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Bracket {
    List,
    /// That of `array(` and the like.
    Call,
    /// A call's, once only its options are left.
    Options,
}

#[derive(Debug, Default)]
pub struct Scanner {
    word: Excerpt,
    /// Of the lines since the word began.
    source_len: usize,
    /// Each with whether it opened before the word's first symbol.
    brackets: Vec<(Bracket, bool)>,
    /// The line of the outermost bracket, or of an open `/*`.
    opened_on: u64,
    is_in_comment: bool,
    is_in_quotes: bool,
    has_symbols: bool,
    /// The word so far is a whole row of a nested list, unless bare symbols follow.
    may_be_row: bool,
    has_rows: bool,
    pub ready: VecDeque<Excerpt>,
}

impl Scanner {
    /// Whether the next line starts afresh.
    pub fn is_between_words(&self) -> bool {
        self.brackets.is_empty() && !self.is_in_comment && !self.has_symbols
    }

    /// Takes line `number`, without its ending.
    pub fn push_line(&mut self, line: &str, number: u64) -> Result<(), TextError> {
        if self.is_between_words() {
            self.start_word(number);
        }
        self.source_len += line.chars().count();
        let mut rest = line;
        while !rest.is_empty() {
            rest = self.step(rest, number).map_err(|problem| {
                let at = self.word.text.len();
                self.word.text.push_str(rest);
                Misread::new(at, problem).in_excerpt(&self.word)
            })?;
        }
        if self.source_len > MAX_WORD_LINE && self.word.line < number {
            let problem = format!("a word may have at most {MAX_WORD_LINE} characters, over all its lines");
            return Err(TextError::of_word(self.word.line, problem));
        }
        self.is_in_quotes = false;
        if self.brackets.is_empty() && !self.word.text.trim_end_matches(is_blank).ends_with('+') {
            self.end_statement(number);
        }
        self.word.text.push('\n');
        self.source_len += 1;
        Ok(())
    }

    /// Takes the end of the text. A bracket that is still open is an error, but its word is ready too.
    pub fn finish(&mut self) -> Result<(), TextError> {
        let unclosed = [(self.is_in_comment, "comment"), (!self.brackets.is_empty(), "bracket")];
        self.end_statement(0);
        match unclosed.into_iter().find(|(is_open, _)| *is_open) {
            Some((_, what)) => {
                Err(TextError::of_word(self.opened_on, format!("the {what} that opens here is never closed")))
            }
            None => Ok(()),
        }
    }

    fn start_word(&mut self, line: u64) {
        self.word.text.clear();
        (self.word.line, self.word.is_bytes, self.source_len) = (line, false, 0);
        (self.has_symbols, self.may_be_row) = (false, false);
    }

    fn end_word(&mut self, line: u64) {
        if self.has_symbols {
            self.ready.push_back(self.word.clone());
        }
        self.start_word(line);
        self.brackets
            .iter_mut()
            .rev()
            .take_while(|(_, is_leading)| !*is_leading)
            .for_each(|(_, is_leading)| *is_leading = true);
    }

    fn end_statement(&mut self, line: u64) {
        // A declaration may end its line, and have its list on the next.
        let is_over = self.has_symbols || self.has_rows || self.word.text.contains([';', '}']);
        self.end_word(line);
        if is_over {
            (self.word.context, self.has_rows) = (Context::default(), false);
        }
    }

    /// Takes the first thing in `text`, and returns the rest.
    fn step<'a>(&mut self, text: &'a str, line: u64) -> Result<&'a str, &'static str> {
        if self.is_in_comment {
            let rest = text.split_once("*/").map(|(_, rest)| rest);
            self.is_in_comment = rest.is_none();
            return Ok(rest.unwrap_or_default());
        }
        let first = text.chars().next().unwrap_or_default();
        let after = &text[first.len_utf8()..];
        match first {
            '#' => return Ok(""),
            '/' if after.starts_with('/') => return Ok(""),
            '/' if after.starts_with('*') => {
                (self.is_in_comment, self.opened_on) = (true, line);
                self.word.text.push(' ');
                return Ok(&after[1..]);
            }
            '(' | '[' | '{' => self.open(Bracket::List, line),
            ')' | ']' | '}' => self.close(line),
            _ if self.is_in_options() => return Ok(self.option(text).unwrap_or(after)),
            '"' if !self.is_in_quotes && is_escaped_string(after) => return self.bytes(text, line),
            '\'' | '"' => self.is_in_quotes ^= true,
            ',' if self.word.is_bytes && !self.brackets.is_empty() => self.may_be_row = true,
            '+' if self.word.is_bytes => return Ok(after),
            _ if is_blank(first) || matches!(first, ',' | ';') => {}
            _ => return self.name_or_symbols(text, line),
        }
        if !self.is_in_options() {
            self.word.text.push(first);
        }
        Ok(after)
    }

    fn is_in_options(&self) -> bool {
        self.brackets.last().is_some_and(|(bracket, _)| *bracket == Bracket::Options)
    }

    fn open(&mut self, bracket: Bracket, line: u64) {
        if self.is_in_options() {
            return self.brackets.push((Bracket::Options, false));
        }
        self.end_row(line);
        if self.brackets.is_empty() {
            self.opened_on = line;
        }
        self.brackets.push((bracket, !self.has_symbols));
    }

    fn close(&mut self, line: u64) {
        let closed = self.brackets.pop();
        if self.brackets.is_empty() {
            if self.has_rows {
                self.end_word(line);
            }
            self.may_be_row = false;
        } else if closed == Some((Bracket::List, true)) {
            self.may_be_row = self.has_symbols;
        }
    }

    /// Another row begins, if the word so far was one.
    fn end_row(&mut self, line: u64) {
        if self.may_be_row {
            self.end_word(line);
            self.has_rows = true;
        }
    }

    fn name_or_symbols<'a>(&mut self, text: &'a str, line: u64) -> Result<&'a str, &'static str> {
        let is_in_name = |c: char| c.is_ascii_alphanumeric() || matches!(c, '_' | '.');
        let len = text.find(|c| !is_in_name(c)).unwrap_or(text.len());
        let (name, after) =
            text.split_at(if len > 0 { len } else { text.chars().next().map_or(0, char::len_utf8) });
        if name.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_') {
            let is_in_call = self.brackets.last().is_some_and(|(bracket, _)| *bracket == Bracket::Call);
            // `dtype=uint8`, or the field after the terms of `Poly(`.
            if is_in_call && (after.starts_with('=') || (name == "GF" && self.word.text.contains(['x', '+'])))
            {
                self.brackets.pop();
                self.brackets.push((Bracket::Options, false));
                return Ok(text);
            }
            if matches!(name, "b" | "B") && after.starts_with(['\'', '"']) && !self.is_in_quotes {
                return self.bytes(after, line);
            }
            if let Some((radix, arguments)) = radix_of_call(name).zip(after.strip_prefix('(')) {
                self.open(Bracket::Call, line);
                self.word.context.radix = Some(radix);
                self.word.text.push(' ');
                return Ok(if name.ends_with("array") { strip_type_code(arguments) } else { arguments });
            }
            if self.is_between_words()
                && let Some(rest) = self.declaration(text)
            {
                return Ok(rest);
            }
        }
        if name.starts_with("...") || name == "…" {
            return Err("stands for symbols that were left out; print them all, as with numpy's tolist()");
        }
        if self.has_rows && (self.may_be_row || self.brackets.is_empty()) {
            return Err("is outside the rows of a nested list, which has one word a row");
        }
        (self.has_symbols, self.may_be_row) = (true, false);
        self.word.text.push_str(name);
        Ok(after)
    }

    /// `text` starts at the literal's quote.
    fn bytes<'a>(&mut self, text: &'a str, line: u64) -> Result<&'a str, &'static str> {
        let (bytes, rest) = bytes_literal::read(text)?;
        self.end_row(line);
        for byte in &bytes {
            // Writing to a string cannot fail.
            let _ = write!(self.word.text, " {byte:#04x} ");
        }
        self.word.is_bytes |= !bytes.is_empty();
        self.has_symbols |= !bytes.is_empty();
        Ok(rest)
    }

    /// Takes `order=2^4`, if that starts `text`.
    fn option<'a>(&mut self, text: &'a str) -> Option<&'a str> {
        let value = text.strip_prefix("order=")?;
        let rest = value.trim_start_matches(|c: char| c.is_ascii_digit() || c == '^');
        let value = &value[..value.len() - rest.len()];
        let (base, exponent) = value.split_once('^').unwrap_or((value, "1"));
        self.word.context.order = base.parse::<u64>().ok()?.checked_pow(exponent.parse().ok()?);
        Some(rest)
    }

    /// What follows `static const uint8_t word[15] =`, `word =` or `r(x) =`, if `text` starts so.
    fn declaration<'a>(&mut self, text: &'a str) -> Option<&'a str> {
        let (left, rest) = text.split_once('=')?;
        let is_plain = |c: char| c.is_ascii_alphanumeric() || is_blank(c) || "_[]()*&:<>,.+-".contains(c);
        if !left.chars().all(is_plain) || left.matches(['(', '[']).count() != left.matches([')', ']']).count()
        {
            return None;
        }
        let left = left.trim_end_matches(is_blank);
        if !left.contains(|c| c == '[' || is_blank(c)) {
            return Some(rest);
        }
        let value = rest.trim_start_matches(is_blank);
        // `xxd -i` gives the length after the list.
        if left.to_ascii_lowercase().ends_with("_len") && value.starts_with(|c: char| c.is_ascii_digit()) {
            return Some(value.split_once(';').map_or("", |(_, rest)| rest));
        }
        let dimension = left.rsplit_once('[').and_then(|(_, last)| last.split_once(']'));
        let declared_len = dimension.and_then(|(len, _)| len.trim().parse().ok());
        self.word.context = Context { radix: Some(10), declared_len, order: None };
        Some(rest)
    }
}

/// Whether the string that `text` continues has a `\x` escape.
fn is_escaped_string(text: &str) -> bool {
    text.split('"').next().is_some_and(|inside| inside.contains("\\x"))
}

/// The radix of the numbers in a call that only wraps a word; `None` for any other name.
fn radix_of_call(name: &str) -> Option<u32> {
    let last = name.rsplit('.').next()?.to_ascii_lowercase();
    match last.trim_end_matches(|c: char| c.is_ascii_digit()) {
        "fromhex" | "unhexlify" => Some(16),
        "array" | "asarray" | "matrix" | "tensor" | "bytearray" | "bytes" | "gf" | "poly" | "uint"
        | "int" => Some(10),
        _ => None,
    }
}

/// Takes off the `'i',` of Python's `array('i', […])`.
fn strip_type_code(arguments: &str) -> &str {
    match arguments.as_bytes() {
        [b'\'' | b'"', code, b'\'' | b'"', b',', ..] if code.is_ascii_alphabetic() => &arguments[4..],
        _ => arguments,
    }
}
