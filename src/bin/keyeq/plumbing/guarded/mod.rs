//! What the commands on files that a sidecar or a PAR2 set guards share.

mod details;
mod targets;
mod verdicts;

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use keyeq::files::names::with_suffix;
use keyeq::protect::par2::{Par2Error, Par2Job};
use keyeq::protect::{BadSectors, ProtectError};

use crate::plumbing::Status;
use crate::plumbing::options::OneSolver;
use crate::plumbing::output::stop_if_closed;
use crate::plumbing::terminal::watch_stages;
use targets::Target;
pub use targets::Targets;
pub use verdicts::Verdicts;

#[derive(clap::Args)]
pub struct Examination {
    #[command(flatten)]
    pub targets: Targets,
    /// Print the findings as JSON
    #[arg(long)]
    pub json: bool,
    /// A ddrescue mapfile of the damaged file; damage in a known place costs half the parity
    #[arg(long, value_name = "FILE")]
    bad_sectors: Option<PathBuf>,
    /// The folder that a PAR2 set's names start from [default: that of NAME.par2]
    #[arg(long, value_name = "DIR")]
    base: Option<PathBuf>,
    #[command(flatten)]
    solver: OneSolver,
}

#[derive(Clone, Copy)]
pub enum Action<'a> {
    Verify,
    Repair { keeps_backup: bool },
    RepairTo(&'a Path),
}

impl Examination {
    /// Does the `action` on each file and set, and reports.
    pub fn run(&self, action: Action<'_>) -> Result<Status> {
        ensure!(
            self.bad_sectors.is_none() || self.targets.is_one_file(),
            "--bad-sectors goes with one file or one set; name just that"
        );
        let listed = self.bad_sectors.as_ref().map(BadSectors::read_mapfile).transpose()?.unwrap_or_default();
        let (mut targets, unlisted) = self.targets.list(true)?;
        // Sets go first, since they account for files that have no sidecar.
        targets.sort_by_key(|target| !target.is_par2);
        ensure!(
            self.base.is_none() || targets.iter().any(|target| target.is_par2),
            "--base goes with a .par2 file"
        );
        let output = if let Action::RepairTo(output) = action { Some(output) } else { None };
        let mut verdicts = Verdicts::new(self.json, targets.len() != 1 || targets[0].is_found, output);
        unlisted.into_iter().for_each(|problem| verdicts.fail(None, problem));
        for target in &targets {
            let examine = if target.is_par2 { Self::examine_set } else { Self::examine_file };
            if let Some(cause) = examine(self, target, action, listed.clone(), &mut verdicts)? {
                stop_if_closed(&cause)?;
                verdicts
                    .fail(Some(&target.path), describe(&target.path, &cause) + hint(target, action, &cause));
            }
        }
        verdicts.finish()
    }

    /// Returns what kept it from its work.
    fn examine_file(
        &self,
        target: &Target,
        action: Action<'_>,
        listed: BadSectors,
        verdicts: &mut Verdicts<'_>,
    ) -> Result<Option<ProtectError>> {
        let passes = if matches!(action, Action::Verify) { 1 } else { 3 };
        let outcome = target.watched(passes, |job| {
            let job = job.with_solver(self.solver.solver).with_bad_sectors(listed);
            match action {
                Action::Verify => job.verify(),
                Action::Repair { keeps_backup } => job.with_backup(keeps_backup).repair(),
                Action::RepairTo(output) => job.repair_to(output),
            }
        });
        match outcome {
            Ok(report) => verdicts.add(&target.path, &report)?,
            Err(ProtectError::NoSidecar { .. }) if verdicts.has_in_a_set(&target.path) => {}
            Err(ProtectError::NoSidecar { .. }) if target.is_found => {
                verdicts.add_unprotected(&target.path)?
            }
            Err(cause) => return Ok(Some(cause)),
        }
        Ok(None)
    }

    /// Likewise.
    fn examine_set(
        &self,
        target: &Target,
        action: Action<'_>,
        listed: BadSectors,
        verdicts: &mut Verdicts<'_>,
    ) -> Result<Option<ProtectError>> {
        let job = self.base.iter().fold(Par2Job::new(&target.path), Par2Job::with_base);
        let job = job.with_solver(self.solver.solver).with_bad_sectors(listed).with_progress(watch_stages());
        // The bar goes with the job, before anything is printed.
        let outcome = match action {
            Action::Verify => { job }.verify(),
            Action::Repair { keeps_backup } => job.with_backup(keeps_backup).repair(),
            Action::RepairTo(output) => { job }.repair_to(output),
        };
        if let Ok(report) = &outcome {
            verdicts.add_set(&target.path, report)?;
        } else if let Err(ProtectError::Par2(Par2Error::NotHealed { report, .. })) = &outcome {
            verdicts.add_set(&target.path, report)?;
        }
        Ok(outcome.err())
    }
}

/// What [`describe`] cannot know of.
fn hint(target: &Target, action: Action<'_>, error: &ProtectError) -> &'static str {
    match (error, action) {
        (ProtectError::Path { action: "write", .. }, Action::Repair { .. }) if target.is_par2 => {
            "; -o OUT repairs to another place"
        }
        (ProtectError::NoSidecar { .. }, _) if with_suffix(&target.path, ".par2").exists() => {
            "; for its PAR2 set, name the .par2 file"
        }
        _ => "",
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
        ProtectError::Par2(Par2Error::WhoseBadSectors) => "; name the mapfile after its file, as NAME.map",
        ProtectError::Par2(Par2Error::Memory { .. }) => "; `keyeq par2 repair -m` allows more",
        ProtectError::Par2(Par2Error::Exists { .. }) => {
            return format!("{error}; remove the old set, or choose another name");
        }
        ProtectError::Par2(Par2Error::NotFound { .. }) => return error.to_string(),
        _ => "",
    };
    format!("{}: {error}{mend}", path.display())
}
