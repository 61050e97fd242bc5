//! Values at every point of a field of up to 8 bits, one point to a lane. Products go by logarithms, so any field will do.
//!
//! Both loops are sieves: they say where to look, and scalar code looks there.

use alloc::vec::Vec;

#[cfg(feature = "simd")]
use fearless_simd::prelude::*;

use crate::kernel::Backend;
#[cfg(feature = "simd")]
use crate::kernel::{
    cpu::instruction_sets::Unit,
    multiply::vector::{load_wide, store_wide},
};

/// The logarithm of zero.
const NONE: u8 = 255;
/// A row at every point, and then again, so that it can be read from any point on.
type Cycle = [u8; 512];

#[derive(Debug)]
pub struct SpectrumSieve {
    backend: Backend,
    order: usize,
    logarithms: [u8; 256],
    /// α^i and α^2i, and zero at [`NONE`].
    powers: [u8; 256],
    squares: [u8; 256],
}

/// a + b modulo `order`, for a below it and b at most that.
#[cfg(feature = "simd")]
#[inline(always)]
fn sum<S: Unit>(a: S::Wide, b: S::Wide, order: S::Wide) -> S::Wide {
    let room = order - b;
    a.simd_ge(room).select(a - room, a + b)
}

/// The logarithm of a product, from those of its factors.
#[cfg(feature = "simd")]
#[inline(always)]
fn product<S: Unit>(a: S::Wide, b: S::Wide, order: S::Wide) -> S::Wide {
    let greater = a.max(b);
    greater.simd_eq(NONE).select(greater, sum::<S>(a, b, order))
}

impl SpectrumSieve {
    /// `powers` are α^i for i below the order.
    pub fn new(backend: Backend, powers: &[u8]) -> Self {
        let (order, mut logarithms) = (powers.len(), [NONE; 256]);
        powers.iter().zip(0..NONE).for_each(|(&power, exponent)| logarithms[usize::from(power)] = exponent);
        let table =
            |factor: usize| core::array::from_fn(|i| if i < order { powers[factor * i % order] } else { 0 });
        Self { backend, order, logarithms, powers: table(1), squares: table(2) }
    }

    fn cycle_of_logarithms(&self, values: &[u16]) -> Cycle {
        let mut cycle = [0; 512];
        cycle
            .iter_mut()
            .zip(values)
            .for_each(|(entry, &value)| *entry = self.logarithms[value as u8 as usize]);
        let mut len = self.order;
        while len < cycle.len() {
            cycle.copy_within(..len.min(512 - len), len);
            len *= 2;
        }
        cycle
    }

    /// Keeps the `steps`, each at most half the order, at which the number wall of `values` has two zeros side by side in its
    /// first `depth` rows. Row k + 1 is W_k(j + s)² + W_k(j) · W_k(j + 2s), over W_(k−1)(j + 2s); 0/0 is not zero.
    pub fn keep_steps_with_zeros(&self, values: &[u16], depth: usize, steps: &mut Vec<usize>) {
        let (first, ones, mut rows) = (&self.cycle_of_logarithms(values), &[0; 512], [[0; 512]; 3]);
        let rows = &mut rows;
        vectorize!(self.backend, simd => {
            let mut kept = 0;
            for index in 0..steps.len() {
                steps[kept] = steps[index];
                kept += usize::from(self.wall_has_zeros(simd, [ones, first], rows, steps[index], depth));
            }
            steps.truncate(kept);
        }, else ())
    }

