//! What commands share: options, streams, the terminal and the process.

pub mod batches;
pub mod file_notes;
pub mod input;
pub mod lines;
pub mod options;
pub mod output;
pub mod sidecars;
mod status;
pub mod system;
pub mod terminal;

pub use status::{Status, classify};
