//! Tables and paragraphs for a terminal.

use alloc::{format, string::String, vec, vec::Vec};

/// A table of text.
#[derive(Clone, Debug)]
pub struct Table {
    pub headings: Vec<String>,
    pub rows: Vec<Vec<String>>,
}

impl Table {
    pub fn new(headings: &[&str], rows: impl IntoIterator<Item = Vec<String>>) -> Self {
        Self {
            headings: headings.iter().map(|&heading| heading.into()).collect(),
            rows: rows.into_iter().collect(),
        }
    }

    /// Columns two spaces apart. The widest are narrowed, and their cells wrapped, to fit `width`.
    pub fn to_text(&self, width: usize) -> String {
        let all = || [&self.headings].into_iter().chain(&self.rows);
        let natural = |column: usize| {
            all().filter_map(|row| row.get(column)).map(|cell| cell.chars().count()).max().unwrap_or(0)
        };
        let mut widths: Vec<usize> =
            (0..self.headings.len()).map(natural).map(|len| len.min(width)).collect();
        while widths.iter().map(|column| column + 2).sum::<usize>() > width + 2 {
            let Some(widest) = widths.iter_mut().max().filter(|widest| **widest > 1) else { break };
            *widest -= 1;
        }
        let rule = widths.iter().map(|&width| "-".repeat(width)).collect();
        let mut text = String::new();
        for row in [&self.headings, &rule].into_iter().chain(&self.rows) {
            let cells: Vec<_> = row.iter().zip(&widths).map(|(cell, &width)| wrap(cell, width)).collect();
            for line in 0..cells.iter().map(Vec::len).max().unwrap_or(0) {
                let parts = cells
                    .iter()
                    .zip(&widths)
                    .map(|(cell, width)| format!("{:width$}  ", cell.get(line).map_or("", String::as_str)));
                text += parts.collect::<String>().trim_end();
                text.push('\n');
            }
        }
        text
    }
}

/// Breaks at spaces, and inside a word only if it is wider than a line.
pub fn wrap(text: &str, width: usize) -> Vec<String> {
    let mut lines = vec![String::new()];
    for word in text.split(' ') {
        for piece in word.chars().collect::<Vec<_>>().chunks(width.max(1)) {
            match lines.last_mut() {
                Some(line) if line.is_empty() => line.extend(piece),
                Some(line) if line.chars().count() + piece.len() < width => {
                    line.extend([' '].iter().chain(piece))
                }
                _ => lines.push(piece.iter().collect()),
            }
        }
    }
    lines
}
