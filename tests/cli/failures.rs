//! The program on a system that fails it. `failures.c` has the ways, and is built with the C compiler
//! that Rust links through.

use std::io::Write;
use std::os::unix::process::ExitStatusExt;
use std::path::PathBuf;
use std::process::Command;
use std::sync::LazyLock;

use rustix::io::Errno;
use rustix::process::{Pid, Signal, kill_process};
use serde_json::json;

use crate::shards::{bare, contents, split};
use crate::sidecars::protected;
use crate::support::{Folder, KEYEQ, Run, feed, random};

static LIBRARY: LazyLock<PathBuf> = LazyLock::new(|| {
    let place = PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join("failures.so");
    // Another process of this test may be loading it.
    let built = place.with_extension(std::process::id().to_string());
    let source = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/cli/failures.c");
    let mut compiler = Command::new("cc");
    compiler.args(["-shared", "-fPIC", "-O1", source, "-ldl", "-o"]).arg(&built);
    assert!(compiler.status().unwrap().success());
    std::fs::rename(built, &place).unwrap();
    place
});

/// `failures` are settings such as `NO_LINKS=1`, with commas between.
fn under(mut command: Command, failures: &str) -> Command {
    command
        .env("LD_PRELOAD", &*LIBRARY)
        .envs(failures.split(", ").filter_map(|failure| failure.split_once('=')));
    command
}

impl Folder {
    fn run_under(&self, failures: &str, line: &str) -> Run {
        feed(under(self.command(line), failures), b"")
    }
}

const EIO: i32 = Errno::IO.raw_os_error();
const NOT_DAMAGE: [(Errno, &str); 4] = [
    (Errno::ACCESS, "Permission denied"),
    (Errno::STALE, "Stale file handle"),
    (Errno::TIMEDOUT, "timed out"),
    (Errno::NOTCONN, "not connected"),
];

/// Each way in which looking at `name` can fail without its being damaged, and what is then said.
fn hiccups(name: &str) -> impl Iterator<Item = (String, &'static str)> {
    NOT_DAMAGE.into_iter().flat_map(move |(errno, cause)| {
        let calls = [("STAT", ""), ("OPEN", ""), ("READ", ""), ("READ", " 700 701")];
        calls.map(|(call, bytes)| (format!("FAIL_{call}={name} {}{bytes}", errno.raw_os_error()), cause))
    })
}

#[test]
fn a_hiccup_at_a_file_or_its_sidecar_is_no_damage() {
    let (folder, bytes) = protected(100_000);
    folder.rename("f", "data");
    folder.run("protect data --redundancy 30").exits(0);
    let (sidecar, names) = (folder.read("data.keyeq"), folder.names("."));
    for name in ["data", "data.keyeq"] {
        for (failure, cause) in hiccups(name) {
            for line in ["verify data", "repair data", "repair data -o out", "protect data"] {
                let run = folder
                    .run_under(&failure, line)
                    .exits(2)
                    .says(&format!("cannot read {name}: "))
                    .says(cause);
                assert!(!run.stderr.contains("--force"), "{line} under {failure}");
            }
        }
    }
    assert!(
        folder.read("data") == bytes && folder.read("data.keyeq") == sidecar && folder.names(".") == names
    );
}

#[test]
fn a_hiccup_does_not_make_a_protected_file_apples() {
    let (folder, _) = protected(100);
    folder.write("._mine", "text");
    folder.run("protect ._mine").exits(0);
    for (failure, cause) in hiccups("._mine.keyeq").filter(|(failure, _)| !failure.ends_with("701")) {
        folder.run_under(&failure, "verify .").exits(2).says(cause);
    }
}

#[test]
fn a_hiccup_at_a_shard_or_a_manifest_is_no_damage() {
    let (folder, _) = split(100_000);
    let before = contents(&folder);
    for (name, line) in [
        ("f.003", "shards repair d".into()),
        ("f.003", "shards join d -o out".into()),
        ("f.003", bare("repair")),
        ("f.manifest2", "shards repair d".into()),
        ("f.manifest", "shards split --data 2 --parity 1 f -o d --force".into()),
    ] {
        for (failure, cause) in hiccups(name) {
            folder.run_under(&failure, &line).exits(2).says(name).says(cause);
        }
    }
    assert!(contents(&folder) == before && !folder.path("out").exists());
}

