//! The names of a set's files: `NAME.par2`, and `NAME.volFIRST+COUNT.par2`.

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::{fs, vec::Vec};

use crate::files::names::folder_of;

const SUFFIX: &[u8] = b".par2";

/// How far a file's name says that it belongs to a set.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kinship {
    /// The user named it as the set.
    Named,
    /// It has the name of the set's index, or of a volume.
    Volume,
    /// `NAME.anything.par2`
    Similar,
    /// It was given among the files to search, or has another name and the set's ID.
    Extra,
}

fn name(path: &Path) -> &[u8] {
    path.file_name().unwrap_or_default().as_encoded_bytes()
}

fn without_suffix(name: &[u8]) -> Option<&[u8]> {
    let (rest, suffix) = name.split_at(name.len().checked_sub(SUFFIX.len())?);
    suffix.eq_ignore_ascii_case(SUFFIX).then_some(rest)
}

/// Whether the name ends in `.par2`, in any case.
pub fn has_suffix(path: &Path) -> bool {
    without_suffix(name(path)).is_some()
}

/// `NAME`, and what follows `.vol` in a volume's name.
fn split(name: &[u8]) -> (&[u8], Option<&str>) {
    let name = without_suffix(name).unwrap_or(name);
    let (stem, last) = name.split_at(name.iter().rposition(|&byte| byte == b'.').unwrap_or(name.len()));
    let is_number = |digits: &str| !digits.is_empty() && digits.bytes().all(|digit| digit.is_ascii_digit());
    let numbers = last
        .get(..4)
        .filter(|start| start.eq_ignore_ascii_case(b".vol"))
        .and_then(|_| str::from_utf8(&last[4..]).ok());
    match numbers.filter(|numbers| numbers.split(['+', '-']).all(is_number)) {
        Some(numbers) => (stem, Some(numbers)),
        None => (name, None),
    }
}

/// `NAME`, which the files of a set share.
pub fn stem(path: &Path) -> &[u8] {
    split(name(path)).0
}

/// The exponents that a volume's name promises.
pub fn promised(path: &Path) -> Option<Range<usize>> {
    let (first, count) = split(name(path)).1?.split_once('+')?;
    let (first, count) = (first.parse::<u16>().ok()?, count.parse::<u16>().ok()?);
    Some(first.into()..first.checked_add(count)?.into())
}

/// `path` if it is there, and the files beside it that are named like its set, closest kin first; and then the other
/// `.par2` files there. Without `.par2`, it stands for the set that is named after it.
pub fn list(path: &Path) -> (Vec<(Kinship, PathBuf)>, Vec<PathBuf>) {
    let wanted = if has_suffix(path) { stem(path) } else { name(path) };
    let kinship = |other: &Path| match stem(other).strip_prefix(wanted)? {
        [] => Some(Kinship::Volume),
        [b'.', ..] => Some(Kinship::Similar),
        _ => None,
    };
    let mut files =
        Vec::from_iter((has_suffix(path) && path.exists()).then(|| (Kinship::Named, path.into())));
    let mut strangers = Vec::new();
    for entry in fs::read_dir(folder_of(path)).into_iter().flatten().flatten() {
        let other = path.with_file_name(entry.file_name());
        match kinship(&other) {
            _ if other == path || !has_suffix(&other) => {}
            Some(kinship) if other.is_file() => files.push((kinship, other)),
            None if entry.file_type().is_ok_and(|kind| kind.is_file()) => strangers.push(other),
            _ => {}
        }
    }
    files.sort();
    strangers.sort();
    (files, strangers)
}
