//! Decoding time against the work needed, across lengths, parities and fields. A cliff shows as a step.
//!
//! `cargo bench --bench sweep -- [WORD…] [--chart FILE.svg]`. Words select the series whose names contain them.

use keyeq::AnyCode;
use keyeq::faults::{Channel, Rng};
use plotters::prelude::*;

#[path = "compare/timing.rs"]
#[allow(dead_code, reason = "it has no shards")]
mod timing;

const PASSES: usize = 4;

/// The code's spec, from its number of syndromes.
type Spec = fn(usize) -> String;

/// Each has a name, the most syndromes, and its codes.
const SERIES: [(&str, usize, Spec); 11] = [
    ("RS GF(2^8), n = 255", 254, |r| format!("rs:255,{}", 255 - r)),
    ("RS GF(2^8), n = 2r", 127, |r| format!("rs:{},{r}", 2 * r)),
    ("RS GF(2^10), n = 1,023", 1022, |r| format!("rs:m=10,n=1023,k={}", 1023 - r)),
    ("RS GF(2^13), n = 8,191", 8190, |r| format!("rs:m=13,n=8191,k={}", 8191 - r)),
    ("RS GF(2^16), n = 65,535", 65_534, |r| format!("rs:m=16,n=65535,k={}", 65_535 - r)),
    ("RS GF(2^16), n = 8r", 8191, |r| format!("rs:m=16,n={},k={}", 8 * r, 7 * r)),
    ("RS GF(929), n = 928", 927, |r| format!("rs:p=929,n=928,k={}", 928 - r)),
    ("RS GF(65,537), n = 65,536", 65_534, |r| format!("rs:p=65537,n=65536,k={}", 65_536 - r)),
    ("BCH m = 10", 400, |r| format!("bch:m=10,t={}", r / 2)),
    ("BCH m = 13", 3000, |r| format!("bch:m=13,t={}", r / 2)),
    ("BCH m = 16", 24_000, |r| format!("bch:m=16,t={}", r / 2)),
];

struct Point {
    syndromes: usize,
    /// The products that the textbook takes: n·r for syndromes, r·t to solve, n·t for roots, 2t² for values.
    work: f64,
    seconds: f64,
}

/// Times words that have t errors each.
fn measure(code: &AnyCode) -> Point {
    let (n, r, size, mut rng) = (code.word_len(), code.syndrome_count(), code.alphabet_size(), Rng::new(1));
    let sent =
        code.encode(&Vec::from_iter((0..code.message_len()).map(|_| rng.below(size.into()) as u32))).unwrap();
    let mut received = vec![sent.clone(); (100_000 / (n + 16 * r)).clamp(1, 256)];
    for word in &mut received {
        Channel::errors(r / 2).damage(word, size, &mut rng).unwrap();
    }
    let seconds = if let Some(code) = code.as_bch() {
        let pack = |bits: &[u32]| {
            Vec::from_iter(
                bits.chunks(8)
                    .map(|bits| (0..).zip(bits).fold(0, |byte, (i, &bit)| byte | (bit as u8) << (7 - i))),
            )
        };
        let (k, mut decoder) = (code.message_bits(), code.decoder());
        let bytes = |word: &[u32]| {
            let mut bytes = [pack(&word[..k]), pack(&word[k..])].concat();
            bytes.resize(k.div_ceil(8) + code.ecc_len(), 0);
            bytes
        };
        time_each(&sent, &received, bytes, |word| {
            let (message, ecc) = word.split_at_mut(k.div_ceil(8));
            decoder.decode_bits(message, k, ecc, &[]).is_ok()
        })
    } else {
        let mut decoder = code.decoder();
        time_each(&sent, &received, <[u32]>::to_vec, |word| decoder.decode(word, &[]).is_ok())
    };
    let (n, r, t) = (n as f64, r as f64, (r / 2) as f64);
    Point { syndromes: r as usize, work: n * r + r * t + n * t + 2.0 * t * t, seconds }
}

