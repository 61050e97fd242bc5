//! Reed–Solomon codes: parameters and the systematic encoder.

use alloc::{sync::Arc, vec, vec::Vec};

use super::dual_basis::DualBasis;
use super::parity::{ParityMatrix, feedback};
use super::{MAX_WORD_LEN, ReedSolomonDecoder, Report};
use crate::field::{FiniteField, Gf256, HankelSpace, Table, integers::gcd};
use crate::kernel::BATCH;
use crate::pipeline::Grs;
use crate::poly::Poly;
use crate::{DecodeError, InputError, ParameterError};

/// A Reed–Solomon code of `n` symbols, `k` of them the message. Immutable, and cheap to clone.
///
/// A word is the message, then the parity; its first symbol is the highest coefficient. A shorter
/// message makes a shortened word, with as much parity.
///
/// ```
/// let code = keyeq::ReedSolomon::new(255, 223)?;
/// let mut word = code.encode(b"shorter than k is fine")?;
/// word[..16].fill(0);
/// assert_eq!(code.decode(&mut word)?.errors(), 16);
/// assert!(word.starts_with(b"shorter than k is fine"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct ReedSolomon<F: FiniteField = Gf256>(pub(super) Arc<Parts<F>>);

#[derive(Debug)]
pub(super) struct Parts<F: FiniteField> {
    pub grs: Grs<F>,
    /// −g(x) without its leading 1, highest first: the parity of the message 1, negated.
    feedback: Vec<F::Elem>,
    parity_matrix: ParityMatrix<F::Elem>,
    pub dual_basis: Option<DualBasis<F::Elem>>,
    pub first_root: u64,
    pub root_step: u64,
}

/// The choices behind [`ReedSolomon::builder`]. The generator's roots are α^(step · (first + i)).
#[derive(Clone, Debug)]
#[must_use]
pub struct ReedSolomonBuilder<F> {
    field: F,
    n: usize,
    k: usize,
    first_root: u64,
    root_step: u64,
    dual_basis: bool,
}

impl<F: FiniteField> ReedSolomonBuilder<F> {
    /// The exponent of the first root, counted in steps; elsewhere called fcr or b. 0 by default.
    pub fn first_root(self, exponent: u64) -> Self {
        Self { first_root: exponent, ..self }
    }

    /// The exponent of the ratio between roots; libfec's `prim`. 1 by default.
    pub fn root_step(self, exponent: u64) -> Self {
        Self { root_step: exponent, ..self }
    }

    /// Whether symbols are in CCSDS's dual basis, message and parity alike.
    pub fn dual_basis(self, dual_basis: bool) -> Self {
        Self { dual_basis, ..self }
    }

    /// Builds the code and its tables.
    ///
    /// # Errors
    /// If the field has too few positions for `n`, `k` is not in `1..n`, or the dual basis is asked
    /// of another field than CCSDS's.
    pub fn build(self) -> Result<ReedSolomon<F>, ParameterError> {
        let Self { field, n, k, first_root, root_step, dual_basis } = self;
        let order = field.size() - 1;
        let max = order.min(MAX_WORD_LEN as u64) as usize;
        if n > max {
            return Err(ParameterError::TooLong { n, max });
        }
        if k == 0 || k >= n {
            return Err(ParameterError::Dimensions { n, k });
        }
        let distinct = order / gcd(root_step, order);
        if distinct < n as u64 {
            return Err(ParameterError::RootStep { step: root_step, distinct, order, n });
        }
        let dual_basis =
            dual_basis.then(|| DualBasis::new(&field).ok_or(ParameterError::DualBasis)).transpose()?;

        let step = field.pow(&field.primitive(), root_step);
        let first = field.pow(&step, first_root);
        let feedback = feedback(&field, first, step, n - k);
        let grs = Grs::cyclic(field, n, step, first, n - k);
        let (parity_matrix, grs) =
            if Table::beats_hankel(&grs.field, n - k + 1, n) && Table::<F::Elem>::fits(k, n - k) {
                (ParityMatrix::tabled(&grs.field, &feedback, k), grs.with_tables(n - k))
            } else {
                (ParityMatrix::cauchy(&grs), grs.with_hankels())
            };
        Ok(ReedSolomon(Arc::new(Parts { grs, feedback, parity_matrix, dual_basis, first_root, root_step })))
    }
}

impl ReedSolomon {
    /// The common code on bytes: field polynomial 0x11d, roots α^0, α^1, …
    ///
    /// # Errors
    /// Unless 1 ≤ k < n ≤ 255.
    pub fn new(n: usize, k: usize) -> Result<Self, ParameterError> {
        Self::builder(Gf256::new(8)?, n, k).build()
    }

    /// Appends the blocks of as many full messages as can share passes over the parity matrix, and
    /// returns the rest of `data`. Its symbols are not checked.
    pub(super) fn encode_batches<'a>(&self, mut data: &'a [u8], out: &mut Vec<u8>) -> &'a [u8] {
        let (ParityMatrix::Tabled(Table::Packed(rows)), None) = (&self.0.parity_matrix, &self.0.dual_basis)
        else {
            return data;
        };
        let multiplier = self.field().multiplier();
        while let Some((messages, rest)) = data.split_at_checked(BATCH * self.message_len())
            && let Some(parities) = multiplier.combine_batch(rows, messages)
        {
            for (message, parity) in messages.chunks(self.message_len()).zip(&parities) {
                out.extend_from_slice(message);
                out.extend_from_slice(&parity[..self.parity_len()]);
            }
            data = rest;
        }
        data
    }
}

