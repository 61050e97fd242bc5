use std::{vec, vec::Vec};

use super::*;
use crate::Solver;
use crate::faults::Rng;

fn random_rows(rng: &mut Rng, count: usize, len: usize) -> Vec<u8> {
    let mut bytes = vec![0; count * len];
    rng.fill(&mut bytes);
    bytes
}

fn sorted(rng: &mut Rng, count: usize, bound: usize) -> Vec<usize> {
    let mut chosen =
        Vec::from_iter(rng.distinct(count, bound as u64).into_iter().map(|index| index as usize));
    chosen.sort_unstable();
    chosen
}

/// The definition, on one column.
fn syndromes(errors: impl Iterator<Item = (usize, u16)> + Clone, exponents: &[usize]) -> Vec<u16> {
    let term = |(n, error), e| FIELD.mul(&error, &FIELD.pow(&FIELD.pow(&2, n as u64), e as u64));
    exponents.iter().map(|&e| errors.clone().fold(0, |sum, error| sum ^ term(error, e))).collect()
}

fn last_column(rows: &[u8], len: usize) -> Vec<u16> {
    rows.chunks(len).map(|row| u16::from_le_bytes([row[len - 2], row[len - 1]])).collect()
}

fn checks(exponents: &[usize], is_sound: bool) -> Vec<Check> {
    exponents.iter().map(|&exponent| Check { exponent, is_sound }).collect()
}

#[test]
fn power_sums_are_the_definitions() {
    let mut rng = Rng::new(1);
    let shapes =
        [(1, 0..1), (7, 3..9), (300, 0..20), (2000, 0..100), (700, 64_000..64_300), (MAX_SLICES, 5..45)];
    let gapped = [
        (500, sorted(&mut rng, 90, 200)),
        (500, sorted(&mut rng, 40, ORDER)),
        (3, sorted(&mut rng, 900, 2000)),
    ];
    for (count, exponents) in
        shapes.map(|(count, run)| (count, Vec::from_iter(run))).into_iter().chain(gapped)
    {
        let (logarithms, rows) = (logarithms(count), random_rows(&mut rng, count, 68));
        let sums = power_sums(&logarithms, &exponents).apply(&Vec::from_iter(rows.chunks(68)), &[], 68);
        let column = logarithms.iter().copied().zip(last_column(&rows, 68));
        assert_eq!(last_column(&sums, 68), syndromes(column, &exponents), "{count} slices");
    }
}

#[test]
fn whole_slices_come_back_from_runs_and_across_gaps() {
    let mut rng = Rng::new(2);
    for (count, slices, exponents) in [
        (1, 1, vec![0]),
        (5, 40, Vec::from_iter(9..20)),
        (300, 400, Vec::from_iter(1000..1300)),
        (200, MAX_SLICES, Vec::from_iter(0..200)),
        (30, 900, sorted(&mut rng, 33, 100)),
    ] {
        let all = logarithms(slices);
        let erased = Vec::from_iter(sorted(&mut rng, count, slices).into_iter().map(|slice| all[slice]));
        let whole = WholeSlices::new(&erased, &checks(&exponents, true), 1 << 20).unwrap().unwrap();
        let chosen = Vec::from_iter(whole.chosen.iter().map(|&check| exponents[check]));
        let errors = random_rows(&mut rng, count, 4);
        let sums = power_sums(&erased, &chosen).apply(&Vec::from_iter(errors.chunks(4)), &[], 4);
        assert_eq!(whole.errors(&sums, 4), errors, "{count} of {slices}");
    }
}

#[test]
fn a_singular_system_takes_another_row() {
    let erased = [2, 48, 237].map(|slice| logarithms(238)[slice]);
    let solve = |exponents: &[usize]| WholeSlices::new(&erased, &checks(exponents, true), 1 << 20).unwrap();
    assert!(solve(&[0, 1, 3]).is_none());
    assert_eq!(solve(&[0, 1, 3, 4]).unwrap().chosen, [0, 1, 3]);
}

#[test]
fn columns_decode_to_the_radius_and_past_spoiled_syndromes() {
    let (mut rng, all, exponents) = (Rng::new(3), logarithms(2000), Vec::from_iter(7..107));
    for solver in Solver::ALL {
        let code = ColumnCode::new(all.clone(), checks(&exponents, false), Some(solver));
        for (located, erased, spoiled, is_mendable) in [
            (50, 0, 0, true),
            (20, 60, 0, true),
            (0, 100, 0, true),
            (24, 0, 1, true),
            (3, 0, 5, true),
            (0, 60, 2, true),
            (51, 0, 0, false),
        ] {
            let positions = sorted(&mut rng, located + erased, all.len());
            let errors = Vec::from_iter(positions.iter().map(|&at| (at, 1 + rng.below(65_535) as u16)));
            let mut sums = syndromes(errors.iter().map(|&(at, error)| (all[at], error)), &exponents);
            sorted(&mut rng, spoiled, sums.len()).into_iter().for_each(|check| sums[check] ^= 0x40);
            let holes = positions[..erased].to_vec();
            let clues = Clues { listed: holes.clone(), holes: holes.clone() };
            let found = code
                .decoder()
                .decode(&sums, &clues, || holes.clone(), || holes.clone())
                .map(|solution| solution.errors);
            assert_eq!(found, is_mendable.then_some(errors), "{solver}: {located}, {erased}, {spoiled}");
        }
    }
}
