//! Text as people save and paste it. Bytes become [`Lines`], a line becomes tokens, and those
//! become the symbols of a word or the terms of a sequence.
//!
//! The program shares this module. It is no part of the API, but for what other modules re-export.

mod lines;
#[cfg(feature = "rational")]
mod terms;
mod tokens;
pub mod wording;
pub(crate) mod words;

pub use lines::{LineTooLong, Lines, MAX_WORD_LINE, lines_of};
#[cfg(feature = "rational")]
pub use terms::{Readable, TermError, Terms};
pub use tokens::{tokens, trim};
