//! Any text as a code: it is refused, or prints back to itself and mends a word.
#![no_main]

use keyeq::{AnyCode, Frame};

libfuzzer_sys::fuzz_target!(|text: &str| {
    if let Ok(frame) = text.parse::<Frame>() {
        assert_eq!(frame.to_string().parse::<Frame>().unwrap().to_string(), frame.to_string());
    }
    let Ok(code) = text.parse::<AnyCode>().map_err(|error| error.to_string()) else { return };
    assert_eq!(code.to_string().parse::<AnyCode>().unwrap().to_string(), code.to_string());
    if code.syndrome_count() <= 256 {
        let sent = code.encode(&[1]).unwrap();
        let mut word = [&[0], &sent[1..]].concat();
        code.decoder().decode(&mut word, &[0]).unwrap();
        assert_eq!(word, sent);
    }
});
