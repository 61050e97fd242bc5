use keyeq::code::TextFormat::{Bits, Dec, Hex};

#[test]
fn pasted_text_reads_as_clean_text() {
    for (format, size, line, clean) in [
        (Hex, 256, "0A,0x0b;\t[C] (0XFF) # 01", "0a 0b 0c ff"),
        (Hex, 256, "\u{feff}deadBEEF 0102", "de ad be ef 01 02"),
        (Hex, 256, "0xdeadbeef", "de ad be ef"),
        (Hex, 256, "\"01\",'02':03\u{a0}?? ?7F", "01 02 03 ?00 ?7f"),
        (Hex, 16, "0a 1 F", "a 1 f"),
        (Hex, 16, "a1f0", "a 1 f 0"),
        (Hex, 1024, "3ff001", "3ff 001"),
        (Hex, 1024, "03ff0001", "3ff 001"),
        (Dec, 929, "{928, 0x10, ?, 007}", "928 16 ?0 7"),
        (Bits, 2, "0b10 1?,0", "101?0"),
        (Bits, 8, "101 0?1", "101???"),
        (Dec, 2, " # nothing", ""),
    ] {
        let word = format.parse(line, size).unwrap();
        assert_eq!(format.format(&word.symbols, &word.erasures, size), clean);
    }
}

#[test]
fn a_doubtful_token_is_named() {
    for (format, size, line, index, advice) in [
        (Hex, 256, "01 0g", 2, "not a hexadecimal"),
        (Hex, 256, "01 100", 2, "outside the alphabet"),
        (Hex, 256, "01 0x0100", 2, "outside the alphabet"),
        (Hex, 256, "01 0x", 2, "not a hexadecimal"),
        (Hex, 16, "1 2 10", 3, "outside the alphabet"),
        (Hex, 16, "010203", 1, "add spaces"),
        (Dec, 256, "1 -2", 2, "not a decimal"),
        (Dec, 256, "1.5", 1, "not a decimal"),
        (Dec, 256, "+1", 1, "not a decimal"),
        (Dec, 256, "é", 1, "not a decimal"),
        (Dec, 256, "99999999999999999999", 1, "outside the alphabet"),
        (Bits, 2, "01 012", 2, "bits are 0, 1 or ?"),
        (Bits, 8, "101 01", 2, "ends inside a symbol"),
    ] {
        let error = format.parse(line, size).unwrap_err();
        assert!(error.index == index && error.to_string().contains(advice), "{line}: {error}");
    }
}

#[test]
fn a_symbol_with_an_unknown_bit_is_erased_whatever_its_other_bits() {
    for (line, size) in [("1?'?1", 16), ("11?1", 11)] {
        let word = Bits.parse(line, size).unwrap();
        assert_eq!((word.symbols, word.erasures), (vec![0], vec![0]));
    }
}

#[test]
fn lines_are_the_same_however_their_bytes_arrive() {
    let text = "one\r\n\r\nα two\rthree\n\nlast";
    let utf_16 = |to_bytes: fn(u16) -> [u8; 2]| Vec::from_iter(text.encode_utf16().flat_map(to_bytes));
    for bytes in [text.as_bytes().to_vec(), utf_16(u16::to_le_bytes), utf_16(u16::to_be_bytes)] {
        for piece_len in 1..=bytes.len() {
            let (mut lines, mut found) = (keyeq::text::Lines::new(6), Vec::new());
            for piece in bytes.chunks(piece_len).chain([&[][..]]) {
                lines.feed(piece);
                found.extend(std::iter::from_fn(|| lines.next_line().unwrap()));
            }
            assert_eq!(found, ["one", "", "α two", "three", "", "last"], "in pieces of {piece_len}");
        }
    }
    let mut lines = keyeq::text::Lines::new(6);
    lines.feed(b"too long");
    assert!(lines.next_line().is_err());
}
