//! What is said about the solvers.

use alloc::{format, string::String, vec, vec::Vec};

use super::LessonError;
use super::document::Block::{Equations, Heading, Prose};
use super::document::{Block, table};
use super::notation::{self, falling};
use super::subject::{ROWS, Subject};
use crate::Solver;
use crate::field::Field;
use crate::trace::{MAX_STEP_TERMS, SolverRun};

pub fn key_equation(subject: &Subject) -> Vec<Block> {
    let trace = &subject.trace;
    let mut blocks = vec![
        Prose(
            "Each error adds a geometric sequence to the terms, so L errors make them obey a recurrence of length L. A solver finds \
             the shortest shift register that generates them. Its connection polynomial is the error locator Λ(x)."
                .into(),
        ),
        Equations(vec!["T_r + Λ_1·T_(r−1) + … + Λ_L·T_(r−L) = 0 for each r ≥ L".into(), format!("that is, Λ(x)·T(x) mod x^{} has degree below L", trace.sequence.len())]),
    ];
    if trace.sequence.iter().all(|&term| term == 0) {
        blocks.push(Prose(
            "Here no term differs from zero, so L = 0 and Λ(x) = 1: there is no error to locate.".into(),
        ));
        return blocks;
    }
    for (index, run) in trace.solvers.iter().enumerate() {
        blocks.extend(steps(subject, run));
        if index == 0 {
            blocks.extend([Block::Register, Block::Profile]);
        }
    }
    blocks
}

fn steps(subject: &Subject, run: &SolverRun) -> Vec<Block> {
    let (terms, n) = (&subject.trace.sequence, subject.trace.sequence.len());
    let (name, method) = match run.solver {
        Solver::Euclid => ("Sugiyama–Euclid", format!(
            "Euclid's algorithm on x^{n} and T(x) keeps t_i·T ≡ r_i (mod x^{n}), with r_i = r_(i−2) − q_i·r_(i−1) and t_i likewise. \
             The remainders shrink and the t_i grow. Where their degrees cross, t_i scaled to a constant term of 1 is Λ."
        )),
        Solver::Mills => ("Mills's continued fraction", "With y = 1/x, the partial quotient N_i is the polynomial part of −Δ_(i−2)/Δ_(i−1). \
             Then Δ_i = N_i·Δ_(i−1) + Δ_(i−2), kept only as far as the terms determine it, and Q_i likewise. When nothing is left of Δ_i, \
             the denominator Q_i, reversed and scaled, is Λ.".into()),
        _ => ("Berlekamp–Massey", "At step r the register predicts T_r, and the discrepancy is what it misses by. An earlier register that \
             also missed, shifted and scaled, cancels that. If 2L ≤ r, the length must grow to r + 1 − L.".into()),
    };
    let mut blocks = vec![Heading(name.into()), Prose(method)];
    if let Some(steps) = &run.steps {
        let whole =
            notation::steps(steps, terms, &subject.field.neg(&1), &|element| subject.element(element));
        let headings = Vec::from_iter(whole.headings.iter().map(String::as_str));
        let row = |at: usize| {
            Vec::from_iter(whole.rows[at].iter().map(|cell| subject.shorten(cell.clone(), " + ")))
        };
        blocks.extend(table(&headings, &subject.rows(whole.rows.len(), ROWS / 2, |_| false), |_| false, row));
    } else {
        blocks.push(Block::Abridged(format!("Abridged: steps are kept for at most {MAX_STEP_TERMS} terms.")));
    }
    blocks.push(Equations(vec![format!(
        "L = {}, Λ(x) = {}",
        run.register.length(),
        subject.poly(run.register.connection())
    )]));
    blocks
}

pub fn agreement(subject: &Subject) -> Result<Vec<Block>, LessonError> {
    let (trace, terms) = (&subject.trace, &subject.trace.sequence);
    let mut blocks = vec![Prose(
        "All three find convergents of the continued fraction of the terms, and 2L terms fix the one of length L. A partial quotient of \
         degree d is 2d steps of Berlekamp–Massey: d − 1 zero discrepancies, then one step for each of its coefficients. Euclid divides \
         from the last term down, so its own table passes through other rows; given the same 2L terms, it ends on the same convergent."
            .into(),
    )];
    if let Some(rows) = &subject.agreements {
        let row = |at: usize| {
            let row = &rows[at];
            let quotient =
                subject.shorten(falling(&row.quotient, 'y', &|element| subject.element(element)), " + ");
            let start = [format!("{}–{}", row.steps.start, row.steps.end - 1), quotient];
            [&start[..], &[&row.berlekamp_massey, &row.mills, &row.euclid].map(|poly| subject.poly(poly))]
                .concat()
        };
        let headings =
            ["steps", "quotient", "Λ after those steps", "Mills's Q, reversed", "Euclid on those terms"];
        blocks.extend(table(&headings, &subject.rows(rows.len(), ROWS / 4, |_| false), |_| false, row));
    }
    let length = trace.solvers[0].register.length();
    let is_same = trace.solvers.iter().all(|run| run.register == trace.solvers[0].register);
    blocks.push(Prose(match (is_same, 2 * length <= terms.len()) {
        (true, true) => format!("All three end on the same Λ. It is the only one, since 2·{length} ≤ {}.", terms.len()),
        (false, true) => return Err(LessonError::SolversDiffer),
        _ => format!("Here L = {length} needs {} terms, and there are {}. The length is certain, but the last convergent is not, and the solvers may differ in it.", 2 * length, terms.len()),
    }));
    Ok(blocks)
}
