//! The one kind of code that the pipeline decodes.

use alloc::vec::Vec;

use crate::field::{FiniteField, Hankel, Table, geometric, ratio};
use crate::{InputError, ParameterError};

/// A generalised Reed–Solomon code: the words y with `Σ_i u_i · X_i^j · y_i = 0` for j below the
/// number of syndromes. X_i are the locators, and u_i the column multipliers.
///
/// A shorter word stands for one with leading zeros.
#[derive(Clone, Debug)]
pub struct Grs<F: FiniteField> {
    pub(crate) field: F,
    pub(crate) locators: Vec<F::Elem>,
    pub(super) multipliers: Vec<F::Elem>,
    pub(crate) syndrome_count: usize,
    /// The one position, if any, whose locator is zero: it adds no factor to Λ.
    pub(super) zero_locator: Option<usize>,
    /// The code is the binary subcode, and error values must be bits.
    pub(crate) binary: bool,
    /// u_i · X_i^j for the last positions, a row to a position, and how many those are.
    pub(super) check_rows: Option<(Table<F::Elem>, usize)>,
    /// X_i^−j, a row to a power.
    pub(super) power_rows: Option<Table<F::Elem>>,
    /// In place of those tables, for a long cyclic code.
    pub(crate) hankels: Option<Hankels<F::Elem>>,
}

/// Where the locators are a geometric sequence, each evaluation at all of them is one product of polynomials.
#[derive(Clone, Debug)]
pub(crate) struct Hankels<E> {
    /// u_i · X_i^j, a row to a position.
    pub checks: Hankel<E>,
    /// X_i^−j, a row to a power.
    pub powers: Hankel<E>,
}

impl<F: FiniteField> Grs<F> {
    /// The code with these columns and `syndrome_count` checks. One locator may be zero.
    ///
    /// ```
    /// let code = keyeq::pipeline::Grs::new(keyeq::field::PrimeField::new(7)?, vec![0, 1, 2, 3], vec![1; 4], 2)?;
    /// assert_eq!(code.syndromes(&[0, 0, 0, 2])?.values(), [2, 6]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// If locators repeat, a multiplier is zero, or the checks leave no message symbol.
    pub fn new(
        field: F,
        locators: Vec<F::Elem>,
        multipliers: Vec<F::Elem>,
        syndrome_count: usize,
    ) -> Result<Self, ParameterError> {
        let n = locators.len();
        if multipliers.len() != n {
            return Err(ParameterError::MultiplierCount { locators: n, multipliers: multipliers.len() });
        }
        if syndrome_count == 0 || syndrome_count >= n {
            return Err(ParameterError::Dimensions { n, k: n.saturating_sub(syndrome_count) });
        }
        let mut seen = alloc::collections::BTreeSet::new();
        let faulty = locators.iter().zip(&multipliers).position(|(x, u)| {
            !field.contains(x) || !field.contains(u) || field.is_zero(u) || !seen.insert(field.value(*x))
        });
        match faulty {
            Some(position) => Err(ParameterError::Column { position }),
            None => Ok(Self::without_tables(field, locators, multipliers, syndrome_count).with_tables(n)),
        }
    }

    /// The code whose generator has the roots first · step^j; position i is the coefficient of
    /// x^(n−1−i). It has no tables yet.
    pub(crate) fn cyclic(field: F, n: usize, step: F::Elem, first: F::Elem, syndrome_count: usize) -> Self {
        let [locators, multipliers] = [step, first].map(|base| {
            let mut powers: Vec<_> = geometric(&field, field.one(), base).take(n).collect();
            powers.reverse();
            powers
        });
        Self::without_tables(field, locators, multipliers, syndrome_count)
    }

    pub(crate) fn without_tables(
        field: F,
        locators: Vec<F::Elem>,
        multipliers: Vec<F::Elem>,
        syndrome_count: usize,
    ) -> Self {
        let zero_locator = locators.iter().position(|x| field.is_zero(x));
        let (check_rows, power_rows) = (None, None);
        Self {
            field,
            locators,
            multipliers,
            syndrome_count,
            zero_locator,
            binary: false,
            check_rows,
            power_rows,
            hankels: None,
        }
    }

