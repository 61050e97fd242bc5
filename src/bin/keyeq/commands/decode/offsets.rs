//! The list that `--erasures` takes.

use std::ops::RangeInclusive;

use anyhow::{Context, Result, bail};
use keyeq::text::{MAX_WORD_LINE, spreadsheet_error, tokens};

use crate::plumbing::input::Input;
use crate::plumbing::lines::InputLines;
use crate::plumbing::options::parse_size;

/// Ascending, disjoint ranges.
pub struct Offsets {
    ranges: Vec<RangeInclusive<u64>>,
}

impl Offsets {
    /// Bounds the memory that a list from a file can take.
    const MAX_RANGES: usize = 1 << 20;

    pub fn parse(list: &str) -> Result<Self> {
        let mut ranges = Vec::new();
        if let Some(path) = list.strip_prefix('@') {
            let mut lines = InputLines::new(Input::open(Some(path.as_ref()))?, MAX_WORD_LINE);
            while let Some(line) = lines.next(|| Ok(()))? {
                Self::parse_line(&line, &mut ranges).with_context(|| lines.place())?;
            }
        } else {
            Self::parse_line(list, &mut ranges)?;
        }
        ranges.sort_unstable_by_key(|range| *range.start());
        ranges.dedup_by(|next, kept| {
            let overlaps = next.start() <= kept.end();
            if overlaps {
                *kept = *kept.start()..=*kept.end().max(next.end());
            }
            overlaps
        });
        Ok(Self { ranges })
    }

    fn parse_line(line: &str, ranges: &mut Vec<RangeInclusive<u64>>) -> Result<()> {
        if let Some(error) = spreadsheet_error(line) {
            bail!("{error:.40?} is a spreadsheet's error; fill in the cell, or take it out");
        }
        for item in tokens(line, |c| ",;[]\"".contains(c)) {
            let (first, last) = item.split_once(['-', '–']).unwrap_or((item, item));
            match (parse_size(first), parse_size(last)) {
                _ if ranges.len() == Self::MAX_RANGES => {
                    bail!("a list may have at most {} items", Self::MAX_RANGES)
                }
                (Ok(first), Ok(last)) if first <= last => ranges.push(first..=last),
                _ => bail!(
                    "{item:.40?} is neither an offset nor a rising range; write a list such as 3,17,40-47"
                ),
            }
        }
        Ok(())
    }

    pub fn check_below(&self, len: u64, what: &str) -> Result<()> {
        match self.ranges.last().map(RangeInclusive::end) {
            Some(last) if *last >= len => {
                bail!("--erasures: {last} is past the end of {what}, whose length is {len}")
            }
            _ => Ok(()),
        }
    }

    /// The offsets in `start..start + len`, counted from `start`.
    pub fn within(&self, start: u64, len: usize) -> Vec<usize> {
        let (end, mut found) = (start + len as u64, Vec::new());
        let ranges = &self.ranges[self.ranges.partition_point(|range| *range.end() < start)..];
        for range in ranges.iter().take_while(|range| *range.start() < end && len > 0) {
            found.extend(
                (start.max(*range.start())..=(end - 1).min(*range.end())).map(|at| (at - start) as usize),
            );
        }
        found
    }
}
