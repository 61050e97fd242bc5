//! The polynomials behind the additive FFT (Lin, Chung and Han).
//!
//! The symbols below 2^j form a subspace. ŝ_j vanishes on it and is 1 at the symbol 2^j. It is linear over
//! GF(2), so it is constant on each coset, its only terms are x^(2^i), and its derivative is a constant.
//! ŝ_(j+1) is a multiple of ŝ_j² + ŝ_j.

use alloc::{vec, vec::Vec};

use super::{Element, Field, Gf2m, ratio};
use crate::kernel::{DivisionStep, Transform};

/// The kernel's transform has at most 2^this points.
const MAX_TRANSFORM_LEVELS: u32 = 10;

/// ŝ_j.
#[derive(Debug)]
pub struct Subspace<W> {
    /// At each bit of a symbol.
    values: Vec<W>,
    /// Of x, x², x⁴, … x^(2^j).
    coefficients: Vec<W>,
}

impl<W: Element> Subspace<W> {
    /// For each j below the bits in a symbol. `values` are the elements that those bits stand for.
    pub fn all(field: &Gf2m<W>, mut values: Vec<W>) -> Vec<Self> {
        let (mut coefficients, mut all) = (vec![field.one()], Vec::new());
        for j in 0..values.len() {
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

    /// Long division by it, of a polynomial of twice its degree d, in two rounds of d/2 terms.
    fn division(&self, field: &Gf2m<W>) -> Vec<DivisionStep> {
        let (lower, degree) = (&self.coefficients[..self.coefficients.len() - 1], self.degree());
        let round = |from: usize| {
            let terms = lower.iter().enumerate().filter(|(_, coefficient)| !field.is_zero(coefficient));
            terms.map(move |(i, coefficient)| {
                let factor = ratio(field, coefficient, &self.lead()).index() as u16;
                DivisionStep { from, to: from - degree + (1 << i), factor }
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

/// The constants for transforms of many polynomials at once, where each symbol is the element of that number.
pub(super) fn transform<W: Element>(field: &Gf2m<W>) -> Transform {
    let bits = (0..field.degree().min(MAX_TRANSFORM_LEVELS)).map(|bit| W::from_index(1 << bit));
    let subspaces = Subspace::all(field, bits.collect());
    // The leading coefficient of the product of the ŝ_j for the bits j of each index.
    let mut leads = vec![field.one()];
    for subspace in &subspaces {
        leads.extend_from_within(..);
        leads[subspace.degree()..].iter_mut().for_each(|lead| *lead = field.mul(lead, &subspace.lead()));
    }
    let twiddle = |index: usize| match subspaces.get(index.trailing_zeros() as usize) {
        Some(subspace) => subspace.at(index - subspace.degree()).index() as u16,
        None => 0,
    };
    Transform {
        divisions: subspaces.iter().map(|subspace| subspace.division(field)).collect(),
        scales: leads.iter().map(|lead| ratio(field, &field.one(), lead).index() as u16).collect(),
        inverse_scales: leads.iter().map(|lead| lead.index() as u16).collect(),
        twiddles: (0..leads.len()).map(twiddle).collect(),
    }
}

/// From a polynomial's coefficients, of which there are 2^t, to its values at the symbols 0, 1, 2, …
///
/// If f = q·ŝ_j + r, then f is r + λ·q on a coset where ŝ_j is λ, and r + (λ + 1)·q on the next.
pub fn evaluate<W: Element>(field: &Gf2m<W>, subspaces: &[Subspace<W>], terms: &mut [W]) {
    for subspace in subspaces[..terms.len().ilog2() as usize].iter().rev() {
        let (degree, division) = (subspace.degree(), subspace.division(field));
        for (index, block) in terms.chunks_mut(2 * degree).enumerate() {
            for step in &division {
                let (lower, upper) = block.split_at_mut(step.from);
                field.mul_add(
                    &mut lower[step.to..],
                    &W::from_index(step.factor.into()),
                    &upper[..degree / 2],
                );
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
            for step in division.iter().rev() {
                let (lower, upper) = block.split_at_mut(step.from);
                field.mul_add(
                    &mut upper[..degree / 2],
                    &W::from_index(step.factor.into()),
                    &lower[step.to..],
                );
            }
        }
    }
}
