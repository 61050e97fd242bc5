//! Sugiyama's algorithm: Euclid on x^n and S(x), keeping `t_i · S ≡ r_i (mod x^n)`.
//!
//! Row i is a register of length ℓ_i = max(deg t_i, deg r_i + 1), provided that t_i(0) ≠ 0. The
//! lengths fall, then rise; the two rows at the turn have ℓ + ℓ′ = n + 1, and coprime t. So the
//! shorter of them is the answer unless x divides its t, and then the other is. Stopping by length
//! and not by deg r < n/2 makes an odd n, and L > n/2, come out right.

use alloc::vec::Vec;

use super::step::from_highest;
use super::{EuclidStep, Observer, cancel_head, normalised, to_poly};
use crate::field::Field;
use crate::kernel::Row;

/// Remainders are held highest coefficient first, so that division works at the head.
#[inline(always)]
pub(super) fn solve<F: Field, R: Row<F::Elem>, O: Observer<F::Elem>>(
    field: &F,
    terms: R,
    count: usize,
    max_length: usize,
    observer: &mut O,
) -> Option<(R, usize)> {
    let (mut dividend, mut dividend_len, mut dividend_lead) = (terms.one(), count + 1, field.one());
    let (mut earlier_cofactor, mut cofactor) = (terms.zero(), terms.one());
    let (mut remainder, mut remainder_len) = (terms, count);
    remainder.reverse(count);
    let mut lead = remainder.head();
    let mut quotient = Vec::new();

    let (connection, length) = loop {
        if field.is_zero(&lead) && remainder.valuation().is_none() {
            remainder_len = 0;
        }
        while remainder_len > 0 && field.is_zero(&lead) {
            lead = remainder.drop_head();
            remainder_len -= 1;
        }
        let cofactor_degree = count + 1 - dividend_len;
        observer.reached(count.min(2 * cofactor_degree));
        if O::ACTIVE {
            let mut ascending = remainder.clone();
            ascending.reverse(remainder_len);
            observer.euclid(EuclidStep {
                quotient: from_highest(field, core::mem::take(&mut quotient)),
                remainder: to_poly(field, &ascending, remainder_len),
                cofactor: to_poly(field, &cofactor, cofactor_degree + 1),
            });
        }

        let length = cofactor_degree.max(remainder_len);
        if 2 * length <= count + 1 {
            if !field.is_zero(&cofactor.head()) {
                break (cofactor, length);
            } else if count + 1 - length > max_length {
                return None;
            }
        }
        if remainder_len <= cofactor_degree {
            let earlier_serves = !field.is_zero(&earlier_cofactor.head());
            let this_serves = !field.is_zero(&cofactor.head());
            if earlier_serves && (dividend_len < length || !this_serves) {
                break (earlier_cofactor, dividend_len);
            }
            break (cofactor, length);
        }

        // Every later row is at least as long as the next cofactor's degree.
        if count + 1 - remainder_len > max_length && length > max_length {
            return None;
        }

        // One long division; −q · t is built by Horner's rule as the digits of q appear.
        let mut next_cofactor = cofactor.zero();
        for _ in remainder_len..=dividend_len {
            let factor = cancel_head(field, (&mut dividend, &mut dividend_lead), (&remainder, &lead));
            next_cofactor.shift_up();
            next_cofactor.add_scaled(&factor, &cofactor);
            if O::ACTIVE {
                quotient.push(field.neg(&factor));
            }
        }
        next_cofactor.add(&earlier_cofactor);
        (earlier_cofactor, cofactor) = (cofactor, next_cofactor);
        (dividend, remainder) = (remainder, dividend);
        (dividend_lead, lead) = (lead, dividend_lead);
        (dividend_len, remainder_len) = (remainder_len, remainder_len - 1);
    };
    if length > max_length {
        return None;
    }
    Some((normalised(field, &connection)?, length))
}
