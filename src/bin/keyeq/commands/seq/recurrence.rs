//! `keyeq seq recurrence` and `keyeq seq term`

use anyhow::{Result, bail};
use clap::ValueEnum;
use keyeq::Solver;
use keyeq::lesson::notation;
use keyeq::lesson::table::wrap;
use keyeq::sequence::{self, Method, MillsOutcome, Recurrence};
use keyeq::text::{Readable, Terms};

use super::parse_index;
use super::source::{Shape, Source, in_field, spaced};
use crate::plumbing::terminal::{note, patiently};

/// Step tables grow with the square of this.
const MAX_STEP_TERMS: usize = 512;

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum MethodName {
    #[value(alias = "bm")]
    BerlekampMassey,
    #[value(alias = "sugiyama")]
    Euclid,
    Mills,
    HalfGcd,
    All,
}

/// Find a shortest linear recurrence
///
/// Prints d, then c_1 … c_d with a_i = Σ c_j·a_(i−j). Standard error says if it is not unique.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  echo 1 1 2 3 5 8 | keyeq seq recurrence
  echo 11101011 | keyeq seq recurrence --field 2 --solver mills --steps
  echo 0x9af1 | keyeq seq recurrence --hex-bits")]
pub struct RecurrenceArgs {
    #[command(flatten)]
    source: Source,
    /// The algorithm; `all` runs each and stops if they differ [default: the fastest]
    #[arg(long, value_enum, ignore_case = true, conflicts_with = "joint")]
    solver: Option<MethodName>,
    /// Add a line with the linear complexity after each term; on a terminal it has a label
    #[arg(long)]
    profile: bool,
    /// Add a line with the normal indices, the values that the profile takes; likewise
    #[arg(long)]
    normal_indices: bool,
    /// Add the solver's table of steps
    #[arg(long, conflicts_with = "joint")]
    steps: bool,
    /// Take one sequence a line, and find one recurrence for all
    #[arg(long, conflicts_with = "library_checker")]
    joint: bool,
    /// Read N, then N terms, modulo 998244353
    #[arg(long, conflicts_with = "hex_bits")]
    library_checker: bool,
}

impl RecurrenceArgs {
    pub fn run(self) -> Result<()> {
        let mut text = self.source.read(Shape::of(self.joint, self.library_checker))?;
        let count = self.library_checker.then(|| text.header("the number of terms")).transpose()?;
        self.source.deliver(
            in_field!(self.source.field(self.library_checker)?, field => self.answer(field, &text, count))?,
        )
    }

    fn methods(&self) -> Vec<Method> {
        match self.solver {
            None if self.steps => vec![Solver::default().into()],
            None => vec![Method::Fastest],
            Some(MethodName::BerlekampMassey) => vec![Solver::BerlekampMassey.into()],
            Some(MethodName::Euclid) => vec![Solver::Euclid.into()],
            Some(MethodName::Mills) => vec![Solver::Mills.into()],
            Some(MethodName::HalfGcd) => vec![Method::HalfGcd],
            Some(MethodName::All) => {
                Solver::ALL.map(Method::from).into_iter().chain([Method::HalfGcd, Method::Fastest]).collect()
            }
        }
    }

    fn answer<F: Readable>(&self, field: &F, text: &Terms, count: Option<u64>) -> Result<String> {
        let (recurrence, profile, tables) = if self.joint {
            let (recurrence, profile) =
                patiently(|_| anyhow::Ok(sequence::joint_recurrence(field, &text.rows(field)?)?))?;
            (recurrence, profile, String::new())
        } else {
            let terms = text.terms(field)?;
            check_count(text, count, terms.len())?;
            let tables = if self.steps { self.tables(field, &terms)? } else { String::new() };
            let wants_profile = self.profile || self.normal_indices;
            (
                self.solve(field, &terms)?,
                if wants_profile {
                    patiently(|_| sequence::complexity_profile(field, &terms))?
                } else {
                    Vec::new()
                },
                tables,
            )
        };
        let order = recurrence.order();
        match recurrence.mills_outcome() {
            _ if self.joint && !recurrence.is_unique() => {
                note(format_args!("not unique: other recurrences of order {order} fit too"))
            }
            _ if self.joint => {}
            MillsOutcome::NoShortRecurrence => note(format_args!(
                "not unique: order {order} needs {} terms; no recurrence of half the length fits (Mills's Theorem 1)",
                2 * order
            )),
            MillsOutcome::SatisfiedEventually => note(format_args!(
                "the last tap is zero: a recurrence of lower degree holds, but only from term {order} on (Mills's Theorem 2)"
            )),
            MillsOutcome::Satisfied => {}
        }
        let mut answer = format!("{order}\n{}", patiently(|_| spaced(recurrence.taps())));
        // Scripts count on bare lines of numbers.
        let has_labels = self.source.goes_to_terminal();
        let line = |label: &str, numbers: &[usize]| {
            format!("{}{}", if has_labels { label } else { "" }, spaced(numbers))
        };
        answer.extend(self.profile.then(|| line("profile: ", &profile)));
        answer.extend(
            self.normal_indices.then(|| line("normal indices: ", &sequence::normal_indices(&profile))),
        );
        Ok(answer + &tables)
    }

