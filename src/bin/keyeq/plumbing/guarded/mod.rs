//! What the commands on files that a sidecar, a set or a PAR2 set guards share.

mod advice;
mod details;
mod sets;
mod targets;
mod verdicts;

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use keyeq::protect::par2::{Par2Error, Par2Job};
use keyeq::protect::{BadSectors, Job, Neighbours, ProtectError};

use crate::plumbing::Status;
use crate::plumbing::options::OneSolver;
use crate::plumbing::output::stop_if_closed;
use crate::plumbing::terminal::watch_stages;
use advice::describe_for;
pub use advice::{describe, describe_set};
pub use sets::word_for;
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
    #[arg(long, value_name = "FILE", conflicts_with = "set")]
    bad_sectors: Option<PathBuf>,
    /// With --set: count another mode or time alone as damage, which a repair undoes
    #[arg(long, requires = "set")]
    attributes: bool,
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
        if let Some(set) = &self.targets.set {
            return self.run_on_set(set, action);
        }
        ensure!(
            self.bad_sectors.is_none() || self.targets.is_one_file(),
            "--bad-sectors goes with one file or one set; name just that"
        );
        let listed = self.bad_sectors.as_ref().map(BadSectors::read_mapfile).transpose()?.unwrap_or_default();
        let (mut targets, unlisted) = self.targets.list(true)?;
        // Sets go first, since they account for files that have no sidecar.
        targets.sort_by_key(|target| !target.is_par2);
        ensure!(
            self.targets.base.is_none() || targets.iter().any(|target| target.is_par2),
            "--base goes with a .par2 file, or with --set"
        );
        let output = if let Action::RepairTo(output) = action { Some(output) } else { None };
        let mut verdicts = Verdicts::new(self.json, targets.len() != 1 || targets[0].is_found, output);
        unlisted.into_iter().for_each(|problem| verdicts.fail(None, problem));
        let neighbours = Neighbours::default();
        for target in &targets {
            let failure = match target.is_par2 {
                true => self.examine_par2(target, action, listed.clone(), &mut verdicts)?,
                false => self.examine_file(target, action, listed.clone(), &neighbours, &mut verdicts)?,
            };
            if let Some(cause) = failure {
                stop_if_closed(&cause)?;
                verdicts.fail(Some(&target.path), describe_for(target, action, &cause, &neighbours));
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
        neighbours: &Neighbours,
        verdicts: &mut Verdicts<'_>,
    ) -> Result<Option<ProtectError>> {
        let passes = if matches!(action, Action::Verify) { 1 } else { 3 };
        let outcome = target.watched(passes, |job| {
            let job =
                self.solver.apply(job, Job::with_solver).with_bad_sectors(listed).with_neighbours(neighbours);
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
    fn examine_par2(
        &self,
        target: &Target,
        action: Action<'_>,
        listed: BadSectors,
        verdicts: &mut Verdicts<'_>,
    ) -> Result<Option<ProtectError>> {
        let job = self.targets.base.iter().fold(Par2Job::new(&target.path), Par2Job::with_base);
        let job = self
            .solver
            .apply(job, Par2Job::with_solver)
            .with_bad_sectors(listed)
            .with_progress(watch_stages());
        // The bar goes with the job, before anything is printed.
        let outcome = match action {
            Action::Verify => { job }.verify(),
            Action::Repair { keeps_backup } => job.with_backup(keeps_backup).repair(),
            Action::RepairTo(output) => { job }.repair_to(output),
        };
        if let Ok(report) = &outcome {
            verdicts.add_par2(&target.path, report)?;
        } else if let Err(ProtectError::Par2(Par2Error::NotHealed { report, .. })) = &outcome {
            verdicts.add_par2(&target.path, report)?;
        }
        Ok(outcome.err())
    }
}
