//! Any damage to a stripe: a success is consistent, a refusal writes nothing, and the guarantee holds.
#![no_main]

use keyeq::faults::Rng;
use keyeq::shards::{ShardCode, ShardFormat};

/// The shard; where the damage starts; its length; and its seed.
type Run = (u8, u16, u16, u8);

libfuzzer_sys::fuzz_target!(|input: (u8, u8, u16, Vec<u8>, Vec<Run>)| {
    let (data, parity, len, missing, runs) = input;
    let format = if data > 127 { ShardFormat::Cauchy } else { ShardFormat::Vandermonde };
    let code =
        ShardCode::new(1 + usize::from(data % 24), 1 + usize::from(parity % 12)).unwrap().with_format(format);
    let (count, len) = (code.shard_count(), 1 + usize::from(len) % 20_000);
    let mut missing = Vec::from_iter(missing.iter().map(|&shard| usize::from(shard) % count));
    missing.sort_unstable();
    missing.dedup();
    // The code is linear, so the stripe of zeros stands for any.
    let mut shards = vec![vec![0; len]; count];
    for (shard, start, run, seed) in runs.into_iter().take(32) {
        let rest = &mut shards[usize::from(shard) % count][usize::from(start) % len..];
        let run = rest.len().min(run.into());
        Rng::new(seed.into()).fill(&mut rest[..run]);
    }
    let errors_in = |column: usize| {
        (0..count).filter(|shard| shards[*shard][column] != 0 && !missing.contains(shard)).count()
    };
    let is_guaranteed = (0..len).all(|column| 2 * errors_in(column) + missing.len() <= code.parity_count());
    let before = shards.clone();
    match code.repair(&mut shards, &missing) {
        Ok(_) if is_guaranteed => assert!(shards.concat().iter().all(|&byte| byte == 0)),
        Ok(_) => assert!(code.verify(&shards).unwrap()),
        Err(error) => assert!(!is_guaranteed && error.is_uncorrectable() && shards == before),
    }
});
