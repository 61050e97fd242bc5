//! Stripes of shards.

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
            (ShardCode::new(data, parity).unwrap().with_format(format), random_bytes((data + parity) * len));
        code.encode(&mut Vec::from_iter(whole.chunks_mut(len))).unwrap();
        Self { code, len, whole, as_vecs: false }
    }

    fn without(&self, shards: std::ops::Range<usize>) -> Vec<u8> {
        let mut bytes = self.whole.clone();
        bytes[shards.start * self.len..shards.end * self.len].fill(0);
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
        (1..=3).for_each(|corrupt| repair(table, &sample, corrupt));
    }
    for (prefix, backend) in vector_backends() {
        let mut sample = Sample::new(223, 32, 64 << 10, ShardFormat::Vandermonde);
        sample.code = sample.code.with_backend(backend);
        let theirs = || peer("rust-peers", "simd-encode 223 32", &sample.whole);
        let mut row = sample.row("encode", "reed-solomon-simd");
        row.name.insert_str(0, prefix);
        table.compare(row, &sample.whole, || sample.encode(), theirs);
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

fn repair(table: &mut Table, sample: &Sample, corrupt: usize) {
    let garbage = random_bytes(3 * sample.len);
    let ours = || {
        let mut stripe = Stripe::new(&sample.whole, sample.len, sample.as_vecs);
        let mut shards = stripe.shards();
        let seconds = best_reported_time(|| {
            (0..corrupt)
                .zip(garbage.chunks(sample.len))
                .for_each(|(i, junk)| shards[4 * i].copy_from_slice(junk));
            time(|| assert_eq!(sample.code.repair(&mut shards, &[]).unwrap().corrupt().len(), corrupt))
        });
        (shards.concat(), seconds)
    };
    table.compare(sample.row(&format!("find and mend {corrupt}"), "our encode"), &sample.whole, ours, || {
        sample.encode()
    });
}
