use keyeq::faults::{Cases, Channel, Oracle, Reply, Rng, Verdict};
use keyeq::frame::{FrameError, FrameReport};
use keyeq::{AnyCode, Frame, InputError, Solver, Uncorrectable};

use crate::support::code;

const FRAMES: &[&str] = &[
    "rs:20,14,interleave=2",
    "rs:70,64,interleave=3,nibbles=swapped",
    "rs:130,120,interleave=4,xor=a5...",
    "ccsds:n=70,interleave=5",
    "rs:12,8,interleave=17",
    "rs:n=15,k=9,m=4,interleave=3,puncture=2,gap=4",
    "rs:n=40,k=34,m=10,interleave=2,xor=03ff...",
    "rs:n=20,k=14,m=16,interleave=2,nibbles=swapped",
    "pdf417:n=20,k=12,interleave=3,gap=2",
    "rs:47,31,puncture=8",
    "rs:n=31,k=23,m=5,fcr=1,gap=13",
    "qr:5-Q",
    "qr:1-L",
    "bch:m=7,t=3,k=64,nibbles=swapped,xor=123456",
    "bch:m=6,t=5,k=24,order=lsb,interleave=3,nibbles=swapped,xor=a1b2c3d4",
    "bch:m=7,t=3,k=70,mask=erased-page,gap=3,puncture=2,interleave=2",
    "bch:m=8,t=4,k=128,page=48,spare=16,ecc-at=2",
    "bch:m=9,t=4,k=128,page=32,spare=12,mask=erased-page,nibbles=swapped",
    "bch:m=9,t=5,k=136,gap=8,page=32,spare=13,xor=0f...",
    "rs:22,16,page=32,spare=16",
];

fn frame(spec: &str) -> Frame {
    spec.parse().unwrap()
}

fn random(frame: &Frame, len: usize, rng: &mut Rng) -> Vec<u32> {
    (0..len).map(|_| rng.below(frame.code().alphabet_size().into()) as u32).collect()
}

/// Whole symbols of the alphabet.
fn random_bytes(frame: &Frame, len: usize, rng: &mut Rng) -> Vec<u8> {
    match frame.code().alphabet_size() {
        2 => (0..len).map(|_| rng.below(256) as u8).collect(),
        ..=256 => random(frame, len, rng).into_iter().map(|symbol| symbol as u8).collect(),
        _ => {
            random(frame, len / 2, rng).into_iter().flat_map(|symbol| (symbol as u16).to_be_bytes()).collect()
        }
    }
}

fn decode_all(frame: &Frame, blocks: &mut [u8], erased: &[usize]) -> Vec<Result<FrameReport, FrameError>> {
    let mut outcomes = Vec::new();
    frame.decoder().decode_blocks(blocks, erased, |_, outcome| outcomes.push(outcome.cloned())).unwrap();
    outcomes
}

#[test]
fn every_solver_gives_the_oracle_s_answer() {
    for spec in FRAMES {
        let frame = frame(spec);
        assert_eq!(frame.to_string().parse::<Frame>().unwrap().to_string(), frame.to_string());
        let (cases, oracle) = (Cases::of_frame(&frame, 1).with_shortening(true), Oracle::of_frame(&frame));
        let (mut decoders, mut refused) = (Solver::ALL.map(|solver| frame.decoder().with_solver(solver)), 0);
        for index in 0..126 {
            let (case, decoder) = (cases.case(index), &mut decoders[index as usize / 42]);
            let mut word = case.received.clone();
            let reply = match decoder.decode(&mut word, &case.erasures) {
                Ok(_) => Reply::Word(word),
                Err(_) => Reply::Uncorrectable,
            };
            refused += usize::from(reply == Reply::Uncorrectable);
            assert_eq!(oracle.judge(&case, &reply), Ok(Verdict::Right), "{spec}, case {index}");
        }
        assert!((5..100).contains(&refused), "{spec}: {refused} refused");
    }
}

#[test]
fn the_oracle_catches_wrong_frames() {
    let frame = frame("rs:20,14,interleave=2");
    let (oracle, sent) = (Oracle::of_frame(&frame), frame.encode(&[5; 28]).unwrap());
    let damaged = [&[9], &sent[1..]].concat();
    let judge =
        |received: &[u32], reply: Vec<u32>| oracle.judge_word(received, &[], &Reply::Word(reply)).unwrap();
    assert_eq!(judge(&damaged, sent.clone()), Verdict::Right);
    assert_eq!(judge(&damaged, damaged.clone()), Verdict::NotACodeword);
    assert_eq!(judge(&damaged, vec![0; 40]), Verdict::WrongCodeword);
    assert_eq!(judge(&Vec::from_iter(0..40), sent), Verdict::BeyondRadius);
}

