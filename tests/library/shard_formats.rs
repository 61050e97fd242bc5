//! Every format: against its matrix as published, against the crates that write it, and under damage.

use keyeq::Solver;
use keyeq::faults::Rng;
use keyeq::field::{Backend, Field, Gf256, Gf65536};
use keyeq::pipeline::Grs;
use keyeq::shards::ShardFormat::*;
use keyeq::shards::{ShardCode, ShardError, ShardFormat};
use reed_solomon_simd::engine::DefaultEngine;
use reed_solomon_simd::rate::{HighRateEncoder, RateEncoder};

use crate::shards::{Shards, assert_refused, corrupt, pick, spoil};
use crate::support::bytes;

pub fn stripe(code: &ShardCode, len: usize, rng: &mut Rng) -> Shards {
    let mut shards: Shards = (0..code.shard_count()).map(|_| bytes(rng, len)).collect();
    code.encode(&mut shards).unwrap();
    shards
}

/// The codes of these shapes in every format that allows them.
pub fn codes(shapes: &[(usize, usize)]) -> Vec<(String, ShardCode)> {
    let all = ShardFormat::ALL.iter().flat_map(|&format| shapes.iter().map(move |&(k, m)| (format, k, m)));
    all.filter_map(|(format, k, m)| {
        Some((format!("{format} {k}+{m}"), ShardCode::in_format(format, k, m).ok()?))
    })
    .collect()
}

/// Lagrange's weight of point c at `at`.
fn lagrange(field: &Gf65536, points: &[u16], c: usize, at: u16) -> u16 {
    let others = points.iter().filter(|&&x| x != points[c]);
    others.fold(1, |product, x| field.mul(&product, &field.div(&(at ^ x), &(points[c] ^ x)).unwrap()))
}

/// The weight of data shard c in parity shard r.
fn entry(format: ShardFormat, field: &Gf65536, [k, m]: [usize; 2], r: usize, c: usize) -> u16 {
    let (y, first, x, data) = ((k + r) as u16, k as u16, c as u16, Vec::from_iter(0..k as u16));
    let (alpha, over) = (|exponent| field.alpha_pow(exponent), |a: u16, b: u16| field.div(&a, &b).unwrap());
    let zfec_point = |i: usize| if i == 0 { 0 } else { alpha(i - 1) };
    match format {
        Vandermonde => lagrange(field, &data, c, y),
        Cauchy => over(1, y ^ x),
        Zfec => lagrange(field, &Vec::from_iter((0..k).map(zfec_point)), c, zfec_point(k + r)),
        Jerasure | Snapraid if r == 0 => 1,
        Jerasure if r == m - 1 => over(first ^ x, first),
        Jerasure => over(field.mul(&(first ^ x), &y), field.mul(&(y ^ x), &first)),
        IsaL => alpha(r * c),
        SnapraidZ => alpha([0, c, 255 - c][r]),
        Snapraid if r == 1 => alpha(c),
        Snapraid => over(1 ^ alpha(r - 1), alpha(255 - c) ^ alpha(r - 1)),
        _ => over(lagrange(field, &data, c, y), lagrange(field, &data, c, first)),
    }
}

#[test]
fn parity_is_the_published_matrix() {
    let shapes = [
        (1, 1),
        (1, 3),
        (253, 3),
        (2, 2),
        (5, 1),
        (10, 4),
        (3, 7),
        (37, 20),
        (250, 6),
        (254, 2),
        (2, 254),
        (300, 9),
    ];
    for (name, code) in codes(&shapes) {
        let (format, k, m) = (code.format().unwrap(), code.data_count(), code.parity_count());
        let (polynomial, width) = match format {
            Leopard8 | Leopard16 | ReedSolomonSimd => continue,
            Liberasurecode => (0x1100b, 2),
            _ => (0x11d, 1),
        };
        let (field, shards) =
            (Gf65536::from_polynomial(polynomial, 2).unwrap(), stripe(&code, 70, &mut Rng::new(1)));
        let symbols = |shard: &[u8]| {
            Vec::from_iter(
                shard
                    .chunks(width)
                    .map(|symbol| symbol.iter().rfold(0, |word, &byte| word << 8 | u16::from(byte))),
            )
        };
        for r in 0..m {
            let mut sum = vec![0; 70 / width];
            (0..k).for_each(|c| {
                field.mul_add(&mut sum, &entry(format, &field, [k, m], r, c), &symbols(&shards[c]))
            });
            assert_eq!(sum, symbols(&shards[k + r]), "{name}, row {r}");
        }
    }
}

