//! Sums of products of long polynomials, asked for together so that transforms are shared.

use alloc::{vec, vec::Vec};
use core::ops::Range;

use super::Field;
use crate::kernel::karatsuba::{self, Digits};

/// For each entry of `sums`, the coefficients in `window` of Σ `left[i]` · `right[j]`.
#[derive(Debug)]
pub struct Products<'a, E> {
    pub(crate) left: &'a [&'a [E]],
    pub(crate) right: &'a [&'a [E]],
    pub(crate) sums: &'a [&'a [(usize, usize)]],
    pub(crate) window: Range<usize>,
}

/// Transform tables, kept for the length of one computation.
#[derive(Debug, Default)]
pub struct Plans {
    #[cfg(feature = "ntt")]
    pub(super) by_prime: alloc::collections::BTreeMap<u32, crate::kernel::Ntt>,
}

impl<E: Clone> Products<'_, E> {
    /// The lengths of the longest left and right operands.
    pub(super) fn longest(&self) -> [usize; 2] {
        [self.left, self.right].map(|side| side.iter().map(|operand| operand.len()).max().unwrap_or(0))
    }

    pub(super) fn by_karatsuba<F: Field<Elem = E>>(&self, field: &F) -> Vec<Vec<E>> {
        let sum_of = |pairs: &&[(usize, usize)]| {
            let mut sum = vec![field.zero(); self.window.end.max(self.longest().iter().sum())];
            for &(i, j) in *pairs {
                karatsuba::mul_add(&Coefficients(field), &mut sum, self.left[i], self.right[j]);
            }
            sum.drain(self.window.clone()).collect()
        };
        self.sums.iter().map(sum_of).collect()
    }
}

struct Coefficients<'a, F>(&'a F);

impl<F: Field> Digits for Coefficients<'_, F> {
    type Digit = F::Elem;

    /// Narrow elements have a vector `mul_add`, which keeps the direct product ahead for longer.
    fn threshold(&self) -> usize {
        if size_of::<F::Elem>() <= 2 { 512 } else { 32 }
    }

    fn zero(&self) -> F::Elem {
        self.0.zero()
    }

    fn add(&self, sum: &mut [F::Elem], term: &[F::Elem]) {
        sum.iter_mut().zip(term).for_each(|(sum, term)| *sum = self.0.add(sum, term));
    }

    fn sub(&self, sum: &mut [F::Elem], term: &[F::Elem]) {
        sum.iter_mut().zip(term).for_each(|(sum, term)| *sum = self.0.sub(sum, term));
    }

    fn schoolbook(&self, product: &mut [F::Elem], short: &[F::Elem], long: &[F::Elem]) {
        for (shift, coefficient) in short.iter().enumerate().filter(|(_, c)| !self.0.is_zero(c)) {
            self.0.mul_add(&mut product[shift..], coefficient, long);
        }
    }
}
