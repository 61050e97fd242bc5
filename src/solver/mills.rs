//! Mills's continued fraction of x·T(x) (Continued Fractions and Linear Recurrences, section 5).
//!
//! With y = 1/x: N_i is the polynomial part of −Δ_(i−2)/Δ_(i−1), Δ_i = N_i·Δ_(i−1) + Δ_(i−2) and
//! Q_i = N_i·Q_(i−1) + Q_(i−2). Δ_i starts at x^(d_(i+1)) and is kept only as far as x^(n − d_i),
//! which is all that n terms determine. When nothing is left of it, x^(d_i)·Q_i is the register.
//!
//! Mills stops at 2·d_i > n. Going on, with the undetermined digits of the last N_i taken as zero,
//! gives a shortest register there too.

use alloc::{vec, vec::Vec};

use super::step::from_highest;
use super::{MillsStep, Observer, cancel_head, normalised, to_poly};
use crate::field::Field;
use crate::kernel::Row;
use crate::poly::Poly;

#[inline(always)]
pub(super) fn solve<F: Field, R: Row<F::Elem>, O: Observer<F::Elem>>(
    field: &F,
    terms: R,
    count: usize,
    max_length: usize,
    observer: &mut O,
) -> Option<(R, usize)> {
    // Δ_0 = −1, Q_0 = 0; Δ_1 = x·T, Q_1 = 1. A residual's head is its lowest term.
    let mut earlier_head = field.neg(&field.one());
    let mut earlier = terms.zero();
    earlier.add_scaled(&earlier_head, &terms.one());
    let (mut earlier_denominator, mut denominator) = (terms.zero(), terms.one());
    let mut residual = terms;
    let mut head = residual.head();
    let mut degree = 0;
    let mut quotient = Vec::new();

    loop {
        // The head stands at x^(d_i + 1).
        let mut known = count.saturating_sub(2 * degree);
        residual.truncate(known);
        observer.reached(count - known);
        if O::ACTIVE {
            let mut series = vec![field.zero(); degree + 1 + known];
            residual.store(&mut series[degree + 1..], known);
            observer.mills(MillsStep {
                quotient: from_highest(field, core::mem::take(&mut quotient)),
                residual: Poly::new(field, series),
                denominator: to_poly(field, &denominator, degree + 1),
            });
        }
        if known == 0 || (field.is_zero(&head) && residual.valuation().is_none()) {
            break;
        }
        let mut quotient_degree = 1;
        while field.is_zero(&head) {
            head = residual.drop_head();
            known -= 1;
            quotient_degree += 1;
        }
        degree += quotient_degree;
        if degree > max_length {
            return None;
        }

        let mut next_denominator = denominator.zero();
        earlier.truncate(known);
        for place in 0..=quotient_degree {
            let digit = if place < known {
                cancel_head(field, (&mut earlier, &mut earlier_head), (&residual, &head))
            } else {
                field.zero()
            };
            next_denominator.shift_up();
            next_denominator.add_scaled(&digit, &denominator);
            if O::ACTIVE {
                quotient.push(digit);
            }
        }
        next_denominator.add(&earlier_denominator);
        (earlier_denominator, denominator) = (denominator, next_denominator);
        (earlier, residual) = (residual, earlier);
        (earlier_head, head) = (head, earlier_head);
    }
    denominator.reverse(degree + 1);
    Some((normalised(field, &denominator)?, degree))
}
