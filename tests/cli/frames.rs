//! Frames, and parity that is kept apart.

use serde_json::json;

use crate::support::{Folder, KEYEQ, keyeq, random};

const NAND: &str = "bch:m=13,t=8,k=4096,page=2048,spare=64";

#[test]
fn frames_survive_a_full_load_in_every_word() {
    for (code, errors, len) in [
        ("ccsds:interleave=5", 16, 3_000_001),
        ("rs:47,31,puncture=8", 4, 1000),
        ("qr:5-Q", 9, 620),
        (NAND, 8, 20_480),
        ("bch:m=15,t=16,k=16640,nibbles=swapped,xor=5a...", 16, 5000),
    ] {
        let data = random(len);
        let sent = keyeq(&format!("encode --code {code}"), &data).exits(0).stdout;
        let damaged = keyeq(&format!("corrupt --code {code} --errors {errors}"), &sent).exits(0).stdout;
        assert!(
            keyeq(&format!("decode --code {code} --solver all"), &damaged).exits(0).says("no margin").stdout
                == data
        );
        assert!(keyeq(&format!("decode --code {code} --keep-parity"), &damaged).exits(0).stdout == sent);
    }
}

#[test]
fn a_report_counts_as_sent_and_says_what_was_joint() {
    let (folder, data) = (Folder::new(), random(3 * 1115));
    folder.write("sent", keyeq("encode --code ccsds:interleave=5", &data).stdout);
    folder.spoil("sent", 1275 + 100..1275 + 225);
    folder.spoil("sent", 2 * 1275 + 7..2 * 1275 + 9);
    folder
        .run("decode --code ccsds:interleave=5 sent --report report")
        .exits(1)
        .says("1 of 3 frames uncorrectable: frame 1 ");
    assert_eq!(folder.json("report")["damaged"][0]["lost_words"], json!([0, 1, 2, 3, 4]));

    let run = folder.run("decode --code ccsds:interleave=5 --joint sent --erasures 2558 --report report");
    assert_eq!(run.exits(0).says("1 frame needed joint decoding").stdout, data);
    let report = folder.json("report");
    let (joint, plain) = (&report["damaged"][0], &report["damaged"][1]);
    assert_eq!(
        (&report["joint"], &joint["joint"], &joint["errors"], &plain["joint"]),
        (&json!(1), &json!(true), &json!(125), &json!(false))
    );
    assert_eq!(
        [&plain["offset"], &plain["corrections"][0]["position"], &plain["corrections"][1]["position"]],
        [2550, 7, 8]
    );
    assert_eq!(plain["corrections"][1]["erased"], true);
    folder.run("decode --joint sent").exits(2).says("interleave=2 or more");
}

#[test]
fn a_dump_is_whole_pages_and_its_spare_is_kept() {
    let mut dump = keyeq(&format!("encode --code {NAND}"), random(2048)).exits(0).stdout;
    dump[2050] = 0x42;
    dump.extend([0xff; 2112]);
    let mut damaged = dump.clone();
    damaged[3000] = 0xf0;
    let run = keyeq(&format!("decode --code {NAND} --keep-parity"), &damaged)
        .exits(0)
        .says("erased flash: 4 of 8 steps");
    assert!(run.says("mended 4 errors").stdout == dump);
    keyeq(&format!("decode --code {NAND}"), &dump[..4000]).exits(2).says("exactly 2112 bytes, not 1888");
    keyeq(&format!("encode --code {NAND}"), [0; 3000]).exits(2).says("multiple of 2048");
}

#[test]
fn parity_is_kept_apart() {
    for (code, len, parity_len) in
        [("rs:255,223", 100_000, 449 * 32), ("qr:5-Q", 124, 144), (NAND, 4096, 128)]
    {
        let (folder, data) = (Folder::new(), random(len));
        folder.write("data", &data);
        assert!(folder.run(&format!("encode --code {code} data --parity ecc")).exits(0).stdout == data);
        assert_eq!(folder.read("ecc").len(), parity_len);
        folder.spoil("data", 70..71);
        folder.spoil("ecc", parity_len - 1..parity_len);
        let erasures = format!("70,{}", len + parity_len - 1);
        folder
            .run(&format!("decode --code {code} data --parity ecc --erasures {erasures} -o data"))
            .exits(0)
            .says("mended 0 errors");
        assert!(folder.read("data") == data);
    }
    let folder = Folder::new();
    folder.write("words", "1 2 3\n4\n");
    folder.run("encode --code rs:7,3 --format dec words --parity ecc").exits(0);
    folder.write("words", "1 ? 9\n5\n");
    assert_eq!(
        folder.run("decode --code rs:7,3 --format dec words --parity ecc").exits(0).text(),
        "1 2 3\n4\n"
    );
    folder.write("words", "1 2 3\n");
    folder
        .run("decode --code rs:7,3 --format dec words --parity ecc")
        .exits(2)
        .says("ecc, line 2: this parity has no message");
}

#[test]
fn parity_that_does_not_match_harms_nothing() {
    let folder = Folder::new();
    folder.write("data", random(500));
    folder.write("ecc", [0; 64]);
    folder.run("decode data --parity ecc -o data").exits(2).says("needs 96 bytes of parity, and ecc has 64");
    crate::support::feed(folder.command("decode --parity ecc -o out"), &random(500))
        .exits(2)
        .says("ends before");
    crate::support::feed(folder.command("decode --parity ecc -o out"), &random(100))
        .exits(2)
        .says("goes on after");
    folder.run("decode data --parity ecc -o ecc").exits(2).says("holds the parity");
    folder.run("decode data --parity data").exits(2).says("already the input");
    folder.run("encode --parity data -o out").exits(2).says("would be emptied");
    folder.run("encode data --code rs:255,253,fcr=5 --parity other").exits(0);
    folder
        .run("decode data --code rs:255,253 --parity other -o data")
        .exits(1)
        .says("fcr=5")
        .says("not overwritten");
    folder.remove("other");
    folder.run("encode data --parity data").exits(2).says("already the input");
    assert_eq!(
        (folder.read("data"), folder.read("ecc"), folder.names("").len()),
        (random(500), vec![0; 64], 2)
    );
}

#[test]
fn frames_are_fuzzed() {
    for (code, format) in
        [("rs:20,14,interleave=3,puncture=1", "dec"), ("bch:m=8,t=3,k=64,page=16,spare=8", "bits")]
    {
        keyeq(&format!("fuzz --code {code} --cases 2000 --seed 1 --shortened"), "")
            .exits(0)
            .prints("no fault");
        let target = format!("{KEYEQ} decode --code {code} --format {format} --keep-parity");
        keyeq(&format!("fuzz --code {code} --cases 200 --seed 1 -- {target}"), "").exits(0);
        keyeq(&format!("fuzz --code {code} --cases 200 --seed 1 -- {target} --max-errors 1"), "")
            .exits(1)
            .prints("missed");
    }
    keyeq("explain --code qr:5-Q", "").exits(2).says("this is a frame");
}
