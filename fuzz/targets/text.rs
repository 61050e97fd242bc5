//! Any text as a word: it is refused, or survives being written and read again.
#![no_main]

use keyeq::code::{Notation, Part, TextFormat};

libfuzzer_sys::fuzz_target!(|input: (u8, &str)| {
    let (choice, line) = (usize::from(input.0), input.1);
    let format = [TextFormat::Hex, TextFormat::Dec, TextFormat::Bits][choice % 3];
    let code = ["rs:15,11,m=4", "pocsag", "bch:m=6,t=2,k=16", "pdf417:n=9,k=5", "qr:1-L"][choice % 5];
    let notation = Notation::new(&code.parse().unwrap(), format).with_lowest_first(choice > 200);
    // A `*` in a dump may stand for a gigabyte.
    for word in notation.read(Part::Word, &line.replace("\n*", "\n")).iter().flatten() {
        assert!(!notation.spell(word, Part::Word, &word.symbols, &word.erasures).is_empty());
    }
    let size = [2, 7, 16, 256, 929, 1024, 65_536, 4_294_967_291][choice / 3 % 8];
    let Ok(word) = format.parse(line, size).map_err(|error| error.to_string()) else { return };
    assert!(
        word.symbols.iter().all(|&symbol| symbol < size)
            && word.erasures.iter().all(|&at| at < word.symbols.len())
    );
    assert_eq!(format.parse(&format.format(&word.symbols, &word.erasures, size), size).unwrap(), word);
});
