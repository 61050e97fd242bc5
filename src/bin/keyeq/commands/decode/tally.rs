//! What `decode` tells of its work: the summary, and the JSON of `--report`.

use std::fmt::Write;
use std::ops::RangeInclusive;

use anyhow::Result;
use keyeq::{AnyCode, Report, Uncorrectable};
use serde_json::json;

use crate::plumbing::Status;
use crate::plumbing::output::Output;
use crate::plumbing::terminal::{count, note};

/// The summary lists this many runs of failed words; the report has them all.
const LISTED_RUNS: usize = 50;

/// The account of a run of words. Runs decoded in parallel are merged in order.
#[derive(Clone, Default)]
pub struct Tally {
    text: bool,
    words: u64,
    corrected: u64,
    failed: u64,
    unverified: u64,
    errors: u64,
    erasures: u64,
    /// Block indices or line numbers.
    failed_runs: Vec<RangeInclusive<u64>>,
    first_cause: Option<Uncorrectable>,
    /// Report entries not yet written, each after a comma; `None` without `--report`.
    entries: Option<String>,
}

impl Tally {
    pub fn start(code: &AnyCode, text: bool, report: Option<&mut Output>) -> Result<Self> {
        let entries = report.is_some().then(String::new);
        if let Some(report) = report {
            report.write(format!("{{\"code\":{},\"damaged\":[", json!(code.to_string())).as_bytes())?;
        }
        Ok(Self { text, entries, ..Self::default() })
    }

    /// An empty tally of the same kind.
    pub fn blank(&self) -> Self {
        Self { text: self.text, entries: self.entries.as_ref().map(|_| String::new()), ..Self::default() }
    }

    pub fn words(&self) -> u64 {
        self.words
    }

    pub fn any_failed(&self) -> bool {
        self.failed > 0
    }

    /// `place` is the word's line, or its block's offset.
    pub fn record(&mut self, index: u64, place: u64, outcome: Result<&Report<u32>, Uncorrectable>) {
        self.words += 1;
        match outcome {
            Ok(report) if report.errors() + report.erasures() == 0 => return,
            Ok(report) => {
                self.corrected += 1;
                self.unverified += u64::from(!report.is_verified());
                self.errors += report.errors() as u64;
                self.erasures += report.erasures() as u64;
            }
            Err(cause) => {
                let label = if self.text { place } else { index };
                self.failed += 1;
                self.first_cause.get_or_insert(cause);
                self.add_run(label..=label);
            }
        }
        let Some(entries) = &mut self.entries else { return };
        let mut entry = match outcome {
            Err(cause) => json!({ "status": "uncorrectable", "reason": cause.to_string() }),
            Ok(report) => json!({
                "status": "corrected",
                "errors": report.errors(),
                "erasures": report.erasures(),
                "margin": report.margin(),
                "verified": report.is_verified(),
                "corrections": Vec::from_iter(report.corrections().iter().map(|c| {
                    json!({ "position": c.position, "old": c.old, "new": c.new, "erased": c.erased })
                })),
            }),
        };
        entry["word"] = json!(index);
        entry[if self.text { "line" } else { "offset" }] = json!(place);
        let _ = write!(entries, ",\n{entry}");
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
        self.first_cause = self.first_cause.or(next.first_cause);
        next.failed_runs.into_iter().for_each(|run| self.add_run(run));
        Ok(())
    }

    /// Writes the totals.
    pub fn end_report(&self, report: &mut Output) -> Result<()> {
        let Self { words, corrected, failed, unverified, errors, erasures, .. } = self;
        let totals = json!({
            "words": words, "intact": words - corrected - failed, "corrected": corrected,
            "uncorrectable": failed, "unverified": unverified, "errors": errors, "erasures": erasures,
        });
        report.line(format_args!("\n],{}", &totals.to_string()[1..]))
    }

    /// Prints the summary.
    pub fn summarise(self) -> Status {
        let Self { words, corrected, failed, unverified, errors, erasures, .. } = self;
        let (unit, label) = if self.text { ("word", "line") } else { ("block", "block") };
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
        let Some(cause) = self.first_cause else { return Status::Done };
        let show = |run: &RangeInclusive<u64>| match (run.start(), run.end()) {
            (first, last) if first == last => first.to_string(),
            (first, last) => format!("{first}-{last}"),
        };
        let runs: Vec<_> = self.failed_runs.iter().take(LISTED_RUNS).map(show).collect();
        let more = if self.failed_runs.len() > LISTED_RUNS { " and more (--report lists all)" } else { "" };
        let (plural, first) = if failed > 1 { ("s", "the first: ") } else { ("", "") };
        note(format_args!(
            "{failed} of {} uncorrectable: {label}{plural} {}{more} ({first}{cause})",
            count(words, unit),
            runs.join(", ")
        ));
        Status::Failed
    }
}
