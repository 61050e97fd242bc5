use std::fs;
use std::time::Duration;

use serde_json::json;

use crate::support::{Folder, random};

/// A folder with the protected file `f`.
pub fn protected(len: usize) -> (Folder, Vec<u8>) {
    let (folder, bytes) = (Folder::new(), random(len));
    folder.write("f", &bytes);
    folder.run("protect f").exits(0).says("protected 1 file");
    (folder, bytes)
}

#[test]
fn protect_damage_verify_repair() {
    let (folder, bytes) = protected(300_000);
    assert_eq!(folder.run("verify f").exits(0).text(), "f: intact\n");
    let (sidecar, damaged) = (folder.read("f.keyeq"), folder.spoil("f", 1000..21_000));
    folder.spoil("f.keyeq", 0..2000);

    let run = folder.run("verify f").exits(3);
    assert!(
        run.text().contains("damaged: bytes 1000-20999") && run.text().contains("margin used: "),
        "{}",
        run.text()
    );
    let entry = &folder.run("verify f --json").exits(3).json()["files"][0];
    assert_eq!((&entry["status"], &entry["damaged"]), (&json!("repairable"), &json!([[1000, 21_000]])));

    folder.run("repair f --solver mills").exits(0);
    assert!(
        folder.read("f") == bytes
            && folder.read("f.keyeq") == sidecar
            && folder.read("f.keyeq-backup") == damaged
    );
    for line in ["repair f", "repair f --no-backup"] {
        folder.spoil("f", 5..6);
        folder.run(line).exits(0);
    }
    assert_eq!(folder.names("."), ["f", "f.keyeq", "f.keyeq-backup", "f.keyeq-backup.2"]);
    assert!(folder.read("f.keyeq-backup") == damaged);
}

#[test]
fn beyond_repair_nothing_is_touched() {
    let (folder, _) = protected(300_000);
    let damaged = folder.spoil("f", 0..100_000);
    for line in ["verify f", "repair f", "repair f -o salvaged"] {
        assert!(folder.run(line).exits(1).text().contains("not to be trusted: bytes 0-100"));
    }
    assert!(folder.read("f") == damaged && folder.read("salvaged") == damaged);
    assert_eq!(folder.names("."), ["f", "f.keyeq", "salvaged"]);
}

#[test]
fn a_salvage_replaces_nothing_and_a_ruined_file_keeps_its_sidecar() {
    let (folder, bytes) = protected(50_000);
    folder.write("good", &bytes);
    folder.spoil("f", 0..50_000);
    folder.run("repair f -o good").exits(2).says("name a new file");
    assert!(
        folder.read("good") == bytes
            && folder.run("repair f -o new").exits(1).text().contains("another file")
    );
    assert!(folder.read("new") == folder.read("f"));
}

#[test]
fn a_chosen_redundancy_is_kept() {
    let (folder, _) = protected(500_000);
    folder.run("protect f --redundancy 30").exits(0);
    folder.run("protect f").exits(0).says("1 already");
    folder.write("f", random(1_000_000));
    folder.run("protect f --force").exits(0);
    assert!((300_000..320_000).contains(&folder.read("f.keyeq").len()));
}

#[test]
fn protect_keeps_a_sidecar_that_disagrees() {
    let (folder, _) = protected(5000);
    folder.run("protect f").exits(0).says("1 already");
    let sidecar = folder.read("f.keyeq");
    folder.spoil("f", 0..1);
    folder.run("protect f").exits(2).says("--force");
    assert!(folder.read("f.keyeq") == sidecar);
    folder.run("protect f --force --redundancy 50%").exits(0);
    folder.run("verify f").exits(0);
}

#[test]
fn another_files_sidecar_never_replaces_this_one() {
    for len in [0, 10, 50_000] {
        let (folder, _) = protected(len);
        folder.write("other", "some other words");
        for command in ["verify", "repair"] {
            assert!(
                folder
                    .run(&format!("{command} other --sidecar f.keyeq"))
                    .exits(1)
                    .text()
                    .contains("another file")
            );
        }
        assert_eq!(folder.read("other"), b"some other words");
    }
}

#[test]
fn renamed_empty_tiny_and_lost_files() {
    for len in [0, 1, 100] {
        let (folder, bytes) = protected(len);
        fs::remove_file(folder.path("f")).unwrap();
        assert!(folder.run("verify f").exits(3).text().contains("missing"));
        folder.run("repair f").exits(0);
        assert_eq!(folder.read("f"), bytes);
    }
    let (folder, bytes) = protected(9000);
    for (old, new) in [("f", "é-ü"), ("f.keyeq", "é-ü.keyeq")] {
        fs::rename(folder.path(old), folder.path(new)).unwrap();
    }
    let damaged = folder.spoil("é-ü", 10..20);
    folder.run("repair é-ü.keyeq -o out").exits(0);
    assert!(folder.read("out") == bytes && folder.read("é-ü") == damaged);
}

