//! What is reported, and that nothing is lost.

use std::fs;
use std::os::unix::fs::MetadataExt;

use super::{PROTECT, REPAIR, VERIFY, having, small, snapshot, with_tree};
use crate::support::{Folder, random};

#[test]
fn verify_lists_each_finding_and_repair_keeps_all_that_was_there() {
    let (folder, names) = small();
    folder.run(VERIFY).exits(0).prints("s: intact\n  files, folders and links: 43 sound\n");
    folder.flip(&names[1], 4999);
    folder.script(&format!("echo more >> {0}; touch -d 2030-01-01 {0}", names[2])).exits(0);
    folder.remove(&names[3]);
    folder.rename(&names[4], "tree/moved");
    folder.write("tree/new", "text");
    let (rotten, edited) = (folder.read(&names[1]), folder.read(&names[2]));
    folder
        .run(VERIFY)
        .exits(3)
        .prints("source_0001.rs: damaged, repairable\n  damaged: bytes 4096-4999\n")
        .prints("source_0002.rs: damaged (a likely edit: its time changed too), repairable\n")
        .prints("source_0003.rs: missing, repairable\n")
        .prints("source_0004.rs: moved to tree/moved, repairable\n")
        .prints("tree/new: new\n")
        .prints("39 sound, 2 damaged, 1 missing, 1 moved, 1 new\n  margin used: 2");
    let report = folder.report(REPAIR, 0);
    assert_eq!(
        (having(&report, "likely_edit", true), having(&report, "missing", true)),
        (names[2..3].into(), names[3..4].into())
    );
    assert_eq!(report["totals"], serde_json::json!({ "intact": 39, "repaired": 4, "unprotected": 1 }));
    assert!([1, 2].map(|file| folder.read(&format!("{}.keyeq-backup", names[file]))) == [rotten, edited]);
    assert!(folder.read("tree/moved") == folder.read(&names[4]) && folder.read("tree/new") == b"text");
    assert_eq!(having(&folder.report(VERIFY, 0), "finding", "new"), ["tree/moved", "tree/new"]);
    folder.run(PROTECT).exits(0).says("skipped 2 backups").says("protected 42 files");
}

#[test]
fn only_changed_and_missing_files_need_force() {
    let (folder, names) = with_tree([5000; 40]);
    folder.run(&format!("{PROTECT} --redundancy 30")).exits(0);
    folder.write("tree/added", random(3000));
    folder.script(&format!("touch -d 2001-01-01 {0}; chmod 640 {0}", names[0])).exits(0);
    folder.run(PROTECT).exits(0);
    let set = folder.read("s");
    assert!(set.len() > 60_000);

    folder.run("protect --set s tree/part00 tree/part01").exits(2).says("tree/added: left out");
    folder.flip(&names[1], 0);
    folder.remove(&names[2]);
    folder.rename(&names[3], "tree/moved");
    for (force, status) in [("", 2), ("--force", 0)] {
        assert!(folder.read("s") == set);
        let run = folder.run(&format!("{PROTECT} {force}")).exits(status);
        run.says("0001.rs: changed\n").says("0002.rs: missing\n").says("0003.rs: moved\n");
    }
    folder.run(VERIFY).exits(0);
}

#[test]
fn what_is_no_set_is_not_written_over() {
    let (folder, _) = with_tree([100]);
    folder.write("s", "my thesis");
    folder.run(PROTECT).exits(2).says("not a set").says("--force");
    folder.run(VERIFY).exits(2).says("not a set");
    folder.run(&format!("{PROTECT} --force")).exits(0).says("kept as s.keyeq-backup");
    assert_eq!(folder.read("s.keyeq-backup"), b"my thesis");
    folder.run("protect --set tree tree").exits(2).says("not a regular file");
}

const ODDITIES: &str = "mkdir -p tree/all/empty tree/all/closed; cd tree/all; : > nothing; echo a > closed/file; \
    echo b > script; echo c > \"$(printf 'caf\\351\\n\\033[31m')\"; ln -s script link; ln -s /nowhere dangling; ln -s .. up; \
    chmod 751 script; chmod 400 closed/file; chmod 1777 empty; touch -d '1960-01-02 03:04:05.678' script; \
    touch -h -d 2002-01-01 link; touch -d 2003-01-01 empty .; chmod 555 closed";

