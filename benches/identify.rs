//! How often `identify` finds a code drawn at random, and how often it finds one where there is none. docs/identify.md
//! has the tables. Usage: `cargo bench --bench identify [-- DRAWS NO_CODES [ROW]]`

#[path = "../tests/library/identify/draws.rs"]
mod draws;

use std::time::Instant;

use draws::{Damage, Draw, Kind, NO_CODE_KINDS, no_code};
use keyeq::faults::Rng;
use keyeq::identify::Samples;
use rayon::prelude::*;

/// The search was tuned on draws from seeds below this, so the rates are of others.
const FIRST_SEED: u64 = 9000;
/// Likewise for the guards against false finds.
const FIRST_NO_CODE: u64 = 10_000;
/// One input in so many that are no code is given as a stream, which takes the whole budget.
const STREAM_ODDS: u64 = 1001;

fn main() {
    let counts = Vec::from_iter(std::env::args().filter_map(|argument| argument.parse::<u64>().ok()));
    let (draw_count, no_code_count) =
        (counts.first().copied().unwrap_or(100), counts.get(1).copied().unwrap_or(10_000));
    let only = std::env::args().skip(1).find(|argument| argument.starts_with(char::is_uppercase));
    let only = only.as_deref();
    println!(
        "| samples | damage | found | other code | none | median | nine in ten | slowest |\n|---|---|--:|--:|--:|--:|--:|--:|"
    );
    let rows = [
        (Kind::ReedSolomonWords, &[Damage::None, Damage::Half, Damage::All][..], 12),
        (Kind::ReedSolomonStream, &[Damage::None, Damage::Half, Damage::All], 8),
        (Kind::WideStream, &[Damage::None], 12),
        (Kind::BchWords, &[Damage::None, Damage::Half], 16),
        (Kind::BchStream, &[Damage::None, Damage::Half], 16),
        (Kind::NandDump, &[Damage::None, Damage::Half], 16),
    ];
    for (kind, damages, most_degree) in rows {
        for &damage in damages {
            if draw_count > 0 && only.is_none_or(|only| format!("{kind:?}{damage:?}").contains(only)) {
                row(kind, damage, most_degree, draw_count);
            }
        }
    }
    let is_false_find = |seed: u64| {
        let rows = no_code(
            &mut Rng::new(seed),
            seed as usize % NO_CODE_KINDS,
            if seed.is_multiple_of(25) { 255 } else { 32 },
        );
        let bytes = Vec::from_iter(rows.iter().flatten().map(|&symbol| symbol as u8));
        let samples = if seed.is_multiple_of(STREAM_ODDS) {
            Samples::from_bytes(&bytes)
        } else {
            Samples::from_words(&rows)
        };
        samples
            .identify()
            .inspect(|finding| eprintln!("seed {seed}: {}, {:?}", finding.code(), finding.evidence()))
            .is_ok()
    };
    let false_finds = (FIRST_NO_CODE..FIRST_NO_CODE + no_code_count)
        .into_par_iter()
        .filter(|&seed| is_false_find(seed))
        .count();
    println!("\n{false_finds} false finds in {no_code_count} inputs that are no code");
}

fn row(kind: Kind, damage: Damage, most_degree: usize, count: u64) {
    let attempt = |seed: u64| {
        let draw = Draw::new(
            &mut Rng::new(FIRST_SEED + seed).fork(kind as u64 * 3 + damage as u64),
            kind,
            damage,
            most_degree,
        );
        let start = Instant::now();
        let finding = draw.samples.identify().ok();
        let (seconds, is_solved) =
            (start.elapsed().as_secs_f64(), finding.as_ref().map(|finding| draw.is_solved_by(finding)));
        if is_solved != Some(true) {
            eprintln!(
                "seed {seed}, {seconds:.1} s: {:.110} gave {:.110}",
                draw.spec,
                finding.as_ref().map_or("none", |finding| finding.code())
            );
        }
        (seconds, is_solved)
    };
    let mut outcomes: Vec<_> =
        Vec::from_iter(0..count).into_par_iter().with_max_len(1).map(attempt).collect();
    outcomes.sort_by(|a, b| a.0.total_cmp(&b.0));
    let counts = [Some(true), Some(false), None]
        .map(|wanted| outcomes.iter().filter(|outcome| outcome.1 == wanted).count().to_string());
    let times =
        [0.5, 0.9, 1.0].map(|share| format!("{:.2} s", outcomes[((count - 1) as f64 * share) as usize].0));
    println!("| {kind:?} | {damage:?} | {} | {} |", counts.join(" | "), times.join(" | "));
}
