//! What is said about each stage.

use alloc::{format, string::ToString, vec, vec::Vec};

use super::LessonError;
use super::document::Block::{Equations, Prose};
use super::document::{Block, Section, abridgement, table};
use super::notation::falling;
use super::solving;
use super::subject::{ROWS, STRIP, Subject};
use crate::Uncorrectable;
use crate::field::{Field, FiniteField};
use crate::poly::Poly;
use crate::text::wording::count;
use crate::trace::Solution;

pub fn compose(subject: &Subject) -> Result<Vec<Section>, LessonError> {
    let (trace, mut sections) = (&subject.trace, Vec::new());
    let mut add = |title: &str, blocks: Vec<Block>| sections.push(Section { title: title.into(), blocks });
    add("The word", word(subject));
    add("The field and the code", field_and_code(subject));
    add("Syndromes", syndromes(subject));
    if !trace.solvers.is_empty() {
        add("Erasures", erasures(subject));
        add("The key equation", solving::key_equation(subject));
    }
    if trace.solvers.len() > 1 && trace.sequence.iter().any(|&term| term != 0) {
        add("Why the solvers agree", solving::agreement(subject)?);
    }
    if let Some(solution) = trace
        .solution
        .as_ref()
        .filter(|solution| solution.errata_locator.degree() != Some(0) || trace.outcome.is_err())
    {
        add("Chien search", chien(subject, solution));
        if matches!(trace.outcome, Ok(_) | Err(Uncorrectable::NotBinary { .. })) {
            add("Forney's formula", forney(subject, solution));
        }
    }
    add("The acceptance check", acceptance(subject));
    Ok(sections)
}

fn word(subject: &Subject) -> Vec<Block> {
    let (k, parity) = (subject.received.len() - subject.code.parity_len(), subject.code.parity_len());
    let unit = if subject.code.is_bch() { "bit" } else { "symbol" };
    let intro = format!(
        "{} of message, then {parity} of parity. The code mends e errors and f erasures if 2e + f ≤ {}.",
        count(k, unit),
        subject.code.syndrome_count()
    );
    [Prose(intro), Block::Word]
        .into_iter()
        .chain(abridgement(&subject.strip(STRIP), "positions"))
        .chain([summary(subject)])
        .collect()
}

fn summary(subject: &Subject) -> Block {
    let Some(corrected) = subject.corrected() else {
        return Block::Verdict(false, "Uncorrectable: no codeword lies within the radius.".into());
    };
    let (errors, erasures) = (subject.errors_from(corrected), subject.trace.erasures.len());
    match (subject.is_miscorrected(), errors + erasures) {
        (true, _) => {
            Block::Verdict(false, "Miscorrected: the decoder gives a codeword, but not the one sent.".into())
        }
        (false, 0) => Block::Verdict(true, "Intact: the word is a codeword.".into()),
        (false, _) => Block::Verdict(
            true,
            format!("Corrected: {} and {}.", count(errors, "error"), count(erasures, "erasure")),
        ),
    }
}

fn field_and_code(subject: &Subject) -> Vec<Block> {
    let (field, trace) = (&subject.field, &subject.trace);
    let (size, alpha) = (field.size(), field.primitive());
    let in_z = |bits: u32| {
        falling(&Poly::new(field, (0..32).map(|bit| bits >> bit & 1).collect()), 'z', &u32::to_string)
    };
    let intro = match field.field_polynomial() {
        Some(modulus) => format!(
            "GF({size}) is the polynomials over GF(2) modulo {}. An element's number has its coefficients as bits, so adding is \
             XOR and − is +. The powers of α = {} are all the elements but 0.",
            in_z(modulus),
            in_z(alpha)
        ),
        None => format!(
            "GF({size}) is the integers modulo {size}. The powers of α = {alpha} are all the elements but 0."
        ),
    };
    let shown = if subject.full {
        size.min(1 << 16) - 1
    } else if size <= ROWS as u64 {
        size - 1
    } else {
        16
    };
    let headings = &["power", "number", "polynomial"][..2 + usize::from(field.field_polynomial().is_some())];
    let row = |exponent: usize| {
        let power = field.pow(&alpha, exponent as u64);
        [format!("α^{exponent}"), power.to_string(), in_z(power)][..headings.len()].to_vec()
    };
    let mut blocks = vec![Prose(intro)];
    blocks.extend(table(headings, &Vec::from_iter((0..shown as usize).map(Some)), |_| false, row));
    blocks.extend(
        (shown < size - 1)
            .then(|| Block::Abridged(format!("Abridged: the first {shown} of {} powers.", size - 1))),
    );
    let conjugates = if subject.code.is_bch() { ", and their conjugates, which makes it binary" } else { "" };
    blocks.push(Prose(format!(
        "The codewords are the multiples of the generator g(x). Its roots are the β_j = {}{conjugates}.",
        subject.list(&trace.generator_roots)
    )));
    let generator =
        subject.shorten(falling(&trace.generator, 'x', &|element| subject.element(element)), " + ");
    blocks.push(Equations(vec![format!("g(x) = {generator}")]));
    blocks
}

