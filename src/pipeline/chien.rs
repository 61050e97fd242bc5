//! Position i is in error where Λ(1/X_i) = 0. Chien's search tries every position.

use alloc::vec::Vec;

use super::{Grs, Workspace};
use crate::field::FiniteField;
use crate::poly::evaluate;

/// A faster way to the answer of [`Workspace::chien_search`], for one family of codes.
pub(crate) trait RootFinder<E> {
    /// Sets `roots` to the ascending positions, in a word of `len` symbols, of the roots of `locator`.
    fn find(&mut self, locator: &[E], len: usize, roots: &mut Vec<usize>);
}

impl<E: Copy> Workspace<E> {
    #[inline]
    pub(crate) fn chien_search<F: FiniteField<Elem = E>>(&mut self, code: &Grs<F>) {
        let (field, locator) = (&code.field, &self.locator[..=self.length]);
        self.roots.clear();
        if self.length == 0 {
            return;
        }
        if let Some(powers) = &code.power_rows {
            if powers.find_zeros(field, locator, &mut self.roots).is_none() {
                let values = &mut self.values[0];
                powers.combine(field, 0, locator, values);
                self.roots.extend((0..code.len()).filter(|&position| field.is_zero(&values[position])));
            }
        } else {
            let is_root =
                |&position: &usize| field.is_zero(&evaluate(field, locator, &code.inverse_locator(position)));
            self.roots.extend((self.shortening..code.len()).filter(is_root));
        }
        // The factor 1 − 0·x lengthens the register and leaves the degree.
        if let Some(position) = code.zero_locator.filter(|_| field.is_zero(&locator[self.length])) {
            self.roots.insert(self.roots.partition_point(|&root| root < position), position);
        }
        if self.shortening > 0 {
            self.roots.retain(|&root| root >= self.shortening);
            self.roots.iter_mut().for_each(|root| *root -= self.shortening);
        }
    }
}
