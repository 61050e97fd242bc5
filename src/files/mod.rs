//! The one layer through which files are read and replaced. It knows nothing of codes.
//!
//! A command opens each [`InputFile`], fills a [`NewFile`] for each result, seals those, closes the
//! inputs, and then commits all the results at once.
//!
//! The program shares this module. It is no part of the API, but for what other modules re-export.

mod attributes;
mod commit;
mod error;
pub(crate) mod file_system;
mod handle;
mod holes;
mod input;
mod lock;
pub mod names;
mod new_file;
mod notes;
mod partial;
pub mod place;
mod positioned;
mod privileges;
mod real_paths;
mod sealing;
mod sectors;
pub(crate) mod stamp;
mod sync;
pub mod threads;

pub use attributes::Attributes;
pub(crate) use attributes::SET_ID_BITS;
pub use commit::commit;
pub use error::{FileError, cannot, is_media_error};
pub(crate) use error::{if_in_reach, is_out_of_reach};
pub use handle::are_too_many;
pub use input::{InputFile, Progress};
pub use lock::Lock;
pub use new_file::{NewFile, SealedFile};
pub use notes::FileNotes;
pub use partial::halt;
pub use positioned::{ReadAt, WriteAt};
pub(crate) use real_paths::RealPaths;
pub use sealing::{seal_all, seal_each};
pub(crate) use sectors::join_adjacent;
pub use sync::{create_folder, missing_folders};
