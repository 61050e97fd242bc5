//! `keyeq shards`

mod folder;
mod manifest;
mod order;
mod split;
mod stripe;
mod survey;

use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use anyhow::{Result, bail, ensure};
use keyeq::files::names::to_text as name_text;
use keyeq::files::place::is_same;
use keyeq::files::{FileNotes, NewFile, commit};
use keyeq::shards::{ShardCode, ShardFormat};
use serde_json::json;

use crate::options::OneSolver;
use crate::output::{ClosedPipe, Output, path_of};
use crate::terminal::{byte_ranges, note, printable};
use crate::{Status, file_notes};
use folder::{Found, Set};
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
            Self::Check(shards) => shards.run(None),
            Self::Repair { shards, no_backup } => shards.run(Some(Repair { keeps_backups: !no_backup })),
            Self::Join { folder, output, solver } => join(&folder, &output, &solver),
        }
    }
}

struct Repair {
    keeps_backups: bool,
}

impl Shards {
    fn run(self, repair: Option<Repair>) -> Result<Status> {
        let (solver, joint) = (self.solver.solver, !self.no_joint);
        let survey = match (self.data.zip(self.parity), &self.paths[..]) {
            (Some((data, parity)), _) => {
                let code = ShardCode::new(data, parity)?.with_format(self.matrix);
                Survey::of_bare(code.with_solver(solver).with_joint_decoding(joint), self.paths)?
            }
            (None, [folder]) => Survey::of_folder(folder, solver, joint)?,
            (None, _) => bail!("give one folder, or bare shards with --data K --parity M"),
        };
        let mut account = Account::new(&survey, survey.check()?);
        let (status, verdict) = match (&account.findings.failure, repair) {
            (Some(_), _) => (Status::Failed, "unrepairable"),
            (None, _) if account.is_intact() => (Status::Done, "intact"),
            (None, None) => (Status::Repairable, "repairable"),
            (None, Some(Repair { keeps_backups })) => {
                account.notes = survey.rewrite(&account.findings, keeps_backups)?;
                // Zeroed shards of sparse data look just like stray bytes in a stripe of zeros.
                if account.findings.is_all_zeros && !account.has_manifest && !account.corrupt.is_empty() {
                    note(
                        "the mended stripe is all zeros; if it should not be, the replaced shards were the sound ones",
                    );
                }
                (Status::Done, "repaired")
            }
        };
        let text = if self.json { account.to_json(verdict) } else { account.to_text(verdict) };
        Output::report(text + "\n", status)
    }
}

/// What there is to tell, once the files are closed.
struct Account {
    findings: Findings,
    paths: Vec<PathBuf>,
    is_absent: Vec<bool>,
    notes: Vec<FileNotes>,
    corrupt: Vec<usize>,
    has_manifest: bool,
    bad_manifests: Vec<PathBuf>,
    parity_count: usize,
}

impl Account {
    fn new(survey: &Survey, findings: Findings) -> Self {
        // After a failure, only a hash can name a corrupt shard.
        let corrupt = match findings.failure {
            None => findings.corrupt(),
            Some(_) => {
                survey.mismatched.iter().copied().filter(|shard| !findings.missing.contains(shard)).collect()
            }
        };
        Self {
            findings,
            paths: survey.stripe.paths.clone(),
            is_absent: survey.stripe.found.iter().map(|found| matches!(found, Found::Missing)).collect(),
            notes: survey.stripe.notes(),
            corrupt,
            has_manifest: survey.manifest.is_some(),
            bad_manifests: survey.bad_manifests.clone(),
            parity_count: survey.stripe.code.parity_count(),
        }
    }

    fn is_intact(&self) -> bool {
        self.findings.damaged().is_empty() && self.bad_manifests.is_empty()
    }

