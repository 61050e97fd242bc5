//! The layers of an additive FFT, on runs of chunks that lie end to end.

use super::chunks::Arithmetic;
use super::{CHUNK, Chunk};
use crate::kernel::Word;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    /// a ← a + λ·b, then b ← a + b; the longer stride first.
    Forward,
    /// Its inverse.
    Inverse,
}

/// What a loop is compiled for. Its twiddles are zero, narrow or any.
type Kind = u8;
const ZERO: Kind = 0;
const NARROW: Kind = 1;
const ANY: Kind = 2;

/// Between the halves of `chunks`.
#[inline(always)]
pub(super) fn layer<W: Word, A: Arithmetic<W>>(
    on: A,
    direction: Direction,
    chunks: &mut [Chunk],
    twiddle: W,
) {
    match (direction, twiddle == W::default(), on.is_narrow(twiddle)) {
        (_, true, _) => halves::<W, A, true, ZERO>(on, chunks, twiddle),
        (Direction::Forward, _, true) => halves::<W, A, true, NARROW>(on, chunks, twiddle),
        (Direction::Forward, _, false) => halves::<W, A, true, ANY>(on, chunks, twiddle),
        (Direction::Inverse, _, true) => halves::<W, A, false, NARROW>(on, chunks, twiddle),
        (Direction::Inverse, _, false) => halves::<W, A, false, ANY>(on, chunks, twiddle),
    }
}

/// Among the quarters of `chunks`. The twiddles are the first pair's, the middle's and the second pair's.
#[inline(always)]
pub(super) fn two_layers<W: Word, A: Arithmetic<W>>(
    on: A,
    direction: Direction,
    chunks: &mut [Chunk],
    twiddles: [W; 3],
) {
    let [left, middle, right] = twiddles;
    let are_narrow = on.is_narrow(left) && on.is_narrow(middle) && on.is_narrow(right);
    match (direction, [left, middle] == [W::default(); 2], are_narrow) {
        (Direction::Forward, true, _) => quarters::<W, A, true, ZERO, ANY>(on, chunks, twiddles),
        (Direction::Forward, _, true) => quarters::<W, A, true, NARROW, NARROW>(on, chunks, twiddles),
        (Direction::Forward, _, false) => quarters::<W, A, true, ANY, ANY>(on, chunks, twiddles),
        (Direction::Inverse, true, _) => quarters::<W, A, false, ZERO, ANY>(on, chunks, twiddles),
        (Direction::Inverse, _, true) => quarters::<W, A, false, NARROW, NARROW>(on, chunks, twiddles),
        (Direction::Inverse, _, false) => quarters::<W, A, false, ANY, ANY>(on, chunks, twiddles),
    }
}

/// The inverse [`two_layers`] on four inputs times their weights. While it computes, the next bytes arrive.
#[inline(always)]
pub(super) fn load_two_layers<W: Word, A: Arithmetic<W>>(
    on: A,
    inputs: [&[[u8; CHUNK]]; 4],
    weights: [W; 4],
    chunks: &mut [Chunk],
    twiddles: [W; 3],
) {
    let (left, middle, right) = (on.factor(twiddles[0]), on.factor(twiddles[1]), on.factor(twiddles[2]));
    let weights =
        [on.factor(weights[0]), on.factor(weights[1]), on.factor(weights[2]), on.factor(weights[3])];
    let run = chunks.len() / 4;
    let (lower, upper) = chunks.split_at_mut(2 * run);
    let ((first, second), (third, fourth)) = (lower.split_at_mut(run), upper.split_at_mut(run));
    for i in 0..run {
        let (a, b) =
            (A::mul(&weights[0], on.load(&inputs[0][i])), A::mul(&weights[1], on.load(&inputs[1][i])));
        let [a, b] = butterfly::<W, A, false, ANY>(&left, a, b);
        let (c, d) =
            (A::mul(&weights[2], on.load(&inputs[2][i])), A::mul(&weights[3], on.load(&inputs[3][i])));
        let [c, d] = butterfly::<W, A, false, ANY>(&right, c, d);
        let ([a, c], [b, d]) =
            (butterfly::<W, A, false, ANY>(&middle, a, c), butterfly::<W, A, false, ANY>(&middle, b, d));
        A::store(a, &mut first[i].0);
        A::store(b, &mut second[i].0);
        A::store(c, &mut third[i].0);
        A::store(d, &mut fourth[i].0);
    }
}

#[inline(always)]
fn butterfly<W, A: Arithmetic<W>, const FORWARD: bool, const KIND: Kind>(
    twiddle: &A::Factor,
    a: A::Value,
    b: A::Value,
) -> [A::Value; 2] {
    if KIND == ZERO {
        return [a, A::add(a, b)];
    }
    let b = if FORWARD { b } else { A::add(a, b) };
    let a = A::add(a, if KIND == NARROW { A::narrow_mul(twiddle, b) } else { A::mul(twiddle, b) });
    [a, if FORWARD { A::add(a, b) } else { b }]
}

#[inline(always)]
fn halves<W, A: Arithmetic<W>, const FORWARD: bool, const KIND: Kind>(
    on: A,
    chunks: &mut [Chunk],
    twiddle: W,
) {
    let (twiddle, (first, second)) = (on.factor(twiddle), chunks.split_at_mut(chunks.len() / 2));
    for (Chunk(a), Chunk(b)) in first.iter_mut().zip(second) {
        let [new_a, new_b] = butterfly::<W, A, FORWARD, KIND>(&twiddle, on.load(a), on.load(b));
        A::store(new_a, a);
        A::store(new_b, b);
    }
}

/// `KIND` is that of the first two twiddles, and `RIGHT` that of the last.
#[inline(always)]
fn quarters<W: Word, A: Arithmetic<W>, const FORWARD: bool, const KIND: Kind, const RIGHT: Kind>(
    on: A,
    chunks: &mut [Chunk],
    twiddles: [W; 3],
) {
    let (left, middle, right) = (on.factor(twiddles[0]), on.factor(twiddles[1]), on.factor(twiddles[2]));
    let run = chunks.len() / 4;
    let (lower, upper) = chunks.split_at_mut(2 * run);
    let ((first, second), (third, fourth)) = (lower.split_at_mut(run), upper.split_at_mut(run));
    for ((Chunk(first), Chunk(second)), (Chunk(third), Chunk(fourth))) in
        first.iter_mut().zip(second).zip(third.iter_mut().zip(fourth))
    {
        let [mut a, mut b, mut c, mut d] = [on.load(first), on.load(second), on.load(third), on.load(fourth)];
        if !FORWARD {
            [a, b] = butterfly::<W, A, FORWARD, KIND>(&left, a, b);
            [c, d] = butterfly::<W, A, FORWARD, RIGHT>(&right, c, d);
        }
        [a, c] = butterfly::<W, A, FORWARD, KIND>(&middle, a, c);
        [b, d] = butterfly::<W, A, FORWARD, KIND>(&middle, b, d);
        if FORWARD {
            [a, b] = butterfly::<W, A, FORWARD, KIND>(&left, a, b);
            [c, d] = butterfly::<W, A, FORWARD, RIGHT>(&right, c, d);
        }
        A::store(a, first);
        A::store(b, second);
        A::store(c, third);
        A::store(d, fourth);
    }
}
