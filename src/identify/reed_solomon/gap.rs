//! Words with zeros left out between message and parity.
//!
//! Let P be the last r symbols and M the rest, each in its place in the word as sent. With a gap of G, a root x has
//! M(x)·x^G = P(x). So for each r, every point votes for the gaps that would make it a root, and the true gap gets r votes.

use std::collections::BTreeMap;
use std::{vec, vec::Vec};

use super::runs::{self, Run};
use super::{Probe, Sighting};
use crate::field::integers::gcd;

/// The most parity symbols that are tried.
pub const MAX_PARITY: usize = 64;

impl Sighting<'_> {
    /// Puts every r to the vote of one `probe`.
    pub fn gaps(&self, probe: Probe) -> Vec<(Run, f64)> {
        let (words, mut found) = (self.all_less(probe.less), Vec::new());
        let own = probe.word - usize::from(probe.less.is_some_and(|less| less < probe.word));
        let (field, mut ballot) = (self.field, Ballot::new(self));
        let (order, mut parity) = (field.order(), vec![0; field.order()]);
        for (power, &coefficient) in words[own].coefficients.iter().enumerate().take(MAX_PARITY) {
            let (logarithm, mut exponent) = (usize::from(field.logarithms[usize::from(coefficient)]), 0);
            for value in &mut parity {
                *value ^= field.powers[logarithm + exponent];
                exponent =
                    if exponent + power >= order { exponent + power - order } else { exponent + power };
            }
            self.vote(&words, own, &parity, power + 1, &mut ballot, &mut found);
        }
        found
    }

    /// On a root, P/M is the same for all intact words, and so is P/(M + P). So only an r at which words share r such
    /// ratios needs a vote.
    pub fn shared_gaps(&self, less: Option<usize>) -> Vec<(Run, f64)> {
        let (words, most_parity) = (self.all_less(less), MAX_PARITY.min(self.len - 1));
        let candidates = match &self.field.sieve {
            Some(sieve) => {
                let rows = words.iter().map(|word| [&word.coefficients[..], &word.spectrum[..]]);
                sieve.shared_ratios(&Vec::from_iter(rows), most_parity)
            }
            None => self.ratios_in_pairs(&words, most_parity),
        };
        let (mut ballot, mut found) = (Ballot::new(self), Vec::new());
        for (len, own) in candidates.into_iter().filter(|(len, _)| *len >= 2) {
            let parity = self.field.values(&words[own].coefficients[..len]);
            self.vote(&words, own, &parity, len, &mut ballot, &mut found);
        }
        found
    }

    /// Each r and word such that a later word has the same P/(M + P) at r points.
    fn ratios_in_pairs(&self, words: &[Word], most_parity: usize) -> Vec<(usize, usize)> {
        let (field, order) = (self.field, self.field.order() as u16);
        let log = |value: u16| field.logarithms[usize::from(value)];
        // The logarithms of x^r/(M + P), with twice the order where that is undefined.
        let inverse = |&value: &u16| if value == 0 { 2 * order } else { (order - log(value)) % order };
        let mut factors =
            Vec::from_iter(words.iter().map(|word| Vec::from_iter(word.spectrum.iter().map(inverse))));
        let (mut ratios, mut found) = (vec![vec![0; order.into()]; words.len()], Vec::new());
        for len in 1..=most_parity {
            for ((word, factors), ratios) in words.iter().zip(&mut factors).zip(&mut ratios) {
                let terms = &field.powers[usize::from(log(word.coefficients[len - 1]))..];
                ratios
                    .iter_mut()
                    .zip(&*factors)
                    .for_each(|(ratio, &factor)| *ratio ^= terms[usize::from(factor)]);
                for (factor, point) in factors.iter_mut().zip(0..order) {
                    let next = (*factor + point) as i16;
                    let next = if next >= order as i16 { next - order as i16 } else { next };
                    *factor = if *factor == 2 * order { *factor } else { next as u16 };
                }
            }
            for (own, row) in ratios.iter().enumerate() {
                let shared =
                    |other: &Vec<u16>| row.iter().zip(other).map(|(a, b)| u16::from(a == b)).sum::<u16>();
                if ratios[own + 1..].iter().any(|other| usize::from(shared(other)) >= len) {
                    found.push((len, own));
                }
            }
        }
        found
    }

    /// The words, or the differences of the others from one.
    fn all_less(&self, less: Option<usize>) -> Vec<Word> {
        let of_number = |word| {
            let coefficients = self.field.coefficients(&self.symbols_of(Probe { word, less }));
            Word { spectrum: self.field.values(&coefficients), coefficients }
        };
        (0..self.words.len()).filter(|&word| Some(word) != less).map(of_number).collect()
    }

    /// Adds the runs of `len` roots that word `own` votes for. `parity` is the spectrum of its last `len` symbols.
    fn vote(
        &self,
        words: &[Word],
        own: usize,
        parity: &[u16],
        len: usize,
        ballot: &mut Ballot,
        found: &mut Vec<(Run, f64)>,
    ) {
        let (field, order, word) = (self.field, self.field.order(), &words[own]);
        // A codeword has more symbols that are not zero than it has parity.
        if len < 2 || word.coefficients.iter().filter(|&&coefficient| coefficient != 0).nth(len).is_none() {
            return;
        }
        let (log, zero) = (|value: u16| usize::from(field.logarithms[usize::from(value)]), 2 * order);
        let Ballot { counts, votes, everywhere } = ballot;
        counts.fill(0);
        votes.clear();
        everywhere.clear();
        for (point, division) in field.divisions().iter().enumerate() {
            let (top, bottom) = (log(parity[point]), log(parity[point] ^ word.spectrum[point]));
            if top == bottom && (top == zero || point == 0) {
                everywhere.push(point);
            } else if top != zero && bottom != zero && point > 0 {
                let ratio = if top >= bottom { top - bottom } else { top + order - bottom };
                for gap in division.solutions(ratio as u32, counts.len()) {
                    counts[gap] += 1;
                    votes.push((gap, point));
                }
            }
        }
        // Chance adds a few roots, and only a pattern in the data adds many.
        let is_elected = |&gap: &usize| (len..len + 8).contains(&(counts[gap] + everywhere.len()));
        let mut voters =
            BTreeMap::from_iter((1..counts.len()).filter(is_elected).map(|gap| (gap, everywhere.clone())));
        if voters.is_empty() {
            return;
        }
        for &(gap, point) in votes.iter().filter(|(gap, _)| *gap > 0 && is_elected(gap)) {
            voters.entry(gap).or_default().push(point);
        }
        let others = Vec::from_iter(
            words.iter().enumerate().filter(|(number, _)| *number != own).map(|(_, word)| word),
        );
        for (gap, mut points) in voters {
            self.add_supported(&mut points, &others, Run { first: 0, step: 0, len, gap }, found);
        }
    }

    /// Adds the runs of the `wanted` length and gap among `points` that other words share.
    fn add_supported(
        &self,
        points: &mut [usize],
        others: &[&Word],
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
    fn has_root(&self, word: &Word, point: usize, Run { len, gap, .. }: Run) -> bool {
        let (field, order) = (self.field, self.field.order());
        let times = |value: u16, exponent: usize| {
            field.powers[usize::from(field.logarithms[usize::from(value)]) + exponent]
        };
        let parity =
            word.coefficients[..len].iter().rev().fold(0, |sum, coefficient| times(sum, point) ^ coefficient);
        times(parity ^ word.spectrum[point], gap * point % order) == parity
    }
}

/// Room for one vote.
struct Ballot {
    /// By gap.
    counts: Vec<usize>,
    /// Each a gap and a point.
    votes: Vec<(usize, usize)>,
    /// The points that are roots at any gap.
    everywhere: Vec<usize>,
}

impl Ballot {
    fn new(sighting: &Sighting<'_>) -> Self {
        let gap_count = (sighting.field.order() + 1).saturating_sub(sighting.len);
        Self { counts: vec![0; gap_count], votes: Vec::new(), everywhere: Vec::new() }
    }
}

struct Word {
    coefficients: Vec<u16>,
    spectrum: Vec<u16>,
}

/// Solves point·G = ratio modulo the order.
pub struct Division {
    divisor: u32,
    period: u32,
    inverse: u32,
}

impl Division {
    pub fn all(order: usize) -> Vec<Self> {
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
