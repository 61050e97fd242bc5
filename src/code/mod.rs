//! Codes: encoders and layouts over the one [`pipeline`](crate::pipeline).
//!
//! [`ReedSolomon`] and [`Bch`] are the typed, fastest way in. [`AnyCode`] is either, chosen at run
//! time by name, with a byte [`Layout`] for streams and a [`Notation`] for text.

mod algebra;
pub(crate) mod any;
mod any_decoder;
mod batches;
mod bch;
mod dual_basis;
mod foreign_keys;
mod layout;
mod parity;
mod presets;
mod reed_solomon;
mod reed_solomon_decoder;
mod report;
mod spec;
#[cfg(feature = "std")]
mod stream;

pub use crate::text::{Notation, Part, TextError, TextFormat, TextWord, WordReader, WrittenWord};
pub use any::AnyCode;
pub use any_decoder::AnyDecoder;
pub(crate) use bch::divides;
pub use bch::{Bch, BchBuilder, BchDecoder, BitOrder};
pub use layout::Layout;
pub use presets::Preset;
pub use reed_solomon::{ReedSolomon, ReedSolomonBuilder};
pub use reed_solomon_decoder::ReedSolomonDecoder;
pub use report::{Correction, Report};
pub(crate) use spec::Spec;
#[cfg(feature = "std")]
pub use stream::{BlockError, DecodingReader, EncodingWriter};

/// The most symbols in a word, whatever the field.
pub(crate) const MAX_WORD_LEN: usize = 65_536;
