//! Words of 16-bit symbols, through the API that every release has.

use keyeq::ReedSolomon;
use keyeq::field::Gf65536;

use crate::timing::best_time;

pub fn code(n: usize, k: usize) -> ReedSolomon<Gf65536> {
    ReedSolomon::builder(Gf65536::new(16).unwrap(), n, k).build().unwrap()
}

/// The mended blocks, and the seconds that they took.
pub fn decode(code: &ReedSolomon<Gf65536>, blocks: &[u8]) -> (Vec<u8>, f64) {
    let received = Vec::from_iter(blocks.as_chunks().0.iter().map(|&pair| u16::from_be_bytes(pair)));
    let (mut decoder, mut words) = (code.decoder(), received.clone());
    let seconds = best_time(|| {
        words.copy_from_slice(&received);
        words.chunks_mut(code.word_len()).for_each(|word| assert!(decoder.decode(word, &[]).is_ok()));
    });
    (words.iter().flat_map(|symbol| symbol.to_be_bytes()).collect(), seconds)
}
