//! Every backend against plain arithmetic. Here alone they include a model of AVX-512, so that its
//! loops are tested on CPUs without it.

use alloc::{vec, vec::Vec};

use super::Backend;
use crate::ReedSolomon;
use crate::faults::Rng;
use crate::field::{Element, Field, FiniteField, Gf2m, Plans, Products, Table};
use crate::shards::{ShardCode, ShardFormat};

fn elements<W: Element>(field: &Gf2m<W>, rng: &mut Rng, len: usize) -> Vec<W> {
    (0..len).map(|_| W::from_index(rng.below(field.size()) as usize)).collect()
}

fn check_products<W: Element>(m: u32, backend: Backend) {
    let (field, mut rng) = (Gf2m::<W>::new(m).unwrap().with_backend(backend), Rng::new(m.into()));
    for (rows, columns) in [(3, 7), (17, 1), (24, 32), (27, 17), (18, 33), (5, 100), (4, 300), (2, 513)] {
        let entries = elements(&field, &mut rng, rows * columns);
        let table = Table::new(&field, columns, entries.clone());
        for (first, end) in (0..rows).flat_map(|first| (first..=rows).map(move |end| (first, end))) {
            let (scalars, mut product) =
                (elements(&field, &mut rng, end - first), vec![field.one(); columns]);
            table.combine(&field, first, &scalars, &mut product);
            let column =
                |j: usize| Vec::from_iter(entries[first * columns + j..].iter().step_by(columns).copied());
            let expected = Vec::from_iter((0..columns).map(|j| field.dot(&scalars, &column(j))));
            assert_eq!(product, expected, "{backend}, m = {m}, rows {first}..{end} of {rows} × {columns}");
            let mut zeros = Vec::new();
            if first == 0 && table.find_zeros(&field, &scalars, &mut zeros).is_some() {
                assert_eq!(
                    zeros,
                    Vec::from_iter((0..columns).filter(|&j| field.is_zero(&expected[j]))),
                    "{backend}"
                );
            }
        }
    }
}

#[test]
fn any_run_of_rows_times_a_vector() {
    for backend in Backend::available() {
        check_products::<u8>(8, backend);
        check_products::<u8>(5, backend);
        check_products::<u16>(13, backend);
    }
}

fn check_long_products<W: Element>(m: u32, backend: Backend, shapes: &[[usize; 4]]) {
    let (field, mut rng) = (Gf2m::<W>::new(m).unwrap().with_backend(backend), Rng::new(m.into()));
    let mut plans = Plans::default();
    for &[left, right, start, end] in shapes {
        let [a, b, c] = [left, right, right / 2].map(|len| elements(&field, &mut rng, len));
        let job = Products { left: &[&a], right: &[&b, &c], sums: &[&[(0, 0), (0, 1)]], window: start..end };
        let [sum] = job.run(&field, &mut plans);
        assert_eq!(sum.len(), end - start);
        for power in (start..end).step_by(1 + (end - start) / 200).chain((start..end).last()) {
            let term = |other: &[W], i: usize| {
                power.checked_sub(i).and_then(|j| other.get(j).copied()).unwrap_or_default()
            };
            let expected =
                (0..left).fold(W::default(), |sum, i| sum ^ field.mul(&a[i], &(term(&b, i) ^ term(&c, i))));
            assert_eq!(sum[power - start], expected, "{backend}, m = {m}, x^{power} of {left} × {right}");
        }
    }
}

#[test]
fn any_window_of_a_long_product() {
    let short =
        [[0, 5, 0, 9], [1, 1, 0, 3], [70, 3, 2, 72], [9, 700, 8, 700], [400, 430, 399, 430], [5, 5, 20, 90]];
    let long =
        [[1500, 1400, 0, 3000], [1100, 6000, 1099, 6000], [5000, 6100, 4999, 6100], [2000, 2000, 4100, 6000]];
    for backend in Backend::available() {
        // The model is too slow for transforms of products. Those of a batch are the same loops.
        let shapes = if alloc::format!("{backend}") == "model" {
            short.to_vec()
        } else {
            [&short[..], &long].concat()
        };
        check_long_products::<u8>(8, backend, &shapes);
        check_long_products::<u8>(3, backend, &shapes);
        check_long_products::<u16>(11, backend, &shapes);
    }
}

#[test]
fn a_batch_is_mended() {
    let mut rng = Rng::new(1);
    for backend in Backend::available() {
        let code = ReedSolomon::builder(Gf2m::new(8).unwrap().with_backend(backend), 40, 28).build().unwrap();
        let sent =
            Vec::from_iter((0..50).flat_map(|_| code.encode(&elements(code.field(), &mut rng, 28)).unwrap()));
        let mut words = sent.clone();
        words.iter_mut().step_by(7).for_each(|symbol| *symbol ^= 1 + rng.below(255) as u8);
        code.decoder()
            .decode_words(&mut words, &[], |_, outcome| assert!(outcome.is_ok(), "{backend}"))
            .unwrap();
        assert_eq!(words, sent, "{backend}");
    }
}

