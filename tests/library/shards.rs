use std::ops::Range;

use keyeq::Solver;
use keyeq::faults::Rng;
use keyeq::field::{Backend, Field, Gf256};
use keyeq::shards::{ShardCode, ShardError, ShardFormat, ShardReport};
use proptest::prelude::*;

use crate::support::{bytes, seeded};

pub type Shards = Vec<Vec<u8>>;

fn stripe(data: usize, parity: usize, len: usize, rng: &mut Rng) -> (ShardCode, Shards) {
    let code = ShardCode::new(data, parity).unwrap();
    let mut shards: Shards = (0..data + parity).map(|_| bytes(rng, len)).collect();
    code.encode(&mut shards).unwrap();
    (code, shards)
}

pub fn pick(rng: &mut Rng, count: usize, below: usize) -> Vec<usize> {
    rng.distinct(count, below as u64).into_iter().map(|index| index as usize).collect()
}

/// Every byte of the range changes.
pub fn spoil(shards: &mut Shards, bad: &[usize], range: Range<usize>, rng: &mut Rng) {
    bad.iter().for_each(|&shard| {
        shards[shard][range.clone()].iter_mut().for_each(|byte| *byte ^= 1 + rng.below(255) as u8)
    });
}

pub fn corrupt(report: &ShardReport) -> Vec<usize> {
    report.corrupt().iter().map(|corrupt| corrupt.shard).collect()
}

#[track_caller]
pub fn assert_refused(code: &ShardCode, shards: &Shards, missing: &[usize]) {
    let mut attempt = shards.clone();
    assert!(code.repair(&mut attempt, missing).unwrap_err().is_uncorrectable());
    assert!(attempt == *shards);
}

fn shape() -> impl Strategy<Value = (usize, usize)> {
    let wide = vec![(223, 32), (224, 32), (230, 23), (255, 1), (1, 255), (100, 60), (128, 128), (60, 16)];
    prop_oneof![3 => (1_usize..20, 1_usize..10), 1 => prop::sample::select(wide)]
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn shards_pass_both_ways_with_reed_solomon_erasure((data, parity) in shape(), len in prop_oneof![1_usize..200, 500_usize..1300], seed: u64) {
        let mut rng = Rng::new(seed);
        let theirs = reed_solomon_erasure::galois_8::ReedSolomon::new(data, parity).unwrap();
        let (code, sent) = stripe(data, parity, len, &mut rng);
        prop_assert!(theirs.verify(&sent).unwrap());
        let missing = pick(&mut rng, 1 + seed as usize % parity, data + parity);
        let mut holes: Vec<_> = (0..data + parity).map(|i| (!missing.contains(&i)).then(|| sent[i].clone())).collect();
        theirs.reconstruct(&mut holes).unwrap();
        let rebuilt: Shards = holes.into_iter().flatten().collect();
        prop_assert!(rebuilt == sent);

        for backend in Backend::available() {
            let (code, mut shards) = (code.clone().with_backend(backend), rebuilt.clone());
            spoil(&mut shards, &Vec::from_iter(data..data + parity), 0..len, &mut rng);
            code.encode(&mut shards).unwrap();
            prop_assert!(shards == sent && code.verify(&shards).unwrap());
            spoil(&mut shards, &missing, len - 1..len, &mut rng);
            prop_assert!(!code.verify(&shards).unwrap());
            let spoilt = shards.clone();
            code.reconstruct_data(&mut shards, &missing).unwrap();
            prop_assert!(shards[..data] == sent[..data] && shards[data..] == spoilt[data..]);
            code.reconstruct(&mut shards, &missing).unwrap();
            prop_assert!(shards == sent);
        }
    }

    #[test]
    fn cauchy_parity_is_its_matrix_and_can_be_updated((data, parity) in shape(), len in 1_usize..600, seed: u64) {
        let (field, mut rng) = (Gf256::new(8).unwrap(), Rng::new(seed));
        let code = ShardCode::new(data, parity).unwrap().with_format(ShardFormat::Cauchy);
        let mut shards: Shards = (0..data + parity).map(|_| bytes(&mut rng, len)).collect();
        code.encode(&mut shards).unwrap();
        let changed = seed as usize % data;
        let old = std::mem::replace(&mut shards[changed], bytes(&mut rng, len));
        let (data_shards, parity_shards) = shards.split_at_mut(data);
        code.update_parity(changed, &old, &data_shards[changed], parity_shards).unwrap();
        for row in data..data + parity {
            let mut sum = vec![0; len];
            (0..data).for_each(|column| field.mul_add(&mut sum, &field.inv(&((row ^ column) as u8)).unwrap(), &shards[column]));
            prop_assert_eq!(&sum, &shards[row]);
        }
    }

    /// Runs of columns with their own bad shards, so that all are touched in the end.
    #[test]
    fn damage_within_the_guarantee_is_mended((data, parity) in shape(), len in prop_oneof![0_usize..40, 4000_usize..4300], seed: u64) {
        let mut rng = Rng::new(seed);
        let (code, sent) = stripe(data, parity, len, &mut rng);
        let missing = pick(&mut rng, seed as usize % (parity + 1), data + parity);
        let (mut damaged, mut start) = (sent.clone(), 0);
        while start < len {
            let end = len.min(start + [1, 1, 3, 40, 700][rng.below(5) as usize]);
            let errors = rng.below((parity - missing.len()) as u64 / 2 + 1) as usize;
            spoil(&mut damaged, &pick(&mut rng, errors, data + parity), start..end, &mut rng);
            start = end;
        }
        let expected: Vec<_> = (0..data + parity).filter(|i| damaged[*i] != sent[*i] && !missing.contains(i)).collect();
        spoil(&mut damaged, &missing, 0..len, &mut rng);
        for solver in Solver::ALL {
            let mut shards = damaged.clone();
            let report = code.clone().with_solver(solver).repair(&mut shards, &missing).unwrap();
            prop_assert!(shards == sent && !report.is_joint());
            prop_assert_eq!(&corrupt(&report), &expected);
            for found in report.corrupt() {
                let differs = |at: usize| damaged[found.shard][at] != sent[found.shard][at];
                prop_assert!(found.ranges.iter().all(|range| differs(range.start) && differs(range.end - 1)));
                prop_assert!((0..len).all(|at| !differs(at) || found.ranges.iter().any(|range| range.contains(&at))));
            }
        }
    }
}

