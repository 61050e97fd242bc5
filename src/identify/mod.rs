//! Finds the code from its words: the field, the roots, the layout and any mask.
//!
//! ```
//! use keyeq::identify::Samples;
//!
//! let (secret, mut stream) = ("rs:n=40,k=30,poly=0x12d,fcr=7".parse::<keyeq::Frame>()?, Vec::new());
//! secret.encode_blocks(&b"Any data will do, so long as no two blocks of it are the same, or all blank. ".repeat(2), &mut stream)?;
//! assert_eq!(Samples::from_bytes(&stream).identify()?.code(), secret.to_string());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! | step | where |
//! |---|---|
//! | the input becomes rows of symbols, or a stream of them | `samples`, `stream`, `text` |
//! | each way to cut it into words is tried by each method, the likely and cheap first | `search` |
//! | a method proposes codes | `reed_solomon`, `bch` |
//! | the real decoder weighs each | `judge`, `evidence`, `mask` |
//! | the best is no find if its failures are not damage | `census` |
//!
//! Only the last two steps decide. The others may guess freely: a guess is charged the bits that it takes to name it.

mod bch;
mod census;
mod evidence;
mod finding;
mod judge;
mod mask;
mod reed_solomon;
mod samples;
mod search;
mod spellings;
mod stream;
mod text;

pub use evidence::Evidence;
pub use finding::{Finding, NotFound};
pub use samples::Samples;