/// The seconds that `mend` takes for one word, as `convert` gives it.
fn time_each<T: Copy + PartialEq>(
    sent: &[u32],
    received: &[Vec<u32>],
    convert: impl Fn(&[u32]) -> Vec<T>,
    mut mend: impl FnMut(&mut [T]) -> bool,
) -> f64 {
    let (sent, received) = (convert(sent), Vec::from_iter(received.iter().flat_map(|word| convert(word))));
    let mut words = received.clone();
    let seconds = timing::best_time(|| {
        words.copy_from_slice(&received);
        assert!(words.chunks_mut(sent.len()).all(&mut mend));
    });
    assert!(words.chunks(sent.len()).all(|word| word == sent));
    seconds * sent.len() as f64 / words.len() as f64
}

/// Four to an octave, and the first past each power of two, where steps are likeliest.
fn syndrome_counts(max: usize) -> Vec<usize> {
    let octave =
        |shift: u32| [4, 5, 6, 7].map(|quarters| quarters << shift).into_iter().chain([(4 << shift) + 2]);
    let mut counts =
        Vec::from_iter((1..14).flat_map(octave).chain([4, 6, 98, max]).filter(|&count| count <= max));
    counts.sort();
    counts.dedup();
    counts
}

fn draw(path: &str, all: &[(&str, Vec<Point>)]) -> Result<(), Box<dyn std::error::Error>> {
    let root = SVGBackend::new(path, (900, 620)).into_drawing_area();
    root.fill(&WHITE)?;
    let mut chart = ChartBuilder::on(&root)
        .caption("Time to mend a word with t errors, as the parity r = 2t grows", ("sans-serif", 18))
        .margin(16)
        .x_label_area_size(44)
        .y_label_area_size(60)
        .build_cartesian_2d((30.0..2e10).log_scale(), (5e-8..1.0).log_scale())?;
    let power = |value: &f64| format!("{value:.0e}");
    let mut mesh = chart.configure_mesh();
    mesh.x_desc("products by the textbook")
        .y_desc("seconds")
        .label_style(("sans-serif", 15))
        .max_light_lines(0);
    mesh.x_label_formatter(&power).y_label_formatter(&power).draw()?;
    for (index, (name, points)) in all.iter().enumerate() {
        let style = HSLColor(index as f64 / all.len() as f64, 0.85, [0.45, 0.3][index % 2]).stroke_width(2);
        let line = LineSeries::new(points.iter().map(|point| (point.work, point.seconds)), style);
        chart
            .draw_series(line)?
            .label(*name)
            .legend(move |(x, y)| PathElement::new([(x, y), (x + 20, y)], style));
    }
    let mut legend = chart.configure_series_labels();
    legend
        .position(SeriesLabelPosition::UpperLeft)
        .label_font(("sans-serif", 15))
        .background_style(WHITE)
        .draw()?;
    Ok(root.present()?)
}

fn main() {
    let mut words = Vec::from_iter(std::env::args().skip(1).filter(|arg| arg != "--bench"));
    let chart =
        words.iter().position(|arg| arg == "--chart").and_then(|at| words.drain(at..at + 2).next_back());
    println!("| series | largest step, beyond the growth in work | at r |\n|---|--:|--:|");
    let mut all = Vec::new();
    for (name, max, spec) in SERIES {
        if !words.is_empty() && !words.iter().any(|word| name.contains(word)) {
            continue;
        }
        let codes =
            Vec::from_iter(syndrome_counts(max).into_iter().map(|r| spec(r).parse::<AnyCode>().unwrap()));
        let mut points = Vec::from_iter(codes.iter().map(measure));
        // A slow spell of the machine would look like a step.
        for _ in 1..PASSES {
            points
                .iter_mut()
                .zip(&codes)
                .for_each(|(point, code)| point.seconds = point.seconds.min(measure(code).seconds));
        }
        for point in &points {
            eprintln!("{name}, r = {}: {:.2} µs", point.syndromes, point.seconds * 1e6);
        }
        let step = |pair: &[Point]| {
            (pair[1].seconds / pair[0].seconds / (pair[1].work / pair[0].work), pair[1].syndromes)
        };
        let (step, at) = points.windows(2).map(step).max_by(|a, b| a.0.total_cmp(&b.0)).unwrap();
        println!("| {name} | {step:.2}× | {at} |");
        all.push((name, points));
    }
    if let Some(path) = chart {
        draw(&path, &all).unwrap();
    }
}
