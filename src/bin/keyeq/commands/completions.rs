//! `keyeq completions`

use anyhow::Result;

use crate::plumbing::Status;
use crate::plumbing::output::Output;

/// Print a completion script for your shell
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  keyeq completions bash > ~/.local/share/bash-completion/completions/keyeq"
)]
pub struct Args {
    /// The shell
    shell: clap_complete::Shell,
}

impl Args {
    pub fn run(self, mut interface: clap::Command) -> Result<Status> {
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut interface, "keyeq", &mut script);
        Output::deliver(None, script).map(|()| Status::Done)
    }
}
