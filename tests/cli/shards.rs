use std::fs;

use serde_json::json;

use crate::support::{Folder, random};

/// A folder with `f`, split 10+4 into `d`.
pub fn split(len: usize) -> (Folder, Vec<u8>) {
    let (folder, bytes) = (Folder::new(), random(len));
    folder.write("f", &bytes);
    folder.run("shards split --data 10 --parity 4 f -o d").exits(0);
    (folder, bytes)
}

pub fn contents(folder: &Folder) -> Vec<(Vec<u8>, String)> {
    folder.names("d").into_iter().map(|name| (folder.read(&format!("d/{name}")), name)).collect()
}

pub fn bare(command: &str) -> String {
    format!(
        "shards {command} --json --data 10 --parity 4{}",
        String::from_iter((0..14).map(|i| format!(" d/f.{i:03}")))
    )
}

#[test]
fn join_gives_back_the_exact_length() {
    for len in [0, 1, 9, 10, 11, 3_500_001] {
        let (folder, bytes) = split(len);
        folder.run("shards check d").exits(0);
        fs::remove_file(folder.path("d/f.000")).unwrap();
        folder.run("shards join d -o out").exits(0).says("missing");
        assert!(folder.read("out") == bytes && folder.run("shards join d -o -").stdout == bytes);
    }
}

#[test]
fn missing_short_and_corrupt_shards_are_named_and_mended() {
    for (check, repair) in [
        ("shards check d --json".into(), "shards repair d".into()),
        (bare("check"), bare("repair --no-backup")),
    ] {
        let (folder, _) = split(100_000);
        let before = contents(&folder);
        fs::remove_file(folder.path("d/f.001")).unwrap();
        folder.write("d/f.012", &folder.read("d/f.012")[..5000]);
        folder.spoil("d/f.000", 70..90);
        folder.write("d/f.007", [&folder.read("d/f.007")[..], b"junk"].concat());
        let report = folder.run(&check).exits(3).json();
        assert_eq!((&report["missing"], &report["corrupt"]), (&json!([1, 12]), &json!([0, 7])));
        assert_eq!(report["ranges"][0], json!({ "shard": 0, "start": 70, "end": 90 }));
        folder.run(&repair).exits(0);
        assert!(contents(&folder) == before);
        folder.run(&check).exits(0);
    }
}

#[test]
fn damage_to_every_shard_is_located() {
    let (folder, _) = split(100_000);
    let before = contents(&folder);
    (0..14).for_each(|i| _ = folder.spoil(&format!("d/f.{i:03}"), 500 * i..500 * i + 900));
    folder.run("shards repair d --solver euclid").exits(0);
    assert!(contents(&folder) == before);
}

#[test]
fn three_bare_shards_are_decoded_jointly_even_across_a_windows_edge() {
    // A window of 10+4 has 303,104 columns.
    for range in [0..400_000, 303_103..310_000, 300_000..303_105] {
        let (folder, _) = split(4_000_000);
        let before = contents(&folder);
        ["d/f.002", "d/f.005", "d/f.013"].iter().for_each(|name| _ = folder.spoil(name, range.clone()));
        folder.run(&bare("check --no-joint")).exits(1);
        let report = folder.run(&bare("repair --no-backup")).exits(0).json();
        assert_eq!((&report["corrupt"], &report["joint"]), (&json!([2, 5, 13]), &json!(true)));
        assert!(contents(&folder) == before);
    }
}

#[test]
fn nothing_is_written_unless_everything_can_be_mended() {
    let (folder, _) = split(4_000_000);
    folder.spoil("d/f.009", 0..10);
    (0..5).for_each(|i| _ = folder.spoil(&format!("d/f.{i:03}"), 399_000..400_000));
    let before = contents(&folder);
    assert_eq!(folder.run("shards repair d --json").exits(1).json()["corrupt"], json!([0, 1, 2, 3, 4, 9]));
    assert!(folder.run(&bare("repair")).exits(1).text().contains("byte 399000"));
    folder.run("shards join d -o out").exits(1);
    assert!(contents(&folder) == before && !folder.path("out").exists());
}

#[test]
fn the_last_long_shards_are_never_cut_to_fit() {
    let (folder, _) = split(10_000);
    (0..11).map(|i| format!("d/f.{i:03}")).for_each(|name| folder.write(&name, &folder.read(&name)[..600]));
    folder.run(&bare("repair")).exits(1);
    assert_eq!(folder.read("d/f.013").len(), 1000);
}

#[test]
fn shards_that_mend_to_nothing_but_zeros_are_kept() {
    let folder = Folder::new();
    folder.write("f", [random(100), vec![0; 900]].concat());
    folder.run("shards split --data 10 --parity 4 f -o d").exits(0);
    ["d/f.000", "d/f.010", "d/f.011"].iter().for_each(|name| folder.write(name, [0; 100]));
    let survivor = folder.read("d/f.013");
    folder.run(&bare("repair")).exits(2).says("--matrix vandermonde");
    folder.run(&bare("repair --matrix vandermonde")).exits(0).says("all zeros");
    assert_eq!(folder.read("d/f.013.keyeq-backup"), survivor);
}

#[test]
fn one_empty_shard_does_not_stand_for_the_rest() {
    let folder = Folder::new();
    folder.write("a", "");
    folder.run("shards repair --data 2 --parity 1 a b c").exits(1);
    assert_eq!(folder.names("."), ["a"]);
}

