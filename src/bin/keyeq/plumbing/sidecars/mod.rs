//! What `protect`, `verify` and `repair` share.

mod targets;
mod verdicts;

use std::path::Path;

use anyhow::Result;
use keyeq::protect::{FileReport, Job, ProtectError};

use crate::plumbing::Status;
use crate::plumbing::options::OneSolver;
use crate::plumbing::output::stop_if_closed;
pub use targets::Targets;
use verdicts::Verdicts;

#[derive(clap::Args)]
pub struct Examination {
    #[command(flatten)]
    pub targets: Targets,
    /// Print the findings as JSON
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    solver: OneSolver,
}

impl Examination {
    /// Does `work` on each file, which reads it so many times, and reports.
    pub fn each(
        &self,
        passes: u64,
        output: Option<&Path>,
        work: impl Fn(Job) -> Result<FileReport, ProtectError>,
    ) -> Result<Status> {
        let (targets, unlisted) = self.targets.list(true)?;
        let mut verdicts = Verdicts::new(self.json, targets.len() != 1 || targets[0].is_found, output);
        unlisted.into_iter().for_each(|problem| verdicts.fail(None, problem));
        for target in &targets {
            match target.watched(passes, |job| work(job.with_solver(self.solver.solver))) {
                Ok(report) => verdicts.add(&target.path, &report)?,
                Err(ProtectError::NoSidecar { .. }) if target.is_found => {
                    verdicts.add_unprotected(&target.path)?
                }
                Err(cause) => {
                    stop_if_closed(&cause)?;
                    verdicts.fail(Some(&target.path), describe(&target.path, &cause));
                }
            }
        }
        verdicts.finish()
    }
}

/// The error, with its place and its mend.
pub fn describe(path: &Path, error: &ProtectError) -> String {
    let mend = match error {
        ProtectError::Path { action: "replace", .. } => {
            return format!("{error}; try -o OUT, or --no-backup");
        }
        ProtectError::Path { action: "write", path: written, .. } if written == path => {
            return format!("{error}; -o OUT repairs to another place");
        }
        ProtectError::Path { .. } => return error.to_string(),
        ProtectError::NoSidecar { .. } => {
            "; `keyeq protect` writes one, and --sidecar names one kept elsewhere"
        }
        ProtectError::Disagrees { .. } => {
            "; run `keyeq verify`, or pass --force if the file is right as it is"
        }
        ProtectError::NotASidecar | ProtectError::Malformed { .. } => {
            "; if the file is sound, `keyeq protect --force` writes a new one"
        }
        ProtectError::NameTooLong | ProtectError::SidecarAmongDevices => {
            "; name a place for it with --sidecar"
        }
        ProtectError::Changed => "; try again when nothing is writing to it",
        _ => "",
    };
    format!("{}: {error}{mend}", path.display())
}
