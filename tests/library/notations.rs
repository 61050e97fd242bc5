use keyeq::code::TextFormat::{self, Bits, Dec, Hex};
use keyeq::code::{Notation, Part, TextError};

const GF16: &str = "rs:n=7,k=3,m=4";

/// Each word as it would be answered, with `|` between.
fn echo(spec: &str, format: TextFormat, part: Part, text: &str) -> Result<String, TextError> {
    let notation = Notation::new(&spec.parse().unwrap(), format);
    let words = notation.read(part, text)?;
    Ok(Vec::from_iter(words.iter().map(|word| notation.spell(word, part, &word.symbols, &word.erasures)))
        .join("|"))
}

#[test]
fn what_programs_print_reads_as_they_mean_it() {
    for (format, text, clean) in [
        (Hex, r"bytearray(b'a#\x00\n\\\'\101')", "61 23 00 0a 5c 27 41"),
        (Dec, r#"b"it's" b' '"#, "105 116 39 115 32"),
        (Hex, "(b'ab'\n b'c')", "61 62 63"),
        (Hex, "[b'ab', bytearray(b'c'),\n b'd']", "61 62|63|64"),
        (Hex, "bytes.fromhex('0a10')", "0a 10"),
        (Hex, "bytearray([10, 16])", "0a 10"),
        (Hex, "array([ 10,  16,\n       255], dtype=uint8)", "0a 10 ff"),
        (Dec, "array([[1, 2],\n       [3, 4]], shape=(2, 2), dtype='u1')", "1 2|3 4"),
        (Dec, "[[1 2]\n [3 4]]\n5 6", "1 2|3 4|5 6"),
        (Dec, "[[[1], [2]],\n\n [[3], [4]]]", "1|2|3|4"),
        (Dec, "[np.uint8(3), np.int64(4)]", "3 4"),
        (Dec, "[GF(3, order=2^8), GF(4, order=2^8)]", "3 4"),
        (Dec, "array('B', [7, 8])", "7 8"),
        (Hex, "word = [10, 11]", "10 11"),
        (
            Hex,
            "#include <stdint.h>\n/* a\n { b */ static const uint8_t w[3] =\n{ 0x0aU, // ten }\n 16, /* x */ 0b11, };",
            "0a 10 03",
        ),
        (Hex, "unsigned char f[] = {\n  0x68, 0x69\n};\nunsigned int f_len = 2;\n10 11", "68 69|10 11"),
        (Dec, "int w[2][2] = {{1, 2}, {3, 4}};", "1 2|3 4"),
        (Hex, r#"char w[] = "\x01z";"#, "01 7a"),
        (Hex, "char w[] = \"\\x01\"\n \"2\"; 10", "01 32|10"),
        (Hex, "Received word = 10 11\nsize_t len = 2;\nbytearray(b'')\n12", "10 11|12"),
        (Hex, "[bytes([1, 2]), bytes([10]), b'a' + bytes([11])]", "01 02|0a|61 0b"),
        (Hex, "[01 02] [03 04]\n[(05) 06]\n'a','b','c'", "01 02 03 04|05 06|0a 0b 0c"),
    ] {
        assert_eq!(echo("rs:255,223", format, Part::Word, text).as_deref(), Ok(clean), "{text}");
        let word = format.parse(text, 256).unwrap();
        assert_eq!(format.format(&word.symbols, &[], 256), clean.replace('|', " "), "{text}");
    }
    assert_eq!(echo("kp4", Hex, Part::Word, r"b'\x03\xff\x00\x01'").unwrap(), "3ff 001");
}

#[test]
fn powers_and_polynomials_are_in_the_code_s_field() {
    for (spec, format, text, clean) in [
        (GF16, Dec, "α^4, a^4, ALPHA^4, α⁴, α, a, \\alpha^{14}, α**-1, α^15, 0", "3 3 3 3 2 2 9 9 1 0"),
        (GF16, Hex, "a 1 b", "a 1 b"),
        (GF16, Hex, "a ?a^2 b ? α ^ 2 + α + 1", "2 ?4 b ?0 7"),
        (GF16, Hex, "GF([  α^3,     0, α + 1, 10], order=2^4)", "8 0 3 a"),
        (GF16, Dec, "1 + α^3·x + α·x^2", "2 8 1"),
        (GF16, Dec, "m(x) = 12*x**2 +\n  0x^1 + 3", "12 0 3"),
        (GF16, Hex, "Poly((α^2 + 1)x^2 + (α)x + (α), GF(2^4))", "5 2 2"),
        (GF16, Hex, "Poly(10x² + 3, GF(2^4))", "a 0 3"),
        (GF16, Hex, "ax^2 + 0xb·x", "a b 0"),
        (GF16, Dec, "GF([1, x, x^2 + 1], order=2^4)", "1 2 5"),
        (GF16, Dec, "x", "0 1 0"),
        ("rs:n=6,k=3,p=7,alpha=3", Dec, "-x^2 + α^2 x − 2", "6 2 5"),
        ("bch:15,7", Bits, "x^6 + x^3 + x + 1", "1001011"),
    ] {
        assert_eq!(echo(spec, format, Part::Message, text).as_deref(), Ok(clean), "{text}");
    }
}

#[test]
fn lowest_first_turns_lists_and_not_polynomials() {
    let notation = Notation::new(&GF16.parse().unwrap(), Dec).with_lowest_first(true);
    let words = notation.read(Part::Message, "1 ?2 3 4\n3x^2 + 1").unwrap();
    assert_eq!(
        (&words[0].symbols[..], &words[0].erasures[..], &words[1].symbols[..]),
        (&[4, 3, 2, 1][..], &[2][..], &[3, 0, 1][..])
    );
    assert_eq!(notation.spell(&words[0], Part::Message, &[4, 3, 2, 1], &[2]), "1 ?2 3 4");
}

#[test]
fn dumps_are_streams_of_blocks() {
    let blocks = "41 20 7c 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00|00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00|00 00 00 00 00 00 00 00 23 3e";
    for text in [
        "00000000  41 20 7c 00 00 00 00 00  00 00 00 00 00 00 00 00  |A |.............|\n\
         00000010  00 00 00 00 00 00 00 00  00 00 00 00 00 00 00 00  |................|\n*\n\
         00000030  23 3e                                             |#>|\n00000032\n",
        "00000000: 4120 7c00 0000 0000 0000 0000 0000 0000  A |.............\n\
         00000010: 0000 0000 0000 0000 0000 0000 0000 0000  ................\n*\n\
         00000030: 233e                                     #>\n",
    ] {
        assert_eq!(echo("rs:20,10", Hex, Part::Word, text).as_deref(), Ok(blocks));
    }
    for (text, clean) in [
        ("00000000: 01 02  03 04", "01 02 03 04"),
        ("00000000: 3031 3032  0102", "30 31 30 32"),
        ("00000000  01 02", "00 00 00 00 01 02"),
        ("010203 04 05 06 07 08 |09 0a|", "01 02 03 04 05 06 07 08 09 0a"),
    ] {
        assert_eq!(echo("rs:20,10", Hex, Part::Word, text).as_deref(), Ok(clean));
    }
    assert_eq!(
        echo("rs:20,10", Hex, Part::Word, "00000000 01 02\ndeadbeef: 01").unwrap(),
        "00 00 00 00 01 02|de ad be ef 01"
    );
}

#[test]
fn bch_words_are_bits_bytes_or_a_number() {
    for (spec, part, text, bits, answer) in [
        ("bch:m=5,t=3", Part::Word, "aa c9 50 e9", 31, "aa c9 50 e9"),
        ("bch:m=5,t=3", Part::Word, "0xAAC950E9\n", 31, "aa c9 50 e9"),
        ("bch:m=5,t=3", Part::Word, "00 01 00 00", 31, "00 01 00 00"),
        ("bch:m=5,t=3", Part::Message, "00 01 1", 3, "0 1 1"),
        ("bch:m=5,t=3", Part::Message, "ab\n01", 8, "ab|01"),
        ("bch:m=5,t=3", Part::Message, "?? 10", 16, "?00 10"),
        ("qr-format", Part::Word, "0x537", 15, "0537"),
        ("pocsag", Part::Word, "7A89C197", 32, "7a89c197"),
        ("pocsag", Part::Message, "0x110", 21, "000110"),
        ("pocsag", Part::Message, "2\n10", 21, "000002|000010"),
        ("bch:m=5,t=3", Part::Message, "bytes.fromhex('01 00')", 16, "01 00"),
        ("pocsag", Part::Message, "110", 3, "1 1 0"),
        ("p25", Part::Message, "293a", 16, "293a"),
    ] {
        let words = Notation::new(&spec.parse().unwrap(), Hex).read(part, text).unwrap();
        assert_eq!(
            (words[0].symbols.len(), echo(spec, Hex, part, text).as_deref()),
            (bits, Ok(answer)),
            "{text}"
        );
    }
}

#[test]
fn doubt_is_an_error_with_its_line() {
    let row = "00000000  41 42 43 44 41 42 43 44  41 42 43 44 41 42 43 44  |ABCDABCDABCDABCD|\n";
    for (spec, format, text, line, advice) in [
        (GF16, Dec, "1 2\n[3,\n4, zz]", 3, "token 2 (\"zz\") is not a decimal"),
        (GF16, Dec, "1 2\n[3,\n4", 2, "never closed"),
        (GF16, Dec, "/* 1 2", 1, "never closed"),
        (GF16, Dec, "array([1, 2, ..., 3])", 1, "left out"),
        (GF16, Dec, "[[1], [2], 3]", 1, "one word a row"),
        (GF16, Dec, "int w[] = {010};", 1, "octal, as C reads it, or decimal"),
        (GF16, Dec, "int w[7] = {0};", 1, "7 symbols are declared and 1"),
        (GF16, Dec, "GF([1, 2], order=2^3)", 1, "m=3"),
        (GF16, Dec, "Poly(x + 1, GF(2^3))", 1, "m=3"),
        (GF16, Dec, "int w[0x3] = {1, α};", 1, "3 symbols are declared and 2"),
        (GF16, Dec, "int n = 2;", 1, "one number"),
        (GF16, Dec, "char w[] = {'1'};", 1, "a character or a number"),
        (GF16, Dec, "int w[] = {1,\n#if 0\n2,\n#endif\n};", 2, "preprocessor"),
        (GF16, Dec, "(GF([1, 2], order=2^4), 2)", 1, "one word a row"),
        (GF16, Dec, "b'\\x01' 10", 1, "one way"),
        (GF16, Dec, "bytes([10]) + bytes.fromhex('0f')", 1, "one way"),
        (GF16, Dec, "bytes(3)", 1, "so many zeros"),
        (GF16, Hex, "ff 01 = 1 2", 1, "token"),
        ("rs:20,10", Hex, "00000000: 04030201  ....", 1, "without -e"),
        ("rs:20,10", Hex, "00000000: 6c6c6568     216f      hello!", 1, "without -e"),
        ("rs:20,10", Hex, "000000 68 65\n000002", 2, "words, or a dump"),
        ("rs:20,10", Hex, &format!("{row}*\n40000000"), 2, "at once"),
        (GF16, Dec, "b'ab", 1, "no closing quote"),
        (GF16, Dec, "b'é'", 1, "outside ASCII"),
        (GF16, Dec, "b'\\x1'", 1, "escape"),
        (GF16, Dec, "b'a'", 1, "outside the alphabet"),
        (GF16, Dec, "1 a 2", 1, "not a decimal"),
        (GF16, Dec, "3α^2", 1, "a product or two symbols"),
        (GF16, Dec, "α^ 1 α^", 1, "exponent"),
        (GF16, Dec, "(x + 1)(x + 2)", 1, "token"),
        (GF16, Dec, "x^7 + 1", 1, "end at x^6"),
        (GF16, Dec, "x^99999999999999999999", 1, "too large"),
        ("ccsds", Hex, "α^2 1", 1, "dual basis"),
        ("bch:15,7", Hex, "1001 0110 1010 111", 1, "15 bits, or bytes"),
        ("pocsag", Hex, "1ffffffff", 1, "33 bits"),
        ("rs:20,10", Hex, &format!("{row}00000020  41  |A|"), 2, "0x10 comes next"),
        ("rs:20,10", Hex, &format!("{row}*\n"), 2, "ends with a *"),
        ("rs:20,10", Hex, &format!("{row}*\nffffffffffffff00"), 3, "at most"),
        ("rs:20,10", Hex, "00000000: 64636261  abcd", 1, "without -e"),
        ("rs:20,10", Hex, "0000000 6261 6463", 1, "hexdump -C"),
        (
            "rs:20,10",
            Hex,
            &format!("[\n{}", "00 00 00 00 00 00 00 00 00 00\n".repeat(40_000)),
            1,
            "at most 1048576",
        ),
    ] {
        let error = echo(spec, format, Part::Word, text).unwrap_err();
        assert!(
            error.line == line && error.to_string().contains(advice),
            "{text:.80}: line {}: {error}",
            error.line
        );
    }
}

#[test]
fn short_offsets_are_no_symbols() {
    for text in [
        "0000: f5 b1 \n0002: 03 04 \n",
        "0000   f5 b1\n0002   03 04\n",
        "0000   f5 b1 03   ...\n0003   04         .\n",
        "00: f5 b1 03\n03: 04",
    ] {
        assert_eq!(echo("rs:20,10", Hex, Part::Word, text).as_deref(), Ok("f5 b1 03 04"), "{text}");
    }
    assert_eq!(echo("rs:20,10", Hex, Part::Word, "\t0x0000:  6162 6364  abcd").unwrap(), "61 62 63 64");
}

#[test]
fn what_may_be_an_offset_is_refused() {
    for (format, text, line, advice) in [
        (Hex, "0000 f5 b1", 1, "could be the offset"),
        (Dec, "000 17 18", 1, "could be the offset"),
        (Hex, "01 02\n000000 f5 b1 03", 2, "could be the offset"),
        (Hex, "0010: f5 b1", 1, "could be an offset"),
        (Hex, "1: f5 b1", 1, "the number of a word"),
        (Dec, "0000: 17 18", 1, "could be an offset"),
        (Hex, "0x7ffe10: 0x01 0x02", 1, "could be an offset"),
        (Hex, "0000: f5b1 0304", 1, "could be an offset"),
        (Hex, "0100 f5 b1\n0102 03 04", 2, "words, or a dump"),
        (Hex, "0098 f5 b1\n0100 03 04", 2, "words, or a dump"),
        (Hex, "0000 f5b1 0304\n0004 0506", 2, "words, or a dump"),
        (Hex, "0000: f5 b1\n0003: 03", 2, "0x2 comes next"),
    ] {
        let error = echo("rs:20,10", format, Part::Word, text).unwrap_err();
        assert!(error.line == line && error.to_string().contains(advice), "{text}: {error}");
        assert!(format.parse(text, 256).is_err(), "{text}");
        assert!(
            Notation::new(&"rs:20,10".parse().unwrap(), format).read_one(Part::Word, text).is_err(),
            "{text}"
        );
    }
}

#[test]
fn symbols_that_only_resemble_offsets_are_read() {
    for (spec, text, clean) in [
        ("rs:20,10", "00:f5:b1", "00 f5 b1"),
        ("rs:20,10", "00  f5 b1\n02  03 04", "00 f5 b1|02 03 04"),
        ("rs:20,10", "0000 f5", "00 00 f5"),
        ("rs:20,10", "000000 f5 b1", "00 00 00 f5 b1"),
        ("rs:20,10", "0100 f5 b1\n0103 03 04", "01 00 f5 b1|01 03 03 04"),
        ("rs:20,10", "/*\n0000 f5 b1\n*/ 01", "01"),
        ("rs:20,10,m=16", "0000 f5b1 0304\n0005 0506", "0000 f5b1 0304|0005 0506"),
        ("rs:20,10,m=16", "0000  f5b1  0304", "0000 f5b1 0304"),
        ("kp4", "000 3ff 001", "000 3ff 001"),
    ] {
        assert_eq!(echo(spec, Hex, Part::Word, text).as_deref(), Ok(clean), "{text}");
    }
}

#[test]
fn a_cell_without_a_value_is_refused() {
    for (text, line, advice) in [
        ("1,2\n#N/A,3", 2, "token 1 (\"#N/A\") is a spreadsheet's error"),
        ("1,2,#DIV/0!,4", 1, "token 3 (\"#DIV/0!\")"),
        ("1;\"#WERT!\";3", 1, "spreadsheet's error"),
        ("1\t#NAME?\t3", 1, "spreadsheet's error"),
        ("1,###,3", 1, "spreadsheet's error"),
        ("1\t####\t3", 1, "spreadsheet's error"),
        ("1,2,,4", 1, "cell 3 is empty"),
        (",2,3", 1, "cell 1 is empty"),
        ("1; ;3", 1, "cell 2 is empty"),
        ("\"1\",\"\",\"3\"", 1, "cell 2 is empty"),
        ("1\t\t3", 1, "cell 2 is empty"),
        ("[1, 2,\n 3,, 5]", 2, "cell 2 is empty"),
        ("1,2,3\n4,5,", 2, "where line 1 has a symbol"),
        ("\t2\t3\n4\t5\t6", 1, "where line 2 has a symbol"),
    ] {
        let error = echo("rs:20,10", Dec, Part::Word, text).unwrap_err();
        assert!(error.line == line && error.to_string().contains(advice), "{text}: {error}");
    }
}

#[test]
fn comments_and_closing_commas_are_no_cells() {
    for (text, clean) in [
        ("1,2 # N/A\n#TODO\n#really?\n######\n3,4,##", "1 2|3 4"),
        ("1,2,\n3,4,\n,,\n5,", "1 2|3 4|5"),
        ("1,2,,\n3,4,,", "1 2|3 4"),
        ("[1\n, 2\n, 3,]", "1 2 3"),
        ("\t\t1\t2\n1 2\t\t3 4", "1 2|1 2 3 4"),
        ("1,?,3", "1 ?0 3"),
    ] {
        assert_eq!(echo("rs:20,10", Dec, Part::Word, text).as_deref(), Ok(clean), "{text}");
    }
}
