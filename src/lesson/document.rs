//! A lesson's parts, before they become text or a page.
//!
//! In these strings `^` and `_` raise and lower what follows. None holds any text of the user's.

use alloc::{format, string::String, string::ToString, vec, vec::Vec};

use super::table::Table;

#[derive(Clone, Debug)]
pub struct Section {
    pub title: String,
    pub blocks: Vec<Block>,
}

#[derive(Clone, Debug)]
pub enum Block {
    Heading(String),
    Prose(String),
    Equations(Vec<String>),
    /// With the indices of the rows that matter most.
    Table(Table, Vec<usize>),
    /// Says that something was left out.
    Abridged(String),
    /// Whether each check passed, and what it asks.
    Checks(Vec<(bool, String)>),
    /// Whether all is well, and why.
    Verdict(bool, String),
    /// The message, and the word as sent, received and corrected.
    Word,
    // Figures, which only a page has.
    Register,
    Profile,
    Chien,
}

/// The table of the `kept` rows, where `None` is a gap, and a note if there is one.
pub fn table(
    headings: &[&str],
    kept: &[Option<usize>],
    marked: impl Fn(usize) -> bool,
    row: impl Fn(usize) -> Vec<String>,
) -> Vec<Block> {
    let rows = kept.iter().map(|index| index.map_or_else(|| vec!["…".to_string()], &row));
    let marks = (0..kept.len()).filter(|&at| kept[at].is_some_and(&marked)).collect();
    [Block::Table(Table::new(headings, rows), marks)].into_iter().chain(abridgement(kept, "rows")).collect()
}

pub fn abridgement(kept: &[Option<usize>], noun: &str) -> Option<Block> {
    let (shown, len) =
        (kept.iter().flatten().count(), kept.last().copied().flatten().map_or(0, |last| last + 1));
    (shown < len).then(|| Block::Abridged(format!("Abridged: {shown} of {len} {noun}. --full shows all.")))
}
