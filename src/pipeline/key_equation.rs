//! Λ·Γ·S ≡ Ω (mod x^r), with deg Ω < L + f.
//!
//! Folding, solving and the products are one task, so that short rows never leave the registers.

use super::{Grs, Workspace, erasures};
use crate::Solver;
use crate::field::{FiniteField, RowPool};
use crate::kernel::{GROUP, Row, RowTask};
use crate::solver::Silent;

/// Sets L, Λ, Ψ and Ω, unless L exceeds `radius`.
///
/// It holds every solver for every backend. Never inlined, it is compiled once, and not again in each crate that decodes.
#[inline(never)]
pub(super) fn solve<F: FiniteField>(
    code: &Grs<F>,
    space: &mut Workspace<F::Elem>,
    solver: Solver,
    radius: usize,
) -> Option<()> {
    let lanes = code.syndrome_count.max(space.erasures.len() + radius + 1);
    let mut pool = core::mem::replace(&mut space.pool, RowPool::empty());
    let solved = code.field.run_rows(lanes, &mut pool, KeyEquationTask { code, space, solver, radius });
    space.pool = pool;
    solved
}

struct KeyEquationTask<'a, F: FiniteField> {
    code: &'a Grs<F>,
    space: &'a mut Workspace<F::Elem>,
    solver: Solver,
    radius: usize,
}

impl<F: FiniteField> RowTask<F::Elem> for KeyEquationTask<'_, F> {
    type Output = Option<()>;

    #[inline(always)]
    fn run<R: Row<F::Elem>>(self, kind: R) -> Option<()> {
        let Self { code, space, solver, radius } = self;
        let (field, count, erased) = (&code.field, code.syndrome_count, space.erasures.len());

        let mut rows = [kind.load(&space.syndromes, count), kind.one()];
        erasures::fold(field, &code.locators[space.shortening..], &space.erasures, &mut rows);
        let [mut folded, erasure_locator] = rows;
        folded.truncate(count);
        let mut sequence = folded.clone();
        for _ in 0..erased {
            sequence.drop_head();
        }

        let (locator, length) = solver.run(field, sequence, count - erased, radius, &mut Silent)?;
        space.length = length;
        locator.store(&mut space.locator, length + 1);
        let coefficients = &space.locator[..=length];
        let mut evaluator = product(coefficients, &folded);
        evaluator.truncate(count);
        evaluator.store(&mut space.evaluator, count);
        let errata_locator = if erased == 0 { locator } else { product(coefficients, &erasure_locator) };
        errata_locator.store(&mut space.errata_locator, (length + erased + 1).next_multiple_of(GROUP));
        Some(())
    }
}

/// By Horner's rule in x², since each shift has to wait for the one before.
#[inline(always)]
fn product<E, R: Row<E>>(coefficients: &[E], row: &R) -> R {
    let (mut product, mut shifted, (pairs, top)) = (row.zero(), row.clone(), coefficients.as_chunks());
    shifted.shift_up();
    if let [coefficient] = top {
        product.add_scaled(coefficient, row);
    }
    for [even, odd] in pairs.iter().rev() {
        product.shift_up();
        product.shift_up();
        product.add_scaled(odd, &shifted);
        product.add_scaled(even, row);
    }
    product
}
