//! The span of some vectors, by Gauss–Jordan elimination.

use alloc::{vec, vec::Vec};

use crate::field::{Element, Field, Gf2m, ratio};

/// Each row starts with a 1 at its pivot, where all the others have 0.
pub struct Echelon<'a, W: Element> {
    field: &'a Gf2m<W>,
    pub rows: Vec<Vec<W>>,
    pub pivots: Vec<usize>,
    /// The places that are no pivot, ascending.
    pub free: Vec<usize>,
}

impl<'a, W: Element> Echelon<'a, W> {
    /// Of `vectors`, which have `len` entries.
    pub fn of(field: &'a Gf2m<W>, len: usize, vectors: impl IntoIterator<Item = Vec<W>>) -> Self {
        let mut span = Self { field, rows: Vec::new(), pivots: Vec::new(), free: (0..len).collect() };
        vectors.into_iter().for_each(|vector| _ = span.insert(vector));
        span
    }

    /// Returns whether that raised the rank.
    pub fn insert(&mut self, mut vector: Vec<W>) -> bool {
        let field = self.field;
        for (row, &pivot) in self.rows.iter().zip(&self.pivots) {
            let factor = vector[pivot];
            field.mul_add(&mut vector, &factor, row);
        }
        let Some(pivot) = vector.iter().position(|entry| !field.is_zero(entry)) else { return false };
        let mut new = vec![field.zero(); vector.len()];
        field.mul_add(&mut new, &ratio(field, &field.one(), &vector[pivot]), &vector);
        for row in &mut self.rows {
            let factor = row[pivot];
            field.mul_add(row, &factor, &new);
        }
        self.rows.push(new);
        self.pivots.push(pivot);
        self.free.retain(|&place| place != pivot);
        true
    }

    /// Whether the vector with these entries lies in the span. Most that do not fail at the first free place.
    pub fn contains(&self, entry: impl Fn(usize) -> W) -> bool {
        let factors = Vec::from_iter(self.pivots.iter().map(|&pivot| entry(pivot)));
        let predicted = |place: usize| {
            let terms =
                self.rows.iter().zip(&factors).map(|(row, factor)| self.field.mul(factor, &row[place]));
            terms.fold(W::default(), |sum, term| sum ^ term)
        };
        self.free.iter().all(|&place| predicted(place) == entry(place))
    }
}