    fn solve<F: Readable>(&self, field: &F, terms: &[F::Elem]) -> Result<Recurrence<F::Elem>> {
        let methods = self.methods();
        let first = find(field, terms, methods[0])?;
        for &method in &methods[1..] {
            let other = find(field, terms, method)?;
            if other.order() != first.order() || (first.is_unique() && other != first) {
                bail!(
                    "the solvers differ, which is a bug in keyeq: {method:?} gives {}",
                    spaced(other.taps()).trim_end()
                );
            }
        }
        Ok(first)
    }

    fn tables<F: Readable>(&self, field: &F, terms: &[F::Elem]) -> Result<String> {
        if terms.len() > MAX_STEP_TERMS || self.solver == Some(MethodName::HalfGcd) {
            bail!("--steps takes at most {MAX_STEP_TERMS} terms, and berlekamp-massey, euclid or mills");
        }
        let mut text = String::new();
        for method in self.methods() {
            if let Method::Solver(solver) = method {
                let (_, steps) = solver.solve_traced(field, terms)?;
                let table = notation::steps(&steps, terms, &field.neg(&field.one()), &F::Elem::to_string);
                text += &format!("\n{solver}\n{}", table.to_text(80));
                for line in notation::undetermined(&steps, terms.len(), &F::Elem::to_string)
                    .iter()
                    .flat_map(|note| wrap(note, 80))
                {
                    text += &format!("{line}\n");
                }
            }
        }
        Ok(text)
    }
}

fn find<F: Readable>(field: &F, terms: &[F::Elem], method: Method) -> Result<Recurrence<F::Elem>> {
    Ok(patiently(|watch| sequence::shortest_recurrence_with_progress(field, terms, method, watch))?)
}

fn check_count(text: &Terms, announced: Option<u64>, found: usize) -> Result<()> {
    match announced {
        Some(count) if count != found as u64 => {
            bail!("{}: the first line announces {count} numbers, and {found} follow", text.name)
        }
        _ => Ok(()),
    }
}

/// Compute a far term of a sequence, from its shortest recurrence
#[derive(clap::Args)]
#[command(after_help = "Example:\n  echo 0 1 1 2 3 | keyeq seq term --field 1000000007 --index 10^18")]
pub struct TermArgs {
    #[command(flatten)]
    source: Source,
    /// Which term, counted from 0
    #[arg(long, value_name = "K", value_parser = parse_index, required_unless_present = "library_checker")]
    index: Option<u64>,
    /// Read d and k, then d terms and d coefficients, modulo 998244353
    #[arg(long, conflicts_with_all = ["index", "hex_bits"])]
    library_checker: bool,
}

impl TermArgs {
    pub fn run(self) -> Result<()> {
        let mut text = self.source.read(Shape::of(false, self.library_checker))?;
        let (order, index) = match self.index {
            Some(index) => (None, index),
            None => (Some(text.header("the order d")?), text.header("the index k")?),
        };
        self.source.deliver(
            in_field!(self.source.field(self.library_checker)?, field => term(field, &text, order, index))?
                + "\n",
        )
    }
}

fn term<F: Readable>(field: &F, text: &Terms, order: Option<u64>, index: u64) -> Result<String> {
    let numbers = text.terms(field)?;
    check_count(text, order.map(|order| order.saturating_mul(2)), numbers.len())?;
    if let Some(order) = order {
        let (initial, taps) = numbers.split_at(order as usize);
        return patiently(|_| Ok(sequence::nth_term(field, initial, taps, index)?.to_string()));
    }
    if numbers.is_empty() {
        bail!("{} has no terms", text.name);
    }
    if let Some(known) = usize::try_from(index).ok().and_then(|index| numbers.get(index)) {
        return Ok(known.to_string());
    }
    let recurrence = find(field, &numbers, Method::Fastest)?;
    if !recurrence.is_unique() {
        let order = recurrence.order();
        note(format_args!(
            "not unique: a recurrence of order {order} needs {} terms, so this is one continuation of many",
            2 * order
        ));
    }
    patiently(|_| Ok(sequence::nth_term(field, &numbers, recurrence.taps(), index)?.to_string()))
}
