//! Times one Rust peer: `rust-peers JOB NUMBERS...` reads the input, and writes its answer followed
//! by the best time in seconds, as a little-endian `f64`.

use std::hint::black_box;
use std::io::{Read, Write};

use libtoa::{ECCDecoder, ECCEncoder, ErrorCorrection, SimdOverride};

#[path = "../../compare/timing.rs"]
mod timing;
use timing::best_time;

fn fec(job: &str, [n, k, erased, _]: [usize; 4], input: &[u8]) -> (Vec<u8>, f64) {
    if job == "fec-encode" {
        let mut encoder = fec::reed_solomon::Encoder::new(0x11d, 0, 1, n - k);
        let mut out = vec![0; input.len() / k * n];
        let seconds = best_time(|| {
            for (message, word) in input.chunks(k).zip(out.chunks_mut(n)) {
                encoder.encode(message, word).unwrap();
            }
        });
        return (out, seconds);
    }
    let mut decoder = fec::reed_solomon::Decoder::new(0x11d, 0, 1, n - k);
    let mut out = vec![0; input.len() / (n + erased) * k];
    let seconds = best_time(|| {
        for (record, message) in input.chunks(n + erased).zip(out.chunks_mut(k)) {
            match record.split_at(n) {
                (word, []) => decoder.decode(word, message).unwrap(),
                (word, erasures) => decoder.decode_with_erasures(word, erasures, message).unwrap(),
            };
        }
    });
    (out, seconds)
}

fn libtoa(job: &str, input: &[u8]) -> (Vec<u8>, f64) {
    let mut out = Vec::with_capacity(2 * input.len());
    let seconds = best_time(|| {
        out.clear();
        if job == "libtoa-encode" {
            let mut encoder = ECCEncoder::new(&mut out, ErrorCorrection::Paranoid, SimdOverride::Auto);
            encoder.write_all(input).unwrap();
            encoder.finish().unwrap();
        } else {
            ECCDecoder::new(input, ErrorCorrection::Paranoid, true, SimdOverride::Auto)
                .read_to_end(&mut out)
                .unwrap();
        }
    });
    (out, seconds)
}

/// The input is all k + m shards, with zeros for the first `lost` and for any that the job computes.
fn shards(job: &str, [k, m, lost, as_vecs]: [usize; 4], input: &[u8]) -> (Vec<u8>, f64) {
    let len = input.len() / (k + m);
    let mut stripe = timing::Stripe::new(input, len, as_vecs == 1);
    let mut shards = stripe.shards();
    let seconds = match job {
        "tape-encode" => {
            let code = tape_reed_solomon::ReedSolomon::new(k, m).unwrap();
            best_time(|| code.encode(&mut shards).unwrap())
        }
        "tape-reconstruct" => {
            let code = tape_reed_solomon::ReedSolomon::new(k, m).unwrap();
            let mut marked: Vec<_> = shards.iter_mut().map(|shard| (&mut **shard, true)).collect();
            best_time(|| {
                marked[..lost].iter_mut().for_each(|shard| shard.1 = false);
                code.reconstruct(&mut marked).unwrap();
            })
        }
        "erasure-verify" => {
            let code = reed_solomon_erasure::galois_8::ReedSolomon::new(k, m).unwrap();
            let mut scratch = vec![vec![0; len]; m];
            best_time(|| assert!(code.verify_with_buffer(&shards, &mut scratch).unwrap()))
        }
        // It keeps its results in buffers of its own, and copying them out is not timed.
        "simd-encode" => {
            let mut encoder = reed_solomon_simd::ReedSolomonEncoder::new(k, m, len).unwrap();
            let (data, parity) = shards.split_at_mut(k);
            let mut encode = |parity: &mut [&mut [u8]]| {
                data.iter().for_each(|shard| encoder.add_original_shard(shard).unwrap());
                let result = black_box(encoder.encode().unwrap());
                parity.iter_mut().zip(result.recovery_iter()).for_each(|(to, from)| to.copy_from_slice(from));
            };
            encode(parity);
            best_time(|| encode(&mut []))
        }
        // Here `lost` is the step between the m lost shards.
        "simd-rebuild" => {
            let mut decoder = reed_solomon_simd::ReedSolomonDecoder::new(k, m, len).unwrap();
            let present = Vec::from_iter((0..k + m).filter(|i| i % lost != 0 || i / lost >= m));
            let mut rebuild = |copies_out: bool| {
                for &i in &present {
                    match i.checked_sub(k) {
                        None => decoder.add_original_shard(i, &shards[i]).unwrap(),
                        Some(r) => decoder.add_recovery_shard(r, &shards[i]).unwrap(),
                    }
                }
                let result = black_box(decoder.decode().unwrap());
                if copies_out {
                    result.restored_original_iter().for_each(|(i, shard)| shards[i].copy_from_slice(shard));
                }
            };
            let seconds = best_time(|| rebuild(false));
            rebuild(true);
            seconds
        }
        _ => panic!("unknown job {job}"),
    };
    (shards.iter().flat_map(|shard| shard.iter().copied()).collect(), seconds)
}

fn main() -> std::io::Result<()> {
    let args: Vec<String> = std::env::args().skip(1).collect();
    let numbers = std::array::from_fn(|i| args.get(i + 1).map_or(0, |number| number.parse().unwrap()));
    let mut input = Vec::new();
    std::io::stdin().read_to_end(&mut input)?;
    let (mut answer, seconds) = match args[0].as_str() {
        job if job.starts_with("fec") => fec(job, numbers, &input),
        job if job.starts_with("libtoa") => libtoa(job, &input),
        job => shards(job, numbers, &input),
    };
    answer.extend(seconds.to_le_bytes());
    std::io::stdout().write_all(&answer)
}
