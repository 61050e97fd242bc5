mod draws;

use std::time::Duration;

use draws::{Damage, Draw, Kind, NO_CODE_KINDS, no_code};
use keyeq::Frame;
use keyeq::code::TextFormat;
use keyeq::faults::Rng;
use keyeq::identify::Samples;

fn words(spec: &str, count: usize) -> Vec<Vec<u32>> {
    let (frame, mut rng) = (spec.parse::<Frame>().unwrap(), Rng::new(1));
    let message = |_| {
        Vec::from_iter(
            (0..frame.message_len()).map(|_| rng.below(frame.code().alphabet_size().into()) as u32),
        )
    };
    (0..count).map(message).map(|message| frame.encode(&message).unwrap()).collect()
}

fn lines(words: &[Vec<u32>], spell: impl Fn(&[u32]) -> String) -> String {
    Vec::from_iter(words.iter().map(|word| spell(word))).join("\n")
}

#[test]
fn codes_drawn_at_random_are_found() {
    for (kind, damage, most_degree, count) in [
        (Kind::ReedSolomonWords, Damage::None, 10, 6),
        (Kind::ReedSolomonWords, Damage::Half, 8, 6),
        (Kind::ReedSolomonWords, Damage::All, 8, 6),
        (Kind::ReedSolomonStream, Damage::Half, 6, 4),
        (Kind::WideStream, Damage::None, 9, 1),
        (Kind::BchWords, Damage::Half, 13, 6),
        (Kind::BchStream, Damage::None, 10, 4),
        (Kind::NandDump, Damage::None, 0, 1),
    ] {
        for seed in 0..count {
            let draw = Draw::new(&mut Rng::new(seed), kind, damage, most_degree);
            let finding =
                draw.samples.identify().unwrap_or_else(|_| panic!("{kind:?}, {damage:?}: {}", draw.spec));
            assert!(draw.is_solved_by(&finding), "{} for {}", finding.code(), draw.spec);
            assert!(finding.evidence().held_out_fitting > 0 && finding.evidence().failed == 0);
        }
    }
}

#[test]
fn a_stream_is_found_whichever_of_its_blocks_are_damaged() {
    for spec in
        ["bch:t=2,poly=191,k=64,mask=erased-page", "rs:31,23,m=5,fcr=4,gap=9", "rs:40,30,m=6,gap=7,xor=15..."]
    {
        let frame: Frame = spec.parse().unwrap();
        let (layout, largest) = (frame.layout().unwrap(), if frame.code().is_bch() { 255 } else { 31 });
        for seed in 0..if frame.code().is_bch() { 8 } else { 1 } {
            let (mut rng, mut stream) = (Rng::new(seed), Vec::new());
            let data = Vec::from_iter((0..48 * layout.message_bytes).map(|_| rng.below(largest + 1) as u8));
            frame.encode_blocks(&data, &mut stream).unwrap();
            for index in rng.distinct(24, 48) {
                stream[index as usize * layout.block_bytes() + rng.below(8) as usize] ^= 1 << rng.below(5);
            }
            assert_eq!(Samples::from_bytes(&stream).identify().unwrap().code(), frame.to_string());
        }
    }
}

#[test]
fn padding_is_told_from_parity_and_a_full_spare_from_a_bare_block() {
    for spec in ["bch:t=25,poly=995,k=168,xor=67...", "bch:t=9,m=14,k=4096,page=512,spare=16"] {
        let (frame, mut stream) = (spec.parse::<Frame>().unwrap(), Vec::new());
        let mut data = vec![0; 16 * frame.layout().unwrap().message_bytes];
        Rng::new(1).fill(&mut data);
        frame.encode_blocks(&data, &mut stream).unwrap();
        let finding = Samples::from_bytes(&stream).with_block_len(stream.len() / 16).identify().unwrap();
        assert_eq!(finding.code().split(",xor").next(), frame.to_string().split(",xor").next());
    }
}

#[test]
fn a_wide_word_with_one_error_shows_any_step() {
    let mut received = words("rs:40,30,m=10,fcr=7,step=101", 8);
    received.iter_mut().enumerate().for_each(|(index, word)| word[3 * index] ^= 1 + index as u32);
    assert_eq!(Samples::from_words(received).identify().unwrap().evidence().mended, 8);
}

