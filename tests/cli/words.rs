//! `encode`, `decode`, `corrupt` and `codes`.

use std::io::{BufRead, BufReader, Read, Write};

use serde_json::json;

use crate::support::{Folder, keyeq, random};

#[test]
fn any_file_survives_sixteen_errors_a_block() {
    for len in [0, 1, 223, 224, 2_500_000] {
        let data = random(len);
        let damaged = keyeq("corrupt --errors 16", keyeq("encode", &data).exits(0).stdout).exits(0).stdout;
        for solver in ["bm", "sugiyama", "mills", "all"] {
            assert!(keyeq(&format!("decode --solver {solver}"), &damaged).exits(0).stdout == data);
        }
    }
}

#[test]
fn wide_and_binary_codes_stream_too() {
    for (code, errors) in
        [("rs:n=300,k=280,m=16", 10), ("bch:m=13,t=8,k=4096", 8), ("linux-nand", 4), ("ccsds", 16)]
    {
        let data = random(10_000);
        let encoded = keyeq(&format!("encode --code {code}"), &data).exits(0).stdout;
        let damaged = keyeq(&format!("corrupt --code {code} --errors {errors}"), &encoded).exits(0).stdout;
        assert!(damaged != encoded);
        assert!(keyeq(&format!("decode --code {code} --keep-parity"), &damaged).exits(0).stdout == encoded);
    }
}

#[test]
fn damage_depends_on_the_seed_and_not_on_threads() {
    let data = random(1_000_000);
    let damage =
        |options: &str| keyeq(&format!("corrupt --errors 3 --burst 999 {options}"), &data).exits(0).stdout;
    assert!(damage("--seed 5 --threads 1") == damage("--seed 5 --threads 7"));
    assert!(damage("--seed 5") != damage("--seed 6"));
}

#[test]
fn a_lost_block_passes_through_and_is_reported() {
    let (folder, data) = (Folder::new(), random(1000));
    let mut stored = keyeq("encode", &data).stdout;
    stored[255..295].fill(0);
    stored[600] ^= 1;
    folder.write("stored", &stored);
    let run = folder
        .run("decode stored --report report.json")
        .exits(1)
        .says("1 of 5 blocks uncorrectable: block 1 ");
    assert_eq!(run.stdout, [&data[..223], &stored[255..478], &data[446..]].concat());
    let report = folder.json("report.json");
    assert_eq!([&report["words"], &report["intact"], &report["uncorrectable"]], [5, 3, 1]);
    assert_eq!(report["damaged"][0]["offset"], 255);
    assert_eq!(
        report["damaged"][1]["corrections"],
        json!([{ "position": 90, "old": stored[600], "new": stored[600] ^ 1, "erased": false }])
    );

    folder.run("decode stored -o stored").exits(1).says("not overwritten");
    assert_eq!(folder.read("stored"), stored);
    folder.run("decode stored --max-errors 0").exits(1).says("blocks 1-2");
}

#[test]
fn erasures_are_offsets_in_the_stream() {
    let (folder, data) = (Folder::new(), random(600));
    let mut stored = keyeq("encode", &data).stdout;
    folder.write("stored", &stored);
    stored[230..287].fill(0);
    assert_eq!(keyeq("decode --erasures 3,230-260,250-286,3", &stored).exits(0).stdout, data);
    keyeq("decode --erasures 696", &stored).exits(2).says("696 is past the end");
    keyeq("decode --erasures 9-3", &stored).exits(2).says("\"9-3\"");

    folder.run("corrupt stored --errors 1 --erasures 30 --erasure-list list -o damaged").exits(0);
    assert_eq!(folder.run("decode damaged --erasures @list").exits(0).says("90 erasures").stdout, data);
}

