//! Cells of a spreadsheet that have no value. Its errors look like comments, and its empty cells like nothing at all.

use alloc::format;

use super::TextError;
use super::source::Excerpt;
use super::tokens::is_blank;

const DELIMITERS: [char; 2] = [',', ';'];

/// The error, such as `#N/A` or `#DIV/0!`, that the first `#` of `line` starts.
pub fn spreadsheet_error(line: &str) -> Option<&str> {
    let (before, rest) = line.split_at(line.find('#')?);
    error_between(before, rest)
}

/// Likewise, where `text` starts with the `#`. Errors are translated, so they are known by their shape.
pub(super) fn error_between<'a>(before: &str, text: &'a str) -> Option<&'a str> {
    let end = text.find(|c| is_blank(c) || ",;\"')]}".contains(c)).unwrap_or(text.len());
    let (cell, after) = text.split_at(end);
    let name = &cell[1..];
    let is_in_capitals = name.contains(char::is_uppercase) && !name.contains(char::is_lowercase);
    let is_exclaimed = is_in_capitals && name.ends_with(['!', '?']) && !name.starts_with('!');
    let is_not_available = ["N/A", "N/D", "N/B", "NV", "Н/Д", "GETTING_DATA"]
        .iter()
        .any(|known| name.eq_ignore_ascii_case(known));
    // A number too wide for its column. On a line of its own, this is a rule between comments.
    let is_in_row = after.starts_with(DELIMITERS)
        || before.ends_with(DELIMITERS)
        || (after.starts_with('\t') && before.ends_with('\t'));
    let is_overflow = cell.len() >= 3 && name.chars().all(|c| c == '#') && is_in_row;
    (is_exclaimed || is_not_available || is_overflow).then_some(cell)
}

/// What parts the cells of `text`. Tabs do only where nothing else does.
fn delimiters_of(text: &str) -> Option<&'static [char]> {
    if text.contains(DELIMITERS) {
        Some(&DELIMITERS)
    } else if text.contains('\t') && !text.trim().contains([' ', '\n']) {
        Some(&['\t'])
    } else {
        None
    }
}

fn is_empty(cell: &str) -> bool {
    cell.chars().all(|c| is_blank(c) || matches!(c, '"' | '\''))
}

/// The first empty cell that has a value after it. Tabs at the start only indent.
pub(super) fn first_hole(text: &str) -> Option<&str> {
    let delimiters = delimiters_of(text)?;
    let mut cells = text.trim_start_matches('\t').split(delimiters);
    let hole = cells.find(|cell| is_empty(cell))?;
    cells.any(|cell| cell.contains(|c: char| c.is_alphanumeric() || c == '?')).then_some(hole)
}

/// A word that is one line of a table.
#[derive(Clone, Copy, Debug)]
struct Row {
    line: u64,
    cell_count: usize,
    value_count: usize,
}

impl Row {
    fn of(excerpt: &Excerpt) -> Option<Self> {
        let cells = excerpt.text.split(delimiters_of(&excerpt.text)?);
        let is_bare = !excerpt.text.contains(['\n', '(', '[', '{']);
        is_bare.then(|| Self {
            line: excerpt.line,
            cell_count: cells.clone().count(),
            value_count: cells.filter(|cell| !is_empty(cell)).count(),
        })
    }
}

/// Is shown each word, and refuses one with an empty cell.
#[derive(Debug, Default)]
pub(super) struct CellCheck {
    last_row: Option<Row>,
}

impl CellCheck {
    pub fn check(&mut self, excerpt: &Excerpt) -> Result<(), TextError> {
        if excerpt.is_bytes {
            return Ok(());
        }
        check_has_no_hole(excerpt)?;
        // An empty cell at the end may be a closing comma. Only another row shows that it is a column.
        let row = Row::of(excerpt);
        let last_row = core::mem::replace(&mut self.last_row, row);
        let Some((last, own)) = last_row.zip(row) else { return Ok(()) };
        if last.cell_count != own.cell_count || last.value_count == own.value_count {
            return Ok(());
        }
        let (short, long) = if own.value_count < last.value_count { (own, last) } else { (last, own) };
        let problem = format!(
            "a cell is empty where line {} has a symbol; fill it in, write ? for an erased symbol, or for a \
             shorter word take off the empty cells",
            long.line
        );
        Err(TextError::of_word(short.line, problem))
    }
}

fn check_has_no_hole(excerpt: &Excerpt) -> Result<(), TextError> {
    let text = &excerpt.text;
    let Some((hole, delimiters)) = first_hole(text).zip(delimiters_of(text)) else { return Ok(()) };
    let before = &text[..hole.as_ptr().addr() - text.as_ptr().addr() + hole.len()];
    let line = excerpt.line + before.matches('\n').count() as u64;
    let cell = before.rsplit('\n').next().unwrap_or_default().split(delimiters).count();
    let problem = format!("cell {cell} is empty; fill it in, write ? for an erased symbol, or take it out");
    Err(TextError::of_word(line, problem))
}
