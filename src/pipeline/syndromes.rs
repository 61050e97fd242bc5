//! S_j = Σ_i u_i · X_i^j · y_i: zero for a codeword, so a function of the errors alone.

use super::Grs;
use crate::field::FiniteField;

impl<F: FiniteField> Grs<F> {
    /// Sets the first `syndrome_count` entries of `out`. `word` fills the last positions.
    #[inline]
    pub(crate) fn compute_syndromes(&self, word: &[F::Elem], out: &mut [F::Elem]) {
        let field = &self.field;
        let tabled = match &self.check_rows {
            Some((table, rows)) => {
                let tabled = word.len().min(*rows);
                table.combine(field, rows - tabled, &word[word.len() - tabled..], out);
                tabled
            }
            None => {
                out.fill(field.zero());
                0
            }
        };
        for (position, symbol) in (self.len() - word.len()..).zip(&word[..word.len() - tabled]) {
            if !field.is_zero(symbol) {
                for (syndrome, check) in out.iter_mut().zip(self.check_column(position)) {
                    *syndrome = field.add(syndrome, &field.mul(symbol, &check));
                }
            }
        }
    }
}
