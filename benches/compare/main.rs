//! keyeq beside its peers, on the same input in the same run, with every answer checked.
//! Run it through `benches/run`, which builds the peers.

mod codes;
mod cores;
mod files;
mod frames;
mod sequences;
mod sets;
mod shards;
mod table;
mod timing;
mod wide_words;

use std::io::Write;
use std::process::{Command, Stdio};

use keyeq::field::Backend;
use table::Table;

const PASSES: usize = 4;

/// An answer, and the seconds that it took.
type Timed = (Vec<u8>, f64);

/// Runs a job of `rust-peers`, `c-peers` or `released`.
fn peer(program: &str, job: &str, input: &[u8]) -> Timed {
    let folder = std::env::var("PEERS").expect("run the comparisons through benches/run");
    let mut command = Command::new(format!("{folder}/release/{program}"));
    let mut child =
        command.args(job.split(' ')).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    child.stdin.take().unwrap().write_all(input).unwrap();
    let output = child.wait_with_output().unwrap();
    assert!(output.status.success(), "{program} {job} failed");
    let (answer, seconds) = output.stdout.split_last_chunk().unwrap();
    (answer.to_vec(), f64::from_le_bytes(*seconds))
}

fn random_bytes(len: usize) -> Vec<u8> {
    let mut bytes = vec![0; len];
    keyeq::faults::Rng::new(len as u64).fill(&mut bytes);
    bytes
}

/// The best backend, and beside AVX-512 what other x86 machines run; each with the start of its rows' names.
fn vector_backends() -> impl Iterator<Item = (&'static str, Backend)> {
    let is_second =
        |backend: &Backend| backend.to_string() == "avx2" && Backend::best().to_string() != "avx2";
    [("", Backend::best())]
        .into_iter()
        .chain(Backend::available().into_iter().find(is_second).map(|avx2| ("AVX2 ", avx2)))
}

fn main() {
    let mut table = Table::from_args();
    // A slow spell can outlast a row, so each row's rounds are spread over the run.
    for pass in 1..=PASSES {
        table.is_last_pass = pass == PASSES;
        codes::compare(&mut table);
        frames::compare(&mut table);
        sequences::compare(&mut table);
        shards::compare(&mut table);
    }
    table.all_cores = true;
    files::compare(&mut table);
    sets::compare(&mut table);
    table.finish();
}
