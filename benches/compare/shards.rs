//! Stripes of shards.

use keyeq::faults::Rng;
use keyeq::shards::{ShardCode, ShardFormat};

use crate::table::{Row, Table};
use crate::timing::{Stripe, best_reported_time, best_time, time};
use crate::{Timed, peer, random_bytes, vector_backends};

struct Sample {
    code: ShardCode,
    len: usize,
    whole: Vec<u8>,
    /// Whether shards are aligned no better than `Vec` does it.
    as_vecs: bool,
}

impl Sample {
    fn new(data: usize, parity: usize, len: usize, format: ShardFormat) -> Self {
        let (code, mut whole) =
            (ShardCode::in_format(format, data, parity).unwrap(), random_bytes((data + parity) * len));
        code.encode(&mut Vec::from_iter(whole.chunks_mut(len))).unwrap();
        Self { code, len, whole, as_vecs: false }
    }

    fn without(&self, shards: impl Iterator<Item = usize>) -> Vec<u8> {
        let mut bytes = self.whole.clone();
        shards.for_each(|shard| bytes[shard * self.len..][..self.len].fill(0));
        bytes
    }

    fn without_parity(&self) -> Vec<u8> {
        self.without(self.code.data_count()..self.code.shard_count())
    }

    fn time(&self, input: &[u8], mut work: impl FnMut(&mut [&mut [u8]])) -> Timed {
        let mut stripe = Stripe::new(input, self.len, self.as_vecs);
        let mut shards = stripe.shards();
        let seconds = best_time(|| work(&mut shards));
        (shards.concat(), seconds)
    }

    fn encode(&self) -> Timed {
        self.time(&self.without_parity(), |shards| self.code.encode(shards).unwrap())
    }

    fn row<'a>(&self, work: &str, peer: &'a str) -> Row<'a> {
        let (data, parity, len) = (self.code.data_count(), self.code.parity_count(), self.len >> 10);
        let placement = if self.as_vecs { " in Vecs" } else { "" };
        Row {
            name: format!("shards {data}+{parity}, {len} KiB{placement}, {work}"),
            peer,
            bytes: Some(data * self.len),
        }
    }
}

pub fn compare(table: &mut Table) {
    for len in [64 << 10, 1 << 20] {
        [false, true].into_iter().for_each(|as_vecs| erasure_coding(table, len, as_vecs));
        let sample = Sample::new(10, 4, len, ShardFormat::Vandermonde);
        let ours = || sample.time(&sample.whole, |shards| assert!(sample.code.verify(shards).unwrap()));
        let theirs = || peer("rust-peers", "erasure-verify 10 4", &sample.whole);
        table.compare(sample.row("verify", "reed-solomon-erasure"), &sample.whole, ours, theirs);
        (1..=3).for_each(|corrupt| repair(table, &sample, corrupt, 1.0));
    }
    every_matrix(table);
    repair(table, &Sample::new(1000, 100, 4 << 10, ShardFormat::ReedSolomonSimd), 10, 1.0);
    let square = Sample::new(128, 128, 1 << 10, ShardFormat::Vandermonde);
    repair(table, &square, 127, 1.0);
    repair(table, &square, 64, 0.01);
    for (prefix, backend) in vector_backends() {
        for (data, parity, len, format) in [
            (32, 32, 1 << 10, ShardFormat::ReedSolomonSimd),
            (128, 128, 1 << 10, ShardFormat::ReedSolomonSimd),
            (1000, 100, 1 << 10, ShardFormat::ReedSolomonSimd),
            (32_768, 32_768, 1 << 10, ShardFormat::ReedSolomonSimd),
            (128, 128, 1 << 10, ShardFormat::Vandermonde),
            (223, 32, 64 << 10, ShardFormat::Vandermonde),
        ] {
            let mut sample = Sample::new(data, parity, len, format);
            sample.code = sample.code.with_backend(backend);
            wide(table, prefix, &sample);
        }
    }
}

