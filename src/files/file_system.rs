//! What differs between file systems. Each is asked itself: any system can mount any of them.

use std::collections::HashSet;
use std::ffi::{OsStr, OsString};
use std::fs;
use std::path::Path;
use std::{string::String, vec::Vec};

/// Of a folder's names, so many are listed, and so many of those are tried in the other case.
const NAMES_LISTED: usize = 256;
const NAMES_TRIED: usize = 8;

/// The same for all names that differ only in case.
pub fn folded(name: &OsStr) -> OsString {
    // File systems map one character to one, so ß is not ss.
    let upper = |c: char| if c.to_uppercase().len() == 1 { c.to_uppercase().next().unwrap_or(c) } else { c };
    match name.to_str() {
        Some(text) => String::from_iter(text.chars().map(upper)).into(),
        None => name.to_ascii_uppercase(),
    }
}

/// `None` if it has no ASCII letter.
fn in_other_case(name: &OsStr) -> Option<OsString> {
    [name.to_ascii_uppercase(), name.to_ascii_lowercase()].into_iter().find(|other| other != name)
}

/// Whether names in `folder`, which need not exist yet, are found in any case. Nothing is written to find out.
pub fn ignores_case(folder: &Path) -> bool {
    let folder = Path::new(".").join(folder);
    let outer_folders_show = || {
        let existing = folder.ancestors().find_map(|folder| folder.canonicalize().ok())?;
        let mut on_its_device =
            existing.ancestors().take_while(|outer| device_of(outer) == device_of(&existing));
        let is_usual = || cfg!(any(windows, target_os = "macos")) || !has_lasting_inodes(&existing);
        Some(on_its_device.find_map(names_show_case_ignored).unwrap_or_else(is_usual))
    };
    names_show_case_ignored(&folder).or_else(outer_folders_show).unwrap_or(false)
}

/// Whether each name that is tried is found in a case in which it is not listed. `None` if there is none to try.
fn names_show_case_ignored(folder: &Path) -> Option<bool> {
    let entries = fs::read_dir(folder).ok()?.flatten().take(NAMES_LISTED);
    let listed = HashSet::<OsString>::from_iter(entries.map(|entry| entry.file_name()));
    let others = Vec::from_iter(listed.iter().filter_map(|name| in_other_case(name)).take(NAMES_TRIED));
    let is_found_unlisted =
        |other: &OsString| !listed.contains(other) && fs::symlink_metadata(folder.join(other)).is_ok();
    (!others.is_empty()).then(|| others.iter().all(is_found_unlisted))
}

/// [`ignores_case`] of the folder of `path`, which exists. Mostly that takes no listing.
#[cfg(unix)]
pub(super) fn is_found_in_any_case(path: &Path) -> bool {
    let other = path.file_name().and_then(in_other_case).map(|other| path.with_file_name(other));
    other.is_none_or(|other| fs::symlink_metadata(other).is_ok())
        && ignores_case(super::names::folder_of(path))
}

#[cfg(unix)]
pub(super) fn device_of(path: &Path) -> Option<u64> {
    fs::metadata(path).ok().map(|found| std::os::unix::fs::MetadataExt::dev(&found))
}

#[cfg(not(unix))]
pub(super) fn device_of(_: &Path) -> Option<u64> {
    None
}

/// Whether a file keeps its inode number while it is closed, and has one number under every spelling.
#[cfg(target_os = "linux")]
pub(super) fn has_lasting_inodes(path: &Path) -> bool {
    /// FUSE, FAT, exFAT, CIFS and SMB2 may make the numbers up as they go.
    const FORGETFUL: [u32; 5] = [0x6573_5546, 0x4d44, 0x2011_bab0, 0xff53_4d42, 0xfe53_4d42];
    !rustix::fs::statfs(path).is_ok_and(|system| FORGETFUL.contains(&(system.f_type as u32)))
}

#[cfg(not(target_os = "linux"))]
pub(super) fn has_lasting_inodes(_: &Path) -> bool {
    true
}
