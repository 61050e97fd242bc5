//! Products of long polynomials.

pub(super) mod additive;
pub(super) mod direct;
pub mod karatsuba;
#[cfg(feature = "ntt")]
pub(super) mod ntt;
