//! Unfinished files, and ending the process without leaving any.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError, RwLock, RwLockReadGuard};

use super::handle::Handle;
use super::names::PARTIAL_PREFIX;

/// Every unfinished file that has a name.
static NAMES: Mutex<BTreeSet<PathBuf>> = Mutex::new(BTreeSet::new());
/// Shared by the commits that are under way.
static COMMITS: RwLock<()> = RwLock::new(());

fn names() -> MutexGuard<'static, BTreeSet<PathBuf>> {
    NAMES.lock().unwrap_or_else(PoisonError::into_inner)
}

/// For a process that is about to end: waits for the commits under way, lets no other begin, and
/// removes every unfinished file.
pub fn halt() {
    let (commits, names) = (COMMITS.write(), names());
    names.iter().for_each(|name| _ = fs::remove_file(name));
    std::mem::forget((commits, names));
}

/// [`halt`] waits while this is held.
pub(super) fn defer_halt() -> RwLockReadGuard<'static, ()> {
    COMMITS.read().unwrap_or_else(PoisonError::into_inner)
}

/// The name of an unfinished file. Whatever has that name goes with it.
#[derive(Debug)]
pub(super) struct PartialName(PathBuf);

impl PartialName {
    fn make<T>(folder: &Path, make: impl FnMut(&Path) -> io::Result<T>) -> io::Result<(T, Self)> {
        let mut names = names();
        let mut builder = tempfile::Builder::new();
        let (made, name) =
            builder.prefix(PARTIAL_PREFIX).disable_cleanup(true).make_in(folder, make)?.into_parts();
        names.insert(name.to_path_buf());
        Ok((made, Self(name.to_path_buf())))
    }

    pub fn path(&self) -> &Path {
        &self.0
    }
}

impl Drop for PartialName {
    fn drop(&mut self) {
        let _ = fs::remove_file(&self.0);
        names().remove(&self.0);
    }
}

/// A file being built. Where the system allows, it has no name until it is whole, so that even a
/// kill leaves nothing.
#[derive(Debug)]
pub(super) struct Partial {
    pub file: Handle,
    name: Option<PartialName>,
}

impl Partial {
    /// If it `is_private`, only its owner can open it.
    pub fn create(folder: &Path, is_private: bool) -> io::Result<Self> {
        let mut options = File::options();
        options.read(true).write(true);
        if is_private {
            #[cfg(unix)]
            std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
        }
        if let Some(file) = nameless::create(options.clone(), folder) {
            return Ok(Self { file: Handle::Open(file), name: None });
        }
        let (file, name) = PartialName::make(folder, |path| options.create_new(true).open(path))?;
        Ok(Self { file: Handle::Open(file), name: Some(name) })
    }

    /// From now on it has a name in `folder`, and is opened for each use.
    pub fn close_between_uses(&mut self, folder: &Path) -> io::Result<()> {
        let name = self.take_name(folder)?;
        self.file.close(self.name.insert(name).path(), true)
    }

    /// Closes the file, which then has a name in `folder`.
    pub fn close(mut self, folder: &Path) -> io::Result<PartialName> {
        self.take_name(folder)
    }

    fn take_name(&mut self, folder: &Path) -> io::Result<PartialName> {
        let link = |path: &Path| self.file.with(|file| nameless::link(file, path));
        self.name.take().map_or_else(|| PartialName::make(folder, link).map(|((), name)| name), Ok)
    }
}

#[cfg(target_os = "linux")]
mod nameless {
    use std::fs::OpenOptions;
    use std::os::fd::AsRawFd;
    use std::os::unix::fs::OpenOptionsExt;

    use rustix::fs::{AtFlags, CWD, OFlags};

    use super::{File, Path, PathBuf, io};

    fn handle(file: &File) -> PathBuf {
        std::format!("/proc/self/fd/{}", file.as_raw_fd()).into()
    }

    pub fn create(mut options: OpenOptions, folder: &Path) -> Option<File> {
        let file = options.custom_flags(OFlags::TMPFILE.bits() as i32).open(folder).ok()?;
        handle(&file).exists().then_some(file)
    }

    pub fn link(file: &File, path: &Path) -> io::Result<()> {
        Ok(rustix::fs::linkat(CWD, handle(file), CWD, path, AtFlags::SYMLINK_FOLLOW)?)
    }
}

#[cfg(not(target_os = "linux"))]
mod nameless {
    use super::{File, Path, fs, io};

    pub fn create(_: fs::OpenOptions, _: &Path) -> Option<File> {
        None
    }

    pub fn link(_: &File, _: &Path) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }
}
