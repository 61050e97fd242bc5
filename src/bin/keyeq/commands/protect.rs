//! `keyeq protect`

use anyhow::Result;
use keyeq::protect::{Job, ProtectError};

use crate::plumbing::Status;
use crate::plumbing::guarded::{Targets, describe};
use crate::plumbing::terminal::{count, error, note, size};

/// Write PATH.keyeq, from which PATH can be verified and repaired
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  keyeq protect photo.jpg\n  keyeq protect --redundancy 25 archive/")]
pub struct Args {
    #[command(flatten)]
    targets: Targets,
    /// The size of the parity, from 1 to 100 percent of the file's [default: 10, or what the sidecar has]
    #[arg(long, value_name = "PERCENT", value_parser = parse_percent, allow_negative_numbers = true)]
    redundancy: Option<f64>,
    /// Replace a sidecar that does not match its file
    #[arg(long)]
    force: bool,
}

fn parse_percent(text: &str) -> Result<f64, &'static str> {
    let percent = text.trim().trim_end_matches('%').parse().ok();
    percent.filter(|percent| (1.0..=100.0).contains(percent)).ok_or("write a percentage from 1 to 100")
}

#[derive(Default)]
struct Totals {
    written: usize,
    already_protected: usize,
    skipped: usize,
    failed: usize,
    file_bytes: u64,
    sidecar_bytes: u64,
}

impl Args {
    pub fn run(self) -> Result<Status> {
        let (targets, unlisted) = self.targets.list(false)?;
        unlisted.iter().for_each(error);
        let mut totals = Totals { failed: unlisted.len(), ..Totals::default() };
        let protect = |job| {
            self.redundancy.into_iter().fold(job, Job::with_redundancy).with_force(self.force).protect()
        };
        for target in &targets {
            match target.watched(2, protect) {
                Ok(protection) => {
                    *if protection.written { &mut totals.written } else { &mut totals.already_protected } +=
                        1;
                    totals.file_bytes += protection.file_len;
                    totals.sidecar_bytes += protection.sidecar_len;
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
    }
}
