//! What the commands on shards print.

use anyhow::anyhow;
use keyeq::files::names::to_text;
use keyeq::protect::shards::{SetError, SetReport, ShardFile};
use keyeq::protect::{FileNotes, ProtectError};
use keyeq::shards::ShardFormat;
use serde_json::json;

use crate::plumbing::file_notes;
use crate::plumbing::output::stop_if_closed;
use crate::plumbing::terminal::{byte_ranges, printable};

/// The error, with its mend.
pub fn describe(error: ProtectError) -> anyhow::Error {
    if let Err(closed) = stop_if_closed(&error) {
        return closed.into();
    }
    let ProtectError::Shards(cause) = &error else { return error.into() };
    let mend = match cause {
        SetError::Count { given, needed, .. } => {
            return anyhow!(
                "--data and --parity make {needed} shards, and the list has {given}; list missing ones too, in order"
            );
        }
        SetError::Unproven { fitting, .. } => {
            return anyhow!(
                "{error}; if that is their matrix, `keyeq shards repair --matrix {fitting}` does so"
            );
        }
        SetError::DoubtfulLength { common_len, .. } => {
            return anyhow!(
                "{error}; take junk off with `truncate -s {common_len}`, or move away the shards that are cut short"
            );
        }
        SetError::NotAFolder { .. } => "; for bare shards, give --data and --parity",
        SetError::NoManifest { .. } => "; without one, list the shards after --data K --parity M",
        SetError::NoSoundManifest { .. } => "; the shards can still be listed after --data K --parity M",
        SetError::WrongMatrix { .. } => {
            "; name that one, or leave out --matrix. A shard that you know to be bad is rebuilt if you move it away"
        }
        SetError::WrongCounts { .. } => "; check --data and --parity, and list missing shards too",
        SetError::SeveralMatrices { .. } => "; name the right one with --matrix",
        SetError::Exists { .. } => "; choose another folder, or pass --force to replace the set",
        _ => "",
    };
    anyhow!("{error}{mend}")
}

pub fn to_json(report: &SetReport, verdict: &str) -> String {
    let shards = || report.shards().iter().enumerate();
    let indices = |is_wanted: fn(&ShardFile) -> bool| {
        Vec::from_iter(shards().filter(|(_, shard)| is_wanted(shard)).map(|(index, _)| index))
    };
    let ranges = shards().flat_map(|(index, shard)| {
        shard
            .ranges
            .iter()
            .map(move |range| json!({ "shard": index, "start": range.start, "end": range.end }))
    });
    let notes = shards().filter(|(_, shard)| shard.notes != FileNotes::default()).map(|(index, shard)| {
        let mut entry = json!({ "shard": index });
        file_notes::add_to(&mut entry, &shard.notes);
        entry
    });
    let manifests = report.damaged_manifests().iter().map(|path| to_text(path));
    let document = json!({
        "status": verdict, "reason": report.reason(),
        "missing": indices(|shard| shard.is_missing), "corrupt": indices(|shard| shard.is_corrupt),
        "ranges": Vec::from_iter(ranges), "notes": Vec::from_iter(notes), "damaged_manifests": Vec::from_iter(manifests),
        "matrix": report.format().map(ShardFormat::name), "tied_matrices": names(report.tied_formats()),
        "joint": report.is_joint(), "margin": report.margin(), "verified": report.is_verified(),
    });
    document.to_string()
}

fn names(formats: &[ShardFormat]) -> Vec<&'static str> {
    formats.iter().map(|format| format.name()).collect()
}

/// What to say if other matrices fit as well as the one taken.
pub fn tie(report: &SetReport) -> Option<String> {
    let (taken, others) = (report.format()?, names(report.tied_formats()).join(", "));
    (!others.is_empty()).then(|| format!("matrix: {taken}, in a tie with {others}; --matrix names another"))
}

/// `bare_parity` is the number of parity shards, if there is no manifest.
pub fn to_lines(report: &SetReport, verdict: &str, bare_parity: Option<usize>) -> Vec<String> {
    let (mut missing, mut corrupt, mut notes) = (Vec::new(), Vec::new(), Vec::new());
    for (index, shard) in report.shards().iter().enumerate() {
        let about = |text: &str| format!("shard {index} ({}): {text}", to_text(&shard.path));
        if shard.is_missing {
            missing.push(about(if shard.is_present { "short or unreadable in part" } else { "missing" }));
        }
        match &shard.ranges[..] {
            [] if shard.is_corrupt => corrupt.push(about("corrupt")),
            [] => {}
            ranges => corrupt.push(about(&format!("corrupt at {}", byte_ranges(ranges)))),
        }
        notes.extend(file_notes::lines(&shard.notes, "shard").iter().map(|line| about(line)));
    }
    let manifests =
        report.damaged_manifests().iter().map(|path| format!("{}: lost or damaged", to_text(path)));
    let joint = if report.is_joint() { "decoded jointly, beyond the guarantee; " } else { "" };
    let evidence = match (report.margin(), bare_parity) {
        (None, _) => format!("{}; nothing was written", report.reason().unwrap_or_default()),
        (Some(_), None) => format!("{joint}confirmed by the manifest's hashes"),
        (Some(0), _) => {
            format!("{joint}unverified: all parity is used up, so further damage would go unnoticed")
        }
        _ if !report.is_verified() => format!("{joint}unverified: the tied matrices may give other bytes"),
        (Some(margin), Some(parity)) => format!("{joint}{margin} of {parity} checks to spare"),
    };
    let matrix =
        bare_parity.and(report.format()).map(|format| tie(report).unwrap_or(format!("matrix: {format}")));
    let lines = [
        Vec::from_iter(matrix),
        missing,
        corrupt,
        notes,
        manifests.collect(),
        vec![format!("{verdict}: {evidence}")],
    ];
    lines.iter().flatten().map(printable).collect()
}
