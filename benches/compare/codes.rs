//! Reed–Solomon and BCH words, one to a call and in batches.

use keyeq::faults::{Channel, FaultKind, Rng};
use keyeq::field::{Backend, Gf256, Gf65536};
use keyeq::{AnyCode, Bch, ReedSolomon, Solver};

use crate::table::{Row, Table};
use crate::timing::best_time;
use crate::{Timed, peer, random_bytes, vector_backends, wide_words};

/// Too many for a branch predictor to learn.
const WORDS: usize = 2048;

/// Random messages, and their blocks after damage.
struct Sample {
    messages: Vec<u8>,
    received: Vec<u8>,
    erasures: Vec<Vec<usize>>,
}

impl Sample {
    fn new(code: &AnyCode, words: usize, errors: usize, erasures: usize) -> Self {
        let (layout, mut rng) = (code.layout().unwrap(), Rng::new(1));
        let mut messages = random_bytes(words * layout.message_bytes);
        if layout.symbol_bytes == 2 {
            messages.iter_mut().step_by(2).for_each(|high| *high &= ((code.alphabet_size() - 1) >> 8) as u8);
        }
        let mut received = Vec::new();
        code.encode_blocks(&messages, &mut received).unwrap();
        let damage = |block: &mut [u8]| {
            let log =
                Channel::Exact { errors, erasures, intact: 0.0 }.damage_block(code, block, &mut rng).unwrap();
            log.iter()
                .filter(|fault| matches!(fault.kind, FaultKind::Erasure { .. }))
                .map(|fault| fault.position as usize)
                .collect()
        };
        let erasures = received.chunks_mut(layout.block_bytes()).map(damage).collect();
        Self { messages, received, erasures }
    }

    fn row<'a>(&self, name: impl Into<String>, peer: &'a str) -> Row<'a> {
        Row { name: name.into(), peer, bytes: Some(self.messages.len()) }
    }

    /// Each word is copied to where its message belongs and mended there, as the peers copy theirs.
    fn decode(&self, message_len: usize, mut mend: impl FnMut(&mut [u8], &[usize])) -> Timed {
        let block_len = self.received.len() / self.erasures.len();
        let mut out = vec![0; self.messages.len() + block_len];
        let seconds = best_time(|| {
            for (i, (block, erasures)) in self.received.chunks(block_len).zip(&self.erasures).enumerate() {
                let word = &mut out[i * message_len..][..block_len];
                word.copy_from_slice(block);
                mend(word, erasures);
            }
        });
        out.truncate(self.messages.len());
        (out, seconds)
    }

    fn decode_rs(&self, code: &ReedSolomon, solver: Solver) -> Timed {
        let mut decoder = code.decoder().with_solver(solver);
        self.decode(code.message_len(), |word, erasures| assert!(decoder.decode(word, erasures).is_ok()))
    }

    /// The words are copied a batch at a time, mended, and their messages are copied out.
    fn decode_in_batches(&self, code: &ReedSolomon) -> Timed {
        const BATCH: usize = 64;
        let (n, k, mut decoder) = (code.word_len(), code.message_len(), code.decoder());
        let (mut words, mut out) = (vec![0; BATCH * n], vec![0; self.messages.len()]);
        let seconds = best_time(|| {
            for (received, messages) in self.received.chunks(BATCH * n).zip(out.chunks_mut(BATCH * k)) {
                words.copy_from_slice(received);
                decoder.decode_words(&mut words, &[], |_, outcome| assert!(outcome.is_ok())).unwrap();
                messages
                    .chunks_mut(k)
                    .zip(words.chunks(n))
                    .for_each(|(to, from)| to.copy_from_slice(&from[..k]));
            }
        });
        (out, seconds)
    }
}

fn rs_255(k: usize, backend: Backend) -> ReedSolomon {
    ReedSolomon::builder(Gf256::new(8).unwrap().with_backend(backend), 255, k).build().unwrap()
}

