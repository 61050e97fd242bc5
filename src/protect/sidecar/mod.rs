//! One file, with its parity in another beside it. docs/sidecar-format.md has the format.

mod body;
mod create;
mod diagnosis;
mod header;
mod job;
mod overlay;
mod reader;
mod row;
pub mod storage;

use super::{Condition, FileReport, ProtectError, Protection, ReadAt, WriteAt};
pub use job::{Job, Neighbours};
