//! How often `--joint` mends a burst, refuses it, or is wrong. docs/frames.md has the table.

use std::ops::RangeInclusive;

use keyeq::Frame;
use keyeq::faults::{Channel, Rng};
use rayon::prelude::*;

const TRIALS: u64 = 200_000;

fn main() {
    println!(
        "| frame | columns hit | mended | refused | wrong, as joint | wrong, word by word |\n|---|--:|--:|--:|--:|--:|"
    );
    row("ccsds:interleave=5", 17..=25);
    row("ccsds:interleave=5", 26..=26);
    row("ccsds:interleave=5", 27..=40);
    row("rs:255,247,interleave=4", 5..=6);
    row("rs:255,247,interleave=4", 7..=12);
    row("rs:n=15,k=7,m=4,interleave=3", 5..=6);
    row("rs:n=15,k=7,m=4,interleave=3", 7..=12);
}

/// Every symbol of some columns in a row is changed.
fn row(spec: &str, columns: RangeInclusive<usize>) {
    let frame: Frame = spec.parse().unwrap();
    let (size, depth) = (frame.code().alphabet_size(), frame.word_count());
    let decoder = frame.decoder().with_joint().unwrap();
    let outcomes: Vec<usize> = (0..TRIALS)
        .into_par_iter()
        .map_with(decoder, |decoder, trial| {
            let mut rng = Rng::new(1).fork(trial);
            let message = Vec::from_iter((0..frame.message_len()).map(|_| rng.below(size.into()) as u32));
            let (sent, count) = (
                frame.encode(&message).unwrap(),
                columns.start() + rng.below(columns.clone().count() as u64) as usize,
            );
            let (mut word, first) =
                (sent.clone(), rng.below((frame.code().word_len() - count + 1) as u64) as usize);
            let burst = Channel::Burst {
                len: (count * depth) as u64,
                at: Some((first * depth) as u64),
                zeros: false,
            };
            burst.damage(&mut word, size, &mut rng).unwrap();
            match decoder.decode(&mut word, &[]) {
                Ok(_) if word == sent => 0,
                Err(_) => 1,
                Ok(report) if report.is_joint() => 2,
                Ok(_) => 3,
            }
        })
        .collect();
    let counts =
        [0, 1, 2, 3].map(|kind| outcomes.iter().filter(|&&outcome| outcome == kind).count().to_string());
    println!("| `{spec}` | {} to {} | {} |", columns.start(), columns.end(), counts.join(" | "));
}
