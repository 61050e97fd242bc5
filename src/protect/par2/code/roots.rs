//! Chien's search on locators that are powers of α, by one small table whatever their number.
//!
//! Λ(α^−(s+t)) = Σ (Λ_j·α^(−j·s))·α^(−j·t). The table has α^(−j·t) for t below [`WIDTH`], and s steps by that.

use std::ops::Range;
use std::vec::Vec;

use super::{FIELD, ORDER, power};
use crate::field::{Field, Table};
use crate::pipeline::RootFinder;

const WIDTH: usize = 256;

pub struct Powers {
    table: Table<u16>,
    /// Of the positions, ascending.
    pub logarithms: Vec<usize>,
    /// The positions that one pass over the table serves.
    groups: Vec<Range<usize>>,
}

impl Powers {
    pub fn new(logarithms: Vec<usize>, max_degree: usize) -> Self {
        let entries = (0..=max_degree).flat_map(|j| (0..WIDTH).map(move |t| power(ORDER - t, j)));
        let mut groups = Vec::<Range<usize>>::new();
        for (position, &logarithm) in logarithms.iter().enumerate() {
            match groups.last_mut() {
                Some(group) if logarithm < logarithms[group.start] + WIDTH => group.end += 1,
                _ => groups.push(position..position + 1),
            }
        }
        Self { table: Table::new(&*FIELD, WIDTH, entries.collect()), logarithms, groups }
    }
}

pub struct RootSearch<'a> {
    powers: &'a Powers,
    scaled: Vec<u16>,
}

impl<'a> RootSearch<'a> {
    pub fn new(powers: &'a Powers) -> Self {
        Self { powers, scaled: Vec::new() }
    }
}

impl RootFinder<u16> for RootSearch<'_> {
    fn find(&mut self, locator: &[u16], _len: usize, roots: &mut Vec<usize>) {
        let (field, Powers { table, logarithms, groups }, mut values) = (&*FIELD, self.powers, [0; WIDTH]);
        roots.clear();
        for group in groups {
            if roots.len() + 1 == locator.len() {
                break;
            }
            let start = logarithms[group.start];
            self.scaled.clear();
            self.scaled.extend(
                locator.iter().enumerate().map(|(j, term)| field.mul(term, &power(ORDER - start, j))),
            );
            table.combine(field, 0, &self.scaled, &mut values);
            if values.contains(&0) {
                roots.extend(group.clone().filter(|&position| values[logarithms[position] - start] == 0));
            }
        }
    }
}
