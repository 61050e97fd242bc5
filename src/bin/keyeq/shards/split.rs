//! `keyeq shards split`

use std::fs;
use std::path::PathBuf;

use anyhow::{Context, Result, bail, ensure};
use blake3::{Hash, Hasher};
use keyeq::files::names::to_text;
use keyeq::files::place::{is_same, look_at_name};
use keyeq::files::{InputFile, NewFile, ReadAt, cannot, commit};
use keyeq::shards::{ShardCode, ShardFormat};
use rayon::prelude::*;

use super::folder::{Set, new_manifest, new_member};
use super::manifest::{Manifest, parse_format};
use super::stripe::window_len;
use crate::Status;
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
    /// Replace an earlier set of the same name; any other file in the way is kept as a backup
    #[arg(long)]
    force: bool,
}

impl Args {
    pub fn run(self) -> Result<Status> {
        let code = ShardCode::new(self.data, self.parity)?.with_format(self.matrix);
        let file = InputFile::open(&self.file)?;
        let set = Set(self.output.join(self.file.file_name().context("the file has no name")?));
        let (paths, manifests) = (set.shards(code.shard_count()), set.manifests());
        // Where two sound manifests differ, only what both name is sure to be the set's.
        let earlier =
            if self.force { Vec::from_iter(set.read_manifests()?.into_iter().flatten()) } else { Vec::new() };
        let earlier_count = earlier.iter().map(|manifest| manifest.hashes.len()).min().unwrap_or(0);
        let obsolete = Vec::from_iter(
            set.shards(earlier_count).into_iter().skip(paths.len()).filter(|path| !path.is_dir()),
        );
        for path in manifests.iter().chain(&paths).chain(&obsolete) {
            if !self.force && look_at_name(path).map_err(cannot("write", path))?.is_some() {
                bail!("{} exists; choose another folder, or pass --force to replace the set", path.display());
            }
            ensure!(
                !is_same(path, &self.file),
                "{} is the file to split; choose another folder",
                path.display()
            );
        }

        fs::create_dir_all(&self.output).map_err(cannot("write", &self.output))?;
        let attributes = file.attributes()?.for_derived_file();
        let mut manifest =
            Manifest { format: self.matrix, data: self.data, length: file.len(), hashes: Vec::new() };
        let (shard_len, mut files) = (manifest.shard_len(), Vec::new());
        for (index, path) in paths.iter().enumerate() {
            let shard = new_member(path, Some(attributes.clone()))?;
            files.push(shard.with_backup(index >= earlier_count).with_len(shard_len)?);
        }
        let written = write_shards(&code, &file, shard_len, &files);
        let changed = || format!("{} changed while it was read; nothing was written", self.file.display());
        ensure!(file.is_unchanged()?, changed());
        drop(file);
        manifest.hashes = written?;
        for path in &manifests {
            files.push(
                new_manifest(path, &manifest, Some(attributes.clone()))?.with_backup(earlier.is_empty()),
            );
        }
        let notes = commit(files.into_iter().map(NewFile::seal).collect::<Result<_, _>>()?, &obsolete)?;
        for backup in notes.iter().filter_map(|notes| notes.backup.as_deref()) {
            note(format_args!(
                "a file that no manifest names was in the way, and is kept as {}",
                to_text(backup)
            ));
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

/// Fills `outputs` with the shards of `file`, and returns their hashes.
fn write_shards(
    code: &ShardCode,
    file: &InputFile,
    shard_len: u64,
    outputs: &[NewFile],
) -> Result<Vec<Hash>> {
    let (mut shards, mut hashers) = (vec![Vec::new(); outputs.len()], vec![Hasher::new(); outputs.len()]);
    let (step, bar) = (window_len(outputs.len()), progress(Some(file.len())));
    for start in (0..shard_len).step_by(step) {
        let len = (shard_len - start).min(step as u64);
        shards.iter_mut().for_each(|shard| shard.resize(len as usize, 0));
        shards[..code.data_count()].par_iter_mut().enumerate().try_for_each(|(index, shard)| {
            let offset = index as u64 * shard_len + start;
            let (bytes, padding) = shard.split_at_mut(file.len().saturating_sub(offset).min(len) as usize);
            padding.fill(0);
            file.fill_at(bytes, offset).map_err(cannot("read", file.path()))
        })?;
        code.encode(&mut shards)?;
        shards.par_iter().zip(&mut hashers).zip(outputs).try_for_each(|((shard, hasher), output)| {
            hasher.update(shard);
            output.put(shard, start)
        })?;
        bar.inc(len * code.data_count() as u64);
    }
    Ok(hashers.iter().map(Hasher::finalize).collect())
}
