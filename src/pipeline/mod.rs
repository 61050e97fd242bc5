//! The decoder's stages, for any generalised Reed–Solomon code.
//!
//! Each stage consumes the one before, so they cannot be mixed up:
//!
//! ```
//! use keyeq::{ReedSolomon, Solver};
//!
//! let code = ReedSolomon::new(15, 9)?;
//! let mut word = code.encode(b"nine long")?;
//! word[3] ^= 0x55;
//!
//! let syndromes = code.grs().syndromes(&word)?;
//! let key_equation = syndromes.fold_erasures(&[])?.solve(Solver::Mills)?;
//! assert_eq!(key_equation.register().length(), 1);
//! let errata = key_equation.chien_search().forney().accept()?;
//! assert_eq!((errata[0].position, errata[0].value), (3, 0x55));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod acceptance;
mod batch;
mod chien;
mod erasures;
mod forney;
mod grs;
mod key_equation;
mod long_key_equation;
mod stages;
mod syndromes;
mod workspace;

pub(crate) use batch::Batch;
pub(crate) use chien::RootFinder;
pub use grs::Grs;
pub use stages::{Candidate, Folded, KeyEquation, Roots, Syndromes};
pub use workspace::Erratum;
pub(crate) use workspace::{Settings, Workspace};
