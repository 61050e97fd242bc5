//! `keyeq shards split`

use std::fs::{self, File};
use std::path::PathBuf;

use anyhow::{Context, Result, bail, ensure};
use blake3::Hasher;
use keyeq::protect::ReadAt;
use keyeq::shards::{ShardCode, ShardFormat};
use rayon::prelude::*;

use super::folder::{Replacements, Set, cannot_write};
use super::manifest::{Manifest, parse_format};
use super::stripe::window_len;
use crate::Status;
use crate::atomic::has_changed;
use crate::terminal::{count, note, progress};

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
    /// Whose parity to match: vandermonde (reed-solomon-erasure, klauspost) or cauchy (ISA-L)
    #[arg(long, default_value = "vandermonde", value_parser = parse_format)]
    matrix: ShardFormat,
    /// The file to split
    file: PathBuf,
    /// The folder for NAME.000, NAME.001, … and the manifest
    #[arg(short, long, value_name = "DIR")]
    output: PathBuf,
    /// Replace shards of the same name
    #[arg(long)]
    force: bool,
}

impl Args {
    pub fn run(self) -> Result<Status> {
        let code = ShardCode::new(self.data, self.parity)?.with_format(self.matrix);
        let cannot_read = || format!("cannot read {}", self.file.display());
        let before = fs::metadata(&self.file).with_context(cannot_read)?;
        let name = self
            .file
            .file_name()
            .filter(|_| before.is_file())
            .context("it is not a regular file")
            .with_context(cannot_read)?;
        let (file, set) = (File::open(&self.file).with_context(cannot_read)?, Set(self.output.join(name)));
        let paths = set.shards(code.shard_count());
        if let Some(taken) =
            set.manifests().iter().chain(&paths).find(|path| !self.force && path.symlink_metadata().is_ok())
        {
            bail!("{} exists; choose another folder, or pass --force to replace the set", taken.display());
        }
        fs::create_dir_all(&self.output).with_context(|| cannot_write(&self.output))?;
        let mut files = Replacements::default();
        for path in &paths {
            files.add(path, false)?.take_access_from(&before, false).with_context(|| cannot_write(path))?;
        }

        let mut manifest =
            Manifest { format: self.matrix, data: self.data, length: before.len(), hashes: Vec::new() };
        let (shard_len, step) = (manifest.shard_len(), window_len(paths.len()));
        let (mut shards, mut hashers) = (vec![Vec::new(); paths.len()], vec![Hasher::new(); paths.len()]);
        let bar = progress(Some(before.len()));
        for start in (0..shard_len).step_by(step) {
            let len = (shard_len - start).min(step as u64);
            shards.iter_mut().for_each(|shard| shard.resize(len as usize, 0));
            let read = shards[..self.data].par_iter_mut().enumerate().try_for_each(|(index, shard)| {
                let offset = index as u64 * shard_len + start;
                let (bytes, padding) =
                    shard.split_at_mut(before.len().saturating_sub(offset).min(len) as usize);
                padding.fill(0);
                file.fill_at(bytes, offset)
            });
            read.with_context(cannot_read)?;
            code.encode(&mut shards)?;
            shards.par_iter().zip(&mut hashers).enumerate().try_for_each(|(index, (shard, hasher))| {
                hasher.update(shard);
                files.append(index, shard)
            })?;
            bar.inc(len * self.data as u64);
        }
        drop(bar);
        ensure!(
            !has_changed(&before, &file.metadata()?),
            "{} changed while it was read; nothing was written",
            self.file.display()
        );
        manifest.hashes = hashers.iter().map(Hasher::finalize).collect();
        set.manifests().iter().try_for_each(|path| files.add_manifest(path, &manifest))?;
        files.commit()?;
        for stale in
            set.shards(256).split_off(paths.len()).iter().take_while(|path| self.force && path.is_file())
        {
            fs::remove_file(stale).with_context(|| format!("cannot remove {}", stale.display()))?;
        }
        note(format_args!(
            "wrote {}+{} shards of {} to {}",
            self.data,
            self.parity,
            count(shard_len, "byte"),
            self.output.display()
        ));
        Ok(Status::Done)
    }
}
