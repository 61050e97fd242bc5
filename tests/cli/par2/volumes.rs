//! Damage to the `.par2` files themselves.

use std::collections::BTreeSet;

use super::packets::{is, rewritten, split};
use super::{protected, snapshot, volumes_in};
use crate::support::Folder;

const VOLUME: &str = "set.vol07+8.par2";

fn set() -> Folder {
    protected(&[("data", 200_000)], "-s1000 -c20")
}

fn distinct_packets(folder: &Folder, name: &str) -> BTreeSet<Vec<u8>> {
    split(&folder.read(name)).into_iter().map(<[u8]>::to_vec).collect()
}

#[test]
fn any_byte_of_any_header_is_restored() {
    let folder = protected(&[("data", 640)], "-s64 -c3");
    for name in ["set.vol0+1.par2", "set.vol1+2.par2"] {
        let (sound, mut start) = (folder.read(name), 0);
        for packet in split(&sound) {
            for at in [0, 8, 11, 16, 31, 32, 48, 56, 64, 67].map(|offset| start + offset) {
                folder.edit(name, |bytes| bytes[at] ^= 4);
                folder.run("repair set.par2 --no-backup").exits(0).prints(&format!("{name}: repaired"));
                assert!(folder.read(name) == sound, "{name}, byte {at}");
            }
            start += packet.len();
        }
    }
}

#[test]
fn only_our_own_verdict_counts_damaged_volumes() {
    let folder = set();
    let sound = snapshot(&folder);
    let damaged = folder.spoil(VOLUME, 100..101);
    let report = folder.run("verify set.par2 --json").exits(3).json();
    assert_eq!(report["totals"], serde_json::json!({ "intact": 1, "repairable": 1 }));
    assert_eq!(report["sets"][0]["damaged_recovery_slices"], 1);
    folder.run("par2 verify set.par2").exits(0).prints(VOLUME);
    folder.run("par2 repair set.par2").exits(0);
    assert_eq!((snapshot(&folder), folder.read(&format!("{VOLUME}.keyeq-backup"))), (sound, damaged));
}

#[test]
fn what_is_cut_off_or_wiped_is_written_again() {
    let damages: [fn(&mut Vec<u8>); 5] = [
        |bytes| bytes.truncate(bytes.len() / 3 + 1),
        |bytes| bytes.clear(),
        |bytes| bytes.fill(0),
        |bytes| bytes[900..3000].fill(0xff),
        |bytes| _ = bytes.drain(10..13),
    ];
    for (index, damage) in damages.into_iter().enumerate() {
        for name in [VOLUME, "set.par2"] {
            let folder = set();
            let sound = distinct_packets(&folder, name);
            folder.edit(name, damage);
            folder.spoil("data", 0..5000);
            folder.run("repair set.par2").exits(0);
            assert!(distinct_packets(&folder, name) == sound, "{name}, {index}");
        }
    }
}

#[test]
fn copies_vote_when_none_is_sound() {
    let folder = set();
    let sound = snapshot(&folder);
    for (number, name) in volumes_in(&folder).iter().enumerate() {
        let ends = Vec::from_iter(split(&folder.read(name)).into_iter().scan(0, |end, packet| {
            *end += packet.len();
            Some((*end, is(packet, "RecvSlic")))
        }));
        let vital = ends.into_iter().filter(|(_, is_recovery)| !is_recovery).enumerate();
        folder.edit(name, |bytes| {
            vital.for_each(|(index, (end, _))| bytes[end - 1 - (index + 5 * number) % 24] ^= 1)
        });
    }
    folder.spoil("data", 0..20_000);
    folder.run("repair set.par2").exits(0).prints("20 of 200 slices damaged");
    assert_eq!(snapshot(&folder), sound);
}

#[test]
fn a_lost_file_comes_back_from_rotten_recovery_slices() {
    let folder = protected(&[("data", 300_000), ("lost", 40_000)], "-s1000 -c60");
    let sound = snapshot(&folder);
    folder.remove("lost");
    volumes_in(&folder).iter().for_each(|name| folder.rot(name, 600));
    folder.run("repair set.par2").exits(0).prints("beyond whole slices");
    assert_eq!(snapshot(&folder), sound);
}

#[test]
fn other_sets_are_neither_used_nor_touched() {
    let folder = set();
    folder.write("more", "other data");
    folder.run("par2 create -c2 set.more.par2 more").exits(0);
    folder.spoil("set.more.par2", 70..71);
    folder.write("set.notes.par2", "no packets");
    folder.edit(VOLUME, |bytes| bytes.extend(folder.read("set.more.par2")));
    let before = snapshot(&folder);
    folder.spoil("data", 0..20_000);
    folder.run("repair set.par2").exits(0);
    assert_eq!(snapshot(&folder), before);
    folder.run("par2 verify -p set.par2").exits(0);
    assert_eq!(
        volumes_in(&folder),
        ["set.more.par2", "set.more.vol0+1.par2", "set.more.vol1+1.par2", "set.notes.par2", VOLUME]
    );
}

#[test]
fn a_wrong_packet_with_a_right_md5_is_no_success() {
    let folder = protected(&[("data", 20_000)], "-s1000 -c7");
    let sound = folder.read("data");
    let falsify = |name: &str| {
        folder.edit(name, |bytes| *bytes = rewritten(bytes, "RecvSlic", |body| body[4] ^= body[0] + 1))
    };
    ["set.vol0+1.par2", "set.vol1+2.par2", "set.vol3+4.par2"].into_iter().for_each(falsify);
    let damaged = folder.spoil("data", 0..2000);
    folder.run("repair set.par2").exits(1);
    assert!(folder.read("data") == damaged);
    ["set.vol0+1.par2", "set.vol1+2.par2"].into_iter().for_each(falsify);
    folder.run("repair set.par2").exits(0);
    assert!(folder.read("data") == sound);
}

#[test]
fn a_file_without_its_md5_is_never_called_sound() {
    let folder = set();
    volumes_in(&folder).iter().for_each(|name| {
        folder.edit(name, |bytes| *bytes = rewritten(bytes, "FileDesc", |body| body[16] ^= 1))
    });
    folder.run("verify set.par2").exits(1).prints("at odds with itself");
    let damaged = folder.spoil("data", 0..1);
    folder.run("repair set.par2").exits(1);
    folder.run("par2 repair set.par2").exits(5);
    assert!(folder.read("data") == damaged);
}
