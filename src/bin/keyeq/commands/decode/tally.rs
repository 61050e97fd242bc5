//! What `decode` tells of its work: the summary, and the JSON of `--report`.

use std::fmt::Write;
use std::ops::RangeInclusive;

use anyhow::Result;
use keyeq::code::Correction;
use keyeq::{Frame, Uncorrectable};
use serde_json::json;

use super::decoders::Outcome;
use crate::plumbing::Status;
use crate::plumbing::hints::Sample;
use crate::plumbing::output::Output;
use crate::plumbing::terminal::{count, note};

/// The summary lists this many runs of failed words; the report has them all.
const LISTED_RUNS: usize = 50;
/// So many doubtful words are kept for a hint, unless they already have so many symbols.
pub const MAX_SAMPLES: usize = 16;
const MAX_SAMPLE_SYMBOLS: usize = 1 << 18;

/// The account of a run of words. Runs decoded in parallel are merged in order.
#[derive(Clone, Default)]
pub struct Tally {
    text: bool,
    is_framed: bool,
    words: u64,
    corrected: u64,
    failed: u64,
    unverified: u64,
    errors: u64,
    erasures: u64,
    joint: u64,
    erased_steps: u64,
    /// In the frames that failed.
    lost_words: u64,
    doubtful: u64,
    samples: Vec<Sample>,
    /// Block indices or line numbers.
    failed_runs: Vec<RangeInclusive<u64>>,
    first_cause: Option<Uncorrectable>,
    /// Report entries not yet written, each after a comma; `None` without `--report`.
    entries: Option<String>,
}

impl Tally {
    pub fn start(frame: &Frame, text: bool, report: Option<&mut Output>) -> Result<Self> {
        let entries = report.is_some().then(String::new);
        if let Some(report) = report {
            report.write(format!("{{\"code\":{},\"damaged\":[", json!(frame.to_string())).as_bytes())?;
        }
        Ok(Self { text, is_framed: !frame.is_bare(), entries, ..Self::default() })
    }

    /// An empty tally of the same kind.
    pub fn blank(&self) -> Self {
        Self {
            text: self.text,
            is_framed: self.is_framed,
            entries: self.entries.as_ref().map(|_| String::new()),
            ..Self::default()
        }
    }

    pub fn words(&self) -> u64 {
        self.words
    }

    pub fn have_most_failed(&self) -> bool {
        2 * self.failed > self.words
    }

    pub fn any_failed(&self) -> bool {
        self.failed > 0
    }

    /// `place` is the word's line, or its block's offset. `reversed_len` is the length of a word written lowest first.
    #[inline]
    pub fn record(&mut self, index: u64, place: u64, outcome: &Outcome<'_>, reversed_len: Option<usize>) {
        let report = &*outcome.report;
        self.words += 1;
        self.erased_steps += report.erased_steps() as u64;
        match outcome.failure {
            None if report.errors() + report.erasures() == 0 => return,
            None => {
                self.corrected += 1;
                self.unverified += u64::from(!report.is_verified());
                self.errors += report.errors() as u64;
                self.erasures += report.erasures() as u64;
                self.joint += u64::from(report.is_joint());
            }
            Some(cause) => {
                let label = if self.text { place } else { index };
                self.failed += 1;
                self.lost_words += report.lost_words().len() as u64;
                self.first_cause.get_or_insert(cause);
                self.add_run(label..=label);
            }
        }
        self.doubtful += u64::from(outcome.is_doubtful());
        if self.entries.is_some() {
            self.add_entry(index, place, outcome, reversed_len);
        }
    }

    fn add_entry(&mut self, index: u64, place: u64, outcome: &Outcome<'_>, reversed_len: Option<usize>) {
        let (report, mut corrections) = (&*outcome.report, outcome.report.corrections().to_vec());
        for correction in &mut corrections {
            correction.position =
                reversed_len.map_or(correction.position, |len| len - 1 - correction.position);
        }
        corrections.sort_unstable_by_key(|correction| correction.position);
        let corrections = Vec::from_iter(
            corrections
                .iter()
                .map(|c| json!({ "position": c.position, "old": c.old, "new": c.new, "erased": c.erased })),
        );
        let mut entry = match outcome.failure {
            Some(cause) => json!({ "status": "uncorrectable", "reason": cause.to_string() }),
            None => json!({
                "status": "corrected",
                "errors": report.errors(),
                "erasures": report.erasures(),
                "margin": report.margin(),
                "verified": report.is_verified(),
            }),
        };
        if outcome.failure.is_none() || (self.is_framed && !self.text) {
            entry["corrections"] = json!(corrections);
        }
        match outcome.failure {
            Some(_) if self.is_framed => entry["lost_words"] = json!(report.lost_words()),
            None if self.is_framed => entry["joint"] = json!(report.is_joint()),
            _ => {}
        }
        entry["word"] = json!(index);
        entry[if self.text { "line" } else { "offset" }] = json!(place);
        let _ = write!(self.entries.get_or_insert_default(), ",\n{entry}");
    }

