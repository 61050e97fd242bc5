//! Any damage to a stripe: a success is consistent, a refusal writes nothing, and the guarantee holds.
#![no_main]

use keyeq::faults::Rng;
use keyeq::shards::{ShardCode, ShardFormat};

/// The shard; where the damage starts; its length; and its seed.
type Run = (u8, u16, u16, u8);

libfuzzer_sys::fuzz_target!(|input: (u8, u8, u16, Vec<u8>, Vec<Run>)| {
    let (data, parity, len, missing, runs) = input;
    let format = ShardFormat::ALL[usize::from(data / 24) % ShardFormat::ALL.len()];
    // With more parity, ISA-L's matrix guarantees less.
    let (data, parity) = (1 + data % 24, 1 + parity % if format == ShardFormat::IsaL { 3 } else { 12 });
    let Ok(code) = ShardCode::in_format(format, data.into(), parity.into()) else { return };
    // A word's bytes lie within 64, so that many count as one column.
    let width = if code.verify(&vec![[0]; code.shard_count()]).is_ok() { 1 } else { 64 };
    let (count, len) = (code.shard_count(), (1 + usize::from(len) % 20_000).next_multiple_of(width.min(2)));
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
    let errors_in = |start: usize| {
        let is_hit = |shard: &usize| shards[*shard][start..].iter().take(width).any(|&byte| byte != 0);
        (0..count).filter(|shard| is_hit(shard) && !missing.contains(shard)).count()
    };
    let is_guaranteed =
        (0..len).step_by(width).all(|start| 2 * errors_in(start) + missing.len() <= code.parity_count());
    let before = shards.clone();
    match code.repair(&mut shards, &missing) {
        Ok(_) if is_guaranteed => assert!(shards.concat().iter().all(|&byte| byte == 0)),
        Ok(_) => assert!(code.verify(&shards).unwrap()),
        Err(error) => assert!(!is_guaranteed && error.is_uncorrectable() && shards == before),
    }
});
