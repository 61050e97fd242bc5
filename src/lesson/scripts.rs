//! Raised and lowered text, from the `^` and `_` in a lesson's strings.

use alloc::vec::Vec;

use maud::{Markup, html};

/// A string's runs: plain, or after `^` or `_`, which takes digits, a letter, or a bracket.
pub fn runs(mut text: &str) -> Vec<(Option<char>, &str)> {
    let mut runs = Vec::new();
    while let Some(at) = text.find(['^', '_']) {
        let (plain, mark, rest) = (&text[..at], text[at..].chars().next(), &text[at + 1..]);
        let digits = rest.find(|c: char| !c.is_ascii_digit()).unwrap_or(rest.len());
        let bare = rest.split_at(digits.max(rest.chars().next().map_or(0, char::len_utf8)));
        let (script, after) = rest.strip_prefix('(').and_then(|inner| inner.split_once(')')).unwrap_or(bare);
        runs.extend([(None, plain), (mark, script)]);
        text = after;
    }
    runs.push((None, text));
    runs
}

pub fn math(text: &str) -> Markup {
    html! {
        @for (mark, run) in runs(text) {
            @match mark { Some('^') => sup { (run) }, Some(_) => sub { (run) }, None => (run) }
        }
    }
}
