//! Any shards from any k others: the one computation behind encoding, checking and rebuilding.
//!
//! Every column has Σ u_i · y_i · P(i) = 0 for all P of degree below m. Take the P that vanishes on
//! the m shards outside the base, except on the target t: y_t = Σ_base u_i · y_i · P(i) / (u_t · P(t)).
//! No matrix is ever inverted.

use alloc::vec::Vec;

use crate::field::{Field, Gf256, ratio};
use crate::kernel::{AdditiveTransform, Span, StripeMatrix};

#[derive(Debug)]
pub(super) struct Interpolation {
    direct: StripeMatrix,
    /// For many targets: the sums Σ u_i · y_i · X_c(i) over a basis X_c of the P, then each P's
    /// coefficients in that basis. The transform gets those sums in O(log m) steps a byte, not m.
    transformed: Option<(AdditiveTransform, StripeMatrix, usize)>,
}

/// ∏ (x + point) over the points other than x.
pub(super) fn product_of_differences(field: &Gf256, x: usize, points: impl IntoIterator<Item = usize>) -> u8 {
    points
        .into_iter()
        .filter(|&point| point != x)
        .fold(1, |product, point| field.mul(&product, &((x ^ point) as u8)))
}

/// The indices below `count` that are not in `excluded`, which is ascending.
pub(super) fn all_but(count: usize, excluded: &[usize]) -> Vec<usize> {
    let (mut rest, mut excluded) = (Vec::with_capacity(count), excluded.iter().peekable());
    rest.extend((0..count).filter(|index| excluded.next_if_eq(&index).is_none()));
    rest
}

/// The shards of `base` to read and those of `targets` to write; both lists are ascending.
pub(super) fn by_role<'a>(
    shards: &'a mut [&mut [u8]],
    base: &[usize],
    targets: &[usize],
) -> (Vec<&'a [u8]>, Vec<&'a mut [u8]>) {
    let (mut inputs, mut outputs) = (Vec::with_capacity(base.len()), Vec::with_capacity(targets.len()));
    for (index, shard) in shards.iter_mut().enumerate() {
        if targets.get(outputs.len()) == Some(&index) {
            outputs.push(&mut **shard);
        } else if base.get(inputs.len()) == Some(&index) {
            inputs.push(&**shard);
        }
    }
    (inputs, outputs)
}

impl Interpolation {
    /// `base` is ascending, and no target is in it. `multipliers` are the u_i of all shards.
    pub fn new(field: &Gf256, multipliers: &[u8], base: &[usize], targets: &[usize]) -> Self {
        let tables = field.multiplier();
        let others = all_but(multipliers.len(), base);
        let vanishing = |x: usize| product_of_differences(field, x, others.iter().copied());
        let weights = |shards: &[usize]| {
            Vec::from_iter(shards.iter().map(|&i| field.mul(&multipliers[i], &vanishing(i))))
        };
        let (base_weights, target_weights) = (weights(base), weights(targets));
        let divisor = |row: usize, x: usize| field.mul(&target_weights[row], &((targets[row] ^ x) as u8));
        let direct = StripeMatrix::new(&tables, targets.len(), base.len(), |row, i| {
            ratio(field, &base_weights[i], &divisor(row, base[i]))
        });

        // Costs in multiplications of a row; a butterfly takes about two.
        let size = others.len().next_power_of_two().max(4);
        let transform_cost = multipliers.len().next_multiple_of(size) * (size.ilog2() as usize + 2)
            + targets.len() * others.len();
        let transformed =
            (!field.backend().is_scalar() && transform_cost < targets.len() * base.len()).then(|| {
                let twiddles = Twiddles::new(field);
                let inputs: Vec<_> = base.iter().map(|&i| (i, multipliers[i])).collect();
                let transform = AdditiveTransform::new(&tables, size, &inputs, |start, stride| {
                    twiddles.at(start, stride)
                });
                let products: Vec<_> = (0..size).map(|x| (vanishing(x), others.contains(&x))).collect();
                let coefficients = |row: usize| {
                    let value = |(x, &(product, is_root)): (usize, &(u8, bool))| match is_root {
                        true if x == targets[row] => ratio(field, &product, &target_weights[row]),
                        true => 0,
                        false => ratio(field, &product, &divisor(row, x)),
                    };
                    twiddles.to_coefficients(field, products.iter().enumerate().map(value).collect())
                };
                let rows: Vec<_> = (0..targets.len()).map(coefficients).collect();
                (
                    transform,
                    StripeMatrix::new(&tables, targets.len(), others.len(), |row, c| rows[row][c]),
                    others.len(),
                )
            });
        Self { direct, transformed }
    }

