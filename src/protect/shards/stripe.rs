//! Shard files, mended in memory one window at a time.

use std::collections::BTreeSet;
use std::ops::Range;
use std::path::PathBuf;
use std::{format, string::String, string::ToString, vec, vec::Vec};

use blake3::{Hash, Hasher};
use rayon::prelude::*;

use super::folder::Found;
use super::window::Halt;
use crate::files::names::to_text;
use crate::files::place::backup_beside;
use crate::files::{Attributes, FileError, FileNotes, InputFile, Progress};
use crate::shards::{Piece, ShardCode, ShardError, extend_ranges, first_nonzero};

/// The bytes of all shards in one window, unless that leaves each less than a page.
const WINDOW: usize = 4 << 20;
const WINDOWS_AT_ONCE: usize = 4;

pub fn window_len(shard_count: usize) -> usize {
    (WINDOW / shard_count).next_multiple_of(4096)
}

pub struct Stripe {
    pub code: ShardCode,
    pub paths: Vec<PathBuf>,
    pub found: Vec<Found>,
    pub shard_len: u64,
    /// If known, the shards that are bad; the rest are then trusted.
    pub known_bad: Option<Vec<usize>>,
    pub progress: Progress,
}

/// What mending found.
#[derive(Clone, Default)]
pub struct Findings {
    /// Absent, short or unreadable, at least in part.
    pub missing: BTreeSet<usize>,
    /// For each shard, where it was present and wrong.
    pub wrong: Vec<Vec<Range<u64>>>,
    /// How many bytes in those ranges were. Not counted where the bad shards were known.
    pub changed_bytes: u64,
    pub joint: bool,
    /// The checks left in the worst column.
    pub margin: usize,
    /// The first column that is not all zeros, as mended.
    pub first_data: Option<u64>,
    /// Of the shards as mended.
    pub hashes: Vec<Hash>,
    /// Why the mending stopped short.
    pub failure: Option<String>,
    /// The first column that is no codeword as it stands.
    pub first_damage: Option<u64>,
}

impl Findings {
    pub fn corrupt(&self) -> Vec<usize> {
        (0..self.wrong.len()).filter(|&shard| !self.wrong[shard].is_empty()).collect()
    }

    pub fn damaged(&self) -> Vec<usize> {
        Vec::from_iter(&self.missing | &self.corrupt().into_iter().collect())
    }

    fn note_wrong(&mut self, shard: usize, range: Range<u64>) {
        self.first_damage = Some(self.first_damage.map_or(range.start, |known| known.min(range.start)));
        extend_ranges(&mut self.wrong[shard], range);
    }
}

impl Stripe {
    pub fn open(code: ShardCode, paths: Vec<PathBuf>, progress: &Progress) -> Result<Self, FileError> {
        let found = paths
            .iter()
            .map(|path| Found::at(path)?.into_shard(paths.len(), progress))
            .collect::<Result<_, _>>()?;
        Ok(Self { code, paths, found, shard_len: 0, known_bad: None, progress: progress.clone() })
    }

    pub fn with_shard_len(mut self, shard_len: u64) -> Self {
        for found in &mut self.found {
            if let Found::File(file) = found {
                file.expect_len(shard_len);
            }
        }
        Self { shard_len, ..self }
    }

    /// The shards that are open.
    pub fn files(&self) -> impl Iterator<Item = &InputFile> {
        self.found.iter().filter_map(Found::file)
    }

    /// For a file that is made from the shards: no more readable than any of them.
    pub fn derived_attributes(&self) -> Result<Option<Attributes>, FileError> {
        // The owner is a real file's if there is one, since a link may lead to any file at all.
        let Some(model) = self.files().min_by_key(|file| file.path().is_symlink()) else { return Ok(None) };
        let narrow =
            |attributes: Attributes, file: &InputFile| Ok(attributes.narrowed_to(&file.attributes()?));
        self.files().try_fold(model.attributes()?.for_derived_file(), narrow).map(Some)
    }

    /// What reading has brought to light of each shard.
    pub fn notes(&self) -> Vec<FileNotes> {
        let of_shard = |(found, path): (&Found, &PathBuf)| {
            let mut notes = FileNotes::default();
            match found {
                Found::File(file) => notes.unreadable = file.unreadable(),
                Found::Missing => notes.earlier_backup = backup_beside(path),
                Found::Unreadable => notes.unreadable.push(0..self.shard_len.max(1)),
            }
            notes
        };
        self.found.iter().zip(&self.paths).map(of_shard).collect()
    }