#[test]
fn the_published_check_value_holds() {
    let mut shards = [[0], [4], [2], [6], [8], [0], [0], [0], [0], [0]];
    ShardCode::new(5, 5).unwrap().encode(&mut shards).unwrap();
    assert_eq!(shards[5..], [[12], [10], [14], [90], [94]]);
}

#[test]
fn joint_decoding_reaches_one_short_of_the_parity() {
    for (data, parity, lost) in [(10, 4, 0), (8, 3, 0), (224, 32, 0), (20, 8, 3), (253, 3, 0)] {
        for seed in 0..8 {
            let mut rng = Rng::new(seed);
            let (code, sent) = stripe(data, parity, 5000, &mut rng);
            let mut chosen = pick(&mut rng, parity - 1, data + parity);
            if !chosen.contains(&0) {
                chosen[parity - 2] = 0;
            }
            let (mut shards, (missing, bad)) = (sent.clone(), chosen.split_at_mut(lost));
            spoil(&mut shards, bad, 0..5000, &mut rng);
            assert_refused(&code.clone().with_joint_decoding(false), &shards, missing);
            let report = code.repair(&mut shards, missing).unwrap();
            bad.sort_unstable();
            assert!(shards == sent && report.is_joint() && report.margin() == 1);
            assert_eq!(corrupt(&report), bad);
        }
    }
}

#[test]
fn long_shards_that_are_corrupt_at_both_ends_are_checked_in_between() {
    const LEN: usize = 30_001;
    let mut rng = Rng::new(11);
    for (data, parity, bad, missing) in [
        (10, 4, &[3][..], &[][..]),
        (10, 4, &[0, 5, 13], &[]),
        (10, 4, &[2, 11], &[0]),
        (40, 20, &[1, 2, 3], &[4]),
    ] {
        let (code, sent) = stripe(data, parity, LEN, &mut rng);
        let mut shards = sent.clone();
        spoil(&mut shards, bad, 0..9000, &mut rng);
        spoil(&mut shards, bad, 20_000..LEN, &mut rng);
        let mut with_another = shards.clone();
        let report = code.repair(&mut shards, missing).unwrap();
        assert!(
            shards == sent && corrupt(&report) == bad && report.corrupt()[0].ranges == [0..9000, 20_000..LEN]
        );
        assert_eq!(
            (report.is_joint(), report.margin()),
            (2 * bad.len() + missing.len() > parity, parity - missing.len() - bad.len())
        );

        spoil(&mut with_another, &[7], 15_000..15_100, &mut rng);
        assert!(
            corrupt(&code.repair(&mut with_another, missing).unwrap()).contains(&7) && with_another == sent
        );
    }
}

