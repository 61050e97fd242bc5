//! Commas within numbers: `"1,000"` and `0,5`.

use alloc::string::String;
use alloc::{format, vec::Vec};

use super::{Row, TermError, Terms};
use crate::text::tokens::is_blank;

/// What a comma between two digits is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Commas {
    Separate,
    Decimal,
    Thousands,
}

const ADVICE: &str = "give --commas decimal, --commas thousands or --commas separate";

fn magnitude(number: &str) -> &str {
    number.strip_prefix(['-', '−', '+']).unwrap_or(number)
}

fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

/// As `1,000` or `-12,345.6`, with `separator` between the groups.
fn is_grouped(number: &str, separator: impl Fn(char) -> bool) -> bool {
    let (whole, places) = magnitude(number).split_once('.').unwrap_or((magnitude(number), "0"));
    let mut groups = whole.split(separator);
    let first = groups.next().unwrap_or_default();
    let has_start =
        is_digits(first) && first.len() <= 3 && !first.starts_with('0') && first.len() < whole.len();
    has_start && is_digits(places) && groups.all(|group| is_digits(group) && group.len() == 3)
}

/// As `0,5`, `1,5E+10` or `1.234,5`.
fn has_decimal_comma(number: &str) -> bool {
    let Some((whole, places)) = magnitude(number).split_once(',') else { return false };
    let places = places.split_once(['e', 'E']).map_or(places, |(places, _)| places);
    is_digits(places) && (is_digits(whole) || is_grouped(&whole.replace('.', ","), |c| c == ','))
}

/// What stands between blanks, semicolons and brackets, less a comma that ends it.
fn chunks(line: &str) -> impl Iterator<Item = &str> {
    let pieces = crate::text::tokens(line, |c| ";[](){}".contains(c));
    pieces.map(|chunk| chunk.trim_matches(',')).filter(|chunk| !chunk.is_empty())
}

/// One number, without what only helps the eye.
fn plain(number: &str, commas: Commas) -> Result<String, String> {
    match commas {
        Commas::Thousands if is_grouped(number, |c| c == ',') => Ok(number.replace(',', "")),
        Commas::Decimal if has_decimal_comma(number) => Ok(number.replace('.', "").replace(',', ".")),
        Commas::Decimal if is_grouped(&number.replace('.', ","), |c| c == ',') => Err(format!(
            "beside decimal commas, the point in {number:.40?} could part thousands or decimals; take it out"
        )),
        Commas::Thousands if number.contains(',') => {
            Err(format!("{number:.40?} is not a number in groups of thousands"))
        }
        Commas::Decimal if number.contains(',') => {
            Err(format!("{number:.40?} is not a number with a decimal comma"))
        }
        _ => Ok(number.into()),
    }
}

impl Terms {
    /// Makes one token of each number in quotes.
    pub(super) fn read_quoted(&mut self, commas: Option<Commas>) -> Result<(), TermError> {
        // A whole list may be in quotes too.
        let is_only_one = matches!(&self.rows[..], [row] if row.text.matches('"').count() == 2 && row.text.trim().starts_with('"') && row.text.trim().ends_with('"'));
        for index in 0..self.rows.len() {
            let row = &self.rows[index];
            let content = row.text.split('#').next().unwrap_or_default();
            if !content.contains('"') || commas == Some(Commas::Separate) && is_only_one {
                continue;
            }
            let rewrite = |(part, text): (usize, &str)| match commas {
                _ if part % 2 == 0 || (is_only_one && commas.is_none()) => Ok(text.into()),
                Some(Commas::Decimal) if has_decimal_comma(text) => plain(text, Commas::Decimal),
                _ if is_grouped(text, |c| c == ',') => plain(text, Commas::Thousands),
                _ if is_grouped(text, is_blank) => Ok(text.replace(is_blank, "")),
                None if has_decimal_comma(text) => {
                    Err(format!("{text:.40?} could have a decimal comma, or be two terms; {ADVICE}"))
                }
                _ => Ok(text.into()),
            };
            let parts = content.split('"').enumerate().map(rewrite).collect::<Result<Vec<String>, _>>();
            self.rows[index].text = parts.map_err(|problem| self.error_at(row, problem))?.join("\"");
        }
        Ok(())
    }

