//! The number theory that choosing a field takes.

use alloc::vec::Vec;

pub fn gcd(mut a: u64, mut b: u64) -> u64 {
    while b != 0 {
        (a, b) = (b, a % b);
    }
    a
}

pub fn mul_mod(a: u64, b: u64, modulus: u64) -> u64 {
    (u128::from(a) * u128::from(b) % u128::from(modulus)) as u64
}

pub fn pow_mod(base: u64, exponent: u64, modulus: u64) -> u64 {
    (0..u64::BITS - exponent.leading_zeros()).rev().fold(1, |power, bit| {
        let square = mul_mod(power, power, modulus);
        if exponent >> bit & 1 == 1 { mul_mod(square, base, modulus) } else { square }
    })
}

/// As Miller–Rabin bases, these decide every number below 2^64.
const SMALL_PRIMES: [u64; 12] = [2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37];

pub fn is_prime(n: u64) -> bool {
    if let Some(&small) = SMALL_PRIMES.iter().find(|&&p| n.is_multiple_of(p)) {
        return n == small;
    }
    let twos = (n - 1).trailing_zeros();
    SMALL_PRIMES.iter().all(|&base| {
        let first = pow_mod(base, (n - 1) >> twos, n);
        let squares = core::iter::successors(Some(first), |&x| Some(mul_mod(x, x, n)));
        first == 1 || squares.take(twos as usize).any(|x| x == n - 1)
    })
}

/// A proper factor of a composite, by Pollard's rho.
fn split(n: u64) -> u64 {
    if let Some(&small) = SMALL_PRIMES.iter().find(|&&p| n.is_multiple_of(p)) {
        return small;
    }
    let mut offset = 0;
    loop {
        offset += 1;
        let next = |x: u64| ((u128::from(x) * u128::from(x) + offset) % u128::from(n)) as u64;
        let (mut slow, mut fast, mut factor) = (2, 2, 1);
        while factor == 1 {
            (slow, fast) = (next(slow), next(next(fast)));
            factor = gcd(slow.abs_diff(fast), n);
        }
        if factor != n {
            return factor;
        }
    }
}

/// The distinct prime factors of `n`, ascending; none for 0 and 1.
pub fn prime_factors(n: u64) -> Vec<u64> {
    let (mut primes, mut pending) = (Vec::new(), alloc::vec![n]);
    while let Some(n) = pending.pop() {
        if n > 1 && is_prime(n) {
            primes.push(n);
        } else if n > 1 {
            let factor = split(n);
            pending.extend([factor, n / factor]);
        }
    }
    primes.sort_unstable();
    primes.dedup();
    primes
}
