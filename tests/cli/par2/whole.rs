//! All that par2 mends.

use serde_json::json;

use super::packets::{forged, packet, rewritten};
use super::{protected, snapshot, volumes_in, with_files};
use crate::support::{Folder, random};

pub const FILES: [(&str, usize); 5] =
    [("one", 30_000), ("two", 30_000), ("sub/deep/three", 2_501), ("tiny", 3), ("sub/four", 1000)];

/// What is done to [`FILES`] in slices of 1,000 bytes, and how many slices that costs.
pub type Damage = (&'static str, u64, fn(&Folder));

pub const DAMAGES: [Damage; 11] = [
    ("a burst", 4, |folder| _ = folder.spoil("one", 2500..5500)),
    ("a lost folder", 4, |folder| std::fs::remove_dir_all(folder.path("sub")).unwrap()),
    ("truncated", 3, |folder| folder.edit("two", |bytes| bytes.truncate(27_001))),
    ("emptied", 1, |folder| folder.write("tiny", "")),
    ("appended to", 0, |folder| folder.edit("sub/deep/three", |bytes| bytes.extend(b"more"))),
    ("bytes put in front", 0, |folder| folder.edit("sub/deep/three", |bytes| bytes.insert(0, 1))),
    ("bytes inserted and deleted", 2, |folder| {
        folder.edit("one", |bytes| {
            bytes.drain(20_500..20_600);
            bytes.splice(500..500, random(7777));
        });
    }),
    ("halves exchanged", 1, |folder| folder.edit("one", |bytes| bytes.rotate_left(12_345))),
    ("swapped", 0, |folder| {
        [("one", "x"), ("two", "one"), ("x", "two")].into_iter().for_each(|(a, b)| folder.rename(a, b))
    }),
    ("swapped and hit", 1, |folder| {
        let (one, two) = (folder.spoil("one", 0..1), folder.read("two"));
        folder.write("one", two);
        folder.write("two", one);
    }),
    ("joined", 0, |folder| {
        folder.edit("one", |bytes| bytes.extend(folder.read("two")));
        folder.remove("two");
    }),
];

#[test]
fn each_damage_costs_only_its_slices() {
    let folder = protected(&FILES, "-s1000 -c4");
    let sound = snapshot(&folder);
    assert_eq!(folder.run("verify set.par2 --json").exits(0).json()["totals"], json!({ "intact": 5 }));
    for (name, cost, damage) in DAMAGES {
        damage(&folder);
        let set = folder.run("verify set.par2 --json").exits(3).json()["sets"][0].clone();
        assert_eq!(
            (&set["damaged_slices"], &set["beyond_whole_slices"]),
            (&cost.into(), &false.into()),
            "{name}"
        );
        folder.run("par2 verify set.par2").exits(1);
        folder.run("repair set.par2 --no-backup").exits(0).prints("repaired");
        assert_eq!(snapshot(&folder), sound, "{name}");
    }
}

#[test]
fn the_replaced_file_is_kept_unless_that_is_declined() {
    let folder = protected(&FILES, "-s1000 -c4");
    let (sound, damaged) = (folder.read("one"), folder.spoil("one", 1500..1501));
    let file = folder.run("repair set.par2 --json").exits(0).json()["files"][0].clone();
    assert_eq!(
        (&file["path"], &file["damaged"], &file["backup"]),
        (&json!("one"), &json!([[1000, 2000]]), &json!("one.keyeq-backup"))
    );
    assert_eq!((folder.read("one"), folder.read("one.keyeq-backup")), (sound, damaged));
    folder.spoil("two", 0..1);
    folder.run("repair set.par2 --no-backup").exits(0);
    assert!(!folder.path("two.keyeq-backup").exists());
}

#[test]
fn a_renamed_file_is_copied_if_found_and_moved_if_named() {
    let folder = protected(&FILES, "-s1000 -c0");
    let sound = snapshot(&folder);
    folder.rename("one", "other");
    folder.run("repair set.par2").exits(0).prints("found in other");
    assert_eq!(folder.read("one"), folder.read("other"));
    folder.remove("one");
    folder.run("par2 repair set.par2 other two set.par2").exits(0);
    assert_eq!(snapshot(&folder), sound);

    // A copy in another folder is someone's backup.
    std::fs::create_dir(folder.path("kept")).unwrap();
    folder.rename("one", "kept/one");
    folder.run("repair set.par2").exits(1);
    folder.run("par2 repair set.par2 kept/one").exits(0);
    assert_eq!(folder.read("one"), folder.read("kept/one"));
}

#[test]
fn split_files_are_joined_and_left() {
    let folder = protected(&[("data", 30_001)], "-s1000 -c2");
    let sound = folder.read("data");
    sound
        .chunks(10_300)
        .enumerate()
        .for_each(|(index, piece)| folder.write(&format!("data.00{index}"), piece));
    folder.remove("data");
    folder.run("repair set.par2").exits(0).prints("found in data.000, data.001, data.002");
    assert!(folder.read("data") == sound && folder.path("data.002").exists());
}

#[test]
fn identical_slices_stand_in_for_one_another() {
    let (folder, bytes) = (Folder::new(), [random(1000).repeat(5), vec![0; 2500]].concat());
    folder.write("data", &bytes);
    folder.run("par2 create -s1000 -c0 data").exits(0);
    folder.spoil("data", 1000..6000);
    folder.spoil("data", 7000..7500);
    folder.run("repair data.par2").exits(0);
    assert_eq!(folder.read("data"), bytes);
}

#[test]
fn any_volume_names_the_set_and_gaps_do_no_harm() {
    let folder = protected(&[("data", 60_000)], "-s1000 -c31 -f5");
    let sound = folder.read("data");
    ["set.par2", "set.vol06+02.par2", "set.vol20+16.par2"].into_iter().for_each(|name| folder.remove(name));
    folder.rename("set.vol08+04.par2", "set.vol08+04.PAR2");
    for name in ["set.par2", "set.vol05+01.par2", "set.vol08+04.PAR2 set.vol05+01.par2"] {
        folder.spoil("data", 10_000..23_000);
        let report = folder.run(&format!("repair {name} --json")).exits(0).json();
        assert_eq!(
            (&report["sets"][0]["margin_used"], &report["totals"]),
            (&json!(1.0), &json!({ "repaired": 1 }))
        );
        assert!(folder.read("data") == sound);
    }
    folder.run("verify none.par2").exits(2).says("there is no none.par2");
}

#[test]
fn a_singular_system_is_refused_or_solved_with_another_row() {
    for (last_is_left, status) in [(true, 0), (false, 1)] {
        let folder = protected(&[("data", 238 * 64)], "-s64 -c5 -n5");
        let sound = folder.read("data");
        folder.remove("set.vol2+1.par2");
        if !last_is_left {
            folder.remove("set.vol4+1.par2");
        }
        [2, 48, 237].into_iter().for_each(|slice| _ = folder.spoil("data", 64 * slice..64 * slice + 64));
        folder.run("repair set.par2").exits(status);
        assert_eq!(folder.read("data") == sound, last_is_left);
    }
}

#[test]
fn damage_that_keeps_its_crc_is_found_by_its_md5() {
    for also_plain_damage in [false, true] {
        let folder = protected(&[("data", 10_000)], "-s1000 -c2");
        let sound = folder.read("data");
        // The polynomial of CRC-32.
        folder
            .edit("data", |bytes| (0..5).for_each(|i| bytes[3100 + i] ^= 0x1_db71_0641_u64.to_le_bytes()[i]));
        assert_eq!(crc32fast::hash(&folder.read("data")), crc32fast::hash(&sound));
        folder.spoil("data", 0..usize::from(also_plain_damage));
        folder.run("verify set.par2").exits(3).prints(if also_plain_damage { "2 of 10" } else { "1 of 10" });
        folder.run("repair set.par2").exits(0);
        assert!(folder.read("data") == sound);
    }
}

#[test]
fn names_come_in_code_pages_with_backslashes_or_in_utf_16() {
    let folder = with_files(&[]);
    folder.write("set.par2", forged(4, &[(b"sub\\caf\xe9 \x80", 0), (b"./plain", 0)], b""));
    folder.run("repair set.par2").exits(0);
    assert!(folder.path("sub/café €").is_file() && folder.path("plain").is_file());

    let set = forged(4, &[(b"??", 0)], b"");
    let name = Vec::from_iter("日本".encode_utf16().flat_map(u16::to_le_bytes));
    folder.write(
        "set.par2",
        [&set[..], &packet(&set[32..48], "UniFileN", &[&set[76..92], &name].concat())].concat(),
    );
    folder.run("repair set.par2").exits(0).prints("日本: repaired");
}

#[test]
fn a_file_without_slice_checksums_is_mended_by_its_md5() {
    let folder = protected(&[("data", 100_000)], "-s1000 -c10");
    let sound = folder.read("data");
    volumes_in(&folder)
        .iter()
        .for_each(|name| folder.edit(name, |bytes| *bytes = rewritten(bytes, "IFSC", Vec::clear)));
    folder.run("verify set.par2").exits(0);
    folder.rot("data", 1000);
    folder.run("repair set.par2").exits(0);
    assert!(folder.read("data") == sound);
}

#[test]
fn an_output_gets_one_file_and_leaves_the_rest() {
    let folder = protected(&[("data", 5000)], "-s1000 -c1");
    let (sound, damaged) = (folder.read("data"), folder.spoil("data", 7..9));
    folder.run("repair set.par2 -o copy").exits(0).prints("written to copy");
    assert_eq!(folder.run("repair set.par2 -o -").exits(0).stdout, sound);
    assert_eq!((folder.read("copy"), folder.read("data")), (sound, damaged));
    folder.run("repair set.par2 -o data").exits(2).says("name another");
}

#[test]
fn a_par2_file_with_a_sidecar_is_only_a_file() {
    let folder = protected(&[("data", 5000)], "");
    folder.run("protect set.par2").exits(0);
    folder.remove("data");
    assert_eq!(folder.run("verify set.par2").exits(0).text(), "set.par2: intact\n");
    folder.run("verify set.vol00+01.par2").exits(1);
}

#[test]
fn the_memory_and_the_threads_change_no_byte() {
    let [first, second] =
        ["", "-m1 -t3"].map(|options| protected(&[("data", 3_000_001)], &format!("-b700 -c90 {options}")));
    let sound = snapshot(&first);
    assert_eq!(snapshot(&second), sound);
    for damage in [
        |folder: &Folder| folder.rot("data", 300),
        |folder: &Folder| _ = folder.spoil("data", 2_700_000..3_000_001),
    ] {
        damage(&second);
        second.run("par2 repair -m1 -t3 set.par2").exits(0);
        assert_eq!(snapshot(&second), sound);
    }
}

#[cfg(unix)]
#[test]
fn a_full_disk_changes_nothing() {
    let folder = protected(&[("sub/large", 40_000), ("small", 2000)], "-s1000 -c45");
    std::fs::remove_dir_all(folder.path("sub")).unwrap();
    folder.spoil("small", 0..1);
    let damaged = snapshot(&folder);
    folder.run_on_full_disk("repair set.par2").exits(2).says("cannot write");
    folder.run_on_full_disk("par2 repair set.par2").exits(6);
    folder.run_on_full_disk("par2 create -s1000 -c45 more.par2 small").exits(6);
    assert_eq!(snapshot(&folder), damaged);
}

#[cfg(unix)]
#[test]
fn a_set_may_have_more_files_than_can_be_open() {
    let names = Vec::from_iter((0..700).map(|number| format!("f{number}")));
    let folder = with_files(&Vec::from_iter(names.iter().map(|name| (name.as_str(), 40))));
    folder.script("ulimit -n 400; keyeq par2 create -s40 -c500 set.par2 f*").exits(0);
    let sound = snapshot(&folder);
    names[..450].iter().for_each(|name| folder.remove(name));
    folder.script("ulimit -n 400; keyeq repair set.par2").exits(0);
    assert_eq!(snapshot(&folder), sound);
}

#[test]
fn repeats_in_the_data_hide_no_slice() {
    let folder = Folder::new();
    folder.write("log", "same log line, again and again\n".repeat(3226));
    folder.run("par2 create -s4096 -c1 log").exits(0);
    folder.edit("log", |bytes| bytes.insert(50_000, b'!'));
    folder.run("verify log.par2").exits(3);

    ["one", "two"].into_iter().for_each(|name| folder.write(name, random(250)));
    folder.run("par2 create -s100 -c0 set one two").exits(0);
    folder.write("joined", [random(250), random(250), vec![1]].concat());
    ["one", "two"].into_iter().for_each(|name| folder.remove(name));
    folder.run("par2 repair set joined").exits(0);
    assert_eq!([folder.read("one"), folder.read("two")], [random(250), random(250)]);
}

#[cfg(unix)]
#[test]
fn a_wildcard_names_each_set_and_its_files_once() {
    let folder = protected(&FILES, "-s1000 -c7");
    folder.spoil("one", 0..7000);
    folder.rename("set.vol3+4.par2", "x.par2");
    folder.run("verify set.par2").exits(3);
    folder.rename("x.par2", "set.vol3+4.par2");
    assert_eq!(
        folder.script("keyeq repair * --json").exits(0).json()["totals"],
        json!({ "intact": 4, "repaired": 1 })
    );
    folder.run("par2 create -c0 two").exits(0);
    folder.script("keyeq par2 verify *.par2").exits(0).prints("two.par2 is of another set");
    folder.run("par2 verify -B none set").exits(3).says("no folder");
    folder.run("repair set.par2 -o -").exits(2).says("need a folder");
}

#[test]
fn zeros_neither_hide_a_shift_nor_stall_the_search() {
    let (folder, noise) = (Folder::new(), random(44 * 4096));
    let islands = noise[4 * 4096..]
        .chunks(4096)
        .flat_map(|island| [&[0; 3 * 4096 + 100], &island[200..], &[0; 100]].concat());
    folder.write("image", Vec::from_iter(noise[..4 * 4096].iter().copied().chain(islands)));
    folder.run("par2 create -s4096 -c1 image").exits(0);
    folder.edit("image", |bytes| _ = bytes.drain(50..60));
    folder.run("repair image.par2").exits(0).prints("1 of 164 slices damaged");

    folder.write("film", [random(8 << 20), vec![0; 2]].concat());
    folder.run("par2 create -s1048576 -c3 film").exits(0);
    folder.edit("film", |bytes| {
        bytes[2 << 20..5 << 20].fill(0);
        bytes.truncate(8 << 20);
    });
    folder.run("repair film.par2").exits(0);
}

#[test]
fn a_backup_never_takes_the_name_of_a_file_that_is_coming_back() {
    // The files are put in place in the order of their IDs, which goes by their contents.
    for len in 3000..3008 {
        let folder = protected(&[("data", len), ("data.keyeq-backup", 2000)], "-s1000 -c4");
        let sound = folder.read("data.keyeq-backup");
        folder.remove("data.keyeq-backup");
        folder.spoil("data", 0..1);
        folder.run("repair set.par2 --no-backup").exits(0);
        assert_eq!(folder.read("data.keyeq-backup"), sound);
    }
}

#[cfg(target_os = "linux")]
#[test]
fn our_own_sets_give_odd_names_back_as_they_were() {
    let folder = Folder::new();
    let script = r#"echo 1 > 'a\b'; echo 2 > "$(printf 'caf\351')"; keyeq par2 c -c2 set a* c*; ls > list; rm a* c*
        keyeq repair set.par2 && ls | cmp - list"#;
    folder.script(script).exits(0);
}

#[test]
fn a_file_that_is_only_checksummed_does_not_hold_back_the_others() {
    let folder = Folder::new();
    folder.write(
        "set.par2",
        rewritten(&forged(4, &[(b"empty", 0), (b"extra", 0)], b""), "Main", |body| body[8] = 1),
    );
    folder.run("repair set.par2").exits(1).prints("empty: repaired").prints("no recovery data for it");
}

#[test]
fn the_memory_that_an_error_asks_for_is_enough() {
    let folder = protected(&[("data", 3600)], "-s4 -c900 -n9");
    folder.remove("set.vol400+100.par2");
    folder.edit("data", |bytes| bytes.truncate(400));
    folder.run("par2 verify -m6 set.par2").exits(8).says("needs 7 MiB");
    folder.run("par2 verify -m7 set.par2").exits(1);
}
