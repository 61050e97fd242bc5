use crate::support::{Folder, keyeq, random};

#[test]
fn the_first_line_decodes_a_stream() {
    let data = random(20_000);
    let sent = keyeq("encode --code ccsds:interleave=5", &data).stdout;
    let damaged = keyeq("corrupt --code ccsds:interleave=5 --errors 2 --seed 1", &sent).stdout;
    let run = keyeq("identify", &damaged)
        .exits(0)
        .prints("preset:    ccsds\n")
        .prints("encode_rs_ccsds")
        .prints("did not use");
    assert!(
        keyeq(&format!("decode --code {}", run.text().lines().next().unwrap()), &damaged).exits(0).stdout
            == data
    );
}

#[test]
fn a_dump_is_sampled_where_it_is_not_erased() {
    let (folder, code) = (Folder::new(), "linux-nand:t=8,page=2048,spare=64");
    let pages = keyeq(&format!("encode --code {code}"), random(30 * 2048)).stdout;
    let dump = [vec![0xff; 5000 * 2112], pages, vec![0xff; 500 * 2112]].concat();
    folder.write("dump", &dump);
    let found = folder.run("identify dump --json").exits(0).json();
    assert_eq!(found["code"], keyeq(&format!("codes {code}"), "").text().lines().next().unwrap());
    assert_eq!(
        (&found["preset"], &found["libraries"]["bchlib"]),
        (&"linux-nand:k=4096,t=8".into(), &"BCH(8, prim_poly=0x201b)".into())
    );
    assert!(
        found["evidence"]["held_out_fitting"].as_u64() > Some(0)
            && found["evidence"]["log10_chance"].as_f64() < Some(-100.0)
    );
    assert_eq!(keyeq("identify --json --block 2112", &dump).exits(0).json()["code"], found["code"]);
}

#[test]
fn text_is_known_without_a_format() {
    let words = keyeq(
        "encode --code rs:30,20,fcr=1 --format dec",
        "1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18 19 200",
    )
    .stdout;
    let run = keyeq("identify", &words).exits(0).prints("with --format dec").prints("too few samples");
    run.prints("RSCodec(nsym=10, nsize=30, fcr=1, prim=0x11d, generator=2, c_exp=8)")
        .prints("init_rs_char(8, 0x11d, 1, 1, 10, 225)");
    keyeq("identify --format hex", "01 02\n03 zz").exits(2).says("line 2: token 2");
}

#[test]
fn no_code_is_said_with_what_was_tried() {
    let run = keyeq("identify --block 20", random(200))
        .exits(1)
        .says("tried: Reed–Solomon over GF(2^8)")
        .says("give more words");
    assert!(run.stdout.is_empty());
    assert!(keyeq("identify --json", "").exits(1).says("empty").json()["code"].is_null());
}

#[test]
fn a_code_under_which_clean_steps_fail_is_no_find() {
    let blocks = keyeq("encode --code bch:m=13,t=8,k=4096", random(16 * 2048)).stdout;
    let mut dump = Vec::new();
    for page in blocks.chunks(4 * 525) {
        page.chunks(525).for_each(|step| dump.extend(&step[..512]));
        dump.extend([0xff; 2]);
        // No frame has this byte after each ecc.
        page.chunks(525).for_each(|step| dump.extend(step[512..].iter().chain(&[0])));
        dump.extend([0xff; 6]);
    }
    let run = keyeq("identify --json --block 2112", &dump).exits(1).says("words fail outright under bch:");
    let report = run.says("the ecc may be padded").json();
    assert!(report["code"].is_null());
    assert!(report["unexplained"].as_str().unwrap().contains("of 64 words fail outright"));
}

#[test]
fn a_stray_token_among_words_is_named() {
    let text = "01 02 03\n04 05 0f oops\n07 08 09\n";
    keyeq("identify", text).exits(2).says("line 2: token 4 (\"oops\")").says("--format raw");
    keyeq("identify --format raw --block 8", text).exits(1);
}

#[test]
fn text_is_searched_as_bytes_if_it_is_prose_or_has_parity() {
    let search = |text: &[u8]| keyeq("identify --block 4", text);
    search(b"12 34 one two").exits(2).says("\"one\"");
    search(b"12 34 one two six").exits(1).says("as a raw stream").says("\"one\"");

    let with_strange = |count: usize| [b"12 34 ".repeat(200), vec![1; count]].concat();
    search(&with_strange(3)).exits(2).says("token 401");
    search(&with_strange(4)).exits(1).says("as a raw stream");

    let numbers = String::from_iter(random(3000).iter().map(|byte| format!("{byte}\n")));
    let stream = keyeq("encode --code rs:255,251", numbers).stdout;
    keyeq("identify", stream).exits(0).prints("rs:n=255,k=251");
}

#[test]
fn a_dump_with_short_offsets_is_a_stream() {
    let stream = keyeq("encode --code rs:20,12", random(8 * 12)).stdout;
    let line = |(row, bytes): (usize, &[u8])| {
        format!("{:04x}:{}\n", 16 * row, String::from_iter(bytes.iter().map(|byte| format!(" {byte:02x}"))))
    };
    keyeq("identify", String::from_iter(stream.chunks(16).enumerate().map(line)))
        .exits(0)
        .prints("rs:n=20,k=12");
}
