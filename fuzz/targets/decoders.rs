//! Any damage to a word of many codes: each solver must give the oracle's answer.
#![no_main]

use std::sync::LazyLock;

use keyeq::faults::Oracle;
use keyeq::{AnyCode, Solver, trace::Trace};

const SPECS: &str = "rs:255,223 rs:255,150 rs:26,19 rs:9,8 rs:n=7,k=2,m=3 rs:n=15,k=8,m=4,fcr=3,step=2 ccsds-e8 kr4 pdf417:n=30,k=21 \
                     rs:n=6,k=1,p=7,alpha=3 qr-format p25 bch:m=5,t=2,fcr=0 bch:m=8,t=5,order=lsb linux-nand:k=256,t=8";

static CODES: LazyLock<Vec<(AnyCode, Oracle)>> = LazyLock::new(|| {
    SPECS
        .split(' ')
        .map(|spec| spec.parse().unwrap())
        .map(|code: AnyCode| (code.clone(), Oracle::new(&code)))
        .collect()
});

libfuzzer_sys::fuzz_target!(|input: (u8, u16, Vec<(u16, u16, bool)>)| {
    let (choice, shortening, faults) = input;
    let (code, oracle) = &CODES[usize::from(choice) % CODES.len()];
    let mut received =
        code.encode(&vec![1; code.message_len() - usize::from(shortening) % code.message_len()]).unwrap();
    let mut erasures = Vec::new();
    for (position, value, is_erased) in faults {
        let position = usize::from(position) % received.len();
        received[position] = u32::from(value) % code.alphabet_size();
        erasures.extend(is_erased.then_some(position));
    }
    let answer = oracle.answer(&received, &erasures).unwrap();
    for solver in Solver::ALL {
        let mut word = received.clone();
        let is_mended = code.decoder().with_solver(solver).decode(&mut word, &erasures).is_ok();
        assert_eq!((is_mended, &word), (answer.is_some(), answer.as_ref().unwrap_or(&received)));
    }
    if code.syndrome_count() <= 16 {
        assert_eq!(Trace::record(code, &received, &erasures, &Solver::ALL).unwrap().outcome.ok(), answer);
    }
});
