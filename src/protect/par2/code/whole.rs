//! Whole slices as erasures, all columns at once: the one repair that par2 knows.
//!
//! With f erasures and f consecutive exponents from e_0, let G(z) = ∏ (z + c_i). Then Forney's formula reads
//! W_l = Σ G_(l+j+1)·S_(e_0+j) and E_i = W(c_i)/(c_i^(e_0)·G′(c_i)). Both steps are Hankel products.

use std::{vec, vec::Vec};

use super::elimination::Elimination;
use super::windows::runs;
use super::{Check, FIELD, ORDER, RowMap, Term, power, weighted_power_sums};
use crate::field::Field;

pub struct WholeSlices {
    /// The checks whose syndromes it needs, by their index, ascending.
    pub chosen: Vec<usize>,
    method: Method,
}

/// Elimination would take more bytes than it may.
#[derive(Debug)]
pub struct Shortage {
    pub needed: u64,
}

enum Method {
    Forney { evaluator: RowMap, values: RowMap },
    Elimination(Elimination),
}

impl WholeSlices {
    /// For the slices with these ascending `logarithms`. `None` if the sound checks do not determine them.
    pub fn new(logarithms: &[usize], checks: &[Check], memory: u64) -> Result<Option<Self>, Shortage> {
        let count = logarithms.len();
        if let Some(run) = runs(checks, |check| check.is_sound).into_iter().rfind(|run| run.len() >= count) {
            let method = forney(logarithms, checks[run.start].exponent);
            return Ok(Some(Self { chosen: run.take(count).collect(), method }));
        }
        let sound = || (0..checks.len()).filter(|&check| checks[check].is_sound);
        if sound().count() < count {
            return Ok(None);
        }
        if Elimination::memory(count) > memory {
            return Err(Shortage { needed: Elimination::memory(count) });
        }
        let solved = Elimination::new(logarithms, checks, sound());
        Ok(solved.map(|solved| Self { chosen: solved.chosen.clone(), method: Method::Elimination(solved) }))
    }

    /// The rows that it needs for itself.
    pub fn working_rows(&self) -> usize {
        match &self.method {
            Method::Forney { evaluator, values } => {
                self.chosen.len() + evaluator.working_rows() + values.working_rows()
            }
            Method::Elimination(_) => 3 * self.chosen.len(),
        }
    }

    /// The rows of errors, from those of the chosen checks' syndromes. All have `len` bytes, and lie end to end.
    pub fn errors(&self, syndromes: &[u8], len: usize) -> Vec<u8> {
        let apply = |map: &RowMap, rows: &[u8]| map.apply(&Vec::from_iter(rows.chunks(len)), &[], len);
        match &self.method {
            Method::Forney { evaluator, values } => apply(values, &apply(evaluator, syndromes)),
            Method::Elimination(elimination) => elimination.solve_rows(syndromes, len),
        }
    }
}

fn forney(logarithms: &[usize], first_exponent: usize) -> Method {
    let field = &*FIELD;
    let locators = Vec::from_iter(logarithms.iter().map(|&n| field.alpha_pow(n)));
    let mut locator = vec![1];
    for root in &locators {
        let mut next = [&[0], &locator[..]].concat();
        field.mul_add(&mut next, root, &locator);
        locator = next;
    }
    let outputs = logarithms.iter().zip(&locators).map(|(&index, root)| {
        // G′(c_i) is the product of c_i + c_j over the other j.
        let slope: usize = locators.iter().filter_map(|other| field.exponent_of(root ^ other)).sum();
        let weight =
            field.mul(&field.alpha_pow(ORDER - slope % ORDER), &power(ORDER - index, first_exponent));
        Term { index, weight }
    });
    let powers = Vec::from_iter((0..logarithms.len()).map(|index| Term { index, weight: 1 }));
    let evaluator = RowMap::hankel(&powers, &powers, |sum| locator.get(sum + 1).copied().unwrap_or(0));
    Method::Forney { evaluator, values: weighted_power_sums(powers, outputs.collect()) }
}