#[test]
fn bytes_in_bulk_are_as_symbols_one_frame_at_a_time() {
    let mut rng = Rng::new(2);
    for spec in FRAMES {
        let (frame, mut blocks) = (frame(spec), Vec::new());
        let layout = frame.layout().unwrap();
        let tail = if spec.contains("page=") || spec.starts_with("qr") { 0 } else { layout.symbol_bytes };
        let data = random_bytes(&frame, 40 * layout.message_bytes + tail, &mut rng);
        frame.encode_blocks(&data, &mut blocks).unwrap();
        for (block, message) in blocks.chunks(layout.block_bytes()).zip(data.chunks(layout.message_bytes)) {
            let (symbols, mut alone) = (frame.symbols_of(block).unwrap(), Vec::new());
            assert_eq!(frame.encode(&frame.message_of(&symbols).unwrap()).unwrap(), symbols, "{spec}");
            frame.join_block(message, &block[message.len()..], &mut alone).unwrap();
            assert_eq!(alone, block, "{spec}");
        }
        let mut messages = blocks.clone();
        let len = frame.keep_messages(&mut messages).unwrap();
        assert_eq!(messages[..len], data, "{spec}");

        for (index, block) in blocks.chunks_mut(layout.block_bytes()).enumerate() {
            if index % 7 == 3 && spec.contains("page=") {
                block.fill(0xff);
            }
            let errors = index % (frame.syndrome_count() / 2 + 2);
            Channel::errors(errors).damage_frame_block(&frame, block, &mut rng).unwrap();
        }
        let (received, mut decoder) = (blocks.clone(), frame.decoder());
        let outcomes = decode_all(&frame, &mut blocks, &[]);
        let pairs = received.chunks(layout.block_bytes()).zip(blocks.chunks(layout.block_bytes()));
        assert_eq!(outcomes.len(), pairs.len());
        for ((received, mended), outcome) in pairs.zip(outcomes) {
            let mut symbols = frame.symbols_of(received).unwrap();
            assert_eq!(decoder.decode(&mut symbols, &[]).cloned(), outcome, "{spec}");
            assert_eq!(frame.symbols_of(mended).unwrap(), symbols, "{spec}");
        }
    }
}

#[test]
fn symbol_i_belongs_to_word_i_modulo_the_depth() {
    let (bare, mut rng) = (code("rs:200,190"), Rng::new(3));
    for depth in [1, 2, 3, 4, 5, 6, 7, 8, 9, 16, 19] {
        let (frame, mut blocks) = (frame(&format!("rs:200,190,interleave={depth}")), Vec::new());
        frame
            .encode_blocks(&random_bytes(&frame, 3 * 190 * depth + 2 * depth + 1, &mut rng), &mut blocks)
            .unwrap();
        for (block, first) in
            blocks.chunks(200 * depth).flat_map(|block| (0..depth).map(move |first| (block, first)))
        {
            let word = Vec::from_iter(block[first..].iter().step_by(depth).map(|&byte| u32::from(byte)));
            assert_eq!(bare.encode(&word[..word.len() - 10]).unwrap(), word);
        }
    }
}

#[test]
fn each_key_means_what_it_says() {
    let (bare, message) = (code("rs:12,8"), [0x12, 0x34, 0x56, 0x78, 0x9a]);
    let word = bare.encode(&message).unwrap();
    let with = |keys: &str| frame(&format!("rs:12,8,{keys}")).encode(&message).unwrap();
    assert_eq!(with("puncture=3"), word[..6]);
    assert_eq!(with("gap=3")[5..], bare.encode(&[&message[..], &[0; 3]].concat()).unwrap()[8..]);
    assert_eq!(with("xor=ff000180")[5..], [word[5] ^ 0xff, word[6], word[7] ^ 1, word[8] ^ 0x80]);
    let swap = |symbols: &[u32]| {
        Vec::from_iter(symbols.iter().map(|&symbol| u32::from((symbol as u8).rotate_left(4))))
    };
    assert_eq!(with("nibbles=swapped"), swap(&bare.encode(&swap(&message)).unwrap()));
    assert_eq!(with("nibbles=swapped,xor=01000000")[5], with("nibbles=swapped")[5] ^ 1);

    let (bch, data, mut page) = (keyeq::Bch::new(8, 2).unwrap(), *b"two steps of ten here", Vec::new());
    frame("bch:m=8,t=2,k=80,page=20,spare=8,ecc-at=1").encode_blocks(&data[..20], &mut page).unwrap();
    let [first, second] = [0, 10].map(|start| bch.ecc(&data[start..][..10]).unwrap());
    assert_eq!(page, [&data[..20], &[0xff], &first, &second, &[0xff; 3]].concat());
}

