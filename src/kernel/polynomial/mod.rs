//! Products of long polynomials.

pub mod karatsuba;
#[cfg(feature = "ntt")]
pub(super) mod ntt;
