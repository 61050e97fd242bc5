//! Karatsuba's product, for coefficients and for words of packed bits alike.

use alloc::{vec, vec::Vec};

/// What the recursion needs of its digits.
pub trait Digits {
    /// A coefficient, or a word of them.
    type Digit: Clone;
    /// Operands shorter than this are multiplied directly.
    fn threshold(&self) -> usize;
    /// Zero.
    fn zero(&self) -> Self::Digit;
    /// `sum += term`, as far as the shorter goes.
    fn add(&self, sum: &mut [Self::Digit], term: &[Self::Digit]);
    /// `sum -= term`, as far as the shorter goes.
    fn sub(&self, sum: &mut [Self::Digit], term: &[Self::Digit]);
    /// `product += short · long`, directly.
    fn schoolbook(&self, product: &mut [Self::Digit], short: &[Self::Digit], long: &[Self::Digit]);
}

/// `product += a · b`; `product` has at least `a.len() + b.len()` digits.
pub fn mul_add<D: Digits>(digits: &D, product: &mut [D::Digit], a: &[D::Digit], b: &[D::Digit]) {
    let (short, long) = if a.len() <= b.len() { (a, b) } else { (b, a) };
    if short.len() < digits.threshold() {
        return digits.schoolbook(product, short, long);
    }
    let half = long.len().div_ceil(2);
    if short.len() <= half {
        mul_add(digits, product, short, &long[..half]);
        return mul_add(digits, &mut product[half..], short, &long[half..]);
    }
    // (a0 + a1·X)(b0 + b1·X) = a0·b0 + ((a0 + a1)(b0 + b1) − a0·b0 − a1·b1)·X + a1·b1·X²
    let [a_sum, b_sum] = [short, long].map(|operand| {
        let mut sum: Vec<_> = operand[..half].to_vec();
        digits.add(&mut sum, &operand[half..]);
        sum
    });
    let mut part = vec![digits.zero(); 2 * half];
    mul_add(digits, &mut part, &a_sum, &b_sum);
    digits.add(&mut product[half..], &part);
    for (shift, a, b) in [(0, &short[..half], &long[..half]), (2 * half, &short[half..], &long[half..])] {
        part.fill(digits.zero());
        mul_add(digits, &mut part, a, b);
        digits.add(&mut product[shift..], &part);
        digits.sub(&mut product[half..], &part);
    }
}

impl Digits for crate::kernel::Carryless {
    type Digit = u64;

    fn threshold(&self) -> usize {
        if self.is_hardware() { 32 } else { 4 }
    }

    fn zero(&self) -> u64 {
        0
    }

    fn add(&self, sum: &mut [u64], term: &[u64]) {
        sum.iter_mut().zip(term).for_each(|(sum, term)| *sum ^= term);
    }

    fn sub(&self, sum: &mut [u64], term: &[u64]) {
        self.add(sum, term);
    }

    fn schoolbook(&self, product: &mut [u64], short: &[u64], long: &[u64]) {
        self.mul_add(product, short, long);
    }
}
