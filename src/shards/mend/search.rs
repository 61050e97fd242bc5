//! The errors in one column of a code that has no key equation: the fewest shards whose check columns span its residual.

use alloc::vec::Vec;

use super::column::{Error, check_column};
use crate::field::{Element, Field, Gf2m, ratio};
use crate::shards::matrix::{Echelon, Solved};

/// The most entries that the search for one column looks at.
const MAX_WORK: usize = 1 << 20;

#[derive(Debug)]
pub struct Search<W> {
    present: Vec<usize>,
    /// The residuals of a 1 in each of those, end to end.
    columns: Vec<W>,
    /// No larger sets are tried.
    pub radius: usize,
}

impl<W: Element> Search<W> {
    pub fn new(solved: &Solved<W>, present: Vec<usize>) -> Self {
        let checks = solved.checked.len();
        let column = |&shard: &usize| (0..checks).map(check_column(solved, shard));
        let (mut radius, mut sets) = (0, present.len());
        while radius < checks / 2 && sets.saturating_mul(checks) <= MAX_WORK {
            radius += 1;
            sets = sets * (present.len() - radius) / (radius + 1);
        }
        Self { columns: present.iter().flat_map(column).collect(), present, radius }
    }

    /// `None` unless just one set is the smallest.
    pub fn decode(&self, field: &Gf2m<W>, residual: &[W]) -> Option<Vec<Error<W>>> {
        if residual.iter().all(|entry| field.is_zero(entry)) {
            return Some(Vec::new());
        }
        let mut sets = (1..=self.radius).map(|size| spanning_sets(field, residual, &self.columns, size));
        let [set] = &sets.find(|sets| !sets.is_empty())?[..] else { return None };
        let checks = residual.len();
        let equation = |row: usize| {
            set.iter().map(|index| self.columns[index * checks + row]).chain([residual[row]]).collect()
        };
        let solution = Echelon::of(field, set.len() + 1, (0..checks).map(equation));
        let error = |(row, &pivot): (&Vec<W>, &usize)| Error {
            shard: self.present[set[pivot]],
            value: row[set.len()],
        };
        Some(solution.rows.iter().zip(&solution.pivots).map(error).collect())
    }
}

/// The indices of any `size` independent `columns` that span `target`.
fn spanning_sets<W: Element>(field: &Gf2m<W>, target: &[W], columns: &[W], size: usize) -> Vec<Vec<usize>> {
    let mut sets = Vec::new();
    for (index, column) in columns.chunks(target.len()).enumerate() {
        let Some(pivot) = column.iter().position(|entry| !field.is_zero(entry)) else { continue };
        let later = &columns[(index + 1) * target.len()..];
        if size > 1 {
            let target = Vec::from_iter(modulo(field, target, column, pivot));
            let later = Vec::from_iter(
                later.chunks(target.len()).flat_map(|other| modulo(field, other, column, pivot)),
            );
            for rest in spanning_sets(field, &target, &later, size - 1) {
                sets.push([index].into_iter().chain(rest.iter().map(|offset| index + 1 + offset)).collect());
            }
        } else if modulo(field, target, column, pivot).all(|entry| field.is_zero(&entry)) {
            sets.push(Vec::from([index]));
        }
    }
    sets
}

/// `vector`, less the multiple of `column` that clears its entry at `pivot`.
fn modulo<W: Element>(field: &Gf2m<W>, vector: &[W], column: &[W], pivot: usize) -> impl Iterator<Item = W> {
    let factor = ratio(field, &vector[pivot], &column[pivot]);
    vector.iter().zip(column).map(move |(entry, other)| *entry ^ field.mul(&factor, other))
}