#[test]
fn modes_times_links_and_empty_things_come_back() {
    let (folder, _) = with_tree([50_000]);
    folder.script(ODDITIES).exits(0);
    folder.run(PROTECT).exits(0).says("5 files, 5 folders and 3 links");
    let sound = snapshot(&folder, "tree");
    folder.script("chmod 755 tree/all/closed; rm -r tree/all").exits(0);
    let run = folder.run(VERIFY).exits(3).prints("tree/all/up: missing link");
    assert!(!run.text().contains('\u{1b}'));
    folder.run(&format!("{REPAIR} -o copy")).exits(0);
    assert!(snapshot(&folder, "copy/tree") == sound && !folder.path("tree/all").exists());
    folder.run(&format!("{REPAIR} -o copy")).exits(2).says("copy is not empty");
    folder.run(REPAIR).exits(0);
    assert_eq!(snapshot(&folder, "tree"), sound);

    folder
        .script("cd tree/all; rm link script; echo mine > link; ln -s nothing script; ln -sfn /else dangling")
        .exits(0);
    folder.run(REPAIR).exits(0);
    assert_eq!(snapshot(&folder, "tree"), sound);
    assert_eq!(folder.read("tree/all/link.keyeq-backup"), b"mine\n");
    assert_eq!(fs::read_link(folder.path("tree/all/dangling.keyeq-backup")).unwrap().as_os_str(), "/else");
    folder.script("chmod 755 tree/all/closed copy/tree/all/closed").exits(0);
}

#[test]
fn a_tree_without_bytes_comes_back_from_nothing() {
    let folder = Folder::new();
    folder.script("mkdir -p tree/folder; : > tree/file").exits(0);
    folder.run(PROTECT).exits(0);
    let sound = snapshot(&folder, "tree");
    fs::remove_dir_all(folder.path("tree")).unwrap();
    folder.run(REPAIR).exits(0);
    assert_eq!(snapshot(&folder, "tree"), sound);
}

#[test]
fn a_mode_or_a_time_alone_counts_only_if_asked() {
    let (folder, names) = small();
    let sound = snapshot(&folder, "tree");
    folder
        .script(&format!("chmod 700 {} {} tree/part01; touch -d 2001-01-01 {}", names[0], names[1], names[2]))
        .exits(0);
    let changed = snapshot(&folder, "tree");
    folder.run(VERIFY).exits(0).prints("3 sound with another mode").prints("1 sound with another time");
    folder.flip(&names[1], 0);
    folder.run(REPAIR).exits(0);
    assert_eq!(snapshot(&folder, "tree"), changed);
    let report = folder.report(&format!("{VERIFY} --attributes"), 3);
    assert_eq!(having(&report, "status", "repairable"), [&names[0], &names[1], &names[2], "tree/part01"]);
    folder.run(&format!("{REPAIR} --attributes")).exits(0);
    assert_eq!(snapshot(&folder, "tree"), sound);

    folder.script("touch -d 2001-01-01 tree/part00").exits(0);
    assert!(!folder.run(VERIFY).exits(0).text().contains("another time"));
    folder.run(&format!("{VERIFY} --attributes")).exits(3);
    folder.run(&format!("{REPAIR} --attributes")).exits(0);
    assert_eq!(snapshot(&folder, "tree"), sound);
}

#[test]
fn no_file_is_given_a_set_id_bit() {
    let (folder, names) = with_tree([100, 100, 5000]);
    folder.script(&format!("chmod 4755 {} {}", names[0], names[1])).exits(0);
    folder.run(PROTECT).exits(0);
    folder.remove(&names[0]);
    folder.flip(&names[1], 0);
    folder.script(&format!("chmod 4755 {}", names[1])).exits(0);
    let report = folder.report(REPAIR, 0);
    assert_eq!(having(&report, "lost_attributes", serde_json::json!(["set-ID bits"])), names[..1]);
    assert_eq!(
        [0, 1].map(|file| folder.path(&names[file]).metadata().unwrap().mode() & 0o7777),
        [0o755, 0o4755]
    );
}

#[test]
fn a_set_is_no_more_readable_than_its_files_and_folders() {
    for (closing, mode) in [
        (":", 0o644),
        ("chmod 640 tree/part00/*1.rs", 0o640),
        ("chmod 700 tree/part00", 0o600),
        ("chmod 754 tree", 0o640),
    ] {
        let (folder, _) = with_tree([100; 3]);
        folder.script(&format!("chmod -R u=rwX,go=rX .; {closing}")).exits(0);
        folder.run(PROTECT).exits(0);
        assert_eq!(folder.path("s").metadata().unwrap().mode() & 0o777, mode, "{closing}");
    }
}

#[test]
fn a_full_disk_leaves_all_as_it_was() {
    let (folder, names) = with_tree([30_000; 20]);
    folder.run(PROTECT).exits(0);
    folder.flip(&names[0], 0);
    let (files, set) = (folder.names("tree/part00"), folder.read("s"));
    folder.run_on_full_disk(&format!("{PROTECT} --force")).exits(2).says("cannot write s");
    folder.run_on_full_disk(REPAIR).exits(2).says("cannot write tree/part00/source_0000.rs");
    assert!(
        folder.names("tree/part00") == files && folder.read("s") == set && folder.names("") == ["s", "tree"]
    );

    folder.edit("s", |bytes| bytes[0] ^= 1);
    folder.flip(&names[0], 0);
    folder.run_on_full_disk(REPAIR).exits(2).says("not finished: cannot write s").prints("22 sound");
}

