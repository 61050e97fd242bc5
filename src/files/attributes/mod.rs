//! What a file has besides its bytes, and passing that on to a new file.

#[cfg_attr(unix, path = "unix.rs")]
#[cfg_attr(not(unix), path = "other.rs")]
mod system;

use std::fs::{self, File, FileTimes};
use std::io;
use std::path::Path;
use std::time::SystemTime;
use std::{string::String, vec::Vec};

use super::error::is_unsupported;
use system::Access;

pub(super) const OWNER: &str = "owner";
pub(crate) const SET_ID_BITS: &str = "set-ID bits";

/// Owner, permissions, ACL, extended attributes, times, and whether there are holes.
#[derive(Clone, Debug)]
pub struct Attributes {
    access: Access,
    times: Option<FileTimes>,
    is_sparse: bool,
}

impl Attributes {
    /// All that the file at `path` has. Of a device, only who may read and write it.
    pub fn at(path: &Path) -> io::Result<Self> {
        let metadata = fs::metadata(path)?;
        let times = FileTimes::new().set_modified(metadata.modified()?);
        let all = Self {
            access: Access::at(path, &metadata)?,
            times: Some(metadata.accessed().map_or(times, |accessed| times.set_accessed(accessed))),
            is_sparse: system::is_sparse(&metadata),
        };
        Ok(if metadata.is_file() { all } else { all.for_derived_file() })
    }

    /// For a file that is restored in `folder`, and has left no trace.
    pub(crate) fn new_in(folder: &Path) -> io::Result<Self> {
        Ok(Self { access: Access::new_in(&fs::metadata(folder)?), times: None, is_sparse: false })
    }

    /// Those of a `copy` in place of these, less its privileges; but only if it has this owner, since anyone may have made it.
    #[must_use]
    pub(crate) fn or_those_of(self, copy: Self) -> Self {
        if self.access.has_owner_of(&copy.access) {
            Self { access: copy.access.without_privileges(), ..copy }
        } else {
            self
        }
    }

    /// Only those who may also search a folder count as its readers.
    pub(crate) fn of_folder(path: &Path) -> io::Result<Self> {
        let metadata = fs::metadata(path)?;
        Ok(Self { access: Access::at(path, &metadata)?.for_searchers(), times: None, is_sparse: false })
    }

    /// With as much of `mode` as is [restorable](super::stamp::restorable_mode).
    #[must_use]
    pub(crate) fn stamped(self, mode: u16, modified: SystemTime) -> Self {
        let times = Some(self.times.unwrap_or_default().set_modified(modified));
        Self { access: self.access.with_mode(mode), times, ..self }
    }

    /// For a file that reveals this one's contents, as parity does: readable by no one else.
    #[must_use]
    pub fn for_derived_file(self) -> Self {
        Self { access: self.access.to_read_and_write(), times: None, ..self }
    }

    /// For the same file with other contents, which have holes if their `source` has.
    #[must_use]
    pub(super) fn for_new_contents(self, source: Option<&Self>) -> Self {
        Self {
            access: self.access.without_privileges(),
            times: None,
            is_sparse: source.is_some_and(Self::is_sparse),
        }
    }

    /// The names of its set-ID bits and capabilities, if it has any.
    pub(super) fn privileges(&self) -> Vec<String> {
        self.access.privileges()
    }

    #[must_use]
    pub(super) fn without_privileges(self) -> Self {
        Self { access: self.access.without_privileges(), ..self }
    }

    /// Whether only root, or this file's owner, can have written the file at `path`.
    pub(super) fn trusts(&self, path: &Path) -> bool {
        fs::metadata(path).is_ok_and(|other| self.access.trusts(&other))
    }

    /// Without the bits for group and others that `limit`'s mode lacks.
    #[must_use]
    pub fn limited_by(self, limit: &Self) -> Self {
        Self { access: self.access.limited_by(&limit.access), ..self }
    }

    /// Narrowed until it [is as private as](Self::is_as_private_as) `other`.
    #[must_use]
    pub fn narrowed_to(self, other: &Self) -> Self {
        Self { access: self.access.narrowed_to(&other.access), ..self }
    }

    /// Likewise, but an owner or a group that `other` does not share gives way to ours.
    #[must_use]
    pub(crate) fn shared_with(self, other: &Self) -> Self {
        Self { access: self.access.shared_with(&other.access), ..self }
    }

    /// Whether no one may read this file who may not read one with the attributes `other`.
    pub fn is_as_private_as(&self, other: &Self) -> bool {
        self.access.is_as_private_as(&other.access)
    }

    pub(super) fn is_sparse(&self) -> bool {
        self.is_sparse
    }

    /// Returns what `file` cannot have. Without its group or its ACL, it gets fewer rights and never more.
    pub(super) fn give_to(&self, file: &File) -> io::Result<Vec<String>> {
        let mut lost = self.access.give_to(file)?;
        if let Some(times) = self.times
            && !is_granted(file.set_times(times))?
        {
            lost.push("times".into());
        }
        Ok(lost)
    }
}

/// False if that is not allowed, or not to be had on this file system.
pub(super) fn is_granted(result: io::Result<()>) -> io::Result<bool> {
    match result {
        Ok(()) => Ok(true),
        Err(error) if is_refusal(&error) => Ok(false),
        Err(error) => Err(error),
    }
}

fn is_refusal(error: &io::Error) -> bool {
    is_unsupported(error) || error.kind() == io::ErrorKind::PermissionDenied
}
