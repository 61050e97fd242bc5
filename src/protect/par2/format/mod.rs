//! What the bytes of a `.par2` file say. docs/par2.md has the limits.

pub mod checksum;
pub mod names;
pub mod packet;
pub mod set;
