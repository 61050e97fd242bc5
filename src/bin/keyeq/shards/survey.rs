//! The state of a set of shards, with or without a manifest, and what can be done about it.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use anyhow::{Result, bail, ensure};
use keyeq::Solver;
use keyeq::files::names::to_text;
use keyeq::files::place::Identity;
use keyeq::files::{FileNotes, InputFile, NewFile, commit};
use keyeq::shards::{ShardCode, ShardError};

use super::folder::{Found, Set, new_manifest, new_member};
use super::manifest::Manifest;
use super::order::better_order;
use super::stripe::{Findings, Stripe};

const CHANGED: &str = "the shards changed during the repair; nothing was written";

pub struct Survey {
    pub stripe: Stripe,
    pub manifest: Option<Manifest>,
    /// Copies of the manifest that are lost, damaged or not this set's.
    pub bad_manifests: Vec<PathBuf>,
    /// Shards whose files do not have the manifest's hash.
    pub mismatched: Vec<usize>,
}

impl Survey {
    pub fn of_folder(path: &Path, solver: Solver, joint: bool) -> Result<Self> {
        let set = Set::find(path)?;
        let copies = set.read_manifests()?;
        if let [Err(first), Err(second)] = &copies {
            bail!(
                "no sound manifest is left ({first:#}; {second:#}); the shards can still be listed after --data K --parity M"
            );
        }
        let copies = copies.map(Result::ok);
        let mut candidates: Vec<&Manifest> = copies.iter().flatten().collect();
        candidates.dedup();
        let survey = |manifest: &Manifest| {
            let code = manifest.code()?.with_solver(solver).with_joint_decoding(joint);
            let mut stripe =
                Stripe::open(code, set.shards(manifest.hashes.len()))?.with_shard_len(manifest.shard_len());
            let found = stripe.hashes()?;
            let mismatched = Vec::from_iter(
                (0..found.len()).filter(|&shard| found[shard] != Some(manifest.hashes[shard])),
            );
            stripe.known_bad = (mismatched.len() <= stripe.code.parity_count()).then(|| mismatched.clone());
            let others =
                set.manifests().into_iter().zip(&copies).filter(|(_, copy)| copy.as_ref() != Some(manifest));
            Ok(Self {
                stripe,
                manifest: Some(manifest.clone()),
                bad_manifests: others.map(|other| other.0).collect(),
                mismatched,
            })
        };
        // If two sound copies differ, the shards decide between them.
        let matches = |survey: &Self| survey.stripe.found.len() - survey.mismatched.len();
        let mut surveys = candidates.into_iter().map(survey).collect::<Result<Vec<_>>>()?;
        surveys.sort_by_key(matches);
        match (surveys.pop(), surveys.pop()) {
            (Some(best), rival) if rival.as_ref().is_none_or(|rival| matches(rival) < matches(&best)) => {
                Ok(best)
            }
            _ => bail!(
                "the two manifests of {} differ, and the shards fit both alike; remove the wrong one",
                set.0.display()
            ),
        }
    }

    pub fn of_bare(code: ShardCode, paths: Vec<PathBuf>) -> Result<Self> {
        let (given, needed) = (paths.len(), code.shard_count());
        ensure!(
            given == needed,
            "--data and --parity make {needed} shards, and the list has {given}; list missing ones too, in order"
        );
        let mut places = HashSet::new();
        if let Some(again) =
            paths.iter().find(|path| Identity::of(path).is_some_and(|place| !places.insert(place)))
        {
            bail!("{} is listed twice", again.display());
        }
        let stripe = Stripe::open(code, paths)?;
        let shard_len = bare_len(&stripe);
        let stripe = stripe.with_shard_len(shard_len);
        Ok(Self { stripe, manifest: None, bad_manifests: Vec::new(), mismatched: Vec::new() })
    }

    /// Mends in memory, shows `sink` the result, and holds it against the manifest.
    pub fn mend(&self, sink: impl FnMut(u64, &[Vec<u8>]) -> Result<()>) -> Result<Findings> {
        let mut findings = self.stripe.mend(sink)?;
        let wrong_hash = self.manifest.as_ref().is_some_and(|manifest| manifest.hashes != findings.hashes);
        if findings.failure.is_none() && wrong_hash {
            let (bad, parity) = (self.mismatched.len(), self.stripe.code.parity_count());
            findings.failure = Some(format!(
                "{bad} shards are bad, the parity replaces {parity}, and decoding does not give the manifest's hashes"
            ));
        }
        // Empty shards have no window in which to miss the others.
        let (missing, parity) =
            (self.stripe.found.len() - self.stripe.files().count(), self.stripe.code.parity_count());
        if self.manifest.is_none() && missing > parity {
            findings.failure = Some(ShardError::TooManyMissing { missing, parity }.to_string());
        }
        findings.margin = findings.margin.min(parity.saturating_sub(missing));
        Ok(findings)
    }

