//! Minimal polynomials of long random sequences, and recurrences over Q.

use std::process::Command;

use keyeq::faults::Rng;
use keyeq::field::{Field, FiniteField, PrimeField, Rational, Rationals};
use keyeq::sequence::{Method, shortest_recurrence};

use crate::peer;
use crate::table::{Row, Table};
use crate::timing::best_time;

pub fn compare(table: &mut Table) {
    for (name, p, len) in [
        ("recurrence, 10^5 terms mod 998244353", 998_244_353, 100_000),
        ("recurrence, 10^6 terms mod 998244353", 998_244_353, 1_000_000),
        ("recurrence, 10^6 bits", 2, 1_000_000),
    ] {
        if table.wants(name) {
            recurrence(table, name, &PrimeField::new(p).unwrap(), len);
        }
    }
    if table.is_last_pass && table.wants("over Q") {
        over_q(table);
    }
}

/// Whole runs, from text to text. The peer is the time that it takes only to read the terms.
fn over_q(table: &mut Table) {
    let (field, mut rng) = (&Rationals, Rng::new(1));
    let mut random =
        |len: usize, bound: u64| Vec::from_iter((0..len).map(|_| Rational::from(rng.below(bound) as i64)));
    let (taps, mut recurrent) =
        (Vec::from_iter(random(50, 9).iter().map(|tap| field.add(tap, &field.one()))), random(50, 1000));
    while recurrent.len() < 10_000 {
        recurrent.push(field.dot(&taps, &recurrent[recurrent.len() - 50..]));
    }
    for (name, terms, order) in [
        ("300 terms below 1,000", random(300, 1000), 150),
        ("3,000 terms below 1,000", random(3000, 1000), 1500),
        ("3,001 terms below 1,000", random(3001, 1000), 1501),
        ("3,000 terms below 10^9", random(3000, 1_000_000_000), 1500),
        ("order 50 in 10,000 terms", recurrent, 50),
    ] {
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, terms.iter().map(|term| format!("{term}\n")).collect::<String>()).unwrap();
        let run = |args: &[&str]| {
            let mut output = Vec::new();
            let command = || Command::new(env!("CARGO_BIN_EXE_keyeq"));
            let seconds =
                best_time(|| output = command().args(args).arg(file.path()).output().unwrap().stdout);
            (String::from_utf8(output).unwrap(), seconds)
        };
        let ours = || {
            let (answer, seconds) = run(&["seq", "recurrence"]);
            (vec![u8::from(is_recurrence(&answer, &terms, order))], seconds)
        };
        let reading = || {
            let (first, seconds) = run(&["seq", "term", "--index", "0"]);
            (vec![u8::from(first.trim() == terms[0].to_string())], seconds)
        };
        table.compare(
            Row { name: format!("over Q, {name}"), peer: "our reading", bytes: None },
            &[1],
            ours,
            reading,
        );
    }
}

/// Modulo a prime that keyeq does not use.
fn is_recurrence(answer: &str, terms: &[Rational], order: usize) -> bool {
    let field = PrimeField::new((1 << 61) - 1).unwrap();
    let residue = |text: &str| text.parse::<Rational>().unwrap().modulo(&field).unwrap();
    // Numerator and denominator go apart, which spares their gcd.
    let tap = |text: &str| text.split('/').map(residue).reduce(|a, b| field.div(&a, &b).unwrap()).unwrap();
    let taps =
        Vec::from_iter(answer.split_whitespace().skip(1).map(tap).collect::<Vec<_>>().into_iter().rev());
    let residues = Vec::from_iter(terms.iter().map(|term| term.modulo(&field).unwrap()));
    taps.len() == order && residues.windows(order + 1).all(|window| field.dot(&taps, window) == window[order])
}

fn recurrence(table: &mut Table, name: &str, field: &PrimeField, len: usize) {
    let (width, job) = if field.size() == 2 { (1, "ntl-binary") } else { (4, "ntl-prime") };
    let bytes = |numbers: &[u64]| {
        Vec::from_iter(numbers.iter().flat_map(|number| number.to_le_bytes().into_iter().take(width)))
    };
    let solve = |terms: &[u64]| shortest_recurrence(field, terms, Method::Fastest).unwrap();
    // NTL needs a complexity of at most half the length, which only most sequences of bits have.
    let sequences =
        (0..).map(|seed| Vec::from_iter((0..len).map(|i| Rng::new(seed).fork(i as u64).below(field.size()))));
    let (terms, found) =
        sequences.map(|terms| (terms.clone(), solve(&terms))).find(|(_, found)| found.is_unique()).unwrap();
    let minimal = found.register().minimal_polynomial(field);
    assert!(
        (0..len - found.order())
            .step_by(len / 50)
            .all(|i| field.dot(minimal.coefficients(), &terms[i..]) == 0)
    );

    let ours = || {
        let mut answer = None;
        let seconds = best_time(|| answer = Some(solve(&terms)));
        (bytes(answer.unwrap().register().minimal_polynomial(field).coefficients()), seconds)
    };
    let row = Row { name: name.into(), peer: "NTL", bytes: None };
    table.compare(row, &bytes(minimal.coefficients()), ours, || peer("c-peers", job, &bytes(&terms)));
}
