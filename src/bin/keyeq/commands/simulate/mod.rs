//! `keyeq simulate`

mod plot;
mod trials;

use std::path::PathBuf;

use anyhow::{Result, ensure};
use keyeq::AnyCode;
use keyeq::faults::{ExactRates, Rng};
use keyeq::lesson::notation::short_name;
use keyeq::lesson::table::Table;

use crate::plumbing::Status;
use crate::plumbing::options::{OneSolver, parse_bare, parse_count, parse_probability};
use crate::plumbing::output::{Output, ensure_distinct};
use crate::plumbing::terminal::counter;
use trials::{Damage, Estimate, measure};

/// Measure failure and miscorrection rates, beside the exact formula
///
/// A failure is any word not recovered, miscorrections included. Intervals are Wilson's, at 95%.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  keyeq simulate --code rs:255,223 --code rs:255,239 --plot rates.svg
  keyeq simulate --code rs:n=7,k=5,m=3 --errors 2")]
pub struct Args {
    /// One or more codes
    #[arg(long, required = true, num_args = 1.., value_parser = |text: &str| parse_bare(text).map(|frame| frame.code().clone()))]
    code: Vec<AnyCode>,
    /// Symbol error rates [default: around each code's capacity]
    #[arg(long, alias = "rate", value_name = "P,...", value_delimiter = ',', value_parser = parse_probability)]
    rates: Vec<f64>,
    /// Exact numbers of errors instead; all patterns are tried if there are no more than the trials
    #[arg(long, value_name = "E,...", value_delimiter = ',', conflicts_with_all = ["rates", "plot"])]
    errors: Vec<usize>,
    /// Words for each row
    #[arg(long, value_name = "N", default_value = "20000", value_parser = parse_count)]
    trials: u64,
    /// Chooses the damage
    #[arg(long, value_name = "N", default_value = "1")]
    seed: u64,
    #[command(flatten)]
    solver: OneSolver,
    /// Print CSV instead of a table
    #[arg(long)]
    csv: bool,
    /// Also draw the rates on log axes
    #[arg(long, value_name = "FILE.svg")]
    plot: Option<PathBuf>,
    /// Write here, atomically, instead of to standard output
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
}

/// One code's results.
struct Series<'a> {
    code: &'a AnyCode,
    exact: ExactRates,
    /// Failures and miscorrections.
    rows: Vec<(Damage, [Estimate; 2])>,
}

impl Series<'_> {
    fn exact(&self, damage: Damage) -> [Option<f64>; 2] {
        match damage {
            Damage::Rate(rate) => [Some(self.exact.failure(rate)), self.exact.miscorrection(rate)],
            Damage::Errors(errors) => [
                Some(f64::from(2 * errors > self.code.syndrome_count())),
                self.exact.miscorrection_given(errors),
            ],
        }
    }
}

/// Where the failure rate is 10^−4, 10^−3 and so on up to 0.9, to two digits.
fn default_rates(exact: &ExactRates) -> Vec<f64> {
    let rate_for = |failure: f64| {
        let halve = |(low, high): (f64, f64), _| {
            let middle = (low * high).sqrt();
            if exact.failure(middle) < failure { (middle, high) } else { (low, middle) }
        };
        let rate = (0..16).fold((1e-12, 1.0), halve).1;
        format!("{rate:.1e}").parse().unwrap_or(rate)
    };
    let mut rates = [1e-4, 1e-3, 1e-2, 0.03, 0.1, 0.3, 0.6, 0.9].map(rate_for).to_vec();
    rates.dedup();
    rates
}

impl Args {
    pub fn run(self) -> Result<Status> {
        ensure_distinct(self.output.as_deref(), self.plot.as_deref().as_slice())?;
        let (mut output, mut all) = (Output::create(self.output.as_deref())?, Vec::new());
        let mut plot = output.side_output(self.plot.as_deref())?;
        for code in &self.code {
            let (exact, len) = (ExactRates::new(code), code.word_len());
            ensure!(
                self.errors.iter().all(|&errors| errors <= len),
                "--errors: a word of {code} has only {len} symbols"
            );
            let rates = if self.rates.is_empty() && self.errors.is_empty() {
                default_rates(&exact)
            } else {
                self.rates.clone()
            };
            let damages = Vec::from_iter(
                rates.into_iter().map(Damage::Rate).chain(self.errors.iter().copied().map(Damage::Errors)),
            );
            let bar = counter(self.trials.saturating_mul(damages.len() as u64));
            let row = |(row, damage)| {
                Ok((
                    damage,
                    measure(code, &self.solver, damage, self.trials, &Rng::new(self.seed).fork(row), &bar)?,
                ))
            };
            all.push(Series { code, exact, rows: (0..).zip(damages).map(row).collect::<Result<_>>()? });
        }
        if let Some(plot) = &mut plot {
            plot.write(plot::draw(&all)?.as_bytes())?;
        }
        let heading = if self.errors.is_empty() { "rate" } else { "errors" };
        output.write(if self.csv { csv(&all, heading) } else { table(&all, heading) }.as_bytes())?;
        Output::finish_together(plot.into_iter().chain([output])).map(|()| Status::Done)
    }
}

fn table(all: &[Series<'_>], heading: &str) -> String {
    let number = |value: f64| {
        if value == 0.0 {
            "0".into()
        } else if value >= 0.001 {
            format!("{value:.4}")
        } else {
            format!("{value:.1e}")
        }
    };
    let one = |series: &Series<'_>| {
        let rows = series.rows.iter().flat_map(|&(damage, estimates)| {
            let outcomes = ["failure", "miscorrection"].into_iter().zip(estimates).zip(series.exact(damage));
            outcomes.map(move |((outcome, estimate), exact)| {
                let [low, high] = estimate.interval().map(number);
                let interval =
                    if estimate.is_exhaustive { "all patterns".into() } else { format!("{low} to {high}") };
                let counts = format!("{}/{}", estimate.count, estimate.trials);
                vec![
                    damage.to_string(),
                    outcome.into(),
                    counts,
                    number(estimate.rate()),
                    interval,
                    exact.map_or("-".into(), number),
                ]
            })
        });
        let table = Table::new(&[heading, "outcome", "words", "measured", "95% interval", "exact"], rows);
        format!(
            "{}  {}\n{}",
            short_name(series.code, series.code.word_len()),
            series.code,
            table.to_text(100)
        )
    };
    all.iter().map(one).collect::<Vec<_>>().join("\n")
}

/// A code is written in its own canonical form, so no text of the user's gets in.
fn csv(all: &[Series<'_>], heading: &str) -> String {
    let columns = ["failure", "miscorrection"]
        .map(|name| format!("{name}s,{name}_rate,{name}_low,{name}_high,{name}_exact"));
    let mut text = format!("code,{heading},trials,{}\n", columns.join(","));
    for series in all {
        for &(damage, estimates) in &series.rows {
            text += &format!("\"{}\",{damage},{}", series.code, estimates[0].trials);
            for (estimate, exact) in estimates.iter().zip(series.exact(damage)) {
                let ([low, high], exact) =
                    (estimate.interval(), exact.map(|exact| format!("{exact:.6e}")).unwrap_or_default());
                text += &format!(",{},{:.6e},{low:.6e},{high:.6e},{exact}", estimate.count, estimate.rate());
            }
            text.push('\n');
        }
    }
    text
}
