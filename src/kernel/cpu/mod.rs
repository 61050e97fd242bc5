//! Which instructions this CPU has, and what differs between them.

#[macro_use]
pub(super) mod backend;
#[cfg(feature = "simd")]
pub(super) mod instruction_sets;
