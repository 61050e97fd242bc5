//! par2cmdline's flags and exit codes.

use super::packets::{is, split};
use super::{protected, snapshot, volumes_in, with_files};

pub const FILES: [(&str, usize); 2] = [("large", 1_000_000), ("small", 333_333)];

/// The names and sizes are those that par2cmdline-turbo 1.4.0 gives.
#[test]
fn slices_and_volumes_are_par2cmdlines() {
    for (options, slice_len, names) in [
        ("", 668, "000+01 001+02 003+04 007+08 015+16 031+32 063+37"),
        ("-n1 -c200", 668, "000+200"),
        ("-n3 -c10", 668, "00+4 04+3 07+3"),
        ("-u", 668, "000+15 015+15 030+14 044+14 058+14 072+14 086+14"),
        ("-l -c200 -b100", 13_336, "000+01 001+02 003+04 007+08 015+16 031+32 063+62 125+75"),
        ("-f95 -c10", 668, "095+1 096+2 098+4 102+3"),
        ("-rk100", 668, "00+01 01+02 03+04 07+08 15+16 31+32 63+18"),
        ("-b7", 200_000, "0+1"),
        ("-c0 -s4000", 4000, ""),
    ] {
        let folder = protected(&FILES, options);
        let volumes = volumes_in(&folder);
        let numbers = Vec::from_iter(
            volumes.iter().filter_map(|name| name.strip_prefix("set.vol")?.strip_suffix(".par2")),
        );
        assert_eq!(numbers.join(" "), names, "{options}");
        let index = folder.read("set.par2");
        let main = split(&index).into_iter().find(|packet| is(packet, "Main")).unwrap();
        assert_eq!(main[64..72], u64::to_le_bytes(slice_len), "{options}");
    }
}

#[test]
fn bad_arguments_exit_3_and_write_nothing() {
    let folder = with_files(&FILES);
    for line in [
        "",
        "mend set",
        "create",
        "create set",
        "create set none",
        "create -x set large",
        "create -b1 set large small",
        "create -b32769 set large",
        "create -s6 set large",
        "create -s4 set large",
        "create -b9 -s8 set large",
        "create -r0 set large",
        "create -r5 -c5 set large",
        "create -c40000 set large",
        "create -f65530 -c10 set large",
        "create -n9 -c5 set large",
        "create -u -l set large",
        "create -Bsub set large",
        "verify",
        "verify large",
        "repair -r5 set",
    ] {
        assert!(!folder.run(&format!("par2 {line}")).exits(3).stderr.is_empty(), "{line}");
    }
    assert_eq!(folder.names(""), ["large", "small"]);
}

#[test]
fn a_set_is_never_overwritten() {
    let folder = protected(&FILES, "");
    let before = snapshot(&folder);
    folder.run("par2 create set small").exits(6).says("exists already");
    assert_eq!(snapshot(&folder), before);
}

#[test]
fn folders_bases_and_names_are_taken_as_par2_takes_them() {
    let folder = with_files(&[("top/a/one", 900), ("top/two", 800), ("top/empty", 0), ("sets/keep", 1)]);
    let made = folder.run("par2 c -R -Btop -r100 -a sets/all -- top top/two sets/keep").exits(0);
    made.says("top/empty: it is empty")
        .says("keep: it is, or links to, a file outside the base")
        .says("protected 2 files");
    let sound = snapshot(&folder);
    folder.remove("top/a/one");
    folder.run("verify sets/all.par2 --base top").exits(3);
    let quiet = folder.run("par2 r -qq -v -N -S64 -T2 -B top sets/all").exits(0);
    assert!(quiet.stdout.is_empty() && quiet.stderr.is_empty());
    assert_eq!(snapshot(&folder), sound);

    folder.run("par2 create top/two").exits(0);
    folder.spoil("top/two", 0..1);
    folder.run("par2 verify -p top/two").exits(1);
    folder.run("par2 repair -p top/two").exits(0);
    assert_eq!((snapshot(&folder), folder.names("top").len()), (sound, 3));
}

#[cfg(unix)]
#[test]
fn the_program_answers_to_par2s_names() {
    let folder = with_files(&FILES);
    ["par2", "par2verify"].into_iter().for_each(|name| folder.link(name, crate::support::KEYEQ));
    // As bup calls it.
    folder.script("./par2 create -n1 -c200 -t1 -- pack large").exits(0);
    assert_eq!(volumes_in(&folder), ["pack.par2", "pack.vol000+200.par2"]);
    folder.spoil("large", 0..1);
    folder.script("./par2verify -q pack.par2").exits(1);
    folder.script("./par2 r pack && ./par2 v pack && ./par2 -V && ./par2 -h").exits(0);
    folder.script("./par2 r --wrong pack").exits(3);
}

#[cfg(unix)]
#[test]
fn a_set_is_as_private_as_its_most_private_file() {
    let folder = with_files(&FILES);
    let script = "chmod 644 large; chmod 600 small; keyeq par2 c -c1 set large small && ls -l set* | cut -c1-10 | uniq";
    assert_eq!(folder.script(script).exits(0).text(), "-rw-------\n");
}