    #[cfg(feature = "simd")]
    #[inline(always)]
    fn wall_has_zeros<S: Unit>(
        &self,
        simd: S,
        [ones, first]: [&Cycle; 2],
        rows: &mut [Cycle; 3],
        step: usize,
        depth: usize,
    ) -> bool {
        let splat = |byte: u8| S::Wide::splat(simd, byte);
        let (order, vectors) = (splat(self.order as u8), 0..self.order.div_ceil(S::Wide::LEN));
        let [mut above, mut current, mut next] = rows.each_mut();
        let mut zeros = splat(0);
        for row in 0..depth {
            let (divisors, entries) = match row {
                0 => (ones, first),
                1 => (first, &*current),
                _ => (&*above, &*current),
            };
            for vector in vectors.clone() {
                let (left, right) =
                    (load_wide(simd, entries, vector), load_wide(simd, &entries[2 * step..], vector));
                let square = simd.look_up(&self.squares, load_wide(simd, &entries[step..], vector));
                let top = simd.look_up(
                    &self.logarithms,
                    square ^ simd.look_up(&self.powers, product::<S>(left, right, order)),
                );
                let divisor = load_wide(simd, &divisors[2 * step..], vector);
                let is_undefined = divisor.simd_eq(NONE);
                let quotient = sum::<S>(top, order - is_undefined.select(splat(1), divisor), order);
                let entry = top.simd_eq(NONE).select(is_undefined.select(order - 1, top), quotient);
                store_wide::<S>(entry, next, vector);
                store_wide::<S>(entry, &mut next[self.order..], vector);
            }
            for vector in vectors.clone() {
                zeros = zeros.max(load_wide(simd, next, vector).min(load_wide(simd, &next[step..], vector)));
            }
            (above, current, next) = (current, next, above);
        }
        zeros.simd_eq(NONE).any_true()
    }

    /// Each of `words` is a polynomial W, constant term first, and its values. Let P be its first r terms. Lists the pairs
    /// (r, i), for r up to `most_terms`, for which at r points word i has the same P/W as two later words.
    pub fn shared_ratios(&self, words: &[[&[u16]; 2]], most_terms: usize) -> Vec<(usize, usize)> {
        let inverse = |point: usize, values: &[u16]| match values
            .get(point)
            .map(|&value| self.logarithms[value as u8 as usize])
        {
            Some(0) => 0,
            Some(NONE) | None => NONE,
            Some(logarithm) => self.order as u8 - logarithm,
        };
        // The logarithms of x^r/W, and the values of P/W.
        let mut rows = Vec::from_iter(
            words.iter().map(|[_, values]| [core::array::from_fn(|point| inverse(point, values)), [0; 256]]),
        );
        let mut found = Vec::new();
        let (rows, list) = (&mut rows[..], &mut found);
        vectorize!(self.backend, simd => for terms in 1..=most_terms {
            for ([coefficients, _], row) in words.iter().zip(&mut *rows) {
                self.add_term(simd, coefficients[terms - 1] as u8, row);
            }
            for word in 0..rows.len().saturating_sub(2) {
                if self.points_shared_twice(simd, &rows[word..]) >= terms {
                    list.push((terms, word));
                }
            }
        }, else ());
        found
    }

    #[cfg(feature = "simd")]
    #[inline(always)]
    fn add_term<S: Unit>(&self, simd: S, coefficient: u8, [factors, ratios]: &mut [[u8; 256]; 2]) {
        let order = S::Wide::splat(simd, self.order as u8);
        let coefficient = S::Wide::splat(simd, self.logarithms[usize::from(coefficient)]);
        for vector in 0..self.order.div_ceil(S::Wide::LEN) {
            let factor = load_wide(simd, factors, vector);
            let term = simd.look_up(&self.powers, product::<S>(factor, coefficient, order));
            store_wide::<S>(load_wide(simd, ratios, vector) ^ term, ratios, vector);
            store_wide::<S>(product::<S>(factor, load_wide(simd, &POINTS, vector), order), factors, vector);
        }
    }

    /// The points at which the first ratio is that of two others.
    #[cfg(feature = "simd")]
    #[inline(always)]
    fn points_shared_twice<S: Unit>(&self, simd: S, rows: &[[[u8; 256]; 2]]) -> usize {
        let mut count = 0;
        for vector in 0..self.order.div_ceil(S::Wide::LEN) {
            let (own, mut sharers) = (load_wide(simd, &rows[0][1], vector), S::Wide::splat(simd, 0));
            for [_, other] in &rows[1..] {
                sharers = own.simd_eq(load_wide(simd, other, vector)).select(sharers + 1, sharers);
            }
            let is_point = load_wide(simd, &POINTS, vector).simd_lt(self.order as u8);
            count += (sharers.simd_ge(2) & is_point).to_bitmask().count_ones() as usize;
        }
        count
    }
}

/// The logarithm of each lane's point.
const POINTS: [u8; 256] = {
    let (mut points, mut point) = ([0; 256], 0);
    while point < 256 {
        points[point] = point as u8;
        point += 1;
    }
    points
};

