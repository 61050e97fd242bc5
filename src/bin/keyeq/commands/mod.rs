//! One file or folder a command. None imports another: what two need is plumbing, or the library's.

mod codes;
mod completions;
mod corrupt;
mod decode;
mod encode;
mod explain;
mod fuzz;
mod identify;
mod man;
pub mod par2;
mod protect;
mod repair;
mod seq;
mod shards;
mod simulate;
mod verify;

use anyhow::Result;

use crate::plumbing::Status;

#[derive(clap::Subcommand)]
#[allow(clippy::large_enum_variant, reason = "there is one value in all")]
pub enum Command {
    Protect(protect::Args),
    Verify(verify::Args),
    Repair(repair::Args),
    #[command(subcommand)]
    Par2(par2::Command),
    #[command(subcommand)]
    Shards(shards::Command),
    Encode(encode::Args),
    Decode(decode::Args),
    Identify(identify::Args),
    Corrupt(corrupt::Args),
    Codes(codes::Args),
    Explain(explain::Args),
    Fuzz(fuzz::Args),
    Simulate(simulate::Args),
    #[command(subcommand)]
    Seq(seq::Command),
    Completions(completions::Args),
    Man(man::Args),
}

impl Command {
    /// The count that the command's own flags ask for.
    pub fn threads(&self) -> Option<u16> {
        if let Self::Par2(command) = self { command.threads() } else { None }
    }

    /// `interface` describes the whole program, for the commands that document it.
    pub fn run(self, interface: fn() -> clap::Command) -> Result<Status> {
        match self {
            Self::Protect(args) => args.run(),
            Self::Verify(args) => args.run(),
            Self::Repair(args) => args.run(),
            Self::Par2(command) => Ok(command.run()),
            Self::Shards(command) => command.run(),
            Self::Encode(args) => args.run(),
            Self::Decode(args) => args.run(),
            Self::Identify(args) => args.run(),
            Self::Corrupt(args) => args.run(),
            Self::Codes(args) => args.run(),
            Self::Explain(args) => args.run(),
            Self::Fuzz(args) => args.run(),
            Self::Simulate(args) => args.run(),
            Self::Seq(command) => command.run(),
            Self::Completions(args) => args.run(interface()),
            Self::Man(args) => args.run(interface()),
        }
    }
}