#[test]
fn text_in_any_encoding_gives_the_clean_answer() {
    let clean = keyeq("encode --code rs:7,3 --format hex", "01 02 03\nff\n").exits(0).stdout;
    let messy = "\u{feff}# é\r\n[0x01, 0x02, 0x03]\r\n\r\nFF";
    let utf16 = |text: &str, order: fn(u16) -> [u8; 2]| Vec::from_iter(text.encode_utf16().flat_map(order));
    for input in [
        messy.into(),
        utf16(messy, u16::to_le_bytes),
        utf16(messy, u16::to_be_bytes),
        utf16("010203\rff\r", u16::to_le_bytes),
    ] {
        assert_eq!(keyeq("encode --code rs:7,3 --format hex", input).exits(0).stdout, clean);
    }
    keyeq("decode --format hex", "\r\n\r\n00 zz\u{1b}[2J\r\n")
        .exits(2)
        .says("line 3: token 2 (\"zz\\u{1b}\")");
}

#[test]
fn text_goes_on_after_a_lost_word() {
    let run =
        keyeq("decode --code rs:6,2 --format dec", "? ? ? ? ? 0\n0 0 ?9 0 1 0\n").exits(1).says("line 1 ");
    assert_eq!(run.text(), "uncorrectable\n0 0\n");
}

#[test]
fn each_answer_comes_before_the_next_word() {
    let folder = Folder::new();
    let mut child = folder.command("decode --code qr-format --format bits").spawn().unwrap();
    let (mut stdin, mut stdout) =
        (child.stdin.take().unwrap(), BufReader::new(child.stdout.take().unwrap()).lines());
    for (word, message) in [("000010100110110", "00001"), ("111111111111000", "11111")] {
        writeln!(stdin, "{word}").unwrap();
        assert_eq!(stdout.next().unwrap().unwrap(), message);
    }
    drop(stdin);
    assert!(child.wait().unwrap().success());
}

#[test]
fn an_endless_line_is_refused_at_once() {
    let folder = Folder::new();
    let mut child = folder.command("decode --format hex").spawn().unwrap();
    let mut stdin = child.stdin.take().unwrap();
    let accepted = (0..1000).take_while(|_| stdin.write_all(&[b'0'; 1 << 16]).is_ok()).count();
    assert!(accepted < 40);
    let output = child.wait_with_output().unwrap();
    assert!(
        output.status.code() == Some(2)
            && String::from_utf8_lossy(&output.stderr).contains("at most 1048576")
    );
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let folder = Folder::new();
    folder.write("data", random(3_000_000));
    let mut child = folder.command("encode data").spawn().unwrap();
    child.stdout.take().unwrap().read_exact(&mut [0; 10]).unwrap();
    let output = child.wait_with_output().unwrap();
    assert!(output.status.success() && output.stderr.is_empty());
}

#[test]
fn errors_leave_files_as_they_were() {
    let folder = Folder::new();
    folder.write("data", [0; 260]);
    folder.write("out", "precious");
    folder.run("decode data -o out").exits(2).says("block 1 at offset 255");
    folder.run("encode --code rs:n=7,k=3,m=3 out -o out").exits(2).says("offset 0: symbol 112");
    folder.run("corrupt --rate 0.5 out -o out").exits(2).says("--force");
    folder.run("corrupt --rate 0.5 out --log out").exits(2).says("already the input");
    folder.run("corrupt --burst 9 out -o new").exits(2).says("needs 9 symbols");
    folder.run("encode absent").exits(2).says("cannot open absent");
    folder.run("encode --code qr-format data").exits(2).says("--format");
    assert_eq!(
        (folder.read("out"), folder.names("")),
        (b"precious".into(), vec!["data".into(), "out".into()])
    );
}

#[test]
fn codes_lists_every_preset() {
    let run = keyeq("codes", "").exits(0);
    assert!(keyeq::code::Preset::ALL.iter().all(|preset| run.text().contains(preset.example)));
    assert!(keyeq("codes kp4", "").exits(0).text().starts_with("rs:n=544,k=514,m=10"));
}
