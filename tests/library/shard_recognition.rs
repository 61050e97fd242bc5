//! Telling the format of a stripe from its bytes.

use keyeq::faults::Rng;
use keyeq::shards::ShardFormat::*;
use keyeq::shards::{ShardCode, ShardFormat};

use crate::shard_formats::{codes, stripe};
use crate::shards::{Shards, spoil};
use crate::support::bytes;

fn recognize(code: &ShardCode, shards: &Shards, missing: &[usize]) -> Vec<ShardFormat> {
    ShardFormat::recognize(code.data_count(), code.parity_count(), shards, missing).unwrap().formats().into()
}

#[test]
fn each_format_is_told_from_the_rest_healthy_or_not() {
    let mut rng = Rng::new(1);
    for (name, code) in codes(&[(2, 2), (3, 2), (7, 2), (7, 3), (15, 4), (3, 10), (300, 5)]) {
        let sent = stripe(&code, 192, &mut rng);
        let mut shards = sent.clone();
        for shard in [None, Some(0), Some(code.shard_count() - 1)] {
            spoil(&mut shards, shard.as_slice(), 50..80, &mut rng);
            let [found] = recognize(&code, &shards, &[])[..] else { panic!("{name}, shard {shard:?}") };
            code.clone().with_format(found).repair(&mut shards, &[]).unwrap();
            assert!(shards == sent, "{name} is taken for {found}");
        }
    }
}

/// While only shard 0 has data, Jerasure's, ISA-L's and SnapRAID's parity are all copies of it.
#[test]
fn data_far_from_the_first_samples_decides() {
    let mut rng = Rng::new(2);
    for (format, dense) in [(Snapraid, 0..0), (IsaL, 0..100_000), (Snapraid, 0..100_000)] {
        let (code, mut shards) = (ShardCode::in_format(format, 4, 3).unwrap(), vec![vec![0; 100_000]; 7]);
        spoil(&mut shards, &[0], dense, &mut rng);
        spoil(&mut shards, &[2], 90_000..90_001, &mut rng);
        code.encode(&mut shards).unwrap();
        assert_eq!(recognize(&code, &shards, &[]), [format]);
    }
}

#[test]
fn one_byte_anywhere_decides() {
    let code = ShardCode::in_format(IsaL, 3, 2).unwrap();
    for at in (0..18_000).step_by(997) {
        let mut shards = vec![vec![0; 18_000]; 5];
        (shards[0][0], shards[1][at]) = (1, 1);
        code.encode(&mut shards).unwrap();
        assert_eq!(recognize(&code, &shards, &[])[0], IsaL, "{at}");
    }
}

#[test]
fn ties_and_unknown_matrices_are_told() {
    let (code, mut rng) = (ShardCode::in_format(Jerasure, 4, 2).unwrap(), Rng::new(3));
    let mut shards = stripe(&code, 640, &mut rng);
    for tie in [recognize(&code, &shards, &[0, 1]), recognize(&code, &vec![vec![0; 64]; 6], &[])] {
        assert!(tie[0] == Vandermonde && tie.contains(&Jerasure), "{tie:?}");
    }
    // Junk in place of Q leaves P, which several formats share.
    shards[5] = bytes(&mut rng, 640);
    let tie = recognize(&code, &shards, &[]);
    assert!(tie.contains(&Jerasure) && tie.contains(&IsaL) && !tie.contains(&Zfec), "{tie:?}");
    shards[4] = bytes(&mut rng, 640);
    assert_eq!(recognize(&code, &shards, &[]), []);
    assert!(ShardFormat::recognize(4, 3, &shards, &[]).is_err());
}
