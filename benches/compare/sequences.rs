//! Minimal polynomials of long random sequences.

use keyeq::faults::Rng;
use keyeq::field::{Field, FiniteField, PrimeField};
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
