//! What goes to standard error: notes, errors and progress.

use std::fmt::Display;
use std::io::Write;
use std::ops::Range;

use clap::builder::styling::AnsiColor;
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

/// `text` with control and direction characters spelled out, so that a name cannot drive the terminal.
pub fn printable(text: impl Display) -> String {
    let hidden = |c: char| c.is_control() || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    text.to_string()
        .chars()
        .map(|c| if hidden(c) { c.escape_default().to_string() } else { c.into() })
        .collect()
}

pub fn note(text: impl Display) {
    // A closed standard error must not stop the work.
    let _ = writeln!(std::io::stderr(), "{}", printable(text));
}

pub fn error(text: impl Display) {
    let style = AnsiColor::Red.on_default().bold();
    let _ = writeln!(anstream::stderr(), "{style}error:{style:#} {}", printable(text));
}

/// `3 blocks`, `1 block`.
pub fn count(number: impl TryInto<u64>, noun: &str) -> String {
    let number = number.try_into().unwrap_or(u64::MAX);
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// `1.50 MiB`.
pub fn size(bytes: u64) -> String {
    indicatif::HumanBytes(bytes).to_string()
}

/// `bytes 0-99, 4096-8191 and 3 more ranges`, with both ends included.
pub fn byte_ranges(ranges: &[Range<u64>]) -> String {
    const SHOWN: usize = 8;
    let shown = ranges.iter().take(SHOWN).map(|range| format!("{}-{}", range.start, range.end - 1));
    let more = ranges.len().checked_sub(SHOWN).filter(|&more| more > 0);
    let rest = more.map(|more| format!(" and {} (--json lists all)", count(more, "more range")));
    format!("bytes {}{}", shown.collect::<Vec<_>>().join(", "), rest.unwrap_or_default())
}

/// A bar over `len` bytes, or a counter if that is unknown. Drawn on a terminal only.
pub fn progress(len: Option<u64>) -> ProgressBar {
    match len {
        Some(len) => styled(ProgressBar::new(len), "{wide_bar} {bytes}/{total_bytes} {bytes_per_sec} {eta}"),
        None => styled(ProgressBar::no_length(), "{bytes} {bytes_per_sec}"),
    }
}

/// A bar over `len` words.
pub fn counter(len: u64) -> ProgressBar {
    styled(ProgressBar::new(len), "{wide_bar} {human_pos}/{human_len} {eta}")
}

fn styled(bar: ProgressBar, template: &str) -> ProgressBar {
    let style = ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar());
    bar.with_style(style).with_finish(ProgressFinish::AndClear)
}