#[test]
fn media_errors_are_erasures_and_are_named() {
    let (folder, bytes) = protected(2 << 20);
    let sector = format!("FAIL_READ=/f {EIO} 1050000 1050001");
    let report = folder.run_under(&sector, "verify f --json").exits(3).json();
    assert_eq!(report["files"][0]["unreadable"], json!([[1 << 20, (1 << 20) + 4096]]));
    folder.run_under(&sector, "protect f --force").exits(2).says("Input/output error");
    folder
        .run_under(&sector, "repair f")
        .exits(0)
        .prints("I/O errors in the file: unreadable at bytes 1048576-1052671");
    assert!(folder.read("f") == bytes);
    folder
        .run_under(&format!("FAIL_READ=f.keyeq {EIO} 0 1"), "verify f")
        .exits(3)
        .prints("I/O errors in the sidecar");
    let run = folder.run_under(&format!("FAIL_READ=f.keyeq {EIO}"), "verify f").exits(2).says("read errors");
    assert!(!run.stderr.contains("--force"));

    let (folder, _) = split(100_000);
    let before = contents(&folder);
    for (failure, unreadable) in [
        (format!("FAIL_READ=f.003 {EIO} 5000 5001"), [4096, 8192]),
        (format!("FAIL_OPEN=f.003 {EIO}"), [0, 10_000]),
    ] {
        for line in ["shards repair d --json".into(), bare("repair --no-backup")] {
            let report = folder.run_under(&failure, &line).exits(0).json();
            assert_eq!(
                (&report["missing"], &report["notes"][0]["unreadable"]),
                (&json!([3]), &json!([unreadable]))
            );
            assert!(contents(&folder) == before);
        }
    }
}

#[test]
fn a_failed_sync_is_an_error_and_a_missing_one_is_not() {
    let (folder, _) = protected(100_000);
    let damaged = folder.spoil("f", 0..9);
    let into_new_folders = "shards split --data 2 --parity 1 f -o new/d";
    folder
        .run_under(&format!("FAIL_FOLDER_SYNC={EIO}"), into_new_folders)
        .exits(2)
        .says("cannot write new/d");
    for line in [
        "repair f",
        "encode f -o out",
        "protect f --force",
        "shards split --data 2 --parity 1 f -o d --force",
    ] {
        folder.run_under(&format!("FAIL_FILE_SYNC={EIO}"), line).exits(2).says("cannot write");
        folder.run_under(&format!("FAIL_FOLDER_SYNC={EIO}"), line).exits(2).says("cannot sync the folder");
        folder.write("f", &damaged);
        let unsupported = Errno::NOTSUP.raw_os_error();
        folder
            .run_under(&format!("FAIL_FILE_SYNC={unsupported}, FAIL_FOLDER_SYNC={unsupported}"), line)
            .exits(0);
    }
}

const SPLIT_AGAIN: &str = "shards split --data 2 --parity 1 f -o d --force";

/// A folder of shards, and a command that changes three or more of its files.
fn changes() -> [(Folder, String); 3] {
    [SPLIT_AGAIN.into(), "shards repair d".into(), bare("repair")].map(|line| {
        let (folder, _) = split(10_000);
        ["d/f.000", "d/f.005"]
            .iter()
            .zip([0..9, 50..59])
            .for_each(|(name, range)| _ = folder.spoil(name, range));
        folder.remove("d/f.001");
        (folder, line)
    })
}

#[test]
fn a_signal_between_renames_leaves_the_new_set() {
    let finished = changes().map(|(folder, line)| (folder.run(&line).exits(0), contents(&folder)).1);
    for (rename, signal) in [(1, Signal::INT), (2, Signal::TERM), (3, Signal::HUP)] {
        for file_system in ["", "NO_LINKS=1"] {
            for ((folder, line), finished) in changes().into_iter().zip(&finished) {
                folder.run_under(
                    &format!("SIGNAL_AT_RENAME={rename} {}, {file_system}", signal.as_raw()),
                    &line,
                );
                assert!(contents(&folder) == *finished, "{line}: {:?}", folder.names("d"));
            }
        }
    }
}

#[test]
fn a_signal_before_the_renames_leaves_the_old_set() {
    let failures = format!("SIGNAL_AT_WRITE={}, NO_LINKS=1", Signal::TERM.as_raw());
    for (folder, line) in changes() {
        let before = contents(&folder);
        let status = under(folder.command(&line), &failures).status().unwrap();
        assert_eq!(status.signal(), Some(Signal::TERM.as_raw()));
        assert!(contents(&folder) == before, "{line}: {:?}", folder.names("d"));
    }
    // As under nohup.
    let (folder, _) = split(1);
    feed(under(folder.shell(&format!("trap '' TERM; exec '{KEYEQ}' {SPLIT_AGAIN}")), &failures), b"")
        .exits(0);
}

