//! Both sides of each size or count at which a decoder takes another path. Those of files are in `tests/rig`.

use keyeq::faults::Rng;
use keyeq::field::{Backend, Gf256, Gf65536, PrimeField};
use keyeq::sequence::shortest_recurrence;
use keyeq::shards::ShardFormat::{Leopard16, Liberasurecode, Vandermonde};
use keyeq::shards::{ShardCode, ShardFormat};
use keyeq::{AnyCode, ReedSolomon, Solver};

use crate::shard_formats::stripe;
use crate::shards::{pick, spoil};
use crate::support::{Trio, bytes, code, damage, elements, symbols};

/// Each of `counts` of errors, and as many errata of which half are erasures, as far as the code mends them.
fn assert_mends(code: &AnyCode, counts: impl IntoIterator<Item = usize>) {
    let (mut trio, mut rng) = (Trio::new(code), Rng::new(1));
    let sent = code.encode(&symbols(&mut rng, code.message_len(), code.alphabet_size())).unwrap();
    let mixes = counts.into_iter().flat_map(|count| [(count, 0), (count - count / 2, count / 2)]);
    for (errors, erasures) in
        mixes.filter(|(errors, erasures)| 2 * errors + erasures <= code.syndrome_count())
    {
        let (received, erased) = damage(code, &sent, errors, erasures, &mut rng);
        assert!(trio.decode(&received, &erased).unwrap().0 == sent, "{code}: {errors} + {erasures}");
        let mut by_default = received;
        code.decoder().decode(&mut by_default, &erased).unwrap();
        assert!(by_default == sent, "{code}: {errors} + {erasures}");
    }
}

fn around(counts: &[usize]) -> impl Iterator<Item = usize> {
    counts.iter().flat_map(|&count| count - 1..=count + 1)
}

fn over_words(backend: Backend, len: usize, parity: usize) -> AnyCode {
    ReedSolomon::builder(Gf65536::new(16).unwrap().with_backend(backend), len, len - parity)
        .build()
        .unwrap()
        .into()
}

/// The solvers' rows change their form with their length, and Forney's stage its way with the errata.
#[test]
fn every_count_of_syndromes_and_errata_over_bytes() {
    for backend in Backend::available() {
        let field = Gf256::new(8).unwrap().with_backend(backend);
        for parity in 1..255 {
            let code = ReedSolomon::builder(field.clone(), 255, 255 - parity).build().unwrap().into();
            let counts = if parity == 64 { Vec::from_iter(0..=42) } else { vec![2, 3, 4, parity / 2] };
            assert_mends(&code, counts);
        }
    }
}

/// Rows leave the registers by 160 syndromes; past 512 the key equation is a long one, in leaves of 16.
#[test]
fn counts_of_syndromes_over_words() {
    for backend in Backend::available() {
        for parity in around(&[16, 32, 64, 96, 128, 160, 256, 512]) {
            assert_mends(&over_words(backend, 700, parity), around(&[2, 11, 16]).chain([parity / 2]));
        }
    }
}

/// Tables give way to long products at 2^19 entries with vectors, and at 8 MiB without. Those evaluate everywhere
/// from a degree of n/16 or √(8n) with vectors, and of √(64n) without.
#[test]
fn sizes_of_tables() {
    for len in [2032, 2040, 2041, 2048, 2049] {
        assert_mends(&over_words(Backend::best(), len, 256), around(&[32, 127]));
    }
    for len in [4080, 4096, 4097] {
        assert_mends(&over_words(Backend::scalar(), len, 511), [3, 255]);
    }
    assert_mends(&over_words(Backend::best(), 5000, 500), around(&[200]));
    assert_mends(&over_words(Backend::scalar(), 4096, 1100), around(&[512]));
}

/// Half-GCD takes over at 4,096 syndromes and 256 errors; without vectors, at 512 and 32.
#[test]
fn thresholds_of_half_gcd() {
    for (backend, parity, errors) in [(Backend::best(), 4096, 256), (Backend::scalar(), 513, 32)] {
        for parity in around(&[parity]) {
            assert_mends(&over_words(backend, parity + 200, parity), around(&[errors]));
        }
    }
}

