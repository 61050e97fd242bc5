//! Error patterns built for each aim.
//!
//! A correctable pattern gets its property by solving for the error values; in a binary code, for
//! the last position. A bad locator is written down as syndromes, which are then realised in the parity.

use alloc::{collections::BTreeMap, vec, vec::Vec};

use super::linear::{hankel_determinant, solve};
use super::{Aim, Rng};
use crate::field::{AnyField, Field, FiniteField, geometric, ratio};
use crate::pipeline::Grs;
use crate::poly::{Poly, evaluate};
use crate::{AnyCode, Solver};

/// Positions, and the elements added there.
type Errors = Vec<(usize, u32)>;

#[derive(Default)]
pub struct Damage {
    pub errors: Errors,
    pub erasures: Vec<usize>,
}

pub struct Patterns<'a> {
    pub code: &'a AnyCode,
    pub grs: &'a Grs<AnyField>,
    pub generator: &'a Poly<u32>,
    /// Of this word.
    pub len: usize,
    /// Whether erasures are allowed.
    pub erasures: bool,
    pub rng: Rng,
}

impl<'a> Patterns<'a> {
    /// `None` if this attempt fails. `turn` counts the cases of this aim.
    pub fn damage(&mut self, aim: Aim, turn: u64) -> Option<Damage> {
        let (r, t, len) = (self.grs.syndrome_count, self.radius(), self.len);
        let most_erasures = if self.erasures { r } else { 0 };
        let errors = match aim {
            Aim::Intact => Vec::new(),
            Aim::Within => {
                let erasures = if self.rng.chance(0.5) { self.between(0, most_erasures)? } else { 0 };
                let errors = self.between(0, (r - erasures) / 2)?;
                return Some(self.scattered(errors, erasures));
            }
            Aim::Boundary => {
                let erasures = (turn % (most_erasures as u64 + 1)) as usize;
                return Some(self.scattered((r - erasures) / 2, erasures));
            }
            Aim::PastBoundary => {
                let erasures = if self.erasures { (turn % (r as u64 + 2)) as usize } else { 0 };
                return Some(self.scattered((r + 2 - erasures) / 2, erasures));
            }
            Aim::FullLoad => self.scattered(t, 0).errors,
            Aim::Beyond => {
                let most = if self.rng.chance(0.75) { len.min(r + 2) } else { len };
                let errors = self.between(t + 1, most)?;
                self.scattered(errors, 0).errors
            }
            Aim::Ends => {
                let (ends, count) = (
                    if turn.is_multiple_of(2) { [0, len - 1] } else { [len - 1, 0] },
                    self.between(t.clamp(1, 2), t)?,
                );
                let inner = self.positions(count.saturating_sub(2), 1..len - 1);
                self.valued(ends.into_iter().chain(inner).take(count))
            }
            Aim::ParityOnly => {
                let count = self.between(1, t)?;
                let positions = self.positions(count, len - self.code.parity_len()..len);
                self.valued(positions)
            }
            Aim::LeadingZeros | Aim::TrailingZeros | Aim::InnerZeros => self.zero_syndromes(aim)?,
            Aim::ZeroDiscrepancy if !self.grs.binary => self.zero_discrepancy()?,
            Aim::ZeroDiscrepancy | Aim::LongQuotient => self.singular_hankel()?,
            Aim::LuckyGuess => return self.lucky_guess(),
            Aim::OtherCodeword => self.near_another_codeword(),
            _ => return self.bad_locator(aim),
        };
        Some(Damage { errors, erasures: Vec::new() })
    }

