//! `keyeq completions` and `keyeq man`

use std::path::PathBuf;

use anyhow::{Context, Result};
use clap::CommandFactory;

use crate::output::Output;
use crate::{Cli, Status};

/// Print a completion script for your shell
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  keyeq completions bash > ~/.local/share/bash-completion/completions/keyeq"
)]
pub struct Completions {
    /// The shell
    shell: clap_complete::Shell,
}

impl Completions {
    pub fn run(self) -> Result<Status> {
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut Cli::command(), "keyeq", &mut script);
        Output::deliver(None, script).map(|()| Status::Done)
    }
}

/// Print the man page, or write one for each command
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  keyeq man | man -l -\n  keyeq man -o ~/.local/share/man/man1")]
pub struct Man {
    /// Write keyeq.1, keyeq-encode.1 and the rest into this folder
    #[arg(short, long, value_name = "DIR")]
    output: Option<PathBuf>,
}

impl Man {
    pub fn run(self) -> Result<Status> {
        if let Some(folder) = self.output {
            let written = std::fs::create_dir_all(&folder)
                .and_then(|()| clap_mangen::generate_to(Cli::command(), &folder));
            written.with_context(|| format!("cannot write to {}", folder.display()))?;
        } else {
            let mut page = Vec::new();
            clap_mangen::Man::new(Cli::command()).render(&mut page)?;
            Output::deliver(None, page)?;
        }
        Ok(Status::Done)
    }
}
