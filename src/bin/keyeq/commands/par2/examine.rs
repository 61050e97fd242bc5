//! `keyeq par2 verify` and `keyeq par2 repair`

use std::path::PathBuf;

use keyeq::files::commit;
use keyeq::protect::par2::{Par2Error, Par2Job, Par2Report};
use keyeq::protect::{BadSectors, Condition, ProtectError};

use super::{Common, NOT_VERIFIED, REPAIRABLE, TOO_LITTLE_RECOVERY};
use crate::plumbing::Status;
use crate::plumbing::guarded::Verdicts;
use crate::plumbing::options::OneSolver;
use crate::plumbing::terminal::{note, watch_stages};

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    pub(super) common: Common,
    /// Once the files are sound, remove the .par2 files, and make no backups
    #[arg(short)]
    purge: bool,
    /// Has no effect: slices are found at any offset
    #[arg(short = 'N')]
    skips_data: bool,
    /// Likewise
    #[arg(short = 'S', value_name = "N")]
    leeway: Option<u64>,
    /// A ddrescue mapfile of the damaged file; damage in a known place costs half the recovery
    #[arg(long, value_name = "FILE")]
    bad_sectors: Option<PathBuf>,
    #[command(flatten)]
    solver: OneSolver,
}

impl Args {
    pub fn run(&self, repairs: bool) -> Result<Status, ProtectError> {
        let outcome = if repairs { self.job()?.repair() } else { self.job()?.verify() };
        let report = match outcome {
            // par2 leaves .par2 files as they are, so this is no failure of its work.
            Err(ProtectError::Par2(Par2Error::NotHealed { report, cause, .. })) => {
                note(format_args!("warning: the .par2 files are still damaged: {cause}"));
                *report
            }
            outcome => outcome?,
        };
        if !self.common.is_silent() {
            // The exit status counts for more than a report that no one reads.
            let _ = Verdicts::new(false, false, None).add_par2(self.common.split().0, &report);
        }
        Ok(match report.data_condition() {
            Condition::Intact | Condition::Repaired => self.purge(&report).map(|()| Status::Done)?,
            Condition::Repairable => REPAIRABLE,
            _ if repairs && report.has_wrong_hash() => NOT_VERIFIED,
            _ => TOO_LITTLE_RECOVERY,
        })
    }

    fn job(&self) -> Result<Par2Job, ProtectError> {
        let (common, (path, extras)) = (&self.common, self.common.split());
        let mut job = self.solver.apply(Par2Job::new(path).with_extra_files(extras), Par2Job::with_solver);
        job = job.with_backup(!self.purge).with_healing(!self.purge);
        job = common.base.iter().fold(job, Par2Job::with_base);
        job = common.memory().into_iter().fold(job, Par2Job::with_memory);
        if let Some(mapfile) = &self.bad_sectors {
            job = job.with_bad_sectors(BadSectors::read_mapfile(mapfile)?);
        }
        Ok(if common.quiet == 0 { job.with_progress(watch_stages()) } else { job })
    }

    fn purge(&self, report: &Par2Report) -> Result<(), ProtectError> {
        if self.purge {
            let volumes = report.volumes().iter().filter(|volume| volume.has_packets);
            commit(Vec::new(), &Vec::from_iter(volumes.map(|volume| volume.path.clone())))?;
        }
        Ok(())
    }
}
