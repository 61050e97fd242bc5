//! Files that appear whole or not at all. The library and the program both compile this module.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use tempfile::TempPath;

/// What the name of an unfinished file starts with.
pub const TEMPORARY_PREFIX: &str = ".keyeq-partial-";

/// What a backup's name ends with, before any number.
pub const BACKUP_SUFFIX: &str = ".keyeq-backup";

/// A file being built beside its destination. Dropping it leaves the destination as it was.
#[derive(Debug)]
pub struct AtomicFile {
    file: File,
    /// Where the system allows, the file has no name until it is whole, so a kill leaves nothing.
    name: Option<TempPath>,
    destination: PathBuf,
}

impl AtomicFile {
    /// If `path` is a symbolic link, its target is what gets replaced. An existing file's
    /// permissions are kept.
    pub fn create(path: &Path) -> io::Result<Self> {
        Self::replacing(&resolve(path))
    }

    /// Like [`create`](Self::create), but a symbolic link is itself replaced.
    pub fn replacing(path: &Path) -> io::Result<Self> {
        let existing = match fs::symlink_metadata(path) {
            Err(error) if error.kind() != io::ErrorKind::NotFound => return Err(error),
            found => found.ok().filter(|metadata| !metadata.is_symlink()),
        };
        if existing.as_ref().is_some_and(|metadata| !metadata.is_file()) {
            return Err(io::Error::other("it is not a regular file"));
        }
        let (file, name) = match nameless::create(folder_of(path)) {
            Some(file) => (file, None),
            None => {
                let open = |path: &Path| File::options().read(true).write(true).create_new(true).open(path);
                let (file, name) = temporary_beside(path, open)?;
                (file, Some(name))
            }
        };
        let file = Self { file, name, destination: path.into() };
        existing.map_or(Ok(()), |metadata| file.take_access_from(&metadata, true))?;
        Ok(file)
    }

    /// Copies permissions and, where that is allowed, the owner. Unless this is `the_same` file,
    /// only the rights to read and write are copied.
    pub fn take_access_from(&self, model: &fs::Metadata, the_same: bool) -> io::Result<()> {
        #[cfg(unix)]
        let permissions = {
            use std::os::unix::fs::{MetadataExt, PermissionsExt, fchown};
            // Only root may give a file away. Rights do not pass to an owner or a group that lacked them.
            let owner = fchown(&self.file, Some(model.uid()), None).map_or(0, |()| 0o4000);
            let others = (model.mode() & 0o007) << 3;
            let group = fchown(&self.file, None, Some(model.gid())).map_or(others, |()| 0o2070);
            fs::Permissions::from_mode(
                model.mode() & (0o1707 | owner | group) & if the_same { 0o7777 } else { 0o666 },
            )
        };
        #[cfg(not(unix))]
        let permissions = if the_same { model.permissions() } else { return Ok(()) };
        match self.file.set_permissions(permissions) {
            // FAT and some network file systems have no permissions to set.
            Err(error)
                if matches!(error.kind(), io::ErrorKind::Unsupported | io::ErrorKind::PermissionDenied) =>
            {
                Ok(())
            }
            result => result,
        }
    }

    pub fn file(&self) -> &File {
        &self.file
    }

    /// Runs `write` while what it has written so far goes to the disk, so that a commit waits less.
    pub fn write_behind<T>(&self, write: impl FnOnce() -> T) -> io::Result<T> {
        let (running, finished) = mpsc::channel::<()>();
        std::thread::scope(|scope| {
            let syncer = scope.spawn(move || {
                while finished.recv_timeout(Duration::from_millis(50)) == Err(RecvTimeoutError::Timeout) {
                    self.file.sync_data()?;
                }
                Ok(())
            });
            let result = write();
            drop(running);
            // The system reports a failed write to one sync only.
            syncer.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)).map(|()| result)
        })
    }

    /// Syncs the file, renames it into place and syncs the folder.
    pub fn commit(self) -> io::Result<()> {
        self.commit_after(|| Ok(()))
    }

    /// [`commit`](Self::commit), with `last_step` run when only the rename is left.
    pub fn commit_after(self, last_step: impl FnOnce() -> io::Result<()>) -> io::Result<()> {
        self.file.sync_all()?;
        let name = match self.name {
            Some(name) => name,
            None => temporary_beside(&self.destination, |path| nameless::link(&self.file, path))?.1,
        };
        last_step()?;
        name.persist(&self.destination)?;
        // Not every system can open or sync a folder, and the file is in place either way.
        let _ = File::open(folder_of(&self.destination)).and_then(|folder| folder.sync_all());
        Ok(())
    }
}

fn temporary_beside<T>(path: &Path, make: impl FnMut(&Path) -> io::Result<T>) -> io::Result<(T, TempPath)> {
    Ok(tempfile::Builder::new().prefix(TEMPORARY_PREFIX).make_in(folder_of(path), make)?.into_parts())
}

#[cfg(target_os = "linux")]
mod nameless {
    use std::os::fd::AsRawFd;

    use rustix::fs::{AtFlags, CWD, Mode, OFlags};

    use super::{File, Path, PathBuf, io};

    fn handle(file: &File) -> PathBuf {
        std::format!("/proc/self/fd/{}", file.as_raw_fd()).into()
    }

    pub fn create(folder: &Path) -> Option<File> {
        let flags = OFlags::TMPFILE | OFlags::RDWR | OFlags::CLOEXEC;
        let file = File::from(rustix::fs::open(folder, flags, Mode::from_raw_mode(0o666)).ok()?);
        handle(&file).exists().then_some(file)
    }

    pub fn link(file: &File, path: &Path) -> io::Result<()> {
        Ok(rustix::fs::linkat(CWD, handle(file), CWD, path, AtFlags::SYMLINK_FOLLOW)?)
    }
}

#[cfg(not(target_os = "linux"))]
mod nameless {
    use super::{File, Path, io};

    pub fn create(_: &Path) -> Option<File> {
        None
    }

    pub fn link(_: &File, _: &Path) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }
}

/// What `path` points to, if it is a symbolic link to something.
pub fn resolve(path: &Path) -> PathBuf {
    if path.is_symlink() { fs::canonicalize(path).unwrap_or(path.into()) } else { path.into() }
}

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

/// Whether a file's length or time differs between two looks at it.
pub fn has_changed(before: &fs::Metadata, after: &fs::Metadata) -> bool {
    before.len() != after.len() || before.modified().ok() != after.modified().ok()
}

/// Whether both paths lead to one regular file.
pub fn is_same_file(a: &Path, b: &Path) -> bool {
    a.is_file() && b.is_file() && same_file::is_same_file(a, b).unwrap_or(false)
}

/// Gives the file a second name, never one that is taken. Without hard links, it is renamed.
pub fn back_up(path: &Path) -> io::Result<PathBuf> {
    let (mut backup, mut number) = (with_suffix(path, BACKUP_SUFFIX), 1);
    while backup.symlink_metadata().is_ok() {
        number += 1;
        backup = with_suffix(path, &std::format!("{BACKUP_SUFFIX}.{number}"));
    }
    match fs::hard_link(path, &backup).or_else(|_| fs::rename(path, &backup)) {
        Ok(()) => Ok(backup),
        Err(cause) => Err(io::Error::new(cause.kind(), std::format!("no backup can be made: {cause}"))),
    }
}