#[test]
fn stretches_and_sparse_damage_are_decoded_jointly() {
    let mut rng = Rng::new(1);
    let (code, sent) = stripe(10, 4, 30_000, &mut rng);
    let mut shards = sent.clone();
    for (bad, range) in [
        (&[0, 1, 2][..], 10..4097),
        (&[3, 4, 13], 4097..9000),
        (&[5], 9000..9100),
        (&[6, 7, 0], 9100..9200),
        (&[8, 9], 29_000..29_001),
    ] {
        spoil(&mut shards, bad, range, &mut rng);
    }
    let report = code.repair(&mut shards, &[]).unwrap();
    assert!(shards == sent);
    assert_eq!(report.corrupt()[0].ranges, [10..4097, 9100..9200]);

    for (shard, at) in [2, 7, 11].into_iter().flat_map(|shard| (0..30_000).map(move |at| (shard, at))) {
        if rng.chance(0.3) {
            spoil(&mut shards, &[shard], at..at + 1, &mut rng);
        }
    }
    assert_eq!(corrupt(&code.repair(&mut shards, &[]).unwrap()), [2, 7, 11]);
    assert!(shards == sent);
}

#[test]
fn scattered_errors_beside_many_bad_shards_are_mended() {
    let mut rng = Rng::new(2);
    let (code, sent) = stripe(230, 23, 20_000, &mut rng);
    let mut shards = sent.clone();
    spoil(&mut shards, &Vec::from_iter(50..65), 0..20_000, &mut rng);
    (0..600).for_each(|_| shards[rng.below(253) as usize][rng.below(20_000) as usize] ^= 1);
    assert!(code.repair(&mut shards, &[]).unwrap().is_joint() && shards == sent);
}

/// A column at the border fits the wrong side about once in 256.
#[test]
fn a_contested_border_is_refused_and_never_guessed() {
    let mut rng = Rng::new(3);
    let (code, sent) = stripe(10, 4, 100, &mut rng);
    let mut refusals = [0, 0];
    for (gap, _) in (0..2).flat_map(|gap| (0..3000).map(move |trial| (gap, trial))) {
        let mut shards = sent.clone();
        spoil(&mut shards, &[0, 1, 2], 0..50, &mut rng);
        spoil(&mut shards, &[5, 6, 7], 50 + gap..100, &mut rng);
        match code.repair(&mut shards, &[]) {
            Ok(_) => assert!(shards == sent),
            Err(error) => {
                assert!(matches!(error, ShardError::Ambiguous { .. }), "{error}");
                refusals[gap] += 1;
            }
        }
    }
    assert!((1..60).contains(&refusals[0]) && refusals[1] <= 1, "{refusals:?}");
}

#[test]
fn dependent_or_excessive_damage_is_refused() {
    let mut rng = Rng::new(4);
    let (code, sent) = stripe(10, 4, 3000, &mut rng);
    for _ in 0..20 {
        let (mut shards, noise) = (sent.clone(), bytes(&mut rng, 3000));
        for shard in pick(&mut rng, 3, 14) {
            shards[shard].iter_mut().zip(&noise).for_each(|(byte, noise)| *byte ^= noise);
        }
        assert_refused(&code, &shards, &[]);
        shards.clone_from(&sent);
        spoil(&mut shards, &[1], 0..1000, &mut rng);
        spoil(&mut shards, &pick(&mut rng, 4, 14), 2000..3000, &mut rng);
        assert_refused(&code, &shards, &[]);
    }
    let mut shards = sent.clone();
    spoil(&mut shards, &[1], 5..6, &mut rng);
    assert_refused(&code, &shards, &[2, 3, 4]);
    assert_refused(&code, &shards, &[0, 1, 2, 3, 4]);
    assert!(!code.repair(&mut shards, &[1, 2, 3, 4, 4]).unwrap().is_verified() && shards == sent);
}

#[test]
fn misshapen_calls_are_refused() {
    assert_eq!(
        ShardCode::new(200, 57).unwrap_err(),
        keyeq::ParameterError::ShardCounts { data: 200, parity: 57 }
    );
    let code = ShardCode::new(2, 1).unwrap();
    assert_eq!(code.verify(&[[0], [0]]), Err(ShardError::Count { count: 2, expected: 3 }));
    assert_eq!(
        code.encode(&mut [vec![0], vec![0], vec![]]),
        Err(ShardError::Length { shard: 2, len: 0, expected: 1 })
    );
    assert_eq!(code.reconstruct(&mut [[0]; 3], &[3]), Err(ShardError::Index { shard: 3, count: 3 }));
    assert_eq!(code.update_parity(2, &[0], &[1], &mut [[0]]), Err(ShardError::Index { shard: 2, count: 2 }));
}

