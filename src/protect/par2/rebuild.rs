//! Putting files together from their sound slices and their mended ones.

use std::path::{Path, PathBuf};
use std::{fs, vec::Vec};

use rayon::prelude::*;

use super::Par2Report;
use super::decode::Decoder;
use super::job::Options;
use super::reading::md5_of;
use super::survey::Survey;
use super::volumes::Volumes;
use crate::files::names::folder_of;
use crate::files::{Attributes, FileError, NewFile, ReadAt, cannot, create_folder, missing_folders};
use crate::protect::{Condition, ProtectError};

pub struct Rebuild<'a> {
    pub survey: &'a Survey<'a>,
    pub volumes: &'a Volumes,
    pub options: &'a Options,
}

impl Rebuild<'_> {
    /// A place for each member, with a file from `create` for those that are `wanted`.
    pub fn outputs(
        &self,
        wanted: &[usize],
        mut create: impl FnMut(usize, Attributes) -> Result<NewFile, FileError>,
    ) -> Result<Vec<Option<NewFile>>, FileError> {
        let members = &self.survey.set.members;
        let mut outputs = Vec::from_iter(members.iter().map(|_| None));
        for &member in wanted {
            let file = create(member, self.attributes(member)?)?;
            outputs[member] = Some(file.with_len(members[member].len)?.among(wanted.len())?);
        }
        Ok(outputs)
    }

    /// Those of the old file, or of its copy. One that is gone gets the access of the `.par2` files.
    fn attributes(&self, member: usize) -> Result<Attributes, FileError> {
        let target = &self.survey.targets[member];
        match target.input.or(target.whole) {
            Some(input) => self.survey.inputs[input].attributes(),
            None => self.volumes.files[0].file.attributes().map(Attributes::for_derived_file),
        }
    }

    /// Fills the [`outputs`](Self::outputs). In the report, those that have their MD5 are still only
    /// repairable. Unless it `salvages`, it stops as soon as a slice is beyond repair.
    pub fn fill(&self, outputs: &[Option<NewFile>], salvages: bool) -> Result<Par2Report, ProtectError> {
        let (set, decoder) = (self.survey.set, Decoder::new(self.survey, self.volumes, self.options));
        let sink = |slice: usize, start: u64, bytes: &[u8]| {
            let slice = &set.slices[slice];
            outputs[slice.member].as_ref().map_or(Ok(()), |output| output.put(bytes, slice.offset + start))
        };
        let decoding = decoder.run(Some(&sink))?;
        let mut report = Par2Report::new(self.survey, self.volumes, &decoding);
        if !decoding.failing.is_empty() && !salvages {
            return Ok(report);
        }
        let written = || set.members.iter().zip(outputs).filter(|(_, output)| output.is_some());
        self.options.meter.begin("writing", written().map(|(member, _)| member.len).sum());
        let assemble = |(member, output): (usize, &Option<NewFile>)| match output {
            Some(output) => self.assemble(member, output, !decoder.is_hopeless()),
            None => Ok(true),
        };
        let have_hash: Result<Vec<_>, _> =
            outputs.par_iter().enumerate().with_max_len(1).map(assemble).collect();
        let unconfirmed = decoding.unconfirmed(self.survey);
        for (member, (file, has_hash)) in report.files.iter_mut().zip(have_hash?).enumerate() {
            if !has_hash && file.report.condition != Condition::Unrepairable {
                file.distrust();
                report.has_wrong_hash |= unconfirmed.binary_search(&member).is_err();
            }
        }
        Ok(report)
    }

    /// Copies the slices that are not in `output` yet, and returns whether the whole has the member's MD5.
    fn assemble(&self, index: usize, output: &NewFile, has_suspects: bool) -> Result<bool, FileError> {
        let (survey, member) = (self.survey, &self.survey.set.members[index]);
        let (slice_len, place) = (survey.set.slice_len, &survey.targets[index].place);
        let fill = |piece: &mut [u8], start: u64| {
            let mut done = 0;
            while done < piece.len() {
                let offset = start + done as u64;
                let (slice, within) =
                    (member.slices.start + (offset / slice_len) as usize, offset % slice_len);
                let len = (slice_len - within).min((piece.len() - done) as u64) as usize;
                let part = &mut piece[done..][..len];
                if has_suspects && !survey.findings[slice].is_sound() {
                    output.fill_at(part, offset).map_err(cannot("read back", place))?;
                } else {
                    survey.extent(slice).read(part, within)?;
                }
                done += len;
            }
            output.put(piece, start).map(|()| true)
        };
        // A thread to sync each of many small files would cost more than it saves.
        const WORTH_SYNCING_EARLY: u64 = 16 << 20;
        let hash = || md5_of(member.len, fill);
        let hash = if member.len < WORTH_SYNCING_EARLY { hash() } else { output.write_behind(hash)? };
        Ok(hash? == Some(member.md5))
    }
}

/// The folders that were made for new files. Those that are still empty go when this does.
#[derive(Default)]
pub struct NewFolders(Vec<PathBuf>);

impl NewFolders {
    pub fn make_for(&mut self, file: &Path) -> Result<(), FileError> {
        let folder = folder_of(file);
        self.0.extend(missing_folders(folder).into_iter().rev().map(Path::to_path_buf));
        create_folder(folder).map_err(cannot("make the folder", folder))
    }
}

impl Drop for NewFolders {
    fn drop(&mut self) {
        self.0.iter().rev().for_each(|folder| _ = fs::remove_dir(folder));
    }
}
