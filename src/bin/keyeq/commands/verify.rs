//! `keyeq verify`

use anyhow::Result;

use crate::plumbing::Status;
use crate::plumbing::sidecars::Examination;

/// Check files against their sidecars; exit 3 if a repair would mend them
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  keyeq verify photo.jpg\n  keyeq verify --json archive/")]
pub struct Args {
    #[command(flatten)]
    examination: Examination,
}

impl Args {
    pub fn run(self) -> Result<Status> {
        self.examination.each(1, None, |job| job.verify())
    }
}
