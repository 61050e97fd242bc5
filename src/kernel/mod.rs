//! Vector loops on byte and word slices. Nothing here knows of codes.
//!
//! Multiplying by a constant is linear over GF(2), so a product is the XOR of one 16-entry look-up
//! per nibble, and a byte shuffle does 32 look-ups at once. Or it is an 8 × 8 matrix of bits, which
//! GFNI's affine instruction applies whole. Every loop is written once for both.

#![cfg_attr(
    not(all(feature = "simd", any(target_arch = "x86", target_arch = "x86_64", target_arch = "aarch64"))),
    allow(
        unused,
        clippy::ptr_arg,
        clippy::if_same_then_else,
        reason = "no vector level exists in this build"
    )
)]

#[macro_use]
mod backend;
mod additive;
pub mod bits;
mod carryless;
#[cfg(feature = "simd")]
mod gather;
pub mod karatsuba;
#[cfg(feature = "simd")]
mod lanes;
mod multiplier;
#[cfg(feature = "ntt")]
mod ntt;
mod packed;
mod planes;
#[cfg(feature = "simd")]
mod register_row;
mod row;
mod sliced;
#[cfg(feature = "simd")]
mod slices;
mod stripes;
#[cfg(test)]
mod tests;
#[cfg(feature = "simd")]
mod unit;
mod word;

pub use additive::AdditiveTransform;
pub use backend::Backend;
pub use carryless::{Carryless, Quad};
pub use multiplier::{BATCH, Multiplier};
#[cfg(feature = "ntt")]
pub use ntt::Ntt;
pub use packed::{GROUP, PackedMatrix};
pub use row::{MAX_ROW_LANES, Row, RowTask};
pub use sliced::SlicedMatrix;
pub use stripes::{Span, StripeMatrix};
pub use word::Word;

/// Elements in one vector.
pub const LANES: usize = 32;

/// One vector's bytes, aligned so that a load never straddles a cache line.
#[derive(Clone, Copy, Debug, Default)]
#[repr(C, align(32))]
pub struct Block(pub [u8; LANES]);

impl Block {
    /// As a pair of nibble tables: the image of one byte.
    #[inline(always)]
    fn map(&self, byte: u8) -> u8 {
        self.0[usize::from(byte & 15)] ^ self.0[16 + usize::from(byte >> 4)]
    }
}
