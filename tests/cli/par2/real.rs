//! Against par2cmdline, both ways. `PAR2` names the program, if it is not `par2`.

use std::collections::BTreeSet;
use std::process::{Command, Stdio};

use super::packets::{is, split};
use super::{beyond, protected, snapshot, volumes_in, whole, with_files};
use crate::support::{Folder, Run, feed};

fn par2(folder: &Folder, line: &str) -> Run {
    let mut command = Command::new(std::env::var_os("PAR2").unwrap_or("par2".into()));
    command.args(line.split_whitespace()).current_dir(folder.path(""));
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    feed(command, b"")
}

/// Each file's name, and its packets but the creator's, repeats included.
fn contents(folder: &Folder) -> Vec<(String, Vec<Vec<u8>>)> {
    let read = |name: String| {
        let bytes = folder.read(&name);
        let mut packets = Vec::from_iter(
            split(&bytes).into_iter().filter(|packet| !is(packet, "Creator")).map(<[u8]>::to_vec),
        );
        packets.sort();
        (name, packets)
    };
    volumes_in(folder).into_iter().map(read).collect()
}

#[test]
#[ignore = "needs par2cmdline"]
fn our_packets_are_its_packets() {
    let files = [
        ("top/large", 1_000_000),
        ("top/sub/small", 333_333),
        ("top/tiny", 1),
        ("top/naïve name", 16_385),
        ("top/empty", 0),
    ];
    for options in [
        "",
        "-r30",
        "-b3333",
        "-b4",
        "-b32768 -r1",
        "-s4096 -c333",
        "-c0",
        "-c1",
        "-f1000 -c70",
        "-u",
        "-u -n3",
        "-n1",
        "-l -b90 -c300",
        "-rk300",
        "-rm1",
        "-b50 -c5000",
        "-s2000000 -c2",
    ] {
        let [ours, theirs] = [(); 2].map(|()| with_files(&files));
        ours.run(&format!("par2 create -R {options} set.par2 top")).exits(0);
        par2(&theirs, &format!("create -q -R {options} set.par2 top")).exits(0);
        assert_eq!(volumes_in(&ours), volumes_in(&theirs), "{options}");
        assert!(contents(&ours) == contents(&theirs), "{options}");
    }
}

#[test]
#[ignore = "needs par2cmdline"]
fn each_repairs_from_the_others_sets_with_the_same_exit_codes() {
    let names = whole::FILES.map(|(name, _)| name);
    let files = |folder: &Folder| names.map(|name| folder.read(name));
    for (name, _, damage) in whole::DAMAGES {
        let (ours, theirs) = (protected(&whole::FILES, "-s1000 -c6"), with_files(&whole::FILES));
        par2(&theirs, &format!("create -q -s1000 -c6 set.par2 {}", names.join(" "))).exits(0);
        let sound = files(&ours);
        for (verb, status) in [("verify", 1), ("repair", 0), ("verify", 0)] {
            if status == 1 {
                damage(&ours);
                damage(&theirs);
            }
            assert_eq!(par2(&ours, &format!("{verb} -q set.par2")).status, status, "{name}: {verb}");
            theirs.run(&format!("par2 {verb} -q set.par2")).exits(status);
        }
        assert!(files(&ours) == sound && files(&theirs) == sound, "{name}");
    }
}

#[test]
#[ignore = "needs par2cmdline"]
fn it_repairs_from_volumes_that_we_have_rewritten() {
    let folder = with_files(&[("data", 200_000)]);
    par2(&folder, "create -q -s1000 -c20 set.par2 data").exits(0);
    let (sound, data) = (snapshot(&folder), folder.read("data"));
    volumes_in(&folder).iter().for_each(|name| folder.rot(name, 2000));
    folder.run("repair set.par2").exits(0);
    assert_eq!(snapshot(&folder), sound);

    let packets =
        |folder: &Folder| BTreeSet::from_iter(contents(folder).into_iter().flat_map(|(_, packets)| packets));
    let before = packets(&folder);
    folder.write("set.vol07+8.par2", "");
    folder.run("repair set.par2").exits(0);
    assert!(packets(&folder) == before);
    folder.spoil("data", 0..20_000);
    par2(&folder, "repair -q set.par2").exits(0);
    assert!(folder.read("data") == data);
}

#[test]
#[ignore = "needs par2cmdline"]
fn it_gives_up_on_every_row_that_we_mend() {
    beyond::mend_every_row(par2, |folder| _ = par2(folder, "verify -qq set.par2").exits(2));
}

/// In the `console` block, a line `$ COMMAND` is followed by parts of its output.
#[cfg(unix)]
#[test]
#[ignore = "needs par2cmdline"]
fn the_readmes_transcript_is_true() {
    let folder = with_files(&[("film.mkv", 64 << 20)]);
    let block = include_str!("../../../README.md")
        .split("```console\n$ ")
        .nth(1)
        .unwrap()
        .split("```")
        .next()
        .unwrap();
    for step in block.split("\n$ ") {
        let mut lines = step.lines();
        let run = folder.script(lines.next().unwrap());
        lines.filter(|line| *line != "...").fold(run, Run::prints);
    }
    assert!(folder.read("film.mkv") == crate::support::random(64 << 20));
}