    /// Takes the commas out of numbers, where they are no separators.
    pub(super) fn read_commas(&mut self, commas: Commas) -> Result<(), TermError> {
        for index in (0..self.rows.len()).filter(|_| commas != Commas::Separate) {
            let (row, mut text) = (&self.rows[index], String::new());
            // Quoted numbers have been read.
            for (part, piece) in row.text.split('#').next().unwrap_or_default().split('"').enumerate() {
                let mut copied = 0;
                for chunk in chunks(piece).filter(|_| part % 2 == 0) {
                    let start = chunk.as_ptr().addr() - piece.as_ptr().addr();
                    text += &piece[copied..start];
                    text += &plain(chunk, commas).map_err(|problem| self.error_at(row, problem))?;
                    copied = start + chunk.len();
                }
                text += &piece[copied..];
            }
            self.rows[index].text = text;
        }
        Ok(())
    }

    /// Makes one token of `1'000`, and of `1 000` with a space that does not break.
    pub(super) fn read_other_thousands(&mut self, commas: Option<Commas>) -> Result<(), TermError> {
        let is_mark = |c: char| matches!(c, '\'' | '’' | '\u{a0}' | '\u{202f}' | '\u{2009}');
        let is_border = |c: char| c.is_ascii_whitespace() || ",;\"[](){}".contains(c);
        let is_thousands = |piece: &str| is_grouped(piece.trim_end_matches(is_border), is_mark);
        for index in (0..self.rows.len()).filter(|_| commas != Some(Commas::Separate)) {
            let row = &self.rows[index];
            if !row.text.contains(is_mark) {
                continue;
            }
            // A web page may part a list with such spaces.
            let is_certain = |piece: &str| {
                commas.is_some()
                    || piece.contains(['\'', '’'])
                    || piece.split(is_mark).any(|group| group.starts_with('0'))
            };
            let pieces = row.text.split_inclusive(is_border);
            if let Some(piece) = pieces.clone().find(|piece| is_thousands(piece) && !is_certain(piece)) {
                let advice = "could be one number in groups of thousands, or several; give --commas thousands or --commas separate";
                return Err(self.error_at(row, format!("{piece:.40?} {advice}")));
            }
            let join =
                |piece: &str| if is_thousands(piece) { piece.replace(is_mark, "") } else { piece.into() };
            self.rows[index].text = pieces.map(join).collect();
        }
        Ok(())
    }

    /// Whether some line has digits after a comma that start with a zero, or all have three.
    pub(super) fn has_thousands(&self) -> bool {
        let is_padded = |row: &Row| {
            row.text
                .split(',')
                .skip(1)
                .any(|group| is_digits(group) && group.len() > 1 && group.starts_with('0'))
        };
        self.rows.iter().any(is_padded)
            || self.rows.iter().all(|row| is_grouped(row.text.trim(), |c| c == ','))
    }

    /// Whether nothing but commas parts the cells of any line.
    pub(super) fn is_comma_separated(&self) -> bool {
        self.rows.iter().all(|row| chunks(&row.text).count() == 1)
    }

    /// Refuses commas that could all be within numbers.
    pub(super) fn check_commas(&self) -> Result<(), TermError> {
        let (mut first, mut chunk_count, mut count, mut has_padding) = (None, 0, 0, false);
        for (row, chunk) in self.rows.iter().flat_map(|row| chunks(&row.text).map(move |chunk| (row, chunk)))
        {
            chunk_count += 1;
            if !chunk.contains(',') {
                continue;
            }
            if !has_decimal_comma(chunk) && !is_grouped(chunk, |c| c == ',') {
                return Ok(());
            }
            count += 1;
            has_padding |= chunk.split(',').skip(1).any(|group| group.len() > 1 && group.starts_with('0'));
            first.get_or_insert((row, chunk));
        }
        let Some((row, chunk)) = first.filter(|_| chunk_count > 1) else { return Ok(()) };
        // One missing space in a list that has commas throughout is no number.
        let has_list_commas = self.rows.iter().any(|row| row.text.contains(", ") || row.text.ends_with(','));
        if count == 1 && !has_padding && has_list_commas {
            return Ok(());
        }
        let kind = if is_grouped(chunk, |c| c == ',') {
            "a comma for thousands or decimals"
        } else {
            "a decimal comma"
        };
        let or_table = if self.is_comma_separated() { ", or for a table --column N" } else { "" };
        Err(self.error_at(
            row,
            format!("{chunk:.40?} could be one number with {kind}, or separate terms; {ADVICE}{or_table}"),
        ))
    }
}
