//! Folders and links, and the modes and times of what is there already. No link is followed.

use std::fs::{self, Metadata};
use std::path::Path;
use std::time::SystemTime;
use std::{io, string::String, vec::Vec};

use super::attributes::is_granted;
use super::names::{folder_of, next_backup};
use super::partial::defer_halt;
use super::place::look_at_name;
use super::sync::sync_folder;
use super::{FileError, FileNotes, cannot};
pub use system::mode_of;

pub const SET_ID: u16 = 0o6000;
const OWNER: u16 = 0o700;

/// A file is given no set-ID bit that it lacks `now`, and no right at all if it has one: a stranger's set could ask
/// for root's.
pub fn restorable_mode(recorded: u16, now: u16) -> u16 {
    recorded & if now & SET_ID != 0 { now } else { !SET_ID }
}

/// Open to its owner, whatever `mode` says, so that it can be filled. Under root, that is the owner of `model`.
pub fn make_folder(path: &Path, mode: u16, model: &Path) -> io::Result<()> {
    fs::create_dir(path)?;
    is_granted(system::hand_to_owner_of(model, path))?;
    is_granted(system::set_mode(path, mode | OWNER))?;
    sync_folder(folder_of(path))
}

/// In the place of any file or link.
pub fn make_link(path: &Path, target: &Path, keeps_backup: bool) -> Result<FileNotes, FileError> {
    let _uninterrupted = defer_halt();
    let make = || {
        let mut backup = look_at_name(path)?.map(|_| next_backup(path, |_| false));
        backup.iter().try_for_each(|backup| fs::rename(path, backup))?;
        if let Err(error) = system::link(target, path) {
            backup.iter().try_for_each(|backup| fs::rename(backup, path))?;
            return Err(error);
        }
        is_granted(system::hand_to_owner_of(folder_of(path), path))?;
        backup.take_if(|backup| !keeps_backup && fs::remove_file(backup).is_ok());
        sync_folder(folder_of(path)).map(|()| FileNotes { backup, ..FileNotes::default() })
    };
    make().map_err(cannot("make the link", path))
}

/// Returns what it cannot be given. A link has no mode.
pub fn apply(path: &Path, mode: Option<u16>, modified: SystemTime) -> Result<Vec<String>, FileError> {
    let apply = || {
        let (found, mut lost) = (fs::symlink_metadata(path)?, Vec::new());
        if found.modified().ok() != Some(modified) && !is_granted(system::set_time(path, modified))? {
            lost.push("times".into());
        }
        let restorable = |mode| if found.is_dir() { mode } else { restorable_mode(mode, mode_of(&found)) };
        if let Some(mode) = mode.filter(|_| !found.is_symlink()).map(restorable)
            && mode != mode_of(&found)
            && !is_granted(system::set_mode(path, mode))?
        {
            lost.push("permissions".into());
        }
        Ok(lost)
    };
    apply().map_err(cannot("set the mode and time of", path))
}

#[cfg(unix)]
mod system {
    use std::os::unix::fs::{MetadataExt, PermissionsExt, lchown};

    use rustix::fs::{AtFlags, CWD, Timespec, Timestamps, UTIME_OMIT, utimensat};

    use super::{Metadata, Path, SystemTime, fs, io};
    pub use std::os::unix::fs::symlink as link;

    pub fn mode_of(metadata: &Metadata) -> u16 {
        (metadata.mode() & 0o7777) as u16
    }

    pub fn set_mode(path: &Path, mode: u16) -> io::Result<()> {
        fs::set_permissions(path, fs::Permissions::from_mode(mode.into()))
    }

    pub fn set_time(path: &Path, time: SystemTime) -> io::Result<()> {
        let since = time.duration_since(SystemTime::UNIX_EPOCH);
        let span = |span| Timespec::try_from(span).map_err(|_| io::ErrorKind::InvalidInput);
        let last_modification = match since {
            Ok(after) => span(after)?,
            Err(before) => -span(before.duration())?,
        };
        let times =
            Timestamps { last_access: Timespec { tv_sec: 0, tv_nsec: UTIME_OMIT }, last_modification };
        Ok(utimensat(CWD, path, &times, AtFlags::SYMLINK_NOFOLLOW)?)
    }

    /// What root restores is seldom root's.
    pub fn hand_to_owner_of(model: &Path, path: &Path) -> io::Result<()> {
        if !rustix::process::geteuid().is_root() {
            return Ok(());
        }
        let model = fs::metadata(model)?;
        lchown(path, Some(model.uid()), Some(model.gid()))
    }
}

/// Modes are made up from the read-only flag, and only files are given their times.
#[cfg(not(unix))]
mod system {
    use super::{Metadata, Path, SystemTime, fs, io};

    pub fn mode_of(metadata: &Metadata) -> u16 {
        match (metadata.is_dir(), metadata.permissions().readonly()) {
            (true, _) => 0o755,
            (false, true) => 0o444,
            (false, false) => 0o644,
        }
    }

    pub fn set_mode(_: &Path, _: u16) -> io::Result<()> {
        Ok(())
    }

    pub fn set_time(path: &Path, time: SystemTime) -> io::Result<()> {
        match fs::symlink_metadata(path)?.is_file() {
            true => fs::File::options().write(true).open(path)?.set_modified(time),
            false => Ok(()),
        }
    }

    pub fn link(_: &Path, _: &Path) -> io::Result<()> {
        Err(io::Error::new(io::ErrorKind::Unsupported, "links are restored on Unix only"))
    }

    pub fn hand_to_owner_of(_: &Path, _: &Path) -> io::Result<()> {
        Ok(())
    }
}
