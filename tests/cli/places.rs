//! Paths that are not what they seem: second spellings, links and open streams.

use std::fs;

use crate::shards::{bare, split};
use crate::sidecars::protected;
use crate::support::{Folder, random};

#[test]
fn two_outputs_are_never_one_file() {
    let folder = Folder::new();
    folder.write("in", random(255));
    folder.write("old", "keep");
    fs::hard_link(folder.path("old"), folder.path("twin")).unwrap();
    [("dangling", "out"), ("here", ".")].iter().for_each(|(name, target)| folder.link(name, target));
    let names = folder.names(".");
    for line in [
        "decode in -o out --report ./out",
        "decode in -o out --report here/out",
        "decode in -o dangling --report out",
        "decode in -o old --report twin",
        "decode in --report old >> old",
        "decode in --report /dev/stdout",
        "decode in -o /dev/fd/1 --report -",
        "decode in -o out --report ./in",
        "corrupt --erasures 1 in -o new --log out --erasure-list ./out",
        "simulate --code rs:7,3 --trials 1 -o out --plot ./out",
    ] {
        folder.script(&format!("keyeq {line}")).exits(2).says("name another file");
        assert!(folder.names(".") == names && folder.read("old") == b"keep", "{line}");
    }
    folder.script("keyeq corrupt --errors 1 in -o /dev/null --log /dev/null").exits(0);
    folder.script("keyeq encode old >> old").exits(2).says("while it is read");
}

#[test]
fn a_missing_shard_is_not_listed_twice_either() {
    let folder = Folder::new();
    folder.write("a", "data");
    folder.link("link", "b");
    for second in ["./b", "link"] {
        folder.run(&format!("shards repair --data 1 --parity 2 a b {second}")).exits(2).says("twice");
    }
    assert_eq!(folder.names("."), ["a", "link"]);
}

#[test]
fn split_never_replaces_its_own_input() {
    let (folder, _) = split(1000);
    let shard = folder.read("d/f.001");
    folder.remove("f");
    folder.link("f", "d/f.001");
    folder.run("shards split --data 2 --parity 1 f -o d --force").exits(2).says("the file to split");
    assert_eq!(folder.read("d/f.001"), shard);
}

#[test]
fn an_open_stream_is_written_to_and_never_replaced() {
    let (folder, bytes) = protected(5000);
    folder.run("shards split --data 2 --parity 1 f -o d").exits(0);
    folder.run("encode f -o coded").exits(0);
    folder.write("g", &bytes);
    folder.spoil("f", 0..9);
    folder.link("link", "/dev/stdout");
    for command in ["decode coded", "repair f", "shards join d"] {
        for (output, redirection) in
            [("/dev/stdout", ""), ("link", ""), ("-", ""), ("/dev/fd/7", "7>&1 >/dev/null")]
        {
            let line = format!("keyeq {command} -o {output} {redirection}");
            assert!(folder.script(&line).exits(0).stdout == bytes, "{line}");
            folder.write("log", "old ");
            folder.script(&format!("{{ printf 'before '; {line} && printf ' after'; }} >> log")).exits(0);
            assert!(folder.read("log") == [b"old before ", &bytes[..], b" after"].concat(), "{line}");
        }
        folder.script(&format!("{{ keyeq {command} -o link && printf after; }} > log")).exits(0);
        assert!(folder.read("log") == [&bytes[..], b"after"].concat() && folder.path("link").is_symlink());
        folder.script(&format!("keyeq {command} -o /dev/fd/7 7< g")).exits(2);
        assert!(folder.read("g") == bytes);
    }
    folder.script("keyeq protect g --sidecar /dev/stdout | cat > s && keyeq verify g --sidecar s").exits(0);
    folder.run("repair f -o /dev/stdout --json").exits(2).says("both");
}

#[test]
fn a_closed_pipe_hides_no_failure() {
    let (folder, _) = protected(1_000_000);
    folder.script("keyeq encode f | keyeq corrupt --errors 1 -o coded").exits(0);
    folder.spoil("f", 0..400_000);
    for (line, status) in
        [("repair f -o -", "1"), ("decode coded -o out --report -", "2"), ("decode coded", "0")]
    {
        folder.script(&format!("{{ keyeq {line}; printf $? > status; }} | head -c 1"));
        assert_eq!(folder.read("status"), status.as_bytes(), "{line}");
    }
    assert!(!folder.path("out").exists());
}

#[test]
fn a_stream_that_is_not_open_is_not_taken_for_a_file_of_ours() {
    let folder = Folder::new();
    folder.write("in", [0; 255]);
    for number in 3..7 {
        folder.script(&format!("keyeq decode in -o out --report /dev/fd/{number} {number}>&-")).exits(2);
    }
    assert_eq!(folder.names("."), ["in"]);
}

#[test]
fn what_is_behind_a_dangling_link_is_made_there() {
    let (folder, bytes) = split(10_000);
    let shard = folder.read("d/f.003");
    fs::create_dir(folder.path("disk")).unwrap();
    for (repair, target) in [(bare("repair"), "disk/third"), ("shards repair d".into(), "disk/f.003")] {
        folder.remove("d/f.003");
        folder.link("d/f.003", &format!("../{target}"));
        folder.run(&repair).exits(0);
        assert!(folder.path("d/f.003").is_symlink() && folder.read(target) == shard);
    }
    fs::remove_dir_all(folder.path("disk")).unwrap();
    folder.run("shards repair d").exits(2).says("disk/f.003");
    assert!(folder.path("d/f.003").is_symlink());

    folder.link("link", "out");
    folder.run("shards join d -o link").exits(0);
    assert!(folder.path("link").is_symlink() && folder.read("out") == bytes);
}

#[test]
fn a_strangers_folder_cannot_choose_what_is_made_outside_it() {
    let (folder, _) = split(10_000);
    folder.remove("d/f.003");
    folder.link("d/f.003", "../.profile");
    folder.run("shards repair d").exits(0).prints("has replaced a link; ../.profile");
    assert_eq!(folder.names("."), ["d", "f"]);
}

#[test]
fn the_soft_limit_on_open_files_is_raised() {
    let folder = Folder::new();
    folder.write("f", random(1000));
    folder
        .script("ulimit -Sn 32; keyeq shards split --data 60 --parity 40 f -o d && keyeq shards check d")
        .exits(0);
    folder.script("ulimit -n 32; keyeq shards check d").exits(0);
    folder.script("ulimit -Sn 5; keyeq shards check d").exits(0);
    folder
        .script("ulimit -n 4; keyeq shards repair --data 2 --parity 1 d/f.000 d/x d/f.002 --matrix cauchy")
        .exits(2)
        .says("Too many open files");
}
