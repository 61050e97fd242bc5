//! Whole programs on a file of 512 MiB at 10% redundancy, on all cores, with a warm page cache.

use std::fs;
use std::path::Path;
use std::process::{Command, Stdio};

use crate::table::{Row, Table};
use crate::timing::time;
use crate::{Timed, random_bytes};

const LEN: usize = 512 << 20;
const KEYEQ: &str = env!("CARGO_BIN_EXE_keyeq");

/// The answer is the hash of the file afterwards.
fn run(folder: &Path, program: &str, arguments: &str) -> Timed {
    let mut command = Command::new(program);
    command.args(arguments.split(' ')).current_dir(folder).stdout(Stdio::null()).stderr(Stdio::null());
    let seconds = time(|| assert!(command.status().unwrap().success(), "{program} {arguments} failed"));
    (blake3::hash(&fs::read(folder.join("file")).unwrap()).as_bytes().to_vec(), seconds)
}

/// Removes the files whose names have `part`.
fn remove(folder: &Path, part: &str) {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap());
    paths
        .filter(|entry| entry.file_name().to_string_lossy().contains(part))
        .for_each(|entry| fs::remove_file(entry.path()).unwrap());
}

/// Each row needs the one before, which the next one checks; so they run all or none.
pub fn compare(table: &mut Table) {
    if !table.wants("512 MiB file") {
        return;
    }
    let scratch = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap();
    let (folder, mut bytes) = (scratch.path(), random_bytes(LEN));
    let hash = *blake3::hash(&bytes).as_bytes();
    let lay = |bytes: &[u8]| {
        remove(folder, "file.1");
        remove(folder, "backup");
        fs::write(folder.join("file"), bytes).unwrap();
        fs::File::open(folder.join("file")).unwrap().sync_all().unwrap();
    };
    let row =
        |work: &str| Row { name: format!("512 MiB file, {work}"), peer: "par2cmdline-turbo", bytes: None };
    let par2 = &std::env::var("PAR2_TURBO").expect("run the comparisons through benches/run");
    lay(&bytes);
    let protect = |made: &str, program, arguments| {
        remove(folder, made);
        run(folder, program, arguments)
    };
    table.compare(
        row("protect"),
        &hash,
        || protect(".keyeq", KEYEQ, "protect file"),
        || protect(".par2", par2, "create -q -r10 file"),
    );
    table.compare(
        row("verify"),
        &hash,
        || run(folder, KEYEQ, "verify file"),
        || run(folder, par2, "verify -q file.par2"),
    );
    bytes[LEN / 3..][..LEN / 25].copy_from_slice(&random_bytes(LEN / 25));
    let repair = |program, arguments| {
        lay(&bytes);
        run(folder, program, arguments)
    };
    table.compare(
        row("repair a 4% burst"),
        &hash,
        || repair(KEYEQ, "repair file"),
        || repair(par2, "repair -q file.par2"),
    );
}
