//! The one check that every success passes, whatever the solver.
//!
//! If Ψ has L + f distinct roots and deg Ω < L + f, then Ω/Ψ splits into partial fractions
//! Σ u_i·e_i/(1 − X_i·x) that agree with S to all r terms. So the errata have the word's syndromes,
//! and the word less the errata is a codeword. 2L + f ≤ r makes it the only one so near.

use super::{Grs, Workspace};
use crate::Uncorrectable;
use crate::field::FiniteField;
use crate::poly::significant_len;

impl<E: Copy> Workspace<E> {
    #[inline]
    pub(crate) fn accept<F: FiniteField<Elem = E>>(&self, code: &Grs<F>) -> Result<(), Uncorrectable> {
        self.accept_with(code, &self.locator, &self.evaluator)
    }

    /// With Λ and Ω wherever they lie.
    #[inline]
    pub(super) fn accept_with<F: FiniteField<Elem = E>>(
        &self,
        code: &Grs<F>,
        locator: &[E],
        evaluator: &[E],
    ) -> Result<(), Uncorrectable> {
        let (field, count) = (&code.field, code.syndrome_count);
        let (length, erased) = (self.length, self.erasures.len());
        if 2 * length + erased > count {
            return Err(Uncorrectable::BeyondRadius { radius: (count - erased) / 2 });
        }

        let excess = &evaluator[length + erased..count];
        if excess.iter().fold(0, |any, coefficient| any | u8::from(!field.is_zero(coefficient))) != 0 {
            let first = excess.iter().position(|coefficient| !field.is_zero(coefficient)).unwrap_or(0);
            return Err(Uncorrectable::SyndromeUnexplained { index: length + erased + first });
        }

        let degree = significant_len(field, &locator[..=length]).saturating_sub(1);
        if degree + usize::from(code.zero_locator.is_some()) < length {
            return Err(Uncorrectable::DegreeDeficit { length, degree });
        }
        if self.roots.len() != length {
            return Err(Uncorrectable::MissingRoots { length, roots: self.roots.len() });
        }
        if erased > 0
            && let Some(&position) = self.roots.iter().find(|root| self.erasures.binary_search(root).is_ok())
        {
            return Err(Uncorrectable::RootOnErasure { position });
        }
        if code.binary
            && let Some(erratum) = self.errata.iter().find(|erratum| field.value(erratum.value) > 1)
        {
            return Err(Uncorrectable::NotBinary { position: erratum.position });
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use crate::pipeline::{Settings, Workspace};
    use crate::{ReedSolomon, Uncorrectable};

    /// Sound solvers never trip the first two checks, so a faulty one is played here.
    #[test]
    fn a_faulty_solver_is_caught() {
        let code = ReedSolomon::new(15, 10).unwrap();
        let mut space = Workspace::new(code.grs());
        space.compute_syndromes(code.grs(), &[7, 0, 9, 0, 0, 0]);
        assert_eq!(space.decode(code.grs(), Settings::default(), None), Ok(()));

        space.evaluator[4] = 1;
        assert_eq!(space.accept(code.grs()), Err(Uncorrectable::SyndromeUnexplained { index: 4 }));
        space.length = 3;
        assert_eq!(space.accept(code.grs()), Err(Uncorrectable::BeyondRadius { radius: 2 }));
    }
}
