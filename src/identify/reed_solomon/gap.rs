//! Words with zeros left out between message and parity.
//!
//! Let P be the last r symbols and M the rest, each in its place in the word as sent. With a gap of G, a root x has
//! M(x)·x^G = P(x). So for each r, every point votes for the gaps that would make it a root, and the true gap gets r votes.

use std::{vec, vec::Vec};

use super::runs::{self, Run};
use super::{Probe, Sighting};
use crate::field::integers::gcd;

/// The most parity symbols that are tried.
pub const MAX_PARITY: usize = 64;

impl Sighting<'_> {
    pub fn gaps(&self, probe: Probe) -> Vec<(Run, f64)> {
        let (field, symbols) = (self.field, self.symbols_of(probe));
        let (order, whole, coefficients) =
            (field.order(), field.spectrum(&symbols), field.coefficients(&symbols));
        let (log, zero) = (|value: u16| usize::from(field.logarithms[usize::from(value)]), 2 * order);
        let (divisions, others) = (Division::all(order), self.others(probe));
        let (mut parity, mut found) = (vec![0; order], Vec::new());
        let (mut voters, mut everywhere) =
            (vec![Vec::new(); (order + 1).saturating_sub(self.len)], Vec::new());
        // A codeword has more symbols that are not zero than it has parity.
        let weight = coefficients.iter().filter(|&&coefficient| coefficient != 0).count();
        for (power, &coefficient) in
            coefficients.iter().enumerate().take(MAX_PARITY.min(weight.saturating_sub(1)))
        {
            voters.iter_mut().for_each(Vec::clear);
            everywhere.clear();
            let mut exponent = 0;
            for (point, (value, division)) in parity.iter_mut().zip(&divisions).enumerate() {
                *value ^= field.powers[log(coefficient) + exponent];
                exponent =
                    if exponent + power >= order { exponent + power - order } else { exponent + power };
                let (top, bottom) = (log(*value), log(*value ^ whole[point]));
                if top == bottom && (top == zero || point == 0) {
                    everywhere.push(point);
                } else if top != zero && bottom != zero && point > 0 {
                    let ratio = if top >= bottom { top - bottom } else { top + order - bottom };
                    division.solutions(ratio as u32, voters.len()).for_each(|gap| voters[gap].push(point));
                }
            }
            let len = power + 1;
            for (gap, points) in voters.iter_mut().enumerate().skip(1) {
                // Chance adds a few roots, and only a pattern in the data adds many.
                if len >= 2 && (len..len + 8).contains(&(points.len() + everywhere.len())) {
                    points.extend(&everywhere);
                    self.add_supported(points, &others, Run { first: 0, step: 0, len, gap }, &mut found);
                }
            }
        }
        found
    }

    /// The words that can bear `probe` out, less the word that it has lost its mask by.
    fn others(&self, probe: Probe) -> Vec<Other> {
        let numbers = (0..self.words.len()).filter(|&word| word != probe.word && Some(word) != probe.less);
        let other = |word| {
            let symbols = self.symbols_of(Probe { word, ..probe });
            Other { coefficients: self.field.coefficients(&symbols), spectrum: self.field.spectrum(&symbols) }
        };
        numbers.map(other).collect()
    }

    /// Adds the runs of the `wanted` length and gap among `points` that other words share.
    fn add_supported(
        &self,
        points: &mut [usize],
        others: &[Other],
        wanted: Run,
        found: &mut Vec<(Run, f64)>,
    ) {
        let (field, order) = (self.field, self.field.order());
        let least_bits = self.least_bits + field.bits(1);
        // A bit for the probe, and one for each word that has this root too.
        let sharers = |point: usize| {
            others
                .iter()
                .fold(1_u32, |bits, other| bits << 1 | u32::from(self.has_root(other, point, wanted)))
        };
        // Short runs come by chance all the time, so the points are sifted before runs are looked for.
        let is_shared = |&point: &usize| sharers(point).count_ones() > 1;
        if field.bits(points.len()) < least_bits && !points[wanted.len - 1..].iter().any(is_shared) {
            return;
        }
        points.sort_unstable();
        let shared = Vec::from_iter(points.iter().map(|&point| sharers(point)));
        for run in
            runs::among(points, order, self.len + wanted.gap).into_iter().filter(|run| run.len >= wanted.len)
        {
            for end in [run, run.backwards(order)] {
                let run = Run { first: end.first, step: end.step, ..wanted };
                let common = run
                    .points(order)
                    .filter_map(|point| points.binary_search(&point).ok())
                    .fold(u32::MAX, |bits, index| bits & shared[index]);
                let bits = field.bits(common.count_ones() as usize * run.len);
                found.extend((bits >= least_bits).then_some((run, bits)));
            }
        }
    }

    /// Whether M(x)·x^G = P(x) at x = α^point.
    fn has_root(&self, word: &Other, point: usize, Run { len, gap, .. }: Run) -> bool {
        let (field, order) = (self.field, self.field.order());
        let times = |value: u16, exponent: usize| {
            field.powers[usize::from(field.logarithms[usize::from(value)]) + exponent]
        };
        let parity =
            word.coefficients[..len].iter().rev().fold(0, |sum, coefficient| times(sum, point) ^ coefficient);
        times(parity ^ word.spectrum[point], gap * point % order) == parity
    }
}

struct Other {
    coefficients: Vec<u16>,
    spectrum: Vec<u16>,
}

/// Solves point·G = ratio modulo the order.
struct Division {
    divisor: u32,
    period: u32,
    inverse: u32,
}

impl Division {
    fn all(order: usize) -> Vec<Self> {
        let of = |point: u64| {
            let divisor = gcd(point, order as u64);
            let period = order as u64 / divisor;
            Self {
                divisor: divisor as u32,
                period: period as u32,
                inverse: inverse_modulo((point / divisor) as i64, period as i64),
            }
        };
        (0..order as u64).map(of).collect()
    }

    #[inline]
    fn solutions(&self, ratio: u32, bound: usize) -> impl Iterator<Item = usize> + use<> {
        let quotient = if self.divisor == 1 {
            Some(ratio)
        } else {
            ratio.is_multiple_of(self.divisor).then(|| ratio / self.divisor)
        };
        let (least, period) = (
            quotient.map_or(bound, |quotient| (quotient * self.inverse % self.period) as usize),
            self.period as usize,
        );
        core::iter::successors(Some(least), move |gap| Some(gap + period)).take_while(move |&gap| gap < bound)
    }
}

/// By Euclid's algorithm, for coprime numbers.
fn inverse_modulo(number: i64, modulus: i64) -> u32 {
    let (mut remainders, mut factors) = ([modulus, number], [0, 1]);
    while remainders[1] != 0 {
        let quotient = remainders[0] / remainders[1];
        remainders = [remainders[1], remainders[0] - quotient * remainders[1]];
        factors = [factors[1], factors[0] - quotient * factors[1]];
    }
    factors[0].rem_euclid(modulus) as u32
}
