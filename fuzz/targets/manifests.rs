//! Any text as a manifest, also with a true check line: it is refused, or describes a code.
#![no_main]

#[path = "../../src/bin/keyeq/shards/manifest.rs"]
#[allow(dead_code, reason = "the program uses the rest")]
mod manifest;

use manifest::Manifest;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    for text in [bytes.to_vec(), [bytes, format!("check {}\n", blake3::hash(bytes)).as_bytes()].concat()] {
        if let Ok(manifest) = Manifest::parse(&text) {
            assert!(manifest.shard_len() * manifest.code().unwrap().data_count() as u64 >= manifest.length);
            assert_eq!(Manifest::parse(manifest.to_text().as_bytes()).unwrap(), manifest);
        }
    }
});
