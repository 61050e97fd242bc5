//! The program, run as users run it.

#[cfg(target_os = "linux")]
mod attributes;
mod explain;
#[cfg(all(target_os = "linux", target_env = "gnu"))]
mod failures;
mod frames;
mod fuzz;
mod identify;
mod manual;
mod notations;
mod par2;
#[cfg(unix)]
mod places;
mod seq;
#[cfg(target_os = "linux")]
mod sets;
mod shard_evidence;
mod shard_matrices;
mod shard_order;
mod shards;
mod sidecars;
mod simulate;
mod support;
mod words;
