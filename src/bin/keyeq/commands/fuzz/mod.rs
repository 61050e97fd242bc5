//! `keyeq fuzz`

mod finding;
mod own;
mod target;

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use keyeq::Frame;
use keyeq::code::{Notation, Part, TextFormat};
use keyeq::faults::{Case, Cases, Oracle, Reply, Verdict, shrink};
use rayon::prelude::*;

use crate::plumbing::Status;
use crate::plumbing::options::{parse_count, seed_or_random};
use crate::plumbing::output::Output;
use crate::plumbing::terminal::{count, counter};
use own::Solvers;
use target::Target;

/// The oracle's time is cubic in this.
const MAX_SYNDROMES: usize = 1024;
/// After a first finding, this many more cases are tried for others.
const FURTHER_CASES: u64 = 100;
const SHRINK_TIME: Duration = Duration::from_secs(5);

/// Test a decoder with aimed errors against an exact oracle
///
/// COMMAND reads one word a line in dec (BCH: bits), where ?17 is an erased symbol, and answers each with the
/// whole corrected word or `uncorrectable`, flushed. With no COMMAND, keyeq's own three solvers are tested.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  keyeq fuzz --cases 1e6
  keyeq fuzz --code rs:40,30 -- keyeq decode --code rs:40,30 --format dec --keep-parity")]
pub struct Args {
    /// The code or frame: rs:N,K, bch:m=M,t=T, a preset, ccsds:interleave=5
    #[arg(long, default_value = "rs:255,223")]
    code: Frame,
    /// How many words to try
    #[arg(long, value_name = "N", default_value = "10000", value_parser = parse_count)]
    cases: u64,
    /// Repeat an earlier run [default: random, and printed]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// How long to wait for each answer
    #[arg(long, value_name = "SECONDS", default_value = "5", value_parser = parse_seconds)]
    timeout: Duration,
    /// Send no erasures
    #[arg(long)]
    no_erasures: bool,
    /// Send shortened words too
    #[arg(long)]
    shortened: bool,
    /// Try just this word
    #[arg(long, value_name = "WORD", conflicts_with_all = ["cases", "seed"])]
    word: Option<String>,
    /// The decoder to test
    #[arg(last = true)]
    command: Vec<OsString>,
}

fn parse_seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds =
        text.trim_end_matches('s').parse().ok().filter(|seconds| (0.001..=86_400.0).contains(seconds));
    seconds.map(Duration::from_secs_f64).ok_or("write seconds from 0.001 to 86400, such as 5 or 0.5")
}

enum Decoder {
    Own(Box<Solvers>),
    Other(Target),
}

/// A decoder before the oracle.
struct Bench<'a> {
    args: &'a Args,
    oracle: Oracle,
    decoder: Decoder,
}

/// One word's trial.
struct Trial {
    verdict: Verdict,
    reply: Reply,
    /// What there is to say of a reply that is no word.
    remark: String,
}

impl Args {
    fn alphabet_size(&self) -> u32 {
        self.code.code().alphabet_size()
    }

    fn format(&self) -> TextFormat {
        if self.code.code().is_bch() { TextFormat::Bits } else { TextFormat::Dec }
    }

    pub fn run(self) -> Result<Status> {
        let syndromes = self.code.code().syndrome_count();
        ensure!(
            syndromes <= MAX_SYNDROMES,
            "this code has {syndromes} syndromes, and the oracle's limit is {MAX_SYNDROMES}"
        );
        let decoder = match self.command[..] {
            [] => Decoder::Own(Box::new(Solvers::new(&self.code))),
            _ => Decoder::Other(Target::new(self.command.clone(), self.format(), self.alphabet_size())?),
        };
        let mut bench = Bench { args: &self, oracle: Oracle::of_frame(&self.code), decoder };
        let (text, is_sound) = match &self.word {
            Some(word) => bench.one_word(word)?,
            None => bench.campaign(seed_or_random(self.seed))?,
        };
        Output::report(text, if is_sound { Status::Done } else { Status::Failed })
    }
}

