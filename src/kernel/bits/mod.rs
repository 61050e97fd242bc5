//! Polynomials over GF(2), packed into words.

mod carryless;
#[cfg(feature = "std")]
pub mod moduli;
mod strings;

pub use carryless::{Carryless, Quad};
pub use strings::{MAX_PLANES, WINDOW_STEP, common_zeros, read_words, select_rows};
