//! Small things that every message needs.

use alloc::format;
use alloc::string::{String, ToString};
use core::fmt::Display;

/// `text` with control and direction characters spelled out, so that a name cannot drive the terminal.
pub fn printable(text: impl Display) -> String {
    let hidden = |c: char| c.is_control() || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    text.to_string()
        .chars()
        .map(|c| if hidden(c) { c.escape_default().to_string() } else { c.into() })
        .collect()
}

/// `3 blocks`, `1 block`.
pub fn count(number: impl TryInto<u64>, noun: &str) -> String {
    let number = number.try_into().unwrap_or(u64::MAX);
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}
