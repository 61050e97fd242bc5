//! The names of backups and unfinished files, and any name as text.

use std::ffi::{OsStr, OsString};
use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::string::String;
use std::{format, fs, io};

/// What the name of an unfinished file starts with.
pub(super) const PARTIAL_PREFIX: &str = ".keyeq-partial-";

/// What a backup's name ends with, before any number.
const BACKUP_SUFFIX: &str = ".keyeq-backup";

const WINDOWS_DEVICES: [&str; 6] = ["CON", "PRN", "AUX", "NUL", "CONIN$", "CONOUT$"];
/// These are devices only with one digit after them.
const WINDOWS_PORTS: [&str; 2] = ["COM", "LPT"];
const PORT_DIGITS: &str = "123456789¹²³";

/// The folder that holds `path`; `.` for a bare name.
pub fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// `path` with `suffix` added to its name.
pub fn with_suffix(path: &Path, suffix: &str) -> PathBuf {
    let mut name = path.as_os_str().to_os_string();
    name.push(suffix);
    name.into()
}

/// Whether the file system has no room for so long a name.
pub fn is_too_long(path: &Path) -> bool {
    fs::symlink_metadata(path).is_err_and(|error| error.kind() == io::ErrorKind::InvalidFilename)
}

/// Whether `path` is named like a backup or an unfinished file.
pub fn is_leftover(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let unnumbered = name.trim_end_matches(|c: char| c.is_ascii_digit()).trim_end_matches('.');
    unnumbered.ends_with(BACKUP_SUFFIX) || name.starts_with(PARTIAL_PREFIX)
}

/// Whether `path` is named like the file in which macOS keeps another's attributes on a foreign disk.
pub fn is_apple_double(path: &Path) -> bool {
    path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"._"))
}

/// Whether Windows would take one name for a drive, a stream, a device or another name.
pub fn is_special_on_windows(part: &str) -> bool {
    let stem = part.split('.').next().unwrap_or_default().trim_end_matches(' ');
    let is_among = |names: &[&str], text: &str| names.iter().any(|name| name.eq_ignore_ascii_case(text));
    let port = stem.strip_suffix(|c| PORT_DIGITS.contains(c));
    part.contains(':')
        || (part != "." && part.ends_with(['.', ' ']))
        || is_among(&WINDOWS_DEVICES, stem)
        || port.is_some_and(|port| is_among(&WINDOWS_PORTS, port))
}

/// Where names are not bytes, one that is not UTF-8 becomes U+FFFD.
pub fn from_bytes(name: &[u8]) -> &OsStr {
    #[cfg(unix)]
    return std::os::unix::ffi::OsStrExt::from_bytes(name);
    #[cfg(not(unix))]
    str::from_utf8(name).unwrap_or("\u{fffd}").as_ref()
}

/// `NAME.keyeq-backup`, then with `.2`, `.3`, … added.
pub(crate) fn backup_names(path: &Path) -> impl Iterator<Item = PathBuf> {
    (1_u64..).map(move |number| {
        let suffix = if number == 1 { BACKUP_SUFFIX.into() } else { format!("{BACKUP_SUFFIX}.{number}") };
        let whole = with_suffix(path, &suffix);
        if is_too_long(&whole) { path.with_file_name(ending_in(path, &suffix)) } else { whole }
    })
}

/// The name with its end overwritten: no longer than it was, so it fits wherever it did. A checksum
/// of the whole name tells apart those that differ only in what is cut.
fn ending_in(path: &Path, suffix: &str) -> OsString {
    let name = path.file_name().unwrap_or_default();
    let ending = format!("~{:08x}{suffix}", crc32fast::hash(name.as_encoded_bytes()));
    let mut start = name.to_string_lossy().into_owned();
    while !start.is_empty() && start.len() + ending.len() > name.len() {
        start.pop();
    }
    (start + &ending).into()
}

fn is_taken(path: &Path) -> bool {
    fs::symlink_metadata(path).is_ok()
}

/// The first name for a backup of `path` that nothing has, or is to have.
pub(super) fn next_backup(path: &Path, is_reserved: impl Fn(&Path) -> bool) -> PathBuf {
    backup_names(path).find(|name| !is_taken(name) && !is_reserved(name)).expect("the names have no end")
}

/// The newest backup beside `path`.
pub(super) fn latest_backup(path: &Path) -> Option<PathBuf> {
    backup_names(path).take_while(|name| is_taken(name)).last()
}

/// `path` as text from which it can be had again. A byte that is not UTF-8 becomes U+FFFD and two
/// hex digits, and so does each byte of a real U+FFFD that would look like one.
pub fn to_text(path: &Path) -> String {
    let escape = |text: &mut String, bytes: &[u8]| {
        bytes.iter().for_each(|byte| _ = write!(text, "\u{fffd}{byte:02x}"))
    };
    let is_digit = |byte: &u8| matches!(byte, b'0'..=b'9' | b'a'..=b'f');
    let mut text = String::new();
    for chunk in path.as_os_str().as_encoded_bytes().utf8_chunks() {
        let mut parts = chunk.valid().split('\u{fffd}');
        text.extend(parts.next());
        for part in parts {
            match part.as_bytes() {
                [first, second, ..] if is_digit(first) && is_digit(second) => {
                    escape(&mut text, "\u{fffd}".as_bytes())
                }
                _ => text.push('\u{fffd}'),
            }
            text.push_str(part);
        }
        escape(&mut text, chunk.invalid());
    }
    text
}

#[cfg(test)]
mod tests {
    use super::is_special_on_windows;

    #[test]
    fn only_the_names_that_windows_reserves_are_special() {
        for name in ["con", "AUX.wav", "nul .txt", "com1", "COM9.java", "lpt²", "conout$", "a:b", "a.", "a "]
        {
            assert!(is_special_on_windows(name), "{name}");
        }
        for name in ["com", "lpt.txt", "aux1.wav", "con2", "com10", "com0", "com½", "null", "comet1", "."] {
            assert!(!is_special_on_windows(name), "{name}");
        }
    }
}
