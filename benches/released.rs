//! Times the decoding of one long word: `released N K` reads it, and writes the mended word followed by the best
//! time in seconds, as the peers do. `benches/run` builds this against commit ea94e68.

use std::io::{Read, Write};

#[path = "compare/wide_words.rs"]
mod wide_words;

#[path = "compare/timing.rs"]
#[allow(dead_code, reason = "it has no shards")]
mod timing;

fn main() -> std::io::Result<()> {
    let numbers = Vec::from_iter(std::env::args().filter_map(|arg| arg.parse().ok()));
    // `cargo bench` runs it with none.
    let [n, k] = numbers[..] else { return Ok(()) };
    let mut received = Vec::new();
    std::io::stdin().read_to_end(&mut received)?;
    let (mut answer, seconds) = wide_words::decode(&wide_words::code(n, k), &received);
    answer.extend(seconds.to_le_bytes());
    std::io::stdout().write_all(&answer)
}
