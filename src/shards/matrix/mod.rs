//! What a code is: its alphabet and its checks; and the algebra that follows from those.

mod alphabet;
pub mod definitions;
mod echelon;
mod interpolation;
mod products;
mod solved;
mod transform;

use alloc::{sync::Arc, vec::Vec};

pub use alphabet::Alphabet;
pub use echelon::Echelon;
pub use interpolation::{Interpolation, by_role, pick};
pub use products::domain_size;
pub use solved::Solved;

#[cfg(feature = "protect")]
use crate::field::Gf65536;
use crate::field::subspaces::Subspace;
use crate::field::{Backend, Element, Field};

#[derive(Debug)]
pub struct Matrix<W: Element> {
    pub alphabet: Alphabet<W>,
    pub subspaces: Vec<Subspace<W>>,
    pub data_count: usize,
    pub shard_count: usize,
    pub checks: Checks<W>,
}

/// What every column of a stripe satisfies.
#[derive(Clone, Debug)]
pub enum Checks<W> {
    /// The points are symbols, and the multipliers elements.
    ReedSolomon { points: Vec<W>, multipliers: Vec<W> },
    /// Its product with each of these m rows is zero.
    Rows(Vec<Vec<W>>),
}

impl<W: Element> Matrix<W> {
    pub fn new(alphabet: Alphabet<W>, data_count: usize, checks: Checks<W>) -> Arc<Self> {
        let shard_count = match &checks {
            Checks::ReedSolomon { points, .. } => points.len(),
            Checks::Rows(rows) => data_count + rows.len(),
        };
        let bits = (0..8 * W::BYTES).map(|bit| alphabet.element(W::from_index(1 << bit)));
        let subspaces = Subspace::all(&alphabet.field, bits.collect());
        Arc::new(Self { subspaces, alphabet, data_count, shard_count, checks })
    }

    pub fn with_backend(&self, backend: Backend) -> Arc<Self> {
        Self::new(self.alphabet.with_backend(backend), self.data_count, self.checks.clone())
    }

    /// The multipliers times ∏ (x_i + x_o), over the shards o ≠ i among `roots`.
    pub fn weights(&self, points: &[W], multipliers: &[W], roots: &[usize]) -> Vec<W> {
        let products =
            self.alphabet.products(points, &Vec::from_iter(roots.iter().map(|&root| points[root])));
        products.iter().zip(multipliers).map(|(product, u)| self.alphabet.field.mul(product, u)).collect()
    }
}

/// A code and some of its columns, in a form that serves both widths.
#[cfg(feature = "protect")]
pub struct Elements {
    pub field: Gf65536,
    /// Empty if it is no Reed–Solomon code.
    pub points: Vec<u16>,
    pub columns: Vec<Vec<u16>>,
}

#[cfg(feature = "protect")]
impl<W: Element> Matrix<W> {
    pub fn as_elements(&self, shards: &[&[u8]]) -> Option<Elements> {
        let alphabet = &self.alphabet;
        let points = match &self.checks {
            Checks::ReedSolomon { points, .. } => &points[..],
            Checks::Rows(_) => &[],
        };
        let (polynomial, alpha) = (alphabet.field.field_polynomial(), alphabet.field.alpha_pow(1).index());
        let mut rows = Vec::from_iter(shards.iter().map(|shard| shard.to_vec()));
        rows.iter_mut().for_each(|row| alphabet.layout.make_plain(row));
        let column =
            |at: usize| rows.iter().map(|row| alphabet.read(&row[at * W::BYTES..]).index() as u16).collect();
        Some(Elements {
            field: Gf65536::from_polynomial(polynomial, alpha as u32).ok()?,
            points: points.iter().map(|&point| alphabet.element(point).index() as u16).collect(),
            columns: (0..rows.first()?.len() / W::BYTES).map(column).collect(),
        })
    }
}

/// The indices below `count` that are not in `excluded`, which is ascending.
pub fn all_but(count: usize, excluded: &[usize]) -> Vec<usize> {
    let (mut rest, mut excluded) = (Vec::with_capacity(count), excluded.iter().peekable());
    rest.extend((0..count).filter(|index| excluded.next_if_eq(&index).is_none()));
    rest
}
