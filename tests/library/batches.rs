//! Many words to a call give what one to a call gives.

use keyeq::faults::{Cases, Rng};
use keyeq::field::{Backend, Gf256};
use keyeq::{AnyCode, DecodeError, InputError, ReedSolomon, Report, Solver, Uncorrectable};

use crate::support::{bytes, code, damage, symbols};

type Outcome = Result<Report<u32>, DecodeError>;

/// Decodes both ways, and returns the outcomes.
fn both_ways(
    decoder: &keyeq::code::AnyDecoder,
    code: &AnyCode,
    received: &[u8],
    erased: &[usize],
) -> Vec<Outcome> {
    let (len, mut decoder) = (code.layout().unwrap().block_bytes(), decoder.clone());
    let (mut together, mut outcomes) = (received.to_vec(), Vec::new());
    let record = |index, outcome: Result<&Report<u32>, _>| {
        assert_eq!(index, outcomes.len());
        outcomes.push(outcome.cloned());
    };
    decoder.decode_blocks(&mut together, erased, record).unwrap();
    assert_eq!(outcomes.len(), received.len().div_ceil(len));
    for (index, (block, mended)) in received.chunks(len).zip(together.chunks(len)).enumerate() {
        let own =
            Vec::from_iter(erased.iter().filter(|&offset| offset / len == index).map(|offset| offset % len));
        let mut alone = block.to_vec();
        assert_eq!(decoder.decode_block(&mut alone, &own).cloned(), outcomes[index], "{code}, word {index}");
        assert_eq!(alone, mended, "{code}, word {index}");
    }
    outcomes
}

fn on_backend(backend: Backend, polynomial: u32, alpha: u32, (n, k): (usize, usize)) -> AnyCode {
    let field = Gf256::from_polynomial(polynomial, alpha).unwrap().with_backend(backend);
    let is_ccsds = polynomial == 0x187;
    let builder = ReedSolomon::builder(field, n, k).dual_basis(is_ccsds);
    builder.first_root(k as u64).root_step(if is_ccsds { 11 } else { 1 }).build().unwrap().into()
}

#[test]
fn aimed_cases_come_out_as_they_do_alone() {
    let mut causes = Vec::new();
    for (polynomial, alpha, shape) in [
        (0x11d, 2, (255, 223)),
        (0x187, 2, (255, 239)),
        (0x11b, 3, (26, 19)),
        (0x12d, 2, (3, 2)),
        (0x11d, 2, (9, 5)),
        (0x1f5, 2, (70, 3)),
    ] {
        let scalar = on_backend(Backend::scalar(), polynomial, alpha, shape);
        let (mut received, mut erased) = (Vec::new(), Vec::new());
        // Each batch has every aim: clean, mendable and hopeless words, and then some with erasures.
        for (cases, count) in
            [(Cases::new(&scalar, 1).with_erasures(false), 150), (Cases::new(&scalar, 2), 50)]
        {
            for case in (0..count).map(|index| cases.case(index)) {
                erased.extend(case.erasures.iter().map(|position| received.len() + position));
                received.extend(case.received.iter().map(|&symbol| symbol as u8));
            }
        }
        erased.reverse();
        for backend in Backend::available() {
            let code = on_backend(backend, polynomial, alpha, shape);
            for limit in [usize::MAX, 1] {
                let outcomes = both_ways(&code.decoder().with_max_errors(limit), &code, &received, &erased);
                causes.extend(outcomes.into_iter().filter_map(Result::err));
            }
        }
    }
    let is_met = |kind: fn(&Uncorrectable) -> bool| {
        causes.iter().any(|cause| matches!(cause, DecodeError::Uncorrectable(cause) if kind(cause)))
    };
    assert!(is_met(|cause| matches!(cause, Uncorrectable::BeyondRadius { .. })));
    assert!(is_met(|cause| matches!(cause, Uncorrectable::OverLimit { .. })));
    assert!(is_met(|cause| matches!(cause, Uncorrectable::DegreeDeficit { .. })));
    assert!(is_met(|cause| matches!(cause, Uncorrectable::MissingRoots { .. })));
}

#[test]
fn any_parity_and_any_share_of_damaged_words() {
    let mut rng = Rng::new(3);
    for (n, k) in [(255, 1), (255, 127), (255, 126), (200, 103), (17, 15), (16, 1), (255, 254), (2, 1)] {
        let code: AnyCode = ReedSolomon::new(n, k).unwrap().into();
        let mut received = Vec::new();
        for share in [0.0, 0.05, 1.0] {
            for _ in 0..64 {
                let sent = code.encode(&symbols(&mut rng, k, 256)).unwrap();
                let errors = if rng.chance(share) { rng.below((n - k) as u64 / 2 + 2) as usize } else { 0 };
                received
                    .extend(damage(&code, &sent, errors, 0, &mut rng).0.iter().map(|&symbol| symbol as u8));
            }
        }
        // The last batch is not full, and its last word is short.
        received.truncate(received.len() - 5 * n - 1);
        both_ways(&code.decoder(), &code, &received, &[]);
    }
}

#[test]
fn every_code_and_solver_takes_blocks() {
    for spec in ["rs:40,30", "rs:n=15,k=9,m=4", "rs:n=40,k=30,m=16", "pdf417:n=50,k=30", "bch:m=10,t=5,k=80"]
    {
        let (code, mut rng, mut blocks) = (code(spec), Rng::new(4), Vec::new());
        let data = Vec::from_iter(bytes(&mut rng, 1002).iter().map(|byte| byte & 1));
        code.encode_blocks(&data, &mut blocks).unwrap();
        blocks.iter_mut().step_by(23).for_each(|byte| *byte ^= 0x40);
        for solver in Solver::ALL {
            let outcomes =
                both_ways(&code.decoder().with_solver(solver), &code, &blocks, &[blocks.len() - 1, 3, 3]);
            assert!(outcomes.iter().flatten().any(|report| !report.corrections().is_empty()), "{spec}");
        }
    }
}

#[test]
fn an_erasure_past_the_end_stops_the_call_before_it_writes() {
    let code = ReedSolomon::new(12, 8).unwrap();
    let mut words = [1; 24];
    let refused = code.decoder().decode_words(&mut words, &[0, 24], |_, _| panic!("nothing is decoded"));
    assert_eq!((refused, words), (Err(InputError::Erasure { position: 24, len: 24 }), [1; 24]));
    assert_eq!(code.decoder().decode_words(&mut [], &[], |_, _| panic!("there is no word")), Ok(()));
}