fn syndromes(subject: &Subject) -> Vec<Block> {
    let trace = &subject.trace;
    let last = subject.received.len() - 1;
    let powers = |column: &[u32]| match subject.element(&column[last - 1]) {
        base if base == "1" => base,
        base if base.contains('^') => format!("({base})^({last}−i)"),
        base => format!("{base}^({last}−i)"),
    };
    let converted = if trace.elements == subject.received {
        ""
    } else {
        " The code's dual basis or mask is undone first."
    };
    let mut blocks = vec![
        Prose(format!(
            "The word is a polynomial w(x), whose position i has the power {last} − i.{converted} A codeword is zero at each β_j, so \
             what is left there comes from the errors e_i alone. Position i has the locator X_i and the multiplier u_i."
        )),
        Equations(vec![
            "S_j = w(β_j) = Σ e_i·u_i·X_i^j".into(),
            format!("X_i = {}, u_i = {}", powers(&trace.locators), powers(&trace.multipliers)),
        ]),
    ];
    let row = |j: usize| {
        vec![j.to_string(), subject.element(&trace.generator_roots[j]), subject.element(&trace.syndromes[j])]
    };
    blocks.extend(table(
        &["j", "β_j", "S_j"],
        &subject.rows(trace.syndromes.len(), ROWS, |_| false),
        |_| false,
        row,
    ));
    blocks
}

fn erasures(subject: &Subject) -> Vec<Block> {
    let (trace, f) = (&subject.trace, subject.trace.erasures.len());
    if f == 0 {
        return vec![Prose(
            "None is marked, so Γ(x) = 1 and the solver's terms T are the syndromes themselves.".into(),
        )];
    }
    vec![
        Prose(format!(
            "Erased: {}. Multiplying by the erasure locator Γ cancels them in every coefficient from x^{f} on. Those coefficients, \
             the Forney syndromes, are the solver's terms T.",
            subject.positions(&trace.erasures)
        )),
        Equations(vec![
            format!("Γ(x) = ∏ (1 − X_i·x) = {}", subject.poly(&trace.erasure_locator)),
            format!(
                "T = {}",
                if trace.sequence.is_empty() {
                    "(none is left)".into()
                } else {
                    subject.list(&trace.sequence)
                }
            ),
        ]),
    ]
}

fn chien(subject: &Subject, solution: &Solution) -> Vec<Block> {
    let (locators, is_root) = (&subject.trace.locators, |i: usize| solution.chien[i] == 0);
    let row = |i: usize| {
        let inverse = subject.field.inv(&locators[i]).unwrap_or(0);
        let elements = [locators[i], inverse, solution.chien[i]].map(|element| subject.element(&element));
        [&[i.to_string()][..], &elements, &[if is_root(i) { "root" } else { "" }.into()]].concat()
    };
    let mut blocks = vec![Prose("Λ(x) = ∏ (1 − X_i·x) over the errors, so position i is wrong where Λ(1/X_i) = 0. Every position is tried.".into()), Block::Chien];
    blocks.extend(table(
        &["i", "X_i", "1/X_i", "Λ(1/X_i)", "error"],
        &subject.rows(locators.len(), ROWS, is_root),
        is_root,
        row,
    ));
    blocks
}

