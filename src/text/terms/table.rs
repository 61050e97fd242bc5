//! Whether lines are a list or a table, and which of its cells are terms.

use alloc::string::String;
use alloc::{format, vec::Vec};

use super::headings::is_number;
use super::{Commas, Row, TermError, Terms, tokens};
use crate::text::cells::first_hole;
use crate::text::tokens::is_blank;
use crate::text::trim;
use crate::text::wording::count;

/// So many numbers that count up are an index.
const MIN_INDEX_ROWS: usize = 3;
const MIN_BARE_INDEX_ROWS: usize = 5;

/// Which cells of a table are terms.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Columns {
    /// Counted from 1.
    One(usize),
    /// Line by line.
    All,
}

/// What the user has said of a text.
#[derive(Clone, Copy, Debug, Default)]
pub struct Reading {
    pub commas: Option<Commas>,
    pub columns: Option<Columns>,
    /// Whether each line is a sequence of its own.
    pub is_by_rows: bool,
}

/// The cells of `line`, between `delimiter`s outside quotes; or with none, between blanks.
pub(super) fn cells(line: &str, delimiter: Option<char>) -> Vec<&str> {
    let (content, mut is_quoted) = (line.split('#').next().unwrap_or_default(), false);
    // A b-file may have a tab on one line and spaces on the next.
    let delimiter = delimiter.filter(|&delimiter| content.contains(delimiter));
    let is_border = |c: char| {
        is_quoted ^= c == '"';
        !is_quoted && delimiter.map_or(is_blank(c), |delimiter| c == delimiter)
    };
    let all = content.split(is_border).map(|cell| trim(trim(cell).trim_matches('"')));
    all.filter(|cell| delimiter.is_some() || !cell.is_empty()).collect()
}

/// The value of `7`, `7.`, `7:` or `7)`.
fn index_in(cell: &str) -> Option<i64> {
    let number = tokens(cell).next()?.trim_end_matches(['.', ':']);
    // numpy writes an index as 7.000000000000000000e+00.
    let as_float =
        || number.parse::<f64>().ok().filter(|&value| value as i32 as f64 == value).map(|value| value as i64);
    number.parse().ok().or_else(as_float)
}

impl Terms {
    /// Leaves only the terms, and returns what the user should hear of that.
    pub fn settle(&mut self, reading: Reading) -> Result<Vec<String>, TermError> {
        let mut notes = Vec::new();
        let header = self.take_surroundings(reading, &mut notes)?;
        self.read_other_thousands(reading.commas)?;
        self.read_quoted(reading.commas)?;
        reading.commas.map_or(Ok(()), |commas| self.read_commas(commas))?;

        let table = Table::of(self, header.as_ref());
        // `1,5`, `2,25` and `3,375` count up too, so an index with no header needs more to show for it.
        let has_sure_index = table.has_index()
            && header.is_none()
            && table.height >= MIN_BARE_INDEX_ROWS
            && !self.has_thousands();
        let is_table = table.has_header || has_sure_index || reading.columns.is_some() || reading.is_by_rows;
        if reading.commas.is_none() && !(is_table && self.is_comma_separated()) {
            self.check_commas()?;
        }
        match reading.columns {
            Some(Columns::All) => {}
            Some(Columns::One(column)) => self.keep_column(column, table.delimiter)?,
            None if reading.is_by_rows && table.has_header => {
                let advice = "this table has a header over its columns, and here each line is one sequence; \
                              turn it, or give --column all to read its lines";
                return Err(self.error_at(&self.rows[0], advice));
            }
            None if reading.is_by_rows => {
                self.check_has_no_holes()?;
                notes.extend(
                    table
                        .has_index()
                        .then(|| "read each line as a sequence, though the first column counts up".into()),
                );
            }
            None if table.has_index() && table.width == Some(2) => {
                self.keep_column(2, table.delimiter)?;
                notes.push("took the first column for an index; --column all reads both".into());
            }
            None => notes.extend(self.check_is_list(&table)?),
        }
        Ok(notes)
    }

    fn keep_column(&mut self, column: usize, delimiter: Option<char>) -> Result<(), TermError> {
        for index in 0..self.rows.len() {
            let row = &self.rows[index];
            let cell = cells(&row.text, delimiter).get(column - 1).copied().unwrap_or_default();
            if tokens(cell).count() != 1 {
                return Err(
                    self.error_at(row, format!("column {column} should have one term, and has {cell:.40?}"))
                );
            }
            self.rows[index] = Row { line_number: row.line_number, skipped: column - 1, text: cell.into() };
        }
        Ok(())
    }

