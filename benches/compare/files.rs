//! Whole programs on a file of 512 MiB at 10% redundancy, on all cores, with a warm page cache.

use std::fs;
use std::path::Path;
use std::process::{Command, Stdio};

use crate::table::{Row, Table};
use crate::timing::time;
use crate::{Timed, random_bytes};

pub const LEN: usize = 512 << 20;
pub const KEYEQ: &str = env!("CARGO_BIN_EXE_keyeq");

pub fn seconds_of(folder: &Path, program: &str, arguments: &str) -> f64 {
    let mut command = Command::new(program);
    command.args(arguments.split(' ')).current_dir(folder).stdout(Stdio::null()).stderr(Stdio::null());
    time(|| assert!(command.status().unwrap().success(), "{program} {arguments} failed"))
}

/// The answer is the hash of the file afterwards.
fn run(folder: &Path, program: &str, arguments: &str) -> Timed {
    let seconds = seconds_of(folder, program, arguments);
    (blake3::hash(&fs::read(folder.join("file")).unwrap()).as_bytes().to_vec(), seconds)
}

/// Removes the files whose names have `part`.
pub fn remove(folder: &Path, part: &str) {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap());
    paths
        .filter(|entry| entry.file_name().to_string_lossy().contains(part))
        .for_each(|entry| fs::remove_file(entry.path()).unwrap());
}

/// keyeq's commands for one way to guard `file`, and what the names of its files have in them.
struct Way {
    name: &'static str,
    protect: &'static str,
    verify: &'static str,
    repair: &'static str,
    made: &'static str,
    /// For the peer's set.
    options: &'static str,
}

const WAYS: [Way; 3] = [
    Way {
        name: "512 MiB file",
        protect: "protect file",
        verify: "verify file",
        repair: "repair file",
        made: ".keyeq",
        options: "-r10",
    },
    Way {
        name: "PAR2 of 2,000 slices",
        protect: "par2 create -r10 ours file",
        verify: "verify file.par2",
        repair: "repair file.par2",
        made: "ours",
        options: "-r10",
    },
    Way {
        name: "PAR2 of 32,768 slices",
        protect: "par2 create -r10 -b32768 ours file",
        verify: "verify file.par2",
        repair: "repair file.par2",
        made: "ours",
        options: "-r10 -b32768",
    },
];

pub fn compare(table: &mut Table) {
    for way in &WAYS {
        if table.wants(way.name) {
            compare_way(table, way);
        }
    }
}

/// Each row needs the one before, which the next one checks; so they run all or none. Both programs work from the
/// peer's `.par2` files, and in the end the peer repairs from ours.
fn compare_way(table: &mut Table, way: &Way) {
    let scratch = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap();
    let (folder, sound) = (scratch.path(), random_bytes(LEN));
    let hash = *blake3::hash(&sound).as_bytes();
    let lay = |bytes: &[u8]| {
        remove(folder, "file.1");
        remove(folder, "backup");
        fs::write(folder.join("file"), bytes).unwrap();
        fs::File::open(folder.join("file")).unwrap().sync_all().unwrap();
    };
    let row =
        |work: &str| Row { name: format!("{}, {work}", way.name), peer: "par2cmdline-turbo", bytes: None };
    let par2 = &std::env::var("PAR2_TURBO").expect("run the comparisons through benches/run");
    let is_par2 = way.made == "ours";
    lay(&sound);
    let protect = |made: &[&str], program, arguments: &str| {
        made.iter().for_each(|part| remove(folder, part));
        run(folder, program, arguments)
    };
    table.compare(
        row(if is_par2 { "create" } else { "protect" }),
        &hash,
        || protect(&[way.made], KEYEQ, way.protect),
        || protect(&["file.par2", "file.vol"], par2, &format!("create -q {} file", way.options)),
    );
    // Beside the peer's, our volumes would be read as more of the same set.
    let ours = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().file_name());
    let ours = Vec::from_iter(ours.filter(|name| name.to_string_lossy().starts_with("ours")));
    fs::create_dir(folder.join("apart")).unwrap();
    ours.iter().for_each(|name| fs::rename(folder.join(name), folder.join("apart").join(name)).unwrap());
    table.compare(
        row("verify"),
        &hash,
        || run(folder, KEYEQ, way.verify),
        || run(folder, par2, "verify -q file.par2"),
    );

    let mut burst = sound.clone();
    burst[LEN / 3..][..LEN / 25].copy_from_slice(&random_bytes(LEN / 25));
    let repair = |damaged: &[u8], program, arguments| {
        lay(damaged);
        run(folder, program, arguments)
    };
    let peers_repair = || repair(&burst, par2, "repair -q file.par2");
    table.compare(row("repair a 4% burst"), &hash, || repair(&burst, KEYEQ, way.repair), peers_repair);
    if is_par2 {
        // The peer cannot mend this, so its time is for the burst.
        let (mut rotten, mut rng) = (sound, keyeq::faults::Rng::new(1));
        (0..LEN / 500).for_each(|_| rotten[rng.below(LEN as u64) as usize] ^= 1 + rng.below(255) as u8);
        table.compare(
            row("rot against the peer's burst"),
            &hash,
            || repair(&rotten, KEYEQ, way.repair),
            peers_repair,
        );
        assert_eq!(repair(&burst, par2, "repair -q -B. apart/ours.par2").0, hash);
    }
}
