//! `verify` and `repair` of a set. It may have millions of files, so each is printed and forgotten.

use std::collections::BTreeMap;
use std::path::Path;

use anyhow::{Result, anyhow, ensure};
use keyeq::files::names::to_text;
use keyeq::protect::set::{Entry, Finding, Kind, SetFileError, SetJob, SetReport};
use keyeq::protect::{Condition, FileReport, ProtectError};
use serde_json::{Value, json};

use super::verdicts::entry_of;
use super::{Action, Examination, describe_set, details};
use crate::plumbing::output::Output;
use crate::plumbing::terminal::{count, printable};
use crate::plumbing::{Status, classify, file_notes};

const FINDINGS: [Finding; 5] =
    [Finding::Sound, Finding::Damaged, Finding::Missing, Finding::Moved, Finding::New];

impl Examination {
    pub(super) fn run_on_set(&self, set: &Path, action: Action<'_>) -> Result<Status> {
        ensure!(
            self.targets.paths.is_empty(),
            "a set knows its files, so --set takes no PATH here; --base DIR says where they are"
        );
        let job = self
            .solver
            .apply(self.targets.set_job(set), SetJob::with_solver)
            .with_attributes(self.attributes);
        // The bar goes with the job, before anything is printed.
        let (outcome, output) = match action {
            Action::Verify => ({ job }.verify(), None),
            Action::Repair { keeps_backup } => ({ job }.with_backup(keeps_backup).repair(), None),
            Action::RepairTo(output) => ({ job }.repair_to(output), Some(output)),
        };
        let print = |report| Account { set, report, output }.print(self.json);
        match &outcome {
            Ok(report) => print(report),
            Err(error) => {
                let problem = describe_set(set, Some(action), error);
                if let ProtectError::Set(SetFileError::Unfinished { report, .. }) = error {
                    print(report)?;
                } else if self.json {
                    let entry = json!({ "path": to_text(set), "status": "error", "error": problem });
                    Output::report(
                        format!("{}\n", json!({ "files": [entry], "totals": { "error": 1 } })),
                        Status::Error,
                    )?;
                }
                Err(anyhow!(problem))
            }
        }
    }
}

struct Account<'a> {
    set: &'a Path,
    report: &'a SetReport,
    output: Option<&'a Path>,
}

#[derive(Default)]
struct Totals {
    by_verdict: BTreeMap<&'static str, u64>,
    by_finding: BTreeMap<&'static str, u64>,
    likely_edits: u64,
    /// Among those that are intact, which under --attributes they are not.
    other_modes: u64,
    other_times: u64,
}

impl Totals {
    fn add(&mut self, entry: &Entry) {
        let is_left = condition_of(entry) == Some(Condition::Intact);
        *self.by_verdict.entry(verdict_of(entry)).or_default() += 1;
        *self.by_finding.entry(word_for(entry.finding)).or_default() += 1;
        self.likely_edits +=
            u64::from(entry.is_likely_edit && condition_of(entry) == Some(Condition::Repairable));
        self.other_modes += u64::from(is_left && entry.has_other_mode);
        // A folder's changes with every name that comes or goes.
        self.other_times += u64::from(is_left && entry.has_other_time && entry.kind != Kind::Folder);
    }

    fn found(&self, finding: Finding) -> u64 {
        self.by_finding.get(word_for(finding)).copied().unwrap_or(0)
    }
}

