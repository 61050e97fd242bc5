//! What `verify` and `repair` print, and their exit status.

use std::collections::BTreeMap;
use std::ops::Range;
use std::path::Path;

use anyhow::Result;
use keyeq::protect::{Condition, FileReport};
use serde_json::{Value, json};

use crate::Status;
use crate::output::Output;
use crate::terminal::{byte_ranges, count, error, printable};

pub struct Verdicts<'a> {
    /// Each file's entry, if JSON is wanted.
    entries: Option<Vec<Value>>,
    /// For many files: a summary, and no line for those that are intact.
    summarise: bool,
    output: Option<&'a Path>,
    totals: BTreeMap<&'static str, u64>,
    status: Status,
}

fn classify(condition: Condition) -> (&'static str, Status) {
    match condition {
        Condition::Intact => ("intact", Status::Done),
        Condition::Repaired => ("repaired", Status::Done),
        Condition::Repairable => ("repairable", Status::Repairable),
        Condition::Unrelated => ("unrelated", Status::Failed),
        _ => ("unrepairable", Status::Failed),
    }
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
            json!({
                "length": report.expected_len(), "found_length": report.found_len(),
                "file_damaged": report.is_file_damaged(), "sidecar_damaged": report.is_sidecar_damaged(),
                "damaged": ranges(report.damaged()), "moved": ranges(report.moved()), "untrusted": ranges(report.untrusted()),
                "margin_used": report.margin_used(), "joint": report.is_joint(), "backup": report.backup().map(Path::to_string_lossy),
            })
        });
        if self.summarise && report.condition() == Condition::Intact {
            return Ok(());
        }
        let details = details(path, report, self.output).into_iter().map(|line| format!("  {line}"));
        self.print([format!("{}: {verdict}", path.display())].into_iter().chain(details))
    }

    pub fn add_unprotected(&mut self, path: &Path) -> Result<()> {
        self.record(Some(path), "unprotected", Status::Done, || json!({}));
        self.print([format!("{}: unprotected", path.display())])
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
            (entry["path"], entry["status"]) = (json!(path.map(Path::to_string_lossy)), json!(verdict));
            entries.push(entry);
        }
    }

    fn print(&self, lines: impl IntoIterator<Item = String>) -> Result<()> {
        if self.entries.is_none() {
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
    if condition == Condition::Unrelated {
        return vec![
            "no block matches: the sidecar belongs to another file, or nothing of this one is left".into(),
        ];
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
    lines.extend(report.backup().map(|backup| format!("the replaced file is kept as {}", backup.display())));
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
