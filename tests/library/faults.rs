//! Each aim has the property that it claims, and the oracle is right.

use std::collections::BTreeSet;

use keyeq::faults::{Aim, Case, Cases, ExactRates, Oracle, Reply, Rng, Verdict, shrink};
use keyeq::field::{Field, FiniteField};
use keyeq::poly::Poly;
use keyeq::solver::Steps;
use keyeq::trace::{Trace, agreements};
use keyeq::{AnyCode, Solver, Uncorrectable};

use crate::support::{Trio, all_words, code, cost};

/// Whether `case` is what its aim says.
fn is_on_target(code: &AnyCode, case: &Case) -> bool {
    let (field, r, len) = (code.field(), code.syndrome_count(), case.sent.len());
    let trace = Trace::record(code, &case.received, &case.erasures, &[Solver::BerlekampMassey]).unwrap();
    let (errors, load) = (Vec::from_iter(case.errors()), cost(&case.received, &case.erasures, &case.sent));
    let (syndromes, is_light) = (&trace.syndromes, !errors.is_empty() && load <= r);
    match case.aim {
        Aim::Intact => return load == 0,
        Aim::Within => return load <= r,
        Aim::Boundary => return load <= r && load + 2 > r,
        Aim::PastBoundary => return load > r && load <= r + 2,
        Aim::Beyond => return load > r,
        _ => {}
    }
    let (register, Some(Steps::BerlekampMassey(steps))) =
        (&trace.solvers[0].register, &trace.solvers[0].steps)
    else {
        panic!()
    };
    let (locator, length) = (register.connection(), register.length());
    let roots = || Vec::from_iter((1..field.size() as u32).filter(|x| locator.evaluate(&field, x) == 0));
    let without = |poly: &Poly<u32>, root: &u32| {
        poly.div_rem(&field, &Poly::new(&field, vec![field.neg(root), 1])).unwrap().0
    };
    let is_double = |root: &u32| without(locator, root).evaluate(&field, root) == 0;
    let is_short_of_roots = matches!(trace.outcome, Err(Uncorrectable::MissingRoots { .. }));
    match case.aim {
        Aim::FullLoad => errors.len() == r / 2,
        Aim::Ends => is_light && errors[0] == 0 && errors.last() == Some(&(len - 1)),
        Aim::ParityOnly => is_light && errors[0] >= len - code.parity_len(),
        Aim::LeadingZeros => is_light && syndromes[0] == 0,
        Aim::TrailingZeros => is_light && syndromes[r - 1] == 0,
        Aim::InnerZeros => is_light && syndromes[1..r - 1].contains(&0),
        Aim::ZeroDiscrepancy => {
            is_light && steps.iter().any(|step| step.discrepancy == 0 && step.length < length)
        }
        Aim::LongQuotient => {
            is_light
                && agreements(&field, syndromes).unwrap().iter().any(|row| row.quotient.degree() > Some(1))
        }
        Aim::RepeatedRoot => is_short_of_roots && roots().iter().any(is_double),
        Aim::RootOutsideField => {
            is_short_of_roots && roots().len() + 2 == length && !roots().iter().any(is_double)
        }
        Aim::RootInPadding => is_short_of_roots && roots().len() == length,
        Aim::RootOnErasure => matches!(trace.outcome, Err(Uncorrectable::RootOnErasure { .. })),
        Aim::DegreeDeficit => matches!(trace.outcome, Err(Uncorrectable::DegreeDeficit { .. })),
        Aim::OddParityTrap => {
            steps.len() % 2 == 1
                && 2 * steps[steps.len() - 2].length < steps.len()
                && 2 * length > steps.len()
        }
        Aim::LuckyGuess => {
            load == r + 1 && errors.iter().all(|&i| roots().contains(&field.inv(&trace.locators[i]).unwrap()))
        }
        Aim::OtherCodeword => trace.outcome.is_ok_and(|word| word != case.sent),
        aim => panic!("{aim} has no test"),
    }
}

