//! Products over GF(p) by number-theoretic transform: modulo p itself if it has the roots of unity,
//! or else over the integers, modulo several primes that do.

use alloc::{vec, vec::Vec};

use super::{Field, FiniteField, Plans, PrimeField, Products};
use crate::kernel::{Backend, Ntt};

const MAX_SIZE: usize = 1 << 25;
/// Each is 1 modulo [`MAX_SIZE`]. Their product exceeds 2^180.
const PRIMES: [u32; 6] =
    [2_113_929_217, 2_013_265_921, 1_811_939_329, 1_711_276_033, 1_107_296_257, 469_762_049];

/// `None` if the operands are too short to gain, or too long for the primes.
pub(super) fn products(
    field: &PrimeField,
    plans: &mut Plans,
    job: &Products<'_, u64>,
) -> Option<Vec<Vec<u64>>> {
    let [left, right] = job.longest();
    let shorter = left.min(right);
    // Term by term, the work is the long side times this. A transform's grows with the long side's logarithm.
    let thickness = shorter.min(job.window.len());
    let least_per_prime = if left.max(right) > 8 * thickness { 64 } else { 32 };
    if thickness <= least_per_prime {
        return None;
    }
    // Products wrap around, but only onto coefficients below the window.
    let size = (left + right - 1).saturating_sub(job.window.start).max(job.window.end).max(left).max(right);
    let size = size.next_power_of_two().max(32);
    let p = field.size();
    if p < 1 << 31 && (p - 1).is_multiple_of(size as u64) {
        return Some(modulo(plan(plans, p as u32), size, job, |x| x as u32));
    }

    let terms = job.sums.iter().map(|pairs| pairs.len()).max()? * shorter;
    let bits = 2 * (p.ilog2() + 1) + terms.ilog2() + 1;
    let count =
        (1..=PRIMES.len()).find(|&count| PRIMES[..count].iter().map(|q| q.ilog2()).sum::<u32>() >= bits)?;
    if thickness <= least_per_prime * count / 2 || size > MAX_SIZE {
        return None;
    }
    // Garner: the integer is Σ digit_i · q_0⋯q_(i−1), each digit found modulo the next prime.
    let mut digits: Vec<Vec<Vec<u64>>> = Vec::new();
    let mut result = vec![vec![0; job.window.len()]; job.sums.len()];
    let mut radix = field.one();
    for (i, &prime) in PRIMES[..count].iter().enumerate() {
        let helper = PrimeField::without_primitive(prime.into());
        let mut residues = modulo(plan(plans, prime), size, job, |x| helper.reduce(x) as u32);
        for (lower, &lower_prime) in digits.iter().zip(&PRIMES[..i]) {
            let inverse = helper.inv(&helper.reduce(lower_prime.into()))?;
            for (residue, &digit) in residues.iter_mut().flatten().zip(lower.iter().flatten()) {
                *residue = helper.mul(&helper.sub(residue, &helper.reduce(digit)), &inverse);
            }
        }
        for (sum, digit) in result.iter_mut().zip(&residues) {
            field.mul_add(sum, &radix, &digit.iter().map(|&digit| field.reduce(digit)).collect::<Vec<_>>());
        }
        radix = field.mul(&radix, &field.reduce(prime.into()));
        digits.push(residues);
    }
    Some(result)
}

fn plan(plans: &mut Plans, prime: u32) -> &mut Ntt {
    plans.by_prime.entry(prime).or_insert_with(|| Ntt::new(Backend::best(), prime))
}

fn modulo(ntt: &mut Ntt, size: usize, job: &Products<'_, u64>, reduce: impl Fn(u64) -> u32) -> Vec<Vec<u64>> {
    let [left, right] = [job.left, job.right].map(|side| ntt.forward(side, size, &reduce));
    let sum_of = |pairs: &&[(usize, usize)]| {
        ntt.sum_of_products(pairs.iter().map(|&(i, j)| [&left[i], &right[j]]), size, job.window.clone())
    };
    job.sums.iter().map(sum_of).collect()
}