#[test]
fn positions_count_as_sent_and_a_lost_word_is_left_as_it_came() {
    let (frame, mut blocks) = (frame("rs:10,6,interleave=3,puncture=1"), Vec::new());
    frame.encode_blocks(&[1; 36], &mut blocks).unwrap();
    let sent = blocks.clone();
    assert!(
        decode_all(&frame, &mut blocks, &[])
            .iter()
            .flatten()
            .all(|report| report.erasures() == 0 && report.margin() == 3)
    );

    [0, 3, 6, 26, 27, 30, 28].iter().for_each(|&offset| blocks[offset] ^= 0x40);
    let outcomes = decode_all(&frame, &mut blocks, &[6, 0, 3]);
    let report = outcomes[0].as_ref().unwrap();
    assert_eq!(
        Vec::from_iter(report.corrections().iter().map(|c| (c.position, c.erased))),
        [(0, true), (3, true), (6, true), (26, false)]
    );
    assert_eq!((report.errors(), report.erasures(), report.margin()), (1, 3, 0));
    let Err(FrameError::Uncorrectable { report, .. }) = &outcomes[1] else { panic!("{outcomes:?}") };
    assert_eq!((report.lost_words(), report.corrections()[0].position), (&[0][..], 1));
    assert_eq!(Vec::from_iter((0..54).filter(|&offset| blocks[offset] != sent[offset])), [27, 30]);
}

#[test]
fn a_codeword_that_needs_a_symbol_in_the_gap_is_refused() {
    let word = code("rs:12,8").encode(&[1, 2, 3, 4, 5, 6, 7, 9]).unwrap();
    let mut received = [&word[..7], &word[8..]].concat();
    let outcome = frame("rs:12,8,gap=1").decoder().decode(&mut received, &[]).cloned();
    assert!(matches!(outcome, Err(FrameError::Uncorrectable { cause: Uncorrectable::UnsentSymbol, .. })));
}

#[test]
fn erased_steps_have_at_most_t_zero_bits() {
    let frame = frame("bch:m=13,t=4,k=4096,page=1024,spare=32");
    for zeros in 0..=5 {
        let mut page = vec![0xff; 1056];
        page[1024] = 0;
        [0, 511, 1042, 1043, 300].iter().take(zeros).for_each(|&offset| page[offset] = 0xdf);
        let (received, outcome) = (page.clone(), decode_all(&frame, &mut page, &[]).remove(0));
        if zeros <= 4 {
            let report = outcome.unwrap();
            assert_eq!((report.erased_steps(), report.errors()), (2, zeros));
            assert_eq!(Vec::from_iter((0..1056).filter(|&offset| page[offset] != 0xff)), [1024]);
        } else {
            assert!(outcome.is_err() && page == received);
        }
    }
}

#[test]
fn written_data_that_looks_erased_survives() {
    let (frame, mut look_erased) = (frame("bch:m=8,t=1,k=240,page=30,spare=1"), 0);
    for bit in 0..240 {
        let (mut data, mut page) = ([0xff; 30], Vec::new());
        data[bit / 8] ^= 0x80 >> (bit % 8);
        frame.encode_blocks(&data, &mut page).unwrap();
        look_erased += usize::from(page[30] == 0xff);
        assert!(decode_all(&frame, &mut page, &[])[0].is_ok() && page[..30] == data);
    }
    assert_eq!(look_erased, 1);
}

