//! Frames beside the bare words of the same code, with the same damage in each word.

use keyeq::faults::{Channel, Rng};
use keyeq::{AnyCode, Frame};

use crate::table::{Row, Table};
use crate::timing::best_time;
use crate::{Timed, random_bytes};

const WORDS: usize = 3840;
/// The words that are copied in, mended and copied out at a time. Every depth here divides it.
const RUN: usize = 960;
const NAND: &str = "bch:m=13,t=8,k=4096";

pub fn compare(table: &mut Table) {
    for depth in [2, 3, 4, 5, 8, 16] {
        pair(
            table,
            &format!("frames, RS(255,223) at depth {depth}"),
            "rs:255,223",
            &format!("interleave={depth}"),
            16,
        );
    }
    pair(table, "frames, KP4 at depth 2", "rs:n=544,k=514,m=10", "interleave=2", 15);
    pair(table, "frames, NAND 2048+64", NAND, "page=2048,spare=64", 8);
    pair(table, "frames, NAND swapped and masked", NAND, "page=2048,spare=64,nibbles=swapped,xor=5a...", 8);
}

fn pair(table: &mut Table, name: &str, code: &str, keys: &str, most_errors: usize) {
    if !table.wants(name) {
        return;
    }
    let (frame, bare): (Frame, AnyCode) = (format!("{code},{keys}").parse().unwrap(), code.parse().unwrap());
    let (layout, bare_frame) = (bare.layout().unwrap(), Frame::from(bare.clone()));
    let mut messages = random_bytes(WORDS * layout.message_bytes);
    if layout.symbol_bytes == 2 {
        messages.iter_mut().step_by(2).for_each(|high| *high &= 3);
    }
    let row = |load: &str| Row {
        name: format!("{name}, {load}"),
        peer: "our bare words",
        bytes: Some(messages.len()),
    };
    let [framed, plain] = [&frame, &bare_frame].map(|frame| encode(frame, &messages).0);
    table.compare_each(
        row("encode"),
        [&framed, &plain],
        || encode(&frame, &messages),
        || encode(&bare_frame, &messages),
    );

    for (load, errors) in [("clean", 0), ("t errors", most_errors)] {
        let [framed, plain] = [(&frame, &framed), (&bare_frame, &plain)].map(|(frame, sent)| {
            let (mut received, mut rng) = (sent.clone(), Rng::new(1));
            for block in received.chunks_mut(frame.layout().unwrap().block_bytes()) {
                Channel::errors(errors).damage_frame_block(frame, block, &mut rng).unwrap();
            }
            received
        });
        let (mut ours, mut theirs) = (frame.decoder(), bare.decoder());
        table.compare(
            row(load),
            &messages,
            || {
                decode(&frame, &framed, |run| {
                    ours.decode_blocks(run, &[], |_, outcome| assert!(outcome.is_ok())).unwrap()
                })
            },
            || {
                decode(&bare_frame, &plain, |run| {
                    theirs.decode_blocks(run, &[], |_, outcome| assert!(outcome.is_ok())).unwrap()
                })
            },
        );
    }
}

fn encode(frame: &Frame, messages: &[u8]) -> Timed {
    let mut out = Vec::new();
    let seconds = best_time(|| {
        out.clear();
        frame.encode_blocks(messages, &mut out).unwrap();
    });
    (out, seconds)
}

fn decode(frame: &Frame, received: &[u8], mut mend: impl FnMut(&mut [u8])) -> Timed {
    let (layout, mut out) = (frame.layout().unwrap(), Vec::new());
    let mut run = vec![0; RUN / frame.word_count() * layout.block_bytes()];
    let seconds = best_time(|| {
        out.clear();
        for blocks in received.chunks(run.len()) {
            run.copy_from_slice(blocks);
            mend(&mut run);
            run.chunks(layout.block_bytes())
                .for_each(|block| out.extend_from_slice(&block[..layout.message_bytes]));
        }
    });
    (out, seconds)
}