impl Bench<'_> {
    fn try_word(&mut self, word: &[u32], erasures: &[usize], timeout: Duration) -> Result<Trial> {
        let (reply, remark) = match &mut self.decoder {
            Decoder::Own(solvers) => solvers.ask(word, erasures),
            Decoder::Other(target) => target.ask(word, erasures, timeout)?,
        };
        let verdict = self.oracle.judge_word(word, erasures, &reply)?;
        if verdict == Verdict::Malformed {
            // It may be out of step.
            self.restart();
        }
        Ok(Trial { verdict, reply, remark })
    }

    fn restart(&mut self) {
        if let Decoder::Other(target) = &mut self.decoder {
            target.stop();
        }
    }

    fn one_word(&mut self, text: &str) -> Result<(String, bool)> {
        let word = Notation::new(&self.args.code, self.args.format())
            .read_one(Part::Word, text)
            .context("--word")?;
        let answer = self.oracle.answer(&word.symbols, &word.erasures).context("--word")?;
        let trial = self.try_word(&word.symbols, &word.erasures, self.args.timeout)?;
        Ok((
            format!("{}\n{}", trial.verdict, finding::replies(self.args, answer, &trial)),
            trial.verdict == Verdict::Right,
        ))
    }

    /// The first of our own faults, looked for on all cores.
    fn first_own_fault(&self, cases: &Cases) -> Option<u64> {
        const BATCH: u64 = 1024;
        let (total, bar) = (self.args.cases, counter(self.args.cases));
        let (code, oracle) = (&self.args.code, &self.oracle);
        (0..total.div_ceil(BATCH)).into_par_iter().find_map_first(|batch| {
            let mut solvers = Solvers::new(code);
            bar.inc(BATCH);
            (batch * BATCH..total.min((batch + 1) * BATCH)).find(|&index| {
                let case = cases.case(index);
                oracle.judge(&case, &solvers.ask(&case.received, &case.erasures).0) != Ok(Verdict::Right)
            })
        })
    }

    fn campaign(&mut self, seed: u64) -> Result<(String, bool)> {
        let args = self.args;
        let cases = Cases::of_frame(&args.code, seed)
            .with_erasures(!args.no_erasures)
            .with_shortening(args.shortened);
        let mut next =
            if args.command.is_empty() { self.first_own_fault(&cases).unwrap_or(args.cases) } else { 0 };
        // For each kind of fault, the case with the least damage.
        let (mut findings, mut end, mut faults, bar) =
            (BTreeMap::<Verdict, (u64, Case, Trial)>::new(), args.cases, 0, counter(args.cases));
        while next < end {
            let case = cases.case(next);
            let trial = self.try_word(&case.received, &case.erasures, args.timeout)?;
            if trial.verdict != Verdict::Right {
                let is_slow = matches!(trial.verdict, Verdict::Hang) || next == 0;
                (end, faults) = (end.min(next + 1 + if is_slow { 0 } else { FURTHER_CASES }), faults + 1);
                let weight = |case: &Case| case.errors().count() + case.erasures.len();
                if findings
                    .get(&trial.verdict)
                    .is_none_or(|(_, lightest, _)| weight(&case) < weight(lightest))
                {
                    findings.insert(trial.verdict, (next, case, trial));
                }
            }
            next += 1;
            bar.set_position(next);
        }
        drop(bar);
        let mut text = String::new();
        for (index, case, trial) in findings.into_values() {
            let (replay, case, trial) = match self.minimise(&case, trial.verdict)? {
                Some((small, trial)) => (finding::replay_word(args, &small), small, trial),
                None => (finding::replay_run(args, seed, index + 1), case, trial),
            };
            let answer = self.oracle.answer(&case.received, &case.erasures)?;
            text += &format!(
                "{}\n{}  replay:   {replay}\n\n",
                finding::heading(args, index, &case, trial.verdict),
                finding::replies(args, answer, &trial)
            );
        }
        let stopped = if end < args.cases { ", then stopped early" } else { "" };
        let found = if faults == 0 { "no fault".into() } else { count(faults, "fault") };
        Ok((
            format!("{text}{found} in {} of {} with --seed {seed}{stopped}\n", count(end, "case"), args.code),
            faults == 0,
        ))
    }

    /// A small case that gets the same verdict from a fresh process; `None` if not even this one does.
    fn minimise(&mut self, case: &Case, verdict: Verdict) -> Result<Option<(Case, Trial)>> {
        let (oracle, timeout, deadline) =
            (self.oracle.clone(), self.args.timeout, Instant::now() + SHRINK_TIME);
        let brief = match &self.decoder {
            Decoder::Other(target) => timeout.min(2 * target.slowest + Duration::from_millis(50)),
            Decoder::Own(_) => timeout,
        };
        let small = shrink(&oracle, case.clone(), |case| {
            Instant::now() < deadline
                && self
                    .try_word(&case.received, &case.erasures, brief)
                    .is_ok_and(|trial| trial.verdict == verdict)
        });
        for case in [small, case.clone()] {
            self.restart();
            let trial = self.try_word(&case.received, &case.erasures, timeout)?;
            if trial.verdict == verdict {
                return Ok(Some((case, trial)));
            }
        }
        Ok(None)
    }
}
