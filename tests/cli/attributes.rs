//! A repaired file is the same file, and nothing made from a file is more readable than it.
//! The tests that need root run with `cargo test --test cli -- --ignored as_root`.

use std::fs::{self, File, Permissions};
use std::os::unix::fs::{FileExt, MetadataExt, PermissionsExt, chown};
use std::os::unix::process::CommandExt;
use std::time::{Duration, SystemTime};

use crate::shards::{bare, split};
use crate::sidecars::protected;
use crate::support::{Folder, KEYEQ, Run, feed, random};

const ACL: &str = "system.posix_acl_access";
const STRANGER: u32 = 12_345;

/// The owner reads and writes, `user` reads, and no one else does either.
fn acl_with(user: u32) -> Vec<u8> {
    let entries =
        [(0x01, 6, u32::MAX), (0x02, 4, user), (0x04, 0, u32::MAX), (0x10, 4, u32::MAX), (0x20, 0, u32::MAX)];
    let words = entries.into_iter().flat_map(|(tag, rights, id)| [tag | rights << 16, id]);
    [2].into_iter().chain(words).flat_map(u32::to_le_bytes).collect()
}

fn is_root() -> bool {
    rustix::process::geteuid().is_root()
}

#[derive(Debug, PartialEq)]
struct Access {
    mode: u32,
    owner: u32,
    group: u32,
    acl: Option<Vec<u8>>,
}

impl Folder {
    fn metadata(&self, name: &str) -> fs::Metadata {
        fs::metadata(self.path(name)).unwrap()
    }

    fn chmod(&self, name: &str, mode: u32) {
        fs::set_permissions(self.path(name), Permissions::from_mode(mode)).unwrap();
    }

    fn attribute(&self, name: &str, attribute: &str) -> Option<Vec<u8>> {
        xattr::get(self.path(name), attribute).unwrap()
    }

    fn access(&self, name: &str) -> Access {
        let found = self.metadata(name);
        Access {
            mode: found.mode() & 0o7777,
            owner: found.uid(),
            group: found.gid(),
            acl: self.attribute(name, ACL),
        }
    }

    /// Gives the file an ACL, and if we can, another owner.
    fn restrict(&self, name: &str) -> Access {
        if is_root() {
            chown(self.path(name), Some(STRANGER), Some(STRANGER + 1)).unwrap();
        }
        xattr::set(self.path(name), ACL, &acl_with(STRANGER + 2)).unwrap();
        self.access(name)
    }
}

#[test]
fn a_repair_keeps_owner_acl_attributes_and_time() {
    let time = SystemTime::UNIX_EPOCH + Duration::new(1_000_000_000, 123_456_789);
    for (folder, name, repair, result) in [
        (protected(5000).0, "f", "repair f".into(), "f"),
        (protected(5000).0, "f", "repair f -o out".into(), "out"),
        (split(5000).0, "d/f.002", "shards repair d".into(), "d/f.002"),
        (split(5000).0, "d/f.002", bare("repair"), "d/f.002"),
        (split(5000).0, "d/f.manifest", "shards repair d".into(), "d/f.manifest"),
    ] {
        let (bytes, _) = (folder.read(name), folder.spoil(name, 0..9));
        xattr::set(folder.path(name), "user.tag", b"red").unwrap();
        File::open(folder.path(name)).unwrap().set_modified(time).unwrap();
        let access = folder.restrict(name);
        folder.run(&repair).exits(0);
        assert_eq!((folder.read(result), folder.access(result)), (bytes, access), "{repair}");
        assert_eq!(folder.attribute(result, "user.tag").unwrap(), b"red");
        assert_eq!(folder.metadata(result).modified().unwrap(), time);
    }
}

#[test]
fn a_folders_default_acl_opens_nothing() {
    let (folder, _) = protected(5000);
    folder.chmod("f", 0o640);
    let access = folder.access("f");
    xattr::set(folder.path("."), "system.posix_acl_default", &acl_with(STRANGER)).unwrap();
    folder.spoil("f", 0..9);
    folder.spoil("f.keyeq", 0..9);
    folder.run("repair f").exits(0);
    assert_eq!([&folder.access("f"), &folder.access("f.keyeq")], [&access; 2]);
}

#[test]
fn what_is_made_from_a_file_is_no_more_readable() {
    for protect in ["protect f", "protect f --force", "protect f --redundancy 20"] {
        let (folder, _) = protected(5000);
        folder.chmod("f.keyeq", 0o666);
        let access = folder.restrict("f");
        for line in [protect, "shards split --data 2 --parity 1 f -o d", "shards join d -o out"] {
            folder.run(line).exits(0);
        }
        for name in ["f.keyeq", "d/f.002", "d/f.manifest", "out"] {
            assert_eq!(folder.access(name), access, "{name} after {protect}");
        }
        folder.chmod("f", 0o750);
        folder.run(protect).exits(0);
        folder.run("protect f").exits(0).says("1 already");
    }
}

