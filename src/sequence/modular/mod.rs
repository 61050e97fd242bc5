//! Shortest registers over Q, found modulo primes and then verified exactly.
//!
//! If L is in the profile modulo a prime, the L × L Hankel determinant is not zero there, and so not in Q. Then no
//! shorter register generates the first 2L terms, and just one of length L does. Its images modulo enough primes
//! give it. All else that the prime suggests is checked in integers, so an unlucky prime costs only time.

mod exact;
mod fraction;
mod lifting;

use alloc::{vec, vec::Vec};

use super::error::check_limit;
use super::{Progress, SequenceError, normal_indices};
use crate::Solver;
use crate::field::{Field, PrimeField, Rational, Rationals, integers::is_prime};
use crate::solver::{Register, half_gcd};
use exact::{Failed, Scaled};
use lifting::Images;

/// Up to this length, fractions are quicker than primes, however large the terms.
const MAX_DIRECT_LENGTH: usize = 4;
/// The most bits of residues that are kept for one register, in each of its two forms.
const MAX_RESIDUE_BITS: u64 = 1 << 32;

type Watcher<'a> = &'a mut dyn FnMut(Progress);

/// What Berlekamp–Massey gives, even where other registers are as short.
pub(super) fn shortest_register(
    terms: &[Rational],
    watch: Watcher<'_>,
) -> Result<Register<Rational>, SequenceError> {
    for profile in likely_profiles(terms) {
        if let Some(connection) = register_for(terms, &profile, watch)? {
            return Ok(connection.into_register(watch));
        }
    }
    Ok(Solver::BerlekampMassey.solve(&Rationals, terms)?)
}

/// L after each term.
pub(super) fn profile(terms: &[Rational]) -> Result<Vec<usize>, SequenceError> {
    'primes: for profile in likely_profiles(terms) {
        // A discrepancy that is not zero modulo the prime is not zero. Only the others need proof.
        for length in core::iter::once(0).chain(normal_indices(&profile)) {
            let generated = generated_by(&profile, length);
            if generated > 2 * length && register_of_length(terms, length, generated, &mut |_| {})?.is_none()
            {
                continue 'primes;
            }
        }
        return Ok(profile);
    }
    Ok(half_gcd::solve(&Rationals, terms).1)
}

/// How many terms come before L first exceeds `length`.
fn generated_by(profile: &[usize], length: usize) -> usize {
    profile.partition_point(|&known| known <= length)
}

/// The last register, unless `profile` turns out to be wrong.
fn register_for(
    terms: &[Rational],
    profile: &[usize],
    watch: Watcher<'_>,
) -> Result<Option<Scaled>, SequenceError> {
    let mut lengths = [vec![0], normal_indices(profile)].concat();
    let last = lengths.pop().unwrap_or(0);
    let mut find = |length: usize| register_of_length(terms, length, generated_by(profile, length), watch);
    if 2 * last <= terms.len() {
        return find(last);
    }
    // The terms end too soon to determine it. Berlekamp–Massey makes it from the two registers before.
    let mut before = Vec::new();
    for &length in lengths.iter().rev().take(2) {
        let Some(register) = find(length)? else { return Ok(None) };
        before.push(Failed { register, index: generated_by(profile, length) });
    }
    Ok(Some(exact::finish(terms, &before[0], before.get(1), watch)))
}

/// The one register of this length for the first 2·`length` terms, if it generates the first `generated` too.
fn register_of_length(
    terms: &[Rational],
    length: usize,
    generated: usize,
    watch: Watcher<'_>,
) -> Result<Option<Scaled>, SequenceError> {
    let first = &terms[..2 * length];
    let register = if length <= MAX_DIRECT_LENGTH { directly(first)? } else { from_images(first, watch)? };
    Ok(register.generates(&terms[..generated], first.len(), watch).then_some(register))
}

fn directly(terms: &[Rational]) -> Result<Scaled, SequenceError> {
    Ok(Scaled::of(&Solver::BerlekampMassey.solve(&Rationals, terms)?))
}

/// For 2L terms whose register has the length L.
///
/// A true recurrence has small taps, and is soon lifted as it is. Other taps are ratios of large determinants, and
/// their numerators alone take half as many primes.
fn from_images(terms: &[Rational], watch: Watcher<'_>) -> Result<Scaled, SequenceError> {
    let length = terms.len() / 2;
    let [mut plain, mut numerators] = [(); 2].map(|()| Images::new(length + 1));
    for (field, residues) in images_of(terms) {
        let (register, determinant) = half_gcd::solve_with_determinant(&field, &residues);
        if register.length() != length {
            continue;
        }
        let coefficients = || (0..=length).map(|j| register.connection().coefficient(&field, j));
        plain.push(field, coefficients());
        numerators.push(field, coefficients().map(|coefficient| field.mul(&coefficient, &determinant)));
        watch(Progress { stage: "primes", done: plain.len() as u64, total: None });
        check_limit(
            "the size of the recurrence in bits",
            32 * plain.len() as u64 * length as u64,
            MAX_RESIDUE_BITS,
        )?;
        for images in [&mut plain, &mut numerators] {
            if let Some(candidate) =
                images.lift(watch).map(Scaled).filter(|candidate| candidate.generates(terms, length, watch))
            {
                return Ok(candidate);
            }
        }
    }
    directly(terms)
}

/// One for each prime. But first, where the start of a long sequence has a short register, the guess that it lasts.
fn likely_profiles(terms: &[Rational]) -> impl Iterator<Item = Vec<usize>> {
    const START: usize = 512;
    let profiles = |terms| images_of(terms).map(|(field, residues)| half_gcd::solve(&field, &residues).1);
    let of_start = terms.get(..START).and_then(|start| profiles(start).next());
    let guess = of_start.filter(|profile| profile[START - 1] < START / 4).map(|mut profile| {
        profile.resize(terms.len(), profile[START - 1]);
        profile
    });
    guess.into_iter().chain(profiles(terms))
}

/// The terms modulo each prime that divides no denominator.
fn images_of(terms: &[Rational]) -> impl Iterator<Item = (PrimeField, Vec<u64>)> {
    primes(terms.len()).map(PrimeField::without_primitive).filter_map(|field| {
        let residues = terms.iter().map(|term| term.modulo(&field)).collect::<Option<_>>()?;
        Some((field, residues))
    })
}

/// The primes of 31 bits; first those that have roots of unity for the transforms of so many terms.
fn primes(term_count: usize) -> impl Iterator<Item = u64> {
    let most_twos = (2 * term_count).next_power_of_two().ilog2().clamp(8, 24);
    let with_twos = move |twos: u32| {
        let multiples = (1_u64 << (30 - twos)..1 << (31 - twos)).rev();
        multiples
            .filter(move |multiple| twos == most_twos || multiple % 2 == 1)
            .map(move |multiple| multiple << twos | 1)
    };
    (1..=most_twos).rev().flat_map(with_twos).filter(|&candidate| is_prime(candidate))
}