    pub fn check(&self) -> Result<Findings> {
        match &self.manifest {
            Some(_) if self.mismatched.is_empty() => {
                Ok(Findings { margin: self.stripe.code.parity_count(), ..Findings::default() })
            }
            Some(_) => self.mend(|_, _| Ok(())),
            None => {
                let findings = self.mend(|_, _| Ok(()))?;
                let Some(order) = better_order(&self.stripe, &findings)? else { return Ok(findings) };
                let names = Vec::from_iter(order.iter().map(|path| to_text(path)));
                bail!(
                    "the shards are listed in the wrong order, and nothing was written; they fit as: {}",
                    names.join(" ")
                )
            }
        }
    }

    /// Replaces what `checked` found damaged, which a second pass must bear out. Returns notes on each shard.
    pub fn rewrite(self, checked: &Findings, keeps_backups: bool) -> Result<Vec<FileNotes>> {
        let (damaged, mut files) = (checked.damaged(), Vec::new());
        for &shard in &damaged {
            let file = self.successor(shard, checked, keeps_backups)?;
            files.push(file.with_len(self.stripe.shard_len)?);
        }
        if !damaged.is_empty() {
            let again = self.mend(|start, shards| {
                damaged.iter().zip(&files).try_for_each(|(&shard, file)| Ok(file.put(&shards[shard], start)?))
            })?;
            ensure!(again.hashes == checked.hashes, CHANGED);
        }
        if let Some(manifest) = &self.manifest {
            for path in &self.bad_manifests {
                files.push(new_manifest(path, manifest, self.stripe.derived_attributes()?)?);
            }
        }
        let sealed = files.into_iter().map(NewFile::seal).collect::<Result<_, _>>()?;
        for file in self.stripe.files() {
            ensure!(file.is_unchanged()?, CHANGED);
        }
        let mut notes = self.stripe.notes();
        drop(self);
        for (&shard, replaced) in damaged.iter().zip(commit(sealed, &[])?) {
            notes[shard] = std::mem::take(&mut notes[shard]).and_replaced(replaced);
        }
        Ok(notes)
    }

    /// No hash confirms a bare shard, so the old one is kept.
    fn successor(&self, shard: usize, checked: &Findings, keeps_backup: bool) -> Result<NewFile> {
        let (path, found, is_bare) =
            (&self.stripe.paths[shard], &self.stripe.found[shard], self.manifest.is_none());
        ensure!(
            !(is_bare && matches!(found, Found::Unreadable) && checked.margin == 0 && !keeps_backup),
            "{} cannot be read, and its rebuilt copy cannot be verified; move it away first",
            path.display()
        );
        let old = found.file().filter(|_| is_bare || !path.is_symlink());
        let attributes = match old {
            Some(old) => Some(old.attributes()?),
            None => self.stripe.derived_attributes()?,
        };
        let file = if is_bare {
            NewFile::through_links(path, attributes)?.with_backup(keeps_backup)
        } else {
            new_member(path, attributes)?
        };
        Ok(if old.is_some() { file.as_repair() } else { file })
    }
}

/// The longest shard's length, unless a few overlong ones are outvoted as errors within the radius are.
fn bare_len(stripe: &Stripe) -> u64 {
    let mut lens: Vec<u64> = stripe.files().map(InputFile::len).collect();
    lens.sort_unstable_by(|a, b| b.cmp(a));
    let (data, longest) = (stripe.code.data_count(), lens.first().copied().unwrap_or(0));
    let Some(&reached) = lens.get(data - 1) else { return longest };
    // A device may well be larger than the shard on it.
    let overlong = stripe.files().filter(|file| file.len() > reached && !file.is_device()).count();
    let fitting = lens.iter().filter(|&&len| len >= reached).count() - overlong;
    if reached > 0 && fitting >= data + overlong { reached } else { longest }
}