#[test]
fn parity_is_that_of_the_leopard_crates() {
    let mut rng = Rng::new(2);
    let shapes = [
        (1, 1),
        (1, 5),
        (9, 1),
        (10, 4),
        (3, 10),
        (7, 5),
        (5, 7),
        (32, 32),
        (100, 28),
        (1000, 100),
        (70, 900),
    ];
    for ((k, m), len) in shapes
        .into_iter()
        .zip([2, 64, 62, 70, 1100, 128, 2, 1024, 66, 130, 64])
        .chain([((32_768, 32_768), 2)])
    {
        let ours = stripe(&ShardCode::in_format(ReedSolomonSimd, k, m).unwrap(), len, &mut rng);
        assert!(reed_solomon_simd::encode(k, m, &ours[..k]).unwrap() == ours[k..], "{k}+{m}");

        let ours = stripe(&ShardCode::in_format(Leopard16, k, m).unwrap(), len, &mut rng);
        let mut theirs = HighRateEncoder::new(k, m, len, DefaultEngine::new(), None).unwrap();
        ours[..k].iter().for_each(|shard| theirs.add_original_shard(shard).unwrap());
        assert!(theirs.encode().unwrap().recovery_iter().eq(&ours[k..]), "{k}+{m} at the high rate");
    }
    for (k, m) in [(1, 1), (10, 3), (10, 4), (7, 5), (100, 28), (128, 128), (224, 32)] {
        let ours = stripe(&ShardCode::in_format(Leopard8, k, m).unwrap(), 128, &mut rng);
        let mut theirs = ours.clone();
        theirs[k..].iter_mut().for_each(|shard| shard.fill(0));
        leopard_codec::encode(&mut theirs, k).unwrap();
        assert!(theirs == ours, "leopard8 {k}+{m}");
    }
}

/// Between them the shapes take every route: a plain matrix, one coset, several, and a folded base.
#[test]
fn every_backend_encodes_updates_and_rebuilds() {
    let mut rng = Rng::new(3);
    for (name, code) in codes(&[(3, 2), (10, 4), (3, 13), (40, 20), (90, 100), (200, 23), (500, 40)]) {
        let (count, parity, len) =
            (code.shard_count(), code.parity_count(), [6, 134, 1090][rng.below(3) as usize]);
        let sent = stripe(&code, len, &mut rng);
        for backend in Backend::available() {
            let (code, mut shards) = (code.clone().with_backend(backend), sent.clone());
            let new = std::mem::replace(&mut shards[1], bytes(&mut rng, len));
            code.encode(&mut shards).unwrap();
            let old = std::mem::replace(&mut shards[1], new.clone());
            assert!(!code.verify(&shards).unwrap(), "{name}, {backend}");
            code.update_parity(1, &old, &new, &mut shards[code.data_count()..]).unwrap();
            assert!(shards == sent && code.verify(&shards).unwrap(), "{name}, {backend}");

            let lost = if code.format() == Some(IsaL) { parity.min(3) } else { parity };
            for missing in [pick(&mut rng, lost, count), pick(&mut rng, lost / 2, count), (0..lost).collect()]
            {
                spoil(&mut shards, &missing, 0..len, &mut rng);
                code.reconstruct(&mut shards, &missing).unwrap();
                assert!(shards == sent, "{name}, {backend}, {missing:?}");
            }
        }
    }
}

#[test]
fn every_solver_mends_within_the_guarantee_and_reports_to_the_byte() {
    let mut rng = Rng::new(4);
    for (name, code) in codes(&[(2, 2), (7, 3), (10, 4), (3, 6), (30, 14), (300, 20)]) {
        let (count, parity, len) =
            (code.shard_count(), code.parity_count(), [70, 4170, 8192][rng.below(3) as usize]);
        // Its search reaches less far than half of many checks.
        let reach = if code.format() == Some(IsaL) { parity.min(4) } else { parity };
        let (sent, lost) = (stripe(&code, len, &mut rng), rng.below(reach as u64 - 1) as usize);
        let (missing, mut damaged) = (pick(&mut rng, lost, count), sent.clone());
        // A word's two bytes lie within 64, so each 64 get bad shards of their own.
        for start in (0..len).step_by(128) {
            let from = start + rng.below(5) as usize;
            let end = len.min(start + 128).min(from + [0, 1, 40, 128][rng.below(4) as usize]);
            spoil(&mut damaged, &pick(&mut rng, (reach - lost) / 2, count), from..end, &mut rng);
        }
        let expected = Vec::from_iter((0..count).filter(|i| damaged[*i] != sent[*i] && !missing.contains(i)));
        spoil(&mut damaged, &missing, 0..len, &mut rng);
        for solver in Solver::ALL {
            let mut shards = damaged.clone();
            let report = code.clone().with_solver(solver).repair(&mut shards, &missing).unwrap();
            assert!(shards == sent && !report.is_joint() && corrupt(&report) == expected, "{name}, {solver}");
            for found in report.corrupt() {
                let differs = |at: usize| damaged[found.shard][at] != sent[found.shard][at];
                assert!(
                    found.ranges.iter().all(|range| differs(range.start) && differs(range.end - 1)),
                    "{name}"
                );
                assert!(
                    (0..len).all(|at| !differs(at) || found.ranges.iter().any(|range| range.contains(&at))),
                    "{name}"
                );
            }
        }
    }
}

