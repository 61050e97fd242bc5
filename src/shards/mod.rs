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
mod codec;
mod error;
mod format;
mod matrix;
mod mend;
mod recent;
mod recognition;
mod report;

pub use code::ShardCode;
pub use error::ShardError;
pub use format::ShardFormat;
pub(crate) use format::names;
pub use recognition::Recognition;
pub use report::{CorruptShard, ShardReport};
#[cfg(feature = "protect")]
pub(crate) use {
    matrix::{Echelon, Elements},
    mend::first_nonzero,
    recognition::{Change, Contest, Piece, Subject, Trial, change},
    report::{MERGE_GAP, changed_span, extend_ranges},
};
