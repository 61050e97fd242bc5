//! `keyeq explain`

use std::path::PathBuf;

use anyhow::{Context, Result, anyhow, bail};
use clap::ValueEnum;
use keyeq::code::{Notation, Part, TextFormat, WrittenWord};
use keyeq::lesson::{Elements, Exercise, LessonError};
use keyeq::{AnyCode, Frame};

use crate::plumbing::input::Input;
use crate::plumbing::lines::InputWords;
use crate::plumbing::options::{Format, SolverName, parse_bare};
use crate::plumbing::output::Output;
use crate::plumbing::{Status, hints};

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
    #[arg(long, value_parser = parse_bare)]
    code: Option<Frame>,
    /// How words are written: hex, dec or bits [default: hex; bits for BCH]
    #[arg(long, value_enum, ignore_case = true, hide_possible_values = true)]
    format: Option<Format>,
    /// WORD is written lowest power first. The lesson shows it highest first
    #[arg(long, requires = "word")]
    lowest_first: bool,
    /// The solver; `all` also shows why they agree
    #[arg(long, value_enum, default_value = "all", ignore_case = true)]
    solver: SolverName,
    /// What to write [default: by the ending of OUT, or else text]
    #[arg(long = "as", value_enum, ignore_case = true, value_name = "KIND")]
    kind: Option<Kind>,
    /// How to write field elements [default: powers; dec in a prime field]
    #[arg(long, value_enum, ignore_case = true)]
    elements: Option<ElementsName>,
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

#[derive(Clone, Copy, ValueEnum)]
enum ElementsName {
    /// α^4
    Powers,
    /// 19
    #[value(alias = "numbers")]
    Dec,
    /// 0x13
    Hex,
}

impl Args {
    pub fn run(self) -> Result<Status> {
        let default =
            if self.word.is_empty() && self.message.is_none() { EXAMPLE_CODE } else { "rs:255,223" };
        let frame = self.code.clone().map_or_else(|| default.parse(), Ok)?;
        let (exercise, word) = self.exercise(&frame)?;
        let lesson = exercise.solve().map_err(|error| describe(error, frame.code()))?;
        let by_ending = || Kind::from_str(self.output.as_ref()?.extension()?.to_str()?, true).ok();
        let page = match self.kind.or_else(by_ending).unwrap_or(Kind::Text) {
            Kind::Text => lesson.to_text(),
            Kind::Json => lesson.to_json(),
            Kind::Html => lesson.to_html(),
        };
        Output::deliver(self.output.as_deref(), page)?;
        if let Some(word) = word.filter(|_| !lesson.is_decoded()) {
            let miss = frame.near_miss(&[(word.symbols, word.erasures)]);
            hints::tell(miss.as_ref(), &frame, Some(self.lowest_first), true);
        }
        Ok(if lesson.is_decoded() { Status::Done } else { Status::Failed })
    }

    /// And the word, if one is given.
    fn exercise(&self, frame: &Frame) -> Result<(Exercise, Option<WrittenWord>)> {
        let (code, is_hex) = (frame.code(), self.word.first().is_some_and(|first| first.starts_with("0x")));
        let format = self.format.unwrap_or(if code.is_bch() && !is_hex { Format::Bits } else { Format::Hex });
        let format = format.text().context("explain takes a word as text: use --format hex, dec or bits")?;
        let mut exercise = Exercise::new(code.clone())
            .with_format(format)
            .with_damage(self.errors, self.erasures.unwrap_or(0))
            .with_seed(self.seed)
            .with_full_tables(self.full);
        if let [solver] = self.solver.solvers() {
            exercise = exercise.with_solver(*solver);
        }
        if let Some(elements) = self.elements {
            exercise = exercise.with_elements(match elements {
                ElementsName::Powers => Elements::Powers,
                ElementsName::Dec => Elements::Dec,
                ElementsName::Hex => Elements::Hex,
            });
        }
        if let Some(message) = &self.message {
            exercise = exercise.with_message(message);
        }
        let notation = Notation::new(frame, format).with_lowest_first(self.lowest_first);
        let mut word = match &self.word[..] {
            [] => return Ok((exercise, None)),
            [only] if only == "-" => only_word(&notation)?,
            parts => notation.read_one(Part::Word, &parts.join(" ")).context("WORD")?,
        };
        if word.is_packed() {
            exercise = exercise.with_format(TextFormat::Bits);
        }
        drop_last_bit(frame, &mut word);
        if let Some(sent) = &self.sent {
            let mut sent = notation.read_one(Part::Word, sent).context("--sent")?;
            drop_last_bit(frame, &mut sent);
            exercise = exercise.with_sent(&sent.symbols);
        }
        Ok((exercise.with_word(&word.symbols, &word.erasures), Some(word)))
    }
}

/// That of `pocsag` or `p25` is no part of the key equation.
fn drop_last_bit(frame: &Frame, word: &mut WrittenWord) {
    if frame.message_of(&word.symbols).is_ok() {
        word.symbols.truncate(frame.frame_len());
        word.erasures.retain(|&position| position < frame.frame_len());
    }
}

/// The error, in terms of the flags.
fn describe(error: LessonError, code: &AnyCode) -> anyhow::Error {
    match error {
        LessonError::Word(cause) => anyhow!("the word does not fit {code}: {cause}"),
        LessonError::Message(cause) => anyhow!("--message does not fit {code}: {cause}"),
        LessonError::SentLength { sent, received, .. } => {
            anyhow!("--sent has {sent} symbols, and the word has {received}")
        }
        LessonError::SentNoCodeword => anyhow!("--sent is no codeword of {code}"),
        LessonError::TooManyPowers { max, .. } => {
            anyhow!("--elements powers needs a field of at most {max} elements; use dec")
        }
        other => other.into(),
    }
}

fn only_word(notation: &Notation) -> Result<WrittenWord> {
    let mut words = InputWords::new(Input::open(None)?, notation, Part::Word);
    let word = words.next(|| Ok(()))?.context("standard input holds no word")?;
    match words.next(|| Ok(()))? {
        Some(second) => bail!("{}: a second word; explain takes one", words.place(second.line)),
        None => Ok(word),
    }
}
