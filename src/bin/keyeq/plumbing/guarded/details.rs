//! The lines under a verdict.

use std::path::Path;

use keyeq::files::names::to_text;
use keyeq::protect::par2::{Par2File, Par2Report};
use keyeq::protect::{Condition, FileReport};

use crate::plumbing::file_notes;
use crate::plumbing::terminal::{byte_ranges, count};

/// For one with a sidecar.
pub fn of_file(path: &Path, report: &FileReport, output: Option<&Path>) -> Vec<String> {
    let condition = report.condition();
    let notes =
        [file_notes::lines(report.notes(), "file"), file_notes::lines(report.sidecar_notes(), "sidecar")]
            .concat();
    if condition == Condition::Unrelated {
        let verdict = "no block matches: the sidecar belongs to another file, or nothing of this one is left";
        return [vec![verdict.into()], notes].concat();
    }
    let is_missing = report.found_len() == 0 && report.backup().is_none() && !path.exists();
    let mut lines = Vec::from_iter(length(report, is_missing || report.found_in().is_some()));
    lines.extend(
        report.found_in().map(|copy| format!("found in {}, which a repair copies and leaves", to_text(copy))),
    );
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
    lines.extend(ranges(report, true));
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

pub fn of_member(file: &Par2File) -> Vec<String> {
    const SHOWN: usize = 4;
    let (report, mut lines) = (&file.report, Vec::new());
    lines.extend(length(report, file.was_missing));
    if let Some(excess @ 1..) = report.found_len().checked_sub(report.expected_len()) {
        lines.push(format!("a repair drops {}", count(excess, "byte")));
    }
    if !file.is_protected && report.is_file_damaged() {
        lines.push("the set has its hash, and no recovery data for it".into());
    }
    if !file.found_in.is_empty() {
        let names = Vec::from_iter(file.found_in.iter().take(SHOWN).map(|path| to_text(path))).join(", ");
        let more = file.found_in.len().checked_sub(SHOWN).filter(|&more| more > 0);
        lines.push(format!(
            "found in {names}{}",
            more.map(|more| format!(" and {more} more")).unwrap_or_default()
        ));
    }
    // All of a missing file has moved.
    lines.extend(ranges(report, !file.was_missing));
    lines.extend(file_notes::lines(report.notes(), "file"));
    lines.extend(file.output.as_ref().map(|output| match report.condition() {
        Condition::Unrepairable => format!("what could be salvaged is in {}", to_text(output)),
        _ => format!("written to {}", to_text(output)),
    }));
    lines
}

pub fn of_set(report: &Par2Report, has_output: bool) -> Vec<String> {
    let (slices, mut lines) = (report.slices(), Vec::new());
    let damaged_recovery = match slices.damaged_recovery {
        0 => String::new(),
        damaged => format!(" sound, and {damaged} damaged"),
    };
    let (data, recovery) = (count(slices.data, "slice"), count(slices.recovery, "recovery slice"));
    lines.push(format!("{} of {data} damaged; {recovery}{damaged_recovery}", slices.damaged));
    if let Some(other) = report.other_sets().first() {
        lines.push(format!("{} is of another set, which was not examined", to_text(other)));
    }
    if report.has_wrong_hash() {
        lines.push("a file's slices pass, and yet it lacks its MD5: the set is at odds with itself".into());
    }
    if report.data_condition() == Condition::Unrepairable {
        if let Some(lacking @ 1..) = slices.damaged.checked_sub(slices.recovery) {
            lines.push(format!("{} would mend it", count(lacking, "more recovery slice")));
        }
        if report.files().iter().all(|file| file.was_missing) {
            lines.push(
                "no file is in its place; if they are in another folder, --base or par2's -B names it".into(),
            );
        }
        let is_beyond_repair =
            |file: &Par2File| file.is_protected && file.report.condition() == Condition::Unrepairable;
        let advice = "everything is as found; `keyeq repair -o OUT` salvages what can be mended";
        lines.extend((!has_output && report.files().iter().any(is_beyond_repair)).then(|| advice.into()));
    } else if slices.damaged > 0 {
        let beyond = "beyond whole slices: the errors were located inside them";
        lines.extend(report.is_beyond_whole_slices().then(|| beyond.into()));
        let used = (100.0 * report.margin_used()).round();
        lines.push(format!("margin used: {used}%, and {}% left", 100.0 - used));
    }
    lines
}

pub fn length(report: &FileReport, is_missing: bool) -> Option<String> {
    let (found, expected) = (report.found_len(), report.expected_len());
    if is_missing {
        return Some("the file is missing".into());
    }
    (found != expected).then(|| format!("length: {}, and {expected} when protected", count(found, "byte")))
}

pub fn ranges(report: &FileReport, shows_moved: bool) -> impl Iterator<Item = String> {
    let kinds = [
        ("damaged", report.damaged()),
        ("moved", if shows_moved { report.moved() } else { &[] }),
        ("beyond repair, not to be trusted", report.untrusted()),
    ];
    kinds
        .into_iter()
        .filter(|(_, ranges)| !ranges.is_empty())
        .map(|(name, ranges)| format!("{name}: {}", byte_ranges(ranges)))
}
