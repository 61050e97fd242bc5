//! `keyeq protect`, `keyeq verify` and `keyeq repair`

mod targets;
mod verdicts;

use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use keyeq::protect::{FileReport, Job, ProtectError};

use crate::Status;
use crate::options::OneSolver;
use crate::output::{ClosedPipe, is_standard_output, path_of};
use crate::terminal::{count, error, note, progress, size};
use targets::{Target, Targets};
use verdicts::Verdicts;

/// Write PATH.keyeq, from which PATH can be verified and repaired
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  keyeq protect photo.jpg\n  keyeq protect --redundancy 25 archive/")]
pub struct ProtectArgs {
    #[command(flatten)]
    targets: Targets,
    /// The size of the parity, from 1 to 100 percent of the file's [default: 10, or what the sidecar has]
    #[arg(long, value_name = "PERCENT", value_parser = parse_percent, allow_negative_numbers = true)]
    redundancy: Option<f64>,
    /// Replace a sidecar that does not match its file
    #[arg(long)]
    force: bool,
}

/// Check files against their sidecars; exit 3 if a repair would mend them
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  keyeq verify photo.jpg\n  keyeq verify --json archive/")]
pub struct VerifyArgs {
    #[command(flatten)]
    targets: Targets,
    /// Print the findings as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    solver: OneSolver,
}

/// Mend files and their sidecars, keeping each replaced file as PATH.keyeq-backup
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  keyeq repair photo.jpg\n  keyeq repair /media/disc/photo.jpg -o photo.jpg"
)]
pub struct RepairArgs {
    #[command(flatten)]
    verify: VerifyArgs,
    /// Write here and leave PATH alone; beyond repair, write what can be salvaged
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    /// Do not keep the replaced file
    #[arg(long)]
    no_backup: bool,
}

fn parse_percent(text: &str) -> Result<f64, &'static str> {
    let percent = text.trim().trim_end_matches('%').parse().ok();
    percent.filter(|percent| (1.0..=100.0).contains(percent)).ok_or("write a percentage from 1 to 100")
}

/// Runs `work` under a progress bar that expects so many `passes` over the file.
fn watched<T>(target: &Target, passes: u64, work: impl FnOnce(Job) -> T) -> T {
    let bar = progress(Some(passes * target.path.metadata().map_or(0, |file| file.len())));
    let shown = bar.clone();
    let result = work(target.job().with_progress(move |len| {
        shown.inc(len);
        if shown.length().is_some_and(|expected| shown.position() > expected) {
            shown.set_length(2 * shown.position());
        }
    }));
    bar.finish_and_clear();
    result
}

/// The error, with its place and its mend.
fn describe(path: &Path, error: &ProtectError) -> String {
    let mend = match error {
        ProtectError::Path { action: "replace", .. } => {
            return format!("{error}; try -o OUT, or --no-backup");
        }
        ProtectError::Path { action: "write", path: written, .. } if written == path => {
            return format!("{error}; -o OUT repairs to another place");
        }
        ProtectError::Path { .. } => return error.to_string(),
        ProtectError::NoSidecar { .. } => {
            "; `keyeq protect` writes one, and --sidecar names one kept elsewhere"
        }
        ProtectError::Disagrees { .. } => {
            "; run `keyeq verify`, or pass --force if the file is right as it is"
        }
        ProtectError::NotASidecar | ProtectError::Malformed { .. } => {
            "; if the file is sound, `keyeq protect --force` writes a new one"
        }
        ProtectError::NameTooLong | ProtectError::SidecarAmongDevices => {
            "; name a place for it with --sidecar"
        }
        ProtectError::Changed => "; try again when nothing is writing to it",
        _ => "",
    };
    format!("{}: {error}{mend}", path.display())
}

impl ProtectArgs {
    pub fn run(self) -> Result<Status> {
        let (targets, unlisted) = self.targets.list(false)?;
        unlisted.iter().for_each(error);
        let (mut written, mut kept, mut failed, mut file_bytes, mut sidecar_bytes) =
            (0, 0, unlisted.len(), 0, 0);
        let mut skipped = 0;
        for target in &targets {
            match watched(target, 2, |job| {
                self.redundancy.into_iter().fold(job, Job::with_redundancy).with_force(self.force).protect()
            }) {
                Ok(protection) => {
                    *if protection.written { &mut written } else { &mut kept } += 1;
                    (file_bytes, sidecar_bytes) =
                        (file_bytes + protection.file_len, sidecar_bytes + protection.sidecar_len);
                }
                Err(cause @ ProtectError::NameTooLong) if target.is_found => {
                    note(format_args!("skipped {}", describe(&target.path, &cause)));
                    skipped += 1;
                }
                Err(cause) => {
                    error(describe(&target.path, &cause));
                    failed += 1;
                }
            }
        }
        if written + kept > 0 || failed != 1 {
            let already = if kept > 0 { format!(" ({kept} already so)") } else { String::new() };
            let failures = if failed > 0 { format!("; {failed} failed") } else { String::new() };
            let skips = if skipped > 0 { format!("; {skipped} skipped") } else { String::new() };
            let (files, sizes) = (count(written + kept, "file"), [file_bytes, sidecar_bytes].map(size));
            note(format_args!(
                "protected {files}{already}: {} of data, {} in sidecars{skips}{failures}",
                sizes[0], sizes[1]
            ));
        }
        Ok(if failed > 0 { Status::Error } else { Status::Done })
    }
}

impl VerifyArgs {
    pub fn run(self) -> Result<Status> {
        self.each(1, None, |job| job.verify())
    }

    fn each(
        &self,
        passes: u64,
        output: Option<&Path>,
        work: impl Fn(Job) -> Result<FileReport, ProtectError>,
    ) -> Result<Status> {
        let (targets, unlisted) = self.targets.list(true)?;
        let mut verdicts = Verdicts::new(self.json, targets.len() != 1 || targets[0].is_found, output);
        unlisted.into_iter().for_each(|problem| verdicts.fail(None, problem));
        for target in &targets {
            match watched(target, passes, |job| work(job.with_solver(self.solver.solver))) {
                Ok(report) => verdicts.add(&target.path, &report)?,
                Err(ProtectError::NoSidecar { .. }) if target.is_found => {
                    verdicts.add_unprotected(&target.path)?
                }
                Err(ProtectError::Path { cause, .. }) if cause.kind() == ErrorKind::BrokenPipe => {
                    return Err(ClosedPipe.into());
                }
                Err(cause) => verdicts.fail(Some(&target.path), describe(&target.path, &cause)),
            }
        }
        verdicts.finish()
    }
}

impl RepairArgs {
    pub fn run(self) -> Result<Status> {
        let Some(output) = &self.output else {
            return self.verify.each(3, None, |job| job.with_backup(!self.no_backup).repair());
        };
        ensure!(self.verify.targets.is_one_file(), "-o takes the repair of one file; name just that file");
        let output = path_of(Some(output));
        ensure!(
            !(self.verify.json && is_standard_output(output)),
            "--json and -o would both go to standard output; name a file"
        );
        self.verify.each(3, Some(output), |job| job.repair_to(output))
    }
}
