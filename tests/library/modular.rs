//! Recurrences over Q by way of primes are those that fractions give.

use keyeq::Solver;
use keyeq::faults::Rng;
use keyeq::field::{Field, PrimeField, Rational, Rationals};
use keyeq::sequence::{
    Method, OnlineBerlekampMassey, complexity_profile, shortest_recurrence, shortest_recurrence_with_progress,
};

fn check(terms: &[Rational]) {
    let by = |method: Method| shortest_recurrence(&Rationals, terms, method).unwrap();
    assert_eq!(by(Method::Fastest), by(Solver::BerlekampMassey.into()), "{terms:?}");
    let mut online = OnlineBerlekampMassey::new(Rationals);
    let profile = Vec::from_iter(terms.iter().map(|term| online.push(term.clone()).unwrap()));
    assert_eq!(complexity_profile(&Rationals, terms).unwrap(), profile, "{terms:?}");
}

fn number(rng: &mut Rng, bound: u64, max_denominator: u64) -> Rational {
    let numerator = rng.below(2 * bound + 1) as i64 - bound as i64;
    Rational::new(numerator.into(), (1 + rng.below(max_denominator) as i64).into()).unwrap()
}

/// `len` terms of a random recurrence of this order.
fn recurrent(rng: &mut Rng, order: usize, len: usize, max_denominator: u64) -> Vec<Rational> {
    let [taps, mut terms] =
        [(); 2].map(|()| Vec::from_iter((0..order).map(|_| number(rng, 3, max_denominator))));
    while terms.len() < len {
        terms.push(Rationals.dot(&taps, &terms[terms.len() - order..]));
    }
    terms
}

#[test]
fn random_terms_of_any_number_and_size() {
    let mut rng = Rng::new(1);
    for len in 0..32 {
        for (bound, max_denominator, share_of_zeros) in
            [(1, 1, 0.0), (9, 1, 0.8), (1 << 40, 1, 0.0), (20, 12, 0.3)]
        {
            let mut term = |_| {
                if rng.chance(share_of_zeros) { 0.into() } else { number(&mut rng, bound, max_denominator) }
            };
            check(&Vec::from_iter((0..len).map(&mut term)));
        }
    }
}

#[test]
fn true_recurrences_whole_and_with_one_wrong_term() {
    let mut rng = Rng::new(2);
    for (order, max_denominator) in [(1, 1), (6, 1), (9, 4), (12, 1)] {
        let mut terms = recurrent(&mut rng, order, 150, max_denominator);
        check(&terms);
        terms.truncate(44);
        for wrong in [0, 15, 21, 22, 30, 43] {
            let mut terms = terms.clone();
            terms[wrong] = Rationals.add(&terms[wrong], &Rationals.one());
            check(&terms);
        }
    }
}

/// The first primes that are tried are the largest below 2^31 that are 1 modulo 256.
#[test]
fn primes_that_mislead_are_found_out() {
    let primes =
        (0..1_u64 << 23).rev().map(|multiple| multiple << 8 | 1).filter(|&p| PrimeField::new(p).is_ok());
    let product =
        primes.take(8).fold(Rationals.one(), |product, p| Rationals.mul(&product, &(p as i64).into()));
    let mut rng = Rng::new(3);
    for len in [5, 12, 25, 40] {
        for place in [0, len / 3, len / 2, len - 1] {
            for base in
                [vec![0.into(); len], recurrent(&mut rng, 5, len, 1), recurrent(&mut rng, len, len, 1)]
            {
                for change in [product.clone(), Rationals.inv(&product).unwrap()] {
                    let mut terms = base.clone();
                    terms[place] = Rationals.add(&terms[place], &change);
                    check(&terms);
                }
            }
        }
    }
}

#[test]
fn long_work_tells_of_its_stages() {
    let terms = recurrent(&mut Rng::new(4), 20, 60, 1);
    let stages = |method: Method| {
        let mut stages = Vec::new();
        let found = shortest_recurrence_with_progress(&Rationals, &terms, method, |progress| {
            assert!(progress.total.is_none_or(|total| progress.done <= total));
            stages.push(progress.stage);
        });
        assert!(found.unwrap().is_unique());
        stages.dedup();
        stages
    };
    assert_eq!(stages(Method::Fastest), ["primes", "lifting", "verifying", "reducing"]);
    Solver::ALL.into_iter().for_each(|solver| assert_eq!(stages(solver.into()), ["solving"]));
}

/// The start of each suggests a short register, which only the first has.
#[test]
fn a_long_sequence_is_not_judged_by_its_start() {
    for wrong in [None, Some(511), Some(512), Some(599)] {
        let mut terms = Vec::from_iter((0..600).map(|i| Rational::from(i % 7 / 6)));
        wrong.into_iter().for_each(|index| terms[index] = 2.into());
        check(&terms);
    }
}
