//! Measures how often `repair` gives a wrong answer beyond the guarantee: the table in docs/shards.md.

use keyeq::faults::Rng;
use keyeq::shards::ShardCode;

const TRIALS: usize = 200_000;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let lens = [1, 2, 3, 4, 8, 64];
    println!("| code | bad shards |{}", lens.map(|len| format!(" {len} B |")).concat());
    println!("|---|---|{}", "--:|".repeat(lens.len()));
    for (data, parity, bad, same_bytes) in [
        (10, 4, 3, false),
        (10, 4, 4, false),
        (10, 4, 3, true),
        (8, 3, 3, false),
        (8, 2, 2, false),
        (253, 3, 3, false),
    ] {
        let (code, mut rng) = (ShardCode::new(data, parity)?, Rng::new(1));
        print!("| {data}+{parity} | {bad}{} |", if same_bytes { ", same bytes" } else { "" });
        for len in lens {
            // The code is linear, so the stripe of zeros stands for any.
            let mut is_wrong = || {
                let (mut stripe, mut noise) = (vec![0; (data + parity) * len], vec![0; len]);
                for (i, shard) in rng.distinct(bad, (data + parity) as u64).into_iter().enumerate() {
                    if i == 0 || !same_bytes {
                        noise.fill_with(|| 1 + rng.below(255) as u8);
                    }
                    stripe[shard as usize * len..][..len].copy_from_slice(&noise);
                }
                code.repair(&mut Vec::from_iter(stripe.chunks_mut(len)), &[]).is_ok()
                    && stripe.iter().any(|&byte| byte != 0)
            };
            print!(" {} |", (0..TRIALS).filter(|_| is_wrong()).count());
        }
        println!();
    }
    Ok(())
}
