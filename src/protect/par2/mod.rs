//! PAR2 sets: all that par2 mends, and damage in more slices than there are recovery slices.
//!
//! ```
//! use keyeq::protect::Condition;
//! use keyeq::protect::par2::{Par2Creator, Par2Job};
//!
//! let folder = tempfile::tempdir()?;
//! let (file, index) = (folder.path().join("film"), folder.path().join("film.par2"));
//! let bytes = Vec::from_iter((0..200_000_u32).flat_map(u32::to_le_bytes));
//! std::fs::write(&file, &bytes)?;
//! Par2Creator::new(&index).create([&file])?; // 2,000 slices, and 100 of recovery
//!
//! let mut rotten = bytes.clone();
//! rotten.iter_mut().step_by(397).for_each(|byte| *byte ^= 1);
//! std::fs::write(&file, rotten)?;
//! let report = Par2Job::new(&index).repair()?;
//! assert_eq!((report.condition(), report.slices().damaged), (Condition::Repaired, 2000));
//! assert!(report.is_beyond_whole_slices() && std::fs::read(&file)? == bytes);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! A file is called repaired only when it has its MD5. No name in a set leads outside its base folder.

// A repair reads the `volumes`, makes a `survey` of the slices, `decode`s the suspects and `rebuild`s the files.
mod code;
mod create;
mod decode;
mod encode;
mod error;
mod format;
mod job;
mod reading;
mod rebuild;
mod report;
mod survey;
mod volumes;
mod window;

pub use super::meter::Progress;
pub use create::{Creation, Par2Creator, Redundancy, Slicing, VolumeSizes};
pub use error::Par2Error;
pub use job::Par2Job;
pub use report::{Par2File, Par2Report, Par2Volume, SliceCounts};
