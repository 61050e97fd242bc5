//! Heals shards that `reed-solomon-erasure` encoded, and can only say are wrong.

use keyeq::faults::Rng;
use keyeq::shards::ShardCode;
use reed_solomon_erasure::galois_8::ReedSolomon;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let (old, mut rng) = (ReedSolomon::new(10, 4)?, Rng::new(1));
    let mut shards = vec![vec![0; 65_536]; 14];
    shards[..10].iter_mut().for_each(|shard| rng.fill(shard));
    old.encode(&mut shards)?;
    let written = shards.clone();

    for shard in [0, 6, 12] {
        rng.fill(&mut shards[shard][20_000..30_000]);
    }
    println!("reed-solomon-erasure verifies: {}", old.verify(&shards)?);

    let report = ShardCode::new(10, 4)?.repair(&mut shards, &[])?;
    for corrupt in report.corrupt() {
        println!("keyeq mended shard {} at {:?}", corrupt.shard, corrupt.ranges);
    }
    println!("decoded jointly: {}; verifies now: {}", report.is_joint(), old.verify(&shards)?);
    assert!(shards == written);
    Ok(())
}
