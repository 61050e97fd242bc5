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
    let folder = Folder::new();
    std::fs::create_dir_all(folder.path("d/".repeat(1500))).unwrap();
    (1..=1500).for_each(|depth| folder.write(&format!("{}f", "d/".repeat(depth)), depth.to_string()));
    folder.script("ulimit -t 40; keyeq par2 create -R -c2 set.par2 d").exits(0);
    folder.remove("d/d/f");
    folder.script("ulimit -t 40; keyeq repair set.par2").exits(0);
    assert_eq!(folder.read("d/d/f"), b"2");
}