    /// Keeps a doubtful word as it was before its `corrections`.
    pub fn add_sample(&mut self, mut symbols: Vec<u32>, erasures: &[usize], corrections: &[Correction<u32>]) {
        let held: usize = self.samples.iter().map(|(symbols, _)| symbols.len()).sum();
        if self.samples.len() < MAX_SAMPLES && held < MAX_SAMPLE_SYMBOLS {
            corrections.iter().for_each(|correction| symbols[correction.position] = correction.old);
            self.samples.push((symbols, erasures.to_vec()));
        }
    }

    /// The first doubtful words, if any failed, or nearly all were mended with no margin left.
    pub fn doubtful_samples(&self) -> Option<&[Sample]> {
        (self.failed > 0 || (self.doubtful > 0 && 4 * self.doubtful >= 3 * self.words))
            .then_some(&self.samples)
    }

    fn add_run(&mut self, run: RangeInclusive<u64>) {
        let has_room = self.failed_runs.len() <= LISTED_RUNS;
        match self.failed_runs.last_mut() {
            Some(last) if last.end() + 1 == *run.start() => *last = *last.start()..=*run.end(),
            _ if has_room => self.failed_runs.push(run),
            _ => {}
        }
    }

    /// Adds the words that follow, and writes their entries.
    pub fn merge(&mut self, next: Self, report: Option<&mut Output>) -> Result<()> {
        if let Some((report, entries)) = report.zip(next.entries.filter(|entries| !entries.is_empty())) {
            let is_first = self.corrected + self.failed == 0;
            report.write(&entries.as_bytes()[usize::from(is_first)..])?;
        }
        self.words += next.words;
        self.corrected += next.corrected;
        self.failed += next.failed;
        self.unverified += next.unverified;
        self.errors += next.errors;
        self.erasures += next.erasures;
        self.joint += next.joint;
        self.erased_steps += next.erased_steps;
        self.lost_words += next.lost_words;
        self.doubtful += next.doubtful;
        next.samples.into_iter().for_each(|(symbols, erasures)| self.add_sample(symbols, &erasures, &[]));
        self.first_cause = self.first_cause.or(next.first_cause);
        next.failed_runs.into_iter().for_each(|run| self.add_run(run));
        Ok(())
    }

    /// Writes the totals.
    pub fn end_report(&self, report: &mut Output) -> Result<()> {
        let Self { words, corrected, failed, unverified, errors, erasures, .. } = self;
        let mut totals = json!({
            "words": words, "intact": words - corrected - failed, "corrected": corrected,
            "uncorrectable": failed, "unverified": unverified, "errors": errors, "erasures": erasures,
        });
        if self.is_framed {
            (totals["joint"], totals["erased_steps"]) = (json!(self.joint), json!(self.erased_steps));
        }
        report.line(format_args!("\n],{}", &totals.to_string()[1..]))
    }

    /// Prints the summary.
    pub fn summarise(&self, frame: &Frame) -> Status {
        let &Self { words, corrected, failed, unverified, errors, erasures, .. } = self;
        let (bare, label) = if self.text { ("word", "line") } else { ("block", "block") };
        let unit = if frame.word_count() > 1 { "frame" } else { bare };
        let label = if self.text { label } else { unit };
        if self.erased_steps > 0 {
            note(format_args!(
                "erased flash: {} of {}",
                self.erased_steps,
                count(words * frame.word_count() as u64, "step")
            ));
        }
        if corrected > 0 {
            let filled =
                if erasures > 0 { format!(" and {}", count(erasures, "erasure")) } else { String::new() };
            let spent = if unverified > 0 {
                format!("; {unverified} with no margin left (unverified)")
            } else {
                String::new()
            };
            note(format_args!(
                "mended {}{filled} in {corrected} of {}{spent}",
                count(errors, "error"),
                count(words, unit)
            ));
        }
        if self.joint > 0 {
            note(format_args!("{} needed joint decoding, beyond the guarantee", count(self.joint, unit)));
        }
        let Some(cause) = self.first_cause else { return Status::Done };
        let show = |run: &RangeInclusive<u64>| match (run.start(), run.end()) {
            (first, last) if first == last => first.to_string(),
            (first, last) => format!("{first}-{last}"),
        };
        let runs: Vec<_> = self.failed_runs.iter().take(LISTED_RUNS).map(show).collect();
        let more = if self.failed_runs.len() > LISTED_RUNS { " and more (--report lists all)" } else { "" };
        let (plural, first) = if failed > 1 { ("s", "the first: ") } else { ("", "") };
        // The check that failed is for the report.
        let cause = match cause {
            Uncorrectable::TooManyErasures { .. } | Uncorrectable::OverLimit { .. } => {
                format!("{first}{cause}")
            }
            _ => format!(
                "damage past 2·errors + erasures = {} in a word, or another code",
                frame.syndrome_count()
            ),
        };
        note(format_args!(
            "{failed} of {} uncorrectable: {label}{plural} {}{more} ({cause})",
            count(words, unit),
            runs.join(", ")
        ));
        if frame.word_count() > 1 && !self.text {
            let all = count(failed * frame.word_count() as u64, "word");
            note(format_args!("of the {all} there, {} passed through as received", self.lost_words));
        }
        Status::Failed
    }
}