#[test]
fn every_aim_has_the_property_that_it_claims() {
    let not_binary =
        [Aim::RepeatedRoot, Aim::RootOnErasure, Aim::DegreeDeficit, Aim::OddParityTrap, Aim::LuckyGuess];
    for spec in [
        "rs:n=13,k=6,m=4",
        "rs:60,44",
        "ccsds:n=100,k=68",
        "pdf417:n=40,k=30",
        "kr4",
        "bch:m=7,t=5,n=120",
        "bch:m=7,t=4,n=120,fcr=3,mask=erased-page",
    ] {
        let (code, mut built) = (code(spec), 0);
        for &aim in Aim::ALL {
            let cases = Cases::new(&code, 5);
            let aimed = Vec::from_iter((0..40).filter_map(|index| cases.aimed(aim, index)));
            let least = if code.is_bch() && not_binary.contains(&aim) { 0 } else { 30 };
            assert!(aimed.len() >= least, "{spec}: only {} cases of {aim}", aimed.len());
            aimed
                .iter()
                .for_each(|case| assert!(case.aim == aim && is_on_target(&code, case), "{spec}: {case:?}"));
            built += aimed.len();
        }
        assert!(built > 550, "{spec}");
    }
}

#[test]
fn every_boundary_is_visited() {
    let cases = Cases::new(&code("rs:20,15"), 1);
    let visited = |aim| {
        BTreeSet::from_iter(
            (0..7)
                .map(|index| cases.aimed(aim, index).unwrap())
                .map(|case| (case.erasures.len(), case.errors().count())),
        )
    };
    assert_eq!(visited(Aim::Boundary), [(0, 2), (1, 2), (2, 1), (3, 1), (4, 0), (5, 0)].into());
    assert_eq!(visited(Aim::PastBoundary), [(0, 3), (1, 3), (2, 2), (3, 2), (4, 1), (5, 1), (6, 0)].into());
    assert_eq!(Cases::new(&code("rs:255,223"), 1).aimed(Aim::RootInPadding, 0), None);
    assert!((0..200).all(|index| cases.clone().with_erasures(false).case(index).erasures.is_empty()));
}

#[test]
fn the_solvers_agree_with_the_oracle_on_aimed_cases() {
    let small = [
        "rs:n=2,k=1,m=2",
        "rs:n=3,k=1,m=2",
        "rs:n=2,k=1,p=3",
        "rs:n=6,k=1,p=7,alpha=3",
        "rs:n=5,k=2,m=4,step=3",
        "bch:m=3,t=1",
        "bch:m=3,t=3",
    ];
    let large = [
        "rs:255,223",
        "rs:255,150",
        "ccsds",
        "kp4",
        "rs:n=20,k=9,p=4294967291",
        "qr-format",
        "p25",
        "bch:m=5,t=2,fcr=0",
        "linux-nand:k=256,t=8",
    ];
    for spec in small.into_iter().chain(large) {
        let code = code(spec);
        let (cases, oracle, mut trio) =
            (Cases::new(&code, 9).with_shortening(true), Oracle::new(&code), Trio::new(&code));
        for case in (0..600).map(|index| cases.case(index)) {
            let decoded = trio.decode(&case.received, &case.erasures).ok().map(|decoded| decoded.0);
            assert_eq!(decoded, oracle.answer(&case.received, &case.erasures).unwrap(), "{spec}: {case:?}");
        }
    }
}

#[test]
fn the_oracle_agrees_with_brute_force() {
    for spec in ["rs:n=4,k=1,p=5", "rs:n=4,k=2,m=3", "bch:m=4,t=2,n=11"] {
        let code = code(spec);
        let (oracle, size, mut rng) = (Oracle::new(&code), code.alphabet_size(), Rng::new(1));
        let codewords =
            Vec::from_iter(all_words(size, code.message_len()).map(|message| code.encode(&message).unwrap()));
        for word in all_words(size, code.word_len()) {
            for erasures in [vec![], Vec::from_iter((0..word.len()).filter(|_| rng.chance(0.3)))] {
                let nearest = codewords
                    .iter()
                    .find(|codeword| cost(&word, &erasures, codeword) <= code.syndrome_count());
                assert_eq!(
                    oracle.answer(&word, &erasures).unwrap().as_ref(),
                    nearest,
                    "{spec} {word:?} {erasures:?}"
                );
            }
        }
    }
}