/// Ctrl-C ends a pipeline's first command too, and to the next that looks like the end of the input.
#[test]
fn an_input_that_a_signal_cut_short_replaces_nothing() {
    let folder = Folder::new();
    folder.write("out", "old");
    let mut child = under(folder.command("encode -o out"), "SLOW_SIGNALS=1").spawn().unwrap();
    // More than a pipe holds, so the program has begun to read.
    child.stdin.as_mut().unwrap().write_all(&random(1 << 20)).unwrap();
    kill_process(Pid::from_child(&child), Signal::TERM).unwrap();
    assert_eq!(child.wait().unwrap().signal(), Some(Signal::TERM.as_raw()));
    assert_eq!(folder.read("out"), b"old");
}

#[test]
fn a_failed_rename_leaves_the_old_set() {
    for file_system in ["", "NO_LINKS=1"] {
        for (folder, line) in changes() {
            let before = contents(&folder);
            let fails_at = |rename: &usize| {
                let run = folder.run_under(&format!("FAIL_RENAME={rename}, {file_system}"), &line);
                assert!(run.status == 0 || contents(&folder) == before, "{line}: {:?}", folder.names("d"));
                run.status != 0 && run.exits(2).stderr.contains("No space")
            };
            assert!((1..).take_while(fails_at).count() >= 3);
        }
    }
}

#[test]
fn a_kill_between_renames_loses_no_file() {
    let (folder, _) = protected(50_000);
    let damaged = folder.spoil("f", 0..9);
    folder.run_under(&format!("SIGNAL_AT_RENAME=2 {}, NO_LINKS=1", Signal::KILL.as_raw()), "repair f");
    assert!(folder.read("f.keyeq-backup") == damaged);
    folder.run("verify f").exits(1).prints("a backup of the file is beside it");

    let (folder, _) = split(10_000);
    let before = contents(&folder);
    folder.run_under(&format!("SIGNAL_AT_RENAME=4 {}, NO_LINKS=1", Signal::KILL.as_raw()), SPLIT_AGAIN);
    let after = contents(&folder);
    assert!(before.iter().all(|(old, _)| after.iter().any(|(bytes, _)| bytes == old)));
    folder.run("shards check d").exits(3).prints("a backup of the shard is beside it");

    let (folder, _) = split(10_000);
    folder.write("f", random(10_001));
    let line = "shards split --data 10 --parity 4 f -o d --force";
    folder.run_under(&format!("SIGNAL_AT_RENAME=8 {}", Signal::KILL.as_raw()), line);
    folder.run("shards check d").exits(1).prints("beside it: d/f.006.keyeq-backup");
}

#[test]
fn no_file_is_open_at_a_rename() {
    let (folder, bytes) = protected(100_000);
    let held = under(folder.shell(&format!("'{KEYEQ}' encode f -o out 7< f")), "LIKE_WINDOWS=1");
    feed(held, b"").exits(2).says("busy");
    for line in ["repair f -o out", "repair f", "protect f --force"] {
        folder.spoil("f", 0..9);
        folder.spoil("f.keyeq", 0..9);
        folder.run_under("LIKE_WINDOWS=1", line).exits(0);
    }
    for line in [
        "encode out -o out",
        "corrupt --errors 2 out -o out --force --log log",
        "decode out -o out --report log",
        "encode --format hex hex -o hex",
        "seq recurrence terms -o terms",
    ] {
        [("hex", "01 02"), ("terms", "1 1 2 3 5")].iter().for_each(|(name, text)| folder.write(name, text));
        folder.run_under("LIKE_WINDOWS=1", line).exits(0);
    }
    assert!(folder.read("out") == bytes);
    for (folder, line) in changes() {
        folder.run_under("LIKE_WINDOWS=1", "shards join d -o f").exits(0);
        folder.run_under("LIKE_WINDOWS=1", &line).exits(0);
    }
}

#[test]
fn without_threads_the_work_is_still_done() {
    for failure in ["MAX_THREADS=0", "MAX_THREADS=2"] {
        let (folder, bytes) = protected(1_000_000);
        folder.spoil("f", 0..9);
        for line in [
            "repair f",
            "protect f --force --threads 8",
            "shards split --data 2 --parity 1 f -o d",
            "shards join d -o joined",
            "encode joined -o coded",
            "decode coded -o out",
            "simulate --code rs:7,3 --trials 10",
            "fuzz --cases 10",
        ] {
            folder.run_under(failure, line).exits(0);
        }
        assert!(folder.read("out") == bytes);
        folder.run_under(failure, "fuzz -- cat").exits(2).says("cannot start a thread");
    }
}

