//! Vector loops on byte and word slices. Nothing here knows of codes.
//!
//! Multiplying by a constant is linear over GF(2), so a product is the XOR of one 16-entry look-up
//! per nibble, and a byte shuffle does 32 look-ups at once. Or it is an 8 × 8 matrix of bits, which
//! GFNI's affine instruction applies whole. Every loop is written once for both.
//!
//! | folder | its loops |
//! |---|---|
//! | `cpu` | none: the choice of instruction set, and the dispatch to it |
//! | `multiply` | a scalar times a vector |
//! | `matrix` | a vector times a constant matrix, for single words |
//! | `lanes` | 64 words at once, one to a lane; interleaved words taken apart; and sieves on spectra, a point to a lane |
//! | `rows` | the solvers' polynomials, held in registers |
//! | `stripes` | a matrix, or a program of butterflies, on long rows, for shards |
//! | `bits` | polynomials over GF(2), for BCH and for finding one |
//! | `polynomial` | products of long polynomials, for long words and sequences, and their transforms |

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
mod cpu;
pub mod bits;
pub mod lanes;
mod matrix;
mod multiply;
mod polynomial;
mod rows;
mod stripes;
#[cfg(test)]
mod tests;

pub use bits::{Carryless, Quad};
pub use cpu::backend::Backend;
pub use matrix::{BATCH, GROUP, PackedMatrix, PortableMatrix};
pub use multiply::{Multiplier, Word, mul_add_modulo};
pub use polynomial::additive::{DivisionStep, Transform};
pub use polynomial::direct::Sliding;
pub use polynomial::karatsuba;
#[cfg(feature = "ntt")]
pub use polynomial::ntt::Ntt;
pub use rows::{Row, RowTask, max_row_lanes};
pub use stripes::{CHUNK, Chunk, Direction, Layout, Program, Rows, Span, Step, StripeMatrix};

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
