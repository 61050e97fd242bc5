//! The runs of consecutive exponents on which a key equation can be solved.

use std::cmp::Reverse;
use std::ops::Range;
use std::vec::Vec;

use super::Check;

/// Of runs and of the windows of one size. It bounds the time that a hopeless column takes.
const MAX_ALIKE: usize = 6;

/// The runs of consecutive exponents among the checks that are `wanted`, as ranges of indices, longest first.
pub fn runs(checks: &[Check], wanted: impl Fn(&Check) -> bool) -> Vec<Range<usize>> {
    let mut runs = Vec::<Range<usize>>::new();
    for (index, check) in checks.iter().enumerate().filter(|(_, check)| wanted(check)) {
        match runs.last_mut() {
            Some(run) if run.end == index && checks[index - 1].exponent + 1 == check.exponent => run.end += 1,
            _ => runs.push(index..index + 1),
        }
    }
    runs.sort_by_key(|run| Reverse(run.len()));
    runs
}

/// What to try on a column, longest first.
///
/// A damaged packet spoils its syndrome in a few columns. A column with few errors needs only a short window,
/// and one of these is likely to avoid the spoiled syndromes.
pub fn windows(checks: &[Check]) -> Vec<Range<usize>> {
    let mut windows = runs(checks, |_| true);
    windows.truncate(MAX_ALIKE);
    let Some(longest) = windows.first().cloned() else { return windows };
    let len = longest.len();
    if checks[longest.clone()].iter().any(|check| !check.is_sound) {
        // b spoiled syndromes leave a window of (len − b)/(b + 1).
        let sizes =
            [3 * len / 4, len / 2, len / 3].into_iter().chain((2..=len.ilog2()).map(|shift| len >> shift));
        for size in sizes.filter(|&size| size > 0) {
            let steps = (2 * (len - size)).div_ceil(size).clamp(1, MAX_ALIKE);
            let starts = (0..=steps).map(|step| longest.start + (len - size) * step / steps);
            windows.extend(starts.map(|start| start..start + size));
        }
    }
    // No shorter window can succeed where a sound one has failed.
    if let Some(sound) = runs(checks, |check| check.is_sound).into_iter().next() {
        windows.retain(|window| window.len() > sound.len());
        windows.push(sound);
    }
    windows.sort_by_key(|window| (Reverse(window.len()), window.start));
    windows.dedup();
    windows
}
