//! `keyeq decode`

mod apart;
mod decoders;
mod offsets;
mod raw;
mod tally;
mod text;

use std::path::PathBuf;

use anyhow::{Context, Result};

use crate::plumbing::input::Input;
use crate::plumbing::options::{SolverName, Words};
use crate::plumbing::output::Output;
use crate::plumbing::terminal::note;
use crate::plumbing::{Status, hints};
use decoders::Decoders;
use offsets::Offsets;
use tally::Tally;

/// Mend words and print their messages
///
/// A word beyond repair is passed through as received (in text: the line `uncorrectable`), the rest
/// are still decoded, and the exit status is 1.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  keyeq decode photo.rs -o photo.jpg
  keyeq decode --code bch:m=13,t=8,k=4096,page=2048,spare=64 dump.bin -o data.bin
  echo '01 ? 03 8b 22 8e f6' | keyeq decode --code rs:7,3 --format hex --solver all")]
pub struct Args {
    #[command(flatten)]
    words: Words,
    /// The key-equation solver; `all` runs each and stops if they differ [default: the fastest]
    #[arg(long, value_enum, ignore_case = true)]
    solver: Option<SolverName>,
    /// Offsets known to be bad, as in 3,17,40-47, or @FILE. In text, positions in every word
    #[arg(long, value_name = "LIST")]
    erasures: Option<String>,
    /// Refuse words that need more than N errors mended; 0 only detects
    #[arg(long, value_name = "N")]
    max_errors: Option<usize>,
    /// Print whole corrected words, not only messages
    #[arg(long)]
    keep_parity: bool,
    /// Write a JSON account of every damaged word
    #[arg(long, value_name = "FILE")]
    report: Option<PathBuf>,
    /// Read the parity from this file; IN then has the messages alone
    #[arg(long, value_name = "FILE")]
    parity: Option<PathBuf>,
    /// Decode the words of an interleaved frame together if they fail alone, beyond the guarantee
    #[arg(long)]
    joint: bool,
}

/// What both formats work on.
struct Job<'a> {
    args: &'a Args,
    input: Input,
    parity: Option<Input>,
    erasures: Offsets,
    output: &'a mut Output,
    tally: &'a mut Tally,
    report: Option<&'a mut Output>,
}

impl Args {
    pub fn run(self) -> Result<Status> {
        let erasures = Offsets::parse(self.erasures.as_deref().unwrap_or_default()).context("--erasures")?;
        if self.joint {
            self.decoders()?;
        }
        let (input, mut output) = self.words.open(&[self.report.as_deref()])?;
        let parity = apart::open(&self, &input)?;
        let (overwrites, notation) = (self.words.overwrites(&input), self.words.notation());
        let mut report = output.side_output(self.report.as_deref())?;
        let mut tally = Tally::start(&self.words.frame, notation.is_some(), report.as_mut())?;
        let job = Job {
            args: &self,
            input,
            parity,
            erasures,
            output: &mut output,
            tally: &mut tally,
            report: report.as_mut(),
        };
        match &notation {
            None => raw::decode(job)?,
            Some(notation) => text::decode(job, notation)?,
        }
        report.as_mut().map_or(Ok(()), |report| tally.end_report(report))?;
        let frame = &self.words.frame;
        let miss = tally.doubtful_samples().and_then(|samples| frame.near_miss(samples));
        // Words of another code may all have been "mended".
        let spares_input = overwrites && (tally.any_failed() || miss.is_some());
        Output::finish_together((!spares_input).then_some(output).into_iter().chain(report))?;
        let status = tally.summarise(frame);
        hints::tell(
            miss.as_ref(),
            frame,
            notation.map(|_| self.words.lowest_first),
            tally.have_most_failed(),
        );
        if !spares_input {
            return Ok(status);
        }
        let reason = if tally.any_failed() {
            "not all of it could be mended"
        } else {
            "it seems to be of another code"
        };
        note(format_args!("the input was not overwritten, since {reason}"));
        Ok(Status::Failed)
    }

    fn decoders(&self) -> Result<Decoders> {
        let decoder = self.words.frame.decoder().with_max_errors(self.max_errors.unwrap_or(usize::MAX));
        let decoder = if self.joint { decoder.with_joint().context("--joint")? } else { decoder };
        Ok(Decoders::new(decoder, self.solver.map_or(&[], SolverName::solvers)))
    }
}
