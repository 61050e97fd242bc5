//! Runs each pair of contestants and prints their ratio.

use std::collections::HashMap;

use crate::Timed;
use crate::cores::on_one_core;

/// Contestants take turns, so that a slow spell of the machine hits both.
const ROUNDS: usize = 4;

pub struct Table {
    /// Whether contestants get every core, and not one between them.
    pub all_cores: bool,
    /// Rows are printed in the last pass over them.
    pub is_last_pass: bool,
    /// By row and peer, the best times in all passes so far.
    best: HashMap<(String, String), [f64; 2]>,
    filters: Vec<String>,
    chart: Option<String>,
    /// The rows against other programs.
    bars: Vec<Bar>,
}

struct Bar {
    name: String,
    peer: String,
    ratio: f64,
}

/// What one row compares.
pub struct Row<'a> {
    pub name: String,
    pub peer: &'a str,
    /// The bytes of message that a run handles; without them, times are shown.
    pub bytes: Option<usize>,
}

impl Table {
    pub fn from_args() -> Self {
        let mut filters: Vec<String> = std::env::args().skip(1).filter(|arg| arg != "--bench").collect();
        let chart = filters
            .iter()
            .position(|arg| arg == "--chart")
            .and_then(|at| filters.drain(at..at + 2).next_back());
        println!("Backend: {}\n", keyeq::field::Backend::best());
        println!("| work | keyeq | peer | peer's figure | ratio |\n|---|--:|---|--:|--:|");
        Self { all_cores: false, is_last_pass: false, best: HashMap::new(), filters, chart, bars: Vec::new() }
    }

    pub fn wants(&self, name: &str) -> bool {
        self.filters.is_empty() || self.filters.iter().any(|filter| name.contains(filter))
    }

    /// Both contestants must give `expected`.
    pub fn compare(
        &mut self,
        row: Row<'_>,
        expected: &[u8],
        ours: impl FnMut() -> Timed,
        theirs: impl FnMut() -> Timed,
    ) {
        self.compare_each(row, [expected; 2], ours, theirs);
    }

    pub fn compare_each(
        &mut self,
        row: Row<'_>,
        expected: [&[u8]; 2],
        mut ours: impl FnMut() -> Timed,
        mut theirs: impl FnMut() -> Timed,
    ) {
        if !self.wants(&row.name) {
            return;
        }
        let best = self.best.entry((row.name.clone(), row.peer.into())).or_insert([f64::MAX; 2]);
        for round in 0..ROUNDS {
            let mut both = || [ours(), theirs()];
            let results = if self.all_cores { both() } else { on_one_core(round, both) };
            for (side, (answer, seconds)) in results.into_iter().enumerate() {
                assert!(answer == expected[side], "{}: {} is wrong", row.name, ["keyeq", row.peer][side]);
                best[side] = best[side].min(seconds);
            }
        }
        if !self.is_last_pass {
            return;
        }
        let [our_figure, their_figure] = best.map(|seconds| match row.bytes {
            Some(bytes) => format!("{:.0} MB/s", bytes as f64 / seconds / 1e6),
            None if seconds < 0.05 => format!("{:.3} ms", seconds * 1e3),
            None => format!("{seconds:.3} s"),
        });
        let ratio = best[1] / best[0];
        println!("| {} | {our_figure} | {} | {their_figure} | {ratio:.2}× |", row.name, row.peer);
        if !row.peer.starts_with("our") {
            self.bars.push(Bar { name: row.name, peer: row.peer.into(), ratio });
        }
    }

    /// Draws each ratio as a bar on a log axis.
    pub fn finish(self) {
        let Some(path) = self.chart else { return };
        let x = |ratio: f64| 470.0 + 150.0 * ratio.log10();
        let height = 20 * self.bars.len() + 60;
        let mut svg = format!(
            "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 900 {height}' font-family='sans-serif' font-size='12'>\n\
             <rect width='900' height='{height}' fill='white'/>\n\
             <text x='10' y='16' font-weight='bold'>keyeq's speed over its peer's (log scale)</text>\n"
        );
        for decade in [1.0, 10.0, 100.0] {
            let (x, bottom) = (x(decade), height - 10);
            svg += &format!(
                "<path d='M{x} 42V{bottom}' stroke='#bbb'/><text x='{x}' y='38' text-anchor='middle'>{decade}×</text>\n"
            );
        }
        for (i, Bar { name, peer, ratio }) in self.bars.iter().enumerate() {
            let (y, colour) = (48 + 20 * i, if *ratio < 1.0 { "#d55e00" } else { "#0072b2" });
            svg += &format!(
                "<text x='10' y='{text}'>{name} <tspan fill='#666'>vs {peer}</tspan></text>\
                 <path d='M{:.0} {middle}H{:.0}' stroke='{colour}' stroke-width='12'/>\
                 <text x='{:.0}' y='{text}'>{ratio:.2}×</text>\n",
                x(1.0),
                x(*ratio),
                x(ratio.max(1.0)) + 6.0,
                text = y + 12,
                middle = y + 8,
            );
        }
        std::fs::write(path, svg + "</svg>\n").unwrap();
    }
}
