use keyeq::Solver;
use keyeq::faults::Rng;

use crate::support::{code, damage, symbols};

#[test]
fn a_decoder_allocates_nothing_per_word() {
    for spec in [
        "rs:255,223",
        "rs:255,100",
        "ccsds",
        "kp4",
        "rs:m=16,n=4096,k=3584",
        "rs:m=16,n=20000,k=19990",
        "bch:m=16,t=200,k=999",
        "rs:p=65537,n=20000,k=19968",
        "pdf417:n=50,k=30",
        "bch:m=13,t=8,k=4096",
        "bch:m=12,t=60,k=99",
    ] {
        let (code, mut rng) = (code(spec), Rng::new(1));
        let sent = code.encode(&symbols(&mut rng, code.message_len(), code.alphabet_size())).unwrap();
        let capacity = code.syndrome_count();
        for solver in Solver::ALL {
            let decoder = code.decoder().with_solver(solver);
            let mut decoders = [decoder.clone(), decoder];
            for (errors, erasures) in
                [(0, 0), (1, 0), (capacity / 2, 0), (2, capacity - 4), (0, capacity), (capacity, 0)]
            {
                let (word, erased) = damage(&code, &sent, errors, erasures, &mut rng);
                let (mut words, erased) = ([word.clone(), word], erased.repeat(5));
                let used = allocation_counter::measure(|| {
                    for (decoder, word) in decoders.iter_mut().zip(&mut words) {
                        assert_eq!(decoder.decode(word, &erased).is_ok(), errors < capacity);
                    }
                });
                assert_eq!(used.count_total, 0, "{spec}, {solver}, {errors} errors, {erasures} erasures");
            }
        }
    }
}

#[test]
fn only_the_first_batch_allocates() {
    let mut decoder = keyeq::ReedSolomon::new(255, 223).unwrap().decoder();
    for call in 0..2 {
        let (mut words, mut errors) = (vec![0; 255 * 100], 0);
        words.iter_mut().step_by(50).for_each(|symbol| *symbol = 7);
        let count = |_, outcome: Result<&keyeq::Report<u8>, _>| errors += outcome.unwrap().errors();
        let used = allocation_counter::measure(|| decoder.decode_words(&mut words, &[], count).unwrap());
        assert!(errors == 510 && (call == 0 || used.count_total == 0));
    }
}
