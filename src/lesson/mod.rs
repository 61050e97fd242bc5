//! Every step of decoding one word, as text, JSON or a page. Nothing here reads or writes a file.
//!
//! ```
//! use keyeq::lesson::Exercise;
//!
//! let lesson = Exercise::new("rs:11,5".parse()?).with_message("Hello").with_damage(Some(2), 1).solve()?;
//! assert!(lesson.is_decoded() && lesson.to_text().contains("Corrected: 2 errors and 1 erasure."));
//! assert!(lesson.to_html().starts_with("<!DOCTYPE html>"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

// Each module uses only those before it: notation and tables; the subject; the document's parts;
// what is said of the solvers and the stages; the renderers; the exercise.
mod document;
mod error;
mod exercise;
mod figures;
mod html;
mod json;
#[doc(hidden)]
pub mod notation;
mod scripts;
mod solving;
mod stages;
mod subject;
#[doc(hidden)]
pub mod table;
mod text;

pub use error::LessonError;
pub use exercise::{Exercise, Lesson};
pub use subject::Elements;
