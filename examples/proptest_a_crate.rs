//! Tests another crate's decoder with keyeq's cases and oracle: `cargo run --example proptest_a_crate --features proptest`.

use keyeq::faults::{Oracle, Reply, Verdict, strategies};
use proptest::prelude::*;
use proptest::test_runner::{TestError, TestRunner};

fn main() -> Result<(), keyeq::ParameterError> {
    let code: keyeq::AnyCode = "rs:40,30".parse()?;
    let (oracle, decoder) = (Oracle::new(&code), reed_solomon::Decoder::new(10));
    let outcome = TestRunner::deterministic().run(&strategies::cases(&code), |case| {
        let word: Vec<u8> = case.received.iter().map(|&symbol| symbol as u8).collect();
        let erasures: Vec<u8> = case.erasures.iter().map(|&position| position as u8).collect();
        let decoded = decoder.correct(&word, Some(&erasures));
        let reply = decoded
            .map_or(Reply::Uncorrectable, |word| Reply::Word(word.iter().map(|&byte| byte.into()).collect()));
        let verdict = oracle.judge(&case, &reply)?;
        prop_assert!(verdict == Verdict::Right, "{verdict}, aimed at {}", case.aim);
        Ok(())
    });
    if let Err(TestError::Fail(fault, case)) = outcome {
        println!("{fault}\nreceived {:?}\nerasures {:?}", case.received, case.erasures);
    }
    Ok(())
}
