//! `keyeq explain`

mod document;
mod figures;
mod html;
mod json;
mod lesson;
mod solving;
mod subject;
mod text;

use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use clap::ValueEnum;
use keyeq::AnyCode;
use keyeq::code::{TextFormat, TextWord};
use keyeq::faults::{Channel, FaultKind, Rng};
use keyeq::trace::Trace;

use crate::Status;
use crate::input::Input;
use crate::lines::{Lines, MAX_WORD_LINE};
use crate::options::{Format, SolverName};
use crate::output::Output;
use subject::{Elements, Subject};

const EXAMPLE_CODE: &str = "rs:n=15,k=9,m=4,fcr=1";

/// Show every step of decoding one word
///
/// With no word, a message is encoded and damaged first. The exit status is 1 if the word is beyond repair.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  keyeq explain
  keyeq explain --code rs:n=7,k=3,m=3 --solver euclid '1 2 ? 7 6 0 5'
  keyeq explain --message 'Hello' --errors 3 --code rs:11,5 --as html -o hello.html")]
pub struct Args {
    /// The received word, with ? for an erased symbol; - reads it from standard input
    #[arg(value_name = "WORD", conflicts_with_all = ["message", "errors", "erasures"])]
    word: Vec<String>,
    /// The code [default: rs:255,223 for a word or a message, and otherwise rs:n=15,k=9,m=4,fcr=1]
    #[arg(long)]
    code: Option<AnyCode>,
    /// How words are written: hex, dec or bits [default: hex; bits for BCH]
    #[arg(long, value_enum, ignore_case = true, hide_possible_values = true)]
    format: Option<Format>,
    /// The solver; `all` also shows why they agree
    #[arg(long, value_enum, default_value = "all", ignore_case = true)]
    solver: SolverName,
    /// What to write [default: by the ending of OUT, or else text]
    #[arg(long = "as", value_enum, ignore_case = true, value_name = "KIND")]
    kind: Option<Kind>,
    /// How to write field elements [default: powers; dec in a prime field]
    #[arg(long, value_enum, ignore_case = true)]
    elements: Option<Elements>,
    /// Leave out no row of a long table
    #[arg(long)]
    full: bool,
    /// The codeword that was sent, to show a miscorrection for what it is
    #[arg(long, value_name = "WORD", requires = "word")]
    sent: Option<String>,
    /// Encode this text [default: random symbols]
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
    message: Option<String>,
    /// Change this many symbols [default: as many as the code mends, up to 3]
    #[arg(long, value_name = "E")]
    errors: Option<usize>,
    /// Erase this many other symbols
    #[arg(long, value_name = "F")]
    erasures: Option<usize>,
    /// Chooses the damage
    #[arg(long, value_name = "N", default_value = "1")]
    seed: u64,
    /// Write here, atomically, instead of to standard output
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Kind {
    /// 80 columns wide
    Text,
    /// Every number; docs/explain.md has the keys
    Json,
    /// One page that works offline
    Html,
}

impl Args {
    pub fn run(self) -> Result<Status> {
        let default =
            if self.word.is_empty() && self.message.is_none() { EXAMPLE_CODE } else { "rs:255,223" };
        let code = self.code.clone().map_or_else(|| default.parse(), Ok)?;
        let format = self.format.unwrap_or(if code.is_bch() { Format::Bits } else { Format::Hex });
        let format = format.text().context("explain takes a word as text: use --format hex, dec or bits")?;
        let (sent, received, erasures) =
            if self.word.is_empty() { self.make_word(&code)? } else { self.read_word(&code, format)? };
        let trace = Trace::record(&code, &received, &erasures, self.solver.solvers())
            .with_context(|| format!("the word does not fit {code}"))?;
        let status = if trace.outcome.is_ok() { Status::Done } else { Status::Failed };
        let mut subject = Subject::new(code, trace, received, format, self.elements)?;
        (subject.sent, subject.message, subject.full) = (sent, self.message, self.full);
        let by_ending = || Kind::from_str(self.output.as_ref()?.extension()?.to_str()?, true).ok();
        let page = match self.kind.or_else(by_ending).unwrap_or(Kind::Text) {
            Kind::Text => text::render(&subject, &lesson::compose(&subject)?),
            Kind::Json => json::render(&subject)?,
            Kind::Html => html::render(&subject, &lesson::compose(&subject)?),
        };
        Output::deliver(self.output.as_deref(), page).map(|()| status)
    }

    fn read_word(&self, code: &AnyCode, format: TextFormat) -> Result<Words> {
        let parse = |text: &str| format.parse(&text.replace(['\r', '\n'], " "), code.alphabet_size());
        let word = if self.word == ["-"] {
            only_word(format, code.alphabet_size())?
        } else {
            parse(&self.word.join(" ")).context("WORD")?
        };
        let sent = self.sent.as_deref().map(parse).transpose().context("--sent")?.map(|sent| sent.symbols);
        if let Some(sent) = &sent {
            ensure!(
                sent.len() == word.symbols.len(),
                "--sent has {} symbols, and the word has {}",
                sent.len(),
                word.symbols.len()
            );
            let message = &sent[..sent.len().saturating_sub(code.parity_len())];
            ensure!(
                code.encode(message).is_ok_and(|codeword| codeword == *sent),
                "--sent is no codeword of {code}"
            );
        }
        Ok((sent, word.symbols, word.erasures))
    }

    fn make_word(&self, code: &AnyCode) -> Result<Words> {
        let (mut rng, size) = (Rng::new(self.seed), code.alphabet_size());
        let message = match &self.message {
            Some(text) => symbols_of(text, size),
            None => (0..code.message_len()).map(|_| rng.below(size.into()) as u32).collect(),
        };
        let sent = code.encode(&message).with_context(|| format!("--message does not fit {code}"))?;
        let erasures = self.erasures.unwrap_or(0);
        let errors = self.errors.unwrap_or((code.syndrome_count().saturating_sub(erasures) / 2).min(3));
        let mut received = sent.clone();
        let log = Channel::Exact { errors, erasures, intact: 0.0 }.damage(&mut received, size, &mut rng)?;
        let erased = log.iter().filter(|fault| matches!(fault.kind, FaultKind::Erasure { .. }));
        Ok((Some(sent), received, erased.map(|fault| fault.position as usize).collect()))
    }
}

/// The word sent, if known; the word received; and its erasures.
type Words = (Option<Vec<u32>>, Vec<u32>, Vec<usize>);

fn only_word(format: TextFormat, alphabet_size: u32) -> Result<TextWord> {
    let (mut lines, mut found) = (Lines::new(Input::open(None)?, MAX_WORD_LINE), None);
    while let Some(line) = lines.next(|| Ok(()))? {
        let word = format.parse(&line, alphabet_size).with_context(|| lines.place())?;
        if !word.symbols.is_empty() {
            ensure!(found.replace(word).is_none(), "{}: a second word; explain takes one", lines.place());
        }
    }
    found.context("standard input holds no word")
}

/// A byte a symbol where one fits, and otherwise the bits in groups, the last padded with zeros.
fn symbols_of(text: &str, alphabet_size: u32) -> Vec<u32> {
    let width = alphabet_size.ilog2().min(8) as usize;
    let bits: Vec<u32> =
        text.bytes().flat_map(|byte| (0..8).rev().map(move |bit| u32::from(byte >> bit & 1))).collect();
    bits.chunks(width)
        .map(|group| group.iter().fold(0, |symbol, bit| 2 * symbol + bit) << (width - group.len()))
        .collect()
}
