//! The word being explained, and how its numbers are written.

use alloc::collections::BTreeMap;
use alloc::{format, string::String, string::ToString, vec::Vec};

use super::LessonError;
use super::notation::{rising, short_name};
use crate::AnyCode;
use crate::code::TextFormat;
use crate::field::{AnyField, Field, FiniteField};
use crate::poly::Poly;
use crate::trace::{Agreement, Trace};

/// The longest table that is shown whole.
pub const ROWS: usize = 32;
/// Likewise, the longest word.
pub const STRIP: usize = 255;
/// Exponents are looked up in a table of the whole field.
const MAX_POWERS: u64 = 1 << 16;
/// An abridged polynomial keeps this many terms at each end.
const END_TERMS: usize = 4;

/// How a lesson writes field elements.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Elements {
    /// α^4
    Powers,
    /// 19
    Dec,
    /// 0x13
    Hex,
}

#[derive(Clone, Debug)]
pub struct Subject {
    pub code: AnyCode,
    pub field: AnyField,
    pub trace: Trace,
    /// The convergents that the solvers share, if all ran and their steps were kept.
    pub agreements: Option<Vec<Agreement<u32>>>,
    pub received: Vec<u32>,
    pub sent: Option<Vec<u32>>,
    /// The user's own text.
    pub message: Option<String>,
    /// Whether nothing is to be abridged.
    pub full: bool,
    format: TextFormat,
    elements: Elements,
    exponents: BTreeMap<u32, usize>,
}

impl Subject {
    pub fn new(
        code: AnyCode,
        trace: Trace,
        received: Vec<u32>,
        format: TextFormat,
        elements: Option<Elements>,
    ) -> Result<Self, LessonError> {
        let field = code.field();
        let elements = elements.unwrap_or(if field.field_polynomial().is_some() {
            Elements::Powers
        } else {
            Elements::Dec
        });
        let mut exponents = BTreeMap::new();
        if elements == Elements::Powers {
            if field.size() > MAX_POWERS {
                return Err(LessonError::TooManyPowers { max: MAX_POWERS });
            }
            let powers = core::iter::successors(Some(1), |power| Some(field.mul(power, &field.primitive())));
            exponents.extend(powers.zip(0..field.size() as usize - 1));
        }
        Ok(Self {
            code,
            field,
            trace,
            received,
            agreements: None,
            sent: None,
            message: None,
            full: false,
            format,
            elements,
            exponents,
        })
    }

    /// `RS(15,9)`, with the lengths of this word.
    pub fn name(&self) -> String {
        short_name(&self.code, self.received.len())
    }

    pub fn symbol(&self, symbol: u32) -> String {
        self.format.format(&[symbol], &[], self.code.alphabet_size())
    }

    pub fn element(&self, element: &u32) -> String {
        match (self.elements, self.exponents.get(element)) {
            (_, Some(1)) => "α".into(),
            (_, Some(exponent @ 2..)) => format!("α^{exponent}"),
            (Elements::Hex, _) if *element > 1 => format!("{element:#x}"),
            _ => element.to_string(),
        }
    }

    pub fn list(&self, elements: &[u32]) -> String {
        self.shorten(Vec::from_iter(elements.iter().map(|element| self.element(element))).join(", "), ", ")
    }

    pub fn positions(&self, positions: &[usize]) -> String {
        self.shorten(Vec::from_iter(positions.iter().map(usize::to_string)).join(", "), ", ")
    }

    /// In rising powers of x.
    pub fn poly(&self, poly: &Poly<u32>) -> String {
        self.shorten(rising(poly, 'x', &|element| self.element(element)), " + ")
    }

    /// Leaves out the middle of a long sum or list.
    pub fn shorten(&self, text: String, separator: &str) -> String {
        let terms: Vec<&str> = text.split(separator).collect();
        if self.full || terms.len() <= 4 * END_TERMS {
            return text;
        }
        let gap = format!("… ({} more)", terms.len() - 2 * END_TERMS);
        [&terms[..END_TERMS], &[&gap], &terms[terms.len() - END_TERMS..]].concat().join(separator)
    }

    pub fn corrected(&self) -> Option<&[u32]> {
        self.trace.outcome.as_deref().ok()
    }

    pub fn is_erased(&self, position: usize) -> bool {
        self.trace.erasures.binary_search(&position).is_ok()
    }

    /// Whether the channel changed it, as far as is known.
    pub fn is_damaged(&self, position: usize) -> bool {
        self.sent
            .as_deref()
            .or(self.corrected())
            .is_some_and(|word| word[position] != self.received[position])
    }

    pub fn is_changed(&self, position: usize) -> bool {
        self.corrected().is_some_and(|word| word[position] != self.received[position])
    }

    pub fn is_miscorrected(&self) -> bool {
        self.sent.as_deref().zip(self.corrected()).is_some_and(|(sent, corrected)| sent != corrected)
    }

    /// The errors, other than erasures, that part `codeword` from the received word.
    pub fn errors_from(&self, codeword: &[u32]) -> usize {
        (0..codeword.len()).filter(|&i| codeword[i] != self.received[i] && !self.is_erased(i)).count()
    }

    /// Of `len` rows, all if there are at most `limit`; otherwise the first, the last and those that
    /// are `notable`, with `None` for each gap.
    pub fn rows(&self, len: usize, limit: usize, notable: impl Fn(usize) -> bool) -> Vec<Option<usize>> {
        let mut spare = limit;
        let mut is_kept = |row: usize| {
            let is_wanted = spare > 0 && notable(row);
            spare -= usize::from(is_wanted);
            self.full || len <= limit || row < 5 || row + 3 >= len || is_wanted
        };
        let mut rows: Vec<_> = (0..len).map(|row| is_kept(row).then_some(row)).collect();
        rows.dedup();
        rows
    }

    /// The positions to draw of the word.
    pub fn strip(&self, limit: usize) -> Vec<Option<usize>> {
        self.rows(self.received.len(), limit, |i| {
            self.is_erased(i) || self.is_damaged(i) || self.is_changed(i)
        })
    }
}
