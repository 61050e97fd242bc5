//! Files under other names, and slices in other places.

use std::collections::{BTreeSet, HashMap};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::{vec, vec::Vec};

use super::rolling::{Pace, Stretch};
use super::{Finding, Survey};
use crate::files::place::{Identity, entries_in_reach};
use crate::files::{FileError, InputFile, if_in_reach};
use crate::protect::par2::format::checksum::Digest;
use crate::protect::par2::format::names::Base;
use crate::protect::par2::job::Options;
use crate::protect::par2::reading::{head_md5, md5_of};
use crate::protect::par2::volumes::Volumes;
use crate::protect::report::unite;

impl Survey<'_> {
    /// Searches the damaged files and the extra ones. If a file seems to have gone, it searches the strangers too: the
    /// other files in the set's folders.
    pub(super) fn look_elsewhere(
        &mut self,
        volumes: &Volumes,
        base: &Base,
        options: &Options,
    ) -> Result<(), FileError> {
        let mut seen = volumes.identities_with(&self.inputs);
        let mut is_new = |path: &&PathBuf| {
            path.is_file() && Identity::of(path).is_some_and(|identity| seen.insert(identity))
        };
        let others = self.inputs.len();
        for path in options.extras.iter().filter(&mut is_new) {
            self.inputs.push(options.meter.open(path, others + options.extras.len())?);
        }
        let first_stranger = self.inputs.len();
        if (0..self.targets.len()).any(|member| self.seems_gone(member)) {
            let paths = self.strangers(base.path())?;
            for path in paths.iter().filter(is_new) {
                self.inputs.extend(if_in_reach(options.meter.open(path, first_stranger + paths.len()))?);
            }
        }
        self.allow_padding_for(self.inputs[others..].iter().map(InputFile::len).sum());
        let strangers = first_stranger..self.inputs.len();

        self.match_whole_files()?;
        let whole =
            BTreeSet::from_iter(self.targets.iter().zip(&self.set.members).filter_map(|(target, member)| {
                target.whole.filter(|&input| self.inputs[input].len() == member.len)
            }));
        let not_whole = |inputs: Range<usize>| Vec::from_iter(inputs.filter(|input| !whole.contains(input)));
        let checks = volumes.checks();
        let recovery = checks.iter().filter(|check| check.is_sound).count();
        self.search(&self.unexplained(&not_whole(0..first_stranger), u64::MAX), Pace::Skipping, options)?;
        if self.suspects().len() > recovery {
            // Any stretch of two slices' length includes the start of a whole one.
            let starts = self.unexplained(&not_whole(strangers), 2 * self.set.slice_len);
            let related = self.search(&starts, Pace::Skipping, options)?;
            self.search(&self.unexplained(&related, u64::MAX), Pace::Skipping, options)?;
        }
        if self.suspects().len() > recovery {
            let explained =
                self.explained().into_iter().enumerate().filter(|(input, _)| !whole.contains(input));
            let stretches =
                |(input, ranges): (usize, Vec<_>)| ranges.into_iter().map(move |bytes| (input, bytes));
            let skipped = Vec::from_iter(explained.flat_map(stretches));
            self.search(&skipped, Pace::Thorough, options)?;
        }
        self.follow_neighbours()?;
        self.share_among_twins();
        if self.lost_count() > checks.len() {
            self.guess_by_length(others..self.inputs.len());
        }
        Ok(())
    }

    /// Whether the file is missing, short, or has nothing of its own.
    fn seems_gone(&self, index: usize) -> bool {
        let (member, target) = (&self.set.members[index], &self.targets[index]);
        let is_short = target.input.is_none_or(|input| self.inputs[input].len() < member.len);
        let has_nothing = !self.findings[member.slices.clone()].iter().any(|finding| finding.is_sound());
        target.whole.is_none() && member.len > 0 && (is_short || has_nothing)
    }

    /// The regular files in the base folder and beside the members. Links are not followed.
    fn strangers(&self, base: &Path) -> Result<Vec<PathBuf>, FileError> {
        let folders = self.targets.iter().filter_map(|target| target.place.parent()).chain([base]);
        let mut paths = Vec::new();
        for folder in BTreeSet::from_iter(folders) {
            let files =
                entries_in_reach(folder)?.filter(|entry| entry.file_type().is_ok_and(|kind| kind.is_file()));
            paths.extend(files.map(|entry| folder.join(entry.file_name())));
        }
        paths.sort();
        Ok(paths)
    }

    /// By the length, then the MD5 of the first bytes, then that of all.
    fn match_whole_files(&mut self) -> Result<(), FileError> {
        let mut wanted = HashMap::<u64, HashMap<Digest, Vec<usize>>>::new();
        for (index, member) in self.set.members.iter().enumerate() {
            if self.targets[index].whole.is_none() && member.len > 0 {
                wanted.entry(member.len).or_default().entry(member.head_md5).or_default().push(index);
            }
        }
        for (input, file) in self.inputs.iter().enumerate() {
            let Some(by_head) = wanted.get(&file.len()) else { continue };
            let is_open = |&&member: &&usize| {
                self.targets[member].whole.is_none() && self.targets[member].input != Some(input)
            };
            let candidates =
                Vec::from_iter(by_head.get(&head_md5(file)?).into_iter().flatten().filter(is_open));
            if candidates.is_empty() {
                continue;
            }
            let hash = md5_of(file.len(), |piece, offset| file.salvage(piece, offset).map(|_| true))?;
            for &member in
                candidates.into_iter().filter(|&&member| hash == Some(self.set.members[member].md5))
            {
                self.targets[member].whole = Some(input);
                for slice in self.set.members[member].slices.clone() {
                    self.findings[slice] = Finding::Sound(self.home_in(input, slice));
                }
            }
        }
        Ok(())
    }

    /// What sound slices account for in each input, in order.
    fn explained(&self) -> Vec<Vec<Range<u64>>> {
        let sound =
            self.findings.iter().filter(|finding| finding.is_sound()).filter_map(|finding| finding.spot());
        let mut explained = vec![Vec::new(); self.inputs.len()];
        for spot in sound.chain(self.sightings.iter().copied()) {
            explained[spot.input].push(spot.offset..spot.offset + spot.len);
        }
        explained.iter_mut().for_each(unite);
        explained
    }

    /// The rest of the first `len` bytes of each of `inputs`.
    fn unexplained(&self, inputs: &[usize], len: u64) -> Vec<Stretch> {
        let (explained, mut gaps) = (self.explained(), Vec::new());
        for &input in inputs {
            let (end, mut start) = (self.inputs[input].len().min(len), 0);
            for sound in explained[input].iter().chain([&(end..end)]) {
                gaps.extend(Some((input, start..sound.start.min(end))).filter(|(_, gap)| !gap.is_empty()));
                start = sound.end;
            }
        }
        gaps
    }

    /// Takes the slices that start in `stretches`. Returns the inputs that had any.
    fn search(
        &mut self,
        stretches: &[Stretch],
        pace: Pace,
        options: &Options,
    ) -> Result<Vec<usize>, FileError> {
        options
            .meter
            .begin("searching", stretches.iter().map(|(_, bytes)| 2 * (bytes.end - bytes.start)).sum());
        let found = self.roll_through(stretches, pace)?;
        self.sightings.extend(found.iter().map(|&(_, spot)| spot));
        found.iter().rev().for_each(|&(slice, spot)| self.findings[slice] = Finding::Sound(spot));
        Ok(BTreeSet::from_iter(found.into_iter().map(|(_, spot)| spot.input)).into_iter().collect())
    }

    /// A file that is both renamed and rotten has no sound slice to be known by. If one of `others` alone has its
    /// length, there is nothing to lose by decoding that.
    fn guess_by_length(&mut self, others: Range<usize>) {
        let used = BTreeSet::from_iter(
            self.findings.iter().filter_map(|finding| finding.spot()).map(|spot| spot.input),
        );
        let mut by_len = HashMap::<u64, (Vec<usize>, Vec<usize>)>::new();
        for (index, member) in self.set.members.iter().enumerate() {
            if self.findings[member.slices.clone()].iter().all(|&finding| finding == Finding::Lost) {
                by_len.entry(member.len).or_default().0.push(index);
            }
        }
        for input in others.filter(|input| !used.contains(input)) {
            by_len.entry(self.inputs[input].len()).or_default().1.push(input);
        }
        for (members, inputs) in by_len.into_values() {
            if let ([member], [input]) = (&members[..], &inputs[..]) {
                for slice in self.set.members[*member].slices.clone() {
                    self.findings[slice] = Finding::Suspect(self.home_in(*input, slice));
                }
            }
        }
    }
}
