//! Built by `benches/run` on a copy of keyeq from which the solvers' tracing hooks are deleted, with
//! keyeq's own settings. It decodes RS(255,223) as the comparison does.

use std::io::{Read, Write};

#[path = "../compare/timing.rs"]
#[allow(dead_code, reason = "the other peers use the rest")]
mod timing;

fn main() -> std::io::Result<()> {
    let solver = std::env::args().nth(1).unwrap().parse().unwrap();
    let (mut input, mut decoder) =
        (Vec::new(), keyeq::ReedSolomon::new(255, 223).unwrap().decoder().with_solver(solver));
    std::io::stdin().read_to_end(&mut input)?;
    let mut out = vec![0; input.len() / 255 * 223 + 255];
    let seconds = timing::best_time(|| {
        for (i, block) in input.chunks(255).enumerate() {
            let word = &mut out[i * 223..][..255];
            word.copy_from_slice(block);
            assert!(decoder.decode(word, &[]).is_ok());
        }
    });
    std::io::stdout().write_all(&[&out[..out.len() - 255], &seconds.to_le_bytes()].concat())
}
