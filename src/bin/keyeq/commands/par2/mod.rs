//! `keyeq par2`: par2cmdline's flags and exit codes.

mod create;
mod examine;

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use clap::ArgAction;
use keyeq::protect::ProtectError;
use keyeq::protect::par2::Par2Error;

use crate::plumbing::Status;
use crate::plumbing::guarded::describe;
use crate::plumbing::terminal::error;

const REPAIRABLE: Status = Status::Par2(1);
const TOO_LITTLE_RECOVERY: Status = Status::Par2(2);
pub const BAD_ARGUMENTS: Status = Status::Par2(3);
const VITAL_PACKETS_MISSING: Status = Status::Par2(4);
const NOT_VERIFIED: Status = Status::Par2(5);
const INPUT_OUTPUT: Status = Status::Par2(6);
const TOO_LITTLE_MEMORY: Status = Status::Par2(8);

/// Create, verify and repair PAR2 sets, with par2cmdline's flags and exit codes
#[derive(clap::Subcommand)]
#[command(
    version,
    after_help = "\
Examples:
  keyeq par2 create -r10 film.par2 film.mkv
  keyeq par2 repair film.par2

The program does the same when it is called par2, par2create, par2verify or par2repair.

Exit status:
  0  done, intact or repaired     4  vital packets are missing, or the set is refused
  1  repairable                   5  the result lacks its MD5
  2  too little recovery data     6  an I/O error
  3  bad arguments                8  too little memory"
)]
pub enum Command {
    /// Write a set for some files
    #[command(
        visible_alias = "c",
        alias = "C",
        after_help = "Examples:\n  keyeq par2 create film.mkv\n  keyeq par2 create -r10 -R photos.par2 photos/"
    )]
    Create(create::Args),
    /// Check a set's files
    #[command(visible_alias = "v", alias = "V", after_help = "Example:\n  keyeq par2 verify film.par2")]
    Verify(examine::Args),
    /// Mend a set's files and its .par2 files, keeping each replaced one as NAME.keyeq-backup
    #[command(
        visible_alias = "r",
        alias = "R",
        after_help = "Examples:\n  keyeq par2 repair film.par2\n  keyeq par2 repair film.par2 renamed/*"
    )]
    Repair(examine::Args),
}

#[derive(clap::Args)]
struct Common {
    /// The .par2 file; then for create the files to protect, and otherwise any more files to search
    #[arg(value_name = "FILE", required_unless_present = "archive")]
    paths: Vec<PathBuf>,
    /// The .par2 file; every FILE is then one of the others
    #[arg(short = 'a', value_name = "NAME")]
    archive: Option<PathBuf>,
    /// The folder that the set's names start from [default: that of the .par2 file]
    #[arg(short = 'B', value_name = "DIR")]
    base: Option<PathBuf>,
    /// Show no progress; twice, print nothing but errors
    #[arg(short, action = ArgAction::Count)]
    quiet: u8,
    /// The memory to aim at, in MiB [default: 256]
    #[arg(short, value_name = "MB", value_parser = clap::value_parser!(u32).range(1..))]
    memory: Option<u32>,
    /// Threads [default: all cores]
    #[arg(short, value_name = "N", value_parser = clap::value_parser!(u16).range(0..=1024))]
    thread_count: Option<u16>,
    /// Has no effect
    #[arg(short, action = ArgAction::Count)]
    verbose: u8,
    /// Has no effect: files are hashed on all threads
    #[arg(short = 'T', value_name = "N")]
    file_threads: Option<u32>,
}

impl Common {
    /// The `.par2` file, and the others.
    fn split(&self) -> (&Path, &[PathBuf]) {
        match &self.archive {
            Some(archive) => (archive, &self.paths),
            None => (&self.paths[0], &self.paths[1..]),
        }
    }

    fn memory(&self) -> Option<u64> {
        self.memory.map(|mebibytes| u64::from(mebibytes) << 20)
    }

    fn is_silent(&self) -> bool {
        self.quiet > 1
    }

    fn fail(&self, cause: &ProtectError) -> Status {
        // The advice on I/O errors is of flags that this command lacks.
        error(if matches!(cause, ProtectError::Path { .. }) {
            cause.to_string()
        } else {
            describe(self.split().0, cause)
        });
        match cause {
            ProtectError::Par2(
                Par2Error::NotFound { .. } | Par2Error::Parameter { .. } | Par2Error::WhoseBadSectors,
            )
            | ProtectError::Mapfile(_) => BAD_ARGUMENTS,
            ProtectError::Par2(Par2Error::Memory { .. }) => TOO_LITTLE_MEMORY,
            ProtectError::Par2(Par2Error::Exists { .. }) => INPUT_OUTPUT,
            ProtectError::Par2(_) => VITAL_PACKETS_MISSING,
            _ => INPUT_OUTPUT,
        }
    }
}

impl Command {
    pub fn threads(&self) -> Option<u16> {
        let (Self::Create(create::Args { common, .. })
        | Self::Verify(examine::Args { common, .. })
        | Self::Repair(examine::Args { common, .. })) = self;
        common.thread_count.filter(|&count| count > 0)
    }

    pub fn run(self) -> Status {
        match self {
            Self::Create(args) => args.run().unwrap_or_else(|cause| args.common.fail(&cause)),
            Self::Verify(args) => args.run(false).unwrap_or_else(|cause| args.common.fail(&cause)),
            Self::Repair(args) => args.run(true).unwrap_or_else(|cause| args.common.fail(&cause)),
        }
    }
}

/// The command line of a program called `par2` or `par2create`, as that of `keyeq par2`. Any other stays as it is.
pub fn as_subcommand(mut arguments: Vec<OsString>) -> Vec<OsString> {
    let name =
        arguments.first().and_then(|path| Path::new(path).file_stem()).map(|name| name.to_ascii_lowercase());
    if let Some(verb @ ("" | "create" | "verify" | "repair")) =
        name.as_ref().and_then(|name| name.to_str()?.strip_prefix("par2"))
    {
        arguments.splice(
            ..1,
            ["keyeq", "par2", verb].into_iter().filter(|word| !word.is_empty()).map(OsString::from),
        );
    }
    arguments
}

/// Whether a command line that cannot be parsed was meant for this command.
pub fn is_called(arguments: &[OsString]) -> bool {
    let is_option = |word: &&OsString| {
        word.to_str().is_some_and(|word| word.starts_with('-') || word.parse::<u16>().is_ok())
    };
    arguments.iter().skip(1).find(|word| !is_option(word)).is_some_and(|word| word == "par2")
}