#[test]
fn narrowing_a_sidecar_does_not_switch_off_an_acl_that_denies() {
    let (folder, _) = protected(5000);
    folder.chmod("f.keyeq", 0o604);
    folder.restrict("f");
    folder.chmod("f", 0o644);
    folder.run("protect f --force").exits(0);
    assert_eq!(folder.access("f.keyeq").mode, 0o600);
}

#[test]
fn one_open_shard_does_not_open_the_rest() {
    let (folder, _) = split(5000);
    (0..14).for_each(|i| folder.chmod(&format!("d/f.{i:03}"), if i == 0 { 0o644 } else { 0o640 }));
    folder.remove("d/f.002");
    ["shards join d -o out", "shards repair d"].iter().for_each(|line| _ = folder.run(line).exits(0));
    assert_eq!(["out", "d/f.002"].map(|name| folder.access(name).mode), [0o640; 2]);
}

#[test]
fn an_output_keeps_the_access_of_the_file_that_it_replaces() {
    let (folder, _) = protected(100);
    folder.write("out", "old");
    let access = folder.restrict("out");
    for line in ["encode f -o out", "repair f -o out"] {
        folder.run(line).exits(0);
        assert_eq!(folder.access("out"), access);
    }
}

#[test]
fn holes_stay_holes() {
    let folder = Folder::new();
    let file = File::create(folder.path("f")).unwrap();
    file.set_len(32 << 20).unwrap();
    file.write_all_at(&random(100 << 10), 5 << 20).unwrap();
    let (bytes, blocks) = (folder.read("f"), folder.metadata("f").blocks());
    for line in ["protect f", "shards split --data 2 --parity 1 f -o d", "shards join d -o joined"] {
        folder.run(line).exits(0);
    }
    // In the data, and in a hole.
    [5 << 20, 20 << 20].iter().for_each(|&offset| file.write_all_at(&random(300_000), offset).unwrap());
    File::options().write(true).open(folder.path("d/f.000")).unwrap().write_all_at(b"junk", 5 << 20).unwrap();
    for line in ["repair f -o copy", "repair f", "shards repair d"] {
        folder.run(line).exits(0);
    }
    for name in ["f", "copy", "joined", "d/f.000"] {
        let found = folder.read(name);
        assert!(found.len() >= 16 << 20 && bytes.starts_with(&found), "{name}");
        assert!(folder.metadata(name).blocks() <= blocks + 16, "{name}");
    }
}

#[test]
fn other_hard_links_are_spoken_of() {
    for (folder, name, repair) in
        [(protected(5000).0, "f", "repair f"), (split(5000).0, "d/f.002", "shards repair d")]
    {
        folder.spoil(name, 0..9);
        assert!(!folder.run(repair).exits(0).text().contains("hard link"));
        fs::hard_link(folder.path(name), folder.path("twin")).unwrap();
        folder.spoil(name, 0..9);
        folder.run(repair).exits(0).prints("damaged bytes remain under 1 other hard link");
    }
}

const CONTAINERS: [(&str, &str); 3] = [
    ("protect --redundancy 100 f", "repair f"),
    ("protect --redundancy 100 --set f.set f", "repair --set f.set"),
    ("par2 create -b16 -r100 f.par2 f", "repair f.par2"),
];

/// `f`, of 16,000 bytes and set-user-ID.
fn privileged(protect: &str) -> Folder {
    let folder = Folder::new();
    folder.write("f", random(16_000));
    folder.chmod("f", 0o4755);
    folder.run(protect).exits(0);
    folder
}

#[test]
fn privileges_stay_only_through_what_looks_like_rot() {
    for (protect, repair) in CONTAINERS {
        let folder = privileged(protect);
        folder.change_in_secret(0..1000);
        folder.run(&format!("{repair} -o out")).exits(0);
        let copy = if folder.path("out").is_dir() { "out/f" } else { "out" };
        folder.run(repair).exits(0);
        assert_eq!([copy, "f"].map(|name| folder.access(name).mode), [0o755, 0o4755], "{repair}");

        folder.change_in_secret(0..1001);
        folder.run(repair).exits(0).prints("could not be given its set-ID bits");
        assert_eq!(folder.access("f").mode, 0o755, "{repair}");

        folder.write("f", "quite another program");
        folder.chmod("f", 0o6700);
        folder.run(repair).exits(0).prints("set-ID bits");
        assert_eq!((folder.read("f"), folder.access("f").mode), (random(16_000), 0o700), "{repair}");
    }
}

