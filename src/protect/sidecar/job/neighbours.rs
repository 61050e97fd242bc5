//! Recognising a renamed file by its hash, among those in its folder.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};
use std::{fs, vec::Vec};

use super::SIDECAR_SUFFIX;
use crate::files::names::{folder_of, is_leftover};
use crate::files::place::entries_in_reach;
use crate::files::{FileError, InputFile, if_in_reach};
use crate::protect::blocks::{Blocks, scan_whole};
use crate::protect::sidecar::header::Header;

/// What is known of some folders. Jobs that share one list each folder once, and hash each file once.
#[derive(Clone, Debug, Default)]
pub struct Neighbours(Arc<Mutex<HashMap<PathBuf, Folder>>>);

#[derive(Debug, Default)]
struct Folder {
    /// By length, those that are not hashed yet. The next one is last.
    unread: HashMap<u64, Vec<PathBuf>>,
    by_hash: HashMap<[u8; 32], PathBuf>,
    /// The sidecars whose files are missing, by those files' lengths, with their hashes.
    orphans: HashMap<u64, HashMap<[u8; 32], PathBuf>>,
}

impl Neighbours {
    /// A file beside the place `missing` that has the contents of `header`.
    pub(super) fn copy_of(&self, missing: &Path, header: &Header) -> Result<Option<PathBuf>, FileError> {
        self.beside(missing, |folder| {
            while !folder.by_hash.contains_key(&header.hash) {
                let Some(candidate) = folder.unread.get_mut(&header.shape.file_len).and_then(Vec::pop) else {
                    return Ok(None);
                };
                folder.by_hash.extend(hash_of(&candidate)?.map(|hash| (hash, candidate)));
            }
            Ok(folder.by_hash.get(&header.hash).cloned())
        })
    }

    /// A sidecar beside `file` that was made for its contents, and whose own file is missing.
    pub fn orphan_for(&self, file: &Path) -> Option<PathBuf> {
        let find = |folder: &mut Folder| {
            folder.orphans.get(&file.metadata().ok()?.len())?.get(&hash_of(file).ok()??).cloned()
        };
        self.beside(file, |folder| Ok(find(folder))).ok()?
    }

    /// After an error the folder is forgotten.
    fn beside<T>(
        &self,
        path: &Path,
        look: impl FnOnce(&mut Folder) -> Result<T, FileError>,
    ) -> Result<T, FileError> {
        // The lock is not held meanwhile, since hashing lets this thread take up other work.
        let folders = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let known = folders().remove(folder_of(path));
        let mut folder = known.map_or_else(|| Folder::beside(path), Ok)?;
        let found = look(&mut folder)?;
        folders().insert(folder_of(path).into(), folder);
        Ok(found)
    }
}

impl Folder {
    /// What is out of reach is passed over.
    fn beside(path: &Path) -> Result<Self, FileError> {
        let mut entries = Vec::from_iter(entries_in_reach(folder_of(path))?);
        entries.sort_by_cached_key(fs::DirEntry::file_name);
        let mut folder = Self::default();
        for entry in entries.into_iter().rev() {
            let neighbour = path.with_file_name(entry.file_name());
            let Some(metadata) =
                entry.metadata().ok().filter(|found| found.is_file() && !is_leftover(&neighbour))
            else {
                continue;
            };
            if let Some(header) = orphans_header(&neighbour) {
                folder
                    .orphans
                    .entry(header.shape.file_len)
                    .or_default()
                    .insert(header.hash, neighbour.clone());
            }
            folder.unread.entry(metadata.len()).or_default().push(neighbour);
        }
        Ok(folder)
    }
}

fn orphans_header(path: &Path) -> Option<Header> {
    let is_sidecar = path.as_os_str().as_encoded_bytes().ends_with(SIDECAR_SUFFIX.as_bytes());
    if is_sidecar && !path.with_extension("").exists() {
        Header::read(&InputFile::open(path).ok()?).ok()
    } else {
        None
    }
}

/// Every empty file is like every other, so it has none.
fn hash_of(path: &Path) -> Result<Option<[u8; 32]>, FileError> {
    let file = if_in_reach(InputFile::open(path))?.filter(|file| file.len() > 0);
    let hash = |file: InputFile| scan_whole(&file, Blocks { file_len: file.len(), block_len: 4096 }).ok();
    Ok(file.and_then(hash).map(|scan| scan.hash))
}
