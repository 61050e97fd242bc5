use keyeq::faults::Rng;
use keyeq::field::{Backend, Field, FiniteField, Gf256, Gf65536, PrimeField};
use keyeq::pipeline::Grs;
use keyeq::poly::Poly;
use keyeq::{AnyCode, DecodeError, InputError, ParameterError, ReedSolomon, Solver, Uncorrectable};
use proptest::prelude::*;

use crate::support::{Trio, bytes, code, damage, elements, seeded, symbols};

/// Parity counts on both sides of every change of kernel.
fn parity_len() -> impl Strategy<Value = usize> {
    prop_oneof![1_usize..40, prop::sample::select(vec![16, 31, 32, 33, 63, 64, 65, 95, 96, 97, 129, 200])]
}

fn on_backend(m: u32, n: usize, k: usize, first_root: u64, backend: Backend) -> AnyCode {
    match Gf256::new(m) {
        Ok(field) => ReedSolomon::builder(field.with_backend(backend), n, k)
            .first_root(first_root)
            .build()
            .unwrap()
            .into(),
        Err(_) => {
            let field = Gf65536::new(m).unwrap().with_backend(backend);
            ReedSolomon::builder(field, n, k).first_root(first_root).build().unwrap().into()
        }
    }
}

/// The normalised locator, the evaluator and the verdict, stage by stage.
fn staged<F: FiniteField>(grs: &Grs<F>, word: &[F::Elem], erasures: &[usize], solver: Solver) -> String {
    let folded = grs.syndromes(word).unwrap().fold_erasures(erasures).unwrap();
    let (sequence, erasure_locator) = (folded.sequence(), folded.erasure_locator());
    let Ok(key) = folded.solve(solver) else { return "no register".into() };
    assert_eq!(key.register(), solver.solve(grs.field(), &sequence).unwrap());
    assert_eq!(key.errata_locator(), key.register().connection().mul(grs.field(), &erasure_locator));
    format!("{:?} {:?} {:?}", key.register(), key.evaluator(), key.chien_search().forney().accept())
}

proptest! {
    #![proptest_config(seeded(250))]

    #[test]
    fn every_backend_gives_the_scalar_answer(m in prop_oneof![Just(8_u32), 2_u32..=16], parity in parity_len(), k in 1_usize..300, seed: u64) {
        let n = (parity + k).min((1 << m) - 1);
        let k = n.saturating_sub(parity).max(1);
        let mut rng = Rng::new(seed);
        let scalar = on_backend(m, n, k, seed, Backend::scalar());
        let message = symbols(&mut rng, k, 1 << m);
        let sent = scalar.encode(&message).unwrap();
        let (beyond, _) = damage(&scalar, &sent, (n - k) / 2 + 1, 0, &mut rng);
        let expected = Trio::new(&scalar).decode(&beyond, &[]);
        for backend in Backend::available() {
            let code = on_backend(m, n, k, seed, backend);
            prop_assert_eq!(&code.encode(&message).unwrap(), &sent);
            let mut trio = Trio::new(&code);
            prop_assert_eq!(&trio.decode(&beyond, &[]), &expected);
            trio.exercise(&mut rng);
            trio.exercise(&mut rng);
        }
    }

    #[test]
    fn solvers_give_the_same_locator_and_evaluator(m in 3_u32..=8, parity in 1_usize..7, extra in 0_usize..40, erased in 0_usize..4, seed: u64) {
        let (field, mut rng) = (Gf256::new(m).unwrap(), Rng::new(seed));
        let n = field.size() as usize - 1;
        let parity = (parity + extra).min(n - 1);
        let code = ReedSolomon::builder(field.clone(), n, n - parity).first_root(seed).build().unwrap();
        let erasures: Vec<usize> = rng.distinct(erased.min(parity), n as u64).into_iter().map(|at| at as usize).collect();
        let mut word = vec![0; n];
        for _ in 0..parity {
            word[rng.below(n as u64) as usize] = rng.below(field.size()) as u8;
            let [first, second, third] = Solver::ALL.map(|solver| staged(code.grs(), &word, &erasures, solver));
            prop_assert_eq!(&first, &second);
            prop_assert_eq!(&first, &third);
            prop_assert_eq!(first.contains("Ok("), code.decoder().decode(&mut word.clone(), &erasures).is_ok());
        }
    }

    #[test]
    fn codewords_match_the_fec_crate(parity in 2_usize..64, k in 1_usize..190, first_root: u8, step in prop::sample::select(vec![1_u8, 2, 7, 11]), seed: u64) {
        let field = Gf256::from_polynomial(0x187, 2).unwrap();
        let code = ReedSolomon::builder(field, k + parity, k).first_root(first_root.into()).root_step(step.into()).build().unwrap();
        let (message, mut theirs) = (bytes(&mut Rng::new(seed), k), vec![0; k + parity]);
        fec::reed_solomon::Encoder::new(0x187, first_root, step, parity).encode(&message, &mut theirs).unwrap();
        prop_assert_eq!(code.encode(&message).unwrap(), theirs);
    }

    /// Arbitrary columns, with the zero locator among them.
    #[test]
    fn any_generalised_code_decodes(checks in 1_usize..12, erased in 0_usize..12, seed: u64) {
        let (field, mut rng) = (PrimeField::new(13).unwrap(), Rng::new(seed));
        let multipliers = (0..13).map(|_| 1 + rng.below(12)).collect();
        let grs = Grs::new(field, rng.distinct(13, 13), multipliers, checks).unwrap();
        let erased = erased.min(checks);
        let places: Vec<usize> = rng.distinct(erased + (checks - erased) / 2, 13).into_iter().map(|at| at as usize).collect();
        let mut word = vec![0; 13];
        places.iter().for_each(|&at| word[at] = 1 + rng.below(12));
        for solver in Solver::ALL {
            let key = grs.syndromes(&word).unwrap().fold_erasures(&places[..erased]).unwrap().solve(solver).unwrap();
            let errata = key.chien_search().forney().accept().unwrap();
            prop_assert_eq!(errata.len(), places.len());
            prop_assert!(errata.iter().all(|erratum| word[erratum.position] == erratum.value));
        }
    }
}

