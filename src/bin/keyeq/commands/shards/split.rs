//! `keyeq shards split`

use std::path::PathBuf;

use anyhow::Result;
use keyeq::files::names::to_text;
use keyeq::protect::shards::SplitJob;
use keyeq::shards::ShardFormat;

use super::account::describe;
use super::matrix;
use crate::plumbing::Status;
use crate::plumbing::terminal::{count, note, watch_reads};

/// Cut a file into K data shards, and add M parity shards and a manifest
#[derive(clap::Args)]
#[command(after_help = "Example:\n  keyeq shards split --data 10 --parity 4 photo.jpg -o shards")]
pub struct Args {
    /// The number of data shards
    #[arg(long, value_name = "K")]
    data: usize,
    /// The number of parity shards
    #[arg(long, value_name = "M")]
    parity: usize,
    /// Whose parity to match [default: vandermonde, or past 256 shards reed-solomon-simd]
    #[arg(long, value_parser = matrix::names(), ignore_case = true)]
    matrix: Option<ShardFormat>,
    /// The file to split
    file: PathBuf,
    /// The folder for NAME.000, NAME.001, … and the manifest
    #[arg(short, long, value_name = "DIR")]
    output: PathBuf,
    /// Replace an earlier set of the same name; any other file in the way is kept as a backup
    #[arg(long)]
    force: bool,
}

impl Args {
    pub fn run(self) -> Result<Status> {
        let code = matrix::code(self.matrix, self.data, self.parity)?;
        let job = SplitJob::new(&self.file, &self.output, code).with_force(self.force);
        let split =
            job.with_progress(watch_reads(std::slice::from_ref(&self.file), 1)).split().map_err(describe)?;
        for backup in &split.backups {
            note(format_args!(
                "a file that no manifest names was in the way, and is kept as {}",
                to_text(backup)
            ));
        }
        let len = count(split.shard_len, "byte");
        note(format_args!(
            "wrote {}+{} shards of {len} to {}",
            self.data,
            self.parity,
            self.output.display()
        ));
        Ok(Status::Done)
    }
}
