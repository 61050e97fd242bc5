//! `keyeq protect`

use std::path::Path;

use anyhow::{Result, anyhow, ensure};
use keyeq::files::names::to_text;
use keyeq::protect::set::{Change, Finding, SetFileError, SetJob};
use keyeq::protect::{Job, ProtectError};

use crate::plumbing::guarded::{Targets, describe, describe_set, word_for};
use crate::plumbing::terminal::{count, error, note, size};
use crate::plumbing::{Status, file_notes};

/// Write PATH.keyeq, from which PATH can be verified and repaired; or one set for all
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  keyeq protect photo.jpg\n  keyeq protect --redundancy 25 archive/\n  keyeq protect --set photos.set photos/"
)]
pub struct Args {
    #[command(flatten)]
    targets: Targets,
    /// The size of the parity, from 1 to 100 percent of the data's [default: 10, or what the sidecar or set has]
    #[arg(long, value_name = "PERCENT", value_parser = parse_percent, allow_negative_numbers = true)]
    redundancy: Option<f64>,
    /// Replace a sidecar that does not match its file, or a set whose files have changed or gone; after what looks
    /// like rot or loss, the old one is kept as a backup
    #[arg(long)]
    force: bool,
}

fn parse_percent(text: &str) -> Result<f64, &'static str> {
    let percent = text.trim().trim_end_matches('%').parse().ok();
    percent.filter(|percent| (1.0..=100.0).contains(percent)).ok_or("write a percentage from 1 to 100")
}

const DISK_BLOCK: u64 = 4096;

#[derive(Default)]
struct Totals {
    written: usize,
    already_protected: usize,
    skipped: usize,
    failed: usize,
    file_bytes: u64,
    sidecar_bytes: u64,
    /// In whole blocks of a disk.
    room: u64,
}

impl Args {
    pub fn run(self) -> Result<Status> {
        match &self.targets.set {
            Some(set) => self.write_set(set),
            None => self.write_sidecars(),
        }
    }

    fn write_set(&self, set: &Path) -> Result<Status> {
        ensure!(!self.targets.paths.is_empty(), "name the files or folders to protect, after --set FILE");
        let job = self.redundancy.into_iter().fold(self.targets.set_job(set), SetJob::with_redundancy);
        let outcome = { job }.with_force(self.force).protect(&self.targets.paths);
        if let Err(ProtectError::Set(SetFileError::Disagrees { changes, .. })) = &outcome {
            list(changes);
        }
        let made = outcome.map_err(|error| anyhow!(describe_set(set, None, &error)))?;
        list(&made.changes);
        made.skipped.iter().for_each(|path| {
            note(format_args!("skipped {}: no file, link or readable folder", to_text(path)))
        });
        if made.leftovers > 0 {
            note(format_args!("skipped {} of keyeq's", count(made.leftovers, "backup")));
        }
        for link in self.targets.paths.iter().filter(|path| path.is_symlink()) {
            note(format_args!("{} is a link: it is recorded, and what it leads to is not", to_text(link)));
        }
        match &made.notes.backup {
            Some(old) if made.changes.iter().any(|change| change.may_be_damage) => note(format_args!(
                "some of that looks like rot or loss, so the old set is kept as {0}; `keyeq repair --set {0}` goes back to it",
                to_text(old)
            )),
            _ => file_notes::backup_line(&made.notes, "file").into_iter().for_each(note),
        }
        note(format_args!(
            "protected {}, {} and {}: {} of data, {} in {}",
            count(made.files, "file"),
            count(made.folders, "folder"),
            count(made.links, "link"),
            size(made.data_len),
            size(made.set_len),
            to_text(set),
        ));
        Ok(Status::Done)
    }

    fn write_sidecars(&self) -> Result<Status> {
        ensure!(self.targets.base.is_none(), "--base goes with --set");
        let (targets, unlisted) = self.targets.list(false)?;
        unlisted.iter().for_each(error);
        let mut totals = Totals { failed: unlisted.len(), ..Totals::default() };
        let protect = |job| {
            self.redundancy.into_iter().fold(job, Job::with_redundancy).with_force(self.force).protect()
        };
        for target in &targets {
            match target.watched(2, protect) {
                Ok(protection) => {
                    if protection.kept_old {
                        let path = to_text(&target.path);
                        note(format_args!(
                            "{path}: the change looks like rot or loss, so the old sidecar is kept as a backup"
                        ));
                    }
                    *if protection.written { &mut totals.written } else { &mut totals.already_protected } +=
                        1;
                    totals.file_bytes += protection.file_len;
                    totals.sidecar_bytes += protection.sidecar_len;
                    totals.room += protection.sidecar_len.next_multiple_of(DISK_BLOCK);
                }
                Err(cause @ ProtectError::NameTooLong) if target.is_found => {
                    note(format_args!("skipped {}", describe(&target.path, &cause)));
                    totals.skipped += 1;
                }
                Err(cause) => {
                    error(describe(&target.path, &cause));
                    totals.failed += 1;
                }
            }
        }
        totals.summarise();
        Ok(if totals.failed > 0 { Status::Error } else { Status::Done })
    }
}

fn list(changes: &[Change]) {
    for change in changes {
        let what = match change.finding {
            Finding::Damaged if change.is_likely_edit => "changed (a likely edit: its time changed too)",
            Finding::Damaged => "changed",
            Finding::Missing if change.path.symlink_metadata().is_ok() => "left out",
            other => word_for(other),
        };
        note(format_args!("{}: {what}", to_text(&change.path)));
    }
}

impl Totals {
    /// One error alone needs no summary.
    fn summarise(&self) {
        let protected = self.written + self.already_protected;
        if protected == 0 && self.failed == 1 {
            return;
        }
        let if_any = |number: usize, before: &str, after: &str| {
            if number > 0 { format!("{before}{number}{after}") } else { String::new() }
        };
        note(format_args!(
            "protected {}{}: {} of data, {} in sidecars{}{}",
            count(protected, "file"),
            if_any(self.already_protected, " (", " already so)"),
            size(self.file_bytes),
            size(self.sidecar_bytes),
            if_any(self.skipped, "; ", " skipped"),
            if_any(self.failed, "; ", " failed"),
        ));
        // Each sidecar costs about a block besides its parity. Here that is a third of the whole.
        if protected >= 16 && 3 * protected as u64 * DISK_BLOCK >= self.room {
            note(format_args!(
                "the sidecars take {} of the disk; `keyeq protect --set FILE PATH...` writes one smaller file, which also brings back deleted ones",
                size(self.room)
            ));
        }
    }
}
