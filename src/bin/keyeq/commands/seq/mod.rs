//! `keyeq seq`

mod recurrence;
mod series;
mod source;

use anyhow::Result;
use keyeq::field::Integer;
use keyeq::sequence::{self, PeriodicFraction};

use crate::plumbing::Status;
use crate::plumbing::output::Output;

/// Run the solvers on any sequence: recurrences, Padé pairs, continued fractions
#[derive(clap::Subcommand)]
#[command(after_help = "Example:\n  echo 1 1 2 3 5 8 | keyeq seq recurrence")]
pub enum Command {
    Recurrence(recurrence::RecurrenceArgs),
    Term(recurrence::TermArgs),
    Pade(series::PadeArgs),
    Approx(series::ApproxArgs),
    Hankel(series::HankelArgs),
    /// Print a convergent p/q of a periodic continued fraction
    #[command(after_help = "Example:\n  keyeq seq convergent --terms '1;(2)' --index 5")]
    Convergent {
        /// As in 1;(2) or 3;7,15,1; a level b/a has the numerator b
        #[arg(long, allow_hyphen_values = true)]
        terms: PeriodicFraction,
        /// Which convergent, counted from 1
        #[arg(long, value_name = "N", value_parser = parse_index)]
        index: u64,
    },
    /// Print x_N, where x_n = A·x_(n−1) + B·x_(n−2)
    #[command(
        allow_negative_numbers = true,
        after_help = "Example:\n  keyeq seq second-order 1 1 0 1 --index 100"
    )]
    SecondOrder {
        /// The factor of x_(n−1)
        a: Integer,
        /// The factor of x_(n−2)
        b: Integer,
        /// The term at index 0
        x0: Integer,
        /// The term at index 1
        x1: Integer,
        /// Which term, counted from 0
        #[arg(long, value_name = "N", value_parser = parse_index)]
        index: u64,
    },
    /// Print a square root in decimal, or as a continued fraction
    #[command(
        allow_negative_numbers = true,
        after_help = "Examples:\n  keyeq seq sqrt 2 --digits 1000\n  keyeq seq sqrt 19 --period"
    )]
    Sqrt {
        /// A whole number
        n: Integer,
        /// Truncate to D places
        #[arg(long, value_name = "D", default_value = "50", value_parser = parse_index)]
        digits: u64,
        /// Print the continued fraction, its period in brackets
        #[arg(long, conflicts_with = "digits")]
        period: bool,
    },
}

impl Command {
    pub fn run(self) -> Result<Status> {
        let print = |answer: String| Output::deliver(None, answer + "\n");
        match self {
            Self::Recurrence(args) => args.run(),
            Self::Term(args) => args.run(),
            Self::Pade(args) => args.run(),
            Self::Approx(args) => args.run(),
            Self::Hankel(args) => args.run(),
            Self::Convergent { terms, index } => {
                let [p, q] = terms.convergent(index)?;
                print(format!("{p}/{q}"))
            }
            Self::SecondOrder { a, b, x0, x1, index } => {
                print(sequence::second_order_term([&a, &b], [&x0, &x1], index)?.to_string())
            }
            Self::Sqrt { n, period: true, .. } => print(sequence::sqrt_fraction(&n)?.to_string()),
            Self::Sqrt { n, digits, .. } => {
                print(sequence::sqrt_digits(&n, digits.try_into().unwrap_or(usize::MAX))?)
            }
        }
        .map(|()| Status::Done)
    }
}

/// A whole number, also as `10^18` or `1e18`.
fn parse_index(text: &str) -> Result<u64, String> {
    let power = |base: u64, exponent: &str| base.checked_pow(exponent.parse().ok()?);
    let value = match (text.split_once('^'), text.split_once(['e', 'E'])) {
        (Some((base, exponent)), _) => base.parse().ok().and_then(|base| power(base, exponent)),
        (_, Some((factor, exponent))) => {
            factor.parse().ok().and_then(|factor| power(10, exponent)?.checked_mul(factor))
        }
        _ => text.parse().ok(),
    };
    value.ok_or_else(|| "write a whole number below the limit of 2^64, such as 1000 or 10^18".into())
}
