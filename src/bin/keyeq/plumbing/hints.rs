//! What is probably wrong with the code, when words do not fit it.

use keyeq::frame::NearMiss;
use keyeq::{Frame, InputError};

use crate::plumbing::terminal::note;

/// A frame as it was received, and its erasures.
pub type Sample = (Vec<u32>, Vec<usize>);

const GAP: &str = "gap= counts zeros of the message that are not sent; the step between roots is step=";

/// Names the neighbour of `frame` that its words fit. `is_lowest_first` is `None` if they were not text.
pub fn tell(miss: Option<&NearMiss>, frame: &Frame, is_lowest_first: Option<bool>, have_most_failed: bool) {
    let Some(miss) = miss else {
        if frame.gap() > 0 && have_most_failed {
            note(format_args!("hint: {GAP}"));
        }
        return;
    };
    let (other, is_same) = (miss.frame().to_string(), miss.frame().to_string() == frame.to_string());
    let order = match is_lowest_first.filter(|_| miss.is_reversed()) {
        Some(false) => " with --lowest-first",
        Some(true) => " without --lowest-first",
        None if miss.is_reversed() => {
            return note(format_args!("hint: {miss}; as text, --lowest-first reads them so"));
        }
        None => "",
    };
    let code = if is_same { String::new() } else { format!(" --code {other}") };
    note(format_args!("hint: {miss}; try{code}{order}"));
}

/// Adds what is probably wrong, if the `error` is a length that would fit without the gap.
pub fn with_hint(error: anyhow::Error, frame: &Frame) -> anyhow::Error {
    match error.downcast_ref() {
        Some(InputError::WordLength { len, max, .. } | InputError::MessageLength { len, max })
            if len > max && *len <= max + frame.gap() * frame.word_count() =>
        {
            anyhow::anyhow!("{error:#} ({GAP})")
        }
        _ => error,
    }
}
