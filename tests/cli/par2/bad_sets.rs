//! Sets from strangers.

use super::packets::{forged, packet, rewritten};
use super::{protected, snapshot};
use crate::support::Folder;

/// With `base/set.par2`.
fn given(set: &[u8]) -> Folder {
    let folder = Folder::new();
    std::fs::create_dir(folder.path("base")).unwrap();
    folder.write("base/set.par2", set);
    folder.write("secret", "precious");
    folder
}

#[track_caller]
fn refuses(folder: &Folder, complaint: &str) {
    let before = snapshot(folder);
    for line in ["verify", "repair", "repair -o out"] {
        folder.run(&format!("{line} base/set.par2")).exits(2).says(complaint);
    }
    folder.run("par2 repair base/set.par2").exits(4).says(complaint);
    assert_eq!(snapshot(folder), before);
}

#[test]
fn no_name_leads_outside() {
    for (name, complaint) in [
        ("../secret", "`..`"),
        ("..\\secret", "`..`"),
        ("a/../../secret", "`..`"),
        ("/secret", "absolute"),
        ("\\\\server\\share\\secret", "absolute"),
        ("C:\\secret", "drive letter"),
        ("c:/secret", "drive letter"),
        ("", "no file can"),
        ("a/", "no file can"),
        ("a\0b", "no file can"),
        ("set.par2", "own .par2"),
        (&"a/".repeat(3000), "too long"),
    ] {
        refuses(&given(&forged(4, &[(b"harmless", 0), (name.as_bytes(), 0)], b"")), complaint);
    }
    let set = forged(4, &[(b"harmless", 0)], b"");
    let name = Vec::from_iter("../secret".encode_utf16().flat_map(u16::to_le_bytes));
    refuses(
        &given(&[&set[..], &packet(&set[32..48], "UniFileN", &[&set[76..92], &name].concat())].concat()),
        "`..`",
    );
}

#[cfg(unix)]
#[test]
fn no_link_leads_outside() {
    for (name, target) in [
        ("link", "../secret"),
        ("link", "../new"),
        ("link/secret", ".."),
        ("link/new/new", ".."),
        ("link/new", "../none"),
    ] {
        let folder = given(&forged(4, &[(name.as_bytes(), 0)], b""));
        folder.link("base/link", target);
        refuses(&folder, "a link leads");
    }
    let folder = given(&forged(4, &[(b"a", 0), (b"link/secret", 0)], b""));
    folder
        .script("mkdir out && ln -s .. out/link && keyeq repair base/set.par2 -o out")
        .exits(2)
        .says("a link leads");

    // Nor is a missing file looked for through one.
    let folder = given(&forged(8, &[(b"copy", 8)], b"precious"));
    folder.link("base/link", "../secret");
    folder.run("repair base/set.par2").exits(1);
    folder.script("mkfifo base/copy && keyeq verify base/set.par2").exits(2).says("other than a file");
}

#[cfg(unix)]
#[test]
fn a_link_inside_is_followed_and_kept() {
    let folder = protected(&[("data", 5000)], "-s1000 -c1");
    let sound = folder.read("data");
    folder.rename("data", "real");
    folder.link("data", "real");
    folder.spoil("real", 0..1);
    folder.run("repair set.par2").exits(0);
    assert!(folder.path("data").is_symlink() && folder.read("real") == sound);
}

#[test]
fn sizes_and_counts_are_checked() {
    let small = forged(4, &[(b"a", 8)], b"");
    for (set, complaint) in [
        (forged(0, &[(b"a", 8)], b""), "slice size"),
        (forged(6, &[(b"a", 8)], b""), "slice size"),
        (forged(1 << 60, &[(b"a", 8)], b""), "slice size"),
        (forged(4, &[(b"a", u64::MAX)], b""), "32,768 slices"),
        (forged(4, &[(b"a", 1 << 17), (b"b", 1)], b""), "32,768 slices"),
        (forged(4, &[], b""), "count of files"),
        (rewritten(&small, "Main", |body| body[8..12].fill(0xff)), "count of files"),
        (rewritten(&small, "Main", |body| body.extend_from_within(12..)), "twice"),
        (rewritten(&small, "Main", |body| body.truncate(8)), "count of files"),
        (rewritten(&small, "FileDesc", |body| body.truncate(40)), "cut short"),
        (
            [&small[..], &packet(&small[32..48], "IFSC", &[&small[76..92], &[0; 20]].concat())].concat(),
            "count of slices",
        ),
        (rewritten(&small, "Main", Vec::clear), "main packet"),
        (rewritten(&small, "FileDesc", Vec::clear), "description"),
        (b"just text".to_vec(), "no PAR2 packet"),
        ([&small[..8], &(1_u64 << 20).to_le_bytes(), &[0; 48]].concat().repeat(1 << 15), "no PAR2 packet"),
    ] {
        refuses(&given(&set), complaint);
    }
}

