//! The program, run as users run it.

mod explain;
mod fuzz;
mod manual;
mod seq;
mod shards;
mod sidecars;
mod simulate;
mod support;
mod words;
