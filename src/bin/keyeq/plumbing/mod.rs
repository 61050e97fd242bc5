//! What commands share: options, streams, the terminal and the process.

pub mod batches;
pub mod file_notes;
pub mod guarded;
pub mod hints;
pub mod input;
pub mod lines;
pub mod options;
pub mod output;
mod status;
pub mod system;
pub mod terminal;

pub use status::{Status, classify};