    fn field(&self) -> &'a AnyField {
        self.grs.field()
    }

    fn radius(&self) -> usize {
        self.grs.syndrome_count / 2
    }

    fn between(&mut self, least: usize, most: usize) -> Option<usize> {
        Some(least + self.rng.index(most.checked_sub(least)? + 1))
    }

    fn positions(&mut self, count: usize, range: core::ops::Range<usize>) -> Vec<usize> {
        self.rng.distinct(count, range.len() as u64).into_iter().map(|at| range.start + at as usize).collect()
    }

    /// Not zero, and in the alphabet.
    fn value(&mut self) -> u32 {
        self.rng.other_than(0, self.code.alphabet_size())
    }

    fn valued(&mut self, positions: impl IntoIterator<Item = usize>) -> Errors {
        positions.into_iter().map(|position| (position, self.value())).collect()
    }

    fn scattered(&mut self, errors: usize, erasures: usize) -> Damage {
        let mut positions = self.positions(errors + erasures, 0..self.len);
        let erased = positions.split_off(errors);
        positions.extend(erased.iter().filter(|_| self.rng.chance(0.5)));
        Damage { errors: self.valued(positions), erasures: erased }
    }

    /// The syndromes of a 1 at `position`.
    fn column(&self, position: usize) -> impl Iterator<Item = u32> + use<'a> {
        self.grs.check_column(self.grs.len() - self.len + position)
    }

    fn syndromes(&self, errors: &[(usize, u32)]) -> Vec<u32> {
        let mut sums = vec![0; self.grs.syndrome_count];
        errors.iter().for_each(|(position, value)| {
            self.field().mul_add(&mut sums, value, &Vec::from_iter(self.column(*position)))
        });
        sums
    }

    /// `count` errors whose syndromes from `first` on are `wanted`. A value may come out as zero.
    fn prescribe(&mut self, count: usize, first: usize, wanted: &[u32]) -> Option<Errors> {
        let mut errors = self.scattered(count, 0).errors;
        let (solved, free) = errors.split_at_mut(wanted.len());
        let rest = Vec::from_iter(
            wanted
                .iter()
                .zip(&self.syndromes(free)[first..])
                .map(|(wanted, given)| self.field().sub(wanted, given)),
        );
        let values = solve(
            self.field(),
            solved.iter().map(|error| self.column(error.0).skip(first).take(rest.len()).collect()),
            &rest,
        )?;
        solved.iter_mut().zip(values).for_each(|(error, value)| error.1 = value);
        Some(errors)
    }

    /// `count` bit errors, the last placed so that the syndromes, looked up by index, `fit`.
    fn complete_bits(&mut self, count: usize, fit: impl Fn(&dyn Fn(usize) -> u32) -> bool) -> Option<Errors> {
        let mut errors = self.scattered(count - 1, 0).errors;
        let (given, field, grs, start) =
            (self.syndromes(&errors), self.field(), self.grs, self.rng.index(self.len));
        let last = (start..self.len).chain(0..start).find(|&position| {
            let at = grs.len() - self.len + position;
            let term = |j: usize| {
                given[j] ^ field.mul(&grs.multipliers()[at], &field.pow(&grs.locators()[at], j as u64))
            };
            fit(&term) && !errors.contains(&(position, 1))
        })?;
        errors.push((last, 1));
        Some(errors)
    }

    fn zero_syndromes(&mut self, aim: Aim) -> Option<Errors> {
        let (r, count) = (self.grs.syndrome_count, self.between(2, self.radius())?);
        let zeros = if self.grs.binary { 1 } else { self.between(1, count - 1)? };
        let first = match aim {
            Aim::LeadingZeros => 0,
            Aim::TrailingZeros => r - zeros,
            _ => self.between(1, r - zeros - 1)?,
        };
        if self.grs.binary {
            self.complete_bits(count, |term| term(first) == 0)
        } else {
            self.prescribe(count, first, &vec![0; zeros])
        }
    }

    /// A few terms are followed by what their register predicts, and then by what it does not.
    fn zero_discrepancy(&mut self) -> Option<Errors> {
        let (field, count) = (self.field(), self.between(2, self.radius())?);
        let (free, mut terms) = (self.between(1, count - 1)?, Vec::new());
        terms.resize_with(free, || self.value());
        let taps = Solver::BerlekampMassey.solve(field, &terms).ok()?.taps(field);
        for _ in 0..self.between(1, count - free)? {
            terms.push(field.dot(&taps, &Vec::from_iter(terms.iter().rev().copied())));
        }
        self.prescribe(count, 0, &terms).filter(|errors| errors.iter().all(|error| error.1 != 0))
    }

    /// The complexity skips k exactly if the k × k Hankel determinant is zero, and that is affine in any one value.
    fn singular_hankel(&mut self) -> Option<Errors> {
        let (field, count) = (self.field(), self.between(2, self.radius())?);
        if self.grs.binary {
            let size = self.between(1, 3.min(count - 1))?;
            return self.complete_bits(count, |term| hankel_determinant(field, size, term) == 0);
        }
        let (size, mut errors) = (self.between(1, count - 1)?, self.scattered(count, 0).errors);
        let [at_zero, at_one] = [0, 1].map(|value| {
            errors[0].1 = value;
            let syndromes = self.syndromes(&errors);
            hankel_determinant(field, size, |j| syndromes[j])
        });
        errors[0].1 = field.div(&at_zero, &field.sub(&at_zero, &at_one)).filter(|&value| value != 0)?;
        Some(errors)
    }

    /// One term short, a solver takes the last digit of the last partial quotient as zero. That is right if the
    /// convergent before, Q, has the second coefficient of the true P = ∏ (z − X_i). The terms with those two
    /// convergents give X_i the weight 1/(Q(X_i)·P′(X_i)).
    fn lucky_guess(&mut self) -> Option<Damage> {
        let (field, r) = (self.field(), self.grs.syndrome_count);
        let count = if self.erasures { self.between(2, r.div_ceil(2))? } else { r.div_ceil(2) };
        let erased = r + 1 - 2 * count;
        if self.grs.binary || count < 2 || (erased > 0 && !self.erasures) {
            return None;
        }
        let (positions, skipped) = (self.positions(count + erased, 0..self.len), self.grs.len() - self.len);
        let locator = |position: &usize| self.grs.locators()[skipped + position];
        let second = positions[..count].iter().fold(0, |sum, position| field.sub(&sum, &locator(position)));
        let earlier = Vec::from_iter(
            (2..count).map(|_| self.rng.other_than(0, field.size() as u32)).chain([second, 1]),
        );
        let error = |position: &usize| {
            let (x, others) = (locator(position), positions.iter().filter(|other| *other != position));
            let start =
                field.mul(&self.grs.multipliers()[skipped + position], &evaluate(field, &earlier, &x));
            Some((
                *position,
                field
                    .inv(&others.fold(start, |product, other| {
                        field.mul(&product, &field.sub(&x, &locator(other)))
                    }))?,
            ))
        };
        Some(Damage {
            errors: positions[..count].iter().map(error).collect::<Option<_>>()?,
            erasures: positions[count..].to_vec(),
        })
    }

    /// A multiple of the generator, with up to t of its symbols left out.
    fn near_another_codeword(&mut self) -> Errors {
        let (scale, last) = (self.value(), self.len - 1 - self.rng.index(self.len - self.code.parity_len()));
        let terms = self.generator.coefficients().iter().enumerate().filter(|term| *term.1 != 0);
        let mut errors: Errors =
            terms.map(|(power, coefficient)| (last - power, self.field().mul(&scale, coefficient))).collect();
        for _ in 0..if self.rng.chance(0.5) { self.radius() } else { self.rng.index(self.radius() + 1) } {
            errors.swap_remove(self.rng.index(errors.len()));
        }
        errors
    }

    /// Ordinary errors, plus a sequence that no error gives.
    fn bad_locator(&mut self, aim: Aim) -> Option<Damage> {
        let (field, r) = (self.field(), self.grs.syndrome_count);
        let erased =
            usize::from(aim == Aim::RootOnErasure || (aim == Aim::OddParityTrap && r.is_multiple_of(2)));
        let needs_symbols = !matches!(aim, Aim::RootInPadding | Aim::RootOutsideField);
        if (erased > 0 && !self.erasures) || (needs_symbols && self.grs.binary) {
            return None;
        }
        let length = match aim {
            Aim::RepeatedRoot | Aim::RootOutsideField => 2,
            Aim::OddParityTrap => 0,
            _ => 1,
        };
        let room = ((r - erased) / 2).checked_sub(length)?;
        let count = if self.rng.chance(0.5) { room } else { self.between(0, room)? };
        let mut errors = self.scattered(count + 1, 0).errors;
        let (special, scale) = errors.pop()?;
        let mut sequence = vec![0; r];
        match aim {
            Aim::DegreeDeficit => sequence[0] = 1,
            Aim::OddParityTrap => sequence[r - 1] = 1,
            Aim::RootInPadding => sequence = self.in_padding()?,
            Aim::RootOutsideField => sequence = self.outside_field()?,
            // j·X^j obeys (1 − X·x)², and nothing shorter.
            _ => {
                sequence = (0..)
                    .zip(self.column(special))
                    .map(|(j, term)| field.mul(&term, &((j % field.characteristic()) as u32)))
                    .collect()
            }
        }
        errors.extend(
            self.realise(&sequence)?
                .into_iter()
                .map(|(position, value)| (position, field.mul(&value, &scale))),
        );
        Some(Damage { errors, erasures: vec![special; erased] })
    }

    /// The syndromes of an error just before the word, at the far end of the cycle, or in between.
    fn in_padding(&mut self) -> Option<Vec<u32>> {
        let (field, grs) = (self.field(), self.grs);
        let powers = [self.len as u64, field.size() - 2, self.rng.below(field.size() - 1)];
        let power = powers[self.rng.index(powers.len())];
        let [locator, multiplier] =
            [grs.locators(), grs.multipliers()].map(|column| field.pow(&column[grs.len() - 2], power));
        let is_inside = grs.locators()[grs.len() - self.len..].contains(&locator);
        (!is_inside).then(|| geometric(field, multiplier, locator).take(grs.syndrome_count).collect())
    }

    /// Power sums of the roots of an irreducible z² − sum·z + product.
    fn outside_field(&mut self) -> Option<Vec<u32>> {
        let (field, size) = (self.field(), self.field().size());
        let [sum, product] = [(); 2].map(|()| self.rng.other_than(0, size as u32));
        let (two, square) = (field.add(&1, &1), field.mul(&sum, &sum));
        let is_irreducible = if two == 0 {
            let conjugates =
                core::iter::successors(Some(ratio(field, &product, &square)), |c| Some(field.mul(c, c)));
            conjugates.take(size.ilog2() as usize).fold(0, |trace, conjugate| trace ^ conjugate) == 1
        } else {
            field.pow(&field.sub(&square, &field.mul(&field.add(&two, &two), &product)), (size - 1) / 2)
                == field.neg(&1)
        };
        let sums = core::iter::successors(Some((two, sum)), |(a, b)| {
            Some((*b, field.sub(&field.mul(&sum, b), &field.mul(&product, a))))
        });
        // A binary word's syndromes are the power sums from the first root's exponent on.
        let first = self.grs.multipliers()[self.grs.len() - 2];
        let exponent = if self.grs.binary {
            geometric(field, 1, field.primitive()).position(|power| power == first)?
        } else {
            0
        };
        is_irreducible.then(|| sums.skip(exponent).map(|pair| pair.0).take(self.grs.syndrome_count).collect())
    }

    /// The errors in the parity that have these syndromes, by Lagrange's formula on the roots of g.
    /// A binary word's value at β² is the square of that at β, so not all syndromes can be had.
    fn realise(&self, syndromes: &[u32]) -> Option<Errors> {
        let (field, mut values) = (self.field(), BTreeMap::new());
        for (mut root, mut value) in self.grs.check_column(self.grs.len() - 2).zip(syndromes.iter().copied())
        {
            while values
                .insert(root, value)
                .map_or(Some(self.grs.binary), |known| (known == value).then_some(false))?
            {
                (root, value) = (field.mul(&root, &root), field.mul(&value, &value));
            }
        }
        let (generator, mut pattern) = (self.generator.coefficients(), vec![0; values.len()]);
        let mut quotient = pattern.clone();
        for (root, value) in values.into_iter().filter(|point| point.1 != 0) {
            let mut carry = 0;
            for (digit, coefficient) in quotient.iter_mut().zip(&generator[1..]).rev() {
                carry = field.add(&field.mul(&carry, &root), coefficient);
                *digit = carry;
            }
            field.mul_add(&mut pattern, &ratio(field, &value, &evaluate(field, &quotient, &root)), &quotient);
        }
        Some(pattern.into_iter().enumerate().map(|(power, value)| (self.len - 1 - power, value)).collect())
    }
}