#[test]
fn unusual_codes_mend_to_capacity() {
    let specs = [
        "ccsds",
        "ccsds-e8:n=100",
        "pdf417:n=112,k=48",
        "rs:n=300,k=280,p=65537",
        "rs:n=9,k=4,p=4294967291",
        "rs:n=255,k=1",
        "rs:n=255,k=254",
        "rs:n=17,k=9,step=15,fcr=300",
        "rs:n=60,k=40,poly=0x11b,alpha=3",
        // Too large for tables.
        "rs:n=65535,k=65495,m=16",
        "rs:n=3100,k=1500,m=12",
    ];
    for spec in specs {
        let mut trio = Trio::new(&code(spec));
        (0..if spec.contains(",m=1") { 1 } else { 20 }).for_each(|seed| trio.exercise(&mut Rng::new(seed)));
    }
}

#[test]
fn the_dual_basis_matches_the_fec_crate() {
    let (message, mut parity) = (bytes(&mut Rng::new(1), 223), [0; 32]);
    fec::reed_solomon::Encoder::new_ccsds().encode_ccsds_dual(&message, &mut parity).unwrap();
    assert_eq!(code("ccsds").as_reed_solomon().unwrap().encode(&message).unwrap()[223..], parity);
}

#[test]
fn the_generator_divides_every_codeword() {
    let field = PrimeField::new(929).unwrap();
    let code = ReedSolomon::builder(field, 30, 21).first_root(5).root_step(7).build().unwrap();
    assert!((5..14).all(|i| code.generator().evaluate(&field, &field.pow(&3, 7 * i)) == 0));
    let word = code.encode(&elements(&field, &mut Rng::new(1), 21)).unwrap();
    let poly = Poly::new(&field, word.into_iter().rev().collect());
    assert_eq!(poly.div_rem(&field, &code.generator()).unwrap().1, Poly::zero());
}

#[test]
fn parity_kept_apart_is_mended_too() {
    let code = ReedSolomon::new(20, 14).unwrap();
    let (mut message, mut parity) = (*b"apart", [0; 6]);
    code.encode_split(&message, &mut parity).unwrap();
    let mut joined = *b"apart......";
    code.encode_in_place(&mut joined).unwrap();
    assert_eq!(joined[5..], parity);

    (message[4], parity[0]) = (0, !parity[0]);
    let mut decoder = code.decoder();
    let report = decoder.decode_split(&mut message, &mut parity, &[10, 2, 10, 10, 2, 2, 10, 2, 2]).unwrap();
    assert_eq!(Vec::from_iter(report.corrections().iter().map(|c| c.position)), [4, 5]);
    assert_eq!((report.errors(), report.erasures(), report.margin(), report.is_verified()), (2, 2, 0, false));
    assert_eq!([&message[..], &parity].concat(), joined);
}

