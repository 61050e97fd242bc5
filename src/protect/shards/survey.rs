//! The state of a set of shards, with or without a manifest, and what can be done about it.

use std::cmp::Ordering;
use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::{format, vec, vec::Vec};

use super::folder::{Found, Set, new_manifest, new_member};
use super::length::bare_len;
use super::manifest::Manifest;
use super::matrix;
use super::stripe::{Findings, Stripe};
use super::{SetError, SetReport, ShardFile};
use crate::files::place::{Identity, backup_beside};
use crate::files::{Attributes, FileError, FileNotes, NewFile, Progress, commit, seal_all};
use crate::protect::{Condition, ProtectError};
use crate::shards::{ShardCode, ShardFormat};

pub struct Survey {
    pub stripe: Stripe,
    pub manifest: Option<Manifest>,
    /// The one taken, and any that tie with it.
    pub formats: Vec<ShardFormat>,
    /// Copies of the manifest that are lost, damaged or not this set's.
    pub bad_manifests: Vec<PathBuf>,
    /// Shards whose files do not have the manifest's hash, ascending.
    pub mismatched: Vec<usize>,
}

impl Survey {
    /// `configure` gives the manifest's code its options.
    pub fn of_folder(
        path: &Path,
        configure: impl Fn(ShardCode) -> ShardCode,
        progress: &Progress,
    ) -> Result<Self, ProtectError> {
        let set = Set::find(path)?;
        let copies = set.read_manifests()?;
        let by = |manifest: &Manifest| {
            let paths = set.shards(manifest.hashes.len());
            let mut stripe = Stripe::open(configure(manifest.code()), paths, progress)?
                .with_shard_len(manifest.shard_len());
            let found = stripe.hashes()?;
            let mismatched = Vec::from_iter(
                (0..found.len()).filter(|&shard| found[shard] != Some(manifest.hashes[shard])),
            );
            let can_rebuild = stripe.code.reconstruct(&mut vec![[]; found.len()], &mismatched).is_ok();
            stripe.known_bad = can_rebuild.then(|| mismatched.clone());
            let others =
                set.manifests().into_iter().zip(&copies).filter(|(_, copy)| copy.as_ref() != Ok(manifest));
            let bad_manifests = others.map(|(path, _)| path).collect();
            Ok::<_, ProtectError>(Self {
                stripe,
                manifest: Some(manifest.clone()),
                formats: vec![manifest.format],
                bad_manifests,
                mismatched,
            })
        };
        match &copies {
            [Err(first), Err(second)] => {
                Err(SetError::NoSoundManifest { problems: format!("{first}; {second}") }.into())
            }
            // The shards decide between them.
            [Ok(first), Ok(second)] if first != second => {
                let (first, second) = (by(first)?, by(second)?);
                match first.matching_count().cmp(&second.matching_count()) {
                    Ordering::Greater => Ok(first),
                    Ordering::Less => Ok(second),
                    Ordering::Equal => Err(SetError::ManifestsDiffer { set: set.stem.clone() }.into()),
                }
            }
            [Ok(manifest), _] | [_, Ok(manifest)] => by(manifest),
        }
    }

    fn matching_count(&self) -> usize {
        self.stripe.found.len() - self.mismatched.len()
    }

    pub fn of_bare(code: ShardCode, paths: Vec<PathBuf>, progress: &Progress) -> Result<Self, ProtectError> {
        if paths.len() != code.shard_count() {
            return Err(SetError::Count { given: paths.len(), needed: code.shard_count() }.into());
        }
        let mut places = HashSet::new();
        let is_repeat = |path: &&PathBuf| Identity::of(path).is_some_and(|place| !places.insert(place));
        if let Some(path) = paths.iter().find(is_repeat) {
            return Err(SetError::ListedTwice { path: path.clone() }.into());
        }
        let formats = Vec::from_iter(code.format());
        let stripe = Stripe::open(code, paths, progress)?;
        let shard_len = bare_len(&stripe)?;
        let stripe = stripe.with_shard_len(shard_len);
        Ok(Self { stripe, manifest: None, formats, bad_manifests: Vec::new(), mismatched: Vec::new() })
    }

    /// Mends in memory, shows `sink` the result, and holds it against the manifest.
    pub fn mend(
        &self,
        sink: impl FnMut(u64, &[Vec<u8>]) -> Result<(), FileError>,
    ) -> Result<Findings, FileError> {
        let mut findings = self.stripe.mend(sink)?;
        let wrong_hash = self.manifest.as_ref().is_some_and(|manifest| manifest.hashes != findings.hashes);
        if findings.failure.is_none() && wrong_hash {
            let (bad, parity) = (self.mismatched.len(), self.stripe.code.parity_count());
            findings.failure = Some(format!(
                "{bad} shards are bad, the parity replaces {parity}, and decoding does not give the manifest's hashes"
            ));
        }
        Ok(findings)
    }

