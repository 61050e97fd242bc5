//! `keyeq._native`: Python's arguments in, and its objects out. The work is the library's.
//!
//! Doc comments on what Python sees are its docstrings. Exceptions and plain records are in `python/keyeq`.

#[macro_use]
mod records;

mod arguments;
mod bchlib;
mod code;
mod decoded;
mod errors;
mod file_reports;
mod files;
mod identify;
mod lesson;
mod reedsolo;
mod rows;
mod sequence;
mod shards;
mod testing;
mod threads;

#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use super::{
        bchlib::Bch,
        code::{Code, presets},
        decoded::Decoded,
        files::{Par2, RecoverySet, ShardFiles, Sidecar},
        identify::identify,
        lesson::explain,
        reedsolo::{Chunks, reedsolo_polynomial},
        sequence::{Recurrence, recurrence},
        shards::ShardCode,
        testing::{CaseIterator, Oracle, cases},
    };

    #[pymodule_export]
    #[allow(non_upper_case_globals, reason = "Python's name")]
    const __version__: &str = env!("CARGO_PKG_VERSION");
}