#[test]
fn a_limit_trades_mending_for_detection() {
    let code = code("rs:n=7,k=3,m=3");
    let (sent, mut rng) = (code.encode(&[1, 2, 3]).unwrap(), Rng::new(1));
    for limit in 0..=2 {
        let mut decoder = code.decoder().with_max_errors(limit);
        for errors in (0..=4 - limit).cycle().take(500) {
            let (mut word, _) = damage(&code, &sent, errors, 0, &mut rng);
            assert_eq!(decoder.decode(&mut word, &[]).is_ok(), errors <= limit);
        }
    }
    let (mut word, _) = damage(&code, &sent, 1, 0, &mut rng);
    let refusal = code.decoder().with_max_errors(0).decode(&mut word, &[]).unwrap_err();
    assert_eq!(refusal, Uncorrectable::OverLimit { errors: 1, limit: 0 }.into());
}

#[test]
fn bad_input_gets_errors_with_its_numbers() {
    let code = ReedSolomon::builder(Gf256::new(4).unwrap(), 15, 11).build().unwrap();
    let decode =
        |word: &[u8], erasures: &[usize]| code.decoder().decode(&mut word.to_vec(), erasures).unwrap_err();
    assert_eq!(code.encode(&[]), Err(InputError::MessageLength { len: 0, max: 11 }));
    assert_eq!(code.encode(&[0; 12]), Err(InputError::MessageLength { len: 12, max: 11 }));
    assert_eq!(code.encode_split(&[0], &mut [0; 5]), Err(InputError::ParityLength { len: 5, expected: 4 }));
    assert_eq!(decode(&[0; 4], &[]), InputError::WordLength { len: 4, min: 5, max: 15 }.into());
    assert_eq!(decode(&[0; 16], &[]), InputError::WordLength { len: 16, min: 5, max: 15 }.into());
    assert_eq!(
        decode(&[0, 0, 0, 16, 0], &[]),
        InputError::Symbol { position: 3, value: 16, size: 16 }.into()
    );
    assert_eq!(decode(&[0; 9], &[9]), InputError::Erasure { position: 9, len: 9 }.into());
    assert_eq!(
        decode(&[0; 9], &[0, 1, 2, 3, 4]),
        DecodeError::from(Uncorrectable::TooManyErasures { max: 4 })
    );

    assert_eq!(ReedSolomon::new(256, 10).unwrap_err(), ParameterError::TooLong { n: 256, max: 255 });
    assert_eq!(ReedSolomon::new(10, 10).unwrap_err(), ParameterError::Dimensions { n: 10, k: 10 });
    let builder = || ReedSolomon::builder(Gf256::new(8).unwrap(), 100, 90);
    assert_eq!(
        builder().root_step(3).build().unwrap_err(),
        ParameterError::RootStep { step: 3, distinct: 85, order: 255, n: 100 }
    );
    assert_eq!(builder().dual_basis(true).build().unwrap_err(), ParameterError::DualBasis);
    let repeated = Grs::new(Gf256::new(8).unwrap(), vec![1, 2, 1], vec![1; 3], 2);
    assert_eq!(repeated.unwrap_err(), ParameterError::Column { position: 2 });
}

#[test]
fn codes_cross_threads() {
    fn shareable<T: Send + Sync>(value: T) -> T {
        value
    }
    let code = shareable(code("rs:255,223"));
    let mut decoder = shareable(code.decoder());
    assert!(std::thread::spawn(move || decoder.decode(&mut [0; 40], &[]).is_ok()).join().unwrap());
}

#[test]
fn a_cloned_decoder_keeps_its_limit() {
    let (rs, bch) = (ReedSolomon::new(7, 3).unwrap(), keyeq::Bch::new(8, 2).unwrap());
    let refusal = Some(DecodeError::from(Uncorrectable::OverLimit { errors: 1, limit: 0 }));
    let mut decoder = rs.decoder().with_max_errors(0).clone();
    assert_eq!(decoder.decode(&mut [1, 0, 0, 0, 0], &[]).err(), refusal);
    let mut decoder = bch.decoder().with_max_errors(0).clone();
    assert_eq!(decoder.decode_split(&mut [1], &mut [0; 2], &[]).err(), refusal);
    let mut decoder = AnyCode::from(rs).decoder().with_max_errors(0).clone();
    assert_eq!(decoder.decode(&mut [1, 0, 0, 0, 0], &[]).err(), refusal);
}
