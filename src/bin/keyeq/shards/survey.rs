//! The state of a set of shards, with or without a manifest, and what can be done about it.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use keyeq::Solver;
use keyeq::shards::{ShardCode, ShardError};

use super::folder::{Replacements, Set, cannot_write};
use super::manifest::Manifest;
use super::stripe::{Findings, Stripe};
use crate::atomic::{back_up, is_same_file, resolve};
use crate::terminal::note;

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
        let mut candidates: Vec<&Manifest> = copies.iter().flatten().collect();
        candidates.dedup();
        let survey = |manifest: &Manifest| {
            let code = manifest.code()?.with_solver(solver).with_joint_decoding(joint);
            let mut stripe = Stripe::open(code, set.shards(manifest.hashes.len()), manifest.shard_len())?;
            let found = stripe.hashes();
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
        let matches = |survey: &Self| survey.stripe.files.len() - survey.mismatched.len();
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
        for (index, path) in paths.iter().enumerate() {
            ensure!(
                !paths[..index].iter().any(|other| other == path || is_same_file(other, path)),
                "{} is listed twice",
                path.display()
            );
        }
        let mut stripe = Stripe::open(code, paths, 0)?;
        stripe.shard_len = bare_len(&stripe);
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
            (self.stripe.files.iter().filter(|file| file.is_none()).count(), self.stripe.code.parity_count());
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
            _ => self.mend(|_, _| Ok(())),
        }
    }

    /// Replaces what `checked` found damaged, which a second pass must bear out.
    pub fn rewrite(&self, checked: &Findings) -> Result<()> {
        let (damaged, mut files) = (checked.damaged(), Replacements::default());
        let model = self.stripe.access();
        for &shard in &damaged {
            let (path, is_unverified) =
                (&self.stripe.paths[shard], self.manifest.is_none() && checked.margin == 0);
            let is_unread = self.stripe.files[shard].is_none() && path.exists();
            ensure!(
                !(is_unread && is_unverified),
                "{} cannot be read, and its rebuilt copy cannot be verified; move it away first",
                path.display()
            );
            let file = files.add(&self.stripe.paths[shard], self.manifest.is_none())?;
            if let (None, Some(model)) = (&self.stripe.files[shard], &model) {
                file.take_access_from(model, false)?;
            }
        }
        if !damaged.is_empty() {
            let again = self.mend(|_, shards| {
                damaged.iter().enumerate().try_for_each(|(index, &shard)| files.append(index, &shards[shard]))
            })?;
            ensure!(
                again.hashes == checked.hashes,
                "the shards changed during the repair; nothing was written"
            );
        }
        if let Some(manifest) = &self.manifest {
            self.bad_manifests.iter().try_for_each(|path| files.add_manifest(path, manifest))?;
        }
        // Zeroed shards of sparse data look just like stray bytes in a stripe of zeros.
        if self.manifest.is_none() && checked.is_all_zeros {
            for path in checked.corrupt().into_iter().map(|shard| &self.stripe.paths[shard]) {
                let backup = back_up(&resolve(path)).with_context(|| cannot_write(path))?;
                note(format_args!(
                    "the mended stripe is all zeros, so the old shard is kept as {}",
                    backup.display()
                ));
            }
        }
        files.commit()
    }
}

/// The longest shard's length, unless a few overlong ones are outvoted as errors within the radius are.
fn bare_len(stripe: &Stripe) -> u64 {
    let mut lens: Vec<u64> = stripe.files.iter().flatten().map(|file| file.1).collect();
    lens.sort_unstable_by(|a, b| b.cmp(a));
    let (data, longest) = (stripe.code.data_count(), lens.first().copied().unwrap_or(0));
    let Some(&reached) = lens.get(data - 1) else { return longest };
    let [longer, equal] = [
        lens.iter().filter(|&&len| len > reached).count(),
        lens.iter().filter(|&&len| len == reached).count(),
    ];
    if reached > 0 && equal >= data + longer { reached } else { longest }
}