#[test]
fn folders_get_one_summary() {
    let folder = Folder::new();
    fs::create_dir_all(folder.path("d/e")).unwrap();
    ["d/a", "d/e/b", "d/e/c"].iter().zip(20_000..).for_each(|(name, len)| folder.write(name, random(len)));
    folder.run("verify d").exits(2).says("no file here has a sidecar");
    folder.run("protect d").exits(0).says("3 files");
    folder.run("protect d").exits(0).says("3 files (3 already");
    folder.spoil("d/a", 0..9);
    folder.write("d/new", "new");
    assert!(
        folder.run("verify d").exits(3).text().ends_with("4 files: 2 intact, 1 repairable, 1 unprotected\n")
    );
    fs::remove_file(folder.path("d/e/c")).unwrap();
    let totals = &folder.run("repair d --json").exits(1).json()["totals"];
    assert_eq!(*totals, json!({ "intact": 1, "repaired": 1, "unprotected": 1, "unrepairable": 1 }));
}

#[test]
fn apple_double_files_are_passed_over() {
    let (folder, _) = protected(1000);
    ["._f", "._f.keyeq"].iter().for_each(|name| folder.write(name, b"\0\x05\x16\x07"));
    folder.run("protect .").exits(0).says("1 file (1 already");
    assert_eq!(folder.run("repair .").exits(0).text(), "1 file: 1 intact\n");
    folder.write("._mine", random(1000));
    folder.run("protect ._mine").exits(0);
    folder.spoil("._mine", 0..1);
    folder.run("verify .").exits(3).prints("._mine: repairable");
}

#[test]
fn a_missing_file_points_to_its_backup() {
    let (folder, _) = protected(50_000);
    folder.rename("f", "f.keyeq-backup");
    for line in ["verify f", "repair ."] {
        folder.run(line).exits(1).prints("a backup of the file is beside it").prints("f.keyeq-backup");
    }
    assert_eq!(folder.run("verify f --json").json()["files"][0]["earlier_backup"], "f.keyeq-backup");
    folder.run("protect f").exits(2).says("f.keyeq-backup is a backup of it");
}

#[test]
fn names_of_up_to_255_bytes_work_or_say_why_not() {
    let (folder, bytes) = (Folder::new(), random(5000));
    let (fitting, twin, too_long) = ("é".repeat(124) + "a", "é".repeat(124) + "b", "n".repeat(255));
    [&fitting, &twin, &too_long].iter().for_each(|name| folder.write(name, &bytes));
    folder.run("protect .").exits(0).says("too long").says("protected 2 files").says("1 skipped");
    folder.run(&format!("protect {too_long}")).exits(2).says("too long").says("--sidecar");
    folder.run(&format!("shards split --data 2 --parity 1 {too_long} -o d")).exits(2).says("too long");
    folder.run("verify .").exits(0).prints("unprotected (its name is too long");

    folder.run(&format!("protect {too_long} --sidecar s.keyeq")).exits(0);
    for (name, options) in [(&fitting, ""), (&twin, ""), (&fitting, ""), (&too_long, "--sidecar s.keyeq")] {
        let damaged = folder.spoil(name, 0..9);
        let report = folder.run(&format!("repair {name} --json {options}")).exits(0).json();
        assert!(
            folder.read(name) == bytes
                && folder.read(report["files"][0]["backup"].as_str().unwrap()) == damaged
        );
    }
    assert_eq!(folder.names(".").iter().filter(|name| name.contains(".keyeq-backup")).count(), 4);
    folder.run("protect .").exits(0).says("2 files (2 already");
}

#[test]
fn bad_usage_is_named() {
    let (folder, bytes) = protected(1000);
    folder.write("g", "g");
    for (line, cause) in [
        ("verify g", "no sidecar"),
        ("verify nothing", "cannot read nothing"),
        ("verify f --sidecar g", "not one of keyeq's"),
        ("protect f --redundancy 0", "from 1 to 100"),
        ("protect f --sidecar f --force", "name another"),
        ("repair f -o f.keyeq", "name another"),
        ("repair f -o new/", "name of a folder"),
        ("repair f g -o out", "one file"),
    ] {
        folder.run(line).exits(2).says(cause);
    }
    assert!(folder.read("f") == bytes);
}

