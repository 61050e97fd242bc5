//! Sets that are forged, or past reading.

use super::format::{FILE, FOLDER, LINK, contents, entry, numbers, set_file};
use super::{PROTECT, REPAIR, VERIFY, small};
use crate::support::Folder;

const ONE_SHARD: [usize; 4] = [1, 1, 1, 64];

#[track_caller]
fn refuses(set: Vec<u8>, cause: &str) {
    let folder = Folder::new();
    folder.script("mkdir -p top/base").exits(0);
    folder.write("top/base/s", set);
    for line in ["verify --set top/base/s", "repair --set top/base/s"] {
        folder.run(line).exits(2).says(cause);
    }
    assert_eq!([folder.names(""), folder.names("top"), folder.names("top/base")], [["top"], ["base"], ["s"]]);
}

fn with_entries(entries: &[Vec<u8>]) -> Vec<u8> {
    set_file(1, &contents(entries, b"text", ONE_SHARD))
}

#[test]
fn a_name_is_one_step_down_and_nothing_else() {
    let (folder, file) = (Folder::new(), |depth, name: &[u8]| entry(depth, name, FILE, b"text"));
    folder.write("s", with_entries(&[file(0, b"a\\b:..")]));
    folder.run(REPAIR).exits(0);
    assert_eq!(folder.read("a\\b:.."), b"text");

    for name in [&b""[..], b".", b"..", b"../x", b"/x", b"a/b", b"a\0"] {
        refuses(with_entries(&[file(0, name)]), "is refused");
        refuses(with_entries(&[entry(0, name, FOLDER, b""), file(1, b"x")]), "is refused");
    }
    let link = entry(0, b"a", LINK, b"..");
    refuses(with_entries(&[link.clone(), file(1, b"x")]), "no tree in order");
    refuses(with_entries(&[link, entry(0, b"a", FOLDER, b""), file(1, b"x")]), "no tree in order");
    refuses(with_entries(&[entry(0, b"b", FOLDER, b""), file(0, b"a")]), "no tree in order");
    refuses(with_entries(&[file(1, b"x")]), "out of range");
    refuses(
        with_entries(&Vec::from_iter((0..3000).map(|depth| entry(depth, b"d", FOLDER, b"")))),
        "too long",
    );
}

#[test]
fn claims_past_the_bytes_that_are_there_are_refused() {
    let (index, parity) = contents(&[entry(0, b"a", FILE, b"text")], b"text", ONE_SHARD);
    for len in (0..index.len()).step_by(5) {
        refuses(set_file(1, &(index[..len].into(), parity.clone())), "ends early");
    }
    refuses(set_file(1, &([&index[..], &[0]].concat(), parity.clone())), "past its end");
    refuses(set_file(1, &(index.clone(), Vec::new())), "disagree");
    refuses(set_file(2, &(index, parity.clone())), "format version 2");
    let huge = [numbers(&[0, 1]), b"a".into(), numbers(&[FILE, 0, 0, 0, u64::MAX]), vec![0; 40]].concat();
    refuses(with_entries(&[huge]), "ends early");
    for geometry in [
        [0, 0, 0, 0],
        [2, 1, 1, 64],
        [1, 1, 0, 64],
        [1, 1, 1, 0],
        [1, 1, 1, 65],
        [1, 1, 1, 1 << 30],
        [1, 9, 1, 64],
    ] {
        let index =
            [numbers(&[&[1000], &geometry[..], &[0, 1]].concat()), entry(0, b"a", FILE, b"text")].concat();
        refuses(set_file(1, &(index, parity.clone())), "no valid code");
    }
}

#[test]
fn parity_that_contradicts_the_hash_writes_nothing() {
    let folder = Folder::new();
    folder.write("s", set_file(1, &contents(&[entry(0, b"a", FILE, b"text")], b"lies", ONE_SHARD)));
    folder.run(VERIFY).exits(1);
    folder.run(REPAIR).exits(1).prints("a: missing, unrepairable");
    assert_eq!(folder.names(""), ["s"]);
}

#[test]
fn a_set_that_has_lost_its_index_says_so() {
    let (folder, _) = small();
    folder.edit("s", |bytes| bytes.truncate(bytes.len() / 5));
    folder.run(REPAIR).exits(2).says("list of files is damaged beyond repair");
    folder.run(PROTECT).exits(2).says("--force");
    folder.run(&format!("{PROTECT} --force")).exits(0);
    folder.run(VERIFY).exits(0);
}
