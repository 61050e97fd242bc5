//! Long rows of bytes, as shards are, combined column by column.

mod butterflies;
mod chunks;
mod matrix;
mod program;

pub use butterflies::Direction;
pub use chunks::{CHUNK, Chunk, Layout};
pub use matrix::{Span, StripeMatrix};
pub use program::{Program, Rows, Step};