#[test]
fn a_set_does_not_widen_a_privileged_file() {
    let folder = privileged("protect f");
    folder.chmod("f", 0o4777);
    folder.run("protect --set s f").exits(0);
    folder.chmod("f", 0o4700);
    folder.run("repair --attributes --set s").exits(0);
    assert_eq!(folder.access("f").mode, 0o4700);
    folder.change_in_secret(0..1);
    folder.run("repair --attributes --set s").exits(0);
    assert_eq!(folder.access("f").mode, 0o700);
}

impl Folder {
    /// Spoils `f` as the medium would, so that its time and mode stay.
    fn change_in_secret(&self, range: std::ops::Range<usize>) {
        let before = self.metadata("f");
        self.spoil("f", range);
        File::open(self.path("f")).unwrap().set_modified(before.modified().unwrap()).unwrap();
        self.chmod("f", before.mode() & 0o7777);
    }

    /// The folder must be open to strangers.
    fn run_as_stranger(&self, line: &str) -> Run {
        if !self.path("keyeq").exists() {
            fs::copy(KEYEQ, self.path("keyeq")).unwrap();
        }
        let mut command = self.shell(&format!("./keyeq {line}"));
        command.uid(STRANGER).gid(STRANGER);
        feed(command, b"")
    }
}

#[test]
#[ignore = "needs root"]
fn as_root_a_repair_keeps_another_owner() {
    assert!(is_root(), "this test needs root");
    a_repair_keeps_owner_acl_attributes_and_time();
    what_is_made_from_a_file_is_no_more_readable();
    an_output_keeps_the_access_of_the_file_that_it_replaces();
}

/// Past 64 MiB, what is mended is kept in a file.
#[test]
#[ignore = "needs root"]
fn as_root_one_read_only_folder_stops_no_other() {
    assert!(is_root(), "this test needs root");
    let (folder, big) = (Folder::new(), random(70 << 20));
    folder.script("mkdir -p t/a t/b; echo text > t/a/x").exits(0);
    folder.write("t/b/big", &big);
    folder.run("protect --set s t").exits(0);
    folder.spoil("t/a/x", 0..1);
    folder.rot("t/b/big", 1000);
    folder.script(&format!("chown -R {STRANGER}:{STRANGER} .; chmod 555 t/a")).exits(0);
    folder.run_as_stranger("repair --no-backup --set s").exits(2).says("t/a/x");
    assert!(folder.read("t/b/big") == big);
}

#[test]
#[ignore = "needs root"]
fn as_root_a_strangers_recovery_data_earns_no_privilege() {
    assert!(is_root(), "this test needs root");
    for (protect, repair) in CONTAINERS {
        let folder = privileged(protect);
        folder.script(&format!("chown {STRANGER} f.*")).exits(0);
        folder.change_in_secret(0..1);
        folder.run(repair).exits(0).prints("set-ID bits");
        assert_eq!(folder.access("f").mode, 0o755, "{repair}");
    }
}

#[test]
#[ignore = "needs root"]
fn as_root_another_user_neither_takes_a_file_over_nor_opens_it_to_a_new_group() {
    assert!(is_root(), "this test needs root");
    let (folder, bytes) = protected(5000);
    fs::copy(KEYEQ, folder.path("keyeq")).unwrap();
    let as_stranger = |line: &str| folder.run_as_stranger(line);
    [(".", 0o777), ("f", 0o664), ("f.keyeq", 0o644), ("keyeq", 0o755)]
        .iter()
        .for_each(|&(name, mode)| folder.chmod(name, mode));
    let damaged = folder.spoil("f", 0..9);
    as_stranger("repair f").exits(2).says("another owner").says("-o OUT");
    assert!(folder.read("f") == damaged && folder.names(".") == ["f", "f.keyeq", "keyeq"]);

    chown(folder.path("f"), Some(STRANGER), None).unwrap();
    folder.chmod("f", 0o640);
    as_stranger("repair f").exits(0).prints("could not be given its group");
    assert!(folder.read("f") == bytes && folder.access("f").mode == 0o600);

    as_stranger("shards split --data 2 --parity 1 f -o d").exits(0);
    for line in ["encode f -o roots", "shards join d -o roots"] {
        folder.write("roots", "old");
        as_stranger(line).exits(0).says("could not be given its owner");
        folder.remove("roots");
    }

    folder.run("protect f").exits(0);
    chown(folder.path("f"), Some(STRANGER + 1), None).unwrap();
    chown(folder.path("f.keyeq"), Some(STRANGER), None).unwrap();
    folder.run("protect f").exits(0);
    assert_eq!(folder.access("f.keyeq"), folder.access("f"));
}
