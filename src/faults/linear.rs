//! Plain linear algebra, which shares nothing with the solvers.

use alloc::vec::Vec;

use crate::field::{AnyField, Field, ratio};

/// The first relation among `columns`: c_0 … c_L with Σ c_j · column_j = 0 and c_L = 1.
pub fn first_dependency(field: &AnyField, columns: impl IntoIterator<Item = Vec<u32>>) -> Option<Vec<u32>> {
    // Each reduced column, followed by its recipe, and the row of its pivot.
    let mut basis: Vec<(Vec<u32>, usize)> = Vec::new();
    for mut column in columns {
        let height = column.len();
        column.resize(height + basis.len(), 0);
        column.push(1);
        for (reduced, pivot) in &basis {
            let factor = field.neg(&ratio(field, &column[*pivot], &reduced[*pivot]));
            field.mul_add(&mut column[*pivot..], &factor, &reduced[*pivot..]);
        }
        match column[..height].iter().position(|&entry| entry != 0) {
            Some(pivot) => basis.push((column, pivot)),
            None => return Some(column.split_off(height)),
        }
    }
    None
}

/// The x with Σ x_j · column_j = `target`, for independent columns.
pub fn solve(
    field: &AnyField,
    columns: impl ExactSizeIterator<Item = Vec<u32>>,
    target: &[u32],
) -> Option<Vec<u32>> {
    let (count, negated) = (columns.len(), target.iter().map(|entry| field.neg(entry)).collect());
    let mut relation =
        first_dependency(field, columns.chain([negated])).filter(|relation| relation.len() > count)?;
    relation.pop();
    Some(relation)
}

/// The determinant of the `size` × `size` matrix with term(i + j) in row i, column j.
pub fn hankel_determinant(field: &AnyField, size: usize, term: impl Fn(usize) -> u32) -> u32 {
    let (mut rows, mut determinant): (Vec<Vec<u32>>, _) =
        ((0..size).map(|i| (i..i + size).map(&term).collect()).collect(), 1);
    for column in 0..size {
        let Some(at) = rows.iter().position(|row| row[column] != 0) else { return 0 };
        let pivot = rows.remove(at);
        determinant =
            field.mul(&determinant, &if at % 2 == 0 { pivot[column] } else { field.neg(&pivot[column]) });
        for row in &mut rows {
            let factor = field.neg(&ratio(field, &row[column], &pivot[column]));
            field.mul_add(&mut row[column..], &factor, &pivot[column..]);
        }
    }
    determinant
}
