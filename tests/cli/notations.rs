//! Words as people hold them, through each command; and hints at what is wrong.

use crate::support::{Folder, keyeq, random};

const SMALL: &str = "--code rs:n=7,k=4,m=3,fcr=1 --format dec";

#[test]
fn every_command_reads_powers() {
    let word = "(0,α,1,0,α^3,0,α^1)";
    assert_eq!(keyeq(&format!("decode {SMALL}"), word).exits(0).text(), "0 2 1 0\n");
    assert_eq!(keyeq(&format!("encode {SMALL}"), "αx^2+x").exits(0).text(), "0 2 1 0 3 3 2\n");
    assert_eq!(keyeq(&format!("corrupt {SMALL} --errors 0"), word).exits(0).text(), "0 2 1 0 3 0 2\n");
    let lesson = keyeq(&format!("explain {SMALL} --as json {word}"), "").exits(0).json();
    assert_eq!(lesson["corrected"], serde_json::json!([0, 2, 1, 0, 3, 3, 2]));
    keyeq(&format!("fuzz --code rs:n=7,k=4,m=3,fcr=1 --word {word}"), "").exits(0).prints("0 2 1 0 3 3 2");
}

#[test]
fn lowest_first_counts_positions_as_they_are_written() {
    let folder = Folder::new();
    folder.write("word", "7 7 3 0 1 2 0\n");
    let run = folder.run(&format!("decode {SMALL} --lowest-first --erasures 0 word --report report"));
    assert_eq!(run.exits(0).text(), "0 1 2 0\n");
    assert_eq!(folder.json("report")["damaged"][0]["corrections"][1]["position"], 1);
    let run = keyeq(&format!("corrupt {SMALL} --lowest-first --burst 2 --at 0 --zeros"), "2 3 3 0 1 2 0");
    assert_eq!(run.exits(0).text(), "0 0 3 0 1 2 0\n");
    keyeq("decode --lowest-first", "").exits(2).says("for text");
}

#[test]
fn bch_is_answered_in_kind() {
    for (command, input, answer) in [
        ("encode --code bch:m=5,t=3", "ab cd", "ab cd 50 e8"),
        ("decode --code bch:m=5,t=3 --keep-parity", "aa c9 50 e9", "ab cd 50 e9"),
        ("decode --code bch:m=8,t=4,k=16 --erasures 1", "00 ff 00 00 00 00", "00 00"),
        ("encode --code pocsag", "0x0f5138", "7a89c197"),
        ("decode --code pocsag", "7A89C196", "0f5138"),
        ("decode --code pocsag", "7A89C190", "uncorrectable"),
        ("encode --code qr-format", "0x1", "0537"),
        ("encode --code p25", "0x0001", "00019b2617ba7657"),
    ] {
        assert_eq!(keyeq(&format!("{command} --format hex"), input).text().trim(), answer, "{command}");
    }
}

#[test]
fn erasures_in_a_dump_are_offsets_in_its_stream() {
    let dump = "00000000: 0000 0000 0909 0000  ........\n";
    assert_eq!(keyeq("decode --code rs:4,2 --format dec --erasures 4-5", dump).exits(0).text(), "0 0\n0 0\n");
    let backwards = "00000000  ff ff ff ff 01 02 03  |.......|";
    assert_eq!(
        keyeq("decode --code rs:7,3 --format hex --lowest-first --erasures 0-3", backwards).exits(0).text(),
        "01 02 03\n"
    );
    keyeq("decode --code rs:4,2 --format dec --erasures 8", dump).exits(2).says("past the end of the dump");
}

#[test]
fn a_failure_says_what_is_probably_wrong() {
    let word = "1 2 3 4 5 6 7 8 9 10 11 11 10 14 6";
    let run = keyeq("decode --code rs:n=15,k=11,m=4 --format dec", word).exits(1).says("or another code");
    run.says("these are codewords with fcr=1; try --code rs:n=15,k=11,m=4,poly=0x13,alpha=2,fcr=1,step=1");
    keyeq("explain --code rs:15,11 --format dec -", word).exits(1).says("with m=4,fcr=1");
    keyeq("decode --code rs:n=15,k=11,m=4,fcr=1 --format dec --lowest-first", word)
        .says("without --lowest-first");
    keyeq("decode --code rs:n=15,k=11,m=4,gap=1 --format dec", word).exits(2).says("step=");

    let encoded = |code: &str| keyeq(&format!("encode --code {code}"), random(20_000)).stdout;
    keyeq("decode --code ccsds", encoded("ccsds-conventional")).exits(1).says("basis=conventional");
    keyeq("decode --code linux-nand:t=8,mask=none", encoded("bch:m=13,t=8,k=4096,order=lsb"))
        .exits(1)
        .says("order=lsb");
    keyeq("decode --code rs:255,253", encoded("rs:255,253,fcr=5")).says("no margin").says("fcr=5");
    assert!(!keyeq("decode", random(2550)).exits(1).stderr.contains("hint"));
}

#[test]
fn a_spreadsheet_s_error_among_erasures_is_no_comment() {
    let folder = Folder::new();
    folder.write("word", "0 2 1 0 3 3 2\n");
    folder.write("erasures", "1\n#N/A\n");
    folder.run(&format!("decode {SMALL} --erasures @erasures word")).exits(2).says("line 2").says("#N/A");
}
