//! A scalar of a binary field times a vector: the step that the other loops are built from.

mod multiplier;
#[cfg(feature = "simd")]
pub(super) mod vector;
mod word;

pub use multiplier::Multiplier;
pub(super) use multiplier::Tables;
pub use word::Word;
