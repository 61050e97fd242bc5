//! What `verify` and `repair` print, and their exit status.

use std::collections::BTreeMap;
use std::ops::Range;
use std::path::Path;

use anyhow::Result;
use keyeq::files::names::{is_too_long, to_text, with_suffix};
use keyeq::protect::{Condition, FileReport, ProtectError};
use serde_json::{Value, json};

use crate::plumbing::output::{Output, is_standard_output};
use crate::plumbing::terminal::{byte_ranges, count, error, note, printable};
use crate::plumbing::{Status, classify, file_notes};

pub struct Verdicts<'a> {
    /// Each file's entry, if JSON is wanted.
    entries: Option<Vec<Value>>,
    /// For many files: a summary, and no line for those that are intact.
    summarise: bool,
    output: Option<&'a Path>,
    totals: BTreeMap<&'static str, u64>,
    status: Status,
}

impl<'a> Verdicts<'a> {
    pub fn new(json: bool, summarise: bool, output: Option<&'a Path>) -> Self {
        Self {
            entries: json.then(Vec::new),
            summarise,
            output,
            totals: BTreeMap::new(),
            status: Status::Done,
        }
    }

    pub fn add(&mut self, path: &Path, report: &FileReport) -> Result<()> {
        let (verdict, status) = classify(report.condition());
        let ranges =
            |ranges: &[Range<u64>]| Vec::from_iter(ranges.iter().map(|range| [range.start, range.end]));
        self.record(Some(path), verdict, status, || {
            let mut entry = json!({
                "length": report.expected_len(), "found_length": report.found_len(),
                "file_damaged": report.is_file_damaged(), "sidecar_damaged": report.is_sidecar_damaged(),
                "damaged": ranges(report.damaged()), "moved": ranges(report.moved()), "untrusted": ranges(report.untrusted()),
                "margin_used": report.margin_used(), "joint": report.is_joint(),
                "sidecar_unreadable": ranges(&report.sidecar_notes().unreadable),
            });
            file_notes::add_to(&mut entry, report.notes());
            entry
        });
        if self.summarise && report.condition() == Condition::Intact {
            return Ok(());
        }
        let details = details(path, report, self.output).into_iter().map(|line| format!("  {line}"));
        self.print([format!("{}: {verdict}", to_text(path))].into_iter().chain(details))
    }

    pub fn add_unprotected(&mut self, path: &Path) -> Result<()> {
        self.record(Some(path), "unprotected", Status::Done, || json!({}));
        let is_unfit = is_too_long(&with_suffix(path, ".keyeq"));
        let cause = if is_unfit { format!(" ({})", ProtectError::NameTooLong) } else { String::new() };
        self.print([format!("{}: unprotected{cause}", to_text(path))])
    }

    pub fn fail(&mut self, path: Option<&Path>, problem: String) {
        error(&problem);
        self.record(path, "error", Status::Error, || json!({ "error": problem }));
    }

    fn record(
        &mut self,
        path: Option<&Path>,
        verdict: &'static str,
        status: Status,
        entry: impl FnOnce() -> Value,
    ) {
        *self.totals.entry(verdict).or_default() += 1;
        self.status = self.status.max(status);
        if let Some(entries) = &mut self.entries {
            let mut entry = entry();
            (entry["path"], entry["status"]) = (json!(path.map(to_text)), json!(verdict));
            entries.push(entry);
        }
    }

    fn print(&self, lines: impl IntoIterator<Item = String>) -> Result<()> {
        if self.output.is_some_and(is_standard_output) {
            lines.into_iter().for_each(note);
        } else if self.entries.is_none() {
            Output::report(
                lines.into_iter().map(|line| printable(line) + "\n").collect::<String>(),
                Status::Done,
            )?;
        }
        Ok(())
    }

    pub fn finish(mut self) -> Result<Status> {
        if self.totals.keys().all(|&verdict| verdict == "unprotected") {
            error("no file here has a sidecar; `keyeq protect` writes them");
            self.status = Status::Error;
        }
        if let Some(entries) = self.entries {
            return Output::report(
                json!({ "files": entries, "totals": self.totals }).to_string() + "\n",
                self.status,
            );
        }
        if self.summarise && !self.totals.is_empty() {
            let parts =
                Vec::from_iter(self.totals.iter().map(|(verdict, files)| format!("{files} {verdict}")));
            self.print([format!(
                "{}: {}",
                count(self.totals.values().sum::<u64>(), "file"),
                parts.join(", ")
            )])?;
        }
        Ok(self.status)
    }
}

fn details(path: &Path, report: &FileReport, output: Option<&Path>) -> Vec<String> {
    let condition = report.condition();
    let notes =
        [file_notes::lines(report.notes(), "file"), file_notes::lines(report.sidecar_notes(), "sidecar")]
            .concat();
    if condition == Condition::Unrelated {
        let verdict = "no block matches: the sidecar belongs to another file, or nothing of this one is left";
        return [vec![verdict.into()], notes].concat();
    }
    let mut lines = Vec::new();
    if report.found_len() == 0 && (report.backup().is_none() && !path.exists()) {
        lines.push("the file is missing".into());
    } else if report.found_len() != report.expected_len() {
        lines.push(format!(
            "length: {}, and {} when protected",
            count(report.found_len(), "byte"),
            report.expected_len()
        ));
    }
    if let Some(excess @ 1..) = report.found_len().checked_sub(report.expected_len()) {
        lines.push(format!(
            "a repair drops {}; if that was an edit, `keyeq protect --force` accepts it",
            count(excess, "byte")
        ));
    }
    if condition == Condition::Unrepairable
        && report.found_len() > 0
        && report.notes().unreadable.is_empty()
        && report.untrusted().first() == Some(&(0..report.expected_len()))
    {
        lines.push(
            "no part can be confirmed: the sidecar may belong to another file, or to another version".into(),
        );
    }
    for (name, ranges) in [
        ("damaged", report.damaged()),
        ("moved", report.moved()),
        ("beyond repair, not to be trusted", report.untrusted()),
    ] {
        lines.extend((!ranges.is_empty()).then(|| format!("{name}: {}", byte_ranges(ranges))));
    }
    if report.is_sidecar_damaged() {
        let is_healed = condition == Condition::Repaired && output.is_none();
        lines.push(
            if is_healed { "the sidecar was damaged, and is healed" } else { "the sidecar is damaged" }
                .into(),
        );
    }
    if matches!(condition, Condition::Repairable | Condition::Repaired) {
        let joint = if report.is_joint() { ", decoded jointly" } else { "" };
        lines.push(format!("margin used: {:.0}%{joint}", 100.0 * report.margin_used()));
    }
    lines.extend(notes);
    lines.extend(match (condition, output) {
        (Condition::Unrepairable, Some(output)) => {
            Some(format!("what could be salvaged is in {}", output.display()))
        }
        (Condition::Unrepairable, None) if report.found_len() == 0 => None,
        (Condition::Unrepairable, None) => {
            Some("the file is as found; `keyeq repair -o OUT` salvages what can be mended".into())
        }
        (_, output) => output.map(|output| format!("written to {}", output.display())),
    });
    lines
}
