//! What goes to standard error: notes, errors and progress.

use std::fmt::Display;
use std::io::{IsTerminal, Write};
use std::ops::Range;
use std::path::PathBuf;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use clap::builder::styling::AnsiColor;
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use keyeq::protect::par2::Progress;
use keyeq::sequence;
pub use keyeq::text::wording::{count, printable};

pub fn note(text: impl Display) {
    // A closed standard error must not stop the work.
    let _ = writeln!(std::io::stderr(), "{}", printable(text));
}

pub fn error(text: impl Display) {
    let style = AnsiColor::Red.on_default().bold();
    let _ = writeln!(anstream::stderr(), "{style}error:{style:#} {}", printable(text));
}

/// `1.50 MiB`.
pub fn size(bytes: u64) -> String {
    indicatif::HumanBytes(bytes).to_string()
}

/// `bytes 0-99, 4096-8191 and 3 more ranges`, with both ends included.
pub fn byte_ranges(ranges: &[Range<u64>]) -> String {
    const SHOWN: usize = 8;
    let shown = ranges.iter().take(SHOWN).map(|range| format!("{}-{}", range.start, range.end - 1));
    let more = ranges.len().checked_sub(SHOWN).filter(|&more| more > 0);
    let rest = more.map(|more| format!(" and {} (--json lists all)", count(more, "more range")));
    format!("bytes {}{}", shown.collect::<Vec<_>>().join(", "), rest.unwrap_or_default())
}

/// A bar over `len` bytes, or a counter if that is unknown. Drawn on a terminal only.
pub fn progress(len: Option<u64>) -> ProgressBar {
    match len {
        Some(len) => styled(ProgressBar::new(len), "{wide_bar} {bytes}/{total_bytes} {bytes_per_sec} {eta}"),
        None => styled(ProgressBar::no_length(), "{bytes} {bytes_per_sec}"),
    }
}

/// A bar that expects so many `passes` over the files, and is told of each read. It goes when dropped.
pub fn watch_reads(files: &[PathBuf], passes: u64) -> impl Fn(u64) + use<> {
    let len: u64 = files.iter().filter_map(|path| path.metadata().ok()).map(|file| file.len()).sum();
    let bar = progress(Some(len.saturating_mul(passes)));
    move |len| {
        bar.inc(len);
        if bar.length().is_some_and(|expected| bar.position() > expected) {
            bar.set_length(2 * bar.position());
        }
    }
}

/// A bar for a job that tells of its stages. It goes when dropped.
pub fn watch_stages() -> impl Fn(Progress) + use<> {
    let bar = styled(ProgressBar::new(1), "{msg} {wide_bar} {percent}% {eta}");
    move |Progress { stage, done, total, .. }| {
        if stage.is_empty() || total == 0 {
            return;
        }
        if done == 0 {
            bar.set_message(stage);
            bar.reset();
        }
        if bar.length() != Some(total) {
            bar.set_length(total);
        }
        bar.set_position(done);
    }
}

/// Runs `work`. If that lasts, a terminal shows the time so far, and the last that `work` told of its progress.
pub fn patiently<T>(work: impl FnOnce(&dyn Fn(sequence::Progress)) -> T) -> T {
    const TICK: Duration = Duration::from_millis(250);
    if !std::io::stderr().is_terminal() {
        return work(&|_| {});
    }
    let (latest, (running, stopped)) = (&Mutex::new(None), mpsc::channel::<()>());
    let draw = move || {
        let bar = styled(ProgressBar::no_length(), "{spinner} {elapsed_precise} {msg}");
        while stopped.recv_timeout(TICK) == Err(RecvTimeoutError::Timeout) {
            bar.set_message(match *latest.lock().unwrap_or_else(PoisonError::into_inner) {
                Some(sequence::Progress { stage, done, total: Some(total), .. }) => {
                    format!("{stage}: {done} of {total}")
                }
                Some(sequence::Progress { stage, done, .. }) => format!("{stage}: {done}"),
                None => "working".into(),
            });
            bar.tick();
        }
    };
    std::thread::scope(|scope| {
        let _running = running;
        // Without a thread there is just no display.
        let _ = std::thread::Builder::new().spawn_scoped(scope, draw);
        work(&|progress| *latest.lock().unwrap_or_else(PoisonError::into_inner) = Some(progress))
    })
}

/// A bar that is told what share of the work is done. It goes when dropped.
pub fn share_bar(stage: &'static str) -> impl Fn(f64) + use<> {
    const STEPS: u64 = 1000;
    let bar = styled(ProgressBar::new(STEPS), "{msg} {wide_bar} {percent}% {elapsed}").with_message(stage);
    move |share| bar.set_position((share * STEPS as f64) as u64)
}

/// A bar over `len` words.
pub fn counter(len: u64) -> ProgressBar {
    styled(ProgressBar::new(len), "{wide_bar} {human_pos}/{human_len} {eta}")
}

fn styled(bar: ProgressBar, template: &str) -> ProgressBar {
    let style = ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar());
    bar.with_style(style).with_finish(ProgressFinish::AndClear)
}