pub fn compare(table: &mut Table) {
    for (prefix, backend) in vector_backends() {
        let code = rs_255(223, backend);
        encode(table, &format!("{prefix}RS(255,223) encode"), &code);
        for (load, errors, erasures) in
            [("clean", 0, 0), ("2 errors", 2, 0), ("16 errors", 16, 0), ("32 erasures", 0, 32)]
        {
            decode(table, &format!("{prefix}RS(255,223) {load}"), &code, (errors, erasures));
        }
        for (load, errors) in [("clean", 0), ("2 errors", 2), ("16 errors", 16)] {
            batches(table, &format!("{prefix}RS(255,223) batches, {load}"), &code, errors);
        }
        let half_parity = rs_255(127, backend);
        decode(table, &format!("{prefix}RS(255,127) 64 errors"), &half_parity, (64, 0));
        batches(table, &format!("{prefix}RS(255,127) batches, 64 errors"), &half_parity, 64);
        bulk(table, prefix, backend);
    }
    let code = rs_255(223, Backend::best());
    decode(table, "RS(26,19) 3 errors", &ReedSolomon::new(26, 19).unwrap(), (3, 0));
    decode(table, "RS(32,28) 2 errors", &ReedSolomon::new(32, 28).unwrap(), (2, 0));
    solvers(table, &code);

    let scalar = rs_255(223, Backend::scalar());
    encode(table, "scalar RS(255,223) encode", &scalar);
    decode(table, "scalar RS(255,223) clean", &scalar, (0, 0));
    decode(table, "scalar RS(255,223) 16 errors", &scalar, (16, 0));

    kp4(table);
    for (n, parity, words) in [(4096, 512, 16), (65_535, 1024, 2), (65_535, 32_768, 1)] {
        long_words(table, n, parity, words);
    }
    for (m, t, len) in [(13, 8, 512), (14, 24, 1024), (14, 40, 1024)] {
        bch(table, m, t, len);
    }
}

fn encode(table: &mut Table, name: &str, code: &ReedSolomon) {
    let (sample, n, k) =
        (Sample::new(&code.clone().into(), WORDS, 0, 0), code.word_len(), code.message_len());
    let ours = || {
        let mut out = vec![0; sample.received.len()];
        let seconds = best_time(|| {
            for (message, word) in sample.messages.chunks(k).zip(out.chunks_mut(n)) {
                word[..k].copy_from_slice(message);
                code.encode_split(message, &mut word[k..]).unwrap();
            }
        });
        (out, seconds)
    };
    let theirs = || peer("rust-peers", &format!("fec-encode {n} {k}"), &sample.messages);
    table.compare(sample.row(name, "fec"), &sample.received, ours, theirs);
}

fn decode(table: &mut Table, name: &str, code: &ReedSolomon, (errors, erasures): (usize, usize)) {
    let (sample, n, k) =
        (Sample::new(&code.clone().into(), WORDS, errors, erasures), code.word_len(), code.message_len());
    let records = sample.received.chunks(n).zip(&sample.erasures);
    let input: Vec<u8> = records
        .flat_map(|(word, erased)| word.iter().copied().chain(erased.iter().map(|&at| at as u8)))
        .collect();
    let theirs = || peer("rust-peers", &format!("fec-decode {n} {k} {erasures}"), &input);
    table.compare(
        sample.row(name, "fec"),
        &sample.messages,
        || sample.decode_rs(code, Solver::default()),
        theirs,
    );
}

fn batches(table: &mut Table, name: &str, code: &ReedSolomon, errors: usize) {
    let sample = Sample::new(&code.clone().into(), WORDS, errors, 0);
    let job = format!("fec-decode {} {} 0", code.word_len(), code.message_len());
    let theirs = || peer("rust-peers", &job, &sample.received);
    table.compare(sample.row(name, "fec"), &sample.messages, || sample.decode_in_batches(code), theirs);
}

/// No public decoder of errors is as fast here as our first release, which is so slow that one pass must do.
fn long_words(table: &mut Table, n: usize, parity: usize, words: usize) {
    let name = format!("long words: n={n}, {parity} parity, {} errors", parity / 2);
    if !table.is_last_pass || !table.wants(&name) {
        return;
    }
    let code = wide_words::code(n, n - parity);
    let [sent, sample] = [0, parity / 2].map(|errors| Sample::new(&code.clone().into(), words, errors, 0));
    let per_word = |(answer, seconds): Timed| (answer, seconds / words as f64);
    let ours = || per_word(wide_words::decode(&code, &sample.received));
    let theirs = || per_word(peer("released", &format!("{n} {}", n - parity), &sample.received));
    table.compare(Row { name, peer: "our ea94e68", bytes: None }, &sent.received, ours, theirs);
}

fn solvers(table: &mut Table, code: &ReedSolomon) {
    for errors in [2, 16] {
        let sample = Sample::new(&code.clone().into(), WORDS, errors, 0);
        for solver in [Solver::Euclid, Solver::Mills] {
            let row = sample.row(format!("RS(255,223) {errors} errors, {solver}"), "our berlekamp-massey");
            let baseline = || sample.decode_rs(code, Solver::BerlekampMassey);
            table.compare(row, &sample.messages, || sample.decode_rs(code, solver), baseline);
        }
    }
}