    /// The fewest columns that [`apply`](Self::apply) takes at full speed.
    pub fn step(&self) -> usize {
        if self.transformed.is_some() { AdditiveTransform::TILE } else { StripeMatrix::STEP }
    }

    /// Whether `targets` hold what `base` gives.
    pub fn agrees(&self, base: &[&[u8]], targets: &[&[u8]]) -> bool {
        const STEP: usize = 1 << 16;
        let len = base[0].len();
        !(0..len)
            .step_by(STEP)
            .any(|from| self.apply(base, targets, &mut [], Span { from, to: 0, len: STEP.min(len - from) }))
    }

    /// `outputs`, if there are any, become the targets plus any `addends`. Returns whether that is not zero.
    pub fn apply(
        &self,
        base: &[&[u8]],
        addends: &[&[u8]],
        outputs: &mut [&mut [u8]],
        mut span: Span,
    ) -> bool {
        const TILE: usize = AdditiveTransform::TILE;
        let mut differs = false;
        if let Some((transform, finish, sum_count)) = self.transformed.as_ref().filter(|_| span.len >= TILE) {
            let [mut scratch, mut sums] = transform.buffers(*sum_count);
            while span.len >= TILE {
                transform.apply(base, span.from, &mut scratch, &mut sums);
                let sums: Vec<&[u8]> = sums.iter().map(|sum| &sum.0[..]).collect();
                let addends: Vec<&[u8]> = addends.iter().map(|addend| &addend[span.from..]).collect();
                differs |= finish.apply(&sums, &addends, outputs, Span { from: 0, to: span.to, len: TILE });
                span = Span { from: span.from + TILE, to: span.to + TILE, len: span.len - TILE };
            }
        }
        differs | self.direct.apply(base, addends, outputs, span)
    }
}

/// The basis of Lin, Chung and Han: X_c is the product of ŝ_j over the bits j of c, where ŝ_j
/// vanishes on the points below 2^j and is 1 at 2^j. Each ŝ_j is linear, so its values at the
/// eight bits describe it.
struct Twiddles([[u8; 8]; 8]);

impl Twiddles {
    fn new(field: &Gf256) -> Self {
        let mut values: [u8; 8] = core::array::from_fn(|bit| 1 << bit);
        Self(core::array::from_fn(|j| {
            let normalised = values.map(|value| ratio(field, &value, &values[j]));
            values = normalised.map(|value| field.mul(&value, &(value ^ 1)));
            normalised
        }))
    }

    /// ŝ_j(start), for the stride 2^j.
    fn at(&self, start: usize, stride: usize) -> u8 {
        (0..8)
            .filter(|bit| start >> bit & 1 == 1)
            .fold(0, |sum, bit| sum ^ self.0[stride.ilog2() as usize][bit])
    }

    /// From a polynomial's values at 0, 1, 2, … to its coefficients in the X_c.
    fn to_coefficients(&self, field: &Gf256, mut values: Vec<u8>) -> Vec<u8> {
        for stride in (0..values.len().ilog2()).map(|j| 1 << j) {
            for (block, pair) in values.chunks_mut(2 * stride).enumerate() {
                let (lower, upper) = pair.split_at_mut(stride);
                upper.iter_mut().zip(&*lower).for_each(|(b, a)| *b ^= a);
                field.mul_add(lower, &self.at(2 * stride * block, stride), upper);
            }
        }
        values
    }
}