    /// Adds the tables that fit; syndromes get rows for the last `positions` only.
    pub(crate) fn with_tables(mut self, positions: usize) -> Self {
        let (field, n, count) = (&self.field, self.len(), self.syndrome_count);
        if Table::<F::Elem>::fits(positions, count) {
            let mut entries = Vec::with_capacity(positions * count);
            for position in n - positions..n {
                entries.extend(self.check_column(position));
            }
            self.check_rows = Some((Table::new(field, count, entries), positions));
        }
        if Table::<F::Elem>::fits(count + 1, n) {
            let inverses: Vec<_> = (0..n).map(|position| self.inverse_locator(position)).collect();
            let mut entries = alloc::vec![field.one(); n * (count + 1)];
            for power in 0..count {
                let (lower, next) = entries[power * n..].split_at_mut(n);
                for ((next, lower), inverse) in next.iter_mut().zip(&*lower).zip(&inverses) {
                    *next = field.mul(lower, inverse);
                }
            }
            self.power_rows = Some(Table::new(field, n, entries));
        }
        self
    }

    /// For a [cyclic](Self::cyclic) code, where X_i = X_0 · q^i.
    pub(crate) fn with_hankels(self) -> Self {
        let (field, count) = (&self.field, self.syndrome_count);
        let powers_of =
            |base: F::Elem, len: usize| Vec::from_iter(geometric(field, field.one(), base).take(len));
        let (first, second) = (self.locators[0], self.locators[1]);
        let checks = Hankel::of_powers(
            field,
            &ratio(field, &second, &first),
            self.multipliers.clone(),
            powers_of(first, count),
        );
        let (rows, columns) =
            (powers_of(self.inverse_locator(0), count + 1), alloc::vec![field.one(); self.len()]);
        let powers = Hankel::of_powers(field, &ratio(field, &first, &second), rows, columns);
        Self { hankels: Some(Hankels { checks, powers }), ..self }
    }

    /// The field.
    pub fn field(&self) -> &F {
        &self.field
    }

    /// X_i, in the order sent.
    pub fn locators(&self) -> &[F::Elem] {
        &self.locators
    }

    /// u_i, in the order sent.
    pub fn multipliers(&self) -> &[F::Elem] {
        &self.multipliers
    }

    /// The number of checks: the code mends e errors and f erasures if 2e + f is at most this.
    pub fn syndrome_count(&self) -> usize {
        self.syndrome_count
    }

    pub(crate) fn len(&self) -> usize {
        self.locators.len()
    }

    /// The syndromes of a 1 at `position`.
    pub(crate) fn check_column(&self, position: usize) -> impl Iterator<Item = F::Elem> {
        geometric(&self.field, self.multipliers[position], self.locators[position]).take(self.syndrome_count)
    }

    /// 1/X_i; zero for the zero locator, where Λ(0) = 1 is never a root.
    #[inline]
    pub(crate) fn inverse_locator(&self, position: usize) -> F::Elem {
        ratio(&self.field, &self.field.one(), &self.locators[position])
    }

    /// Checks that `symbols`, which start at `first_position` of their word, are in the alphabet.
    #[inline]
    pub(crate) fn check_symbols(&self, symbols: &[F::Elem], first_position: usize) -> Result<(), InputError> {
        let field = &self.field;
        let size = if self.binary { 2 } else { field.size() };
        let type_is_full = size_of::<F::Elem>() == 1 && size == 256;
        if type_is_full || symbols.iter().fold(true, |all, symbol| all & (field.value(*symbol) < size)) {
            return Ok(());
        }
        let at = symbols.iter().position(|symbol| field.value(*symbol) >= size).unwrap_or(0);
        Err(InputError::Symbol { position: first_position + at, value: field.value(symbols[at]), size })
    }
}
