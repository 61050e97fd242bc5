//! Each format's alphabet, points and multipliers. docs/shard-formats.md has the matrices that result.

use alloc::{sync::Arc, vec, vec::Vec};
use core::iter::once;
use core::ops::Range;

use super::{Alphabet, Checks, Matrix};
use crate::field::{Element, Field, Gf2m, Gf256, Gf65536, ratio};
use crate::kernel::Layout;
use crate::shards::ShardFormat;

/// Leopard's Cantor bases.
const CANTOR_8: [u8; 8] = [1, 214, 152, 146, 86, 200, 88, 230];
const CANTOR_16: [u16; 16] = [
    0x0001, 0xacca, 0x3c0e, 0x163e, 0xc582, 0xed2e, 0x914c, 0x4012, 0x6c98, 0x10d8, 0x6a72, 0xb900, 0xfdb8,
    0xfb34, 0xff38, 0x991e,
];
const INFINITY: Option<u8> = None;

pub enum Definition {
    Bytes(Arc<Matrix<u8>>),
    Words(Arc<Matrix<u16>>),
}

/// The format must allow k data and m parity shards.
pub fn define(format: ShardFormat, k: usize, m: usize) -> Definition {
    use Definition::{Bytes, Words};
    use ShardFormat::*;

    let (n, field) = (k + m, Gf256::new(8).expect("0x11d is primitive"));
    let bytes = |points: Vec<u8>| Code { alphabet: Alphabet::plain(field.clone()), points, k };
    let powers = |count: usize| (0..count).map(|exponent| field.alpha_pow(exponent));
    let inverse_powers = |count: usize| (0..count).map(|exponent| field.alpha_pow(255 - exponent));
    let finite = |points: &mut dyn Iterator<Item = Option<u8>>| {
        bytes(without_infinity(&field, points.take(n).collect()))
    };
    let words =
        |polynomial: u32| Gf65536::from_polynomial(polynomial, 2).expect("the polynomial is primitive");
    let cantor = || Alphabet::in_basis(words(0x1002d), &CANTOR_16, Layout::Halves);
    match format {
        Vandermonde => Bytes(bytes(symbols(0..n)).plain(&[])),
        Cauchy => Bytes(bytes(symbols(0..n)).with_weights(vec![1; n])),
        Zfec => Bytes(bytes(once(0).chain(powers(n - 1)).collect()).plain(&[])),
        Jerasure => {
            Bytes(finite(&mut symbols(0..n - 1).into_iter().map(Some).chain([INFINITY])).bordered_by_ones())
        }
        IsaL if m <= 2 => {
            Bytes(finite(&mut powers(k).chain([0]).map(Some).chain([INFINITY])).bordered_by_ones())
        }
        IsaL => Bytes(by_powers(field, k, &Vec::from_iter(0..m))),
        // α^254 = 1/α.
        SnapraidZ => Bytes(by_powers(field, k, &[0, 1, 254])),
        Snapraid => {
            let parity = [INFINITY, Some(0)].into_iter().chain(powers(m).skip(1).map(Some));
            Bytes(finite(&mut inverse_powers(k).map(Some).chain(parity)).bordered_by_ones())
        }
        Liberasurecode => Words(
            Code { alphabet: Alphabet::plain(words(0x1100b)), points: symbols(0..n), k }
                .plain_with_a_row_of_ones(),
        ),
        Leopard8 => Bytes(high_rate(Alphabet::in_basis(field, &CANTOR_8, Layout::Plain), k, m)),
        ReedSolomonSimd if k.next_power_of_two() < m.next_power_of_two() => Words(low_rate(cantor(), k, m)),
        Leopard16 | ReedSolomonSimd => Words(high_rate(cantor(), k, m)),
    }
}

fn symbols<W: Element>(range: Range<usize>) -> Vec<W> {
    range.map(W::from_index).collect()
}

