//! Limits of the system are no verdicts, and a small set asks for little work.

use super::packets::{forged, md5, packet};
use super::with_files;
use crate::support::Folder;

#[test]
fn a_low_limit_on_open_files_is_never_a_verdict() {
    let folder = with_files(&[("zz", 20_000)]);
    (0..100).for_each(|number| folder.write(&format!("f{number}"), "text"));
    for line in ["par2 create -b100 zz", "protect zz", "protect --set s zz"] {
        folder.run(line).exits(0);
    }
    folder.rename("zz", "zz.renamed");
    for subject in ["zz.par2", "zz", "--set s"] {
        for limit in (4..=16).chain([64]) {
            let run = folder.script(&format!("ulimit -n {limit}; keyeq verify --threads 2 {subject}"));
            let is_named =
                run.status == 2 && format!("{}{}", run.text(), run.stderr).contains("Too many open files");
            assert!(
                run.status == 3 || (is_named && limit < 64),
                "{subject} under {limit}: {}{}",
                run.text(),
                run.stderr
            );
        }
    }
}

/// Each file claims a slice of 4 GiB and then one byte, with the CRC of a file that is there. MD5 would take minutes.
#[test]
fn padding_that_no_file_accounts_for_is_not_hashed() {
    const SLICE: u64 = 1 << 32;
    const CRC_OF_PADDED_A: u32 = 0xd3d9_9e8b;
    let (folder, names) = (Folder::new(), Vec::from_iter((0..40).map(|number| format!("x{number}"))));
    let mut set = forged(SLICE, &Vec::from_iter(names.iter().map(|name| (name.as_bytes(), SLICE + 1))), b"");
    for index in 0..names.len() {
        let id = md5(&index.to_le_bytes());
        let body =
            [&id[..], &id, &(index as u32).to_le_bytes(), &id, &CRC_OF_PADDED_A.to_le_bytes()].concat();
        set.extend(packet(&set[32..48], "IFSC", &body));
    }
    folder.write("set.par2", set);
    folder.write("note", "A");
    folder.script("ulimit -t 20; keyeq verify set.par2").exits(1);
}

/// With each folder looked at for every file, this takes minutes.
#[test]
fn a_file_in_each_of_many_nested_folders_is_in_reach() {
    for (protect, repair) in [
        ("par2 create -R -c2 set.par2 d", "repair set.par2"),
        ("protect --redundancy 100 --set s d", "repair --set s"),
        ("protect d", "repair d"),
    ] {
        let folder = Folder::new();
        std::fs::create_dir_all(folder.path("d/".repeat(1000))).unwrap();
        // A number could name an open stream.
        let names = Vec::from_iter((1..=1000).map(|depth| format!("{}7", "d/".repeat(depth))));
        names.iter().for_each(|name| folder.write(name, "text"));
        folder.script(&format!("ulimit -t 30; keyeq {protect}")).exits(0);
        names[1..].iter().for_each(|name| folder.write(name, "next"));
        folder.script(&format!("ulimit -t 30; keyeq {repair} --no-backup > /dev/null")).exits(0);
        assert!(names.iter().all(|name| folder.read(name) == b"text"), "{repair}");
    }
}

/// The program cannot raise a hard limit, and so stands for any user of the library.
#[test]
fn a_limit_of_256_open_files_is_enough_at_any_count() {
    for count in [32, 33, 128, 250] {
        let names = Vec::from_iter((0..count).map(|number| format!("d{number}/f")));
        let folder = with_files(&Vec::from_iter(names.iter().map(|name| (name.as_str(), 1000))));
        let run = |line: &str| folder.script(&format!("ulimit -n 256; keyeq {line}")).exits(0);
        run(&format!("par2 create -s1000 -c{count} -n31 set.par2 d*/f"));
        run("protect --redundancy 100 --set s d*/f");
        run(&format!("shards split --data {} --parity {} d0/f -o split", count / 2, count - count / 2));
        let sound = super::snapshot(&folder);
        for subject in ["set.par2", "--set s"] {
            names.iter().for_each(|name| _ = folder.spoil(name, 0..1));
            run(&format!("repair --threads 12 {subject}"));
        }
        (0..count / 2).for_each(|shard| folder.remove(&format!("split/f.{shard:03}")));
        run("shards repair split");
        assert!(super::snapshot(&folder) == sound, "{count}");
    }
}
