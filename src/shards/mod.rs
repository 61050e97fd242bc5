//! Erasure-coded shards that also find their own corruption, without checksums.
//!
//! ```
//! let code = keyeq::shards::ShardCode::new(10, 4)?;
//! let mut shards = vec![vec![0; 4096]; 14];
//! shards[3].fill(7);
//! code.encode(&mut shards)?;
//!
//! shards[3][100..200].fill(0); // silent damage
//! shards[9].fill(0xff); // a shard known to be lost
//! let report = code.repair(&mut shards, &[9])?;
//! assert_eq!((report.corrupt()[0].shard, &report.corrupt()[0].ranges[0]), (3, &(100..200)));
//! assert!(shards[3] == [7; 4096] && shards[9] == [0; 4096]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod code;
mod error;
mod interpolation;
mod joint;
mod locate;
mod recent;
mod repair;
mod report;
mod residuals;

pub use code::{ShardCode, ShardFormat};
pub use error::ShardError;
#[cfg(feature = "protect")]
pub(crate) use report::changed_span;
pub use report::{CorruptShard, ShardReport};