/// BCH has ways of its own for up to 4 errors, for each count of 64-bit limbs of parity, and up to a strength of 48.
#[test]
fn every_strength_of_bch() {
    for (m, strongest) in [(10, 52), (13, 82), (16, 66)] {
        for t in 1..=strongest {
            assert_mends(&code(&format!("bch:m={m},t={t},k=256")), [1, 2, 3, 4, 5, t]);
        }
    }
}

/// The lanes take 64 words at a time, if at least 8 of them are damaged.
#[test]
fn counts_of_words_in_a_batch() {
    let (code, mut rng) = (code("rs:255,223"), Rng::new(2));
    for count in around(&[8, 64, 72, 128]) {
        let message = |_| Vec::from_iter(bytes(&mut rng, 223).into_iter().map(u32::from));
        let words = Vec::from_iter((0..count).map(message).map(|message| code.encode(&message).unwrap()));
        let sent = Vec::from_iter(words.concat().into_iter().map(|symbol| symbol as u8));
        for damaged in around(&[8]).chain([count]) {
            let mut received = sent.clone();
            for (number, word) in received.chunks_mut(255).take(damaged).enumerate() {
                pick(&mut rng, 16 - number % 16, 255).into_iter().for_each(|at| word[at] ^= 1);
            }
            code.decoder().decode_blocks(&mut received, &[], |_, outcome| assert!(outcome.is_ok())).unwrap();
            assert!(received == sent, "{damaged} of {count}");
        }
    }
}

#[test]
fn counts_of_terms_in_a_sequence() {
    for prime in [2, 998_244_353] {
        let field = PrimeField::new(prime).unwrap();
        for len in around(&[28, 64, 128, 256, 512]) {
            let terms = elements(&field, &mut Rng::new(len as u64), len);
            let [first, rest @ ..] =
                Solver::ALL.map(|solver| shortest_recurrence(&field, &terms, solver).unwrap());
            assert!(rest.iter().all(|other| other.register().length() == first.register().length()), "{len}");
        }
    }
}

/// `dirty` columns, each with `errors` of its own.
fn assert_mends_columns(format: ShardFormat, [data, parity]: [usize; 2], dirty: usize, errors: usize) {
    let (code, mut rng) = (ShardCode::in_format(format, data, parity).unwrap(), Rng::new(3));
    let sent = stripe(&code, 256, &mut rng);
    let mut damaged = sent.clone();
    for column in 0..dirty {
        // The low byte of a word, in either layout.
        let at = if format == Leopard16 { column / 32 * 64 + column % 32 } else { 2 * column };
        spoil(&mut damaged, &pick(&mut rng, errors, data + parity), at..at + 1, &mut rng);
    }
    let code = code.with_joint_decoding(false);
    let with_solver = Solver::ALL.map(|solver| code.clone().with_solver(solver));
    for code in with_solver.into_iter().chain([code.clone().with_backend(Backend::scalar()), code]) {
        let mut shards = damaged.clone();
        code.repair(&mut shards, &[]).unwrap();
        assert!(shards == sent, "{format} {data}+{parity}: {dirty} columns of {errors} errors");
    }
}

/// Columns go in batches from the 32nd on. A stripe of 2^18 to 2^20 shards times checks gets tables at the 48th.
#[test]
fn counts_of_dirty_columns() {
    for dirty in around(&[32, 48]).chain([64]) {
        assert_mends_columns(Vandermonde, [200, 40], dirty, 20);
        assert_mends_columns(Leopard16, [2560, 256], dirty, 50);
    }
}

/// Without tables, a locator of degree 16 is searched by a transform; and so are the syndromes found, if m² ≥ 8n.
/// Forney's stage evaluates everywhere once there are n/64 errors.
#[test]
fn widths_of_a_stripe() {
    for count in [2048, 2049, 8192, 8193] {
        for errors in [2, 3, 15, 16, 32, 33, 64] {
            assert_mends_columns(Leopard16, [count - 128, 128], 50, errors);
        }
    }
    for parity in [181, 182] {
        assert_mends_columns(Liberasurecode, [4100 - parity, parity], 50, 70);
    }
}