#[test]
fn a_tiny_set_that_claims_a_huge_file_gets_no_work() {
    let mut set = forged(1 << 32, &[(b"huge", 1 << 46)], b"");
    set.extend(packet(&set[32..48], "RecvSlic", &[0; 8]));
    let folder = given(&set);
    folder.run("repair base/set.par2").exits(1).prints("missing");
    folder.write("base/huge", "little");
    folder.run("repair base/set.par2").exits(1);
    folder.run("repair base/set.par2 -o out").exits(2).says("too few to salvage");
    assert_eq!((folder.names("base").len(), folder.path("out").exists()), (2, false));

    // Nor does the name of an empty volume make us write gigabytes.
    let folder = protected(&[("data", 5000)], "-s40000 -c1");
    folder.write("set.vol1+30000.par2", "");
    folder.edit("data", |bytes| bytes[0] ^= 1);
    folder.run("repair set.par2").exits(0);
    assert!(folder.read("set.vol1+30000.par2").len() < 1000);

    // Not even beside a huge file that is only checksummed.
    let set = forged(1 << 16, &[(b"small", 1), (b"huge", 1 << 60)], b"x");
    let folder = given(&rewritten(&set, "Main", |body| body[8] = 1));
    folder.write("base/small", "x");
    folder.write("base/set.vol0+100.par2", "");
    folder.run("repair base/set.par2").exits(1);
    assert!((1..1000).contains(&folder.read("base/set.vol0+100.par2").len()));
}

#[test]
fn names_stay_text() {
    let folder = given(&forged(4, &[("a\u{1b}[2J\n\u{202e}\"b".as_bytes(), 4)], b""));
    folder.run("verify base/set.par2").exits(1).prints("a\\u{1b}[2J\\n\\u{202e}\"b: unrepairable");
    let report = folder.run("verify base/set.par2 --json").exits(1).json();
    assert!(report["files"][0]["path"].as_str().unwrap().ends_with("a\u{1b}[2J\n\u{202e}\"b"));
    folder.write("base/set.par2", forged(4, &[(b"../\x1b[2J", 4)], b""));
    folder.run("verify base/set.par2").exits(2).says("../\\u{1b}[2J");
}

#[cfg(unix)]
#[test]
fn what_only_has_a_volumes_name_is_never_lost() {
    let folder = protected(&[("data", 5000)], "-s1000 -c1");
    folder.write("notes", "precious");
    folder.link("set.vol9+1.par2", "notes");
    folder.write("set.vol1+1.par2", "hello");
    folder.run("repair set.par2 --no-backup").exits(0);
    assert_eq!(
        [folder.read("notes"), folder.read("set.vol1+1.par2.keyeq-backup")],
        [&b"precious"[..], b"hello"]
    );
    folder.write("set.vol1+1.par2", "hello");
    folder.run("par2 verify -p set.par2").exits(0);
    assert_eq!(super::volumes_in(&folder), ["set.vol1+1.par2", "set.vol9+1.par2"]);
}

#[test]
fn padding_that_no_bytes_pay_for_is_not_hashed() {
    let names = Vec::from_iter((0..200).map(|number| format!("f{number}")));
    let files = Vec::from_iter(names.iter().map(|name| (name.as_bytes(), 1)));
    let folder = given(&[&forged(1 << 32, &files, b"x")[..], b"junk"].concat());
    names.iter().for_each(|name| folder.write(&format!("base/{name}"), "x"));
    folder.run("repair base/set.par2").exits(0).prints("set.par2: repaired");
}