fn check_decoding<W: Element>(m: u32, n: usize, k: usize) {
    let (field, mut rng) = (Gf2m::<W>::new(m).unwrap(), Rng::new(n as u64));
    let code = |backend| ReedSolomon::builder(field.clone().with_backend(backend), n, k).build().unwrap();
    let sent = code(Backend::scalar()).encode(&elements(&field, &mut rng, k)).unwrap();
    for backend in Backend::available() {
        let mut word = sent.clone();
        word.iter_mut().step_by(2).take((n - k) / 2).for_each(|symbol| *symbol = *symbol ^ field.primitive());
        assert_eq!(code(backend).decode(&mut word).unwrap().errors(), (n - k) / 2, "{backend}");
        assert_eq!(word, sent, "{backend}");
    }
}

#[test]
fn words_are_mended() {
    for (n, k) in [(255, 223), (255, 191), (26, 19), (140, 100)] {
        check_decoding::<u8>(8, n, k);
        check_decoding::<u16>(10, 2 * n, n + k);
    }
}

#[test]
fn stripes_have_the_scalar_parity() {
    for (data, parity, len) in
        [(10, 4, 1), (10, 4, 357), (5, 3, 191), (6, 2, 320), (3, 1, 577), (100, 28, 600)]
    {
        let (code, mut rng) = (ShardCode::new(data, parity).unwrap(), Rng::new(len as u64));
        let mut junk = vec![vec![0; len]; data + parity];
        junk.iter_mut().for_each(|shard| rng.fill(shard));
        let mut sent = junk.clone();
        code.clone().with_backend(Backend::scalar()).encode(&mut sent).unwrap();
        for backend in Backend::available() {
            let (code, mut shards) = (code.clone().with_backend(backend), junk.clone());
            code.encode(&mut shards).unwrap();
            assert!(shards == sent && code.verify(&shards).unwrap(), "{backend}, {data}+{parity} of {len}");
            shards[data][len - 1] ^= 1;
            assert!(!code.verify(&shards).unwrap(), "{backend}, {data}+{parity} of {len}");
        }
    }
}

#[test]
fn programs_on_words_and_bytes_rebuild_what_the_scalar_one_encoded() {
    for format in [ShardFormat::Leopard8, ShardFormat::Leopard16, ShardFormat::Liberasurecode] {
        for (data, parity, len) in [(3, 2, 6), (20, 30, 134), (100, 9, 64), (300, 70, 66)] {
            let Ok(code) = ShardCode::in_format(format, data, parity) else { continue };
            let (mut sent, mut rng) = (vec![vec![0; len]; data + parity], Rng::new(len as u64));
            sent.iter_mut().for_each(|shard| rng.fill(shard));
            code.clone().with_backend(Backend::scalar()).encode(&mut sent).unwrap();
            let missing = rng.distinct(parity, sent.len() as u64).into_iter().map(|shard| shard as usize);
            let missing = Vec::from_iter(missing);
            for backend in Backend::available() {
                let (code, mut shards) = (code.clone().with_backend(backend), sent.clone());
                missing.iter().for_each(|&shard| shards[shard].fill(0));
                code.reconstruct(&mut shards, &missing).unwrap();
                assert!(
                    shards == sent && code.verify(&shards).unwrap(),
                    "{backend}, {format} {data}+{parity}"
                );
            }
        }
    }
}

#[cfg(feature = "ntt")]
#[test]
fn transforms_give_cyclic_products() {
    for (backend, prime) in
        Backend::available().into_iter().flat_map(|backend| [97, 12_289, 2_113_929_217].map(|p| (backend, p)))
    {
        let (mut ntt, mut rng) = (super::Ntt::new(backend, prime as u32), Rng::new(prime));
        // Up and down, since the tables are kept.
        for len in [32, 2, 2048, 512, 64].into_iter().filter(|&len| (prime - 1) % len as u64 == 0) {
            let a = Vec::from_iter((0..len).map(|_| rng.below(prime)));
            let b =
                Vec::from_iter((0..len / 2).map(|i| if i % 3 == 0 { prime - 1 } else { rng.below(prime) }));
            let coefficient =
                |k: usize| (0..len / 2).fold(0, |sum, i| (sum + 2 * b[i] * a[(len + k - i) % len]) % prime);
            let spectra = ntt.forward(&[&a, &b], len, |x| x as u32);
            let twice = ntt.sum_of_products([[&spectra[0], &spectra[1]]; 2].into_iter(), len, 0..len);
            assert_eq!(twice, Vec::from_iter((0..len).map(coefficient)), "{backend}, {len} modulo {prime}");
        }
    }
}
