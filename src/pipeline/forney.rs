//! e_i = −X_i · Ω(1/X_i) / (u_i · Ψ′(1/X_i)), computed as −Ω/(u_i · x·Ψ′) at x = 1/X_i.

use super::{Erratum, Grs, Workspace};
use crate::field::{FiniteField, TableLoops, ratio};
use crate::kernel::GROUP;
use crate::poly::evaluate;

/// Each step of Horner's rule waits for the last, so this many points take their steps together.
const SIDE_BY_SIDE: usize = 8;

fn evaluate_at_each<F: FiniteField>(
    field: &F,
    terms: &[F::Elem],
    points: &[F::Elem; SIDE_BY_SIDE],
) -> [F::Elem; SIDE_BY_SIDE] {
    let mut sums = [field.zero(); SIDE_BY_SIDE];
    for term in terms.iter().rev() {
        sums.iter_mut().zip(points).for_each(|(sum, x)| *sum = field.add(&field.mul(sum, x), term));
    }
    sums
}

/// Whether long products evaluate at all positions sooner than Horner's rule does at `count` of them, for
/// polynomials of about that degree.
fn products_pay<F: FiniteField>(code: &Grs<F>, count: usize) -> bool {
    if code.field.table_loops().has_vectors() {
        count * count.max(128) >= 8 * code.len()
    } else {
        count * count >= 64 * code.len()
    }
}

impl<F: FiniteField> Grs<F> {
    #[inline(always)]
    fn error_value(&self, position: usize, numerator: &F::Elem, slope: &F::Elem) -> F::Elem {
        self.field.neg(&ratio(&self.field, numerator, &self.field.mul(slope, &self.multipliers[position])))
    }
}

impl<E: Copy + PartialEq> Workspace<E> {
    /// Sets the errata. A value means nothing until they are accepted.
    #[inline]
    pub(crate) fn forney<F: FiniteField<Elem = E>>(&mut self, code: &Grs<F>) {
        let field = &code.field;
        self.list_errata(field.zero());
        let degree = self.length + self.erasures.len();
        if self.errata.len() <= 2 || self.values_by_columns(code, degree).is_none() {
            self.values_by_rows(code, degree);
        }
        self.value_at_zero_locator(code);
    }

    /// In characteristic 2, x·Ψ′ is the odd part of Ψ.
    #[inline]
    fn values_by_columns<F: FiniteField<Elem = E>>(&mut self, code: &Grs<F>, degree: usize) -> Option<()> {
        let (powers, len) = (code.power_rows.as_ref()?, degree.next_multiple_of(GROUP));
        let scalars = [&self.evaluator[..len], &self.errata_locator[..len]];
        for errata in self.errata.chunks_mut(GROUP) {
            let mut columns = [0; GROUP];
            columns
                .iter_mut()
                .zip(&*errata)
                .for_each(|(column, erratum)| *column = self.shortening + erratum.position);
            let [numerators, slopes] = powers.combine_columns(&code.field, scalars, &columns)?;
            for (i, erratum) in errata.iter_mut().enumerate() {
                erratum.value = code.error_value(columns[i], &numerators[i], &slopes[i]);
            }
        }
        Some(())
    }

