//! The `keyeq` program: arguments in, rendering out. The work is the library's.

mod commands;
mod plumbing;

use std::process::ExitCode;

use clap::{CommandFactory, Parser};

use commands::{Command, par2};
use plumbing::output::ClosedPipe;
use plumbing::{Status, system, terminal};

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

fn run(cli: Cli) -> anyhow::Result<Status> {
    // `fuzz` writes no files, and what it starts must not inherit our signal mask or limits.
    let _signals = (!matches!(cli.command, Command::Fuzz(_))).then(system::prepare_for_files);
    if !matches!(
        cli.command,
        Command::Codes(_)
            | Command::Completions(_)
            | Command::Explain(_)
            | Command::Identify(_)
            | Command::Man(_)
            | Command::Seq(_)
    ) {
        keyeq::files::threads::start(cli.threads.or(cli.command.threads()).map(usize::from));
    }
    cli.command.run(Cli::command)
}

fn main() -> ExitCode {
    let arguments = par2::as_subcommand(std::env::args_os().collect());
    let cli = match Cli::try_parse_from(&arguments) {
        Ok(cli) => cli,
        Err(error) if error.use_stderr() && par2::is_called(&arguments) => {
            let _ = error.print();
            return par2::BAD_ARGUMENTS.into();
        }
        Err(error) => error.exit(),
    };
    let status = run(cli).unwrap_or_else(|error| {
        if error.is::<ClosedPipe>() {
            return Status::Done;
        }
        terminal::error(format_args!("{error:#}"));
        Status::Error
    });
    status.into()
}
