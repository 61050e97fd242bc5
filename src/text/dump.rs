//! The output of `hexdump -C`, `xxd` and their like, read back as a stream of bytes.

use alloc::collections::VecDeque;
use alloc::string::String;
use alloc::{format, vec::Vec};

use super::offsets::{LONG_RUN, SHORT_OFFSET};
use super::words::strip_radix;
use super::{TextFormat, trim};

/// The most bytes that one `*` may stand for.
const MAX_REPEAT: u64 = 1 << 30;

/// A line of xxd is parted at no more places than this to find its characters.
const MAX_GAPS: usize = 8;

/// A byte, or `None` for `??`.
pub type Byte = Option<u8>;

/// A line of a dump.
struct Row<'a> {
    offset: u64,
    /// Whether the offset has too few digits for hexdump or xxd.
    is_short: bool,
    groups: Vec<&'a str>,
    /// The column of characters, if it was copied too.
    gutter: Option<&'a str>,
}

impl<'a> Row<'a> {
    fn of(line: &'a str) -> Option<Self> {
        let line = strip_radix(trim(line), "0x").unwrap_or(trim(line));
        let (digits, rest) = line.split_at(line.find(|c: char| !c.is_ascii_hexdigit()).unwrap_or(line.len()));
        let after_colon = rest.strip_prefix(": ").or_else(|| rest.strip_prefix(":\t"));
        let least_digits = if after_colon.is_some() { 2 } else { SHORT_OFFSET };
        let offset = u64::from_str_radix(digits, 16).ok().filter(|_| digits.len() >= least_digits)?;
        let is_short = digits.len() < LONG_RUN;
        let row = |hex: &'a str, gutter| {
            let groups = Vec::from_iter(hex.split_whitespace());
            let is_bytes = |group: &&str| {
                group.len().is_multiple_of(2) && group.chars().all(|c| c.is_ascii_hexdigit() || c == '?')
            };
            groups.iter().all(is_bytes).then_some(Self { offset, is_short, groups, gutter })
        };
        if let Some(rest) = after_colon.or_else(|| rest.strip_prefix("  ").filter(|_| is_short)) {
            let rest = rest.trim_start();
            // xxd's characters follow two spaces. But its hex may have two as well, and its characters may look like hex.
            let gaps = rest
                .match_indices("  ")
                .map(|(at, _)| at)
                .filter(|&at| at > 0 && !rest[..at].ends_with(' '))
                .take(MAX_GAPS);
            let mut splits = gaps.filter_map(|at| row(&rest[..at], Some(trim(&rest[at..]))));
            let fits =
                |row: &Self| row.gutter.is_some_and(|gutter| gutter.chars().count() <= row.bytes().len());
            let shown = splits.clone().find(|row| row.shows(&row.bytes()));
            return shown.or_else(|| row(rest, None)).or_else(|| splits.find(fits));
        }
        match rest.split_once(['|', '>']) {
            _ if !rest.is_empty() && !rest.starts_with([' ', '\t']) => None,
            Some((hex, gutter)) => row(hex, Some(gutter.strip_suffix(['|', '<'])?)),
            None => row(rest, None),
        }
    }

    fn bytes(&self) -> Vec<Byte> {
        self.groups.iter().flat_map(|group| bytes_of(group)).collect()
    }

    /// Whether the characters are those of `bytes`.
    fn shows(&self, bytes: &[Byte]) -> bool {
        self.gutter
            .is_some_and(|gutter| trim(gutter) == trim(&String::from_iter(bytes.iter().map(character))))
    }

    /// Whether each group is known to have its bytes in order. `xxd -e` and `xxd -b` differ only by their characters.
    fn is_in_order(&self, bytes: &[Byte]) -> Option<bool> {
        let swapped = Vec::from_iter(self.groups.iter().flat_map(|group| bytes_of(group).rev()));
        let as_bits = Vec::from_iter(
            self.groups.iter().map(|group| u8::from_str_radix(group, 2).ok().filter(|_| group.len() == 8)),
        );
        let is_otherwise =
            self.shows(&swapped) || (as_bits.iter().all(Option::is_some) && self.shows(&as_bits));
        (self.shows(bytes) != is_otherwise).then_some(!is_otherwise)
    }
}

fn character(byte: &Byte) -> char {
    byte.filter(|byte| (0x20..0x7f).contains(byte)).map_or('.', char::from)
}

fn bytes_of(group: &str) -> impl DoubleEndedIterator<Item = Byte> {
    (0..group.len() / 2).map(|index| u8::from_str_radix(&group[2 * index..][..2], 16).ok())
}

/// Bytes that are yet to be handed out: `len` of them, from a pattern that repeats.
#[derive(Debug)]
struct Stretch {
    pattern: Vec<Byte>,
    taken: u64,
    len: u64,
    line: u64,
}

#[derive(Debug, Default)]
pub struct Dump {
    /// The offset that the next row should have.
    end: Option<u64>,
    last_row: Vec<Byte>,
    /// As the last characters that could tell have it.
    is_in_order: Option<bool>,
    /// The line of a `*` whose length the next offset tells.
    star: Option<u64>,
    waiting: VecDeque<Stretch>,
    waiting_len: u64,
    /// The bytes handed out.
    taken: u64,
    pub has_ended: bool,
}

