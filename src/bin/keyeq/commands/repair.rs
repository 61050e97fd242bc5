//! `keyeq repair`

use std::path::PathBuf;

use anyhow::{Result, ensure};

use crate::plumbing::Status;
use crate::plumbing::guarded::{Action, Examination};
use crate::plumbing::output::{is_standard_output, path_of};

/// Mend files and their sidecars, a set or a NAME.par2, keeping each replaced file as PATH.keyeq-backup
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  keyeq repair photo.jpg\n  keyeq repair /media/disc/photo.jpg -o photo.jpg\n  keyeq repair --set photos.set\n  keyeq repair film.par2"
)]
pub struct Args {
    #[command(flatten)]
    examination: Examination,
    /// Write here and leave PATH alone; beyond repair, write what can be salvaged. For --set, or a PAR2 set of several files, a folder
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    /// Do not keep the replaced file
    #[arg(long)]
    no_backup: bool,
}

impl Args {
    pub fn run(self) -> Result<Status> {
        let Some(output) = &self.output else {
            return self.examination.run(Action::Repair { keeps_backup: !self.no_backup });
        };
        if self.examination.targets.set.is_some() {
            ensure!(!is_standard_output(output), "the repair of a set goes to a folder; name one");
            return self.examination.run(Action::RepairTo(output));
        }
        ensure!(
            self.examination.targets.is_one_file(),
            "-o takes the repair of one file; name just that file"
        );
        let output = path_of(Some(output));
        ensure!(
            !(self.examination.json && is_standard_output(output)),
            "--json and -o would both go to standard output; name a file"
        );
        self.examination.run(Action::RepairTo(output))
    }
}