    /// The hash of each file that can be read to its end.
    pub fn hashes(&self) -> Result<Vec<Option<Hash>>, FileError> {
        const PIECE: u64 = 64 << 10;
        let hash = |found: &Found| {
            let Some(file) = found.file() else { return Ok(None) };
            let (mut hasher, mut buffer) = (Hasher::new(), vec![0; PIECE.min(file.len()) as usize]);
            for start in (0..file.len()).step_by(PIECE as usize) {
                let piece = &mut buffer[..PIECE.min(file.len() - start) as usize];
                if !file.salvage(piece, start)?.is_empty() {
                    return Ok(None);
                }
                hasher.update(piece);
            }
            Ok(Some(hasher.finalize()))
        };
        self.found.par_iter().map(hash).collect()
    }

    /// Fills `buffer` from `start` on in one shard, and returns the holes.
    pub fn read(&self, shard: usize, buffer: &mut [u8], start: u64) -> Result<Vec<Range<usize>>, FileError> {
        match self.found[shard].file() {
            Some(file) => file.salvage(buffer, start),
            None => Ok(Vec::from_iter(std::iter::once(0..buffer.len()))),
        }
    }

    /// A shard with any hole in `columns` counts as missing, which can only hide damage.
    pub fn piece(&self, columns: Range<u64>) -> Result<Piece, FileError> {
        let mut shards = vec![vec![0; (columns.end - columns.start) as usize]; self.found.len()];
        let mut missing = Vec::new();
        for (index, shard) in shards.iter_mut().enumerate() {
            if !self.read(index, shard, columns.start)?.is_empty() {
                missing.push(index);
            }
        }
        Ok(Piece { shards, missing })
    }

    /// What mending bare shards would find.
    pub fn examine(&self) -> Result<Findings, FileError> {
        let mut findings = self.mend(|_, _| Ok(()))?;
        // Empty shards have no window in which to miss the others.
        let (missing, parity) = (self.found.len() - self.files().count(), self.code.parity_count());
        if missing > parity {
            findings.failure = Some(ShardError::TooManyMissing { missing, parity }.to_string());
        }
        let mut longest = self.files().filter(|file| file.len() >= self.shard_len);
        if let (Some(reason), Some(file), None) = (&mut findings.failure, longest.next(), longest.next())
            && missing <= parity
            && self.code.data_count() > 1
        {
            *reason += &format!("; only {} is as long as {} bytes", to_text(file.path()), self.shard_len);
        }
        Ok(findings)
    }

    /// Shows `sink` the mended shards, window by window, with each window's offset. Writes nothing.
    pub fn mend(
        &self,
        mut sink: impl FnMut(u64, &[Vec<u8>]) -> Result<(), FileError>,
    ) -> Result<Findings, FileError> {
        let count = self.found.len();
        let is_short =
            |shard: &usize| self.found[*shard].file().is_none_or(|file| file.len() < self.shard_len);
        let (missing, wrong) = ((0..count).filter(is_short).collect(), vec![Vec::new(); count]);
        let mut findings = Findings {
            missing,
            wrong,
            margin: self.code.parity_count().saturating_sub(count - self.files().count()),
            ..Findings::default()
        };
        let (len, mut hashers) = (window_len(count) as u64, vec![Hasher::new(); count]);
        let at_once = (WINDOWS_AT_ONCE * WINDOW).div_ceil(count * len as usize);
        let mut starts = (0..self.shard_len.div_ceil(len)).map(|window| window * len).peekable();
        while starts.peek().is_some() {
            let batch: Vec<u64> = starts.by_ref().take(at_once).collect();
            let windows: Vec<_> =
                batch.par_iter().map(|&start| self.window(start..self.shard_len.min(start + len))).collect();
            for (start, window) in batch.into_iter().zip(windows) {
                let window = match window {
                    Ok(window) => window,
                    Err(Halt::File(error)) => return Err(error),
                    Err(Halt::Damage { column, reason }) => {
                        let first_damage = findings.first_damage.or(Some(column));
                        return Ok(Findings { failure: Some(reason), first_damage, ..findings });
                    }
                };
                hashers
                    .par_iter_mut()
                    .zip(&window.shards)
                    .for_each(|(hasher, shard)| _ = hasher.update(shard));
                let first_data = || window.shards.iter().filter_map(|shard| first_nonzero(shard)).min();
                findings.first_data = findings.first_data.or_else(|| Some(start + first_data()? as u64));
                sink(start, &window.shards)?;
                findings.missing.extend(window.missing);
                findings.changed_bytes += window.changed_bytes;
                window.wrong.into_iter().for_each(|(shard, range)| findings.note_wrong(shard, range));
                (findings.joint, findings.margin) =
                    (findings.joint || window.joint, findings.margin.min(window.margin));
            }
        }
        for (shard, found) in self.found.iter().enumerate() {
            if let Some(overlong) = found.file().filter(|file| file.len() > self.shard_len) {
                findings.note_wrong(shard, self.shard_len..overlong.len());
            }
        }
        Ok(Findings { hashes: hashers.iter().map(Hasher::finalize).collect(), ..findings })
    }
}
