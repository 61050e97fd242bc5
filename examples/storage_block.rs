//! A 4 KiB disk block with its parity kept apart, interleaved so that it outlasts a burst.

use keyeq::{DecodeError, ReedSolomon};

/// Byte i of the block belongs to word i mod 32, so a burst costs each word a thirty-second of it.
const WORDS: usize = 32;
const PARITY: usize = 16;

fn word_of(block: &[u8], word: usize) -> Vec<u8> {
    block[word..].iter().step_by(WORDS).copied().collect()
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let written: Vec<u8> = (0..4096_u32).map(|i| (i * i / 7) as u8).collect();
    let code = ReedSolomon::new(written.len() / WORDS + PARITY, written.len() / WORDS)?;
    let mut parity = [[0; PARITY]; WORDS];
    for (word, parity) in parity.iter_mut().enumerate() {
        code.encode_split(&word_of(&written, word), parity)?;
    }

    let mut block = written.clone();
    block[1000..1200].fill(0);

    let (mut decoder, mut mended, mut least_margin) = (code.decoder(), 0, PARITY);
    for (word, parity) in parity.iter_mut().enumerate() {
        let mut message = word_of(&block, word);
        match decoder.decode_split(&mut message, parity, &[]) {
            Ok(report) => {
                (mended, least_margin) = (mended + report.errors(), least_margin.min(report.margin()))
            }
            Err(DecodeError::Uncorrectable(why)) => return Err(format!("word {word} is lost: {why}").into()),
            Err(misuse) => return Err(misuse.into()),
        }
        block[word..].iter_mut().step_by(WORDS).zip(message).for_each(|(to, from)| *to = from);
    }
    assert_eq!(block, written);
    println!("mended {mended} bytes; every word has at least {least_margin} checks to spare");
    Ok(())
}