/// A search that ran out of time or budget has not shown that no code fits.
#[track_caller]
fn assert_is_no_code(rows: impl IntoIterator<Item = impl AsRef<[u32]>>) {
    let rows = Vec::from_iter(rows.into_iter().map(|row| row.as_ref().to_vec()));
    let error = Samples::from_words(&rows).with_time_limit(Duration::MAX).identify().unwrap_err();
    assert!(!error.is_cut_short && error.unexplained.is_none(), "{error:?} for {rows:?}");
}

#[test]
fn what_is_no_code_is_not_found() {
    for seed in 0..2 * NO_CODE_KINDS {
        assert_is_no_code(no_code(&mut Rng::new(seed as u64), seed % NO_CODE_KINDS, 24));
    }
    // Each is a codeword of RS(15,1), or of RS(15,11).
    assert_is_no_code((1..16).map(|symbol| [symbol; 15]));
    assert_is_no_code((1..16).map(|seed| Vec::from_iter((0..15).map(|at| seed * (at % 3 + 1) % 16))));
    let mut rng = Rng::new(1);
    let pairs = (0..59).map(|_| [rng.below(100) as u32, rng.below(100) as u32]);
    assert_is_no_code(pairs.map(|[a, b]| [a, b, a, 2 * a]));
    assert_is_no_code((0..32).map(|row| Vec::from_iter(8 * row..8 * row + 8)));
    // Taken apart into short words, each with a mask of its own, counters have linear relations.
    for (start, step, len, count) in [(75, 4, 24, 32), (85, 3, 32, 28)] {
        let symbols = Vec::from_iter((0..len * count).map(|at| (start + step * at as u32) % 256));
        assert_is_no_code(symbols.chunks(len));
    }
    assert_is_no_code([[1, 2, 7].repeat(5)]);
    let error = Samples::from_bytes(&[0xff; 5000]).identify().unwrap_err();
    assert!(error.advice[0].contains("constant, erased") && !error.is_cut_short);
}

#[test]
fn a_search_that_runs_out_of_time_says_so() {
    let samples = Samples::from_words(words("rs:20,12", 8));
    let error = samples.with_time_limit(Duration::ZERO).identify().unwrap_err();
    assert!(error.is_cut_short && error.tried.last().unwrap().contains("the time was up"));
}

#[test]
fn a_few_lost_words_are_wear_and_many_are_no_find() {
    let with_lost = |count: usize| {
        let mut received = words("rs:40,24", 40);
        let mut rng = Rng::new(2);
        received[..count].iter_mut().flatten().for_each(|symbol| *symbol = rng.below(256) as u32);
        Samples::from_words(received).identify()
    };
    assert_eq!(with_lost(10).unwrap().evidence().failed, 10);
    let error = with_lost(11).unwrap_err();
    assert!(error.to_string().contains("11 of 40 words fail outright under rs:n=40,k=24"), "{error}");
}

#[test]
fn a_noisy_channel_may_take_many_words() {
    let mut received = words("rs:40,32", 48);
    let mut rng = Rng::new(2);
    for (index, word) in received.iter_mut().enumerate() {
        for position in rng.distinct(index % 8, 40) {
            word[position as usize] ^= 1 + rng.below(255) as u32;
        }
    }
    assert_eq!(Samples::from_words(received).identify().unwrap().evidence().failed, 18);
}

#[test]
fn lines_may_end_in_any_way() {
    let text = lines(&words("rs:20,12", 8), |word| TextFormat::Hex.format(word, &[], 256));
    for ending in ["\n", "\r\n", "\r"] {
        let finding = Samples::from_text(&text.replace('\n', ending), None).unwrap().identify().unwrap();
        assert_eq!((finding.frame().frame_len(), finding.evidence().intact), (20, 8));
        assert_eq!(Samples::from_text(&["1 2", "", "3 zz"].join(ending), None).unwrap_err().line, 3);
    }
}

#[test]
fn a_mask_on_a_short_word_is_named_as_it_can_be_given() {
    let finding = Samples::from_words(words("qr-format:xor=5440", 40)).identify().unwrap();
    assert!(finding.code().parse::<Frame>().is_ok() && finding.evidence().failed == 0);
}

#[test]
fn one_word_is_enough_if_it_has_the_parity_and_repeats_add_nothing() {
    let finding = Samples::from_words(words("qr:n=26,k=19", 1)).identify().unwrap();
    assert_eq!((finding.preset().as_deref(), finding.evidence().held_out), (Some("qr:n=26,k=19"), 0));
    assert!((20.0..56.0).contains(&finding.evidence().bits));
    let weak = words("rs:15,11,m=4", 4);
    assert!(Samples::from_words(vec![&weak[0]; 50]).identify().is_err());
    assert!(Samples::from_words(weak).identify().is_ok());
}

