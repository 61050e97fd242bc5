//! Putting a set of files in place: all of them, or none.
//!
//! Each old file first gets a backup's name as well, so that a failure can be undone, and a kill
//! that cannot be caught loses nothing. Backups that nobody asked for go once the set is whole.
//! The folders are locked meanwhile, so that one run never undoes the renames of another.

use std::collections::{BTreeSet, HashMap};
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::{format, fs, io, vec::Vec};

use super::file_system::folded;
use super::names::{folder_of, next_backup};
use super::partial::{PartialName, defer_halt};
use super::place::{Destination, is_same, look_at_name};
use super::sync::sync_folder;
use super::{FileError, FileNotes, Lock, SealedFile, cannot};

/// Puts `files` in their places and removes the `obsolete` ones. Returns notes on each of `files`.
///
/// Windows renames over no file that is open, so close the inputs first. After an error every place
/// is as it was, unless the error is that a folder cannot be synced.
pub fn commit(files: Vec<SealedFile>, obsolete: &[PathBuf]) -> Result<Vec<FileNotes>, FileError> {
    // A stream can keep us waiting, which a signal must be able to end.
    for SealedFile { file, .. } in &files {
        if let Destination::Stream(stream) = &file.destination {
            file.pour_into(stream).map_err(cannot("write", &file.path))?;
        }
    }
    let guarded = files.iter().filter(|sealed| sealed.file.is_guarded);
    let places = guarded.filter_map(|sealed| sealed.file.destination.place()).chain(obsolete);
    let _locks = Lock::on_folders(BTreeSet::from_iter(places.map(|place| folder_of(place))).into_iter())?;
    let _uninterrupted = defer_halt();
    let (mut notes, mut swaps) = (Vec::new(), Vec::new());
    for (index, SealedFile { file, lost_attributes }) in files.into_iter().enumerate() {
        notes.push(FileNotes { lost_attributes, ..FileNotes::default() });
        if let Destination::File(place) = file.destination {
            let name = file.partial.close(folder_of(&place)).map_err(cannot("write", &file.path))?;
            swaps.push(Swap::new(place, Some(Successor { name, index, keeps_backup: file.keeps_backup })));
        }
    }
    swaps.extend(obsolete.iter().map(|place| Swap::new(place.clone(), None)));
    refuse_two_spellings(&mut swaps)?;

    // A backup must not take a name that is about to be given, or it would be removed with what has it then.
    let reserved = BTreeSet::from_iter(swaps.iter().map(|swap| caseless_name(&swap.place)));
    for index in 0..swaps.len() {
        let is_last = index + 1 == swaps.len();
        if let Err(error) = swaps[index].make(is_last, &reserved) {
            return Err(undo(&swaps[..=index], error));
        }
    }
    swaps.iter().for_each(|swap| swap.finish(&mut notes));
    for folder in BTreeSet::from_iter(swaps.iter().map(|swap| folder_of(&swap.place))) {
        sync_folder(folder).map_err(|cause| {
            let outcome = format!("{cause}; what was written there is in place, but may not survive a crash");
            cannot("sync the folder", folder)(io::Error::new(cause.kind(), outcome))
        })?;
    }
    Ok(notes)
}

/// Two names that the file system takes for one would overwrite each other.
fn refuse_two_spellings(swaps: &mut [Swap]) -> Result<(), FileError> {
    let mut earlier = HashMap::<OsString, &Path>::new();
    let mut names = BTreeSet::new();
    for Swap { place, must_stay_free, .. } in swaps {
        if let Some(other) = earlier.insert(folded(place.as_ref()), place)
            && other != place
            && is_same(other, place)
        {
            let cause = format!("the file system takes that name for {}", other.display());
            return Err(cannot("write", place)(io::Error::new(io::ErrorKind::AlreadyExists, cause)));
        }
        // Links can lead one file to its place twice, under the very same name.
        let is_first = names.insert(place.file_name());
        *must_stay_free = is_first && look_at_name(place).is_ok_and(|old| old.is_none());
    }
    Ok(())
}