#[cfg(test)]
mod tests {
    use super::*;
    use crate::faults::Rng;
    use crate::field::{Field, FiniteField, Gf256};

    fn each_sieve(mut check: impl FnMut(&SpectrumSieve, &Gf256, &mut Rng)) {
        for backend in Backend::available().into_iter().filter(|backend| !backend.is_scalar()) {
            for degree in 3..=8 {
                let field = Gf256::new(degree).unwrap();
                let powers = Vec::from_iter((0..(1 << degree) - 1).map(|exponent| field.alpha_pow(exponent)));
                check(&SpectrumSieve::new(backend, &powers), &field, &mut Rng::new(degree.into()));
            }
        }
    }

    fn noise(field: &Gf256, len: usize, rng: &mut Rng) -> Vec<u16> {
        (0..len).map(|_| rng.below(field.size()) as u16).collect()
    }

    fn value(field: &Gf256, coefficients: &[u16], point: usize) -> u8 {
        coefficients.iter().rev().fold(0, |sum, &term| field.mul(&sum, &field.alpha_pow(point)) ^ term as u8)
    }

    #[test]
    fn the_steps_kept_are_those_of_the_plain_wall() {
        each_sieve(|sieve, field, rng| {
            let (order, one_over) = (sieve.order, |x: u8| field.inv(&x).unwrap());
            for depth in (1..=5).cycle().take(20) {
                let values = noise(field, order, rng);
                let has_zeros = |&step: &usize| {
                    let (mut above, mut row) =
                        (alloc::vec![1; order], Vec::from_iter(values.iter().map(|&x| x as u8)));
                    (0..depth).any(|_| {
                        let entry = |point: usize| {
                            let at = |row: &[u8], steps: usize| row[(point + steps * step) % order];
                            let top =
                                field.mul(&at(&row, 1), &at(&row, 1)) ^ field.mul(&at(&row, 0), &at(&row, 2));
                            match (top, at(&above, 2)) {
                                (0, 0) => one_over(2),
                                (_, 0) => field.mul(&top, &one_over(2)),
                                (_, divisor) => field.mul(&top, &one_over(divisor)),
                            }
                        };
                        let next = (0..order).map(entry).collect();
                        above = core::mem::replace(&mut row, next);
                        (0..order).any(|point| row[point] == 0 && row[(point + step) % order] == 0)
                    })
                };
                let mut steps = Vec::from_iter(1..=order / 2);
                sieve.keep_steps_with_zeros(&values, depth, &mut steps);
                assert_eq!(steps, Vec::from_iter((1..=order / 2).filter(has_zeros)), "order {order}");
            }
        });
    }

    #[test]
    fn the_ratios_shared_are_those_of_plain_division() {
        let mut found = 0;
        each_sieve(|sieve, field, rng| {
            let (points, words) = (0..sieve.order, Vec::from_iter((0..16).map(|_| noise(field, 7, rng))));
            let spectrum = |word: &Vec<u16>| {
                Vec::from_iter(points.clone().map(|point| value(field, word, point).into()))
            };
            let spectra = Vec::from_iter(words.iter().map(spectrum));
            let is_shared = |&(terms, word): &(usize, usize)| {
                let ratio = |word: usize, point: usize| {
                    let inverse = field.inv(&(spectra[word][point] as u8)).unwrap_or(0);
                    field.mul(&value(field, &words[word][..terms], point), &inverse)
                };
                let sharers =
                    |point| (word + 1..16).filter(|&other| ratio(other, point) == ratio(word, point)).count();
                points.clone().filter(|&point| sharers(point) >= 2).count() >= terms
            };
            let pairs = (1..=4).flat_map(|terms| (0..16).map(move |word| (terms, word)));
            let rows =
                Vec::from_iter(words.iter().zip(&spectra).map(|(word, values)| [&word[..], &values[..]]));
            let shared = sieve.shared_ratios(&rows, 4);
            assert_eq!(shared, Vec::from_iter(pairs.filter(is_shared)), "order {}", sieve.order);
            found += shared.len();
        });
        assert_eq!(found > 0, cfg!(feature = "simd"));
    }
}