    /// A comma at the start of a line may continue a list.
    fn check_has_no_holes(&self) -> Result<(), TermError> {
        let has_hole = |row: &&Row| {
            first_hole(trim(row.text.split('#').next().unwrap_or_default()).trim_start_matches(',')).is_some()
        };
        let problem =
            "a term is missing between two commas, semicolons or tabs; --column all reads on past it";
        self.rows.iter().find(has_hole).map_or(Ok(()), |row| Err(self.error_at(row, problem)))
    }

    /// Refuses what is more likely a table than a list over several lines. Where it could be either, there is a note.
    fn check_is_list(&self, table: &Table) -> Result<Option<String>, TermError> {
        const ADVICE: &str = "give --column N for one, or --column all to read line by line";
        if let Some(row) = table.index_break.filter(|_| table.is_mostly_index) {
            let problem = "the lines are mostly an index and a term, but this one breaks that pattern";
            return Err(self.error_at(&self.rows[row], format!("{problem}; mend it, or {ADVICE}")));
        }
        self.check_has_no_holes()?;
        let (Some(width @ 2..), height @ 2..) = (table.width, self.rows.len()) else { return Ok(None) };
        let is_tall = height > width && height >= 4;
        let has_text = !tokens(&self.rows[height - 1].text).all(is_number);
        if table.has_header
            || table.has_index()
            || (is_tall && (table.delimiter.is_some() || width <= 3 || has_text))
        {
            return Err(self.error_at(&self.rows[0], format!("this is a table of {width} columns; {ADVICE}")));
        }
        Ok(Some(format!(
            "read {} of {width} terms as one sequence; for a table, give --column N",
            count(height, "line")
        )))
    }
}

/// The signs that lines are the rows of a table.
pub(super) struct Table {
    delimiter: Option<char>,
    /// The cells in each line, if all have as many and none runs on into the next.
    width: Option<usize>,
    has_header: bool,
    height: usize,
    /// The first line that is not the last one's index plus one, with as many cells.
    index_break: Option<usize>,
    is_mostly_index: bool,
}

impl Table {
    /// As the last line has it. A tab may only indent.
    pub(super) fn delimiter_of(terms: &Terms) -> Option<char> {
        let last = trim(terms.rows.last()?.text.split('#').next()?);
        ['\t', ';', ',']
            .into_iter()
            .find(|&delimiter| last.contains(delimiter) && cells(last, Some(delimiter)).len() > 1)
    }

    fn of(terms: &Terms, header: Option<&Row>) -> Self {
        let (delimiter, height) = (Self::delimiter_of(terms), terms.rows.len());
        let mut table = Self {
            delimiter,
            width: None,
            has_header: false,
            height,
            index_break: Some(0),
            is_mostly_index: false,
        };
        if height < 2 {
            return table;
        }
        let (mut previous, mut is_even, mut steps) = (None::<(usize, Option<i64>)>, true, 0);
        let mut is_wrapped = false;
        table.index_break = None;
        for (number, row) in terms.rows.iter().enumerate() {
            let own = cells(&row.text, delimiter);
            let (width, index) = (own.len(), own.first().and_then(|cell| index_in(cell)));
            // A list that is wrapped has a comma at the end of each line but the last.
            is_wrapped |= own.last().is_some_and(|cell| cell.is_empty())
                && delimiter == Some(',')
                && number + 1 < height;
            if let Some((last_width, last_index)) = previous {
                is_even &= width == last_width;
                let follows = width >= 2
                    && width == last_width
                    && index.is_some()
                    && index == last_index.and_then(|last| last.checked_add(1));
                steps += usize::from(follows && width == 2);
                table.index_break = table.index_break.or((!follows).then_some(number));
            }
            previous = Some((width, index));
        }
        let (width, header) =
            (previous.map(|(width, _)| width), header.map(|row| cells(&row.text, delimiter)));
        table.has_header = is_even && width >= Some(2) && header.as_ref().map(Vec::len) == width;
        table.width = width.filter(|_| is_even && (table.has_header || !is_wrapped));
        // A spreadsheet may end every line with an empty cell.
        if let Some(header) = header.filter(|_| table.has_header) {
            table.width = header.iter().rposition(|name| !name.is_empty()).map(|last| last + 1).max(Some(2));
        }
        table.is_mostly_index = steps >= MIN_INDEX_ROWS && 2 * steps >= height;
        table
    }

    fn has_index(&self) -> bool {
        self.width.is_some()
            && self.index_break.is_none()
            && (self.height >= MIN_INDEX_ROWS || self.has_header)
    }
}
