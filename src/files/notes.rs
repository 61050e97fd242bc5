//! What there is to tell of a file, besides its contents.

use std::ops::Range;
use std::path::PathBuf;
use std::{string::String, vec::Vec};

/// What reading or replacing one file brought to light.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct FileNotes {
    /// Where the medium gave read errors, as ascending offsets in the file as found.
    pub unreadable: Vec<Range<u64>>,
    /// The file was missing or beyond repair, and this backup of it stood beside its place.
    pub earlier_backup: Option<PathBuf>,
    /// Where the replaced file was kept.
    pub backup: Option<PathBuf>,
    /// How many other hard links still lead to the replaced file's bytes.
    pub other_links: u64,
    /// A symbolic link stood in the file's place and was replaced. It led here, where nothing has changed.
    pub replaced_link: Option<PathBuf>,
    /// What the new file could not be given: `owner`, `group`, `ACL`, `permissions`, `set-ID bits`, `times`, or an
    /// extended attribute's name.
    pub lost_attributes: Vec<String>,
}

impl FileNotes {
    /// These notes from reading a file, with those from replacing it.
    #[doc(hidden)]
    #[must_use]
    pub fn and_replaced(self, replaced: Self) -> Self {
        Self { unreadable: self.unreadable, earlier_backup: self.earlier_backup, ..replaced }
    }
}
