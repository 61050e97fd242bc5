//! What the user knows of a file's bad sectors, as GNU ddrescue lists them.

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::string::{String, ToString};
use std::sync::Arc;
use std::{io::Read, vec::Vec};

use thiserror::Error;

use super::ProtectError;
use super::report::unite;
use crate::files::cannot;
use crate::text::{lines_of, tokens};

/// Room for a million blocks, even in UTF-16.
const MAX_MAPFILE: u64 = 64 << 20;

/// The parts of a file that are not to be trusted. Damage in a known place costs half the parity.
///
/// They are a hint: what has its checksum is kept, listed or not.
///
/// ```
/// let listed = keyeq::protect::BadSectors::from_ranges([4096..8192, 0..4096]);
/// assert_eq!(listed.ranges(), [0..8192]);
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct BadSectors {
    /// Ascending, and apart.
    ranges: Arc<[Range<u64>]>,
    /// The mapfile, and where its last block ends.
    origin: Option<(PathBuf, u64)>,
}

/// A line that has no place in a ddrescue mapfile.
#[derive(Debug, Error)]
#[error("{}, line {line}: {problem}", path.display())]
pub struct MapfileError {
    path: PathBuf,
    line: usize,
    problem: String,
}

impl BadSectors {
    /// Byte offsets, in any order.
    pub fn from_ranges(ranges: impl IntoIterator<Item = Range<u64>>) -> Self {
        let mut ranges = Vec::from_iter(ranges);
        unite(&mut ranges);
        Self { ranges: ranges.into(), origin: None }
    }

    /// Every block of a ddrescue mapfile that is not finished (`+`). Its positions must be offsets in the file.
    ///
    /// # Errors
    /// If it cannot be read, is over 64 MiB, or is no mapfile.
    pub fn read_mapfile(path: impl AsRef<Path>) -> Result<Self, ProtectError> {
        let (path, mut bytes) = (path.as_ref(), Vec::new());
        std::fs::File::open(path)
            .and_then(|file| file.take(MAX_MAPFILE + 1).read_to_end(&mut bytes))
            .map_err(cannot("read", path))?;
        let fault = |index: usize, problem| MapfileError { path: path.into(), line: index + 1, problem };
        if bytes.len() as u64 > MAX_MAPFILE {
            return Err(fault(0, "a mapfile may have at most 64 MiB".to_string()).into());
        }
        let (mut bad, mut end, mut is_first) = (Vec::new(), None, true);
        for (index, line) in lines_of(&bytes).iter().enumerate() {
            let words = Vec::from_iter(tokens(line, |_| false));
            if words.is_empty() || (std::mem::take(&mut is_first) && is_status_line(&words)) {
                continue;
            }
            let (block, is_finished) = parse_block(&words).map_err(|problem| fault(index, problem))?;
            end = end.max(Some(block.end));
            bad.extend((!is_finished).then_some(block));
        }
        let end =
            end.ok_or_else(|| fault(0, "it lists no blocks, as a ddrescue mapfile would".to_string()))?;
        Ok(Self { origin: Some((path.into(), end)), ..Self::from_ranges(bad) })
    }

    /// Ascending, and apart.
    pub fn ranges(&self) -> &[Range<u64>] {
        &self.ranges
    }

    /// The listed parts of `span`.
    pub(super) fn within(&self, span: Range<u64>) -> impl Iterator<Item = Range<u64>> {
        let later = &self.ranges[self.ranges.partition_point(|range| range.end <= span.start)..];
        let clipped = later.iter().map(move |range| range.start.max(span.start)..range.end.min(span.end));
        clipped.take_while(|range| !range.is_empty())
    }

    /// Whether the mapfile is named after `file`, as `disk.img.map` and `disk.map` are after `disk.img`.
    pub(super) fn is_named_after(&self, file: &Path) -> bool {
        let stem = self.origin.as_ref().and_then(|(path, _)| path.file_stem());
        stem.is_some() && (stem == file.file_name() || stem == file.file_stem())
    }

    /// Whether the mapfile's blocks end at `len`.
    pub(super) fn ends_at(&self, len: u64) -> bool {
        self.origin.as_ref().is_some_and(|&(_, end)| end == len)
    }
}

/// `current_pos current_status [current_pass]`
fn is_status_line(words: &[&str]) -> bool {
    matches!(words, [position, "?" | "*" | "/" | "-" | "F" | "G" | "+", ..] if parse_number(position).is_ok())
}

/// `pos size status`, and whether that status is finished.
fn parse_block(words: &[&str]) -> Result<(Range<u64>, bool), String> {
    let &[position, size, status] = words else {
        return Err("a ddrescue mapfile has a position, a size and a status here".to_string());
    };
    let start = parse_number(position)?;
    let end = start.checked_add(parse_number(size)?).ok_or("the block ends beyond 2^64")?;
    match status {
        "+" | "?" | "*" | "/" | "-" => Ok((start..end, status == "+")),
        _ => Err(std::format!("`{status:.20}` is no status; ddrescue writes one of ? * / - +")),
    }
}

/// As in C: hexadecimal, octal or decimal.
fn parse_number(word: &str) -> Result<u64, String> {
    let parsed = match word.strip_prefix("0x").or(word.strip_prefix("0X")) {
        Some(digits) => u64::from_str_radix(digits, 16),
        None => u64::from_str_radix(word, if word.starts_with('0') { 8 } else { 10 }),
    };
    parsed.map_err(|_| std::format!("`{word:.20}` is no position or size"))
}
