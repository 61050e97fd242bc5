//! Words whose tables would be too large, and whose stages are long products.

use keyeq::faults::Rng;
use keyeq::field::{Backend, Field, FiniteField, Gf65536, PrimeField};
use keyeq::poly::Poly;
use keyeq::{AnyCode, ReedSolomon, Solver};

use crate::support::{Trio, code, damage, elements, symbols};

#[test]
fn all_solvers_agree_within_the_radius_and_past_it() {
    for spec in [
        "rs:m=10,n=1023,k=823,fcr=5,step=2",
        "rs:m=16,n=5000,k=4960",
        "rs:m=16,n=1500,k=899,fcr=1",
        "rs:m=11,n=1100,k=3",
        "rs:p=12289,n=1500,k=901,fcr=2",
        "rs:p=20011,n=9000,k=8930",
        "bch:m=12,t=60,fcr=0",
        "bch:m=13,t=300",
        "bch:m=16,t=140,k=900",
    ] {
        let (mut trio, mut rng) = (Trio::new(&code(spec)), Rng::new(1));
        (0..3).for_each(|_| trio.exercise(&mut rng));
    }
}

/// With so many syndromes, Euclid and the default go by half-GCD, unless the errors are few.
#[test]
fn half_gcd_gives_the_reports_of_berlekamp_massey() {
    let (code, mut rng) = (code("rs:m=13,n=8000,k=3501"), Rng::new(2));
    let sent = code.encode(&symbols(&mut rng, 3400, 1 << 13)).unwrap();
    for (errors, erasures) in [(3, 0), (2249, 0), (2250, 0), (2100, 299), (700, 100), (0, 4499)] {
        let (received, erased) = damage(&code, &sent, errors, erasures, &mut rng);
        let decoders = [
            code.decoder().with_solver(Solver::BerlekampMassey),
            code.decoder().with_solver(Solver::Euclid),
            code.decoder(),
        ];
        let [first, second, third] = decoders.map(|mut decoder| {
            let mut word = received.clone();
            (decoder.decode(&mut word, &erased).cloned(), word)
        });
        assert!(first == second && first == third, "{errors} errors, {erasures} erasures");
        assert!(
            first.1 == if errors == 2250 { received } else { sent.clone() },
            "{errors} errors, {erasures} erasures"
        );
    }
}

fn check_parity<F: FiniteField>(code: &ReedSolomon<F>, message_len: usize) {
    let field = code.field();
    let mut word = code.encode(&elements(field, &mut Rng::new(3), message_len)).unwrap();
    word.reverse();
    let (_, remainder) = Poly::new(field, word).div_rem(field, &code.generator()).unwrap();
    assert_eq!(remainder.degree(), None);
}

#[test]
fn the_generator_divides_every_word() {
    let binary = ReedSolomon::builder(Gf65536::new(12).unwrap(), 4095, 3400).first_root(7).root_step(11);
    let prime = ReedSolomon::builder(PrimeField::new(1201).unwrap(), 1200, 601).first_root(3);
    for message_len in [1, 601] {
        check_parity(&binary.clone().build().unwrap(), message_len);
        check_parity(&prime.clone().build().unwrap(), message_len);
    }
}

#[test]
fn every_backend_mends_a_long_word() {
    let on = |backend| {
        let field = Gf65536::new(16).unwrap().with_backend(backend);
        AnyCode::from(ReedSolomon::builder(field, 4000, 2800).build().unwrap())
    };
    let (scalar, mut rng) = (on(Backend::scalar()), Rng::new(4));
    let sent = scalar.encode(&symbols(&mut rng, 2800, 1 << 16)).unwrap();
    let (received, erased) = damage(&scalar, &sent, 550, 100, &mut rng);
    for backend in Backend::available() {
        let mut word = received.clone();
        assert_eq!(on(backend).decoder().decode(&mut word, &erased).unwrap().errors(), 550, "{backend}");
        assert!(word == sent, "{backend}");
    }
}

#[test]
fn the_stages_serve_a_long_word() {
    let code = ReedSolomon::builder(Gf65536::new(16).unwrap(), 3000, 2400).build().unwrap();
    let (field, mut word) = (code.field(), vec![0; 2990]);
    word[17] = 5;
    let syndromes = code.grs().syndromes(&word).unwrap();
    let locator = code.grs().locators()[27];
    assert!((0..).zip(syndromes.values()).all(|(j, &value)| value == field.mul(&5, &field.pow(&locator, j))));
    let errata = syndromes
        .fold_erasures(&[3])
        .unwrap()
        .solve(Solver::Mills)
        .unwrap()
        .chien_search()
        .forney()
        .accept()
        .unwrap();
    assert!(errata.iter().map(|erratum| (erratum.position, erratum.value)).eq([(3, 0), (17, 5)]));
}