/// Damage at both ends takes the path for wholly corrupt shards, which skips comparisons where it can.
#[test]
fn gaps_in_a_wholly_corrupt_shard_are_reported_to_the_byte() {
    let mut rng = Rng::new(5);
    for (data, parity) in [(10, 4), (100, 28)] {
        for len in [40_960, 40_961, 41_500, 42_100] {
            let (code, sent) = stripe(data, parity, len, &mut rng);
            let (mut shards, ranges) = (sent.clone(), [0..6000, 13_000..13_001, 17_500..20_470, 28_680..len]);
            spoil(&mut shards, &[7], 0..len, &mut rng);
            ranges.iter().for_each(|range| spoil(&mut shards, &[2], range.clone(), &mut rng));
            let report = code.repair(&mut shards, &[]).unwrap();
            assert!(shards == sent && corrupt(&report) == [2, 7]);
            assert_eq!(report.corrupt()[0].ranges, ranges);
            assert_eq!(report.corrupt()[1].ranges, std::slice::from_ref(&(0..len)));
        }
    }
}

/// A code remembers its last rebuild, which must not outlive the losses, format or backend that it was for.
#[test]
fn one_code_rebuilds_one_loss_after_another() {
    let mut rng = Rng::new(6);
    let (mut code, mut sent) = stripe(5, 3, 70, &mut rng);
    let mut check = |code: &ShardCode| {
        code.encode(&mut sent).unwrap();
        for missing in [&[1][..], &[1], &[1, 5], &[1, 6], &[2], &[1]] {
            let mut shards = sent.clone();
            spoil(&mut shards, missing, 0..70, &mut rng);
            code.reconstruct_data(&mut shards, missing).unwrap();
            assert_eq!(shards[..5], sent[..5]);
            code.reconstruct(&mut shards, missing).unwrap();
            assert_eq!(shards, sent);
        }
    };
    check(&code);
    code = code.with_format(ShardFormat::Cauchy);
    check(&code);
    check(&code.with_backend(Backend::scalar()));
}

/// By default these columns go through the lanes, and with Mills one by one.
#[test]
fn scattered_damage_is_reported_alike_in_batches() {
    let mut rng = Rng::new(17);
    for &format in ShardFormat::ALL {
        for (data, parity) in [(10, 3), (10, 6), (233, 23), (200, 16)] {
            let Ok(code) = ShardCode::in_format(format, data, parity) else { continue };
            let mut sent: Shards = (0..data + parity).map(|_| bytes(&mut rng, 640)).collect();
            code.encode(&mut sent).unwrap();
            // Shard 0 often has the zero locator. The last of the columns may be beyond repair.
            for last_errors in [1, parity] {
                let mut damaged = sent.clone();
                for column in (0..640).step_by(2) {
                    let errors =
                        if column == 638 { last_errors } else { 1 + column / 2 % ((parity - 1) / 2) };
                    let mut bad = pick(&mut rng, errors, data);
                    bad[0] *= usize::from(column % 5 != 0 || bad.contains(&0));
                    // Each is the low byte of a word of its own.
                    let is_split = matches!(format, ShardFormat::Leopard16 | ShardFormat::ReedSolomonSimd);
                    let at = if is_split { column / 64 * 64 + column % 64 / 2 } else { column };
                    spoil(&mut damaged, &bad, at..at + 1, &mut rng);
                }
                let code = code.clone().with_joint_decoding(false);
                let [together, alone] = [code.clone(), code.with_solver(Solver::Mills)].map(|code| {
                    let mut shards = damaged.clone();
                    (code.repair(&mut shards, &[data]), shards)
                });
                assert!(together == alone, "{format} {data}+{parity}");
                // With so many checks, the search of `isa-l` stops short of half of them.
                let is_refused = format == ShardFormat::IsaL && parity > 6;
                if last_errors == 1 {
                    assert_eq!(together.0.is_err(), is_refused, "{format} {data}+{parity}");
                    assert!(
                        together.1 == if is_refused { damaged } else { sent.clone() },
                        "{format} {data}+{parity}"
                    );
                }
            }
        }
    }
}