fn forney(subject: &Subject, solution: &Solution) -> Vec<Block> {
    let trace = &subject.trace;
    let mut blocks = vec![
        Prose("Ψ locates errors and erasures together, and the evaluator Ω holds their values. Each e_i is then taken from the word.".into()),
        Equations(vec![
            format!("Ψ(x) = Λ·Γ = {}", subject.poly(&solution.errata_locator)),
            format!("Ψ′(x) = {}", subject.poly(&solution.derivative)),
            format!("Ω(x) = S·Ψ mod x^{} = {}", trace.syndromes.len(), subject.poly(&solution.evaluator)),
            "e_i = −X_i·Ω(1/X_i) / (u_i·Ψ′(1/X_i))".into(),
        ]),
    ];
    let row = |at: usize| {
        let (found, i) = (solution.forney[at], solution.forney[at].position);
        let elements =
            [trace.locators[i], trace.multipliers[i], found.evaluator, found.derivative, found.value];
        let change = subject
            .corrected()
            .map(|word| format!("{} → {}", subject.symbol(subject.received[i]), subject.symbol(word[i])));
        [
            &[i.to_string()][..],
            &elements.map(|element| subject.element(&element)),
            &[change.unwrap_or_default()],
        ]
        .concat()
    };
    let headings = ["i", "X_i", "u_i", "Ω(1/X_i)", "Ψ′(1/X_i)", "e_i", "symbol"];
    blocks.extend(table(&headings, &subject.rows(solution.forney.len(), ROWS, |_| false), |_| false, row));
    blocks
}

struct Failure {
    /// The place of the failed check in the list.
    check: usize,
    meaning: &'static str,
}

fn failure(cause: &Uncorrectable) -> Failure {
    let (check, meaning) = match cause {
        Uncorrectable::TooManyErasures { .. } => (0, "Many codewords fit the symbols that are left."),
        Uncorrectable::SyndromeUnexplained { .. } => (2, "These errors would not give the word's syndromes."),
        Uncorrectable::DegreeDeficit { .. } => {
            (3, "The last tap is zero, which stands for an error at the locator 0, and no position has that.")
        }
        Uncorrectable::MissingRoots { .. } => {
            (4, "Its other roots repeat, lie outside the field, or point before the word's first symbol.")
        }
        Uncorrectable::RootOnErasure { .. } => (5, "Ψ has a double root there, and no errors give that."),
        Uncorrectable::NotBinary { .. } => (6, "The nearest word with zero syndromes is not made of bits."),
        _ => (1, "A register that long is one of many, so it locates nothing."),
    };
    Failure { check, meaning }
}

fn acceptance(subject: &Subject) -> Vec<Block> {
    let (trace, r, f) = (&subject.trace, subject.trace.syndromes.len(), subject.trace.erasures.len());
    let length = trace.solvers.first().map_or(0, |run| run.register.length());
    let checks = [
        format!("The erasures fit: f ≤ {r}, with f = {f}."),
        format!("The register is within the radius: 2L + f ≤ {r}, with L = {length}."),
        "The register generates every term.".into(),
        format!("Λ has degree L = {length}."),
        format!("Λ has {} inside the word.", count(length, "distinct root")),
        "No root falls on an erasure.".into(),
        "Every error value is a bit.".into(),
    ];
    let failed = trace.outcome.as_ref().err().map(|cause| failure(cause).check);
    let reached = failed.map_or(6 + usize::from(subject.code.is_bch()), |at| at + 1);
    let checks = checks.into_iter().take(reached).enumerate().map(|(at, check)| (failed != Some(at), check));
    let mut blocks = vec![Block::Checks(checks.collect())];
    let truth = subject.sent.as_deref().map(|sent| subject.errors_from(sent));
    let beyond = truth
        .map(|errors| {
            format!(" The word sent is {} away, and 2·{errors} + {f} > {r}.", count(errors, "error"))
        })
        .unwrap_or_default();
    blocks.push(Prose(match (&trace.outcome, r.saturating_sub(2 * length + f)) {
        (Err(cause), _) => format!("The check failed: {cause}. {} The word is left as it is.{beyond}", failure(cause).meaning),
        (Ok(_), _) if subject.is_miscorrected() => format!(
            "Every check passes, and yet the answer is wrong.{beyond} The damage moved it to within {} of another codeword, and \
             no decoder can tell that from the word alone.",
            count(length, "error")
        ),
        (Ok(_), 0) => "These prove a codeword within the radius. No syndrome is left over to confirm it, so it is reported as unverified.".into(),
        (Ok(_), margin) => format!("These prove a codeword within the radius, with a margin of {} left over to confirm it.", count(margin, "syndrome")),
    }));
    blocks.push(summary(subject));
    blocks
}
