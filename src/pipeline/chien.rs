//! Position i is in error where Λ(1/X_i) = 0. Chien's search tries every position.

use alloc::vec::Vec;

use super::{Grs, Workspace};
use crate::field::FiniteField;
use crate::kernel::LANES;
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
                list_zeros(field, &values[..code.len()], 0, &mut self.roots);
            }
        } else if let Some(hankels) = &code.hankels {
            let values =
                hankels.powers.combine_unweighted(field, &mut self.products, 0, locator, self.shortening);
            list_zeros(field, values, self.shortening, &mut self.roots);
        } else {
            let is_root =
                |&position: &usize| field.is_zero(&evaluate(field, locator, &code.inverse_locator(position)));
            self.roots.extend((self.shortening..code.len()).filter(is_root));
        }
        self.add_zero_locator(code, self.locator[self.length]);
        if self.shortening > 0 {
            self.roots.retain(|&root| root >= self.shortening);
            self.roots.iter_mut().for_each(|root| *root -= self.shortening);
        }
    }

    /// The factor 1 − 0·x lengthens the register and leaves the degree. Returns its index among the roots, if it is one.
    #[inline]
    pub(super) fn add_zero_locator<F: FiniteField<Elem = E>>(
        &mut self,
        code: &Grs<F>,
        last_tap: E,
    ) -> Option<usize> {
        let position = code.zero_locator.filter(|_| code.field.is_zero(&last_tap))?;
        let index = self.roots.partition_point(|&root| root < position);
        self.roots.insert(index, position);
        Some(index)
    }
}

/// Appends the indices of the zeros, counted from `first`. They are rare, so whole runs are tested first.
fn list_zeros<F: FiniteField>(field: &F, values: &[F::Elem], first: usize, indices: &mut Vec<usize>) {
    for (start, run) in (first..).step_by(LANES).zip(values.chunks(LANES)) {
        if run.iter().fold(0, |any, value| any | u8::from(field.is_zero(value))) != 0 {
            indices
                .extend((start..).zip(run).filter(|(_, value)| field.is_zero(value)).map(|(index, _)| index));
        }
    }
}
