//! Words cut out of what a program printed, or out of its source.
//!
//! Comments, declarations and the names around a list are taken off. What is left of each word is an [`Excerpt`]: plain
//! symbols and brackets, and what the language said of them.
//!
//! A statement ends with its line, unless a bracket is open, the line ends in `+`, or a C declaration has yet to reach its
//! list, or the `;` after its strings. Its [`Context`] ends with it. It is one word, unless it is a list of lists.

use alloc::collections::VecDeque;
use alloc::string::String;
use alloc::{format, vec::Vec};
use core::fmt::Write;

use super::names::{Call, Declaration, field_order};
use super::tokens::is_blank;
use super::{MAX_WORD_LINE, Misread, TextError, bytes_literal, cells};

/// The text of one word, with its line endings.
#[derive(Clone, Debug, Default)]
pub struct Excerpt {
    pub text: String,
    /// The line on which `text` starts.
    pub line: u64,
    pub context: Context,
    /// Whether its numbers are bytes. Those of a literal are in `text` with `0x`.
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
    /// Whether x is an element of the field, and not the variable of the word.
    pub is_x_an_element: bool,
    is_c: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Bracket {
    List,
    Call(Call),
    /// A call's, once only its options are left.
    Options,
}

/// What the word has so far.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
enum Content {
    #[default]
    Nothing,
    Symbols,
    /// Symbols, and a `+` last.
    OpenSum,
    Literal,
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
    content: Content,
    /// A C declaration is yet to be ended.
    is_declaring: bool,
    /// The word so far is a whole row of a nested list, unless bare symbols follow.
    may_be_row: bool,
    has_rows: bool,
    pub ready: VecDeque<Excerpt>,
}

impl Scanner {
    /// Whether the next line starts afresh.
    pub fn is_between_words(&self) -> bool {
        self.brackets.is_empty() && !self.is_in_comment && self.content == Content::Nothing
    }

