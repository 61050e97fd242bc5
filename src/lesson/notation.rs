//! Polynomials, and each solver's textbook table, as text.

use alloc::{format, string::String, string::ToString, vec};

use super::table::Table;
use crate::AnyCode;
use crate::poly::Poly;
use crate::solver::Steps;

/// How an element is written. `0` and `1` must be just that, and a negative starts with `-`.
pub type Show<'a, E> = &'a dyn Fn(&E) -> String;

/// `RS(15,9)`, for words of `n` symbols.
pub fn short_name(code: &AnyCode, n: usize) -> String {
    format!("{}({n},{})", if code.is_bch() { "BCH" } else { "RS" }, n - code.parity_len())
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
        terms.map(|(power, coefficient)| (power, show(coefficient))).filter(|(_, shown)| shown != "0")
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
    }
}