    fn to_json(&self, verdict: &str) -> String {
        let findings = &self.findings;
        let located = if findings.failure.is_none() { findings.corrupt() } else { Vec::new() };
        let ranges = located.into_iter().flat_map(|shard| {
            findings.wrong[shard]
                .iter()
                .map(move |range| json!({ "shard": shard, "start": range.start, "end": range.end }))
        });
        let noted = self.notes.iter().enumerate().filter(|(_, notes)| **notes != FileNotes::default());
        let notes = noted.map(|(shard, notes)| {
            let mut entry = json!({ "shard": shard });
            file_notes::add_to(&mut entry, notes);
            entry
        });
        let manifests = self.bad_manifests.iter().map(|path| name_text(path));
        let is_verified = findings.failure.is_none() && (self.has_manifest || findings.margin > 0);
        let report = json!({
            "status": verdict, "missing": findings.missing, "corrupt": self.corrupt, "ranges": Vec::from_iter(ranges),
            "joint": findings.joint, "margin": findings.failure.is_none().then_some(findings.margin),
            "verified": is_verified, "damaged_manifests": Vec::from_iter(manifests), "reason": findings.failure,
            "notes": Vec::from_iter(notes),
        });
        report.to_string()
    }

    fn to_text(&self, verdict: &str) -> String {
        let findings = &self.findings;
        let name = |shard: usize| format!("shard {shard} ({})", name_text(&self.paths[shard]));
        let missing = findings.missing.iter().map(|&shard| {
            format!(
                "{}: {}",
                name(shard),
                if self.is_absent[shard] { "missing" } else { "short or unreadable in part" }
            )
        });
        let corrupt = self.corrupt.iter().map(|&shard| match findings.failure {
            None => format!("{}: corrupt at {}", name(shard), byte_ranges(&findings.wrong[shard])),
            Some(_) => format!("{}: corrupt", name(shard)),
        });
        let notes = self.notes.iter().enumerate().flat_map(|(shard, notes)| {
            file_notes::lines(notes, "shard").into_iter().map(move |line| format!("{}: {line}", name(shard)))
        });
        let manifests = self.bad_manifests.iter().map(|path| format!("{}: lost or damaged", name_text(path)));
        let evidence = match &findings.failure {
            Some(failure) => format!("{failure}; nothing was written"),
            None if self.has_manifest => "confirmed by the manifest's hashes".into(),
            None if findings.margin == 0 => {
                "unverified: all parity is used up, so further damage would go unnoticed".into()
            }
            None => format!("{} of {} checks to spare", findings.margin, self.parity_count),
        };
        let joint = if findings.joint && findings.failure.is_none() {
            "decoded jointly, beyond the guarantee; "
        } else {
            ""
        };
        let lines = missing
            .chain(corrupt)
            .chain(notes)
            .chain(manifests)
            .chain([format!("{verdict}: {joint}{evidence}")]);
        lines.map(printable).collect::<Vec<_>>().join("\n")
    }
}

fn join(folder: &Path, output: &Path, solver: &OneSolver) -> Result<Status> {
    let (survey, output) = (Survey::of_folder(folder, solver.solver, true)?, path_of(Some(output)));
    let (length, stripe) = (survey.manifest.as_ref().map_or(0, |manifest| manifest.length), &survey.stripe);
    let is_own = Set::find(folder)?.manifests().iter().chain(&stripe.paths).any(|path| is_same(path, output));
    ensure!(!is_own, "{} belongs to the set of shards; name another file", output.display());
    let file = NewFile::output(output, stripe.derived_attributes()?)?.with_len(length)?;
    let findings = survey.mend(|start, shards| {
        (0..).zip(&shards[..stripe.code.data_count()]).try_for_each(|(index, shard): (u64, _)| {
            let offset = index * stripe.shard_len + start;
            let len = length.saturating_sub(offset).min(shard.len() as u64);
            Ok(file.put(&shard[..len as usize], offset)?)
        })
    })?;
    let account = Account::new(&survey, findings);
    drop(survey);
    if account.findings.failure.is_some() {
        account.to_text("unrepairable").lines().for_each(note);
        return Ok(Status::Failed);
    }
    match commit(vec![file.seal()?], &[]) {
        Err(error) if error.cause.kind() == ErrorKind::BrokenPipe => return Err(ClosedPipe.into()),
        committed => committed?,
    };
    if !account.is_intact() {
        account.to_text("joined").lines().for_each(note);
        note("the shards are as they were; `keyeq shards repair` mends them");
    }
    Ok(Status::Done)
}
