//! The library, through its public API alone.

mod allocation;
mod batches;
mod bch;
mod channels;
mod exhaustive;
mod faults;
mod fields;
mod frames;
mod identify;
#[cfg(feature = "lesson")]
mod lessons;
mod long_words;
#[cfg(feature = "rational")]
mod modular;
mod notations;
#[cfg(feature = "protect")]
mod protect;
#[cfg(feature = "rational")]
mod rationals;
mod reed_solomon;
mod sequences;
#[cfg(feature = "protect")]
mod shard_files;
mod shard_formats;
mod shard_recognition;
mod shards;
mod solvers;
mod specs;
mod streams;
mod support;
mod switches;
mod text;
mod trace;
mod vectors;