#[test]
fn all_160_qr_symbols_have_their_sizes() {
    let mut totals = [0; 2];
    for (version, level) in (1..=40).flat_map(|version| ["L", "M", "Q", "H"].map(|level| (version, level))) {
        let frame = frame(&format!("qr:{version}-{level}"));
        totals = [totals[0] + frame.frame_len(), totals[1] + frame.message_len()];
    }
    assert_eq!(totals, [220728, 122300]);
    let sizes =
        ["qr:1-L", "QR:5q", "qr:40-H"].map(|spec| (frame(spec).frame_len(), frame(spec).message_len()));
    assert_eq!(sizes, [(26, 19), (134, 62), (3706, 1276)]);
    let error = frame("qr:5-Q").encode(&[0; 61]).unwrap_err();
    assert!(matches!(error, InputError::FixedLength { len: 61, expected: 62, .. }));
}

#[test]
fn a_burst_past_half_the_distance_is_decoded_jointly_and_says_so() {
    let mut rng = Rng::new(4);
    for (spec, columns, erased) in [
        ("ccsds:interleave=5", 26, 0),
        ("ccsds:interleave=5", 21, 6),
        ("rs:60,44,interleave=4,puncture=2,gap=3,xor=5a...", 10, 0),
        ("pdf417:n=40,k=28,interleave=3", 8, 0),
    ] {
        let frame = frame(spec);
        let (depth, sent) =
            (frame.word_count(), frame.encode(&random(&frame, frame.message_len() - 1, &mut rng)).unwrap());
        let (mut word, erasures) = (sent.clone(), Vec::from_iter(0..(erased * depth).max(1) - 1));
        let burst =
            Channel::Burst { len: (columns * depth) as u64, at: Some(8 * depth as u64 - 1), zeros: false };
        burst.damage(&mut word, frame.code().alphabet_size(), &mut rng).unwrap();
        let received = word.clone();
        assert!(frame.decoder().decode(&mut word, &erasures).is_err());
        let mut limited = frame.decoder().with_joint().unwrap().with_max_errors(columns - 1);
        assert!(limited.decode(&mut word, &erasures).is_err() && word == received);
        let mut decoder = frame.decoder().with_joint().unwrap();
        let report = decoder.decode(&mut word, &erasures).unwrap();
        assert!(report.is_joint() && report.errors() == columns * depth && word == sent, "{spec}");
        assert!(!decoder.decode(&mut word, &[]).unwrap().is_joint());
    }
    assert!(frame("ccsds").decoder().with_joint().is_err());
}

#[test]
fn joint_decoding_refuses_what_it_cannot_know() {
    let (frame, mut rng) = (frame("rs:40,32,interleave=4"), Rng::new(5));
    let mut decoder = frame.decoder().with_joint().unwrap();
    for _ in 0..200 {
        let mut noise = random(&frame, 160, &mut rng);
        assert!(decoder.decode(&mut noise, &[]).is_err());
    }
    // The same errors in every word are no more evidence than in one.
    let mut word = frame.encode(&[0; 128]).unwrap();
    (0..20).for_each(|position| word[position] = 1 + (position as u32 / 4).pow(3));
    assert!(decoder.decode(&mut word, &[]).is_err());
}

#[test]
fn pocsag_s_last_bit_tells_three_errors_from_two() {
    let (frame, sent) =
        (frame("pocsag"), Vec::from_iter((0..32).rev().map(|bit| 0x7a89_c197_u32 >> bit & 1)));
    let mut decoder = frame.decoder();
    for (a, b, c) in (0..32).flat_map(|a| (0..a).flat_map(move |b| (0..b).map(move |c| (a, b, c)))) {
        let mut word = sent.clone();
        [a, b].iter().for_each(|&position| word[position] ^= 1);
        let mut worse = word.clone();
        worse[c] ^= 1;
        assert!(decoder.decode(&mut word, &[]).is_ok_and(|report| report.errors() == 2) && word == sent);
        let received = worse.clone();
        assert!(decoder.decode(&mut worse, &[]).is_err() && worse == received);
    }
}

