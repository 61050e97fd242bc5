//! Words of which some are intact.

use std::{vec, vec::Vec};

use super::Sighting;
use super::runs::{self, Run};

impl Sighting<'_> {
    /// Where a spectrum is zero, or two are the same.
    pub fn zeros(&self) -> Vec<(Run, f64)> {
        let (order, mut found) = (self.field.order(), Vec::new());
        let mut spectra = vec![vec![0; order]];
        spectra.extend(self.words.iter().map(|word| self.field.spectrum(word)));
        let mut points = Vec::new();
        for (index, first) in spectra.iter().enumerate() {
            for second in &spectra[index + 1..] {
                let count = first.iter().zip(second).map(|(a, b)| u16::from(a == b)).sum::<u16>();
                if !(2..self.len).contains(&usize::from(count)) {
                    continue;
                }
                // A run that is to be believed has so many points in all the spectra that agree on it.
                points.clear();
                points.extend((0..order).filter(|&point| first[point] == second[point]));
                let agreeing =
                    |&point: &usize| spectra.iter().filter(|other| other[point] == first[point]).count() - 1;
                if self.field.bits(points.iter().map(agreeing).sum()) < self.least_bits {
                    continue;
                }
                for run in runs::among(&points, order, self.len) {
                    let support = spectra
                        .iter()
                        .filter(|other| run.points(order).all(|point| other[point] == first[point]))
                        .count()
                        - 1;
                    found.push((run, self.field.bits(support * run.len)));
                }
            }
        }
        found.retain(|(_, bits)| *bits >= self.least_bits);
        found
    }
}
