//! One register for several sequences: the m-CF transform of Dai, Wang and Ye in its matrix form
//! (7.4), making the strict expansion one monomial at a time.
//!
//! The residual {q·r} of the current denominator q has an index h and a valuation v. Each sequence
//! keeps a base column: the last denominator whose residual had that index. If v is within the base's
//! valuation, a multiple of the base cancels the term. If not, a new partial quotient begins: q is
//! raised by the difference, and the old q becomes the base.

use alloc::{vec, vec::Vec};

use super::Register;
use crate::field::{Field, ratio};
use crate::poly::Poly;

pub(crate) struct Joint<E> {
    pub register: Register<E>,
    /// L after each term of all the sequences.
    pub profile: Vec<usize>,
    /// No other register so short generates them.
    pub unique: bool,
}

struct Base<E> {
    /// Highest coefficient first, and ending at z^0.
    denominator: Vec<E>,
    /// From its first term that is not zero, the sequences interleaved.
    residual: Vec<E>,
    valuation: usize,
}

/// The sequences all have one length.
pub(crate) fn solve<F: Field>(field: &F, sequences: &[impl AsRef<[F::Elem]>]) -> Joint<F::Elem> {
    let (width, count) = (sequences.len(), sequences.first().map_or(0, |sequence| sequence.as_ref().len()));
    let mut residual: Vec<_> =
        (0..count).flat_map(|time| sequences.iter().map(move |s| s.as_ref()[time].clone())).collect();
    let unit = || Base { denominator: Vec::new(), residual: vec![field.one()], valuation: 0 };
    let mut bases: Vec<_> = core::iter::repeat_with(unit).take(width).collect();
    let (mut denominator, mut profile) = (vec![field.one()], Vec::with_capacity(count));

    for time in 0..count {
        for (index, base) in bases.iter_mut().enumerate() {
            let rest = &mut residual[time * width + index..];
            if field.is_zero(&rest[0]) {
                continue;
            }
            let valuation = time + 2 - denominator.len();
            let factor = field.neg(&ratio(field, &rest[0], &base.residual[0]));
            let raised = (valuation > base.valuation).then(|| Base {
                denominator: denominator.clone(),
                residual: rest.to_vec(),
                valuation,
            });
            denominator.resize(denominator.len() + valuation.saturating_sub(base.valuation), field.zero());
            let end = denominator.len().saturating_sub(base.valuation.saturating_sub(valuation));
            field.mul_add(&mut denominator[end - base.denominator.len()..end], &factor, &base.denominator);
            field.mul_add(rest, &factor, &base.residual);
            if let Some(raised) = raised {
                *base = raised;
            }
        }
        profile.push(denominator.len() - 1);
    }
    let length = denominator.len() - 1;
    // A base whose residual starts beyond the horizon can be added freely.
    let unique = bases.iter().all(|base| base.valuation + length <= count);
    Joint { register: Register { length, connection: Poly::new(field, denominator) }, profile, unique }
}
