//! Checking, repairing and joining shard files.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::{boxed::Box, fmt, vec, vec::Vec};

use super::folder::Set;
use super::survey::Survey;
use super::{SetError, SetReport};
use crate::Solver;
use crate::files::place::is_same;
use crate::files::{NewFile, Progress, commit, threads};
use crate::protect::{Condition, ProtectError};
use crate::shards::ShardCode;

/// A set of shard files, and the options for working on it.
#[derive(Clone)]
pub struct ShardJob {
    shards: Shards,
    solver: Option<Solver>,
    joint: Option<bool>,
    backup: bool,
    recognition: bool,
    progress: Progress,
}

#[derive(Clone, Debug)]
enum Shards {
    InFolder(PathBuf),
    Bare(Box<ShardCode>, Vec<PathBuf>),
}

impl fmt::Debug for ShardJob {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ShardJob").field("shards", &self.shards).finish_non_exhaustive()
    }
}

impl ShardJob {
    /// The set that a [split](super::SplitJob) wrote. `path` is its folder, or one of its manifests.
    pub fn new(path: impl AsRef<Path>) -> Self {
        Self::of(Shards::InFolder(path.as_ref().into()))
    }

    /// All k + m shards of `code`, in order, with no manifest. A path that leads to nothing is a missing shard.
    pub fn bare(code: ShardCode, paths: impl IntoIterator<Item = impl AsRef<Path>>) -> Self {
        Self::of(Shards::Bare(code.into(), paths.into_iter().map(|path| path.as_ref().into()).collect()))
    }

    fn of(shards: Shards) -> Self {
        Self {
            shards,
            solver: None,
            joint: None,
            backup: true,
            recognition: false,
            progress: Arc::new(|_| ()),
        }
    }

    /// Locates errors with `solver`. The answers are the same.
    #[must_use]
    pub fn with_solver(self, solver: Solver) -> Self {
        Self { solver: Some(solver), ..self }
    }

    /// As for [`ShardCode::with_joint_decoding`].
    #[must_use]
    pub fn with_joint_decoding(self, joint: bool) -> Self {
        Self { joint: Some(joint), ..self }
    }

    /// Whether [`repair`](Self::repair) keeps each bare shard that it replaces, as it does by default.
    #[must_use]
    pub fn with_backup(self, backup: bool) -> Self {
        Self { backup, ..self }
    }

    /// Whether bare shards are taken to be in the format that fits them best, and their code gives only the counts
    /// and the options. By default the code's format holds, and a stripe that fits another better is refused.
    #[must_use]
    pub fn with_recognition(self, recognition: bool) -> Self {
        Self { recognition, ..self }
    }

    /// Calls `progress` with the length of each read of a shard, from any thread. Checking a sound set
    /// reads it once, and repairing two or three times.
    #[must_use]
    pub fn with_progress(self, progress: impl Fn(u64) + Send + Sync + 'static) -> Self {
        Self { progress: Arc::new(progress), ..self }
    }

    /// Finds the missing and the corrupt shards, and writes nothing.
    ///
    /// # Errors
    /// If the files are no set, bare shards are out of order or their matrix is in doubt, or a read fails through no
    /// fault of the medium.
    pub fn check(&self) -> Result<SetReport, ProtectError> {
        let mut survey = self.survey()?;
        let findings = survey.check(self.recognition)?;
        Ok(survey.report(&findings))
    }

    /// Replaces every damaged shard and manifest. Beyond repair, the report says so and none is touched.
    ///
    /// # Errors
    /// As for [`check`](Self::check), or if writing fails. The files are then as they were, unless the error
    /// is that their folder cannot be synced.
    pub fn repair(&self) -> Result<SetReport, ProtectError> {
        let mut survey = self.survey()?;
        let findings = survey.check(self.recognition)?;
        let mut report = survey.report(&findings);
        if report.condition == Condition::Repairable {
            for (shard, notes) in report.shards.iter_mut().zip(survey.rewrite(&findings, self.backup)?) {
                shard.notes = notes;
            }
            report.condition = Condition::Repaired;
        }
        Ok(report)
    }

    /// Writes the file that was split to `output`, through any damage that can be mended, and leaves the
    /// shards as they are. The report is that of [`check`](Self::check); beyond repair, nothing is written.
    ///
    /// # Errors
    /// As for [`repair`](Self::repair), or if the shards are bare, or `output` is one of the set.
    pub fn join(&self, output: impl AsRef<Path>) -> Result<SetReport, ProtectError> {
        let Shards::InFolder(path) = &self.shards else { return Err(SetError::LengthUnknown.into()) };
        let (survey, output) = (self.survey()?, output.as_ref());
        let (stripe, length) =
            (&survey.stripe, survey.manifest.as_ref().map_or(0, |manifest| manifest.length));
        if Set::find(path)?.manifests().iter().chain(&stripe.paths).any(|member| is_same(member, output)) {
            return Err(SetError::OutputInSet { path: output.into() }.into());
        }
        let file = NewFile::output(output, stripe.derived_attributes()?)?.with_len(length)?;
        let findings = survey.mend(|start, shards| {
            (0..).zip(&shards[..stripe.code.data_count()]).try_for_each(|(index, shard): (u64, _)| {
                let offset = index * stripe.shard_len + start;
                let unpadded = length.saturating_sub(offset).min(shard.len() as u64);
                file.put(&shard[..unpadded as usize], offset)
            })
        })?;
        let mut report = survey.report(&findings);
        drop(survey);
        if report.condition != Condition::Unrepairable {
            report.output_notes = commit(vec![file.seal()?], &[])?.remove(0);
        }
        Ok(report)
    }

    fn survey(&self) -> Result<Survey, ProtectError> {
        threads::start(None);
        let configure = |code: ShardCode| {
            let code = code.with_choice_of_solver(self.solver);
            self.joint.into_iter().fold(code, ShardCode::with_joint_decoding)
        };
        match &self.shards {
            Shards::InFolder(path) => Survey::of_folder(path, configure, &self.progress),
            Shards::Bare(code, paths) => {
                Survey::of_bare(configure(ShardCode::clone(code)), paths.clone(), &self.progress)
            }
        }
    }
}
