//! The small fraction that a residue stands for.
//!
//! Euclid's algorithm on the modulus and the residue keeps r_i ≡ t_i · residue, and r_i·t_i·q_i is about the
//! modulus. So a large quotient q_i marks a fraction r_i/t_i that is far smaller than chance would give.

use dashu_int::ops::{BitTest, UnsignedAbs};
use dashu_int::{IBig, UBig};

/// A quotient of so many bits seldom comes by chance. If one does, the exact check refuses what follows from it.
pub const CONVINCING_BITS: usize = 48;

/// Takes two successive remainders to two later ones, and their cofactors likewise; row by row.
type Steps = [[i128; 2]; 2];

/// The a and b with a ≡ b · `residue`, if |a|·b is far below `modulus`.
pub fn fraction(residue: UBig, modulus: &UBig) -> Option<(IBig, UBig)> {
    if residue.is_zero() {
        return Some((IBig::ZERO, UBig::ONE));
    }
    let mut remainders = [IBig::from(modulus.clone()), IBig::from(residue)];
    let mut cofactors = [IBig::ZERO, IBig::ONE];
    while !remainders[1].is_zero() {
        if remainders[0].bit_len() > remainders[1].bit_len() + CONVINCING_BITS {
            let ([_, remainder], [_, cofactor]) = (remainders, cofactors);
            return Some((remainder * cofactor.sign(), cofactor.unsigned_abs()));
        }
        let steps = match leading_steps(&remainders) {
            Some(steps) => steps.map(|row| row.map(IBig::from)),
            None => [[IBig::ZERO, IBig::ONE], [IBig::ONE, -(&remainders[0] / &remainders[1])]],
        };
        for pair in [&mut remainders, &mut cofactors] {
            *pair = steps.each_ref().map(|[first, second]| first * &pair[0] + second * &pair[1]);
        }
    }
    None
}

/// The steps that the leading bits settle, if any (Lehmer). A quotient is certain if it is the same whichever way
/// the other bits fall. They stop short of a large one.
fn leading_steps(remainders: &[IBig; 2]) -> Option<Steps> {
    let shift = remainders[0].bit_len().saturating_sub(124);
    let [mut dividend, mut divisor] =
        remainders.each_ref().map(|remainder| i128::try_from(remainder >> shift).unwrap_or(0));
    let [mut earlier, mut later] = [[1, 0], [0, 1]];
    let mut is_any = false;
    loop {
        let [one_way, other_way] = [0, 1].map(|i| (dividend + earlier[i]).checked_div(divisor + later[i]));
        let is_plain =
            |quotient: &i128| one_way == other_way && (1..1 << (CONVINCING_BITS - 1)).contains(quotient);
        let Some(quotient) = one_way.filter(is_plain) else { return is_any.then_some([earlier, later]) };
        (earlier, later) = (later, [0, 1].map(|i| earlier[i] - quotient * later[i]));
        (dividend, divisor, is_any) = (divisor, dividend - quotient * divisor, true);
    }
}
