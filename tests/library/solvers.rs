use keyeq::faults::Rng;
use keyeq::field::{Field, FiniteField, Gf256, PrimeField};
use keyeq::poly::Poly;
use keyeq::solver::{Register, Steps};
use keyeq::{InputError, Solver};
use proptest::prelude::*;

use crate::support::{all_words, elements, seeded};

pub fn generates<F: Field>(field: &F, taps: &[F::Elem], terms: &[F::Elem]) -> bool {
    let reversed: Vec<_> = taps.iter().rev().cloned().collect();
    (taps.len()..terms.len()).all(|i| field.dot(&reversed, &terms[i - taps.len()..]) == terms[i])
}

/// The three answers are registers of one length, and the same one where that is unique.
fn agreed<F: Field>(field: &F, terms: &[F::Elem]) -> Register<F::Elem> {
    let first = Solver::default().solve(field, terms).unwrap();
    for solver in Solver::ALL {
        let register = solver.solve(field, terms).unwrap();
        assert!(generates(field, &register.taps(field), terms), "{solver} on {terms:?}");
        assert_eq!(register.length(), first.length(), "{solver} on {terms:?}");
        assert!(2 * first.length() > terms.len() || register == first, "{solver} on {terms:?}");
        assert_eq!(solver.solve_traced(field, terms).unwrap().0, register);
    }
    first
}

#[test]
fn every_short_sequence_gets_a_shortest_register() {
    for (p, max_len) in [(2, 11), (3, 7), (5, 5)] {
        let field = PrimeField::new(p.into()).unwrap();
        let widen = |word: Vec<u32>| Vec::from_iter(word.into_iter().map(u64::from));
        for terms in (0..=max_len).flat_map(|len| all_words(p, len)).map(widen) {
            if let Some(shorter) = agreed(&field, &terms).length().checked_sub(1) {
                assert!(
                    !all_words(p, shorter).any(|taps| generates(&field, &widen(taps), &terms)),
                    "{terms:?}"
                );
            }
        }
    }
}

/// With many zeros, so that partial quotients are long and last taps vanish.
pub fn sparse<F: FiniteField>(field: &F, rng: &mut Rng, len: usize) -> Vec<F::Elem> {
    let density = [0.1, 0.5, 1.0][rng.below(3) as usize];
    elements(field, rng, len)
        .into_iter()
        .map(|term| if rng.chance(density) { term } else { field.zero() })
        .collect()
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn solvers_agree_on_any_sequence(seed: u64, len in 0_usize..90, m in 1_u32..=8) {
        let (binary, prime) = (Gf256::new(m).unwrap(), PrimeField::new(u64::MAX - 58).unwrap());
        agreed(&binary, &sparse(&binary, &mut Rng::new(seed), len));
        agreed(&prime, &sparse(&prime, &mut Rng::new(seed), len));
    }
}

#[test]
fn mills_takes_the_steps_of_his_two_tables() {
    let field = Gf256::new(1).unwrap();
    let exponents = |poly: &Poly<u8>| Vec::from_iter((0..20).filter(|&i| poly.coefficient(&field, i) == 1));
    let tables: Vec<_> = include_str!("../../vectors/mills.txt").split("terms ").skip(1).collect();
    assert_eq!(tables.len(), 2);
    for table in tables {
        let mut lines = table.trim().lines();
        let terms: Vec<u8> = lines.next().unwrap().trim().bytes().map(|digit| digit - b'0').collect();
        let Steps::Mills(steps) = Solver::Mills.solve_traced(&field, &terms).unwrap().1 else {
            panic!("not Mills's steps")
        };
        for (i, line) in lines.enumerate() {
            let printed = line
                .split('|')
                .skip(1)
                .map(|cell| Vec::from_iter(cell.split_whitespace().map(|e| e.parse::<usize>().unwrap())));
            assert!(
                printed.eq([&steps[i].quotient, &steps[i].residual, &steps[i].denominator].map(exponents)),
                "{line}"
            );
        }
    }
}

/// GF(9) = GF(3)[i], from outside the crate.
#[derive(Clone)]
struct Gf9;

impl Field for Gf9 {
    type Elem = (u8, u8);

    fn zero(&self) -> (u8, u8) {
        (0, 0)
    }
    fn one(&self) -> (u8, u8) {
        (1, 0)
    }
    fn add(&self, a: &(u8, u8), b: &(u8, u8)) -> (u8, u8) {
        ((a.0 + b.0) % 3, (a.1 + b.1) % 3)
    }
    fn sub(&self, a: &(u8, u8), b: &(u8, u8)) -> (u8, u8) {
        self.add(a, &self.add(b, b))
    }
    fn mul(&self, a: &(u8, u8), b: &(u8, u8)) -> (u8, u8) {
        ((a.0 * b.0 + 2 * a.1 * b.1) % 3, (a.0 * b.1 + a.1 * b.0) % 3)
    }
    fn inv(&self, a: &(u8, u8)) -> Option<(u8, u8)> {
        (*a != (0, 0)).then(|| self.pow(a, 7))
    }
}

impl FiniteField for Gf9 {
    fn size(&self) -> u64 {
        9
    }
    fn characteristic(&self) -> u64 {
        3
    }
    fn primitive(&self) -> (u8, u8) {
        (1, 1)
    }
    fn element(&self, value: u64) -> Option<(u8, u8)> {
        (value < 9).then_some((value as u8 % 3, value as u8 / 3))
    }
    fn value(&self, a: (u8, u8)) -> u64 {
        (a.0 + 3 * a.1).into()
    }
}

#[test]
fn a_field_from_outside_decodes() {
    let code = keyeq::ReedSolomon::builder(Gf9, 8, 2).first_root(1).build().unwrap();
    let sent = code.encode(&[(1, 2), (0, 1)]).unwrap();
    for solver in Solver::ALL {
        let mut word = sent.clone();
        [0, 3, 6, 7].into_iter().for_each(|i| word[i] = Gf9.add(&word[i], &(2, 1)));
        assert_eq!(code.decoder().with_solver(solver).decode(&mut word, &[3, 6]).unwrap().errors(), 2);
        assert_eq!(word, sent);
    }
}

#[test]
fn a_term_outside_the_field_is_refused() {
    assert_eq!(
        Solver::Euclid.solve(&PrimeField::new(5).unwrap(), &[1, 5]),
        Err(InputError::Term { position: 1 })
    );
}
