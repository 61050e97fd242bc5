//! What a path leads to: a file, a name that is still free, or an open stream.

use std::fs::{self, File, Metadata};
use std::io;
use std::path::{Path, PathBuf};

use super::error::{FileError, cannot, if_in_reach, is_absence};
use super::file_system::{device_of, folded, ignores_case};
use super::names::{folder_of, latest_backup};

/// Stands for standard output on every system.
pub const STANDARD_OUTPUT: &str = "/dev/stdout";
/// Likewise for standard input.
pub const STANDARD_INPUT: &str = "/dev/stdin";

/// As in Linux.
const MAX_LINKS: usize = 40;

/// What is at `path`, through any links. Unlike `Path::exists`, it takes no error for absence.
pub fn look_at(path: &Path) -> io::Result<Option<Metadata>> {
    unless_absent(fs::metadata(path))
}

/// What has the name `path`, even if that is a link.
pub fn look_at_name(path: &Path) -> io::Result<Option<Metadata>> {
    unless_absent(fs::symlink_metadata(path))
}

/// What is in a folder that is only searched; nothing, if that is [out of reach](if_in_reach).
pub(crate) fn entries_in_reach(
    folder: &Path,
) -> Result<impl Iterator<Item = fs::DirEntry> + use<>, FileError> {
    let entries = fs::read_dir(Path::new(".").join(folder)).map_err(cannot("read the folder", folder));
    Ok(if_in_reach(entries)?.into_iter().flatten().flatten())
}

fn unless_absent(found: io::Result<Metadata>) -> io::Result<Option<Metadata>> {
    match found {
        Err(error) if is_absence(&error) => Ok(None),
        found => found.map(Some),
    }
}

#[cfg(unix)]
pub fn is_block_device(metadata: &Metadata) -> bool {
    std::os::unix::fs::FileTypeExt::is_block_device(&metadata.file_type())
}

#[cfg(not(unix))]
pub fn is_block_device(_: &Metadata) -> bool {
    false
}

/// Where the links from `path` end, whether or not anything is there. A link to an open stream is an end.
pub fn follow_links(path: &Path) -> io::Result<PathBuf> {
    // The system goes first, so that a link which it would not follow is not followed here.
    look_at(path)?;
    let mut path = path.to_path_buf();
    for _ in 0..MAX_LINKS {
        if Descriptor::named(&path).is_some() || !look_at_name(&path)?.is_some_and(|name| name.is_symlink()) {
            return Ok(path);
        }
        path = path.parent().unwrap_or(Path::new("")).join(fs::read_link(&path)?);
    }
    Err(io::Error::other("there are too many links on the way to it"))
}

/// The newest backup beside the place that `path` leads to, whether or not anything is there.
pub fn backup_beside(path: &Path) -> Option<PathBuf> {
    latest_backup(&follow_links(path).ok()?)
}

/// Where a result goes.
#[derive(Debug)]
pub enum Destination {
    /// A regular file's place, or a free one, with links followed.
    File(PathBuf),
    /// An open stream, a pipe or a device. It is written to as it is.
    Stream(File),
}

impl Destination {
    pub(super) fn place(&self) -> Option<&PathBuf> {
        if let Self::File(place) = self { Some(place) } else { None }
    }

    pub fn of(path: &Path) -> io::Result<Self> {
        let end = follow_links(path)?;
        if let Some(descriptor) = Descriptor::named(&end) {
            return descriptor.open(&end).map(Self::Stream);
        }
        if is_stream(&end) {
            File::options().write(true).open(end).map(Self::Stream)
        } else {
            Ok(Self::File(end))
        }
    }
}

/// Whether a result for `path` would be written to a stream, and not take a file's place.
pub fn is_stream(path: &Path) -> bool {
    let Ok(end) = follow_links(path) else { return false };
    Descriptor::named(&end).is_some() || fs::metadata(end).is_ok_and(|found| !found.is_file())
}

/// Whether writing to `output` would destroy anything.
pub fn holds_data(output: &Path) -> Result<bool, FileError> {
    let found = look_at(output).map_err(cannot("write", output))?;
    Ok(found.is_some_and(|found| is_block_device(&found) || (found.len() > 0 && !is_stream(output))))
}

/// An open stream, as `/dev/stdout`, `/dev/fd/N` or `/proc/PID/fd/N` name it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Descriptor {
    number: i32,
    process: u32,
}

impl Descriptor {
    fn named(path: &Path) -> Option<Self> {
        let standard = [STANDARD_INPUT, STANDARD_OUTPUT, "/dev/stderr"];
        if let Some(number) = standard.iter().position(|name| path == Path::new(name)) {
            return Some(Self { number: number as i32, process: std::process::id() });
        }
        let number = path.file_name()?.to_str()?.parse().ok()?;
        // Most numbered files are on some disk, and a deep folder takes long to resolve.
        let device = device_of(folder_of(path));
        if ["/dev/fd", "/proc"].iter().all(|home| device_of(home.as_ref()) != device) {
            return None;
        }
        let folder = fs::canonicalize(folder_of(path)).ok()?;
        let process = match std::vec::Vec::from_iter(folder.to_str()?.split('/'))[..] {
            ["", "dev", "fd"] => std::process::id(),
            ["", "proc", process, "fd"] | ["", "proc", process, "task", _, "fd"] => process.parse().ok()?,
            _ => return None,
        };
        Some(Self { number, process })
    }

