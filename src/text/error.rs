//! Where a text cannot be read, and why.

use alloc::string::String;
use core::fmt;

use super::source::Excerpt;
use super::tokens::is_blank;
use super::words::PUNCTUATION;

/// Text that is no word, or that could be read two ways.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct TextError {
    /// Which token of the line, counted from 1; or 0 if the fault is not one token's.
    pub index: usize,
    /// The token, cut short if it is long.
    pub token: String,
    /// Which line, counted from 1. The message leaves it out, for the caller to put beside a file's name.
    pub line: u64,
    problem: String,
}

impl TextError {
    pub(super) fn of_word(line: u64, problem: impl Into<String>) -> Self {
        Self { index: 0, token: String::new(), line, problem: problem.into() }
    }

    pub(super) fn of_first_token(line: u64, token: &str, problem: &str) -> Self {
        Self { index: 1, token: token.into(), line, problem: problem.into() }
    }
}

impl fmt::Display for TextError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.index > 0 {
            write!(f, "token {} ({:?}) ", self.index, self.token)?;
        }
        f.write_str(&self.problem)
    }
}

impl core::error::Error for TextError {}

/// What is wrong with the token at some offset of a text.
#[derive(Debug)]
pub struct Misread {
    at: usize,
    problem: String,
}

impl Misread {
    pub fn new(at: usize, problem: impl Into<String>) -> Self {
        Self { at, problem: problem.into() }
    }

    pub fn in_excerpt(self, excerpt: &Excerpt) -> TextError {
        let is_between = |c: char| is_blank(c) || PUNCTUATION.contains(c) || c == ':';
        let (before, after) = excerpt.text.split_at(self.at);
        let line = excerpt.line + before.matches('\n').count() as u64;
        let before = before.rsplit('\n').next().unwrap_or_default();
        let start = before.rsplit(is_between).next().unwrap_or_default();
        let index = 1 + before[..before.len() - start.len()]
            .split(is_between)
            .filter(|token| !token.is_empty())
            .count();
        let rest = after.chars().take(1).chain(after.chars().skip(1).take_while(|&c| !is_between(c)));
        TextError { index, token: start.chars().chain(rest).take(40).collect(), line, problem: self.problem }
    }
}
