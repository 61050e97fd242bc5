//! What comes before and after the terms: a title, a header, a label, a closing `...`.

use alloc::string::String;
use alloc::{format, vec::Vec};

use super::table::{Columns, Reading, Table, cells};
use super::{Row, TermError, Terms, tokens};
use crate::text::algebra::exponent_of_alpha;
use crate::text::tokens::is_blank;
use crate::text::trim;

/// A token that is meant as a term, even if it is a bad one.
pub(super) fn is_number(token: &str) -> bool {
    let magnitude = token.trim_start_matches(['-', '−', '+', '.']);
    let is_missing_value =
        ["nan", "inf", "none", "null", "na", "n/a"].iter().any(|word| magnitude.eq_ignore_ascii_case(word));
    magnitude.starts_with(|c: char| c.is_ascii_digit())
        || is_missing_value
        || exponent_of_alpha(token).is_some()
}

/// At least half of it is words; it starts with one, or has a long one; and it neither starts nor ends as a list does.
fn is_heading(line: &str) -> bool {
    // `a(n)` is one word.
    let all = Vec::from_iter(crate::text::tokens(line, |c| ",;\"[]".contains(c)).take(64));
    let is_word = |token: &&str| !tokens(token).all(is_number);
    let words = Vec::from_iter(all.iter().copied().filter(is_word));
    let has_long_word = words.iter().any(|word| word.chars().filter(|c| c.is_alphabetic()).count() >= 3);
    let are_terms = |pair: Option<&[&str; 2]>| {
        pair.is_some_and(|pair| pair.iter().all(|token| token.parse::<i128>().is_ok()))
    };
    let is_assignment =
        all.len() <= 3 && line.rsplit_once('=').is_some_and(|(_, value)| is_number(trim(value)));
    let has_terms = are_terms(all.first_chunk())
        || (are_terms(all.last_chunk()) && trim(line).ends_with(','))
        || is_assignment;
    !words.is_empty() && 2 * words.len() >= all.len() && (has_long_word || is_word(&all[0])) && !has_terms
}

/// What follows `a(n) =` or `Fibonacci:`, if that is a list.
fn without_label(line: &str) -> Option<&str> {
    let (label, list) = line.split('#').next()?.rsplit_once([':', '='])?;
    let is_list =
        tokens(list).count() >= 3 && tokens(list).all(|token| is_number(token) || is_ellipsis(token));
    (is_list && trim(label).starts_with(char::is_alphabetic) && !label.contains('=')).then_some(list)
}

fn is_ellipsis(token: &str) -> bool {
    matches!(token, "..." | "…" | "...." | "\\dots" | "\\ldots")
}

impl Terms {
    /// Takes off all that is around the terms, and returns the line just before them. The user gets `notes` of it.
    pub(super) fn take_surroundings(
        &mut self,
        reading: Reading,
        notes: &mut Vec<String>,
    ) -> Result<Option<Row>, TermError> {
        if let Some(row) = self.rows.first_mut()
            && let Some(list) = without_label(&row.text)
        {
            notes.push(format!(
                "took {:.40?} for a label",
                &row.text[..list.as_ptr().addr() - row.text.as_ptr().addr()]
            ));
            row.text = list.into();
        }
        self.drop_ellipses(reading.is_by_rows)?;
        let mut headings = self.take_headings(reading);
        if let Some((first, last)) = headings.first().zip(headings.last()) {
            let (first, last) = (first.line_number, last.line_number);
            let lines = if first == last { format!("line {first}") } else { format!("lines {first}-{last}") };
            notes.push(format!("took {lines} for a heading"));
        }
        Ok(headings.pop())
    }

    /// One may end the sequence.
    fn drop_ellipses(&mut self, is_by_rows: bool) -> Result<(), TermError> {
        let last = self.rows.len().saturating_sub(1);
        for index in 0..self.rows.len() {
            let row = &self.rows[index];
            let content = row.text.split('#').next().unwrap_or_default();
            let Some(at) = ["...", "…", "\\dots", "\\ldots"].iter().find_map(|dots| content.find(dots))
            else {
                continue;
            };
            if is_heading(content)
                && index < last
                && tokens(content).any(|token| token.contains(char::is_alphabetic) && !is_ellipsis(token))
            {
                continue;
            }
            if !tokens(&content[at..]).all(is_ellipsis) || (index < last && !is_by_rows) {
                return Err(self.error_at(
                    row,
                    "terms are left out at the ..., and a sequence needs them all, up to its last",
                ));
            }
            self.rows[index].text = content[..at].trim_end_matches(|c| is_blank(c) || c == ',').into();
        }
        self.rows.retain(|row| tokens(&row.text).next().is_some());
        Ok(())
    }

    fn take_headings(&mut self, reading: Reading) -> Vec<Row> {
        let delimiter = Table::delimiter_of(self);
        let last = self.rows.last().map_or(Vec::new(), |row| cells(&row.text, delimiter));
        // Beside powers, `a` is a term.
        let has_powers = self
            .rows
            .iter()
            .take(8)
            .any(|row| tokens(&row.text).take(8).any(|token| exponent_of_alpha(token).is_some()));
        let is_heading = |row: &&Row| match reading.columns {
            _ if has_powers && tokens(&row.text).all(|token| token == "a" || is_number(token)) => false,
            // It has a word where the last line has a number.
            Some(Columns::One(column)) => {
                let own = cells(&row.text, delimiter);
                let is_named = |(own, last): (&&str, &&str)| {
                    own.starts_with(char::is_alphabetic) && !is_number(own) && is_number(last)
                };
                own.iter().zip(&last).any(is_named)
                    || (is_heading(&row.text) && own.get(column - 1).is_none_or(|cell| !is_number(cell)))
            }
            // pandas leaves the index unnamed, and may number the column.
            _ => is_heading(&row.text) || (trim(&row.text) == ",0" && self.rows.len() > 3),
        };
        let count = self.rows.iter().take_while(is_heading).count();
        // With no terms at all, the first token is the error.
        self.rows.drain(..if count < self.rows.len() { count } else { 0 }).collect()
    }
}
