//! Multiplication in GF(2^m) as addition of exponents.

use alloc::{boxed::Box, vec};

use crate::kernel::Word;

/// `u8` or `u16`, with the tables that suit its width.
pub trait Element: Word {
    /// Its tables.
    type Logarithms: Logarithms<Self>;
}

impl Element for u8 {
    type Logarithms = ByteLogarithms;
}

impl Element for u16 {
    type Logarithms = WordLogarithms;
}

/// No method panics on a value outside the field.
pub trait Logarithms<W>: Clone + Send + Sync {
    /// From α^0 … α^(N−1).
    fn new(powers: &[W]) -> Self;
    /// α^exponent, for an exponent below 2N.
    fn exp(&self, exponent: usize) -> W;
    /// The exponent of `a`, unless it is zero.
    fn log(&self, a: W) -> Option<usize>;
    /// a · α^exponent, for an exponent up to N.
    fn scale(&self, a: W, exponent: usize) -> W;
    /// a · b.
    fn mul(&self, a: W, b: W) -> W;
    /// a · b · α^exponent, for an exponent up to N.
    fn mul_scale(&self, a: W, b: W, exponent: usize) -> W {
        self.mul(a, self.scale(b, exponent))
    }
}

/// Zero's logarithm is so large that any sum with it lands among zeros: no branch, no bounds check.
#[derive(Clone, Debug)]
pub struct ByteLogarithms {
    log: [u16; 256],
    exp: [u8; 2048],
}

impl Logarithms<u8> for ByteLogarithms {
    fn new(powers: &[u8]) -> Self {
        let mut tables = Self { log: [768; 256], exp: [0; 2048] };
        for (exponent, &power) in powers.iter().enumerate() {
            tables.log[usize::from(power)] = exponent as u16;
        }
        tables.exp.chunks_mut(powers.len()).take(3).for_each(|period| period.copy_from_slice(powers));
        tables
    }

    #[inline(always)]
    fn exp(&self, exponent: usize) -> u8 {
        self.exp[exponent % 2048]
    }

    #[inline(always)]
    fn log(&self, a: u8) -> Option<usize> {
        (a != 0).then_some(self.log[usize::from(a)].into())
    }

    #[inline(always)]
    fn scale(&self, a: u8, exponent: usize) -> u8 {
        self.exp(usize::from(self.log[usize::from(a)]).wrapping_add(exponent))
    }

    #[inline(always)]
    fn mul(&self, a: u8, b: u8) -> u8 {
        self.scale(a, self.log[usize::from(b)].into())
    }

    #[inline(always)]
    fn mul_scale(&self, a: u8, b: u8, exponent: usize) -> u8 {
        self.scale(a, usize::from(self.log[usize::from(b)]).wrapping_add(exponent))
    }
}

/// Sized to the field, so that GF(2^13) fits a microcontroller.
#[derive(Clone, Debug)]
pub struct WordLogarithms {
    log: Box<[u16]>,
    exp: Box<[u16]>,
}

impl Logarithms<u16> for WordLogarithms {
    fn new(powers: &[u16]) -> Self {
        let mut log = vec![0; powers.len() + 1];
        for (exponent, &power) in powers.iter().enumerate() {
            log[usize::from(power)] = exponent as u16;
        }
        Self { log: log.into(), exp: powers.repeat(2).into() }
    }

    #[inline(always)]
    fn exp(&self, exponent: usize) -> u16 {
        self.exp[exponent]
    }

    #[inline(always)]
    fn log(&self, a: u16) -> Option<usize> {
        if a == 0 { None } else { self.log.get(usize::from(a)).map(|&log| log.into()) }
    }

    #[inline(always)]
    fn scale(&self, a: u16, exponent: usize) -> u16 {
        self.log(a).map_or(0, |log| self.exp[log + exponent])
    }

    #[inline(always)]
    fn mul(&self, a: u16, b: u16) -> u16 {
        self.log(b).map_or(0, |log| self.scale(a, log))
    }
}
