//! Where a set's names start, and that none leads outside.

use super::{PROTECT, REPAIR, VERIFY, having, small, snapshot, with_tree};
use crate::support::{Folder, random};

#[test]
fn a_set_may_stand_in_its_folder_and_move_with_it() {
    let (folder, _) = with_tree([5000; 40]);
    for _ in 0..2 {
        folder.script("cd tree; keyeq protect --set s .").exits(0).says("protected 40 files, 2 folders");
    }
    folder.script("cd tree; keyeq protect --set s * ./part00/../part01/").exits(0).says("protected 40 files");
    folder.rename("tree", "there");
    folder.remove("there/part01/source_0020.rs");
    let report = folder.report("repair --set there/s", 0);
    assert_eq!(having(&report, "status", "repaired"), ["there/part01/source_0020.rs"]);
    assert!(having(&report, "finding", "new").is_empty());
}

#[test]
fn a_set_kept_elsewhere_needs_its_base() {
    let (folder, names) = with_tree([5000; 40]);
    folder.script("mkdir sets; : > tree/empty; ln -s empty tree/link").exits(0);
    folder.run("protect --set sets/s tree").exits(2).says("outside the base folder").says("--base");
    folder.run("protect --set sets/s --base tree tree").exits(0);
    folder.remove(&names[0]);
    folder.run("repair --set sets/s").exits(1).prints("--base names it");
    assert_eq!(folder.names("sets"), ["s"]);
    folder.run("repair --set sets/s --base nowhere").exits(2).says("nowhere");
    folder.run("repair --set sets/s --base tree").exits(0);
    assert!(folder.path(&names[0]).exists());
}

#[test]
fn what_was_named_by_itself_is_found_beside_its_place() {
    let (folder, _) = with_tree([5000; 40]);
    folder.write("film", random(100_000));
    folder.write("other", "not in the set");
    folder.run("protect --set s film tree").exits(0);
    folder.rename("film", "movie");
    folder.rename("tree", "wood");
    let report = folder.report(REPAIR, 0);
    assert_eq!((having(&report, "finding", "moved").len(), having(&report, "finding", "new").len()), (41, 0));
    assert!(
        folder.read("film") == folder.read("movie") && snapshot(&folder, "tree") == snapshot(&folder, "wood")
    );
}

#[test]
fn links_are_not_followed_and_special_files_are_skipped() {
    let (folder, _) = with_tree([100]);
    folder
        .script("mkdir outside; echo secret > outside/file; ln -s ../outside tree/link; mkfifo tree/pipe")
        .exits(0);
    folder.run(PROTECT).exits(0).says("skipped tree/pipe").says("1 file, 2 folders and 1 link");
    folder.run(VERIFY).exits(0).prints(": 4 sound\n");
    folder.run("protect --set t tree/link").exits(0).says("tree/link is a link").says("0 files");
}

#[test]
fn nothing_is_written_through_a_link_or_over_a_folder() {
    let (folder, names) = with_tree([[100; 21], [20_000; 21]].concat());
    folder.run(PROTECT).exits(0);
    let swap = format!(
        "mkdir outside; rm -r tree/part00 {0} {1}; ln -s ../outside tree/part00; mkdir {0}",
        names[20], names[21]
    );
    folder.script(&swap).exits(0);
    let report = folder.report(REPAIR, 1);
    assert_eq!(having(&report, "blocked", true), [&["tree/part00".into()], &names[..21]].concat());
    assert_eq!(having(&report, "status", "repaired"), names[21..22]);
    assert!(folder.names("outside").is_empty() && folder.path("tree/part00").is_symlink());
    folder.run(&format!("{REPAIR} -o copy")).exits(0);
    folder.script(&format!("rm tree/part00; rmdir {}", names[20])).exits(0);
    folder.run(REPAIR).exits(0);
    assert_eq!(snapshot(&folder, "tree"), snapshot(&folder, "copy/tree"));
}

#[test]
fn a_set_does_not_replace_itself() {
    let folder = Folder::new();
    folder.write("a", "text");
    folder.run("protect --set s a").exits(0);
    folder.rename("s", "a");
    let set = folder.read("a");
    folder.run("repair --set a").exits(1).prints("something else has its name");
    assert!(folder.read("a") == set);
}

#[test]
fn wrong_usage_is_told_the_right_one() {
    let (folder, _) = small();
    for (line, advice) in [
        ("protect --set t", "name the files"),
        ("protect --set t nothing", "cannot read nothing"),
        ("protect --set no/such/set --base . tree", "cannot write no/such/set"),
        ("protect tree --base .", "--base goes with --set"),
        ("verify --set s tree", "takes no PATH"),
        ("verify --set t", "cannot read t"),
        ("verify s", "name it with --set"),
        ("verify tree --attributes", "--set"),
        ("repair --set s -o -", "goes to a folder"),
        ("repair --set s --sidecar x", "cannot be used with"),
    ] {
        folder.run(line).exits(2).says(advice);
    }
    assert_eq!(folder.report("verify --set t", 2)["totals"]["error"], 1);
    folder.rename("s", "tree.keyeq");
    folder.run("verify tree.keyeq").exits(2).says("tree.keyeq is a set");
}
