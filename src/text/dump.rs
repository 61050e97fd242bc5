//! The output of `hexdump -C` and `xxd`, read back as a stream of bytes.

use alloc::collections::VecDeque;
use alloc::string::String;
use alloc::{format, vec::Vec};

use super::trim;

/// The most bytes that one `*` may stand for.
const MAX_REPEAT: u64 = 1 << 30;

/// A byte, or `None` for `??`.
pub type Byte = Option<u8>;

/// A line of a dump.
struct Row<'a> {
    offset: u64,
    groups: Vec<&'a str>,
    /// The column of characters, if it was copied too.
    gutter: Option<&'a str>,
}

impl<'a> Row<'a> {
    fn of(line: &'a str) -> Option<Self> {
        let line = trim(line);
        let (digits, rest) = line.split_at(line.find(|c: char| !c.is_ascii_hexdigit()).unwrap_or(line.len()));
        let offset = u64::from_str_radix(digits, 16).ok().filter(|_| digits.len() >= 6)?;
        let (hex, gutter) = match rest.strip_prefix(": ") {
            Some(rest) => {
                rest.trim_start().split_once("  ").map_or((rest, None), |(hex, gutter)| (hex, Some(gutter)))
            }
            None if rest.is_empty() || rest.starts_with([' ', '\t']) => match rest.split_once(['|', '>']) {
                Some((hex, gutter)) => (hex, Some(gutter.strip_suffix(['|', '<'])?)),
                None => (rest, None),
            },
            None => return None,
        };
        let groups = Vec::from_iter(hex.split_whitespace());
        let is_bytes = |group: &&str| {
            group.len().is_multiple_of(2) && group.chars().all(|c| c.is_ascii_hexdigit() || c == '?')
        };
        groups.iter().all(is_bytes).then_some(Self { offset, groups, gutter })
    }

    fn bytes(&self) -> Vec<Byte> {
        self.groups.iter().flat_map(|group| bytes_of(group)).collect()
    }

    /// `xxd -e` and `xxd -b` look like `xxd`, but for their characters.
    fn check_order(&self, bytes: &[Byte]) -> Result<(), String> {
        let Some(gutter) = self.gutter.map(trim) else { return Ok(()) };
        let shown = |bytes: &[Byte]| {
            let show = |byte: &Byte| byte.filter(|byte| (0x20..0x7f).contains(byte)).map_or('.', char::from);
            trim(&String::from_iter(bytes.iter().map(show))) == gutter
        };
        let swapped = Vec::from_iter(self.groups.iter().flat_map(|group| bytes_of(group).rev()));
        let as_bits = Vec::from_iter(
            self.groups.iter().map(|group| u8::from_str_radix(group, 2).ok().filter(|_| group.len() == 8)),
        );
        let is_bits = as_bits.iter().all(Option::is_some) && shown(&as_bits);
        if !shown(bytes) && (shown(&swapped) || is_bits) {
            return Err(
                "this dump does not show bytes in their order and in hex; run xxd without -e or -b".into()
            );
        }
        Ok(())
    }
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
    pub fn starts_at(line: &str) -> Result<bool, String> {
        let Some(row) = Row::of(line).filter(|row| !row.groups.is_empty()) else { return Ok(false) };
        let line = trim(line);
        if line.starts_with("0000000 ") && row.groups[0].len() > 2 {
            return Err(
                "plain hexdump and od do not show bytes in their order; use hexdump -C, or xxd".into()
            );
        }
        let are_bytes_apart = row.groups.iter().all(|group| group.len() == 2);
        let is_xxd = line.trim_start_matches(|c: char| c.is_ascii_hexdigit()).starts_with(':');
        Ok(match row.gutter {
            Some(gutter) if is_xxd => {
                trim(gutter).chars().count() <= row.bytes().len() || line.starts_with("00000000:")
            }
            Some(gutter) => {
                are_bytes_apart && gutter.chars().count() <= row.groups.len() && !gutter.is_empty()
            }
            None => line.starts_with("00000000: ") || (line.starts_with("00000000  ") && are_bytes_apart),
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
                    "the dump's offset is {:#x}, and {expected:#x} comes next; is a line missing, or is this a second dump?",
                    row.offset
                ));
            }
        }
        self.last_row = row.bytes();
        row.check_order(&self.last_row)?;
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
