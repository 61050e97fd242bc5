//! The polynomials behind the additive FFT (Lin, Chung and Han).
//!
//! The symbols below 2^j form a subspace. ŝ_j vanishes on it and is 1 at the symbol 2^j. It is linear over
//! GF(2), so it is constant on each coset, its only terms are x^(2^i), and its derivative is a constant.
//! ŝ_(j+1) is a multiple of ŝ_j² + ŝ_j.

use alloc::{vec, vec::Vec};

use super::Alphabet;
use crate::field::{Element, Field, Gf2m, ratio};

/// ŝ_j.
#[derive(Debug)]
pub struct Subspace<W> {
    /// At each bit of a symbol.
    values: Vec<W>,
    /// Of x, x², x⁴, … x^(2^j).
    coefficients: Vec<W>,
}

impl<W: Element> Subspace<W> {
    /// For each j below the bits in a symbol.
    pub fn all(alphabet: &Alphabet<W>) -> Vec<Self> {
        let (field, bits) = (&alphabet.field, 8 * W::BYTES);
        let mut values = Vec::from_iter((0..bits).map(|bit| alphabet.element(W::from_index(1 << bit))));
        let (mut coefficients, mut all) = (vec![field.one()], Vec::new());
        for j in 0..bits {
            let normalised = |list: &[W]| Vec::from_iter(list.iter().map(|a| ratio(field, a, &values[j])));
            let this = Self { values: normalised(&values), coefficients: normalised(&coefficients) };
            values = this.values.iter().map(|a| field.mul(a, a) ^ *a).collect();
            coefficients = [&this.coefficients[..], &[field.zero()]].concat();
            coefficients[1..]
                .iter_mut()
                .zip(&this.coefficients)
                .for_each(|(sum, a)| *sum = *sum ^ field.mul(a, a));
            all.push(this);
        }
        all
    }

    /// Its value at the symbol `point`.
    pub fn at(&self, mut point: usize) -> W {
        let mut sum = W::default();
        while point != 0 {
            sum = sum ^ self.values[point.trailing_zeros() as usize];
            point &= point - 1;
        }
        sum
    }

    /// Its derivative.
    pub fn slope(&self) -> W {
        self.coefficients[0]
    }

    /// Long division by it, of a polynomial of twice its degree d, in two rounds: each takes d/2 terms from
    /// the first index, and adds them at the second, times the factor.
    fn division(&self, field: &Gf2m<W>) -> Vec<(usize, usize, W)> {
        let (lower, degree) = (&self.coefficients[..self.coefficients.len() - 1], self.degree());
        let round = |from: usize| {
            let terms = lower.iter().enumerate().filter(|(_, coefficient)| !field.is_zero(coefficient));
            terms.map(move |(i, coefficient)| {
                (from, from - degree + (1 << i), ratio(field, coefficient, &self.lead()))
            })
        };
        round(degree + degree / 2).chain(round(degree)).collect()
    }

    fn degree(&self) -> usize {
        1 << (self.coefficients.len() - 1)
    }

    fn lead(&self) -> W {
        self.coefficients[self.coefficients.len() - 1]
    }
}

/// From a polynomial's coefficients, of which there are 2^t, to its values at the symbols 0, 1, 2, …
///
/// If f = q·ŝ_j + r, then f is r + λ·q on a coset where ŝ_j is λ, and r + (λ + 1)·q on the next.
pub fn evaluate<W: Element>(field: &Gf2m<W>, subspaces: &[Subspace<W>], terms: &mut [W]) {
    for subspace in subspaces[..terms.len().ilog2() as usize].iter().rev() {
        let (degree, division) = (subspace.degree(), subspace.division(field));
        for (index, block) in terms.chunks_mut(2 * degree).enumerate() {
            for (from, to, factor) in &division {
                let (lower, upper) = block.split_at_mut(*from);
                field.mul_add(&mut lower[*to..], factor, &upper[..degree / 2]);
            }
            let (remainder, quotient) = block.split_at_mut(degree);
            quotient.iter_mut().for_each(|term| *term = ratio(field, term, &subspace.lead()));
            field.mul_add(remainder, &subspace.at(2 * degree * index), quotient);
            quotient.iter_mut().zip(remainder).for_each(|(upper, lower)| *upper = *upper ^ *lower);
        }
    }
}

/// From weights c_x at the symbols x = 0, 1, 2, … to the sums Σ c_x·x^j: the transpose of [`evaluate`].
pub fn power_sums<W: Element>(field: &Gf2m<W>, subspaces: &[Subspace<W>], weights: &mut [W]) {
    for subspace in &subspaces[..weights.len().ilog2() as usize] {
        let (degree, division) = (subspace.degree(), subspace.division(field));
        for (index, block) in weights.chunks_mut(2 * degree).enumerate() {
            let (lower, upper) = block.split_at_mut(degree);
            lower.iter_mut().zip(&*upper).for_each(|(lower, upper)| *lower = *lower ^ *upper);
            field.mul_add(upper, &subspace.at(2 * degree * index), lower);
            upper.iter_mut().for_each(|sum| *sum = ratio(field, sum, &subspace.lead()));
            for (from, to, factor) in division.iter().rev() {
                let (lower, upper) = block.split_at_mut(*from);
                field.mul_add(&mut upper[..degree / 2], factor, &lower[*to..]);
            }
        }
    }
}
