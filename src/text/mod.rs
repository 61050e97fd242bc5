//! Text as people save and paste it. Bytes become [`Lines`], and those become words or the terms of a sequence.
//!
//! For words, `source` cuts out the text of each, or `dump` its bytes. Then `words` reads numbers, `algebra` powers and
//! polynomials, and `bits` the forms of a BCH word. `notation` chooses among them. `offsets` and `cells` refuse
//! what would pass for other symbols than were meant.
//!
//! The program shares this module. It is no part of the API, but for what other modules re-export.

pub(crate) mod algebra;
mod bits;
mod bytes_literal;
mod cells;
mod dump;
mod error;
mod lines;
mod names;
mod notation;
mod offsets;
mod source;
#[cfg(feature = "rational")]
mod terms;
mod tokens;
pub mod wording;
mod words;

pub use algebra::binary_polynomial;
pub use cells::spreadsheet_error;
use error::Misread;
pub use error::TextError;
pub(crate) use lines::split_lines;
pub use lines::{LineTooLong, Lines, MAX_WORD_LINE, lines_of};
pub use notation::{Notation, Part, WordReader, WrittenWord};
#[cfg(feature = "rational")]
pub use terms::{Columns, Commas, Readable, Reading, TermError, Terms};
pub use tokens::{tokens, trim};
pub use words::{TextFormat, TextWord};
