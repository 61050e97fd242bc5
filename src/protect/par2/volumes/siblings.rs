//! The names of a set's files: `NAME.par2`, and `NAME.volFIRST+COUNT.par2`.

use std::collections::HashSet;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::vec::Vec;

use crate::files::FileError;
use crate::files::names::folder_of;
use crate::files::place::entries_in_reach;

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

/// All of the name but `.par2`.
pub fn whole_name(path: &Path) -> &[u8] {
    without_suffix(name(path)).unwrap_or(name(path))
}

/// Whether the name ends in a bare number, as `Hits.vol1.par2` does. That may be a volume of `Hits`, or an index.
pub fn is_doubtful(path: &Path) -> bool {
    split(name(path)).1.is_some_and(|numbers| !numbers.contains(['+', '-']))
}

/// Whether it is named `NAME.par2`, with nothing of a volume.
pub fn is_index(path: &Path) -> bool {
    split(name(path)).1.is_none()
}

/// The exponents that a volume's name promises.
pub fn promised(path: &Path) -> Option<Range<usize>> {
    let (first, count) = split(name(path)).1?.split_once('+')?;
    let (first, count) = (first.parse::<u16>().ok()?, count.parse::<u16>().ok()?);
    Some(first.into()..first.checked_add(count)?.into())
}

/// The `.par2` files in a set's folder.
pub struct Siblings {
    /// The named file if it is there, and those that are named like its set, closest kin first.
    pub kin: Vec<(Kinship, PathBuf)>,
    pub strangers: Vec<PathBuf>,
}

/// Without `.par2`, `path` stands for the set that is named after it.
pub fn list(path: &Path) -> Result<Siblings, FileError> {
    let beside = entries_in_reach(folder_of(path))?.map(|entry| path.with_file_name(entry.file_name()));
    let beside = Vec::from_iter(beside.filter(|other| has_suffix(other) && other.is_file()));
    // A name that volumes carry whole is a set's own, however it ends.
    let carried =
        HashSet::<&[u8]>::from_iter(beside.iter().filter(|other| !is_index(other)).map(|other| stem(other)));
    let set_name =
        |path: &Path| if carried.contains(whole_name(path)) { whole_name(path) } else { stem(path) }.to_vec();
    let wanted = if has_suffix(path) { set_name(path) } else { name(path).to_vec() };

    let mut kin = Vec::from_iter((has_suffix(path) && path.exists()).then(|| (Kinship::Named, path.into())));
    let mut strangers = Vec::new();
    for other in beside.iter().filter(|&other| other != path).cloned() {
        match set_name(&other).strip_prefix(&wanted[..]) {
            Some([]) => kin.push((Kinship::Volume, other)),
            Some([b'.', ..]) => kin.push((Kinship::Similar, other)),
            _ if other.is_symlink() => {}
            _ => strangers.push(other),
        }
    }
    kin.sort();
    strangers.sort();
    Ok(Siblings { kin, strangers })
}
