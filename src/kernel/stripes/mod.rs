//! Long rows of bytes, as shards are, combined column by column.

mod additive_fft;
mod matrix;

pub use additive_fft::AdditiveTransform;
pub use matrix::{Span, StripeMatrix};