/// The peer works on the same data in its own format.
fn wide(table: &mut Table, prefix: &str, sample: &Sample) {
    let (data, parity, format) =
        (sample.code.data_count(), sample.code.parity_count(), sample.code.format().unwrap());
    let theirs = Sample::new(data, parity, sample.len, ShardFormat::ReedSolomonSimd);
    let expected = [&sample.whole[..], &theirs.whole];
    let row = |work: &str| {
        let matrix = if format == ShardFormat::Vandermonde { "vandermonde, " } else { "" };
        let row = sample.row(&format!("{matrix}{work}"), "reed-solomon-simd");
        Row { name: format!("{prefix}{}", row.name), ..row }
    };
    let encode = || peer("rust-peers", &format!("simd-encode {data} {parity}"), &theirs.without_parity());
    table.compare_each(row("encode"), expected, || sample.encode(), encode);

    // The first m shards, and m spread over all. The peer rebuilds no parity, so neither does keyeq.
    for (work, step) in [("rebuild", 1), ("rebuild spread", (data + parity) / parity)] {
        let missing = Vec::from_iter((0..parity).map(|i| i * step));
        let lost_data = || missing.iter().copied().filter(|&shard| shard < data);
        // A clone has forgotten the last losses, so each run works them out anew, as the peer's does.
        let rebuild =
            |shards: &mut [&mut [u8]]| sample.code.clone().reconstruct_data(shards, &missing).unwrap();
        let job = format!("simd-rebuild {data} {parity} {step}");
        let ours = || sample.time(&sample.without(lost_data()), rebuild);
        table.compare_each(row(work), expected, ours, || {
            peer("rust-peers", &job, &theirs.without(lost_data()))
        });
    }
}

/// ISA-L takes any matrix at one speed, so it is given Cauchy's.
fn every_matrix(table: &mut Table) {
    use ShardFormat::*;
    let cauchy = Sample::new(10, 4, 64 << 10, Cauchy);
    for format in [Vandermonde, Zfec, Jerasure, IsaL, Snapraid, Leopard8] {
        let sample = Sample::new(10, 4, cauchy.len, format);
        let theirs = || peer("c-peers", "isal 10 4 0 0", &cauchy.without_parity());
        let row = sample.row(&format!("{format}, encode"), "ISA-L");
        table.compare_each(row, [&sample.whole, &cauchy.whole], || sample.encode(), theirs);
    }
}

fn erasure_coding(table: &mut Table, len: usize, as_vecs: bool) {
    for (format, name, program, [encode, rebuild]) in [
        (ShardFormat::Vandermonde, "tape-reed-solomon", "rust-peers", ["tape-encode", "tape-reconstruct"]),
        (ShardFormat::Cauchy, "ISA-L", "c-peers", ["isal", "isal"]),
    ] {
        let sample = Sample { as_vecs, ..Sample::new(10, 4, len, format) };
        let theirs = |job: &str, lost: usize, input: &[u8]| {
            peer(program, &format!("{job} 10 4 {lost} {}", u8::from(as_vecs)), input)
        };
        let input = sample.without_parity();
        table.compare(
            sample.row("encode", name),
            &sample.whole,
            || sample.encode(),
            || theirs(encode, 0, &input),
        );
        for lost in [1, 4] {
            let (input, missing) = (sample.without(0..lost), Vec::from_iter(0..lost));
            let ours = || sample.time(&input, |shards| sample.code.reconstruct(shards, &missing).unwrap());
            table.compare(sample.row(&format!("rebuild {lost}"), name), &sample.whole, ours, || {
                theirs(rebuild, lost, &input)
            });
        }
    }
}

/// Each byte of so many shards is wrong at this `rate`.
fn repair(table: &mut Table, sample: &Sample, corrupt: usize, rate: f64) {
    let (mut damaged, mut rng) = (sample.whole.clone(), Rng::new(1));
    let bad = Vec::from_iter((0..corrupt).map(|i| i * sample.code.shard_count() / corrupt));
    for &shard in &bad {
        for byte in &mut damaged[shard * sample.len..][..sample.len] {
            *byte ^= if rng.chance(rate) { 1 + rng.below(255) as u8 } else { 0 };
        }
    }
    let ours = || {
        let mut stripe = Stripe::new(&sample.whole, sample.len, sample.as_vecs);
        let mut shards = stripe.shards();
        let seconds = best_reported_time(|| {
            bad.iter().for_each(|&shard| {
                shards[shard].copy_from_slice(&damaged[shard * sample.len..][..sample.len])
            });
            time(|| assert_eq!(sample.code.repair(&mut shards, &[]).unwrap().corrupt().len(), corrupt))
        });
        (shards.concat(), seconds)
    };
    let share = if rate < 1.0 { format!("{}% of ", rate * 100.0) } else { String::new() };
    table.compare(
        sample.row(&format!("find and mend {share}{corrupt}"), "our encode"),
        &sample.whole,
        ours,
        || sample.encode(),
    );
}