#[test]
fn every_format_is_decoded_jointly_and_refuses_one_more() {
    let mut rng = Rng::new(5);
    for (name, code) in codes(&[(8, 3), (10, 4), (20, 6), (128, 128), (400, 50)]) {
        let (count, parity) = (code.shard_count(), code.parity_count());
        if code.format() == Some(IsaL) && parity > 4 {
            continue;
        }
        let (sent, mut bad) = (stripe(&code, 1000, &mut rng), pick(&mut rng, parity, count));
        let mut shards = sent.clone();
        spoil(&mut shards, &bad, 0..1000, &mut rng);
        assert_refused(&code, &shards, &[]);
        let restored = bad.remove(0);
        shards[restored].clone_from(&sent[restored]);
        assert_refused(&code.clone().with_joint_decoding(false), &shards, &[]);
        let report = code.repair(&mut shards, &[]).unwrap();
        bad.sort_unstable();
        assert!(
            shards == sent && report.is_joint() && report.margin() == 1 && corrupt(&report) == bad,
            "{name}"
        );
    }
}

/// With fewer columns than bad shards, rank tells nothing, and the sequences must.
#[test]
fn short_wide_shards_are_decoded_jointly() {
    let (code, mut rng) = (ShardCode::in_format(Leopard16, 600, 400).unwrap(), Rng::new(6));
    for len in [16, 400] {
        let sent = stripe(&code, len, &mut rng);
        let mut shards = sent.clone();
        spoil(&mut shards, &pick(&mut rng, 330, 1000), 0..len, &mut rng);
        assert!(code.repair(&mut shards, &[]).unwrap().is_joint() && shards == sent);
    }
}

/// These have too many checks for tables, so syndromes and roots come from transforms.
#[test]
fn the_widest_stripes_are_mended() {
    let mut rng = Rng::new(7);
    for (format, k, m, lost, bad, len) in [
        (ReedSolomonSimd, 32_768, 32_768, 30_000, 1384, 2),
        (Liberasurecode, 63_000, 2536, 0, 1268, 2),
        (ReedSolomonSimd, 100, 3000, 1000, 1000, 66),
        (Leopard16, 65_528, 8, 0, 4, 4),
    ] {
        let code = ShardCode::in_format(format, k, m).unwrap();
        let (sent, mut chosen) = (stripe(&code, len, &mut rng), pick(&mut rng, lost + bad + 1, k + m));
        // One of them is at the point 0.
        let at_zero = if format == Liberasurecode || k < m { 0 } else { k };
        chosen.retain(|&shard| shard != at_zero);
        chosen.insert(lost, at_zero);
        let (mut shards, extra) = (sent.clone(), &chosen[lost + bad..lost + bad + 1]);
        spoil(&mut shards, &chosen[..lost + bad], 0..len, &mut rng);
        let mut worse = shards.clone();
        assert_eq!(code.repair(&mut shards, &chosen[..lost]).unwrap().corrupt().len(), bad);
        assert!(shards == sent, "{format} {k}+{m}");
        spoil(&mut worse, extra, 0..len, &mut rng);
        assert_refused(&code.with_joint_decoding(false), &worse, &chosen[..lost]);
    }
}

fn subsets(count: usize, size: usize) -> Vec<Vec<usize>> {
    let extended = |set: Vec<usize>| {
        (set.last().map_or(0, |last| last + 1)..count).map(move |next| [&set[..], &[next]].concat())
    };
    (0..size).fold(vec![Vec::new()], |sets, _| sets.into_iter().flat_map(extended).collect())
}

