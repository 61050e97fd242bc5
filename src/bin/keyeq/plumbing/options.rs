//! Options that several commands share.

use std::path::{Path, PathBuf};

use anyhow::{Result, bail, ensure};
use clap::ValueEnum;
use keyeq::code::{Layout, Notation, TextFormat};
use keyeq::files::place::is_stream;
use keyeq::{Frame, Solver};

use crate::plumbing::input::Input;
use crate::plumbing::output::{Output, ensure_distinct, path_of};

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Format {
    /// Bytes: blocks of message then parity, the last one shortened
    Raw,
    /// One word a line, in hexadecimal
    Hex,
    /// One word a line, in decimal
    Dec,
    /// One word a line, in bits
    Bits,
}

impl Format {
    pub fn text(self) -> Option<TextFormat> {
        match self {
            Self::Raw => None,
            Self::Hex => Some(TextFormat::Hex),
            Self::Dec => Some(TextFormat::Dec),
            Self::Bits => Some(TextFormat::Bits),
        }
    }
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum SolverName {
    #[value(alias = "bm")]
    BerlekampMassey,
    #[value(alias = "sugiyama")]
    Euclid,
    Mills,
    All,
}

impl SolverName {
    pub fn solvers(self) -> &'static [Solver] {
        match self {
            Self::BerlekampMassey => &[Solver::BerlekampMassey],
            Self::Euclid => &[Solver::Euclid],
            Self::Mills => &[Solver::Mills],
            Self::All => &Solver::ALL,
        }
    }
}

/// One solver, for commands that cannot compare all three.
#[derive(clap::Args)]
pub struct OneSolver {
    /// The key-equation solver: berlekamp-massey, euclid or mills [default: the fastest]
    #[arg(long)]
    solver: Option<Solver>,
}

impl OneSolver {
    /// `job` with the solver, if one was selected.
    pub fn apply<T>(&self, job: T, with_solver: impl FnMut(T, Solver) -> T) -> T {
        self.solver.into_iter().fold(job, with_solver)
    }
}

/// A stream of words, and where the result goes.
#[derive(clap::Args)]
pub struct Words {
    /// The code or frame: rs:N,K, bch:m=M,t=T, a preset, ccsds:interleave=5; `keyeq codes` has more
    #[arg(long = "code", value_name = "CODE", default_value = "rs:255,223")]
    pub frame: Frame,
    /// How words are written
    #[arg(long, value_enum, default_value = "raw", ignore_case = true)]
    pub format: Format,
    /// Read and write text lowest power first; positions then count that way too
    #[arg(long)]
    pub lowest_first: bool,
    /// The input; - or nothing is standard input
    #[arg(value_name = "IN")]
    input: Option<PathBuf>,
    /// Write here, atomically, instead of to standard output
    #[arg(short, long, value_name = "OUT")]
    pub output: Option<PathBuf>,
}

impl Words {
    /// The input and the output. Reports and logs, the `side_outputs`, must take the place of neither.
    pub fn open(&self, side_outputs: &[Option<&Path>]) -> Result<(Input, Output)> {
        let (input, output) = self.open_even_in_place(side_outputs)?;
        ensure!(
            !(self.overwrites(&input) && is_stream(path_of(self.output.as_deref()))),
            "{} would be written to while it is read; name another output",
            input.name
        );
        Ok((input, output))
    }

    /// Likewise, but the output may be a stream or a device that the input is read from.
    pub fn open_even_in_place(&self, side_outputs: &[Option<&Path>]) -> Result<(Input, Output)> {
        ensure!(
            !(self.lowest_first && self.format == Format::Raw),
            "--lowest-first is for text: add --format hex, dec or bits"
        );
        let (input, side_outputs) =
            (Input::open(self.input.as_deref())?, Vec::from_iter(side_outputs.iter().flatten().copied()));
        if let Some(path) = side_outputs.iter().find(|path| input.is(path_of(Some(path)))) {
            bail!("{} is already the input; name another file", path.display());
        }
        ensure_distinct(self.output.as_deref(), &side_outputs)?;
        Ok((input, Output::create(self.output.as_deref())?))
    }

    /// `None` for the raw format.
    pub fn notation(&self) -> Option<Notation> {
        self.format
            .text()
            .map(|format| Notation::new(&self.frame, format).with_lowest_first(self.lowest_first))
    }

    pub fn layout(&self) -> Result<Layout> {
        self.frame.layout().map_err(|error| anyhow::anyhow!("{error}; use --format dec or bits"))
    }

    pub fn overwrites(&self, input: &Input) -> bool {
        input.is(path_of(self.output.as_deref()))
    }
}

/// For commands that work on one word at a time.
pub fn parse_bare(text: &str) -> Result<Frame> {
    let frame: Frame = text.parse()?;
    ensure!(
        frame.is_bare(),
        "this is a frame, and the command takes the code of one word, such as {}",
        frame.code()
    );
    Ok(frame)
}

/// A count such as `4096`, `0x1000`, `64K` or `2MiB`.
pub fn parse_size(text: &str) -> Result<u64, String> {
    let lower = text.trim().to_ascii_lowercase();
    let value = if let Some(digits) = lower.strip_prefix("0x") {
        u64::from_str_radix(digits, 16).ok()
    } else {
        let (digits, unit) = lower.split_at(lower.find(|c: char| !c.is_ascii_digit()).unwrap_or(lower.len()));
        let power = [["", "b"], ["k", "kib"], ["m", "mib"], ["g", "gib"]]
            .iter()
            .position(|names| names.contains(&unit));
        digits.parse::<u64>().ok().zip(power).and_then(|(count, power)| count.checked_mul(1 << (10 * power)))
    };
    value.ok_or_else(|| "write a whole number, such as 4096, 0x1000 or 64K".into())
}

/// A positive count such as `1000`, `1_000_000` or `1e6`.
pub fn parse_count(text: &str) -> Result<u64, String> {
    let count = text
        .replace(['_', ','], "")
        .parse::<f64>()
        .ok()
        .filter(|count| count.fract() == 0.0 && (1.0..=1e15).contains(count));
    count.map(|count| count as u64).ok_or_else(|| "write a whole number from 1 to 1e15".into())
}

/// A probability such as `0.01`, `1e-3` or `2%`.
pub fn parse_probability(text: &str) -> Result<f64, String> {
    let (number, scale) =
        text.trim().strip_suffix('%').map_or((text.trim(), 1.0), |percent| (percent, 100.0));
    let value =
        number.parse::<f64>().ok().map(|value| value / scale).filter(|value| (0.0..=1.0).contains(value));
    value.ok_or_else(|| "write a probability from 0 to 1, such as 0.01 or 1%".into())
}

/// The seed given, or a fresh one.
pub fn seed_or_random(seed: Option<u64>) -> u64 {
    use std::hash::{BuildHasher, RandomState};
    seed.unwrap_or_else(|| RandomState::new().hash_one(0) >> 32)
}
