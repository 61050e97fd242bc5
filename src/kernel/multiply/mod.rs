//! A scalar times a vector: the step that the other loops are built from.

mod multiplier;
mod residues;
#[cfg(feature = "simd")]
pub(super) mod vector;
mod word;

pub use multiplier::Multiplier;
pub(super) use multiplier::Tables;
pub use residues::mul_add_modulo;
pub use word::Word;
