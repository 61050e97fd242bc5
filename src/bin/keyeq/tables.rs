//! Polynomials, and each solver's textbook table, as text.

use keyeq::poly::Poly;
use keyeq::solver::Steps;

/// A table of text.
#[derive(Clone)]
pub struct Table {
    pub headings: Vec<String>,
    pub rows: Vec<Vec<String>>,
}

/// How an element is written. `0` and `1` must be just that, and a negative starts with `-`.
pub type Show<'a, E> = &'a dyn Fn(&E) -> String;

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

/// `1 + 3x + x^2`.
pub fn rising<E: Clone>(poly: &Poly<E>, variable: char, show: Show<'_, E>) -> String {
    join_terms(poly.coefficients().iter().enumerate(), variable, show)
}

/// `z^2 + 3z + 1`.
pub fn falling<E: Clone>(poly: &Poly<E>, variable: char, show: Show<'_, E>) -> String {
    join_terms(poly.coefficients().iter().enumerate().rev(), variable, show)
}

fn join_terms<'a, E: 'a>(
    terms: impl Iterator<Item = (usize, &'a E)>,
    variable: char,
    show: Show<'_, E>,
) -> String {
    let mut text = String::new();
    for (power, coefficient) in
        terms.map(|(power, coefficient)| (power, show(coefficient))).filter(|term| term.1 != "0")
    {
        let magnitude = coefficient.trim_start_matches('-');
        text += match (text.is_empty(), coefficient.starts_with('-')) {
            (true, false) => "",
            (true, true) => "-",
            (false, false) => " + ",
            (false, true) => " - ",
        };
        match magnitude {
            _ if power == 0 => text += magnitude,
            "1" => {}
            _ if magnitude.bytes().all(|byte| byte.is_ascii_digit()) => text += magnitude,
            _ => text += &format!("{magnitude}·"),
        }
        match power {
            0 => {}
            1 => text.push(variable),
            _ => text += &format!("{variable}^{power}"),
        }
    }
    if text.is_empty() { "0".into() } else { text }
}

/// The table that the solver's own literature prints.
pub fn steps<E: Clone>(steps: &Steps<E>, terms: &[E], minus_one: &E, show: Show<'_, E>) -> Table {
    let dash = || "-".to_string();
    match steps {
        Steps::BerlekampMassey(steps) => Table::new(
            &["r", "term", "discrepancy", "L", "Λ(x)"],
            steps.iter().zip(terms).enumerate().map(|(r, (step, term))| {
                vec![
                    r.to_string(),
                    show(term),
                    show(&step.discrepancy),
                    step.length.to_string(),
                    rising(&step.connection, 'x', show),
                ]
            }),
        ),
        Steps::Euclid(steps) => {
            let start = vec!["-1".into(), dash(), format!("x^{}", terms.len()), "0".into()];
            let rows = steps.iter().enumerate().map(|(i, step)| {
                let quotient = if i == 0 { dash() } else { falling(&step.quotient, 'x', show) };
                vec![
                    i.to_string(),
                    quotient,
                    falling(&step.remainder, 'x', show),
                    falling(&step.cofactor, 'x', show),
                ]
            });
            Table::new(&["i", "q_i", "r_i", "t_i"], [start].into_iter().chain(rows))
        }
        Steps::Mills(steps) => {
            let start = vec!["0".into(), dash(), show(minus_one), "0".into()];
            let rows = (1..).zip(steps).map(|(i, step): (usize, _)| {
                vec![
                    i.to_string(),
                    falling(&step.quotient, 'y', show),
                    rising(&step.residual, 'x', show),
                    falling(&step.denominator, 'y', show),
                ]
            });
            Table::new(&["i", "N_i", "Δ_i", "Q_i"], [start].into_iter().chain(rows))
        }
        _ => Table::new(&[], []),
    }
}
