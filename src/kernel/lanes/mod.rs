//! 64 words at once, one to a lane: a chunk holds one position, or one coefficient, of all.
//! For vector backends only.

/// Runs `$body` for each `$part` of a chunk that fills a vector.
macro_rules! for_each_vector {
    ($backend:expr, $simd:ident, $part:ident => $body:expr) => {
        vectorize!($backend, $simd => for $part in 0..parts($simd) { $body }, else ())
    };
}

mod arithmetic;
pub mod deinterleave;
#[cfg(feature = "std")]
pub mod spectra;
pub(super) mod transpose;
mod zeros;

#[cfg(feature = "simd")]
use super::{
    Chunk,
    cpu::instruction_sets::Unit,
    multiply::vector::{parts, store_wide},
};
pub use arithmetic::LaneField;
pub use transpose::{into_lanes, out_of_lanes, span_of_words};
pub use zeros::find_zeros;

/// `value` goes to the place that `load_wide` would read.
#[cfg(feature = "simd")]
#[inline(always)]
fn put<S: Unit>(_: S, value: S::Wide, Chunk(bytes): &mut Chunk, part: usize) {
    store_wide::<S>(value, bytes, part);
}
