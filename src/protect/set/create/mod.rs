//! Making a set, or replacing one if that loses nothing.

mod catalogue;
mod changes;
mod writing;

use std::path::PathBuf;
use std::vec::Vec;

use catalogue::Catalogue;
pub use writing::write_set;

use super::format::{Index, SetFile};
use super::{Kind, SetFileError, SetJob, SetProtection};
use crate::files::place::is_stream;
use crate::files::{Attributes, InputFile, NewFile, cannot, is_media_error};
use crate::protect::{DEFAULT_PERCENT, ProtectError, check_percent};

/// What stands in the set's place.
enum Old {
    Nothing,
    Set(Index),
    /// It may be anything, so it is kept as a backup.
    Unknown,
}

pub fn create(job: &SetJob, paths: &[PathBuf]) -> Result<SetProtection, ProtectError> {
    let old_file = open_old(job)?;
    // A repair that is under way has files out of their places.
    let lock = old_file.as_ref().map(InputFile::lock).transpose()?;
    let old = old_file.map_or(Ok(Old::Nothing), |file| read_old(job, file))?;
    let old_percent = if let Old::Set(old) = &old { Some(old.percent) } else { None };
    let percent = job.percent.or(old_percent).unwrap_or(DEFAULT_PERCENT);
    // What would fail after all the reading fails now.
    check_percent(percent)?;
    drop(NewFile::through_links(&job.path, None)?);

    let Catalogue { index, mut attributes, skipped, leftovers } = Catalogue::of(job, paths, percent)?;
    let changes =
        if let Old::Set(old) = &old { changes::between(old, &index, &job.base) } else { Vec::new() };
    if !changes.is_empty() && !job.force {
        return Err(SetFileError::Disagrees { changes }.into());
    }
    if let Ok(replaced) = Attributes::at(&job.path) {
        attributes = attributes.limited_by(&replaced);
    }
    let keeps_old = matches!(old, Old::Unknown) || changes.iter().any(|change| change.may_be_damage);
    let file = NewFile::through_links(&job.path, Some(attributes))?.with_backup(keeps_old);
    drop((old, lock));
    let (set_len, notes) = write_set(job, &index, file)?;
    let count = |kind: Kind| index.tree.ids().filter(|&id| index.tree[id].kind == kind).count();
    Ok(SetProtection {
        files: count(Kind::File),
        folders: count(Kind::Folder),
        links: count(Kind::Link),
        data_len: index.stream_len(),
        set_len,
        skipped,
        leftovers,
        changes,
        notes,
    })
}

fn open_old(job: &SetJob) -> Result<Option<InputFile>, ProtectError> {
    if is_stream(&job.path) {
        return Err(cannot("write", &job.path)(std::io::Error::other("it is not a regular file")).into());
    }
    Ok(InputFile::open_if_present(&job.path)?.filter(|file| file.len() > 0))
}

fn read_old(job: &SetJob, file: InputFile) -> Result<Old, ProtectError> {
    match SetFile::open(file) {
        Ok((_, index)) => Ok(Old::Set(index)),
        Err(ProtectError::Set(_)) if job.force => Ok(Old::Unknown),
        Err(ProtectError::Path { cause, .. }) if job.force && is_media_error(&cause) => Ok(Old::Unknown),
        Err(error) => Err(error),
    }
}
