//! The `keyeq` program: arguments, I/O and rendering. The mathematics is the library's.

mod batches;
mod codes;
mod corrupt;
mod decode;
mod decode_report;
mod encode;
mod explain;
mod file_notes;
mod fuzz;
mod input;
mod lines;
mod manual;
mod options;
mod output;
mod seq;
mod shards;
mod sidecars;
mod simulate;
mod system;
mod tables;
mod terminal;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

/// Reed–Solomon and BCH codes: mend files, shards and words, and see every step
#[derive(Parser)]
#[command(
    name = "keyeq",
    version,
    max_term_width = 100,
    after_help = "\
Examples:
  keyeq protect FILE; keyeq verify FILE; keyeq repair FILE
  keyeq encode FILE | keyeq corrupt --errors 16 | keyeq decode | cmp - FILE

Exit status:
  0  done, or intact
  1  damage beyond repair, or `fuzz` found a fault
  2  bad usage, bad input or an I/O error
  3  damage found that a repair would mend"
)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    /// Threads for bulk work [default: all cores]
    #[arg(long, global = true, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
}

#[derive(Subcommand)]
#[allow(clippy::large_enum_variant, reason = "there is one value in all")]
enum Command {
    Protect(sidecars::ProtectArgs),
    Verify(sidecars::VerifyArgs),
    Repair(sidecars::RepairArgs),
    #[command(subcommand)]
    Shards(shards::Command),
    Encode(encode::Args),
    Decode(decode::Args),
    Corrupt(corrupt::Args),
    Codes(codes::Args),
    Explain(explain::Args),
    Fuzz(fuzz::Args),
    Simulate(simulate::Args),
    #[command(subcommand)]
    Seq(seq::Command),
    Completions(manual::Completions),
    Man(manual::Man),
}

/// How a command that ran to its end turned out, from best to worst.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Status {
    Done,
    Repairable,
    Failed,
    Error,
}

fn run(cli: Cli) -> anyhow::Result<Status> {
    // `fuzz` writes no files, and what it starts must not inherit our signal mask or limits.
    let _signals = (!matches!(cli.command, Command::Fuzz(_))).then(system::prepare_for_files);
    if !matches!(cli.command, Command::Codes(_) | Command::Explain(_) | Command::Seq(_)) {
        keyeq::files::threads::start(cli.threads.map(usize::from));
    }
    match cli.command {
        Command::Protect(args) => args.run(),
        Command::Verify(args) => args.run(),
        Command::Repair(args) => args.run(),
        Command::Shards(command) => command.run(),
        Command::Encode(args) => args.run(),
        Command::Decode(args) => args.run(),
        Command::Corrupt(args) => args.run(),
        Command::Explain(args) => args.run(),
        Command::Fuzz(args) => args.run(),
        Command::Simulate(args) => args.run(),
        Command::Codes(args) => args.run(),
        Command::Seq(command) => command.run(),
        Command::Completions(args) => args.run(),
        Command::Man(args) => args.run(),
    }
}

fn main() -> ExitCode {
    let status = run(Cli::parse()).unwrap_or_else(|error| {
        if error.is::<output::ClosedPipe>() {
            return Status::Done;
        }
        terminal::error(format_args!("{error:#}"));
        Status::Error
    });
    ExitCode::from(match status {
        Status::Done => 0,
        Status::Failed => 1,
        Status::Error => 2,
        Status::Repairable => 3,
    })
}