impl Dump {
    /// Whether `line` starts a dump. Without the characters, only its first offset tells it from a word in hex.
    pub fn starts_at(line: &str, format: TextFormat) -> Result<bool, String> {
        let Some(row) = Row::of(line).filter(|row| !row.groups.is_empty()) else { return Ok(false) };
        let line = trim(line);
        if line.starts_with("0000000 ") && row.groups[0].len() > 2 {
            return Err(
                "plain hexdump and od do not show bytes in their order; use hexdump -C, or xxd".into()
            );
        }
        let are_bytes_apart = row.groups.iter().all(|group| group.len() == 2);
        if row.is_short {
            // Any program may have printed it, so wider groups may be backwards, and other numbers decimal.
            let is_set_off = line
                .split_once([' ', '\t'])
                .is_some_and(|(offset, rest)| offset.ends_with(':') || rest.starts_with(' '));
            let is_bytes = are_bytes_apart || row.is_in_order(&row.bytes()) == Some(true);
            return Ok(format == TextFormat::Hex && row.offset == 0 && is_set_off && is_bytes);
        }
        let is_xxd = line.trim_start_matches(|c: char| c.is_ascii_hexdigit()).starts_with(':');
        let bytes = row.bytes();
        let matching = |gutter: &str| {
            gutter.chars().zip(&bytes).filter(|(shown, byte)| *shown == character(byte)).count()
        };
        Ok(match row.gutter {
            _ if is_xxd => row.gutter.is_some() || line.starts_with("00000000:"),
            // Some bytes may have been changed by hand.
            Some(gutter) => {
                are_bytes_apart
                    && gutter.chars().count() == bytes.len()
                    && (row.offset == 0 || 2 * matching(gutter) > bytes.len())
            }
            None => {
                line.starts_with("00000000  ")
                    && are_bytes_apart
                    && bytes.len() == 16
                    && line.matches("  ").count() == 2
            }
        })
    }

    pub fn push_line(&mut self, line: &str, number: u64) -> Result<(), String> {
        let content = trim(line);
        if content.is_empty() || content.starts_with('#') {
            return Ok(());
        }
        if content == "*" {
            self.star = Some(number);
            return Ok(());
        }
        let row = Row::of(content).ok_or("this is no line of the hex dump that it is in")?;
        let expected = self.end.unwrap_or(row.offset);
        match (row.offset.checked_sub(expected), self.star.take()) {
            (Some(0), _) => {}
            (Some(len), Some(_)) if len > MAX_REPEAT => {
                return Err(format!("a * may stand for at most {MAX_REPEAT} bytes"));
            }
            (Some(len), Some(star)) if len.is_multiple_of(self.last_row.len() as u64) => self.add(len, star),
            _ => {
                return Err(format!(
                    "the dump's offset is {:#x}, and {expected:#x} comes next; is a line missing, is this a second dump, or are its offsets not in hex?",
                    row.offset
                ));
            }
        }
        self.last_row = row.bytes();
        self.is_in_order = row.is_in_order(&self.last_row).or(self.is_in_order);
        let has_wide_groups = row.groups.iter().any(|group| group.len() >= 8 && group.contains(|c| c != '0'));
        if !self.is_in_order.unwrap_or(!has_wide_groups) {
            return Err("this dump could have the bytes of each group backwards, or in bits; run xxd without -e, -b or -g".into());
        }
        self.add(self.last_row.len() as u64, number);
        self.end = Some(row.offset.saturating_add(self.last_row.len() as u64));
        self.has_ended = row.groups.is_empty();
        Ok(())
    }

    fn add(&mut self, len: u64, line: u64) {
        if len > 0 {
            self.waiting.push_back(Stretch { pattern: self.last_row.clone(), taken: 0, len, line });
            self.waiting_len += len;
        }
    }

    /// Takes the end of the text. The error is the line of a `*` that nothing follows.
    pub fn finish(&mut self) -> Result<(), u64> {
        self.has_ended = true;
        self.star.map_or(Ok(()), Err)
    }

    /// The next `len` bytes, or the last few; the line on which they start; and their offset from the dump's first byte.
    pub fn next_block(&mut self, len: usize) -> Option<(Vec<Byte>, u64, u64)> {
        if self.waiting_len < len as u64 && !self.has_ended {
            return None;
        }
        let (line, offset, mut block) = (self.waiting.front()?.line, self.taken, Vec::new());
        while let Some(stretch) = self.waiting.front_mut().filter(|_| block.len() < len) {
            block.push(stretch.pattern[(stretch.taken % stretch.pattern.len() as u64) as usize]);
            stretch.taken += 1;
            if stretch.taken == stretch.len {
                self.waiting.pop_front();
            }
        }
        self.waiting_len -= block.len() as u64;
        self.taken += block.len() as u64;
        Some((block, line, offset))
    }
}
