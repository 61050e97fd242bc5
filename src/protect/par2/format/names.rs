//! From a name in a stranger's packet to a place that is inside the base folder, and back.

use std::collections::HashMap;
use std::path::{Component, Path, PathBuf};
use std::string::String;
use std::{fs, vec, vec::Vec};

use super::set::{Member, Set};
use crate::files::names::{folder_of, is_special_on_windows};
use crate::files::place::{follow_links, look_at_name};
use crate::files::{FileError, cannot};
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
}

impl Base {
    /// The folder need not exist yet.
    pub fn new(path: &Path) -> Result<Self, FileError> {
        let real = real_path(&Path::new(".").join(path)).map_err(cannot("read", path))?;
        Ok(Self { path: path.into(), real })
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// The [`place`](Self::place) of each member. Only files that are the same may share one, as by a link.
    pub fn places(&self, set: &Set) -> Result<Vec<PathBuf>, ProtectError> {
        let (mut seen, ignores_case) = (HashMap::new(), cfg!(any(windows, target_os = "macos")));
        let place_of = |member: &Member| {
            let place = self.place(&member.name, set.has_literal_names)?;
            let real =
                real_path(&Path::new(".").join(&place)).map_err(cannot("read", &place))?.into_os_string();
            match seen.insert(if ignores_case { real.to_ascii_lowercase() } else { real }, member.md5) {
                Some(other) if other != member.md5 => {
                    Err(Par2Error::unsafe_name(place, "two files of the set have it").into())
                }
                _ => Ok(place),
            }
        };
        set.members.iter().map(place_of).collect()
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
        let folder = real_path(folder)?;
        if !is_inside(&folder) || !is_inside(&real_path(&path)?) {
            return Ok(None);
        }
        let parts = folder.iter().skip(self.real.iter().count()).chain([file]);
        Ok(Some(Vec::from_iter(parts.map(|part| part.as_encoded_bytes())).join(&b'/')))
    }
}

/// [`fs::canonicalize`], for a path whose end need not exist.
fn real_path(path: &Path) -> std::io::Result<PathBuf> {
    let (mut existing, mut rest) = (follow_links(path)?, Vec::new());
    while look_at_name(&existing)?.is_none() {
        // What `..` means after a missing folder is not known yet.
        let Some(Component::Normal(name)) = existing.components().next_back() else { break };
        rest.push(name.to_os_string());
        existing = follow_links(folder_of(&existing))?;
    }
    Ok(rest.iter().rfold(fs::canonicalize(existing)?, |path, name| path.join(name)))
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
    vec![name.to_vec(), slashed].into_iter().map(|form| std::ffi::OsString::from_vec(form).into()).collect()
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
