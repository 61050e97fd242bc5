//! Getting what was written onto the disk.

use std::fs::File;
use std::io;
use std::path::Path;
use std::vec::Vec;

use super::error::is_unsupported;
use super::names::folder_of;

pub fn sync_file(file: &File) -> io::Result<()> {
    match file.sync_all() {
        // On macOS that asks for F_FULLFSYNC, which SMB shares lack.
        #[cfg(unix)]
        Err(error) if is_unsupported(&error) => Ok(rustix::fs::fsync(file)?),
        result => result,
    }
}

/// Makes renames last. Windows, some file systems and a folder that we may not read offer no way to.
pub fn sync_folder(folder: &Path) -> io::Result<()> {
    if !cfg!(unix) {
        return Ok(());
    }
    let opened = match File::open(folder) {
        Err(error) if error.kind() == io::ErrorKind::PermissionDenied => return Ok(()),
        opened => opened?,
    };
    match sync_file(&opened) {
        Err(error) if is_unsupported(&error) => Ok(()),
        result => result,
    }
}

/// `folder` and those that lead to it, as far as they do not exist. The innermost comes first.
pub fn missing_folders(folder: &Path) -> Vec<&Path> {
    folder.ancestors().take_while(|path| !path.as_os_str().is_empty() && !path.exists()).collect()
}

/// Makes `folder` and any that lead to it, so that they last.
pub fn create_folder(folder: &Path) -> io::Result<()> {
    let new = missing_folders(folder);
    std::fs::create_dir_all(folder)?;
    new.into_iter().try_for_each(|made| sync_folder(folder_of(made)))
}
