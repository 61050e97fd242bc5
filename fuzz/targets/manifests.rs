//! Any text as a manifest, also with a true check line: it is refused, or describes a code.
#![no_main]

use keyeq::protect::shards::Manifest;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    for text in [bytes.to_vec(), [bytes, format!("check {}\n", blake3::hash(bytes)).as_bytes()].concat()] {
        if let Ok(manifest) = Manifest::parse(&text) {
            assert!(manifest.shard_len() * manifest.code().data_count() as u64 >= manifest.length);
            assert_eq!(Manifest::parse(manifest.to_text().as_bytes()).unwrap(), manifest);
        }
    }
});