    /// Whether the next line starts within a `/* */`.
    pub fn is_in_comment(&self) -> bool {
        self.is_in_comment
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
        if self.brackets.is_empty() && self.content != Content::OpenSum && !self.is_declaring {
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
        (self.content, self.may_be_row) = (Content::Nothing, false);
    }

    fn end_word(&mut self, line: u64) {
        if self.content != Content::Nothing {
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
        self.end_word(line);
        (self.word.context, self.has_rows, self.is_declaring) = (Context::default(), false, false);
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
            '#' if self.word.context.is_c
                && !self.brackets.is_empty()
                && after.trim_start().starts_with("if") =>
            {
                return Err("makes the list depend on the preprocessor; leave only the symbols that count");
            }
            '#' if cells::error_between(&self.word.text, text).is_some() => {
                return Err("is a spreadsheet's error; fill in the cell, or write ? for an erased symbol");
            }
            '#' => return Ok(""),
            '/' if after.starts_with('/') => return Ok(""),
            '/' if after.starts_with('*') => {
                (self.is_in_comment, self.opened_on) = (true, line);
                self.word.text.push(' ');
                return Ok(&after[1..]);
            }
            '(' | '[' | '{' => self.open(Bracket::List, line),
            ')' | ']' | '}' => self.close(line),
            _ if self.is_in_options() => {
                self.word.context.order = field_order(text).or(self.word.context.order);
            }
            '"' if self.word.context.is_c || (!self.is_in_quotes && is_escaped_string(after)) => {
                return self.literal(text, line);
            }
            '\'' if self.word.context.is_c => {
                return Err("could be a character or a number; write it as a number");
            }
            '\'' | '"' => self.is_in_quotes ^= true,
            ',' if self.word.is_bytes && !self.lists_bytes() => {
                self.may_be_row = !self.brackets.is_empty();
            }
            '+' if self.word.is_bytes => return Ok(after),
            ';' if self.word.context.is_c && self.brackets.is_empty() => {
                self.end_statement(line);
                return Ok(after);
            }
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

    /// Whether this is within `bytes([…])` or `fromhex(…)`.
    fn lists_bytes(&self) -> bool {
        let mut innermost = self.brackets.iter().rev().take(2);
        innermost.any(|(bracket, _)| matches!(bracket, Bracket::Call(Call::Bytes | Call::BytesInHex)))
    }

    fn open(&mut self, bracket: Bracket, line: u64) {
        if self.is_in_options() {
            return self.brackets.push((Bracket::Options, false));
        }
        self.end_row(line);
        if self.brackets.is_empty() {
            self.opened_on = line;
        }
        self.brackets.push((bracket, self.content == Content::Nothing));
    }

    fn close(&mut self, line: u64) {
        let closed = self.brackets.pop();
        if self.brackets.is_empty() {
            if self.has_rows {
                self.end_word(line);
            }
            (self.may_be_row, self.is_declaring) = (false, false);
        } else if closed == Some((Bracket::List, true)) {
            self.may_be_row = self.content != Content::Nothing;
        } else if self.may_be_row
            && closed.is_some_and(|(bracket, _)| bracket != Bracket::List)
            && !self.is_in_options()
        {
            // A whole array is a row for certain.
            self.has_rows = true;
        }
    }

    /// Another row begins, if the word so far was one.
    fn end_row(&mut self, line: u64) {
        if self.may_be_row {
            self.end_word(line);
            self.word.is_bytes = self.lists_bytes();
            self.has_rows = true;
        }
    }

    fn name_or_symbols<'a>(&mut self, text: &'a str, line: u64) -> Result<&'a str, &'static str> {
        let is_in_name = |c: char| c.is_ascii_alphanumeric() || matches!(c, '_' | '.');
        let len = text.find(|c| !is_in_name(c)).unwrap_or(text.len());
        let (name, after) =
            text.split_at(if len > 0 { len } else { text.chars().next().map_or(0, char::len_utf8) });
        if name.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_') {
            let call =
                if let Some((Bracket::Call(call), _)) = self.brackets.last() { Some(*call) } else { None };
            // `dtype=uint8`, or the field after the terms of `Poly(`.
            if call.is_some() && (after.starts_with('=') || (name == "GF" && call == Some(Call::Polynomial)))
            {
                self.brackets.pop();
                self.brackets.push((Bracket::Options, false));
                return Ok(text);
            }
            if matches!(name, "b" | "B") && after.starts_with(['\'', '"']) && !self.is_in_quotes {
                return self.literal(after, line);
            }
            if let Some((call, arguments)) =
                after.strip_prefix('(').and_then(|arguments| Some((Call::named(name)?, arguments)))
            {
                return self.call(call, line).and_then(|()| call.arguments(arguments));
            }
            if self.is_between_words()
                && let Some((declaration, rest)) = Declaration::starting(text)?
            {
                if let Declaration::Array(declared_len) = declaration {
                    self.word.context =
                        Context { radix: Some(10), declared_len, is_c: true, ..Context::default() };
                    self.is_declaring = true;
                }
                return Ok(rest);
            }
        }
        if name.starts_with("...") || name == "…" {
            return Err("stands for symbols that were left out; print them all, as with numpy's tolist()");
        }
        if self.has_rows && (self.may_be_row || self.brackets.is_empty()) {
            return Err("is outside the rows of a nested list, which has one word a row");
        }
        if self.word.is_bytes && !self.lists_bytes() {
            return Err(
                "follows bytes, and could be one more or something else; write all of the word one way",
            );
        }
        (self.content, self.may_be_row) =
            (if name == "+" { Content::OpenSum } else { Content::Symbols }, false);
        self.word.text.push_str(name);
        Ok(after)
    }

    fn call(&mut self, call: Call, line: u64) -> Result<(), &'static str> {
        self.open(Bracket::Call(call), line);
        let (is_bytes, context) = (matches!(call, Call::Bytes | Call::BytesInHex), &mut self.word.context);
        let has_numbers = matches!(self.content, Content::Symbols | Content::OpenSum);
        if has_numbers && (context.radix != Some(call.radix()) || is_bytes != self.word.is_bytes) {
            return Err("writes numbers another way than those before it; write all of the word one way");
        }
        (context.radix, context.is_x_an_element) = (Some(call.radix()), call == Call::FieldArray);
        self.word.is_bytes |= is_bytes;
        self.word.text.push(' ');
        Ok(())
    }

    /// `text` starts at the literal's quote.
    fn literal<'a>(&mut self, text: &'a str, line: u64) -> Result<&'a str, &'static str> {
        let (bytes, rest) = bytes_literal::read(text)?;
        self.end_row(line);
        if self.content != Content::Nothing && !self.word.is_bytes {
            return Err("is bytes among other symbols; write all of the word one way");
        }
        for byte in &bytes {
            // Writing to a string cannot fail.
            let _ = write!(self.word.text, " {byte:#04x} ");
        }
        self.word.is_bytes = true;
        if self.content == Content::Nothing && !bytes.is_empty() {
            self.content = Content::Literal;
        }
        Ok(rest)
    }
}

/// Whether the string that `text` continues has a `\x` escape.
fn is_escaped_string(text: &str) -> bool {
    text.split('"').next().is_some_and(|inside| inside.contains("\\x"))
}
