//! Shard files, mended in memory one window at a time.

use std::collections::BTreeSet;
use std::fs::{File, Metadata};
use std::ops::Range;
use std::path::PathBuf;

use anyhow::{Context, Result};
use blake3::{Hash, Hasher};
use keyeq::protect::ReadAt;
use keyeq::shards::{ShardCode, ShardError};
use rayon::prelude::*;

use crate::terminal::progress;

/// The bytes of all shards in one window.
const WINDOW: usize = 4 << 20;
const WINDOWS_AT_ONCE: usize = 4;
/// A window's edge can cut off too few damaged columns to decode jointly. Moving it cures that.
const OVERLAPS: [u64; 3] = [0, 509, 2039];
/// Changes closer than this are reported as one range.
const MERGE_GAP: u64 = 4096;

pub fn window_len(shard_count: usize) -> usize {
    (WINDOW / shard_count).next_multiple_of(4096)
}

pub struct Stripe {
    pub code: ShardCode,
    pub paths: Vec<PathBuf>,
    /// Each shard that opens, with its length.
    pub files: Vec<Option<(File, u64)>>,
    pub shard_len: u64,
    /// If known, the shards that are bad; the rest are then trusted.
    pub known_bad: Option<Vec<usize>>,
}

/// What mending found.
#[derive(Default)]
pub struct Findings {
    /// Absent, short or unreadable, at least in part.
    pub missing: BTreeSet<usize>,
    /// For each shard, where it was present and wrong.
    pub wrong: Vec<Vec<Range<u64>>>,
    pub joint: bool,
    /// The checks left in the worst column.
    pub margin: usize,
    /// Whether the shards, as mended, hold nothing else.
    pub is_all_zeros: bool,
    /// Of the shards as mended.
    pub hashes: Vec<Hash>,
    /// Why the mending stopped short.
    pub failure: Option<String>,
}

impl Findings {
    pub fn corrupt(&self) -> Vec<usize> {
        (0..self.wrong.len()).filter(|&shard| !self.wrong[shard].is_empty()).collect()
    }

    pub fn damaged(&self) -> Vec<usize> {
        Vec::from_iter(&self.missing | &self.corrupt().into_iter().collect())
    }

    fn note_wrong(&mut self, shard: usize, range: Range<u64>) {
        match self.wrong[shard].last_mut() {
            Some(last) if range.start < last.end + MERGE_GAP => last.end = last.end.max(range.end),
            _ => self.wrong[shard].push(range),
        }
    }
}

struct Window {
    shards: Vec<Vec<u8>>,
    missing: Vec<usize>,
    wrong: Vec<(usize, Range<u64>)>,
    joint: bool,
    margin: usize,
}

impl Stripe {
    /// A shard that does not open is missing, unless the fault is that we have too many files open.
    pub fn open(code: ShardCode, paths: Vec<PathBuf>, shard_len: u64) -> Result<Self> {
        const TOO_MANY_FILES: [i32; 2] = [23, 24];
        let open = |path: &PathBuf| match path.is_file().then(|| File::open(path)) {
            Some(Err(error))
                if cfg!(unix) && error.raw_os_error().is_some_and(|code| TOO_MANY_FILES.contains(&code)) =>
            {
                Err(error).with_context(|| format!("cannot open {}", path.display()))
            }
            opened => {
                Ok(opened.and_then(Result::ok).and_then(|file| file.size().ok().map(|len| (file, len))))
            }
        };
        Ok(Self {
            code,
            files: paths.iter().map(open).collect::<Result<_>>()?,
            paths,
            shard_len,
            known_bad: None,
        })
    }

    /// The permissions that the set's files have.
    pub fn access(&self) -> Option<Metadata> {
        self.files.iter().flatten().find_map(|file| file.0.metadata().ok())
    }

    /// The hash of each file that can be read to its end.
    pub fn hashes(&self) -> Vec<Option<Hash>> {
        let bar = progress(Some(self.files.iter().flatten().map(|file| file.1).sum()));
        let hash = |file: &File| Some(Hasher::new().update_reader(bar.wrap_read(file)).ok()?.finalize());
        self.files.par_iter().map(|file| hash(&file.as_ref()?.0)).collect()
    }

