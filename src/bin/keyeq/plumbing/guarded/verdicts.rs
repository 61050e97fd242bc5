//! What `verify` and `repair` print, and their exit status.

use std::collections::{BTreeMap, HashSet};
use std::ops::Range;
use std::path::Path;

use anyhow::Result;
use keyeq::files::names::{is_too_long, to_text, with_suffix};
use keyeq::files::place::Identity;
use keyeq::protect::par2::Par2Report;
use keyeq::protect::{Condition, FileReport, ProtectError};
use serde_json::{Value, json};

use super::details;
use crate::plumbing::output::{Output, is_standard_output};
use crate::plumbing::terminal::{count, error, note, printable};
use crate::plumbing::{Status, classify, file_notes};

pub struct Verdicts<'a> {
    /// Each file's entry, if JSON is wanted.
    entries: Option<Vec<Value>>,
    /// Each PAR2 set's.
    sets: Vec<Value>,
    /// Their files and volumes.
    in_sets: HashSet<Identity>,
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
            sets: Vec::new(),
            in_sets: HashSet::new(),
            summarise,
            output,
            totals: BTreeMap::new(),
            status: Status::Done,
        }
    }

    pub fn add(&mut self, path: &Path, report: &FileReport) -> Result<()> {
        let (verdict, status) = classify(report.condition());
        self.record(Some(path), verdict, status, || entry_of(report));
        if self.summarise && report.condition() == Condition::Intact {
            return Ok(());
        }
        self.print_verdict(&to_text(path), verdict, details::of_file(path, report, self.output))
    }

    /// Its files, those of its `.par2` files that are damaged, and then the set as a whole.
    pub fn add_par2(&mut self, path: &Path, report: &Par2Report) -> Result<()> {
        let paths = report
            .files()
            .iter()
            .map(|file| &file.path)
            .chain(report.volumes().iter().map(|volume| &volume.path));
        self.in_sets.extend(paths.filter_map(|path| Identity::of(path)));
        for file in report.files() {
            let (verdict, status) = classify(file.report.condition());
            self.record(Some(&file.path), verdict, status, || {
                let mut entry = entry_of(&file.report);
                (entry["set"], entry["missing"]) = (json!(to_text(path)), json!(file.was_missing));
                entry["found_in"] = file.found_in.iter().map(|path| to_text(path)).collect();
                entry["output"] = json!(file.output.as_deref().map(to_text));
                entry
            });
            if file.report.condition() != Condition::Intact || file.output.is_some() {
                self.print_verdict(&to_text(&file.path), verdict, details::of_member(file))?;
            }
        }
        for volume in report.volumes().iter().filter(|volume| volume.condition != Condition::Intact) {
            let (verdict, status) = classify(volume.condition);
            // With -o the .par2 files are left alone, as a sidecar is.
            self.record(
                Some(&volume.path),
                verdict,
                if self.output.is_some() { Status::Done } else { status },
                || {
                    let mut entry = json!({ "set": to_text(path), "volume": true });
                    file_notes::add_to(&mut entry, &volume.notes);
                    entry
                },
            );
            self.print_verdict(&to_text(&volume.path), verdict, file_notes::lines(&volume.notes, "file"))?;
        }
        let condition = if self.output.is_some() { report.data_condition() } else { report.condition() };
        let ((verdict, _), slices) = (classify(condition), report.slices());
        self.sets.push(json!({
            "path": to_text(path), "status": verdict, "slices": slices.data, "damaged_slices": slices.damaged,
            "recovery_slices": slices.recovery, "damaged_recovery_slices": slices.damaged_recovery,
            "beyond_whole_slices": report.is_beyond_whole_slices(), "margin_used": report.margin_used(),
            "volumes": Vec::from_iter(report.volumes().iter().map(|volume| to_text(&volume.path))),
        }));
        let name = format!("{} ({})", to_text(path), count(report.files().len(), "file"));
        self.print_verdict(&name, verdict, details::of_set(report, self.output.is_some()))
    }

    pub fn has_in_a_set(&self, path: &Path) -> bool {
        Identity::of(path).is_some_and(|identity| self.in_sets.contains(&identity))
    }

    fn print_verdict(&self, name: &str, verdict: &str, details: Vec<String>) -> Result<()> {
        self.print(
            [format!("{name}: {verdict}")]
                .into_iter()
                .chain(details.into_iter().map(|line| format!("  {line}"))),
        )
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
            error(
                "no file here has a sidecar; `keyeq protect` writes them, a set is named with --set, and a PAR2 set goes by its NAME.par2",
            );
            self.status = Status::Error;
        }
        if let Some(entries) = self.entries {
            let mut all = json!({ "files": entries, "totals": self.totals });
            if !self.sets.is_empty() {
                all["sets"] = self.sets.into();
            }
            return Output::report(all.to_string() + "\n", self.status);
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

pub fn entry_of(report: &FileReport) -> Value {
    let ranges = |ranges: &[Range<u64>]| Vec::from_iter(ranges.iter().map(|range| [range.start, range.end]));
    let mut entry = json!({
        "length": report.expected_len(), "found_length": report.found_len(),
        "file_damaged": report.is_file_damaged(), "sidecar_damaged": report.is_sidecar_damaged(),
        "damaged": ranges(report.damaged()), "moved": ranges(report.moved()), "untrusted": ranges(report.untrusted()),
        "margin_used": report.margin_used(), "joint": report.is_joint(),
        "found_in": Vec::from_iter(report.found_in().map(to_text)),
        "sidecar_unreadable": ranges(&report.sidecar_notes().unreadable),
    });
    file_notes::add_to(&mut entry, report.notes());
    entry
}
