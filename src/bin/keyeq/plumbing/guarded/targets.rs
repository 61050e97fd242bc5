//! From the paths on the command line to the files to work on.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use keyeq::files::names::{is_apple_double, with_suffix};
use keyeq::protect::Job;
use keyeq::protect::par2::Par2Job;
use keyeq::protect::set::SetJob;
use walkdir::WalkDir;

use crate::plumbing::terminal::{watch_reads, watch_stages};

#[derive(clap::Args)]
pub struct Targets {
    /// Files, or folders to go through; links inside a folder are not followed
    #[arg(value_name = "PATH", required_unless_present = "set")]
    pub paths: Vec<PathBuf>,
    /// The sidecar of the one file, in place of PATH.keyeq
    #[arg(long, value_name = "FILE")]
    sidecar: Option<PathBuf>,
    /// One recovery file for all the files and folders, with their names, modes and times
    #[arg(long, value_name = "FILE", conflicts_with = "sidecar")]
    pub set: Option<PathBuf>,
    /// The folder that a set's names start from [default: the one that the set is in]
    #[arg(long, value_name = "DIR")]
    pub base: Option<PathBuf>,
}

pub struct Target {
    pub path: PathBuf,
    sidecar: Option<PathBuf>,
    /// Found in a folder, and not named by the user.
    pub is_found: bool,
    /// It stands for a PAR2 set.
    pub is_par2: bool,
}

impl Target {
    /// Runs `work` under a progress bar that expects so many `passes` over the file.
    pub fn watched<T>(&self, passes: u64, work: impl FnOnce(Job) -> T) -> T {
        let job = self.sidecar.iter().fold(Job::new(&self.path), Job::with_sidecar);
        work(job.with_progress(watch_reads(std::slice::from_ref(&self.path), passes)))
    }
}

/// The file that a sidecar's name stands for.
fn owner(path: &Path) -> Option<PathBuf> {
    (path.extension()? == "keyeq" && !with_suffix(path, ".keyeq").exists()).then(|| path.with_extension(""))
}

/// Whether it is macOS's, to be passed over. A file so named that someone has protected is not.
fn is_apples(path: &Path) -> bool {
    is_apple_double(path) && !Job::new(owner(path).as_deref().unwrap_or(path)).has_sidecar()
}

impl Targets {
    /// For `set`, under a progress bar that goes with the job.
    pub fn set_job(&self, set: &Path) -> SetJob {
        self.base.iter().fold(SetJob::new(set), SetJob::with_base).with_progress(watch_stages())
    }

    pub fn is_one_file(&self) -> bool {
        matches!(&self.paths[..], [path] if !path.is_dir())
    }

    /// Each file once, and what could not be listed. With `by_sidecar`, a sidecar stands for its
    /// file, so that one that is gone is missed, and a `.par2` file without a sidecar for its set.
    pub fn list(&self, by_sidecar: bool) -> Result<(Vec<Target>, Vec<String>)> {
        if self.sidecar.is_some() {
            ensure!(self.is_one_file(), "--sidecar goes with one file; name just that file");
            return Ok((
                vec![Target {
                    path: self.paths[0].clone(),
                    sidecar: self.sidecar.clone(),
                    is_found: false,
                    is_par2: false,
                }],
                Vec::new(),
            ));
        }
        let (mut targets, mut problems, mut seen) = (Vec::new(), Vec::new(), HashSet::new());
        let mut sets = HashSet::new();
        let mut add = |path: PathBuf, is_found: bool| {
            let may_be_set = by_sidecar && !is_found && !with_suffix(&path, ".keyeq").exists();
            let family = Par2Job::family_of(&path).filter(|_| may_be_set);
            let is_par2 = family.is_some();
            if family.is_none_or(|family| sets.insert(family)) && seen.insert(path.clone()) {
                targets.push(Target { path, sidecar: None, is_found, is_par2 });
            }
        };
        for path in &self.paths {
            if !path.is_dir() {
                // `keyeq protect *` names the sidecars too.
                match owner(path) {
                    Some(file) if by_sidecar || self.paths.contains(&file) => add(file, false),
                    _ if by_sidecar
                        && self.paths.len() > 1
                        && Job::is_own_file(path)
                        && !with_suffix(path, ".keyeq").exists() => {}
                    _ => add(path.clone(), false),
                }
                continue;
            }
            for entry in WalkDir::new(path).sort_by_file_name() {
                match entry {
                    Err(problem) => problems.push(problem.to_string()),
                    Ok(entry) if !entry.file_type().is_file() || is_apples(entry.path()) => {}
                    Ok(entry) if !Job::is_own_file(entry.path()) => add(entry.into_path(), true),
                    Ok(entry) => owner(entry.path())
                        .filter(|file| {
                            by_sidecar
                                && !file.is_symlink()
                                && (file.is_file() || !SetJob::is_set(entry.path()))
                        })
                        .into_iter()
                        .for_each(|file| add(file, true)),
                }
            }
        }
        Ok((targets, problems))
    }
}
