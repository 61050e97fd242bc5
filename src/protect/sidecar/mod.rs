//! One file, with its parity in another beside it. docs/sidecar-format.md has the format.

mod body;
mod create;
mod diagnosis;
mod header;
mod job;
mod overlay;
mod reader;
mod realign;
mod report;
mod row;
mod scan;
pub mod storage;

use super::{Condition, FileNotes, ProtectError, ReadAt, WriteAt};
pub use job::Job;
pub use report::{FileReport, Protection};
