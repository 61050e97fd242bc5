//! Why some files are no set of shards to work on.

use std::path::PathBuf;
use std::{string::String, vec::Vec};

use thiserror::Error;

use crate::files::names::to_text;
use crate::shards::{ShardError, ShardFormat, names};

/// Nothing has been written.
#[derive(Debug, Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message names its fields")]
pub enum SetError {
    #[error("{} is no folder", path.display())]
    #[non_exhaustive]
    NotAFolder { path: PathBuf },
    #[error("{} holds no manifest", folder.display())]
    #[non_exhaustive]
    NoManifest { folder: PathBuf },
    #[error("{} holds {count} sets of shards; name one by its manifest, such as {}", folder.display(), example.display())]
    #[non_exhaustive]
    SeveralSets { folder: PathBuf, count: usize, example: PathBuf },
    #[error("no sound manifest is left ({problems})")]
    #[non_exhaustive]
    NoSoundManifest { problems: String },
    #[error("the two manifests of {} differ, and the shards fit both alike; remove the wrong one", set.display())]
    #[non_exhaustive]
    ManifestsDiffer { set: PathBuf },
    #[error(
        "the counts of data and parity make {needed} shards, and the list has {given}; list missing ones too, in order"
    )]
    #[non_exhaustive]
    Count { given: usize, needed: usize },
    #[error("{} is listed twice", path.display())]
    #[non_exhaustive]
    ListedTwice { path: PathBuf },
    #[error(
        "the shards are listed in the wrong order, and nothing was written; they fit as: {}",
        spaced(fitting)
    )]
    #[non_exhaustive]
    WrongOrder { fitting: Vec<PathBuf> },
    #[error(
        "the shards are healthy as part or all of a stripe of {data} data and {parity} parity shards, and nothing was written"
    )]
    #[non_exhaustive]
    WrongCounts { data: usize, parity: usize },
    #[error("the shards fit the matrix {fitting} better than the one named, and nothing was written")]
    #[non_exhaustive]
    WrongMatrix { fitting: ShardFormat },
    #[error(
        "the shards fit {} equally well, and each would mend them differently; nothing was written",
        names(fitting)
    )]
    #[non_exhaustive]
    SeveralMatrices { fitting: Vec<ShardFormat> },
    #[error(
        "the shards would fit {fitting} with {} replaced, but a healthy stripe of an unknown code can look just so; \
         nothing was written",
        spaced(suspects)
    )]
    #[non_exhaustive]
    Unproven { fitting: ShardFormat, suspects: Vec<PathBuf> },
    #[error(
        "most shards have {common_len} bytes and {} more, and nothing tells whether that is junk or the others are cut \
         short; nothing was written",
        longer(paths)
    )]
    #[non_exhaustive]
    DoubtfulLength { common_len: u64, paths: Vec<PathBuf> },
    #[error(
        "the files are {kind}, with {frame} all through them; keyeq cannot read those yet, and nothing was written"
    )]
    #[non_exhaustive]
    Framed { kind: &'static str, frame: &'static str },
    #[error(
        "the files start with {writer}'s header of {len} bytes, which is no part of the shards; nothing was written. \
         Work on copies without it, as `tail -c +{}` makes them",
        len + 1
    )]
    #[non_exhaustive]
    Headers { writer: &'static str, len: usize },
    #[error("a manifest can name only the known formats, and not a code of your own points")]
    UnnamedFormat,
    #[error(transparent)]
    Code(ShardError),
    #[error("{} cannot be read, and its rebuilt copy cannot be verified; move it away first", path.display())]
    #[non_exhaustive]
    Unverifiable { path: PathBuf },
    #[error("bare shards do not tell the length of their file, so they cannot be joined")]
    LengthUnknown,
    #[error("{} belongs to the set of shards; name another file", path.display())]
    #[non_exhaustive]
    OutputInSet { path: PathBuf },
    #[error("{} is the file to split; choose another folder", path.display())]
    #[non_exhaustive]
    InputInSet { path: PathBuf },
    #[error("{} exists", path.display())]
    #[non_exhaustive]
    Exists { path: PathBuf },
    #[error("{} changed while it was read; nothing was written", path.display())]
    #[non_exhaustive]
    Changed { path: PathBuf },
    #[error("the shards changed during the repair; nothing was written")]
    Unsteady,
}

fn spaced(paths: &[PathBuf]) -> String {
    Vec::from_iter(paths.iter().map(|path| to_text(path))).join(" ")
}

fn longer(paths: &[PathBuf]) -> String {
    spaced(paths) + if paths.len() == 1 { " has" } else { " have" }
}
