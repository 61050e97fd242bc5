//! What a successful decode did.

use alloc::vec::Vec;

/// One symbol that the decoder changed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Correction<E> {
    /// Counted from 0 in the order sent: message, then parity.
    pub position: usize,
    /// The symbol as received.
    pub old: E,
    /// The symbol as it now stands.
    pub new: E,
    /// Whether the caller marked it as erased, or the decoder found it.
    pub erased: bool,
}

/// The account of a decoded word, which is now a codeword.
///
/// It is the codeword that was sent unless the damage exceeded the code's capacity and happened to
/// land near another. The more [margin](Report::margin), the less likely that is.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Report<E> {
    pub(crate) corrections: Vec<Correction<E>>,
    errors: usize,
    erasures: usize,
    margin: usize,
}

impl<E> Report<E> {
    pub(crate) fn with_capacity(corrections: usize) -> Self {
        Self { corrections: Vec::with_capacity(corrections), errors: 0, erasures: 0, margin: 0 }
    }

    #[inline]
    pub(crate) fn start(&mut self, syndrome_count: usize, errors: usize, erasures: usize) {
        self.corrections.clear();
        (self.errors, self.erasures, self.margin) =
            (errors, erasures, syndrome_count - 2 * errors - erasures);
    }

    /// Makes this a copy of `other` with converted symbols, keeping its buffer.
    pub(crate) fn convert_from<T: Copy>(&mut self, other: &Report<T>, convert: impl Fn(T) -> E) {
        (self.errors, self.erasures, self.margin) = (other.errors, other.erasures, other.margin);
        self.corrections.clear();
        self.corrections.extend(other.corrections.iter().map(
            |&Correction { position, old, new, erased }| Correction {
                position,
                old: convert(old),
                new: convert(new),
                erased,
            },
        ));
    }

    /// The symbols that changed, by position. An erased symbol that was right is not among them.
    pub fn corrections(&self) -> &[Correction<E>] {
        &self.corrections
    }

    /// e: wrong symbols that the decoder located itself.
    pub fn errors(&self) -> usize {
        self.errors
    }

    /// f: distinct positions that the caller marked, right or wrong.
    pub fn erasures(&self) -> usize {
        self.erasures
    }

    /// The checks left over to confirm the answer: the number of syndromes less 2e + f.
    pub fn margin(&self) -> usize {
        self.margin
    }

    /// Whether any margin was left. An unverified word is still a codeword within the radius.
    pub fn is_verified(&self) -> bool {
        self.margin > 0
    }
}