#[test]
fn near_misses_are_named() {
    let mut rng = Rng::new(6);
    for (asked, actual, is_reversed, errors, advice) in [
        ("rs:255,223", "rs:255,223,fcr=1", false, 0, "these are codewords with fcr=1"),
        ("rs:255,223", "rs:255,223,fcr=1", false, 5, "these words can be mended with fcr=1"),
        ("rs:40,30", "rs:40,30,fcr=120", false, 0, "these are codewords with fcr=120"),
        ("rs:15,11", "rs:15,11,m=4,fcr=1", false, 0, "these are codewords with m=4,fcr=1"),
        ("rs:40,30", "rs:40,30", true, 0, "these are codewords when read in the other order"),
        ("rs:40,30", "data-matrix:40,30", false, 0, "these are codewords with poly=0x12d,fcr=1"),
        (
            "ccsds:interleave=2",
            "ccsds-conventional:interleave=2",
            false,
            0,
            "these are codewords with basis=conventional",
        ),
        ("rs:255,253", "rs:255,253,fcr=1", false, 0, "these are codewords with fcr=1"),
        (
            "bch:m=9,t=4,k=128",
            "bch:m=9,t=4,k=128,mask=erased-page",
            false,
            1,
            "these words can be mended with mask=erased-page",
        ),
    ] {
        let actual = frame(actual);
        let sample = |_| {
            let mut word = actual.encode(&random(&actual, actual.message_len(), &mut rng)).unwrap();
            Channel::errors(errors).damage_frame(&actual, &mut word, &mut rng).unwrap();
            if is_reversed {
                word.reverse();
            }
            (word, Vec::new())
        };
        let miss = frame(asked).near_miss(&Vec::from_iter((0..3).map(sample))).expect(advice);
        assert_eq!((miss.to_string(), miss.frame().to_string()), (advice.into(), actual.to_string()));
    }
    for spec in ["rs:255,223", "rs:n=15,k=9,m=4", "bch:m=8,t=4"] {
        let frame = frame(spec);
        let noise = Vec::from_iter((0..3).map(|_| (random(&frame, frame.frame_len(), &mut rng), Vec::new())));
        assert!(
            frame.near_miss(&noise).is_none()
                && frame.near_miss(&[(vec![1; frame.frame_len()], Vec::new())]).is_none()
        );
    }
}

#[test]
fn mistakes_in_a_frame_s_keys_are_named() {
    for (spec, advice) in [
        ("ccsds:interleave=0", "at least 1"),
        ("ccsds:interleave=99999999999999999", "at most 1048576"),
        ("rs:20,10,puncture=10", "at most 9"),
        ("rs:20,10,gap=11", "step="),
        ("rs:20,18,xor=ff", "the 2 bytes"),
        ("rs:20,18,xor=fffff", "two digits"),
        ("rs:n=7,k=5,m=3,xor=0708", "outside the alphabet"),
        ("pdf417:n=9,k=8,xor=0001", "binary field"),
        ("rs:n=7,k=5,m=3,nibbles=swapped", "whole bytes"),
        ("linux-nand:page=2048", "both its sizes"),
        ("bch:m=13,t=8,page=2048,spare=64", "k=4096"),
        ("linux-nand:t=16,page=2048,spare=64", "4 × 26 = 104"),
        ("linux-nand:t=8,page=2048,spare=64,ecc-at=13", "at most 12"),
        ("linux-nand:page=2048,spare=64,interleave=2", "not interleaved"),
        ("qr:41-L", "1 to 40"),
        ("qr:5-X", "L, M, Q or H"),
        ("qr:5-Q,interleave=2", "its own layout"),
    ] {
        let message = spec.parse::<Frame>().unwrap_err().to_string();
        assert!(message.contains(advice), "{spec}: {message}");
    }
    assert!("ccsds:interleave=5".parse::<AnyCode>().unwrap_err().to_string().contains("key of a frame"));
}

#[test]
fn a_mask_of_the_whole_word_is_not_taken_for_one_of_the_parity() {
    for spec in ["qr-format:xor=5412", "qr-format:xor=4445", "qr-format:xor=5420"] {
        let error = spec.parse::<Frame>().unwrap_err();
        assert!(error.to_string().contains("a mask over the whole word"), "{spec}: {error}");
    }
    let parity_of = |frame: &Frame| frame.encode(&[0; 5]).unwrap()[5..].to_vec();
    for (mask, parity) in [
        ("5440", [0, 1, 0, 1, 0, 1, 0, 0, 0, 1]),
        ("5a...", [0, 1, 0, 1, 1, 0, 1, 0, 0, 1]),
        ("ffff", [1; 10]),
    ] {
        let frame: Frame = format!("qr-format:xor={mask}").parse().unwrap();
        assert_eq!(parity_of(&frame), parity);
        assert_eq!(parity_of(&frame.to_string().parse().unwrap()), parity);
    }
    // With ten parity bits, a word of 17 no longer fits in their two bytes.
    assert!("bch:m=5,t=2,k=6,xor=5412".parse::<Frame>().is_err());
    assert!("bch:m=5,t=2,k=7,xor=5412".parse::<Frame>().is_ok());
}