    /// A duplicate shares the stream's position, so what is written before and after stays in order.
    fn duplicate(self) -> Option<File> {
        #[cfg(unix)]
        use std::os::fd::AsFd as Stream;
        #[cfg(windows)]
        use std::os::windows::io::AsHandle as Stream;

        fn of(stream: impl Stream) -> Option<File> {
            #[cfg(unix)]
            let handle = stream.as_fd();
            #[cfg(windows)]
            let handle = stream.as_handle();
            handle.try_clone_to_owned().ok().map(File::from)
        }

        match self.number {
            _ if self.process != std::process::id() => None,
            0 => of(io::stdin()),
            1 => of(io::stdout()),
            2 => of(io::stderr()),
            #[cfg(target_os = "linux")]
            number => {
                use rustix::process::{PidfdFlags, PidfdGetfdFlags, getpid, pidfd_getfd, pidfd_open};
                let own = pidfd_open(getpid(), PidfdFlags::empty()).ok()?;
                pidfd_getfd(own, number, PidfdGetfdFlags::empty()).ok().map(File::from)
            }
            #[cfg(not(target_os = "linux"))]
            _ => None,
        }
    }

    fn open(self, path: &Path) -> io::Result<File> {
        // Linux shows in the link's permissions how the stream was opened.
        let is_read_only = |link: Metadata| link.is_symlink() && link.permissions().readonly();
        if cfg!(target_os = "linux") && fs::symlink_metadata(path).is_ok_and(is_read_only) {
            return Err(io::Error::other("that stream is open for reading only"));
        }
        match self.duplicate() {
            Some(stream) => Ok(stream),
            None => File::options().append(true).open(path),
        }
    }
}

/// The same for every spelling of one place; but the case of a free name is left to [`is_same`].
#[derive(Debug, PartialEq, Eq, Hash)]
pub enum Identity {
    File(FileId),
    /// A free name, in a folder that may be yet to be made.
    Free(PathBuf),
    /// A pipe or a terminal that is open already.
    Stream(Descriptor),
}

impl Identity {
    /// `None` for what cannot be looked at, and for the likes of `/dev/null`, which any number may share.
    pub fn of(path: &Path) -> Option<Self> {
        Self::of_existing(path).or_else(|| free_place(path).map(Self::Free))
    }

    /// `None` for a free name too, which takes long to resolve in a deep folder.
    pub fn of_existing(path: &Path) -> Option<Self> {
        let end = follow_links(path).ok()?;
        if let Some(descriptor) = Descriptor::named(&end) {
            let stream = descriptor.duplicate().or_else(|| end.is_file().then(|| File::open(&end).ok())?);
            let stored = stream.and_then(|stream| FileId::of_stored(&end, stream));
            return Some(stored.map_or(Self::Stream(descriptor), Self::File));
        }
        FileId::at(&end, &look_at(&end).ok()??).map(Self::File)
    }
}

/// The real path of the place that `path` leads to, if nothing is there.
fn free_place(path: &Path) -> Option<PathBuf> {
    let end = follow_links(path).ok().filter(|end| matches!(look_at(end), Ok(None)))?;
    let folder = fs::canonicalize(folder_of(&end)).or_else(|_| std::path::absolute(folder_of(&end))).ok()?;
    Some(folder.join(end.file_name()?))
}

/// Whether two paths lead to one place.
pub fn is_same(a: &Path, b: &Path) -> bool {
    let (first, second) = (Identity::of_existing(a), Identity::of_existing(b));
    if first.is_some() || second.is_some() {
        return first == second;
    }
    let Some((a, b)) = free_place(a).zip(free_place(b)) else { return false };
    a == b || (folded(a.as_ref()) == folded(b.as_ref()) && ignores_case(folder_of(&a)))
}

#[cfg(unix)]
#[derive(Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum FileId {
    Inode {
        device: u64,
        number: u64,
    },
    BlockDevice(u64),
    /// Where inode numbers do not last: the file's only path, folded if the file system ignores case.
    Path(PathBuf),
}

#[cfg(unix)]
impl FileId {
    pub(super) fn at(path: &Path, metadata: &Metadata) -> Option<Self> {
        use std::os::unix::fs::{FileTypeExt, MetadataExt};

        use super::file_system::{has_lasting_inodes, is_found_in_any_case};

        let has_one_name = metadata.is_dir() || (metadata.is_file() && metadata.nlink() == 1);
        if has_one_name
            && !has_lasting_inodes(path)
            && let Ok(real) = fs::canonicalize(path)
        {
            return Some(Self::Path(if is_found_in_any_case(&real) {
                folded(real.as_ref()).into()
            } else {
                real
            }));
        }
        match metadata.file_type() {
            kind if kind.is_char_device() => None,
            kind if kind.is_block_device() => Some(Self::BlockDevice(metadata.rdev())),
            _ => Some(Self::Inode { device: metadata.dev(), number: metadata.ino() }),
        }
    }

    /// Of the file or block device behind the stream that `path` names.
    fn of_stored(path: &Path, stream: File) -> Option<Self> {
        Self::at(path, &stream.metadata().ok().filter(|found| found.is_file() || is_block_device(found))?)
    }
}

#[cfg(not(unix))]
#[derive(Debug, PartialEq, Eq, Hash)]
pub struct FileId(same_file::Handle);

#[cfg(not(unix))]
impl FileId {
    fn at(path: &Path, metadata: &Metadata) -> Option<Self> {
        Self::of_stored(path, metadata.is_file().then(|| File::open(path).ok())??)
    }

    fn of_stored(_: &Path, stream: File) -> Option<Self> {
        stream.metadata().ok().filter(Metadata::is_file)?;
        same_file::Handle::from_file(stream).ok().map(Self)
    }
}
