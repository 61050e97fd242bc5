//! One recovery file for a folder.

mod bad_sets;
mod damage;
mod forcing;
mod format;
mod keeping;
mod locks;
mod names;

use std::collections::BTreeMap;
use std::fs;
use std::os::unix::fs::MetadataExt;
use std::path::PathBuf;

use keyeq::faults::Rng;
use serde_json::Value;

use crate::support::Folder;

const PROTECT: &str = "protect --set s tree";
const VERIFY: &str = "verify --set s";
const REPAIR: &str = "repair --set s";

/// `tree`, with as many files as lengths, twenty to a folder, and no two alike. Returns their names too.
fn with_tree(lens: impl IntoIterator<Item = usize>) -> (Folder, Vec<String>) {
    let (folder, mut names) = (Folder::new(), Vec::new());
    for (number, len) in lens.into_iter().enumerate() {
        let (name, mut bytes) = (format!("tree/part{:02}/source_{number:04}.rs", number / 20), vec![0; len]);
        Rng::new(number as u64).fill(&mut bytes);
        fs::create_dir_all(folder.path(&name).parent().unwrap()).unwrap();
        folder.write(&name, bytes);
        names.push(name);
    }
    (folder, names)
}

/// Forty files of 5,000 bytes, and the set `s`.
fn small() -> (Folder, Vec<String>) {
    let (folder, names) = with_tree([5000; 40]);
    folder.run(PROTECT).exits(0);
    (folder, names)
}

#[derive(Debug, PartialEq)]
struct Node {
    /// With the type.
    mode: u32,
    modified: [i64; 2],
    /// Of a file's bytes, or of a link's target.
    hash: blake3::Hash,
}

/// All in `top` but the backups.
fn snapshot(folder: &Folder, top: &str) -> BTreeMap<PathBuf, Node> {
    let entries = walkdir::WalkDir::new(folder.path(top)).min_depth(1).into_iter().map(Result::unwrap);
    let node = |entry: walkdir::DirEntry| {
        let (found, path) = (entry.metadata().unwrap(), entry.path());
        let contents = match fs::read_link(path) {
            Ok(target) => target.into_os_string().into_encoded_bytes(),
            Err(_) if found.is_file() => fs::read(path).unwrap(),
            Err(_) => Vec::new(),
        };
        let node = Node {
            mode: found.mode(),
            modified: [found.mtime(), found.mtime_nsec()],
            hash: blake3::hash(&contents),
        };
        (path.strip_prefix(folder.path(top)).unwrap().into(), node)
    };
    entries.filter(|entry| !entry.file_name().to_string_lossy().contains(".keyeq-backup")).map(node).collect()
}

/// The paths in a JSON report whose `key` has this value.
fn having(report: &Value, key: &str, value: impl Into<Value>) -> Vec<String> {
    let (value, entries) = (value.into(), report["files"].as_array().unwrap().iter());
    entries.filter(|entry| entry[key] == value).map(|entry| entry["path"].as_str().unwrap().into()).collect()
}

impl Folder {
    fn report(&self, line: &str, status: i32) -> Value {
        self.run(&format!("{line} --json")).exits(status).json()
    }

    /// Flips a bit as the medium would, so that the time stays.
    fn flip(&self, name: &str, at: usize) {
        let modified = self.path(name).metadata().unwrap().modified().unwrap();
        self.edit(name, |bytes| bytes[at] ^= 1);
        fs::File::open(self.path(name)).unwrap().set_modified(modified).unwrap();
    }
}
