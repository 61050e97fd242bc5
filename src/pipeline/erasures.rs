//! Γ(x) = ∏ (1 − X_i·x) over the f erasures. From its coefficient f on, S·Γ is blind to them: those
//! are the Forney syndromes, a plain sequence for any solver.

use super::{Grs, Workspace};
use crate::field::FiniteField;
use crate::kernel::Row;
use crate::{DecodeError, InputError, Uncorrectable};

impl<E: Copy> Workspace<E> {
    /// Starts a word of `len` symbols. A repeated erasure counts once.
    #[inline]
    pub(crate) fn start_word<F: FiniteField<Elem = E>>(
        &mut self,
        code: &Grs<F>,
        len: usize,
        erasures: &[usize],
    ) -> Result<(), DecodeError> {
        self.shortening = code.len() - len;
        self.erasures.clear();
        if erasures.is_empty() { Ok(()) } else { self.set_erasures(len, code.syndrome_count, erasures) }
    }

    fn set_erasures(&mut self, len: usize, max: usize, erasures: &[usize]) -> Result<(), DecodeError> {
        if let Some(&position) = erasures.iter().find(|&&position| position >= len) {
            return Err(InputError::Erasure { position, len }.into());
        }
        // In batches, so that a list of any length fits the buffer while the distinct ones do.
        for batch in erasures.chunks(max + 1) {
            self.erasures.extend_from_slice(batch);
            if !self.erasures.is_sorted_by(|a, b| a < b) {
                self.erasures.sort_unstable();
                self.erasures.dedup();
            }
            if self.erasures.len() > max {
                return Err(Uncorrectable::TooManyErasures { max }.into());
            }
        }
        Ok(())
    }
}

/// Multiplies each of `rows` by Γ. `locators` are those of the word's positions.
#[inline(always)]
pub(super) fn fold<F: FiniteField, R: Row<F::Elem>>(
    field: &F,
    locators: &[F::Elem],
    erasures: &[usize],
    rows: &mut [R; 2],
) {
    for &position in erasures {
        let factor = field.neg(&locators[position]);
        for row in &mut *rows {
            let mut shifted = row.clone();
            shifted.shift_up();
            row.add_scaled(&factor, &shifted);
        }
    }
}
