//! The code of PAR2. Recovery slice e is R_e = Σ c_i^e·D_i over GF(2^16), with c_i = α^(n_i).
//!
//! With D′ the data as found, S_e = R_e + Σ c_i^e·D′_i = Σ c_i^e·E_i. Those are the syndromes of the errors E, in
//! each column of 16-bit words by itself. Nothing here knows of files.

mod column;
mod elimination;
mod hankel;
mod roots;
#[cfg(test)]
mod tests;
mod whole;
mod windows;

use std::sync::LazyLock;
use std::vec::Vec;

pub use column::{Clues, ColumnCode, Margin};
use hankel::{RowMap, Term};
pub use whole::WholeSlices;

use crate::field::{Field, Gf65536};

/// The order of α. Exponents count modulo this.
pub const ORDER: usize = 65_535;
/// As many as there are n_i.
pub const MAX_SLICES: usize = 32_768;

static FIELD: LazyLock<Gf65536> =
    LazyLock::new(|| Gf65536::from_polynomial(0x1100b, 2).expect("the polynomial is primitive"));

/// A recovery slice, as a row of syndromes.
#[derive(Clone, Copy, Debug)]
pub struct Check {
    pub exponent: usize,
    /// Whether its packet has its MD5. If not, it is still right in most columns.
    pub is_sound: bool,
}

/// n_i for the first `count` slices: the numbers that are coprime to 65,535.
pub fn logarithms(count: usize) -> Vec<usize> {
    (1..ORDER).filter(|n| [3, 5, 17, 257].iter().all(|prime| n % prime != 0)).take(count).collect()
}

/// Takes rows x_n to Σ α^(n·e)·x_n for each of `exponents`. The n are `logarithms`.
pub fn power_sums(logarithms: &[usize], exponents: &[usize]) -> RowMap {
    let unweighted =
        |indices: &[usize]| Vec::from_iter(indices.iter().map(|&index| Term { index, weight: 1 }));
    weighted_power_sums(unweighted(logarithms), unweighted(exponents))
}

/// With T(x) = x(x − 1)/2, n·e = T(n + e) − T(n) − T(e). So between two diagonals stands a Hankel matrix.
fn weighted_power_sums(mut inputs: Vec<Term>, mut outputs: Vec<Term>) -> RowMap {
    let triangle = |x: usize| (x as u64 * (x as u64).saturating_sub(1) / 2 % ORDER as u64) as usize;
    for term in inputs.iter_mut().chain(&mut outputs) {
        term.weight = FIELD.mul(&term.weight, &FIELD.alpha_pow(ORDER - triangle(term.index)));
    }
    RowMap::hankel(&inputs, &outputs, |sum| FIELD.alpha_pow(triangle(sum)))
}

/// c^e, for c = α^`logarithm`.
fn power(logarithm: usize, exponent: usize) -> u16 {
    FIELD.alpha_pow(logarithm * exponent % ORDER)
}