impl Account<'_> {
    /// With -o the set is left alone, as a sidecar is.
    fn condition(&self) -> Condition {
        if self.output.is_some() { self.report.data_condition() } else { self.report.condition() }
    }

    fn print(&self, as_json: bool) -> Result<Status> {
        let write = if as_json { Self::write_json } else { Self::write_text };
        Output::report_with(|output| write(self, output), classify(self.condition()).1)
    }

    fn write_json(&self, output: &mut Output) -> Result<()> {
        let mut totals = Totals::default();
        output.write(br#"{"files":["#)?;
        for (number, entry) in self.report.entries().enumerate() {
            totals.add(&entry);
            output.write(format!("{}{}", if number == 0 { "" } else { "," }, json_of(&entry)).as_bytes())?;
        }
        let mut set = json!({
            "path": to_text(self.set), "status": classify(self.condition()).0, "margin_used": self.report.margin_used(),
            "set_damaged": self.report.set_condition() != Condition::Intact, "output": self.output.map(to_text),
            "findings": BTreeMap::from(FINDINGS.map(|finding| (word_for(finding), totals.found(finding)))),
        });
        file_notes::add_to(&mut set, self.report.set_notes());
        output.line(format_args!(r#"],"sets":[{set}],"totals":{}}}"#, json!(totals.by_verdict)))
    }

    fn write_text(&self, output: &mut Output) -> Result<()> {
        let mut totals = Totals::default();
        let mut write = |heading: String, lines: Vec<String>| {
            output.line(printable(heading))?;
            lines.into_iter().try_for_each(|line| output.line(format_args!("  {}", printable(line))))
        };
        for entry in self.report.entries() {
            totals.add(&entry);
            if condition_of(&entry) != Some(Condition::Intact) {
                write(
                    heading_of(&entry),
                    entry.report.as_ref().map(|report| lines_of(&entry, report)).unwrap_or_default(),
                )?;
            }
        }
        write(format!("{}: {}", to_text(self.set), classify(self.condition()).0), self.summary(&totals))
    }

    fn summary(&self, totals: &Totals) -> Vec<String> {
        let found = FINDINGS.into_iter().filter(|&finding| totals.found(finding) > 0);
        let found =
            Vec::from_iter(found.map(|finding| format!("{} {}", totals.found(finding), word_for(finding))));
        let mut lines = vec![format!("files, folders and links: {}", found.join(", "))];
        if let Some(lost) = totals.by_verdict.get("unrepairable") {
            lines.push(format!("{lost} beyond repair; all that is not listed is sound"));
            lines.push(match self.output {
                Some(_) => "what could be salvaged is written too, and is not to be trusted".into(),
                None => {
                    "those stay as found; `keyeq repair --set FILE -o DIR` salvages what can be mended".into()
                }
            });
        }
        if totals.found(Finding::Sound) + totals.found(Finding::Damaged) == 0
            && self.condition() != Condition::Repaired
        {
            lines.push(
                "nothing is in its place; if the names start from another folder, --base names it".into(),
            );
        }
        if self.report.data_condition() != Condition::Intact {
            lines.push(format!("margin used: {:.0}%", 100.0 * self.report.margin_used()));
        }
        if totals.likely_edits > 0 {
            let edits = count(totals.likely_edits, "likely edit");
            lines.push(format!(
                "a repair undoes {edits}; `keyeq protect --force --set` accepts all as it is, other damage too"
            ));
        }
        for (number, what) in [(totals.other_modes, "mode"), (totals.other_times, "time")] {
            if number > 0 && self.output.is_none() {
                lines.push(format!(
                    "{number} sound with another {what}; --attributes lists and restores those"
                ));
            }
        }
        lines.extend(match self.report.set_condition() {
            Condition::Intact => None,
            Condition::Repaired => Some("the set file was damaged, and is healed".into()),
            _ => Some("the set file is damaged".into()),
        });
        lines.extend(file_notes::lines(self.report.set_notes(), "set"));
        lines.extend(self.output.map(|output| format!("written to {}", to_text(output))));
        lines
    }
}

fn condition_of(entry: &Entry) -> Option<Condition> {
    entry.report.as_ref().map(FileReport::condition)
}

fn verdict_of(entry: &Entry) -> &'static str {
    condition_of(entry).map_or("unprotected", |condition| classify(condition).0)
}

pub fn word_for(finding: Finding) -> &'static str {
    match finding {
        Finding::Sound => "sound",
        Finding::Missing => "missing",
        Finding::Moved => "moved",
        Finding::New => "new",
        _ => "damaged",
    }
}

fn noun_for(kind: Kind) -> &'static str {
    match kind {
        Kind::Folder => "folder",
        Kind::Link => "link",
        _ => "file",
    }
}

fn heading_of(entry: &Entry) -> String {
    let mut heading = format!("{}: {}", to_text(&entry.path), word_for(entry.finding));
    if entry.kind != Kind::File {
        heading += &format!(" {}", noun_for(entry.kind));
    }
    if let (Finding::Moved, Some(other)) = (entry.finding, &entry.found_in) {
        heading += &format!(" to {}", to_text(other));
    }
    if entry.is_likely_edit {
        heading += " (a likely edit: its time changed too)";
    }
    if entry.finding == Finding::New { heading } else { format!("{heading}, {}", verdict_of(entry)) }
}

fn lines_of(entry: &Entry, report: &FileReport) -> Vec<String> {
    let mut lines = Vec::new();
    if entry.is_blocked && report.condition() == Condition::Unrepairable {
        lines.push(
            "something else has its name, or its folder's, perhaps in another case; move that away, or use -o DIR".into(),
        );
    }
    if entry.finding == Finding::Sound {
        lines.extend(entry.has_other_mode.then(|| "it had another mode".into()));
        lines.extend(entry.has_other_time.then(|| "it had another time".into()));
    }
    if entry.finding != Finding::Missing {
        lines.extend(details::length(report, false));
        lines.extend(details::ranges(report, true));
    }
    if let Some(twin) = entry.found_in.as_ref().filter(|_| entry.finding != Finding::Moved) {
        lines.push(format!("its contents are in {} too", to_text(twin)));
    }
    lines.extend(file_notes::lines(report.notes(), noun_for(entry.kind)));
    lines
}

fn json_of(entry: &Entry) -> Value {
    let mut value = entry.report.as_ref().map_or(json!({}), entry_of);
    (value["path"], value["status"]) = (json!(to_text(&entry.path)), json!(verdict_of(entry)));
    (value["kind"], value["finding"]) = (json!(noun_for(entry.kind)), json!(word_for(entry.finding)));
    value["found_in"] = entry.found_in.iter().map(|path| to_text(path)).collect();
    for (key, flag) in [
        ("missing", entry.finding == Finding::Missing),
        ("likely_edit", entry.is_likely_edit),
        ("blocked", entry.is_blocked),
        ("other_mode", entry.has_other_mode),
        ("other_time", entry.has_other_time),
    ] {
        value[key] = flag.into();
    }
    value
}
