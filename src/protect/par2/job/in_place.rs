//! A repair that replaces the damaged files: all of them, or none.

use std::boxed::Box;
use std::collections::BTreeSet;
use std::path::PathBuf;
use std::vec::Vec;

use super::Par2Job;
use crate::files::names::folder_of;
use crate::files::place::is_same;
use crate::files::{NewFile, commit, seal_all};
use crate::protect::par2::decode::Decoder;
use crate::protect::par2::rebuild::{NewFolders, Rebuild};
use crate::protect::par2::survey::{Proof, Survey};
use crate::protect::par2::volumes::Volumes;
use crate::protect::par2::{Par2Error, Par2Report};
use crate::protect::{Condition, ProtectError};

impl Par2Job {
    pub(super) fn mend_in_place(&self) -> Result<Par2Report, ProtectError> {
        let volumes = self.read_volumes()?;
        let mut report = self.mend_files(&volumes, Proof::Crc)?;
        let is_sound = |condition| matches!(condition, Condition::Intact | Condition::Repaired);
        let mut files = report.files.iter().zip(&volumes.set.members);
        let may_heal = files.all(|(file, member)| is_sound(file.report.condition) || !member.is_protected);
        if self.heals_volumes && may_heal && volumes.files.iter().any(|volume| volumes.needs_healing(volume))
        {
            let places = Vec::from_iter(report.files.iter().map(|file| file.path.clone()));
            let mut healed = volumes.heal(&places, &self.options).map_err(|cause| Par2Error::NotHealed {
                report: Box::new(report.clone().finish()),
                cause: Box::new(cause),
            })?;
            for volume in &mut report.volumes {
                if let Some(notes) = healed.remove(&volume.path) {
                    (volume.condition, volume.notes) =
                        (Condition::Repaired, volume.notes.clone().and_replaced(notes));
                }
            }
        }
        Ok(report.finish())
    }

    fn mend_files(&self, volumes: &Volumes, proof: Proof) -> Result<Par2Report, ProtectError> {
        let survey = self.survey(volumes, proof)?;
        let is_wanted =
            |member: &usize| !survey.targets[*member].is_intact && volumes.set.members[*member].is_protected;
        let wanted = Vec::from_iter((0..survey.targets.len()).filter(is_wanted));
        if wanted.is_empty() || Decoder::new(&survey, volumes, &self.options).is_hopeless() {
            return self.rehearse(&survey, volumes);
        }
        let (rebuild, mut folders) =
            (Rebuild { survey: &survey, volumes, options: &self.options }, NewFolders::default());
        let outputs = rebuild.outputs(&wanted, |member, attributes| {
            let target = &survey.targets[member];
            folders.make_for(&target.place)?;
            let file = NewFile::through_links(&target.place, Some(attributes))?
                .with_backup(self.options.keeps_backup);
            let recovery = volumes.files.iter().map(|volume| volume.file.path());
            Ok(if target.input.is_some() { file.as_repair().mended_from(recovery) } else { file })
        })?;
        let mut report = rebuild.fill(&outputs, false)?;
        if wanted.iter().any(|&member| report.files[member].report.condition != Condition::Repairable) {
            drop((outputs, folders));
            let hides_damage = survey.hides_damage()?;
            drop(survey);
            return if hides_damage { self.mend_files(volumes, Proof::Md5) } else { Ok(report) };
        }
        let (sealed, old_names) =
            (seal_all(outputs.into_iter().flatten().collect())?, self.old_names(&survey)?);
        if !survey.is_unchanged()? {
            return Err(ProtectError::Changed);
        }
        drop(survey);
        for (&member, notes) in wanted.iter().zip(commit(sealed, &old_names)?) {
            let report = &mut report.files[member].report;
            (report.condition, report.notes) =
                (Condition::Repaired, report.notes.clone().and_replaced(notes));
        }
        Ok(report)
    }

    /// The extra files that are missing ones under another name, in the same folder.
    fn old_names(&self, survey: &Survey<'_>) -> Result<Vec<PathBuf>, ProtectError> {
        let own = BTreeSet::from_iter(survey.targets.iter().filter_map(|target| target.input));
        let (extras, mut names) =
            (BTreeSet::from_iter(self.options.extras.iter().map(PathBuf::as_path)), BTreeSet::new());
        for (target, member) in survey.targets.iter().zip(&survey.set.members) {
            let Some(copy) = target.whole.filter(|copy| target.input.is_none() && !own.contains(copy)) else {
                continue;
            };
            let path = survey.path_of(copy);
            let is_beside = is_same(folder_of(path), folder_of(&target.place)) && !path.is_symlink();
            if member.is_protected
                && extras.contains(path)
                && is_beside
                && survey.inputs[copy].is_unchanged()?
            {
                names.insert(path.to_path_buf());
            }
        }
        Ok(names.into_iter().collect())
    }
}
