//! What the commands on files say of each file's handling.

use std::fmt::Display;

use keyeq::files::FileNotes;
use keyeq::files::names::to_text;
use serde_json::{Value, json};

use crate::plumbing::terminal::{byte_ranges, count, note};

/// `noun` is what to call the file.
pub fn lines(notes: &FileNotes, noun: &str) -> Vec<String> {
    let mut lines = Vec::new();
    if !notes.unreadable.is_empty() {
        lines.push(format!(
            "the medium gave I/O errors in the {noun}: unreadable at {}",
            byte_ranges(&notes.unreadable)
        ));
    }
    if let Some(backup) = &notes.earlier_backup {
        lines.push(format!("a backup of the {noun} is beside it: {}", to_text(backup)));
    }
    lines.extend(backup_line(notes, noun));
    if notes.other_links > 0 {
        lines.push(format!(
            "the {noun}'s damaged bytes remain under {}",
            count(notes.other_links, "other hard link")
        ));
    }
    if let Some(target) = &notes.replaced_link {
        lines.push(format!(
            "the new {noun} has replaced a link; {}, where that led, is untouched",
            to_text(target)
        ));
    }
    lines.extend(losses(notes, noun));
    lines
}

pub fn backup_line(notes: &FileNotes, noun: &str) -> Option<String> {
    notes.backup.as_ref().map(|backup| format!("the replaced {noun} is kept as {}", to_text(backup)))
}

fn losses(notes: &FileNotes, noun: &str) -> Option<String> {
    let lost = &notes.lost_attributes;
    (!lost.is_empty()).then(|| format!("the new {noun} could not be given its {}", lost.join(", ")))
}

/// Says what an output lacks of the file that it replaced.
pub fn tell_of_output(name: impl Display, notes: &FileNotes) {
    if let Some(losses) = losses(notes, "file") {
        note(format_args!("{name}: {losses}"));
    }
}

/// Gives the JSON object `entry` a key for each note.
pub fn add_to(entry: &mut Value, notes: &FileNotes) {
    entry["unreadable"] = notes.unreadable.iter().map(|range| json!([range.start, range.end])).collect();
    entry["earlier_backup"] = json!(notes.earlier_backup.as_deref().map(to_text));
    entry["backup"] = json!(notes.backup.as_deref().map(to_text));
    entry["other_links"] = json!(notes.other_links);
    entry["replaced_link"] = json!(notes.replaced_link.as_deref().map(to_text));
    entry["lost_attributes"] = json!(notes.lost_attributes);
}
