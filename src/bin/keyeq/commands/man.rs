//! `keyeq man`

use std::path::PathBuf;

use anyhow::{Context, Result};

use crate::plumbing::Status;
use crate::plumbing::output::Output;

/// Print the man page, or write one for each command
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  keyeq man | man -l -\n  keyeq man -o ~/.local/share/man/man1")]
pub struct Args {
    /// Write keyeq.1, keyeq-encode.1 and the rest into this folder
    #[arg(short, long, value_name = "DIR")]
    output: Option<PathBuf>,
}

impl Args {
    pub fn run(self, interface: clap::Command) -> Result<Status> {
        if let Some(folder) = self.output {
            let written =
                std::fs::create_dir_all(&folder).and_then(|()| clap_mangen::generate_to(interface, &folder));
            written.with_context(|| format!("cannot write to {}", folder.display()))?;
        } else {
            let mut page = Vec::new();
            clap_mangen::Man::new(interface).render(&mut page)?;
            Output::deliver(None, page)?;
        }
        Ok(Status::Done)
    }
}
