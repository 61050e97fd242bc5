//! `keyeq decode`

mod decoders;
mod offsets;
mod tally;

use std::path::PathBuf;

use anyhow::{Context, Result};
use keyeq::AnyCode;
use keyeq::code::TextFormat;

use crate::plumbing::input::Input;
use crate::plumbing::options::{SolverName, Words};
use crate::plumbing::output::Output;
use crate::plumbing::terminal::note;
use crate::plumbing::{Status, batches, lines};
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
        let decoder = self.words.code.decoder().with_max_errors(self.max_errors.unwrap_or(usize::MAX));
        Decoders::new(decoder, self.solver.map_or(&[], SolverName::solvers))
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
            let (mut tally, mut erased, mut decoded) = (blank.clone(), Vec::new(), 0);
            let offset_of = |index: u64| index * block_len as u64;
            erasures.within(offset_of(first_block), piece.len(), &mut erased);
            let result = self.decoders().run_on_blocks(piece, block_len, &erased, |outcome| {
                let index = first_block + decoded as u64;
                tally.record(index, offset_of(index), outcome);
                decoded += 1;
            });
            let explain = |error: anyhow::Error| {
                let (index, is_input) = (first_block + decoded as u64, error.is::<keyeq::InputError>());
                let cut = if is_input { " (is it cut short, or of another --code?)" } else { "" };
                error.context(format!("{name}, block {index} at offset {}{cut}", offset_of(index)))
            };
            let (end, dropped) = (
                piece.len().min(decoded * block_len),
                if self.keep_parity { 0 } else { layout.parity_bytes },
            );
            (tally, close_up(&mut piece[..end], block_len, dropped), result.map_err(explain))
        };
        let weight = block_len * if self.erasures.is_some() { 8 } else { 1 }
            + if report.is_some() { 16 * self.words.code.syndrome_count() + 32 } else { 0 };
        let mut len = 0;
        let collect = |(part, kept, result): (Tally, usize, Result<()>), piece: &[u8]| {
            len += piece.len() as u64;
            output.write(&piece[..kept])?;
            tally.merge(part, report.as_deref_mut()).and(result)
        };
        with_room_for_decoders(&self.words.code, || {
            batches::for_each_piece(&mut input, block_len, weight, decode, collect)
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
            let outcome = decoders.run_on_word(&mut word.symbols, &erased)?;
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

/// Runs `work` on no more threads than have room for a decoder each. Only long words have to go on fewer.
fn with_room_for_decoders(code: &AnyCode, work: impl FnOnce() -> Result<()> + Send) -> Result<()> {
    const ROOM: usize = 32 << 20;
    // As measured. An element of a prime field is four times as wide.
    let width = if code.alphabet_size().is_power_of_two() { 1 } else { 4 };
    let decoder_len = width * (40 * code.word_len() + 160 * code.syndrome_count());
    let threads = (ROOM / decoder_len).max(1);
    if threads >= rayon::current_num_threads() {
        return work();
    }
    rayon::ThreadPoolBuilder::new().num_threads(threads).build()?.install(work)
}

/// Takes the last `dropped` bytes out of each block, and returns the length that is left.
fn close_up(blocks: &mut [u8], block_len: usize, dropped: usize) -> usize {
    let mut kept = 0;
    for start in (0..blocks.len()).step_by(block_len) {
        let end = blocks.len().min(start + block_len) - dropped;
        blocks.copy_within(start..end, kept);
        kept += end - start;
    }
    kept
}