#[test]
fn a_kill_at_any_moment_loses_nothing() {
    let (folder, bytes) = protected(6_000_000);
    let (sidecar, damaged) = (folder.read("f.keyeq"), folder.spoil("f", 0..200_000));
    let damaged_sidecar = folder.spoil("f.keyeq", 0..5000);
    // Ever later, until a run gets to its end.
    for delay in (0..).map(|step| Duration::from_micros(300 * step * step)) {
        folder.write("f.keyeq", &damaged_sidecar);
        fs::remove_file(folder.path("f")).unwrap();
        folder.write("f", &damaged);
        let mut child = folder.command("repair f").spawn().unwrap();
        std::thread::sleep(delay);
        child.kill().unwrap();
        let finished = child.wait().unwrap().success();
        let (file, beside) = (folder.read("f"), folder.read("f.keyeq"));
        assert!((file == damaged || file == bytes) && (beside == damaged_sidecar || beside == sidecar));
        if finished {
            return assert!(file == bytes && beside == sidecar && folder.read("f.keyeq-backup") == damaged);
        }
    }
}

#[cfg(unix)]
mod unix {
    use std::os::unix::ffi::OsStrExt;
    use std::os::unix::fs::PermissionsExt;

    use super::*;
    use crate::support::feed;

    #[test]
    fn a_full_disk_loses_nothing() {
        let (folder, _) = protected(1_000_000);
        let (sidecar, damaged) = (folder.read("f.keyeq"), folder.spoil("f", 0..9000));
        for line in ["repair f", "repair f -o out", "protect f --force"] {
            folder.run_on_full_disk(line).exits(2).says("cannot write");
            assert!(folder.read("f") == damaged && folder.read("f.keyeq") == sidecar);
            assert_eq!(folder.names("."), ["f", "f.keyeq"]);
        }
    }

    #[test]
    fn permissions_and_links_are_kept() {
        let (folder, bytes) = (Folder::new(), random(5000));
        let mode = |name: &str| fs::metadata(folder.path(name)).unwrap().permissions().mode() & 0o777;
        folder.write("f", &bytes);
        fs::set_permissions(folder.path("f"), fs::Permissions::from_mode(0o750)).unwrap();
        std::os::unix::fs::symlink("f", folder.path("link")).unwrap();
        folder.run("protect link").exits(0);
        folder.spoil("f", 0..9);
        folder.run("repair link").exits(0);
        assert!(folder.path("link").is_symlink() && folder.read("f") == bytes);
        assert_eq!((mode("f"), mode("link.keyeq")), (0o750, 0o640));
    }

    #[test]
    fn a_link_in_a_sidecars_place_is_not_written_through() {
        let folder = Folder::new();
        ["f", "g"].iter().for_each(|name| folder.write(name, name));
        std::os::unix::fs::symlink("g", folder.path("f.keyeq")).unwrap();
        folder.run("protect --force .").exits(0);
        assert_eq!(folder.read("g"), b"g");
    }

    #[cfg(target_os = "linux")]
    #[test]
    fn json_keeps_names_apart_that_are_not_utf_8() {
        let folder = Folder::new();
        for name in ["a\u{fffd}".as_bytes(), "a\u{fffd}fe".as_bytes(), b"a\xfe", b"a\xff"] {
            fs::write(folder.path(std::ffi::OsStr::from_bytes(name)), "text").unwrap();
        }
        folder.run("protect .").exits(0);
        let report = folder.run("verify . --json").exits(0).json();
        let paths = Vec::from_iter(
            (0..4).map(|i| report["files"][i]["path"].as_str().unwrap().replace('\u{fffd}', "?")),
        );
        assert_eq!(paths, ["./a?", "./a?ef?bf?bdfe", "./a?fe", "./a?ff"]);
    }

    #[test]
    fn odd_names_stay_text() {
        let (folder, name) = (Folder::new(), std::ffi::OsStr::from_bytes(b"-a b\n\x1b[2J\xc3\xa9"));
        fs::write(folder.path(name), "text").unwrap();
        folder.run("protect .").exits(0);
        let mut verify = folder.command("verify --");
        verify.arg(name);
        assert_eq!(feed(verify, b"").exits(0).text(), "-a b\\n\\u{1b}[2Jé: intact\n");
    }
}

#[test]
fn a_renamed_file_is_recognised_by_its_hash_and_copied_back() {
    let (folder, bytes) = protected(100_000);
    folder.rename("f", "renamed");
    folder.write("alike", random(100_001).split_off(1));
    folder.run("verify f").exits(3).prints("the file is missing\n  found in renamed");
    assert_eq!(
        folder.run("verify f --json").exits(3).json()["files"][0]["found_in"],
        serde_json::json!(["renamed"])
    );
    folder.run("verify renamed").exits(2).says("it has the hash in f.keyeq");
    assert!(!folder.run("verify alike").exits(2).stderr.contains("f.keyeq"));
    folder.run("repair .").exits(0).prints("f: repaired");
    assert!(folder.read("f") == bytes && folder.read("renamed") == bytes);

    folder.remove("f");
    folder.spoil("renamed", 0..1);
    folder.run("repair f").exits(1);
    assert!(!folder.path("f").exists());
}