#[test]
fn every_reply_gets_its_verdict() {
    let code = code("rs:7,3");
    let (near, far, other) = ([5, 0, 0, 0, 0, 0, 0], [1, 1, 1, 0, 0, 0, 0], code.encode(&[9, 9, 9]).unwrap());
    for (word, reply, verdict) in [
        (near, Reply::Word(vec![0; 7]), Verdict::Right),
        (far, Reply::Uncorrectable, Verdict::Right),
        (near, Reply::Uncorrectable, Verdict::Missed),
        (near, Reply::Word(other), Verdict::WrongCodeword),
        (near, Reply::Word(near.into()), Verdict::NotACodeword),
        (far, Reply::Word(vec![0; 7]), Verdict::BeyondRadius),
        (near, Reply::Word(vec![0; 6]), Verdict::Malformed),
        (near, Reply::Word(vec![256; 7]), Verdict::Malformed),
        (near, Reply::Crash, Verdict::Crash),
        (near, Reply::Hang, Verdict::Hang),
    ] {
        assert_eq!(Oracle::new(&code).judge_word(&word, &[], &reply), Ok(verdict));
    }
}

#[test]
fn shrinking_leaves_only_what_the_fault_needs() {
    let code = code("ccsds");
    let case = Cases::new(&code, 1).aimed(Aim::Boundary, 9).unwrap();
    let small =
        shrink(&Oracle::new(&code), case, |case| case.errors().count() >= 3 && case.erasures.len() >= 2);
    assert_eq!((small.errors().count(), small.erasures.len()), (3, 2));
    assert_eq!((small.sent, small.received.iter().filter(|&&symbol| symbol != 0).count()), (vec![0; 255], 3));
}

/// The checksum pins this release's cases, which every later one must repeat.
#[test]
fn a_seed_gives_the_same_cases() {
    let mut checksum = crc32fast::Hasher::new();
    for spec in ["rs:40,29", "pdf417:n=40,k=30", "bch:m=7,t=5,n=120"] {
        let cases = Cases::new(&code(spec), 1).with_shortening(true);
        (0..200)
            .map(|index| cases.case(index))
            .for_each(|case| checksum.update(format!("{:?}{:?}", case.received, case.erasures).as_bytes()));
    }
    assert_eq!(checksum.finalize(), 3_748_851_237);
}

#[test]
fn the_exact_rates_agree_with_counting() {
    for spec in ["rs:n=6,k=2,p=7,alpha=3", "rs:n=5,k=2,m=3", "qr-format"] {
        let (code, rate) = (code(spec), 0.2_f64);
        let (exact, mut decoder, n) = (ExactRates::new(&code), code.decoder(), code.word_len() as i32);
        let (mut failure, mut miscorrection) = (0.0, 0.0);
        for mut word in all_words(code.alphabet_size(), code.word_len()) {
            let errors = word.iter().filter(|&&symbol| symbol != 0).count() as i32;
            let chance =
                (rate / f64::from(code.alphabet_size() - 1)).powi(errors) * (1.0 - rate).powi(n - errors);
            let is_accepted = decoder.decode(&mut word, &[]).is_ok();
            if word.iter().any(|&symbol| symbol != 0) {
                (failure, miscorrection) =
                    (failure + chance, miscorrection + if is_accepted { chance } else { 0.0 });
            }
        }
        assert!((exact.failure(rate) / failure - 1.0).abs() < 1e-9, "{spec}");
        assert!((exact.miscorrection(rate).unwrap() / miscorrection - 1.0).abs() < 1e-9, "{spec}");
        assert_eq!((exact.failure(0.0), exact.failure(1.0)), (0.0, 1.0));
    }
}
