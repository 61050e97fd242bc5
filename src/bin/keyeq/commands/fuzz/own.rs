//! Our three solvers as the decoder under test.

use std::panic::{AssertUnwindSafe, catch_unwind};

use keyeq::faults::Reply;
use keyeq::frame::{FrameDecoder, FrameError};
use keyeq::{Frame, Solver};

pub struct Solvers([FrameDecoder; 3]);

impl Solvers {
    pub fn new(frame: &Frame) -> Self {
        Self(Solver::ALL.map(|solver| frame.decoder().with_solver(solver)))
    }

    /// Their common reply. It is malformed if they differ in anything, or a failure changes what it does not report.
    pub fn ask(&mut self, received: &[u32], erasures: &[usize]) -> (Reply, String) {
        let decode = |decoder: &mut FrameDecoder| {
            let mut word = received.to_vec();
            (decoder.decode(&mut word, erasures).cloned(), word)
        };
        match catch_unwind(AssertUnwindSafe(|| self.0.each_mut().map(decode))) {
            Err(_) => (Reply::Crash, "a solver panicked".into()),
            Ok([first, second, third]) if first != second || first != third => {
                (Reply::Malformed, "the solvers differ".into())
            }
            Ok([(Ok(_), word), ..]) => (Reply::Word(word), String::new()),
            Ok([(Err(error), word), ..]) if without_corrections(&word, &error) == received => {
                (Reply::Uncorrectable, String::new())
            }
            Ok(_) => (Reply::Malformed, "a failure changed the word".into()),
        }
    }
}

/// The other words of a frame are mended, though one fails.
fn without_corrections(frame: &[u32], error: &FrameError) -> Vec<u32> {
    let mut symbols = frame.to_vec();
    if let FrameError::Uncorrectable { report, .. } = error {
        report.corrections().iter().for_each(|correction| symbols[correction.position] = correction.old);
    }
    symbols
}