    /// If it `recognizes` the matrix of bare shards, that becomes the stripe's.
    pub fn check(&mut self, recognizes: bool) -> Result<Findings, ProtectError> {
        match &self.manifest {
            Some(_) if self.mismatched.is_empty() => {
                Ok(Findings { margin: self.stripe.code.parity_count(), ..Findings::default() })
            }
            Some(_) => Ok(self.mend(|_, _| Ok(()))?),
            None if recognizes => {
                let findings;
                (findings, self.formats) = matrix::recognize(&mut self.stripe)?;
                Ok(findings)
            }
            None => {
                self.stripe.code.check_shape().map_err(SetError::Code)?;
                matrix::confirm(&mut self.stripe)
            }
        }
    }

    pub fn report(&self, findings: &Findings) -> SetReport {
        let has_failed = findings.failure.is_some();
        let describe = |(shard, mut notes): (usize, FileNotes)| {
            let is_mismatched = self.mismatched.binary_search(&shard).is_ok();
            // A kill amid the renames of a split leaves the shards that it had replaced there.
            if has_failed && is_mismatched {
                notes.earlier_backup = backup_beside(&self.stripe.paths[shard]);
            }
            let is_missing = findings.missing.contains(&shard);
            let ranges = findings.wrong.get(shard).filter(|_| !has_failed).cloned().unwrap_or_default();
            ShardFile {
                path: self.stripe.paths[shard].clone(),
                is_present: !matches!(self.stripe.found[shard], Found::Missing),
                is_missing,
                is_corrupt: if has_failed { is_mismatched && !is_missing } else { !ranges.is_empty() },
                ranges,
                notes,
            }
        };
        let is_intact = findings.damaged().is_empty() && self.bad_manifests.is_empty();
        SetReport {
            condition: match (has_failed, is_intact) {
                (true, _) => Condition::Unrepairable,
                (false, true) => Condition::Intact,
                (false, false) => Condition::Repairable,
            },
            shards: self.stripe.notes().into_iter().enumerate().map(describe).collect(),
            damaged_manifests: self.bad_manifests.clone(),
            has_manifest: self.manifest.is_some(),
            margin: findings.margin,
            joint: findings.joint,
            is_all_zeros: !has_failed && findings.first_data.is_none(),
            formats: self.formats.clone(),
            failure: findings.failure.clone(),
            output_notes: FileNotes::default(),
        }
    }

    /// Replaces what `checked` found damaged, which a second pass must bear out. Returns notes on each shard.
    pub fn rewrite(self, checked: &Findings, keeps_backups: bool) -> Result<Vec<FileNotes>, ProtectError> {
        let (damaged, mut files) = (checked.damaged(), Vec::new());
        let derived = self.stripe.derived_attributes()?;
        for &shard in &damaged {
            let file = self.successor(shard, checked, keeps_backups, derived.as_ref())?;
            files.push(file.with_len(self.stripe.shard_len)?.among(damaged.len())?);
        }
        if !damaged.is_empty() {
            let again = self.mend(|start, shards| {
                damaged.iter().zip(&files).try_for_each(|(&shard, file)| file.put(&shards[shard], start))
            })?;
            if again.hashes != checked.hashes {
                return Err(SetError::Unsteady.into());
            }
        }
        if let Some(manifest) = &self.manifest {
            for path in &self.bad_manifests {
                let own =
                    path.symlink_metadata().is_ok_and(|old| old.is_file()).then(|| Attributes::at(path));
                let attributes = own.and_then(Result::ok).or_else(|| derived.clone());
                files.push(new_manifest(path, manifest, attributes)?);
            }
        }
        let sealed = seal_all(files)?;
        for file in self.stripe.files() {
            if !file.is_unchanged()? {
                return Err(SetError::Changed { path: file.path().into() }.into());
            }
        }
        let mut notes = self.stripe.notes();
        drop(self);
        for (&shard, replaced) in damaged.iter().zip(commit(sealed, &[])?) {
            notes[shard] = std::mem::take(&mut notes[shard]).and_replaced(replaced);
        }
        Ok(notes)
    }

    /// No hash confirms a bare shard, so the old one is kept. `derived` is for a shard with no file of its own.
    fn successor(
        &self,
        shard: usize,
        checked: &Findings,
        keeps_backup: bool,
        derived: Option<&Attributes>,
    ) -> Result<NewFile, ProtectError> {
        let (path, found, is_bare) =
            (&self.stripe.paths[shard], &self.stripe.found[shard], self.manifest.is_none());
        if is_bare && matches!(found, Found::Unreadable) && checked.margin == 0 && !keeps_backup {
            return Err(SetError::Unverifiable { path: path.clone() }.into());
        }
        let old = found.file().filter(|_| is_bare || !path.is_symlink());
        let attributes = match old {
            Some(old) => Some(old.attributes()?),
            None => derived.cloned(),
        };
        let file = if is_bare {
            NewFile::through_links(path, attributes)?.with_backup(keeps_backup)
        } else {
            new_member(path, attributes)?
        };
        Ok(if old.is_some() { file.as_repair() } else { file })
    }
}
