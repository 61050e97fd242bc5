//! Half-GCD's arithmetic over any field.

use alloc::{vec, vec::Vec};

use super::{Arithmetic, Matrix, Progress, reduce};
use crate::field::{Field, Plans, Products};
use crate::poly::significant_len;

/// With the discrepancy at each change of length.
pub(super) fn first_row<F: Field>(
    field: &F,
    terms: &[F::Elem],
    progress: &mut Progress,
) -> ([Vec<F::Elem>; 2], Vec<F::Elem>) {
    let residuals = [terms.to_vec(), [&[field.one()], terms].concat()];
    let mut dense = Dense { field, plans: Plans::default(), failures: Vec::new() };
    let [a, b, ..] = reduce(&mut dense, &residuals, terms.len(), progress);
    ([a, b], dense.failures)
}

struct Dense<'a, F: Field> {
    field: &'a F,
    plans: Plans,
    failures: Vec<F::Elem>,
}

impl<F: Field> Dense<'_, F> {
    fn trimmed(&self, mut poly: Vec<F::Elem>) -> Vec<F::Elem> {
        poly.truncate(significant_len(self.field, &poly));
        poly
    }
}

fn longest<E>(matrix: &Matrix<Vec<E>>) -> usize {
    matrix.iter().map(Vec::len).max().unwrap_or(0)
}

impl<F: Field> Arithmetic for Dense<'_, F> {
    type Poly = Vec<F::Elem>;
    /// A little under a power of two, so that most products just fill their transforms.
    const LEAF: usize = 28;

    /// A row of the matrix is one vector, its two entries interleaved.
    fn leaf(
        &mut self,
        residuals: &[Self::Poly; 2],
        count: usize,
        progress: &mut Progress,
    ) -> Matrix<Self::Poly> {
        let field = self.field;
        let [mut residual, mut pivot] = residuals.each_ref().map(|residual| residual[..count].to_vec());
        let (mut row, mut pivot_row) = (vec![field.one(), field.zero()], vec![field.zero(), field.one()]);
        let (mut pivot_inverse, mut shift) = (None, 0);
        for step in 0..count {
            let discrepancy = residual[step].clone();
            let grows = progress.step(!field.is_zero(&discrepancy));
            if !field.is_zero(&discrepancy) {
                let inverse =
                    pivot_inverse.get_or_insert_with(|| field.inv(&pivot[0]).unwrap_or_else(|| field.zero()));
                let factor = field.neg(&field.mul(&discrepancy, inverse));
                let failed = grows.then(|| (residual[step..].to_vec(), row.clone()));
                field.mul_add(&mut residual[step..], &factor, &pivot);
                row.resize(row.len().max(2 * shift + pivot_row.len()), field.zero());
                field.mul_add(&mut row[2 * shift..], &factor, &pivot_row);
                if let Some(failed) = failed {
                    self.failures.push(discrepancy);
                    ((pivot, pivot_row), pivot_inverse, shift) = (failed, None, 0);
                }
            }
            shift += 1;
        }
        pivot_row.splice(..0, core::iter::repeat_n(field.zero(), 2 * shift));
        let entry =
            |row: &[F::Elem], column: usize| self.trimmed(row[column..].iter().step_by(2).cloned().collect());
        [entry(&row, 0), entry(&row, 1), entry(&pivot_row, 0), entry(&pivot_row, 1)]
    }

    fn advance(
        &mut self,
        matrix: &Matrix<Self::Poly>,
        residuals: &[Self::Poly; 2],
        from: usize,
        to: usize,
    ) -> [Self::Poly; 2] {
        let degree = longest(matrix) - 1;
        let job = Products {
            left: &matrix.each_ref().map(Vec::as_slice),
            right: &residuals.each_ref().map(|residual| &residual[from - degree..to]),
            sums: &[&[(0, 0), (1, 1)], &[(2, 0), (3, 1)]],
            window: degree..degree + to - from,
        };
        job.run(self.field, &mut self.plans)
    }

    fn compose(&mut self, later: &Matrix<Self::Poly>, earlier: &Matrix<Self::Poly>) -> Matrix<Self::Poly> {
        let job = Products {
            left: &later.each_ref().map(Vec::as_slice),
            right: &earlier.each_ref().map(Vec::as_slice),
            sums: &[&[(0, 0), (1, 2)], &[(0, 1), (1, 3)], &[(2, 0), (3, 2)], &[(2, 1), (3, 3)]],
            window: 0..longest(later) + longest(earlier) - 1,
        };
        job.run(self.field, &mut self.plans).map(|entry| self.trimmed(entry))
    }
}