/// Data shard c has the factor α^(e·c) in the parity shard of each of the `exponents` e.
fn by_powers(field: Gf256, k: usize, exponents: &[usize]) -> Arc<Matrix<u8>> {
    let row = |(r, exponent): (usize, &usize)| {
        let unit = (0..exponents.len()).map(|place| u8::from(place == r));
        (0..k).map(|c| field.alpha_pow(exponent * c)).chain(unit).collect()
    };
    let rows = exponents.iter().enumerate().map(row).collect();
    Matrix::new(Alphabet::plain(field), k, Checks::Rows(rows))
}

/// x → 1/(x + a), for an a that is no point, sends ∞ to 0, and changes only the multipliers of a code.
fn without_infinity(field: &Gf256, points: Vec<Option<u8>>) -> Vec<u8> {
    if !points.contains(&INFINITY) {
        return points.into_iter().flatten().collect();
    }
    let a = (0..=255).find(|&a| !points.contains(&Some(a))).expect("at most 255 points are finite");
    points.iter().map(|point| point.and_then(|x| field.inv(&(x ^ a))).unwrap_or(0)).collect()
}

/// The parity is the first m of 2^t checks on the points below 2^t, whose multipliers are all 1.
fn high_rate<W: Element>(alphabet: Alphabet<W>, k: usize, m: usize) -> Arc<Matrix<W>> {
    let size = m.next_power_of_two();
    let points = [symbols(size..size + k), symbols(0..m)].concat();
    let multipliers = alphabet.products(&points, &symbols(m..size));
    Matrix::new(alphabet, k, Checks::ReedSolomon { points, multipliers })
}

/// The data is padded with zeros to 2^t points, and the parity follows those.
fn low_rate<W: Element>(alphabet: Alphabet<W>, k: usize, m: usize) -> Arc<Matrix<W>> {
    let size = k.next_power_of_two();
    Code { alphabet, points: [symbols(0..k), symbols(size..size + m)].concat(), k }.plain(&symbols(k..size))
}

/// A code whose multipliers are yet to be chosen.
struct Code<W: Element> {
    alphabet: Alphabet<W>,
    points: Vec<W>,
    k: usize,
}

impl<W: Element> Code<W> {
    fn field(&self) -> &Gf2m<W> {
        &self.alphabet.field
    }

    /// Data shard c has the factor w_c/(w_r · (x_r + x_c)) in parity shard r.
    fn with_weights(self, weights: Vec<W>) -> Arc<Matrix<W>> {
        let products = self.alphabet.products(&self.points, &self.points[self.k..]);
        let multipliers =
            weights.iter().zip(&products).map(|(w, product)| ratio(self.field(), w, product)).collect();
        Matrix::new(self.alphabet, self.k, Checks::ReedSolomon { points: self.points, multipliers })
    }

    /// Shard i is p(x_i), for the p of least degree through the data that vanishes at `zeros`.
    fn plain(self, zeros: &[W]) -> Arc<Matrix<W>> {
        let weights = self.plain_weights(zeros);
        self.with_weights(weights)
    }

    fn plain_weights(&self, zeros: &[W]) -> Vec<W> {
        let products = self.alphabet.products(&self.points, &[&self.points[..self.k], zeros].concat());
        products.iter().map(|product| ratio(self.field(), &self.field().one(), product)).collect()
    }

    /// The plain matrix, with its columns scaled.
    fn plain_with_a_row_of_ones(self) -> Arc<Matrix<W>> {
        let (mut weights, first_parity) = (self.plain_weights(&[]), self.points[self.k]);
        for c in 0..self.k {
            weights[c] = self.field().mul(&weights[self.k], &(first_parity ^ self.points[c]));
        }
        self.with_weights(weights)
    }

    /// The first row and the first column of the matrix are ones.
    fn bordered_by_ones(self) -> Arc<Matrix<W>> {
        let (data, parity) = self.points.split_at(self.k);
        let of_parity = parity.iter().map(|&x| ratio(self.field(), &(parity[0] ^ data[0]), &(x ^ data[0])));
        let weights = data.iter().map(|&x| parity[0] ^ x).chain(of_parity).collect();
        self.with_weights(weights)
    }
}
