//! The set file. See docs/set-format.md.

mod encoding;
mod geometry;
mod index;
mod layout;
mod reader;

pub use encoding::encode;
pub use geometry::{CELL, CHUNK, Geometry};
pub use index::{BLOCK, Index};
pub use layout::{Header, Layout};
pub use reader::SetFile;
