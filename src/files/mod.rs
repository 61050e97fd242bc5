//! File handling that knows nothing of codes.

#[allow(dead_code, reason = "the program uses the rest")]
pub mod atomic;
pub mod positioned;
