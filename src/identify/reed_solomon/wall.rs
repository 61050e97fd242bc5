//! Words that all have errors.
//!
//! On the roots, a word's spectrum is its syndromes, which have the linear complexity e. So there r − 2e Hankel
//! determinants of size e + 1 vanish in a row. The number wall has them all, each row from the two before:
//!
//! W_(k+1)(j) · W_(k−1)(j) = W_k(j)² − W_k(j − 1) · W_k(j + 1)
//!
//! A zero that comes by chance spoils a few entries below it. They are left wrong, since the other words decide.

use std::{vec, vec::Vec};

use super::runs::{Run, is_step};
use super::{Probe, Sighting};
use crate::Solver;
use crate::field::integers::gcd;

/// In a small field, one zero is worth a look.
fn least_zeros(order: usize) -> usize {
    if order < 32 { 1 } else { 2 }
}

/// Whether four values that are `step` apart have one ratio, as the syndromes of a single error do. It needs no tables.
/// `cycle` is their logarithms, three times over.
fn has_geometric_stretch(cycle: &[i16], step: usize) -> bool {
    let order = cycle.len() / 3;
    let [a, b, c, d] = [0, 1, 2, 3].map(|index| &cycle[index * step..][..order]);
    let is_multiple = |bend: i16| (bend == 0) | (bend.abs() == order as i16);
    (0..order).fold(false, |any, j| {
        any | (is_multiple(a[j] + c[j] - 2 * b[j]) & is_multiple(b[j] + d[j] - 2 * c[j]))
    })
}

impl Sighting<'_> {
    pub fn wall(&self, probe: Probe, most_errors: usize, has_any_step: bool) -> Vec<(Run, f64)> {
        let (order, spectrum) = (self.field.order(), self.field.spectrum(&self.symbols_of(probe)));
        let mut steps = if has_any_step { (2..=order / 2).collect() } else { self.field.usual_steps() };
        let (most_errors, mut runs) = (most_errors.min(self.len.saturating_sub(3) / 2), Vec::new());
        if let Some(sieve) = self.field.sieve.as_ref().filter(|_| least_zeros(order) == 2) {
            sieve.keep_steps_with_zeros(&spectrum, most_errors, &mut steps);
        }
        if steps.is_empty() {
            return Vec::new();
        }
        let logarithms =
            Vec::from_iter(spectrum.iter().map(|&value| self.field.logarithms[usize::from(value)]));
        if most_errors == 1 && least_zeros(order) == 2 {
            let cycle = Vec::from_iter(logarithms.repeat(3).into_iter().map(|logarithm| logarithm as i16));
            steps.retain(|&step| is_step(step, order, self.len) && has_geometric_stretch(&cycle, step));
        }
        let mut rows = [(); 3].map(|()| Vec::new());
        for step in steps.into_iter().filter(|&step| is_step(step, order, self.len)) {
            self.wall_at(step, &logarithms, most_errors, &mut rows, &mut runs);
        }
        if runs.is_empty() {
            return Vec::new();
        }
        let base = probe.less.map_or(vec![0; order], |word| self.field.spectrum(&self.words[word]));
        let others = (0..self.words.len()).filter(|&word| word != probe.word && Some(word) != probe.less);
        let mut spectra = Vec::from_iter(others.map(|word| self.field.spectrum(&self.words[word])));
        spectra
            .iter_mut()
            .for_each(|spectrum| spectrum.iter_mut().zip(&base).for_each(|(value, base)| *value ^= base));
        let weigh = |(run, zeros): (Run, usize)| {
            let spare = |spectrum: &Vec<u16>| {
                self.spare_checks(&Vec::from_iter(run.points(order).map(|point| spectrum[point])))
            };
            (run, self.field.bits(zeros + spectra.iter().map(spare).sum::<usize>()))
        };
        runs.into_iter().map(weigh).filter(|(_, bits)| *bits >= self.least_bits).collect()
    }

    /// Adds each stretch of low complexity at this step, with its count of zeros. All entries are logarithms.
    fn wall_at(
        &self,
        step: usize,
        spectrum: &[u16],
        most_errors: usize,
        rows: &mut [Vec<u16>; 3],
        runs: &mut Vec<(Run, usize)>,
    ) {
        let (order, logarithms, powers) =
            (self.field.order(), &self.field.logarithms[..], &self.field.powers[..]);
        let (period, zero) = (order / gcd(step as u64, order as u64) as usize, 2 * order as u16);
        let [before, current, next] = rows;
        // One period, and as much more as the determinants that start in it reach.
        let mut point = 0;
        current.clear();
        current.extend((0..period + 2 * most_errors + 1).map(|_| {
            let entry = spectrum[point];
            point = if point + step >= order { point + step - order } else { point + step };
            entry
        }));
        before.clear();
        before.resize(current.len() + 2, 0);
        let least_zeros = least_zeros(order);
        for errors in 1..=most_errors {
            next.clear();
            next.extend(current.windows(3).zip(&before[2..]).map(|(near, &above)| {
                let top = powers[usize::from(near[0] + near[2])] ^ powers[2 * usize::from(near[1])];
                let top = logarithms[usize::from(top)];
                // Anything but zero will do for a quotient by zero.
                let quotient = top + order as u16 - if above == zero { 1 } else { above };
                let quotient = quotient.min(quotient.wrapping_sub(order as u16));
                if top == zero && above != zero { zero } else { quotient.min(order as u16 - 1) }
            }));
            let has_zeros = next
                .iter()
                .zip(&next[least_zeros - 1..])
                .fold(false, |any, (a, b)| any | ((*a == zero) & (*b == zero)));
            for start in (0..period).filter(|_| has_zeros) {
                let is_zero = |index: usize| next[index % period] == zero;
                if next[start] == zero && !is_zero(start + period - 1) {
                    let zeros = (start..start + period).take_while(|&index| is_zero(index)).count();
                    let run = Run { first: start * step % order, step, len: zeros + 2 * errors, gap: 0 };
                    runs.extend((zeros >= least_zeros && run.len < self.len).then_some((run, zeros)));
                }
            }
            core::mem::swap(before, current);
            core::mem::swap(current, next);
        }
    }

    /// The terms past twice their linear complexity.
    fn spare_checks(&self, terms: &[u16]) -> usize {
        let register = Solver::BerlekampMassey.solve(&self.field.plain, terms);
        register.map_or(0, |register| terms.len().saturating_sub(2 * register.length()))
    }
}
