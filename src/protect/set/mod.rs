//! One recovery file for a whole folder: contents, names, modes and times.
//!
//! ```
//! use keyeq::protect::Condition;
//! use keyeq::protect::set::{Finding, SetJob};
//!
//! let top = tempfile::tempdir()?;
//! let letters = top.path().join("letters");
//! std::fs::create_dir(&letters)?;
//! for number in 0..20 {
//!     std::fs::write(letters.join(number.to_string()), format!("letter {number:02}").repeat(500))?;
//! }
//! let job = SetJob::new(top.path().join("letters.keyeq-set"));
//! job.protect([&letters])?;
//!
//! std::fs::remove_file(letters.join("7"))?;
//! let report = job.repair()?;
//! assert_eq!(report.condition(), Condition::Repaired);
//! assert_eq!(report.entries().filter(|entry| entry.finding == Finding::Missing).count(), 1);
//! assert_eq!(std::fs::read_to_string(letters.join("7"))?, "letter 07".repeat(500));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! A file is put in its place only when it has its BLAKE3 hash. No name in a set leads outside its base folder.

// A repair reads the index (`format`), makes a `survey` of the `tree` as it is, `decode`s what is lost, comes to a
// `verdict` on each file and `restore`s it.
mod create;
mod decode;
mod error;
mod format;
mod group;
mod job;
mod mended;
mod notes;
mod report;
mod restore;
mod survey;
mod tree;
mod verdict;
mod walk;

pub use super::meter::Progress;
pub use error::SetFileError;
pub use job::SetJob;
pub use report::{Change, Entry, Finding, SetProtection, SetReport};
pub use tree::Kind;