#[test]
fn isa_l_locates_every_set_by_rank_and_every_pair_in_one_column() {
    let mut rng = Rng::new(8);
    for (k, m, bad, len) in [(8, 3, 2, 64), (10, 4, 3, 64), (10, 4, 2, 1)] {
        let code = ShardCode::in_format(IsaL, k, m).unwrap();
        let sent = stripe(&code, len, &mut rng);
        for set in subsets(k + m, bad) {
            let mut shards = sent.clone();
            spoil(&mut shards, &set, 0..len, &mut rng);
            assert_eq!(corrupt(&code.repair(&mut shards, &[]).unwrap()), set);
            assert!(shards == sent);
        }
    }
}

#[test]
fn isa_l_refuses_just_the_losses_that_its_matrix_cannot_rebuild() {
    let mut rng = Rng::new(9);
    for (k, can_fail) in [(21, false), (22, true)] {
        let code = ShardCode::in_format(IsaL, k, 4).unwrap();
        let (sent, mut refusals) = (stripe(&code, 3, &mut rng), 0);
        for missing in subsets(k + 4, 4) {
            let mut shards = sent.clone();
            spoil(&mut shards, &missing, 0..3, &mut rng);
            if let Err(error) = code.reconstruct(&mut shards, &missing) {
                assert!(
                    matches!(&error, ShardError::Singular { missing: named, .. } if *named == missing),
                    "{error}"
                );
                assert_refused(&code, &shards, &missing);
                refusals += 1;
            } else {
                assert!(shards == sent, "{missing:?}");
            }
        }
        assert_eq!(refusals > 0, can_fail);
    }
}

#[test]
fn a_users_own_points_make_a_code() {
    let (field, mut rng) = (Gf65536::new(16).unwrap(), Rng::new(10));
    let points = Vec::from_iter(rng.distinct(300, 1 << 16).into_iter().map(|point| point as u16));
    let grs = Grs::new(field, points, (1..=300).collect(), 40).unwrap();
    let code = ShardCode::try_from(grs.clone()).unwrap();
    let sent = stripe(&code, 200, &mut rng);
    let column = Vec::from_iter(sent.iter().map(|shard| u16::from_le_bytes([shard[2], shard[3]])));
    assert_eq!(grs.syndromes(&column).unwrap().values(), [0; 40]);
    let mut shards = sent.clone();
    spoil(&mut shards, &Vec::from_iter(250..280), 0..200, &mut rng);
    assert!(
        code.repair(&mut shards, &[0, 299]).unwrap().is_joint() && shards == sent && code.format().is_none()
    );

    let small = Grs::new(Gf256::new(4).unwrap(), vec![1, 2, 3], vec![1; 3], 1).unwrap();
    assert!(ShardCode::try_from(small).unwrap_err().to_string().contains("GF(2^4)"));
}

#[test]
fn limits_are_named() {
    for (format, most, too_many) in [
        (Jerasure, (224, 32), (225, 32)),
        (Snapraid, (250, 6), (3, 7)),
        (Leopard8, (224, 17), (225, 17)),
        (Leopard16, (100, 32_768), (100, 32_769)),
        (ReedSolomonSimd, (100, 65_408), (100, 65_409)),
        (Liberasurecode, (40_000, 25_536), (40_001, 25_536)),
        (Zfec, (1, 1), (0, 1)),
    ] {
        assert_eq!(format.to_string().to_uppercase().parse(), Ok(format));
        assert!(ShardCode::in_format(format, most.0, most.1).is_ok(), "{format}");
        assert!(
            ShardCode::in_format(format, too_many.0, too_many.1).unwrap_err().to_string().contains("at most")
        );
    }
    assert!(ShardCode::in_format(Leopard16, usize::MAX, usize::MAX).is_err());
    let unfit = ShardCode::new(1, 7).unwrap().with_format(Snapraid);
    assert!(matches!(unfit.encode(&mut [[0]; 8]), Err(ShardError::Shape(_))));
    assert_eq!(unfit.with_format(Cauchy).verify(&[[0]; 8]), Ok(true));
    let wide = ShardCode::in_format(Leopard16, 2, 1).unwrap();
    assert!(matches!(wide.encode(&mut [[0; 3]; 3]), Err(ShardError::OddLength { len: 3, .. })));
    assert!(wide.repair(&mut [[]; 3], &[1]).is_ok());
}
