//! A repair into another place, which salvages what it can.

use std::io::ErrorKind::BrokenPipe;
use std::path::Path;
use std::{format, vec, vec::Vec};

use super::Par2Job;
use crate::files::place::{Identity, holds_data, is_stream};
use crate::files::{NewFile, commit, seal_all};
use crate::protect::par2::format::names::Base;
use crate::protect::par2::rebuild::{NewFolders, Rebuild};
use crate::protect::par2::survey::{Proof, Survey};
use crate::protect::par2::volumes::Volumes;
use crate::protect::par2::{Par2Error, Par2Report};
use crate::protect::{Condition, ProtectError};

/// A salvage fills what is lost with zeros. It writes at most so many for each byte that is there, and 64 MiB more.
const MAX_ZEROS_PER_BYTE: u64 = 16;

impl Par2Job {
    pub(super) fn mend_into(&self, output: &Path) -> Result<Par2Report, ProtectError> {
        let volumes = self.read_volumes()?;
        let (set, survey) = (&volumes.set, self.survey(&volumes, Proof::Md5)?);
        let is_folder = output.is_dir() || output.as_os_str().as_encoded_bytes().ends_with(b"/");
        let is_one_file = set.members.len() == 1 && !is_folder;
        if !is_one_file && !is_folder && (output.exists() || is_stream(output)) {
            let problem =
                format!("its {} files need a folder, which {} is not", set.members.len(), output.display());
            return Err(Par2Error::Parameter { problem }.into());
        }
        let places = if is_one_file { vec![output.into()] } else { Base::new(output)?.places(set)? };
        let inputs = volumes.identities_with(&survey.inputs);
        if let Some(place) = places
            .iter()
            .find(|place| Identity::of_existing(place).is_some_and(|identity| inputs.contains(&identity)))
        {
            return Err(Par2Error::OutputIsInput { path: place.clone() }.into());
        }

        let wanted = worth_writing(&survey, &volumes)?;
        let (rebuild, mut folders) =
            (Rebuild { survey: &survey, volumes: &volumes, options: &self.options }, NewFolders::default());
        let outputs = rebuild.outputs(&wanted, |member, attributes| {
            if is_one_file {
                return NewFile::output(output, Some(attributes));
            }
            // The names are not the user's, so what has one already is kept.
            folders.make_for(&places[member])?;
            Ok(NewFile::through_links(&places[member], Some(attributes))?
                .with_backup(self.options.keeps_backup))
        })?;
        let mut report = rebuild.fill(&outputs, true)?;
        for &member in &wanted {
            let (file, place) = (&mut report.files[member], &places[member]);
            match file.report.condition {
                Condition::Repairable => file.report.condition = Condition::Repaired,
                Condition::Unrepairable if holds_data(place)? => {
                    return Err(ProtectError::SalvageWouldReplace { path: place.clone() });
                }
                _ => {}
            }
            file.output = Some(place.clone());
        }
        drop(survey);
        match commit(seal_all(outputs.into_iter().flatten().collect())?, &[]) {
            Ok(notes) => wanted.iter().zip(notes).for_each(|(&member, notes)| {
                let report = &mut report.files[member].report;
                report.notes = report.notes.clone().and_replaced(notes);
            }),
            // A reader that stops early must still learn that what it has is not to be trusted.
            Err(error)
                if error.cause.kind() == BrokenPipe && report.data_condition() == Condition::Unrepairable => {
            }
            Err(error) => return Err(error.into()),
        }
        Ok(report)
    }
}

/// The protected members, but for those that would be nothing but zeros.
fn worth_writing(survey: &Survey<'_>, volumes: &Volumes) -> Result<Vec<usize>, Par2Error> {
    let (members, may_be_solved) = (&survey.set.members, survey.lost_count() <= volumes.checks().len());
    let is_worth = |&member: &usize| {
        let findings = &survey.findings[members[member].slices.clone()];
        let has_anything = findings.is_empty() || findings.iter().any(|finding| finding.spot().is_some());
        members[member].is_protected && (may_be_solved || has_anything)
    };
    let wanted = Vec::from_iter((0..members.len()).filter(is_worth));
    let claimed: u64 = wanted.iter().map(|&member| members[member].len).sum();
    let spots = survey.findings.iter().filter_map(|finding| finding.spot());
    let found: u64 = spots.map(|spot| spot.len.min(survey.inputs[spot.input].len() - spot.offset)).sum();
    let recovery = volumes.checks().len() as u64 * survey.set.slice_len;
    match claimed > (64 << 20) + (1 + MAX_ZEROS_PER_BYTE) * (found + recovery) {
        true => Err(Par2Error::TooLittleLeft { claimed, found }),
        false => Ok(wanted),
    }
}
