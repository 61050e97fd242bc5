//! From a name in a stranger's packet to a place that is inside the base folder, and back.

use std::collections::HashMap;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::string::String;
use std::{fs, vec, vec::Vec};

use super::set::Set;
use crate::files::file_system::folded;
use crate::files::names::is_special_on_windows;
use crate::files::place::{is_same, look_at_name};
use crate::files::{FileError, RealPaths, cannot};
use crate::protect::ProtectError;
use crate::protect::par2::Par2Error;

/// As Linux's limit on a path.
const MAX_NAME_LEN: usize = 4096;
/// Bytes 0x80 to 0x9f of Windows-1252. The others are Latin-1's.
const WINDOWS_1252: &str = "€\u{81}‚ƒ„…†‡ˆ‰Š‹Œ\u{8d}Ž\u{8f}\u{90}‘’“”•–—˜™š›œ\u{9d}žŸ";

/// The folder that a set's names start from.
pub struct Base {
    /// As the user knows it. Empty for the current one.
    path: PathBuf,
    real: PathBuf,
    real_paths: RealPaths,
}

/// A member that has been given its place.
struct Earlier {
    real: PathBuf,
    index: usize,
}

impl Base {
    /// The folder need not exist yet.
    pub fn new(path: &Path) -> Result<Self, FileError> {
        let real_paths = RealPaths::default();
        let real = real_paths.of(path).map_err(cannot("read", path))?;
        Ok(Self { path: path.into(), real, real_paths })
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// The [`place`](Self::place) of each member. Only files that are the same may share one, as by a link.
    pub fn places(&self, set: &Set) -> Result<Vec<PathBuf>, ProtectError> {
        // By their real paths, in one case.
        let mut seen = HashMap::<OsString, Vec<Earlier>>::new();
        let mut places = Vec::<PathBuf>::new();
        for (index, member) in set.members.iter().enumerate() {
            let mut place = self.place(&member.name, set.has_literal_names)?;
            let real = self.real_paths.of(&place).map_err(cannot("read", &place))?;
            let alike = seen.entry(folded(real.as_ref())).or_default();
            // If the file system ignores case, the first spelling shows it.
            let respelt = || alike.first().filter(|first| is_same(&first.real, &real));
            match alike.iter().find(|earlier| earlier.real == real).or_else(respelt) {
                Some(earlier) if set.members[earlier.index].md5 != member.md5 => {
                    let problem = match earlier.real == real {
                        true => "two files of the set have it",
                        false => "the file system ignores case, and two files of the set have it",
                    };
                    return Err(Par2Error::unsafe_name(place, problem).into());
                }
                Some(earlier) if earlier.real != real => place.clone_from(&places[earlier.index]),
                Some(_) => {}
                None => alike.push(Earlier { real, index }),
            }
            places.push(place);
        }
        Ok(places)
    }

    /// Where the file `name` is, or is to be. Refuses a name that leads outside, by its parts or by a link.
    ///
    /// Unless it `is_literal`, a name that no file has is taken to be from Windows.
    pub fn place(&self, name: &[u8], is_literal: bool) -> Result<PathBuf, ProtectError> {
        let text = to_text(name);
        let refusal = |problem| Par2Error::unsafe_name(&text, problem);
        if let Some(problem) = fault_of(&text) {
            return Err(refusal(problem).into());
        }
        let is_there = |path: &PathBuf| look_at_name(path).is_ok_and(|found| found.is_some());
        let mut forms = Vec::from_iter(literal_forms(name).into_iter().map(|form| self.path.join(form)));
        forms.push(self.path.join(text.replace('\\', "/")).components().collect());
        let chosen = if is_literal { 0 } else { forms.iter().position(is_there).unwrap_or(forms.len() - 1) };
        let place = forms.swap_remove(chosen);
        if self.name_of(&place).map_err(cannot("read", &place))?.is_none() {
            return Err(refusal("a link leads from it to outside the base folder").into());
        }
        match fs::metadata(&place) {
            Ok(found) if !found.is_file() => Err(refusal("something other than a file has that name").into()),
            _ => Ok(place),
        }
    }

    /// What a set would call `path`. `None` if it is outside, or is a link that leads outside.
    pub fn name_of(&self, path: &Path) -> std::io::Result<Option<Vec<u8>>> {
        let (path, is_inside) = (Path::new(".").join(path), |real: &Path| real.starts_with(&self.real));
        let (Some(folder), Some(file)) = (path.parent(), path.file_name()) else { return Ok(None) };
        let folder = self.real_paths.of(folder)?;
        if !is_inside(&folder) || !is_inside(&self.real_paths.of(&path)?) {
            return Ok(None);
        }
        let parts = folder.iter().skip(self.real.iter().count()).chain([file]);
        Ok(Some(Vec::from_iter(parts.map(|part| part.as_encoded_bytes())).join(&b'/')))
    }
}

fn to_text(name: &[u8]) -> String {
    let from_code_page = |&byte: &u8| {
        let special = byte.checked_sub(0x80).and_then(|index| WINDOWS_1252.chars().nth(index.into()));
        special.unwrap_or(byte.into())
    };
    str::from_utf8(name).map_or_else(|_| name.iter().map(from_code_page).collect(), String::from)
}

/// The bytes as they are, and with only their backslashes changed: both are names on Unix.
#[cfg(unix)]
fn literal_forms(name: &[u8]) -> Vec<PathBuf> {
    use std::os::unix::ffi::OsStringExt;
    let slashed = name.iter().map(|&byte| if byte == b'\\' { b'/' } else { byte }).collect();
    vec![name.to_vec(), slashed].into_iter().map(|form| OsString::from_vec(form).into()).collect()
}

#[cfg(not(unix))]
fn literal_forms(_: &[u8]) -> Vec<PathBuf> {
    vec![]
}

fn fault_of(name: &str) -> Option<&'static str> {
    let parts = Vec::from_iter(name.split(['/', '\\']));
    if name.len() > MAX_NAME_LEN {
        Some("it is too long")
    } else if matches!(parts[parts.len() - 1], "" | ".") || name.contains('\0') {
        Some("no file can have that name")
    } else if parts[0].is_empty() {
        Some("it is an absolute path")
    } else if matches!(parts[0].as_bytes(), [letter, b':'] if letter.is_ascii_alphabetic()) {
        Some("it starts with a drive letter")
    } else if parts.contains(&"..") {
        Some("it has `..` in it")
    } else if cfg!(windows) && parts.iter().any(|part| is_special_on_windows(part)) {
        Some("Windows would take it for a drive, a stream, a device or another name")
    } else {
        None
    }
}
