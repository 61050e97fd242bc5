//! Half-GCD: the shortest register in O(M(n) log n), for long sequences.
//!
//! The first h steps of the remainder sequence depend on the first h terms alone, and amount to one
//! 2×2 polynomial matrix. So: solve the first half, apply its matrix to get the second half's
//! residuals, solve that, and multiply the two matrices. Division is done one quotient digit at a
//! time from the low end, which lets the halves be cut anywhere.

mod dense;
mod packed;

use alloc::vec::Vec;

use super::Register;
use crate::field::{Field, TableLoops};
use crate::poly::Poly;

/// Takes (Λ, B) to their later values, and their residuals likewise; row by row.
type Matrix<P> = [P; 4];

/// How polynomials are held and multiplied.
trait Arithmetic {
    type Poly;
    /// Runs of up to this many steps are taken one by one. Cuts fall on its multiples.
    const LEAF: usize;

    /// The matrix of `count` steps. The residuals start at the current term.
    fn leaf(
        &mut self,
        residuals: &[Self::Poly; 2],
        count: usize,
        progress: &mut Progress,
    ) -> Matrix<Self::Poly>;
    /// The coefficients `from..to` of `matrix · residuals`.
    fn advance(
        &mut self,
        matrix: &Matrix<Self::Poly>,
        residuals: &[Self::Poly; 2],
        from: usize,
        to: usize,
    ) -> [Self::Poly; 2];
    fn compose(&mut self, later: &Matrix<Self::Poly>, earlier: &Matrix<Self::Poly>) -> Matrix<Self::Poly>;
}

#[derive(Default)]
struct Progress {
    length: usize,
    /// L after each term so far.
    profile: Vec<usize>,
}

impl Progress {
    /// Counts one term, and says whether it lengthens the register.
    #[inline]
    fn step(&mut self, mispredicted: bool) -> bool {
        let grows = mispredicted && 2 * self.length <= self.profile.len();
        if grows {
            self.length = self.profile.len() + 1 - self.length;
        }
        self.profile.push(self.length);
        grows
    }
}

fn reduce<A: Arithmetic>(
    arithmetic: &mut A,
    residuals: &[A::Poly; 2],
    count: usize,
    progress: &mut Progress,
) -> Matrix<A::Poly> {
    if count <= A::LEAF {
        return arithmetic.leaf(residuals, count, progress);
    }
    let half = (count / 2).next_multiple_of(A::LEAF);
    let earlier = reduce(arithmetic, residuals, half, progress);
    let rest = arithmetic.advance(&earlier, residuals, half, count);
    let later = reduce(arithmetic, &rest, count - half, progress);
    arithmetic.compose(&later, &earlier)
}

/// The length of register from which this is quicker than a quadratic solver on `count` terms, if they have one
/// so long. Vectors keep those ahead for longer.
pub(crate) fn shortest_that_pays<F: Field>(field: &F, count: usize) -> usize {
    let (fewest_terms, length) = if field.table_loops().has_vectors() { (4096, 256) } else { (512, 32) };
    if count < fewest_terms { usize::MAX } else { length }
}

/// A shortest register, and L after each term.
pub(crate) fn solve<F: Field>(field: &F, terms: &[F::Elem]) -> (Register<F::Elem>, Vec<usize>) {
    let (one, mut progress) = (field.one(), Progress::default());
    // Bits have the same minimal polynomial in every field that contains GF(2).
    let are_bits =
        field.is_zero(&field.add(&one, &one)) && terms.iter().all(|term| field.is_zero(term) || *term == one);
    let row = if are_bits {
        let bits = packed::first_row(terms.iter().map(|term| *term == one), &mut progress);
        bits.map(|bits| bits.map(|bit| if bit { field.one() } else { field.zero() }).collect())
    } else {
        dense::first_row(field, terms, &mut progress).0
    };
    (register_of(field, row, progress.length), progress.profile)
}

/// A shortest register, and the L × L Hankel determinant of the terms. A change of length by k, on the discrepancy d,
/// multiplies that by the determinant of a k × k triangle with d on its antidiagonal.
#[cfg(feature = "rational")]
pub(crate) fn solve_with_determinant<F: Field>(field: &F, terms: &[F::Elem]) -> (Register<F::Elem>, F::Elem) {
    let mut progress = Progress::default();
    let (row, discrepancies) = dense::first_row(field, terms, &mut progress);
    let mut lengths = [&[0], &progress.profile[..]].concat();
    lengths.dedup();
    let mut determinant = field.one();
    for (pair, discrepancy) in lengths.windows(2).zip(&discrepancies) {
        let k = (pair[1] - pair[0]) as u64;
        let power = field.pow(discrepancy, k);
        determinant = field.mul(&determinant, &if k % 4 < 2 { power } else { field.neg(&power) });
    }
    (register_of(field, row, progress.length), determinant)
}

/// At the start Λ = 1 and B = x, with residuals S and 1 + x·S.
fn register_of<F: Field>(
    field: &F,
    [direct, shifted]: [Vec<F::Elem>; 2],
    length: usize,
) -> Register<F::Elem> {
    let shifted = Poly::new(field, core::iter::once(field.zero()).chain(shifted).collect());
    Register { length, connection: Poly::new(field, direct).add(field, &shifted) }
}
