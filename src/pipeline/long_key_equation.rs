//! The same key equation for many syndromes, where rows would take quadratic time and long products do not.

use alloc::{vec, vec::Vec};

use super::{Grs, Workspace};
use crate::Solver;
use crate::field::{FiniteField, Plans, product};
use crate::solver::{Register, half_gcd};

/// Up to this many syndromes, rows are as quick.
pub(super) const MAX_SHORT: usize = 512;
/// So many erasures are multiplied in one by one.
const LEAF: usize = 16;

/// Sets L, Λ, Ψ and Ω, unless L exceeds `radius`.
#[inline(never)]
pub(super) fn solve<F: FiniteField>(
    code: &Grs<F>,
    space: &mut Workspace<F::Elem>,
    solver: Option<Solver>,
    radius: usize,
) -> Option<()> {
    let (field, count, plans) = (&code.field, code.syndrome_count, &mut space.products.plans);
    let erasure_locator = erasure_locator(field, plans, &code.locators[space.shortening..], &space.erasures);
    let folded = product(field, plans, [&space.syndromes[..count], &erasure_locator], 0..count);
    let register = shortest_register(field, &folded[space.erasures.len()..], solver, radius)?;

    space.length = register.length();
    let locator = register.connection().coefficients();
    let evaluator = product(field, plans, [locator, &folded], 0..count);
    let errata_locator =
        product(field, plans, [locator, &erasure_locator], 0..locator.len() + space.erasures.len());
    for (buffer, terms) in [
        (&mut space.locator, locator),
        (&mut space.evaluator, &evaluator),
        (&mut space.errata_locator, &errata_locator),
    ] {
        buffer.fill(field.zero());
        buffer[..terms.len()].copy_from_slice(terms);
    }
    Some(())
}

/// Half-GCD is Euclid's long form, and the fastest. But its time hardly falls with L, and that of the others is
/// in proportion to L, so a short register is left to them.
fn shortest_register<F: FiniteField>(
    field: &F,
    terms: &[F::Elem],
    solver: Option<Solver>,
    radius: usize,
) -> Option<Register<F::Elem>> {
    let max_length = match solver {
        None | Some(Solver::Euclid) => half_gcd::shortest_that_pays(field, terms.len()).min(radius),
        Some(_) => radius,
    };
    let short = solver.unwrap_or_default().solve_within(field, terms, max_length);
    if short.is_some() || max_length == radius {
        return short;
    }
    Some(half_gcd::solve(field, terms).0).filter(|register| register.length() <= radius)
}

/// Γ, as the product of its two halves.
fn erasure_locator<F: FiniteField>(
    field: &F,
    plans: &mut Plans,
    locators: &[F::Elem],
    erasures: &[usize],
) -> Vec<F::Elem> {
    if erasures.len() > LEAF {
        let (first, second) = erasures.split_at(erasures.len() / 2);
        let [first, second] = [first, second].map(|half| erasure_locator(field, plans, locators, half));
        return product(field, plans, [&first, &second], 0..erasures.len() + 1);
    }
    let mut terms = vec![field.zero(); erasures.len() + 1];
    terms[0] = field.one();
    for (degree, &position) in erasures.iter().enumerate() {
        for j in (0..=degree).rev() {
            terms[j + 1] = field.sub(&terms[j + 1], &field.mul(&terms[j], &locators[position]));
        }
    }
    terms
}
