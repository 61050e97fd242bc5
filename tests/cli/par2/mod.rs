//! PAR2 sets. The tests in `real` need par2cmdline, and run with `cargo test --test cli -- --ignored`.

mod bad_sets;
mod beyond;
mod choice;
#[cfg(target_os = "linux")]
mod cost;
mod flags;
mod packets;
mod real;
mod volumes;
mod whole;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use crate::support::{Folder, random};

/// A folder with files of these lengths, and `set.par2` made with `options`.
fn protected(files: &[(&str, usize)], options: &str) -> Folder {
    let folder = with_files(files);
    let names = Vec::from_iter(files.iter().map(|(name, _)| *name)).join(" ");
    folder.run(&format!("par2 create {options} set.par2 {names}")).exits(0);
    folder
}

fn with_files(files: &[(&str, usize)]) -> Folder {
    let folder = Folder::new();
    for (seed, (name, len)) in files.iter().enumerate() {
        std::fs::create_dir_all(folder.path(name).parent().unwrap()).unwrap();
        folder.write(name, &random(len + seed)[..*len]);
    }
    folder
}

/// Every file and folder but the backups.
fn snapshot(folder: &Folder) -> BTreeMap<PathBuf, blake3::Hash> {
    let entries = walkdir::WalkDir::new(folder.path("")).into_iter().map(Result::unwrap);
    let entries = entries.filter(|entry| !entry.file_name().to_string_lossy().contains(".keyeq-backup"));
    let hash = |path: &Path| blake3::hash(&std::fs::read(path).unwrap_or_default());
    entries
        .map(|entry| (entry.path().strip_prefix(folder.path("")).unwrap().into(), hash(entry.path())))
        .collect()
}

fn volumes_in(folder: &Folder) -> Vec<String> {
    folder.names("").into_iter().filter(|name| name.ends_with(".par2")).collect()
}
