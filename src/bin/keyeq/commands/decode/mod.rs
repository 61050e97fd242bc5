//! `keyeq decode`

mod offsets;
mod tally;

use std::path::PathBuf;

use anyhow::{Context, Result, bail};
use keyeq::code::{AnyDecoder, TextFormat};
use keyeq::{DecodeError, Report, Solver};

use crate::plumbing::input::Input;
use crate::plumbing::options::{SolverName, Words};
use crate::plumbing::output::Output;
use crate::plumbing::terminal::note;
use crate::plumbing::{Status, batches, lines};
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
  echo '01 ? 03 8b 22 8e f6' | keyeq decode --code rs:7,3 --format hex --solver all")]
pub struct Args {
    #[command(flatten)]
    words: Words,
    /// The key-equation solver; `all` runs each and stops if they differ
    #[arg(long, value_enum, default_value = "berlekamp-massey", ignore_case = true)]
    solver: SolverName,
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
}

impl Args {
    pub fn run(self) -> Result<Status> {
        let erasures = Offsets::parse(self.erasures.as_deref().unwrap_or_default()).context("--erasures")?;
        let (input, mut output) = self.words.open(&[self.report.as_deref()])?;
        let overwrites = self.words.overwrites(&input);
        let mut report = output.side_output(self.report.as_deref())?;
        let mut tally = Tally::start(&self.words.code, self.words.format.text().is_some(), report.as_mut())?;
        match self.words.format.text() {
            None => self.raw(input, &mut output, &erasures, &mut tally, report.as_mut())?,
            Some(format) => self.text(input, &mut output, format, &erasures, &mut tally, report.as_mut())?,
        }
        report.as_mut().map_or(Ok(()), |report| tally.end_report(report))?;
        let output = (!(overwrites && tally.any_failed())).then_some(output);
        Output::finish_together(output.into_iter().chain(report))?;
        let status = tally.summarise();
        if overwrites && status != Status::Done {
            note("the input was not overwritten, since not all of it could be mended");
        }
        Ok(status)
    }

    fn decoders(&self) -> Decoders {
        let decoder = |&solver: &Solver| {
            (
                solver,
                self.words
                    .code
                    .decoder()
                    .with_solver(solver)
                    .with_max_errors(self.max_errors.unwrap_or(usize::MAX)),
            )
        };
        Decoders { by_solver: self.solver.solvers().iter().map(decoder).collect() }
    }

    fn raw(
        &self,
        mut input: Input,
        output: &mut Output,
        erasures: &Offsets,
        tally: &mut Tally,
        mut report: Option<&mut Output>,
    ) -> Result<()> {
        let (layout, name) = (self.words.layout()?, input.name.clone());
        let block_len = layout.block_bytes();
        input.len.map_or(Ok(()), |len| erasures.check_below(len, &name))?;
        let blank = tally.blank();
        let decode = |first_block: u64, piece: &mut [u8]| {
            let (mut decoders, mut tally, mut erased, mut kept) =
                (self.decoders(), blank.clone(), Vec::new(), 0);
            for (index, start) in (first_block..).zip((0..piece.len()).step_by(block_len)) {
                let (offset, end) = (index * block_len as u64, piece.len().min(start + block_len));
                erasures.within(offset, end - start, &mut erased);
                match decoders
                    .run(&mut piece[start..end], |decoder, block| decoder.decode_block(block, &erased))
                {
                    Ok(outcome) => tally.record(index, offset, outcome),
                    Err(error) => {
                        let cut = if error.is::<keyeq::InputError>() {
                            " (is it cut short, or of another --code?)"
                        } else {
                            ""
                        };
                        return (
                            tally,
                            kept,
                            Err(error.context(format!("{name}, block {index} at offset {offset}{cut}"))),
                        );
                    }
                }
                let len = end - start - if self.keep_parity { 0 } else { layout.parity_bytes };
                piece.copy_within(start..start + len, kept);
                kept += len;
            }
            (tally, kept, Ok(()))
        };
        let weight =
            block_len + if report.is_some() { 16 * self.words.code.syndrome_count() + 32 } else { 0 };
        let mut len = 0;
        batches::for_each_piece(&mut input, block_len, weight, decode, |(part, kept, result), piece| {
            len += piece.len() as u64;
            output.write(&piece[..kept])?;
            tally.merge(part, report.as_deref_mut()).and(result)
        })?;
        erasures.check_below(len, &name)
    }

    fn text(
        &self,
        input: Input,
        output: &mut Output,
        format: TextFormat,
        erasures: &Offsets,
        tally: &mut Tally,
        mut report: Option<&mut Output>,
    ) -> Result<()> {
        let (code, mut decoders, mut erased) = (&self.words.code, self.decoders(), Vec::new());
        lines::answer_words(input, output, format, code.alphabet_size(), |mut word, line| {
            erasures.check_below(word.symbols.len() as u64, "the word")?;
            erasures.within(0, word.symbols.len(), &mut erased);
            erased.append(&mut word.erasures);
            let outcome = decoders.run(&mut word.symbols, |decoder, word| decoder.decode(word, &erased))?;
            let mut part = tally.blank();
            part.record(tally.words(), line, outcome);
            tally.merge(part, report.as_deref_mut())?;
            let len = word.symbols.len() - if self.keep_parity { 0 } else { code.parity_len() };
            Ok(outcome.map_or("uncorrectable".into(), |_| {
                format.format(&word.symbols[..len], &[], code.alphabet_size())
            }))
        })
    }
}

/// One decoder for each solver asked for.
struct Decoders {
    by_solver: Vec<(Solver, AnyDecoder)>,
}

impl Decoders {
    /// The first decoder mends `word`; any others work on copies, and must agree.
    fn run<T: Copy>(
        &mut self,
        word: &mut [T],
        decode: impl for<'a> Fn(&'a mut AnyDecoder, &mut [T]) -> Result<&'a Report<u32>, DecodeError>,
    ) -> Result<Result<&Report<u32>, keyeq::Uncorrectable>> {
        let ((first, decoder), others) = self.by_solver.split_first_mut().context("no solver")?;
        let received = if others.is_empty() { Vec::new() } else { word.to_vec() };
        let outcome = decode(decoder, word);
        for (solver, decoder) in others {
            let other = decode(decoder, &mut received.clone());
            if other != outcome {
                bail!(
                    "the solvers differ, which is a bug in keyeq: {first} gives {outcome:?}, {solver} gives {other:?}"
                );
            }
        }
        match outcome {
            Ok(report) => Ok(Ok(report)),
            Err(DecodeError::Uncorrectable(cause)) => Ok(Err(cause)),
            Err(DecodeError::Input(error)) => Err(error.into()),
            Err(error) => Err(error.into()),
        }
    }
}