#[test]
fn a_file_that_cannot_be_written_stops_no_other() {
    let (folder, names) = with_tree([300_000, 1000]);
    folder.run(PROTECT).exits(0);
    names.iter().for_each(|name| folder.flip(name, 0));
    let report = folder.run_on_full_disk(&format!("{REPAIR} --json")).exits(2).says("not finished").json();
    assert_eq!(
        [having(&report, "status", "repairable"), having(&report, "status", "repaired")],
        [&names[..1], &names[1..]]
    );
}

#[test]
fn the_last_copy_of_a_blocked_file_is_kept_and_found_again() {
    let (folder, names) = with_tree([50_000, 100]);
    folder.run(PROTECT).exits(0);
    let sound = [0, 1].map(|file| folder.read(&names[file]));
    folder.script(&format!("mv {0} {1}; mkdir {0}", names[0], names[1])).exits(0);
    folder.run(&format!("{REPAIR} --no-backup")).exits(1).prints("is kept as");
    fs::remove_dir(folder.path(&names[0])).unwrap();
    folder.run(REPAIR).exits(0).prints("0001.rs.keyeq-backup too");
    assert!([0, 1].map(|file| folder.read(&names[file])) == sound);
}

#[test]
fn what_may_be_left_of_a_lost_file_is_kept() {
    let (folder, names) = with_tree([50_000, 100]);
    folder.script(&format!("cp {} tree/twin", names[1])).exits(0);
    folder.run(PROTECT).exits(0);
    let remains = folder.read(&names[0]).split_off(25_001);
    folder.remove(&names[0]);
    folder.write(&names[1], &remains);
    folder.run(&format!("{REPAIR} --no-backup")).exits(1);
    assert!(folder.read(&format!("{}.keyeq-backup", names[1])) == remains);
}

/// More than one batch.
#[test]
fn renumbered_files_are_read_from_their_backups() {
    let (folder, names) = with_tree([100; 2100]);
    folder.run(PROTECT).exits(0);
    let sound = snapshot(&folder, "tree");
    folder.rename(&names[0], "spare");
    names.windows(2).for_each(|pair| folder.rename(&pair[1], &pair[0]));
    folder.rename("spare", &names[2099]);
    assert_eq!(folder.report(&format!("{REPAIR} --no-backup"), 0)["totals"]["repaired"], 2100);
    assert!(snapshot(&folder, "tree") == sound);
    assert_eq!(folder.script("find tree -type f | wc -l").text(), "2100\n");
}

#[test]
fn a_stranger_passes_on_neither_its_mode_nor_its_owner() {
    let (folder, names) = with_tree([100, 100, 5000]);
    folder.script(&format!("chmod 600 {} {}", names[0], names[1])).exits(0);
    folder.run(PROTECT).exits(0);
    let sound = snapshot(&folder, "tree");
    folder.write("tree/other", random(100));
    let script = format!(
        "touch -r {0} tree/other; rm {0}; mv {1} tree/copy; chown 1234 tree/copy",
        names[0], names[1]
    );
    folder.script(&format!("{script}; chmod 4755 tree/other tree/copy")).exits(0);
    assert_eq!(having(&folder.report(REPAIR, 0), "finding", "new"), ["tree/other"]);
    let now = snapshot(&folder, "tree");
    assert!(sound.iter().all(|(path, node)| now[path] == *node));
    assert_eq!(
        folder.path(&names[1]).metadata().unwrap().uid(),
        folder.path("tree").metadata().unwrap().uid()
    );
}

#[test]
fn protect_suggests_a_set_for_many_small_files() {
    let (folder, _) = with_tree([3000; 30]);
    folder.run("protect tree").exits(0).says("keyeq protect --set");
    for lens in [&[3000; 5][..], &[200_000; 16]] {
        let (folder, _) = with_tree(lens.to_vec());
        assert!(!folder.run("protect tree").exits(0).stderr.contains("--set"));
    }
}

/// With each folder looked at for all that is in it, this takes minutes.
#[test]
fn deeply_nested_folders_come_back() {
    let (folder, deepest) = (crate::support::Folder::new(), format!("tree/{}", "d/".repeat(1900)));
    std::fs::create_dir_all(folder.path(&deepest)).unwrap();
    folder.run(PROTECT).exits(0);
    folder.script("rm -r tree; ulimit -t 20; keyeq repair --set s > /dev/null").exits(0);
    assert!(folder.path(deepest).is_dir());
}
