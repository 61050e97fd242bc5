//! `keyeq shards`

mod folder;
mod manifest;
mod split;
mod stripe;
mod survey;

use std::io::Seek;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use keyeq::protect::WriteAt;
use keyeq::shards::{ShardCode, ShardFormat};
use serde_json::json;

use crate::Status;
use crate::atomic::{AtomicFile, is_same_file};
use crate::options::OneSolver;
use crate::output::Output;
use crate::terminal::{byte_ranges, note, printable};
use folder::{Set, cannot_write};
use stripe::Findings;
use survey::Survey;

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
    Repair(Shards),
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
    /// The bare shards' format: vandermonde (reed-solomon-erasure, klauspost) or cauchy (ISA-L)
    #[arg(long, default_value = "vandermonde", requires = "data", value_parser = manifest::parse_format)]
    matrix: ShardFormat,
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
            Self::Check(shards) => shards.run(false),
            Self::Repair(shards) => shards.run(true),
            Self::Join { folder, output, solver } => join(&folder, &output, &solver),
        }
    }
}

impl Shards {
    fn run(self, repair: bool) -> Result<Status> {
        let (solver, joint) = (self.solver.solver, !self.no_joint);
        let survey = match (self.data.zip(self.parity), &self.paths[..]) {
            (Some((data, parity)), _) => {
                let code = ShardCode::new(data, parity)?.with_format(self.matrix);
                Survey::of_bare(code.with_solver(solver).with_joint_decoding(joint), self.paths)?
            }
            (None, [folder]) => Survey::of_folder(folder, solver, joint)?,
            (None, _) => bail!("give one folder, or bare shards with --data K --parity M"),
        };
        let findings = survey.check()?;
        let (status, verdict) = match findings.failure {
            Some(_) => (Status::Failed, "unrepairable"),
            None if findings.damaged().is_empty() && survey.bad_manifests.is_empty() => {
                (Status::Done, "intact")
            }
            None if repair => survey.rewrite(&findings).map(|()| (Status::Done, "repaired"))?,
            None => (Status::Repairable, "repairable"),
        };
        let text = if self.json {
            to_json(&survey, &findings, verdict)
        } else {
            to_text(&survey, &findings, verdict)
        };
        Output::report(text + "\n", status)
    }
}

fn is_verified(survey: &Survey, findings: &Findings) -> bool {
    findings.failure.is_none() && (survey.manifest.is_some() || findings.margin > 0)
}

/// After a failure, only a hash can name a corrupt shard.
fn corrupt(survey: &Survey, findings: &Findings) -> Vec<usize> {
    match findings.failure {
        None => findings.corrupt(),
        Some(_) => {
            survey.mismatched.iter().copied().filter(|shard| !findings.missing.contains(shard)).collect()
        }
    }
}

fn to_json(survey: &Survey, findings: &Findings, verdict: &str) -> String {
    let located = if findings.failure.is_none() { findings.corrupt() } else { Vec::new() };
    let ranges = located.into_iter().flat_map(|shard| {
        findings.wrong[shard]
            .iter()
            .map(move |range| json!({ "shard": shard, "start": range.start, "end": range.end }))
    });
    let manifests = survey.bad_manifests.iter().map(|path| path.to_string_lossy());
    let report = json!({
        "status": verdict, "missing": findings.missing, "corrupt": corrupt(survey, findings), "ranges": Vec::from_iter(ranges),
        "joint": findings.joint, "margin": findings.failure.is_none().then_some(findings.margin),
        "verified": is_verified(survey, findings), "damaged_manifests": Vec::from_iter(manifests), "reason": findings.failure,
    });
    report.to_string()
}

fn to_text(survey: &Survey, findings: &Findings, verdict: &str) -> String {
    let name = |shard: usize| format!("shard {shard} ({})", printable(survey.stripe.paths[shard].display()));
    let missing = findings.missing.iter().map(|&shard| match survey.stripe.files[shard] {
        None => format!("{}: missing", name(shard)),
        Some(_) => format!("{}: short or unreadable in part", name(shard)),
    });
    let corrupt = corrupt(survey, findings).into_iter().map(|shard| match findings.failure {
        None => format!("{}: corrupt at {}", name(shard), byte_ranges(&findings.wrong[shard])),
        Some(_) => format!("{}: corrupt", name(shard)),
    });
    let manifests =
        survey.bad_manifests.iter().map(|path| format!("{}: lost or damaged", printable(path.display())));
    let evidence = match &findings.failure {
        Some(failure) => format!("{failure}; nothing was written"),
        None if survey.manifest.is_some() => "confirmed by the manifest's hashes".into(),
        None if findings.margin == 0 => {
            "unverified: all parity is used up, so further damage would go unnoticed".into()
        }
        None => format!("{} of {} checks to spare", findings.margin, survey.stripe.code.parity_count()),
    };
    let joint = if findings.joint && findings.failure.is_none() {
        "decoded jointly, beyond the guarantee; "
    } else {
        ""
    };
    missing
        .chain(corrupt)
        .chain(manifests)
        .chain([format!("{verdict}: {joint}{evidence}")])
        .collect::<Vec<_>>()
        .join("\n")
}

fn join(folder: &Path, output: &Path, solver: &OneSolver) -> Result<Status> {
    let survey = Survey::of_folder(folder, solver.solver, true)?;
    let is_own = Set::find(folder)?
        .manifests()
        .iter()
        .chain(&survey.stripe.paths)
        .any(|path| is_same_file(path, output));
    ensure!(!is_own, "{} belongs to the set of shards; name another file", output.display());
    // Shards are read side by side, so a pipe gets the file only once it is whole.
    let is_stream = output == Path::new("-") || (output.exists() && !output.is_file());
    let atomic =
        (!is_stream).then(|| AtomicFile::create(output)).transpose().with_context(|| cannot_write(output))?;
    if let (Some(atomic), Some(model), false) = (&atomic, survey.stripe.access(), output.exists()) {
        atomic.take_access_from(&model, false).with_context(|| cannot_write(output))?;
    }
    let mut file = atomic.as_ref().map_or_else(tempfile::tempfile, |atomic| atomic.file().try_clone())?;

    let (length, stripe) = (survey.manifest.as_ref().map_or(0, |manifest| manifest.length), &survey.stripe);
    let findings = survey.mend(|start, shards| {
        (0..).zip(&shards[..stripe.code.data_count()]).try_for_each(|(index, shard): (u64, _)| {
            let offset = index * stripe.shard_len + start;
            let len = length.saturating_sub(offset).min(shard.len() as u64);
            file.write_at(&shard[..len as usize], offset).with_context(|| cannot_write(output))
        })
    })?;
    if findings.failure.is_some() {
        to_text(&survey, &findings, "unrepairable").lines().for_each(note);
        return Ok(Status::Failed);
    }
    match atomic {
        Some(atomic) => atomic.commit().with_context(|| cannot_write(output))?,
        None => {
            file.rewind()?;
            Output::create(Some(output))?.copy_from(file)?;
        }
    }
    if !(findings.damaged().is_empty() && survey.bad_manifests.is_empty()) {
        to_text(&survey, &findings, "joined").lines().for_each(note);
        note("the shards are as they were; `keyeq shards repair` mends them");
    }
    Ok(Status::Done)
}