fn bulk(table: &mut Table, prefix: &str, backend: Backend) {
    use std::io::{Read, Write};

    let field = Gf256::from_polynomial(0x11b, 3).unwrap().with_backend(backend);
    let code: AnyCode = ReedSolomon::builder(field, 255, 223).first_root(1).build().unwrap().into();
    let sample = Sample::new(&code, 8 * WORDS, 0, 0);
    let stream = |work: &dyn Fn(&mut Vec<u8>)| {
        let mut out = Vec::with_capacity(2 * sample.received.len());
        let seconds = best_time(|| {
            out.clear();
            work(&mut out);
        });
        (out, seconds)
    };
    let encode = |out: &mut Vec<u8>| {
        let mut writer = keyeq::code::EncodingWriter::new(&code, out).unwrap();
        writer.write_all(&sample.messages).unwrap();
        writer.finish().unwrap();
    };
    let decode = |out: &mut Vec<u8>| {
        keyeq::code::DecodingReader::new(code.decoder(), &sample.received[..])
            .unwrap()
            .read_to_end(out)
            .unwrap();
    };
    // libtoa has the same code, with message and parity each stored lowest power first.
    let reversed = |symbols: &[u8]| Vec::from_iter(symbols.iter().rev().copied());
    let block = |message: &[u8]| {
        [message, &reversed(&code.as_reed_solomon().unwrap().encode(&reversed(message)).unwrap()[223..])]
            .concat()
    };
    let their_stream = Vec::from_iter(sample.messages.chunks(223).flat_map(block));
    let theirs = || peer("rust-peers", "libtoa-encode", &sample.messages);
    table.compare_each(
        sample.row(format!("{prefix}RS(255,223) stream encode"), "libtoa"),
        [&sample.received, &their_stream],
        || stream(&encode),
        theirs,
    );
    let theirs = || peer("rust-peers", "libtoa-decode", &their_stream);
    table.compare(
        sample.row(format!("{prefix}RS(255,223) stream, clean"), "libtoa"),
        &sample.messages,
        || stream(&decode),
        theirs,
    );
}

fn kp4(table: &mut Table) {
    let code = ReedSolomon::builder(Gf65536::new(10).unwrap(), 544, 514).build().unwrap();
    let [sent, sample] = [0, 15].map(|errors| Sample::new(&code.clone().into(), WORDS / 4, errors, 0));
    // libfec's symbols are little-endian.
    let swapped =
        |bytes: &[u8]| Vec::from_iter(bytes.as_chunks().0.iter().flat_map(|&[high, low]| [low, high]));
    let ours = || wide_words::decode(&code, &sample.received);
    let theirs = || peer("c-peers", "libfec-kp4", &swapped(&sample.received));
    let expected = [&sent.received[..], &swapped(&sent.received)];
    table.compare_each(sample.row("KP4 15 errors", "libfec"), expected, ours, theirs);
}

fn bch(table: &mut Table, m: u32, t: usize, len: usize) {
    let code = Bch::builder(Gf65536::new(m).unwrap(), t).message_bits(8 * len).build().unwrap();
    let name = format!("BCH m={m} t={t} {len} B");
    let sample = Sample::new(&code.clone().into(), WORDS / 4, 0, 0);
    let eccs: Vec<u8> =
        sample.received.chunks(len + code.ecc_len()).flat_map(|block| &block[len..]).copied().collect();
    let encode = |code: &Bch| {
        let mut out = vec![0; eccs.len()];
        let seconds = best_time(|| {
            for (message, ecc) in sample.messages.chunks(len).zip(out.chunks_mut(code.ecc_len())) {
                code.encode_split(message, ecc).unwrap();
            }
        });
        (out, seconds)
    };
    let theirs = || peer("c-peers", &format!("bch-encode {m} {t} {len}"), &sample.messages);
    table.compare(sample.row(format!("{name}, encode"), "Linux"), &eccs, || encode(&code), theirs);

    if t == 24 {
        let field = Gf65536::new(m).unwrap().with_backend(Backend::scalar());
        let portable = Bch::builder(field, t).message_bits(8 * len).build().unwrap();
        table.compare(
            sample.row(format!("{name}, encode"), "ours without unsafe"),
            &eccs,
            || encode(&code),
            || encode(&portable),
        );
    }

    for (load, errors) in [("clean", 0), ("1 error", 1), ("t errors", t)] {
        let (sample, mut decoder) = (Sample::new(&code.clone().into(), WORDS / 4, errors, 0), code.decoder());
        let ours = || {
            sample.decode(len, |block, _| {
                let (message, ecc) = block.split_at_mut(len);
                assert!(decoder.decode_split(message, ecc, &[]).is_ok());
            })
        };
        let theirs = || peer("c-peers", &format!("bch-decode {m} {t} {len}"), &sample.received);
        table.compare(sample.row(format!("{name}, {load}"), "Linux"), &sample.messages, ours, theirs);
    }
}
