//! Our three solvers as the decoder under test.

use std::panic::{AssertUnwindSafe, catch_unwind};

use keyeq::code::AnyDecoder;
use keyeq::faults::Reply;
use keyeq::{AnyCode, Solver};

pub struct Solvers([AnyDecoder; 3]);

impl Solvers {
    pub fn new(code: &AnyCode) -> Self {
        Self(Solver::ALL.map(|solver| code.decoder().with_solver(solver)))
    }

    /// Their common reply. It is malformed if they differ in anything, or a failure changes the word.
    pub fn ask(&mut self, received: &[u32], erasures: &[usize]) -> (Reply, String) {
        let decode = |decoder: &mut AnyDecoder| {
            let mut word = received.to_vec();
            (decoder.decode(&mut word, erasures).cloned(), word)
        };
        match catch_unwind(AssertUnwindSafe(|| self.0.each_mut().map(decode))) {
            Err(_) => (Reply::Crash, "a solver panicked".into()),
            Ok([first, second, third]) if first != second || first != third => {
                (Reply::Malformed, "the solvers differ".into())
            }
            Ok([(Ok(_), word), ..]) => (Reply::Word(word), String::new()),
            Ok([(Err(_), word), ..]) if word == received => (Reply::Uncorrectable, String::new()),
            Ok(_) => (Reply::Malformed, "a failure changed the word".into()),
        }
    }
}