impl<F: FiniteField> ReedSolomon<F> {
    /// A code over any finite field, with any roots.
    ///
    /// ```
    /// use keyeq::{ReedSolomon, field::PrimeField};
    ///
    /// let pdf417 = ReedSolomon::builder(PrimeField::from_primitive(929, 3)?, 7, 3).first_root(1).build()?;
    /// assert_eq!(pdf417.encode(&[3, 2, 1])?, [3, 2, 1, 382, 191, 487, 474]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn builder(field: F, n: usize, k: usize) -> ReedSolomonBuilder<F> {
        ReedSolomonBuilder { field, n, k, first_root: 0, root_step: 1, dual_basis: false }
    }

    /// n, the symbols in a full word.
    pub fn word_len(&self) -> usize {
        self.0.grs.len()
    }

    /// k, the symbols in a full message.
    pub fn message_len(&self) -> usize {
        self.word_len() - self.parity_len()
    }

    /// n − k.
    pub fn parity_len(&self) -> usize {
        self.0.feedback.len()
    }

    /// The field.
    pub fn field(&self) -> &F {
        &self.0.grs.field
    }

    /// g(x), which divides every codeword.
    pub fn generator(&self) -> Poly<F::Elem> {
        let field = self.field();
        Poly::new(field, self.0.feedback.iter().rev().map(|c| field.neg(c)).chain([field.one()]).collect())
    }

    /// The code as the [`pipeline`](crate::pipeline) sees it, always in the conventional basis.
    pub fn grs(&self) -> &Grs<F> {
        &self.0.grs
    }

    /// The codeword: `message`, then its parity.
    ///
    /// # Errors
    /// If the message is empty or longer than k, or a symbol is outside the field.
    pub fn encode(&self, message: &[F::Elem]) -> Result<Vec<F::Elem>, InputError> {
        let mut parity = vec![self.field().zero(); self.parity_len()];
        self.encode_split(message, &mut parity)?;
        Ok([message, &parity].concat())
    }

    /// Overwrites the last n − k symbols of `word` with the parity of those before.
    ///
    /// # Errors
    /// If the word's length or a message symbol does not fit the code.
    pub fn encode_in_place(&self, word: &mut [F::Elem]) -> Result<(), InputError> {
        let (message, parity) = self.split(word)?;
        self.encode_split(message, parity)
    }

    /// Overwrites `parity`, of n − k symbols, with that of `message`.
    ///
    /// # Errors
    /// If a length or a message symbol does not fit the code.
    #[inline]
    pub fn encode_split(&self, message: &[F::Elem], parity: &mut [F::Elem]) -> Result<(), InputError> {
        self.check_message(message, parity.len())?;
        self.compute_parity(None, message, parity);
        Ok(())
    }

    /// Mends `word` in place, parity too. For erasures, options or many words, take a
    /// [`decoder`](Self::decoder).
    ///
    /// # Errors
    /// If the word does not fit the code or no codeword is within the radius; it is then untouched.
    pub fn decode(&self, word: &mut [F::Elem]) -> Result<Report<F::Elem>, DecodeError> {
        self.decoder().decode(word, &[]).cloned()
    }

    /// A reusable decoder, which keeps its buffers from word to word.
    pub fn decoder(&self) -> ReedSolomonDecoder<F> {
        ReedSolomonDecoder::new(self.clone())
    }

    #[inline]
    pub(super) fn split<'a, T>(&self, word: &'a mut [T]) -> Result<(&'a mut [T], &'a mut [T]), InputError> {
        let (len, min, max) = (word.len(), self.parity_len() + 1, self.word_len());
        if !(min..=max).contains(&len) {
            return Err(InputError::WordLength { len, min, max });
        }
        Ok(word.split_at_mut(len - self.parity_len()))
    }

    #[inline]
    pub(super) fn check_message(&self, message: &[F::Elem], parity_len: usize) -> Result<(), InputError> {
        if !(1..=self.message_len()).contains(&message.len()) {
            return Err(InputError::MessageLength { len: message.len(), max: self.message_len() });
        }
        if parity_len != self.parity_len() {
            return Err(InputError::ParityLength { len: parity_len, expected: self.parity_len() });
        }
        self.0.grs.check_symbols(message, 0)
    }

    /// Sets the first n − k symbols of `parity` to −(x^r · m(x) mod g(x)), and may zero the rest.
    #[inline]
    pub(super) fn compute_parity(
        &self,
        space: Option<&mut HankelSpace<F::Elem>>,
        message: &[F::Elem],
        parity: &mut [F::Elem],
    ) {
        let first_row = self.message_len() - message.len();
        match &self.0.dual_basis {
            None => self.0.parity_matrix.apply(self.field(), space, first_row, message, parity),
            Some(basis) => self.dual_parity(basis, first_row, message, parity),
        }
    }

    fn dual_parity(
        &self,
        basis: &DualBasis<F::Elem>,
        first_row: usize,
        message: &[F::Elem],
        parity: &mut [F::Elem],
    ) {
        let field = self.field();
        let mut converted = [field.zero(); 255];
        converted.iter_mut().zip(message).for_each(|(to, &from)| *to = basis.conventional(field, from));
        self.0.parity_matrix.apply(field, None, first_row, &converted[..message.len()], parity);
        parity[..self.parity_len()].iter_mut().for_each(|symbol| *symbol = basis.dual(field, *symbol));
    }
}