/// The change to one name.
struct Swap {
    place: PathBuf,
    /// `None` to remove what is there.
    successor: Option<Successor>,
    /// If it is taken when its turn comes, it is another spelling of an earlier place, in a way that we do not know.
    must_stay_free: bool,
    /// Where the old file is, once it has been set aside.
    backup: Option<PathBuf>,
    other_links: u64,
    replaced_link: Option<PathBuf>,
    is_made: bool,
}

struct Successor {
    name: PartialName,
    /// Among the files of the commit.
    index: usize,
    keeps_backup: bool,
}

impl Swap {
    fn new(place: PathBuf, successor: Option<Successor>) -> Self {
        Self {
            place,
            successor,
            must_stay_free: false,
            backup: None,
            other_links: 0,
            replaced_link: None,
            is_made: false,
        }
    }

    fn keeps_backup(&self) -> bool {
        self.successor.as_ref().is_some_and(|successor| successor.keeps_backup)
    }

    /// The last one is never undone.
    fn make(&mut self, is_last: bool, reserved: &BTreeSet<OsString>) -> Result<(), FileError> {
        let failed = cannot(if self.successor.is_some() { "replace" } else { "remove" }, &self.place);
        if let Some(old) = look_at_name(&self.place).map_err(&failed)? {
            if self.must_stay_free {
                let cause = "the file system takes that name for that of another new file";
                return Err(cannot("write", &self.place)(io::Error::new(
                    io::ErrorKind::AlreadyExists,
                    cause,
                )));
            }
            self.other_links = link_count(&old).saturating_sub(1);
            self.replaced_link = fs::read_link(&self.place).ok();
            if self.keeps_backup() || !is_last {
                self.backup = Some(set_aside(&self.place, reserved).map_err(&failed)?);
            }
        }
        match &self.successor {
            Some(successor) => fs::rename(successor.name.path(), &self.place).map_err(failed)?,
            None => remove_if_present(&self.place).map_err(failed)?,
        }
        self.is_made = true;
        Ok(())
    }

    fn undo(&self) -> io::Result<()> {
        match &self.backup {
            // The old file never left.
            Some(backup) if !self.is_made && look_at_name(&self.place)?.is_some() => fs::remove_file(backup),
            Some(backup) => fs::rename(backup, &self.place),
            None if self.is_made => remove_if_present(&self.place),
            None => Ok(()),
        }
    }

    fn finish(&self, notes: &mut [FileNotes]) {
        let mut backup = self.backup.clone();
        if !self.keeps_backup() {
            backup.take_if(|unwanted| fs::remove_file(unwanted).is_ok());
        }
        if let Some(Successor { index, .. }) = self.successor {
            (notes[index].backup, notes[index].other_links) = (backup, self.other_links);
            notes[index].replaced_link.clone_from(&self.replaced_link);
        }
    }
}

/// Takes back `swaps`, last first, and adds to `error` what could not be.
fn undo(swaps: &[Swap], mut error: FileError) -> FileError {
    for swap in swaps.iter().rev() {
        if let (Err(_), Some(backup)) = (swap.undo(), &swap.backup) {
            let whereabouts =
                format!("{}; the old {} is in {}", error.cause, swap.place.display(), backup.display());
            error.cause = io::Error::new(error.cause.kind(), whereabouts);
        }
    }
    error
}

/// Gives the file a second name, never one that is taken. Without hard links, it is renamed.
fn set_aside(place: &Path, reserved: &BTreeSet<OsString>) -> io::Result<PathBuf> {
    let backup = next_backup(place, |name| reserved.contains(&caseless_name(name)));
    let made = fs::hard_link(place, &backup).or_else(|error| match look_at_name(&backup)? {
        Some(_) => Err(error),
        None => fs::rename(place, &backup),
    });
    made.map(|()| backup)
        .map_err(|cause| io::Error::new(cause.kind(), format!("no backup can be made: {cause}")))
}

fn caseless_name(path: &Path) -> OsString {
    folded(path.file_name().unwrap_or_default())
}

fn remove_if_present(path: &Path) -> io::Result<()> {
    if look_at_name(path)?.is_some() { fs::remove_file(path) } else { Ok(()) }
}

#[cfg(unix)]
fn link_count(metadata: &fs::Metadata) -> u64 {
    std::os::unix::fs::MetadataExt::nlink(metadata)
}

#[cfg(not(unix))]
fn link_count(_: &fs::Metadata) -> u64 {
    1
}
