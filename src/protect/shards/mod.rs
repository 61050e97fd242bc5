//! Shard files: a folder of them with a manifest, or bare ones from any compatible encoder. They are
//! mended a window at a time, so their size does not matter.
//!
//! ```
//! use keyeq::protect::Condition;
//! use keyeq::protect::shards::{ShardJob, SplitJob};
//! use keyeq::shards::ShardCode;
//!
//! let scratch = tempfile::tempdir()?;
//! let (file, folder) = (scratch.path().join("notes"), scratch.path().join("shards"));
//! std::fs::write(&file, b"precious ".repeat(10_000))?;
//! SplitJob::new(&file, &folder, ShardCode::new(4, 2)?).split()?;
//!
//! std::fs::remove_file(folder.join("notes.001"))?;
//! let job = ShardJob::new(&folder);
//! assert!(job.check()?.shards()[1].is_missing);
//! assert_eq!(job.repair()?.condition(), Condition::Repaired);
//! assert_eq!(job.join(scratch.path().join("again"))?.condition(), Condition::Intact);
//! assert_eq!(std::fs::read(scratch.path().join("again"))?, std::fs::read(&file)?);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod counts;
mod error;
mod evidence;
mod folder;
mod frames;
mod headers;
mod job;
mod length;
mod manifest;
mod matrix;
mod order;
mod report;
mod split;
mod stripe;
mod survey;
mod window;

pub use error::SetError;
pub use job::ShardJob;
#[doc(hidden)]
pub use manifest::Manifest;
pub use report::{SetReport, ShardFile};
pub use split::{Split, SplitJob};