#[test]
fn in_a_par2_set_only_the_mediums_errors_are_damage() {
    let (folder, bytes) = (Folder::new(), random(1_000_000));
    folder.write("data", &bytes);
    let bad_sector = |name: &str| format!("FAIL_READ={name} {EIO} 50000 50001");
    folder.run_under(&bad_sector("data"), "par2 create data").exits(6).says("cannot read data");
    folder.run("par2 create -s20000 -c3 -n1 data").exits(0);
    for name in ["data", "data.vol0+3.par2"] {
        for (failure, cause) in
            hiccups(name).filter(|(failure, _)| name == "data" || !failure.contains("STAT"))
        {
            folder.run_under(&failure, "repair data.par2").exits(2).says(cause);
        }
    }
    assert_eq!(folder.names("."), ["data", "data.par2", "data.vol0+3.par2"]);

    let report = folder.run_under(&bad_sector("data"), "repair data.par2 -o copy --json").exits(0).json();
    assert_eq!(report["files"][0]["unreadable"], json!([[49_152, 53_248]]));
    assert!(folder.read("copy") == bytes);
    let volume = folder.read("data.vol0+3.par2");
    folder.run_under(&bad_sector("data.vol0+3.par2"), "repair data.par2").exits(0).prints("I/O errors");
    assert!(folder.read("data.vol0+3.par2") == volume);
}

#[test]
fn in_a_set_only_the_mediums_errors_are_damage() {
    let (folder, bytes) = (Folder::new(), random(1_000_000));
    folder.write("data", &bytes);
    folder.write("note", "text");
    let bad_sector = |name: &str| format!("FAIL_READ={name} {EIO} 50000 50001");
    folder.run_under(&bad_sector("data"), "protect --set all.set .").exits(2).says("cannot read data");
    folder.run("protect --set all.set data note").exits(0);
    let set = folder.read("all.set");
    for name in ["data", "all.set"] {
        for (failure, cause) in hiccups(name) {
            for line in ["repair --set all.set", "protect --set all.set data note"] {
                let run = folder.run_under(&failure, line);
                // `protect` reads little of the old set.
                if !(line.starts_with("protect") && name == "all.set" && failure.ends_with("701")) {
                    assert!(!run.exits(2).says(cause).stderr.contains("--force"), "{line} under {failure}");
                }
            }
        }
    }
    assert_eq!(folder.names("."), ["all.set", "data", "note"]);

    let report = folder.run_under(&bad_sector("data"), "repair --set all.set --json").exits(0).json();
    assert_eq!(report["files"][0]["unreadable"], json!([[49_152, 53_248]]));
    folder
        .run_under(&format!("FAIL_OPEN=note {EIO}"), "verify --set all.set")
        .exits(3)
        .prints("note: damaged");
    folder.run_under(&bad_sector("all.set"), "repair --set all.set").exits(0).prints("I/O errors in the set");
    assert!(folder.read("data") == bytes && folder.read("all.set") == set);
}

#[test]
fn the_memory_limits_hold_at_64_threads() {
    // Enough to fill a window of every shard.
    const LEN: usize = 128 << 20;
    let folder = Folder::new();
    folder.write("f", random(LEN));
    for (line, status, mebibytes) in [
        ("protect f", 0, 170),
        ("shards split --data 200 --parity 56 f -o d", 0, 256),
        ("par2 create -qq -b32768 -r10 set f", 0, 256),
        ("protect --set all f", 0, 256),
        ("corrupt --burst 5M f -o f --force", 0, 64),
        ("verify --set all", 3, 384),
        ("repair set.par2", 0, 256),
        ("encode f -o coded", 0, 64),
        ("corrupt --errors 3 coded -o coded --force", 0, 64),
        ("decode coded -o /dev/null --report /dev/null", 0, 64),
        ("corrupt --rate 0.002 f -o f --force", 0, 64),
        ("corrupt --burst 100K d/f.007 -o d/f.007 --force", 0, 64),
        ("verify f", 3, 170),
        ("repair f", 0, 170),
        ("shards repair d", 0, 256),
    ] {
        // The C library gives each thread a heap of its own only on a machine with the cores for them.
        let run = folder
            .run_under("PEAK_MEMORY=1, MALLOC_ARENA_MAX=512", &format!("{line} --threads 64"))
            .exits(status);
        let kibibytes: usize = run.stderr.split_whitespace().nth_back(1).unwrap().parse().unwrap();
        assert!(kibibytes <= mebibytes << 10, "{line}: {kibibytes} KiB");
    }
}
