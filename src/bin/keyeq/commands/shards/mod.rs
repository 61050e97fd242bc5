//! `keyeq shards`

mod account;
mod matrix;
mod split;

use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use keyeq::protect::shards::{SetReport, ShardJob};
use keyeq::protect::{Condition, ProtectError};
use keyeq::shards::ShardFormat;

use crate::plumbing::options::OneSolver;
use crate::plumbing::output::{Output, path_of};
use crate::plumbing::terminal::{note, watch_reads};
use crate::plumbing::{Status, classify, file_notes};
use account::describe;

/// Erasure-coded shards that find and mend their own corruption
#[derive(clap::Subcommand)]
#[command(after_help = "\
Example:
  keyeq shards split --data 10 --parity 4 photo.jpg -o shards
  keyeq shards repair shards
  keyeq shards join shards -o photo.jpg")]
pub enum Command {
    Split(split::Args),
    /// Say which shards are missing or corrupt; exit 3 if a repair would mend them
    #[command(
        after_help = "Examples:\n  keyeq shards check shards\n  keyeq shards check --data 2 --parity 2 a b c d --json"
    )]
    Check(Shards),
    /// Rebuild missing shards and mend corrupt ones, all or none
    #[command(
        after_help = "Examples:\n  keyeq shards repair shards\n  keyeq shards repair --data 2 --parity 2 a b c d"
    )]
    Repair {
        #[command(flatten)]
        shards: Shards,
        /// Do not keep each replaced bare shard as NAME.keyeq-backup
        #[arg(long)]
        no_backup: bool,
    },
    /// Put the file together again, through any damage that can be mended
    #[command(after_help = "Example:\n  keyeq shards join shards -o photo.jpg")]
    Join {
        /// The folder of shards, or a manifest in it
        #[arg(value_name = "DIR")]
        folder: PathBuf,
        /// The file to write; - is standard output
        #[arg(short, long, value_name = "FILE")]
        output: PathBuf,
        #[command(flatten)]
        solver: OneSolver,
    },
}

#[derive(clap::Args)]
pub struct Shards {
    /// A folder or manifest from `split`; or, with --data and --parity, all K+M shards in order
    #[arg(value_name = "DIR | SHARD", required = true)]
    paths: Vec<PathBuf>,
    /// The number of data shards, for bare shards
    #[arg(long, value_name = "K", requires = "parity")]
    data: Option<usize>,
    /// The number of parity shards
    #[arg(long, value_name = "M", requires = "data")]
    parity: Option<usize>,
    /// The bare shards' format; without this, the one that fits them best
    #[arg(long, requires = "data", value_parser = matrix::names(), ignore_case = true)]
    matrix: Option<ShardFormat>,
    /// Accept only guaranteed answers: no joint decoding
    #[arg(long)]
    no_joint: bool,
    #[command(flatten)]
    solver: OneSolver,
    /// Print the findings as JSON
    #[arg(long)]
    json: bool,
}

impl Command {
    pub fn run(self) -> Result<Status> {
        match self {
            Self::Split(args) => args.run(),
            Self::Check(shards) => shards.run(1, |job| job.check()),
            Self::Repair { shards, no_backup } => shards.run(3, |job| job.with_backup(!no_backup).repair()),
            Self::Join { folder, output, solver } => join(&folder, &output, &solver),
        }
    }
}

impl Shards {
    /// `work` reads the shards about so many times.
    fn run(
        self,
        passes: u64,
        work: impl FnOnce(ShardJob) -> Result<SetReport, ProtectError>,
    ) -> Result<Status> {
        let (job, files) = match (self.data.zip(self.parity), &self.paths[..]) {
            (Some((data, parity)), paths) => {
                let job = ShardJob::bare(matrix::code(self.matrix, data, parity)?, paths);
                (job.with_recognition(self.matrix.is_none()), paths.to_vec())
            }
            (None, [folder]) => (ShardJob::new(folder), files_in(folder)),
            (None, _) => bail!("give one folder, or bare shards with --data K --parity M"),
        };
        let job = self.solver.apply(job, ShardJob::with_solver).with_joint_decoding(!self.no_joint);
        let report = work(job.with_progress(watch_reads(&files, passes))).map_err(describe)?;
        if report.condition() == Condition::Repaired && report.mends_to_zeros() {
            note(
                "the mended stripe is all zeros; if it should not be, the replaced shards were the sound ones",
            );
        }
        if self.json && report.condition() != Condition::Intact {
            account::tie(&report).into_iter().for_each(note);
        }
        let (verdict, status) = classify(report.condition());
        let text = if self.json {
            account::to_json(&report, verdict)
        } else {
            account::to_lines(&report, verdict, self.parity).join("\n")
        };
        Output::report(text + "\n", status)
    }
}

/// Only to size a progress bar.
fn files_in(folder: &Path) -> Vec<PathBuf> {
    folder.read_dir().into_iter().flatten().flatten().map(|entry| entry.path()).collect()
}

fn join(folder: &Path, output: &Path, solver: &OneSolver) -> Result<Status> {
    let job = solver.apply(ShardJob::new(folder), ShardJob::with_solver);
    let report =
        job.with_progress(watch_reads(&files_in(folder), 2)).join(path_of(Some(output))).map_err(describe)?;
    file_notes::tell_of_output(output.display(), report.output_notes());
    match report.condition() {
        Condition::Intact => Ok(Status::Done),
        Condition::Repairable => {
            account::to_lines(&report, "joined", None).iter().for_each(note);
            note("the shards are as they were; `keyeq shards repair` mends them");
            Ok(Status::Done)
        }
        _ => {
            account::to_lines(&report, "unrepairable", None).iter().for_each(note);
            Ok(Status::Failed)
        }
    }
}