    /// Shows `sink` the mended shards, window by window, with each window's offset. Writes nothing.
    pub fn mend(&self, mut sink: impl FnMut(u64, &[Vec<u8>]) -> Result<()>) -> Result<Findings> {
        let count = self.files.len();
        let is_short = |shard: &usize| self.files[*shard].as_ref().is_none_or(|file| file.1 < self.shard_len);
        let (missing, wrong) = ((0..count).filter(is_short).collect(), vec![Vec::new(); count]);
        let mut findings = Findings {
            missing,
            wrong,
            margin: self.code.parity_count(),
            is_all_zeros: true,
            ..Findings::default()
        };
        let (len, mut hashers) = (window_len(count) as u64, vec![Hasher::new(); count]);
        let bar = progress(Some(self.shard_len.saturating_mul(count as u64)));
        let mut starts = (0..self.shard_len.div_ceil(len)).map(|window| window * len).peekable();
        while starts.peek().is_some() {
            let batch: Vec<u64> = starts.by_ref().take(WINDOWS_AT_ONCE).collect();
            let windows: Vec<_> =
                batch.par_iter().map(|&start| self.window(start..self.shard_len.min(start + len))).collect();
            for (start, window) in batch.into_iter().zip(windows) {
                let window = match window {
                    Ok(window) => window,
                    Err(failure) => return Ok(Findings { failure: Some(failure), ..findings }),
                };
                hashers
                    .par_iter_mut()
                    .zip(&window.shards)
                    .for_each(|(hasher, shard)| _ = hasher.update(shard));
                findings.is_all_zeros =
                    findings.is_all_zeros && window.shards.iter().flatten().all(|&byte| byte == 0);
                sink(start, &window.shards)?;
                findings.missing.extend(window.missing);
                window.wrong.into_iter().for_each(|(shard, range)| findings.note_wrong(shard, range));
                (findings.joint, findings.margin) =
                    (findings.joint || window.joint, findings.margin.min(window.margin));
                bar.inc(len * count as u64);
            }
        }
        for (shard, file) in self.files.iter().enumerate() {
            if let Some(&(_, len)) = file.as_ref().filter(|file| file.1 > self.shard_len) {
                findings.note_wrong(shard, self.shard_len..len);
            }
        }
        Ok(Findings { hashes: hashers.iter().map(Hasher::finalize).collect(), ..findings })
    }

    fn window(&self, range: Range<u64>) -> Result<Window, String> {
        let mut attempts = OVERLAPS.iter().map(|&overlap| self.overlapping_window(range.clone(), overlap));
        let first = attempts.next().expect("there are overlaps");
        first.or_else(|failure| attempts.find_map(Result::ok).ok_or(failure))
    }

    fn overlapping_window(&self, kept: Range<u64>, overlap: u64) -> Result<Window, String> {
        let start = kept.start.saturating_sub(overlap);
        let len = (self.shard_len.min(kept.end + overlap) - start) as usize;
        let mut shards = vec![vec![0; len]; self.files.len()];
        let read = |(file, shard): (&Option<(File, u64)>, &mut Vec<u8>)| match file {
            Some((file, _)) => file.salvage_at(shard, start),
            None => Vec::from_iter(std::iter::once(0..len)),
        };
        let holes: Vec<_> = self.files.iter().zip(&mut shards).map(read).collect();
        let missing = (0..holes.len()).filter(|&shard| !holes[shard].is_empty()).collect();
        let mut window = Window { shards, missing, wrong: Vec::new(), joint: false, margin: usize::MAX };

        let edges = holes.iter().flatten().flat_map(|hole| [hole.start, hole.end]);
        let cuts = Vec::from_iter(BTreeSet::from_iter(edges.chain([0, len])));
        for cut in cuts.windows(2) {
            let is_absent = |shard: &usize| holes[*shard].iter().any(|hole| hole.contains(&cut[0]));
            let (absent, offset) =
                (Vec::from_iter((0..holes.len()).filter(is_absent)), start + cut[0] as u64);
            self.mend_columns(&mut window, cut[0]..cut[1], &absent, offset)
                .map_err(|error| describe(&error, offset))?;
        }
        for shard in &mut window.shards {
            shard.truncate((kept.end - start) as usize);
            shard.drain(..(kept.start - start) as usize);
        }
        Ok(window)
    }

    fn mend_columns(
        &self,
        window: &mut Window,
        columns: Range<usize>,
        absent: &[usize],
        offset: u64,
    ) -> Result<(), ShardError> {
        let mut shards: Vec<&mut [u8]> =
            window.shards.iter_mut().map(|shard| &mut shard[columns.clone()]).collect();
        let placed = |range: &Range<usize>| offset + range.start as u64..offset + range.end as u64;
        if let Some(bad) = &self.known_bad {
            let present = bad.iter().filter(|shard| !absent.contains(shard));
            let before: Vec<_> = present.map(|&shard| (shard, shards[shard].to_vec())).collect();
            self.code.reconstruct(&mut shards, &[bad, absent].concat())?;
            window.margin = window.margin.min(self.code.parity_count() - before.len() - absent.len());
            for (shard, old) in before {
                for (piece, (old, new)) in old
                    .chunks(4096)
                    .zip(shards[shard].chunks(4096))
                    .enumerate()
                    .filter(|(_, (old, new))| old != new)
                {
                    let mut changed = (0..old.len()).filter(|&i| old[i] != new[i]).map(|i| 4096 * piece + i);
                    let first = changed.next().unwrap_or(0);
                    window.wrong.push((shard, placed(&(first..changed.next_back().unwrap_or(first) + 1))));
                }
            }
            return Ok(());
        }
        let report = self.code.repair(&mut shards, absent)?;
        for corrupt in report.corrupt() {
            window.wrong.extend(corrupt.ranges.iter().map(|range| (corrupt.shard, placed(range))));
        }
        (window.joint, window.margin) =
            (window.joint || report.is_joint(), window.margin.min(report.margin()));
        Ok(())
    }
}

/// The library counts from the start of the window, and the user from that of the shard.
fn describe(error: &ShardError, start: u64) -> String {
    let moved = |offset: usize| usize::try_from(start + offset as u64).unwrap_or(usize::MAX);
    match *error {
        ShardError::Unlocatable { offset } => ShardError::Unlocatable { offset: moved(offset) }.to_string(),
        ShardError::Ambiguous { offset } => ShardError::Ambiguous { offset: moved(offset) }.to_string(),
        _ => format!("at byte {start}, {error}"),
    }
}
