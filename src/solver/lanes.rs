//! Berlekamp–Massey on 64 sequences of bytes at once, one to a lane.
//!
//! Every lane takes every step. One that has no discrepancy adds zero times B, and a mask says in which the register
//! grows. So each ends with the very register that it would have alone.

use crate::kernel::Chunk;
use crate::kernel::lanes::LaneField;

/// Sets `connection` to Λ, and returns L. Where L is not below `connection.len()`, Λ means nothing.
///
/// `spare` is longer than `terms` and `connection` together.
pub(crate) fn solve(
    field: &LaneField,
    terms: &[Chunk],
    connection: &mut [Chunk],
    spare: &mut [Chunk],
) -> Chunk {
    const ONES: Chunk = Chunk([1; _]);
    let (count, max_length) = (terms.len(), connection.len() - 1);
    connection.fill(Chunk::ZERO);
    connection[0] = ONES;
    // x^m·B starts one row lower in `spare` at each step, which multiplies it by x.
    spare.fill(Chunk::ZERO);
    spare[count + 1] = ONES;
    let (mut lengths, mut longest, mut fallback_discrepancy) = (Chunk::ZERO, 0, ONES);
    let mut discrepancy = Chunk::ZERO;

    for step in 0..count {
        if !field.product([&connection[..=longest], terms], step, core::slice::from_mut(&mut discrepancy)) {
            continue;
        }
        let grows = lengthen(&mut lengths, &discrepancy, step as u8);
        longest = max_length.min(largest(&lengths));
        // Λ ← Λ − (d/b) · x^m · B
        let fallback = &mut spare[count - step..][..=longest];
        field.eliminate(
            (&mut connection[..=longest], &discrepancy),
            (fallback, &mut fallback_discrepancy),
            &grows,
        );
    }
    lengths
}

pub(crate) fn largest(Chunk(lengths): &Chunk) -> usize {
    lengths.iter().fold(0, |max, &length| length.max(max)).into()
}

/// L ← step + 1 − L where there is a discrepancy and 2L ≤ step. Returns the mask of those lanes.
fn lengthen(Chunk(lengths): &mut Chunk, Chunk(discrepancy): &Chunk, step: u8) -> Chunk {
    let mut grows = Chunk::ZERO;
    for ((length, &discrepancy), mask) in lengths.iter_mut().zip(discrepancy).zip(&mut grows.0) {
        *mask = u8::from((discrepancy != 0) & (*length <= step / 2)).wrapping_neg();
        *length ^= *mask & (*length ^ step.wrapping_add(1).wrapping_sub(*length));
    }
    grows
}
