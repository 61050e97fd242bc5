//! The exponents of a generator's roots: an arithmetic progression modulo the order of the field's group.

use std::{vec, vec::Vec};

use crate::field::integers::gcd;
use crate::identify::judge::Proposal;

/// Past so many points, every step is tried, and not their differences.
const MAX_PAIRED_POINTS: usize = 24;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Run {
    pub first: usize,
    pub step: usize,
    pub len: usize,
    /// The zeros that are not sent, between message and parity.
    pub gap: usize,
}

impl Run {
    pub fn points(self, order: usize) -> impl Iterator<Item = usize> {
        (0..self.len).map(move |index| (self.first + index * self.step) % order)
    }

    /// The same roots from the other end.
    pub fn backwards(self, order: usize) -> Self {
        Self { first: (self.first + (self.len - 1) * self.step) % order, step: order - self.step, ..self }
    }

    /// Chance may have added a root at either end, or hidden one. So it moves to whichever neighbour scores higher.
    pub fn climb(
        mut self,
        propose: &dyn Fn(Self) -> Option<Proposal>,
        score: &mut dyn FnMut(&Proposal) -> f64,
        order: usize,
    ) {
        let mut score_of = |run: Self| propose(run).map_or(f64::MIN, |proposal| score(&proposal));
        let mut best = score_of(self);
        // Below this it is no code, with or without a root.
        while best > -8.0 && self.gap == 0 {
            let ends = [self, self.backwards(order)];
            let neighbours =
                ends.into_iter().flat_map(|end| [end.len + 1, end.len - 1].map(|len| Self { len, ..end }));
            let scored = neighbours.filter(|run| run.len >= 2).map(|run| (run, score_of(run)));
            match scored.max_by(|(_, a), (_, b)| a.total_cmp(b)) {
                Some((run, bits)) if bits > best => (self, best) = (run, bits),
                _ => break,
            }
        }
    }
}

/// Whether a word of `len` symbols has distinct locators at this step.
pub fn is_step(step: usize, order: usize, len: usize) -> bool {
    order / gcd(step as u64, order as u64) as usize >= len
}

/// The longest runs among ascending `points`, and those one shorter, for words of `len` symbols.
pub fn among(points: &[usize], order: usize, len: usize) -> Vec<Run> {
    let mut steps = Vec::from_iter(1..=order / 2);
    if points.len() <= MAX_PAIRED_POINTS {
        let differences = points
            .iter()
            .enumerate()
            .flat_map(|(index, low)| points[index + 1..].iter().map(move |high| high - low));
        steps = differences.map(|difference| difference.min(order - difference)).collect();
        steps.sort_unstable();
        steps.dedup();
    }
    let (mut is_point, mut runs, mut longest) = (vec![false; order], Vec::new(), 2);
    points.iter().for_each(|&point| is_point[point] = true);
    for step in steps.into_iter().filter(|&step| is_step(step, order, len)) {
        for &first in points.iter().filter(|&&point| !is_point[(point + order - step) % order]) {
            let endless = Run { first, step, len: order, gap: 0 };
            let run =
                Run { len: endless.points(order).take_while(|&point| is_point[point]).count(), ..endless };
            // The first root must be a power of the ratio between roots.
            if run.len >= 2.max(longest - 1) && first.is_multiple_of(gcd(step as u64, order as u64) as usize)
            {
                longest = longest.max(run.len);
                runs.push(run);
            }
        }
    }
    runs.retain(|run| run.len + 1 >= longest);
    runs
}