    #[inline]
    fn values_by_rows<F: FiniteField<Elem = E>>(&mut self, code: &Grs<F>, degree: usize) {
        let field = &code.field;
        self.differentiate(field, degree);
        let (evaluator, derivative) = (&self.evaluator[..degree], &self.derivative[..=degree]);
        // A vector pass over all positions costs about as much as Horner's rule at one in 64.
        let pays = self.errata.len() > 2 && 64 * self.errata.len() >= code.len();
        if let Some(powers) = code.power_rows.as_ref().filter(|powers| pays && powers.has_kernel()) {
            let [numerators, slopes] = &mut self.values;
            powers.combine(field, 0, evaluator, numerators);
            powers.combine(field, 0, derivative, slopes);
            for Erratum { position, value, .. } in &mut self.errata {
                let at = self.shortening + *position;
                *value = code.error_value(at, &numerators[at], &slopes[at]);
            }
        } else if let Some(hankels) = code.hankels.as_ref().filter(|_| products_pay(code, degree)) {
            let numerators =
                hankels.powers.combine_unweighted(field, &mut self.products, 0, evaluator, self.shortening);
            self.errata.iter_mut().for_each(|erratum| erratum.value = numerators[erratum.position]);
            let slopes =
                hankels.powers.combine_unweighted(field, &mut self.products, 0, derivative, self.shortening);
            for Erratum { position, value, .. } in &mut self.errata {
                *value = code.error_value(self.shortening + *position, value, &slopes[*position]);
            }
        } else {
            let (groups, rest) = self.errata.as_chunks_mut::<SIDE_BY_SIDE>();
            for group in groups {
                let places = group.map(|erratum| self.shortening + erratum.position);
                let points = places.map(|at| code.inverse_locator(at));
                let [numerators, slopes] =
                    [evaluator, derivative].map(|terms| evaluate_at_each(field, terms, &points));
                for (i, erratum) in group.iter_mut().enumerate() {
                    erratum.value = code.error_value(places[i], &numerators[i], &slopes[i]);
                }
            }
            for Erratum { position, value, .. } in rest {
                let (at, x) =
                    (self.shortening + *position, code.inverse_locator(self.shortening + *position));
                *value =
                    code.error_value(at, &evaluate(field, evaluator, &x), &evaluate(field, derivative, &x));
            }
        }
    }

    /// Whether Forney's formula can only give ones. With u_i = X_i, a binary word's syndromes are
    /// power sums with S_2j = S_j², so L ≤ t distinct roots force e_i² = e_i, and no e_i is zero.
    #[inline]
    pub(super) fn values_are_ones<F: FiniteField<Elem = E>>(&self, code: &Grs<F>) -> bool {
        // Position n − 2 has X = α and u = α^fcr.
        let has_alpha_for_multiplier = || code.multipliers[code.len() - 2] == code.locators[code.len() - 2];
        code.binary && self.erasures.is_empty() && has_alpha_for_multiplier()
    }

    pub(super) fn assign_ones<F: FiniteField<Elem = E>>(&mut self, code: &Grs<F>) {
        self.list_errata(code.field.one());
    }

    #[inline]
    fn list_errata(&mut self, value: E) {
        self.errata.clear();
        self.errata.extend(self.roots.iter().map(|&position| Erratum { position, value, erased: false }));
        if !self.erasures.is_empty() {
            self.errata.extend(self.erasures.iter().map(|&position| Erratum {
                position,
                value,
                erased: true,
            }));
            if !self.roots.is_empty() {
                self.errata.sort_unstable_by_key(|erratum| erratum.position);
            }
        }
    }

    /// x·Ψ′ = Σ j·Ψ_j·x^j.
    #[inline]
    pub(super) fn differentiate<F: FiniteField<Elem = E>>(&mut self, field: &F, degree: usize) {
        let pairs = self.derivative[..=degree].iter_mut().zip(&self.errata_locator);
        if field.characteristic() == 2 {
            pairs.enumerate().for_each(|(j, (to, from))| *to = if j % 2 == 1 { *from } else { field.zero() });
        } else {
            let counts = core::iter::successors(Some(field.zero()), |j| Some(field.add(j, &field.one())));
            pairs.zip(counts).for_each(|((to, from), j)| *to = field.mul(from, &j));
        }
    }

    /// X = 0 shows in S_0 = Σ u_i·e_i alone, so its value is what the others leave of S_0.
    #[inline]
    pub(super) fn value_at_zero_locator<F: FiniteField<Elem = E>>(&mut self, code: &Grs<F>) {
        let Some(position) = code.zero_locator.and_then(|position| position.checked_sub(self.shortening))
        else {
            return;
        };
        let (field, multipliers) = (&code.field, &code.multipliers[self.shortening..]);
        let others = self.errata.iter().filter(|erratum| erratum.position != position);
        let rest = others.fold(self.syndromes[0], |rest, erratum| {
            field.sub(&rest, &field.mul(&erratum.value, &multipliers[erratum.position]))
        });
        if let Some(erratum) = self.errata.iter_mut().find(|erratum| erratum.position == position) {
            erratum.value = ratio(field, &rest, &multipliers[position]);
        }
    }
}
