//! S_j = Σ_i u_i · X_i^j · y_i: zero for a codeword, so a function of the errors alone.

use super::{Grs, Workspace};
use crate::field::FiniteField;

impl<E: Copy> Workspace<E> {
    /// `word` fills the last positions.
    #[inline]
    pub(crate) fn compute_syndromes<F: FiniteField<Elem = E>>(&mut self, code: &Grs<F>, word: &[E]) {
        let (field, out, first_position) = (&code.field, &mut self.syndromes[..], code.len() - word.len());
        let tabled = match (&code.check_rows, &code.hankels) {
            (Some((table, rows)), _) => {
                let tabled = word.len().min(*rows);
                table.combine(field, rows - tabled, &word[word.len() - tabled..], out);
                tabled
            }
            (None, Some(hankels)) => {
                return hankels.checks.combine(field, &mut self.products, first_position, word, out);
            }
            (None, None) => {
                out.fill(field.zero());
                0
            }
        };
        for (position, symbol) in (first_position..).zip(&word[..word.len() - tabled]) {
            if !field.is_zero(symbol) {
                for (syndrome, check) in out.iter_mut().zip(code.check_column(position)) {
                    *syndrome = field.add(syndrome, &field.mul(symbol, &check));
                }
            }
        }
    }
}
