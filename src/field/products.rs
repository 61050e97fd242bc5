//! Sums of products of long polynomials, asked for together so that transforms are shared.

use alloc::{vec, vec::Vec};
use core::ops::Range;

use super::{Field, additive};
use crate::kernel::karatsuba::{self, Digits};

/// For each entry of `sums`, the coefficients in `window` of Σ `left[i]` · `right[j]`.
#[derive(Debug)]
pub struct Products<'a, E> {
    pub(crate) left: &'a [&'a [E]],
    pub(crate) right: &'a [&'a [E]],
    pub(crate) sums: &'a [&'a [(usize, usize)]],
    pub(crate) window: Range<usize>,
}

/// Transform tables and working space, kept from one product to the next.
#[derive(Debug, Default)]
pub struct Plans {
    #[cfg(feature = "ntt")]
    pub(super) by_prime: alloc::collections::BTreeMap<u32, crate::kernel::Ntt>,
    pub(super) additive: additive::Scratch,
}

impl Plans {
    /// With room for products over GF(2^m) of `short` terms by `long` ones, or for as many coefficients of a longer one.
    pub(crate) fn with_room(short: usize, long: usize) -> Self {
        Self {
            #[cfg(feature = "ntt")]
            by_prime: alloc::collections::BTreeMap::new(),
            additive: additive::Scratch::with_room(short, long),
        }
    }
}

/// The parts of `a` and `b` that reach `window` of their product, and where that window lies in theirs.
pub(super) fn cropped<'a, E>(a: &'a [E], b: &'a [E], window: &Range<usize>) -> ([&'a [E]; 2], Range<usize>) {
    let (a, b) = (&a[..a.len().min(window.end)], &b[..b.len().min(window.end)]);
    let skipped_a = (window.start + 1).saturating_sub(b.len()).min(a.len()).min(window.start);
    let skipped_b = (window.start + 1).saturating_sub(a.len()).min(b.len()).min(window.start - skipped_a);
    let start = window.start - skipped_a - skipped_b;
    ([&a[skipped_a..], &b[skipped_b..]], start..start + window.len())
}

impl<E: Clone> Products<'_, E> {
    /// Each of the `N` sums.
    pub(crate) fn run<F: Field<Elem = E>, const N: usize>(
        &self,
        field: &F,
        plans: &mut Plans,
    ) -> [Vec<E>; N] {
        let mut sums = core::array::from_fn(|_| Vec::new());
        field.products(plans, self, &mut sums);
        sums
    }

    /// The lengths of the longest left and right operands.
    pub(super) fn longest(&self) -> [usize; 2] {
        [self.left, self.right].map(|side| side.iter().map(|operand| operand.len()).max().unwrap_or(0))
    }

    pub(super) fn by_karatsuba<F: Field<Elem = E>>(&self, field: &F, out: &mut [Vec<E>]) {
        for (pairs, sum) in self.sums.iter().zip(out) {
            sum.clear();
            sum.resize(self.window.len(), field.zero());
            for &(i, j) in *pairs {
                add_window(field, sum, self.window.start, self.left[i], self.right[j]);
            }
        }
    }
}

/// The coefficients in `window` of a · b.
pub(crate) fn product<F: Field>(
    field: &F,
    plans: &mut Plans,
    [a, b]: [&[F::Elem]; 2],
    window: Range<usize>,
) -> Vec<F::Elem> {
    let [product] = Products { left: &[a], right: &[b], sums: &[&[(0, 0)]], window }.run(field, plans);
    product
}

/// Adds to `sum` the coefficients of a · b from x^`first` on.
fn add_window<F: Field>(field: &F, sum: &mut [F::Elem], first: usize, a: &[F::Elem], b: &[F::Elem]) {
    let digits = Coefficients(field);
    let ([a, b], window) = cropped(a, b, &(first..first + sum.len()));
    let (short, long) = if a.len() <= b.len() { (a, b) } else { (b, a) };
    // Against a far longer operand, the direct product's loops are long, and it stays ahead for longer.
    let thickness = short.len().min(sum.len());
    if thickness <= digits.threshold()
        || (thickness <= 256 && long.len() > 8 * thickness && !core::mem::needs_drop::<F::Elem>())
    {
        for (power, scalar) in short.iter().enumerate().filter(|(_, scalar)| !field.is_zero(scalar)) {
            let source = long.get(window.start.saturating_sub(power)..).unwrap_or_default();
            field.mul_add(&mut sum[power.saturating_sub(window.start)..], scalar, source);
        }
    } else if short.len() > 2 * sum.len() {
        // Most of the whole product would be thrown away.
        let (lower, upper) = short.split_at(short.len() / 2);
        add_window(field, sum, window.start, lower, long);
        add_window(field, sum, window.start - lower.len(), upper, long);
    } else {
        let mut whole = vec![field.zero(); window.end.max(short.len() + long.len())];
        karatsuba::mul_add(&digits, &mut whole, short, long);
        digits.add(sum, &whole[window]);
    }
}

struct Coefficients<'a, F>(&'a F);

impl<F: Field> Digits for Coefficients<'_, F> {
    type Digit = F::Elem;

    /// Narrow elements have a vector `mul_add`, which keeps the direct product ahead for longer.
    fn threshold(&self) -> usize {
        if size_of::<F::Elem>() <= 2 { 520 } else { 32 }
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