#[test]
fn the_name_is_the_conventional_one() {
    for (spec, name) in [
        ("rs:255,223,poly=0x187,alpha=173,fcr=112", "ccsds-conventional"),
        ("ccsds:interleave=4", "ccsds:interleave=4"),
        ("rs:40,30,alpha=142,fcr=246", "rs:40,30"),
        ("rs:40,30,poly=0x11b,alpha=3,fcr=1", "rs:40,30,poly=0x11b,alpha=3,fcr=1"),
        ("rs:20,14,interleave=3,xor=a5...", "rs:20,14,interleave=3,xor=a5..."),
        ("rs:n=31,k=23,m=5,fcr=1,gap=13", "rs:n=31,k=23,m=5,fcr=1,gap=13"),
        ("bch:m=6,t=2,fcr=0", "bch:m=6,t=2,fcr=0"),
    ] {
        assert_eq!(
            Samples::from_words(words(spec, 12)).identify().unwrap().code(),
            name.parse::<Frame>().unwrap().to_string()
        );
    }
}

#[test]
fn words_written_backwards_are_told_by_their_roots_or_their_gap() {
    let backwards = |spec| {
        Samples::from_words(words(spec, 8).into_iter().map(|word| Vec::from_iter(word.into_iter().rev())))
    };
    let name = |spec: &str| spec.parse::<Frame>().unwrap().to_string();
    let finding = backwards("rs:40,30,fcr=1").identify().unwrap();
    assert_eq!(
        (finding.code(), finding.lowest_first_code()),
        (name("rs:40,30,fcr=245").as_str(), Some(name("rs:40,30,fcr=1")))
    );
    let finding = backwards("rs:40,30,gap=7").identify().unwrap();
    assert!(finding.is_lowest_first() && finding.code() == name("rs:40,30,gap=7"));
}

#[test]
fn text_is_read_in_every_field_that_it_could_be_in() {
    let field = keyeq::field::Gf256::from_polynomial(0x19, 2).unwrap();
    let power = |&symbol: &u32| {
        field.exponent_of(symbol as u8).map_or("0".into(), |exponent| format!("α^{exponent}"))
    };
    let term = |(power, symbol): (usize, &u32)| format!("{symbol}x^{power}");
    for (spec, spell, format) in [
        (
            "rs:15,9,poly=0x19",
            &(|word: &[u32]| Vec::from_iter(word.iter().map(power)).join(" ")) as &dyn Fn(&[u32]) -> String,
            None,
        ),
        (
            "rs:20,12,m=5",
            &|word| Vec::from_iter(word.iter().rev().enumerate().map(term)).join(" + "),
            Some(TextFormat::Dec),
        ),
        ("rs:30,20,m=10", &|word| format!("GF({word:?}, order=2^10)"), None),
        ("rs:30,20", &|word| word.iter().map(|byte| format!("{byte:02X}")).collect(), None),
        ("rs:20,12,m=5", &|word| TextFormat::Bits.format(word, &[], 32), None),
        ("bch:m=6,t=3", &|word| TextFormat::Bits.format(word, &[], 2), None),
    ] {
        let finding =
            Samples::from_text(&lines(&words(spec, 10), spell), format).unwrap().identify().expect(spec);
        assert_eq!(finding.code(), spec.parse::<Frame>().unwrap().to_string());
    }
    let number = |word: &[u32]| {
        let number = word.iter().fold(0, |number, bit| number << 1 | bit);
        format!("{:#010x}", number << 1 | (number.count_ones() % 2))
    };
    assert_eq!(
        Samples::from_text(&lines(&words("pocsag", 10), number), None).unwrap().identify().unwrap().code(),
        "pocsag"
    );
    assert_eq!(Samples::from_text("1 2\n3 zz", None).unwrap_err().line, 2);
}

#[test]
fn records_padded_with_zeros_keep_their_length() {
    for (spec, is_left) in [("rs:64,48", true), ("rs:64,48", false), ("rs:255,223", true)] {
        let (frame, mut stream) = (spec.parse::<Frame>().unwrap(), Vec::new());
        for number in 0..20 {
            let (text, len) = (format!("msg {number}"), frame.message_len());
            let record = if is_left { format!("{text:\0<len$}") } else { format!("{text:\0>len$}") };
            frame.encode_blocks(record.as_bytes(), &mut stream).unwrap();
        }
        assert_eq!(Samples::from_bytes(&stream).identify().unwrap().code(), frame.to_string());
    }
}
