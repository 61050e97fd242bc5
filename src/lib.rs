//! Reed–Solomon and BCH codes on three key-equation solvers.
//!
//! ```
//! let code = keyeq::ReedSolomon::new(255, 223)?;
//! let mut word = code.encode(b"a shorter message makes a shorter word")?;
//! word[2..18].fill(0);
//! assert_eq!(code.decode(&mut word)?.errors(), 16);
//! assert!(word.starts_with(b"a shorter message"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! Success always means a codeword within the radius, and failure leaves the buffer untouched.
//!
//! | for | see |
//! |---|---|
//! | words | [`ReedSolomon`], [`Bch`], or [`AnyCode`] for one named at run time |
//! | interleaved frames, NAND pages, QR symbols | [`Frame`] |
//! | words as text | [`code::Notation`] |
//! | finding an unknown code | `identify`, with the feature `std` |
//! | erasure-coded storage | [`shards`] |
//! | whole files, and shard files | `protect`, with the feature of that name |
//! | each step of a decode | [`trace`], or the stages in [`pipeline`]; in words, `lesson`, with the feature of that name |
//! | testing a decoder | [`faults`] |
//! | recurrences and continued fractions | [`sequence`] and [`solver`], over any [`field`] |
//!
//! Without default features the crate is `no_std` with `alloc`. `simd` adds the vector kernels, and
//! `std` chooses among them at run time.

#![no_std]

extern crate alloc;
#[cfg(any(feature = "std", test))]
extern crate std;

mod kernel;

pub mod code;
mod error;
pub mod faults;
pub mod field;
#[cfg(feature = "protect")]
#[doc(hidden)]
pub mod files;
pub mod frame;
#[cfg(feature = "std")]
pub mod identify;
#[cfg(feature = "lesson")]
pub mod lesson;
pub mod pipeline;
pub mod poly;
#[cfg(feature = "protect")]
pub mod protect;
pub mod sequence;
pub mod shards;
pub mod solver;
#[doc(hidden)]
pub mod text;
pub mod trace;

pub use code::{AnyCode, Bch, ReedSolomon, Report};
pub use error::{DecodeError, InputError, ParameterError, Uncorrectable};
pub use frame::Frame;
pub use solver::Solver;

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