#[test]
fn a_rebuild_with_no_parity_left_is_unverified() {
    let (folder, _) = split(10_000);
    (0..4).for_each(|i| fs::remove_file(folder.path(format!("d/f.{i:03}"))).unwrap());
    assert_eq!(folder.run(&bare("repair")).exits(0).json()["verified"], json!(false));
}

#[test]
fn either_copy_of_the_manifest_is_enough() {
    let foreign = split(999).0.read("d/f.manifest");
    for name in ["d/f.manifest", "d/f.manifest2"] {
        let (folder, _) = split(10_000);
        let before = contents(&folder);
        let edited = String::from_utf8(folder.read(name)).unwrap().replace("length 10000", "length 9999");
        for replacement in [None, Some(edited.into_bytes()), Some(foreign.clone())] {
            fs::remove_file(folder.path(name)).unwrap();
            replacement.into_iter().for_each(|bytes| folder.write(name, bytes));
            folder.run("shards check d").exits(3);
            folder.run("shards repair d").exits(0);
            assert!(contents(&folder) == before);
        }
    }
}

/// Users have stored these formats, so every release must pass.
#[test]
fn the_sample_of_each_version_is_joined() {
    for version in [1, 2] {
        let folder = Folder::new();
        let mut join = folder.command("shards join -o -");
        join.arg(format!("{}/vectors/shards-{version}", env!("CARGO_MANIFEST_DIR")));
        assert!(
            crate::support::feed(join, b"").exits(0).says("missing").says("corrupt").stdout == random(1000)
        );
    }
}

#[test]
fn bad_usage_is_named() {
    let (folder, _) = split(100);
    for (line, cause) in [
        ("shards split --data 10 --parity 4 f -o d", "--force"),
        ("shards split --data 200 --parity 57 --matrix vandermonde f -o e", "at most 256"),
        ("shards split --data 60000 --parity 5537 f -o e", "at most 65,536"),
        ("shards split --data 2 --parity 7 --matrix snapraid f -o e", "at most 6 of parity"),
        ("shards split --data 2 --parity 1 --matrix hamming f -o e", "leopard16"),
        ("shards split --data 2 --parity 1 d -o e", "not a regular file"),
        ("shards check .", "no manifest"),
        ("shards check --data 2 --parity 1 a b", "make 3 shards"),
        ("shards check --data 1 --parity 1 f ./f", "twice"),
        ("shards join d -o d/f.003", "belongs to the set"),
    ] {
        folder.run(line).exits(2).says(cause);
    }
}

#[cfg(unix)]
#[test]
fn a_repair_stays_in_its_folder_and_survives_a_full_disk() {
    let (folder, _) = split(1_000_000);
    folder.write("outside", "keep");
    fs::remove_file(folder.path("d/f.003")).unwrap();
    std::os::unix::fs::symlink("../outside", folder.path("d/f.003")).unwrap();
    let before = contents(&folder);
    folder.run_on_full_disk("shards repair d").exits(2).says("cannot write");
    assert!(contents(&folder) == before);
    folder.run("shards repair d").exits(0);
    assert_eq!(folder.read("outside"), b"keep");
}

#[test]
fn every_replaced_bare_shard_is_kept() {
    let (folder, _) = split(10_000);
    let (short, corrupt) = (folder.read("d/f.001")[..500].to_vec(), folder.spoil("d/f.012", 3..9));
    folder.write("d/f.001", &short);
    folder.remove("d/f.002");
    let report = folder.run(&bare("repair")).exits(0).json();
    assert!(folder.read("d/f.001.keyeq-backup") == short && folder.read("d/f.012.keyeq-backup") == corrupt);
    assert_eq!(
        (&report["notes"][1]["shard"], &report["notes"][1]["backup"]),
        (&json!(12), &json!("d/f.012.keyeq-backup"))
    );
    assert_eq!(folder.names("d").len(), 16 + 2);

    folder.remove("d/f.012");
    folder.run("shards check d").exits(3).prints("a backup of the shard is beside it: d/f.012.keyeq-backup");
}

#[test]
fn split_by_force_deletes_only_what_a_manifest_named() {
    let (folder, _) = split(1000);
    folder.write("d/f.014", "not a shard");
    folder.run("shards split --data 2 --parity 1 f -o d --force").exits(0);
    assert_eq!(folder.names("d"), ["f.000", "f.001", "f.002", "f.014", "f.manifest", "f.manifest2"]);

    fs::create_dir(folder.path("e")).unwrap();
    ["e/f.002", "e/f.003", "e/f.manifest"].iter().for_each(|name| folder.write(name, name));
    folder
        .run("shards split --data 2 --parity 1 f -o e --force")
        .exits(0)
        .says("kept as e/f.002.keyeq-backup");
    assert_eq!(folder.read("e/f.003"), b"e/f.003");
    for name in ["e/f.002", "e/f.manifest"] {
        assert_eq!(folder.read(&format!("{name}.keyeq-backup")), name.as_bytes());
    }
    folder.run("shards check e").exits(0);
}

#[test]
fn apple_double_files_are_no_second_set() {
    let (folder, _) = split(1000);
    folder.write("d/._f.manifest", b"\0\x05\x16\x07");
    folder.run("shards check d").exits(0);
    folder.write("._g", "a file of that name");
    folder.run("shards split --data 2 --parity 1 ._g -o e").exits(0);
    folder.run("shards check e").exits(0);
}
