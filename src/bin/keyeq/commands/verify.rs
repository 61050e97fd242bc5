//! `keyeq verify`

use anyhow::Result;

use crate::plumbing::Status;
use crate::plumbing::guarded::{Action, Examination};

/// Check files against their sidecars, a set or a NAME.par2; exit 3 if a repair would mend them
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  keyeq verify photo.jpg\n  keyeq verify --json archive/\n  keyeq verify --set photos.set\n  keyeq verify film.par2"
)]
pub struct Args {
    #[command(flatten)]
    examination: Examination,
}

impl Args {
    pub fn run(self) -> Result<Status> {
        self.examination.run(Action::Verify)
    }
}
