//! Words in text, read before their field is known: once for each field that they could be in.

use std::{format, vec::Vec};

use super::samples::{MAX_WORDS, Reading, Source};
use super::stream::Stream;
use crate::Frame;
use crate::code::{Notation, Part, TextError, TextFormat, WrittenWord};
use crate::field::{Gf256, default_polynomial};
use crate::text::{algebra, split_lines};

/// Reading ends once there are so many symbols.
const MAX_SYMBOLS: usize = 1 << 21;
/// Stand-ins for a BCH code: one that takes long rows of bits, and one whose words may be numbers.
const ANY_BITS: &str = "bch:m=16,t=1,k=65512";
const ANY_NUMBER: &str = "bch:m=9,t=1,k=501";

pub fn readings(text: &str, format: Option<TextFormat>) -> Result<Vec<Reading>, TextError> {
    let mut all = Readings { text, found: Vec::new(), error: None };
    match format {
        Some(format) => all.add_format(format),
        None => {
            // Where the text means the same in all, the first is the one to answer in.
            let mut formats = [TextFormat::Dec, TextFormat::Hex, TextFormat::Bits];
            if text.chars().all(|c| "01?".contains(c) || c.is_whitespace()) {
                formats.rotate_right(1);
            } else if ["\\x", "0x", "b'", "000000"].iter().any(|sign| text.contains(sign)) {
                formats.swap(0, 1);
            }
            formats.into_iter().for_each(|format| all.add_format(format));
        }
    }
    match all.error {
        Some(error) if all.found.is_empty() => Err(error),
        _ => Ok(all.found),
    }
}

struct Readings<'a> {
    text: &'a str,
    found: Vec<Reading>,
    /// The one that came latest in the text.
    error: Option<TextError>,
}

impl Readings<'_> {
    fn add_format(&mut self, format: TextFormat) {
        let is_algebraic = algebra::is_used(self.text);
        for degree in [8, 3, 4, 5, 6, 7, 9, 10, 11, 12] {
            let usual = default_polynomial(degree).unwrap_or_default();
            let Some(words) = self.in_field(format, usual) else { continue };
            if words.first().is_some_and(|word| word.offset.is_some()) {
                let bytes = words.iter().flat_map(|word| &word.symbols).map(|&byte| byte as u16);
                if self.found.is_empty() {
                    self.found = Stream::whole(bytes.collect()).readings(Some(format));
                }
                return;
            }
            // A polynomial has come at full length.
            let trims = is_algebraic && words.iter().all(|word| word.symbols.len() + 1 == 1 << degree);
            let rows = rows_of(&words, trims);
            let others = (1 << degree..2 << degree).filter(|_| is_algebraic && degree <= 8);
            let mut has_powers = false;
            for other in others.filter(|&other| other != usual && Gf256::from_polynomial(other, 2).is_ok()) {
                let own = self
                    .in_field(format, other)
                    .map(|words| rows_of(&words, trims))
                    .filter(|own| *own != rows);
                let Some(own) = own else { break };
                self.add(own, format, degree, Some(other));
                has_powers = true;
            }
            self.add(rows, format, degree, has_powers.then_some(usual));
        }
        let bits = self
            .read(ANY_BITS, format, Part::Message)
            .filter(|words| !words.iter().any(WrittenWord::is_packed));
        if let Some(words) = bits {
            self.add(
                rows_of(&words, is_algebraic && words.iter().all(|word| word.symbols.len() > 65_000)),
                format,
                1,
                None,
            );
        }
        let is_number = |word: &WrittenWord| word.is_packed() && !word.is_bytes();
        if let Some(words) =
            self.read(ANY_NUMBER, format, Part::Message).filter(|words| words.iter().all(is_number))
        {
            let rows = rows_of(&words, true);
            let len = rows.first().map_or(0, Vec::len);
            // POCSAG's and P25's first bits may be zeros in every sample.
            for len in [len, 32, 64].into_iter().filter(|&other| (len..len + 8).contains(&other)) {
                let rows = words.iter().map(|word| narrow(&word.symbols[word.symbols.len() - len..]));
                self.add(rows.collect(), format, 1, None);
            }
        }
    }

    fn add(&mut self, rows: Vec<Vec<u16>>, format: TextFormat, degree: u32, polynomial: Option<u32>) {
        let source = Source::Rows(rows);
        let is_same = |known: &&mut Reading| known.source == source && known.polynomial == polynomial;
        match self.found.iter_mut().find(is_same) {
            Some(known) if known.format == Some(format) => known.degrees |= 1 << degree,
            Some(known) if known.degrees & 1 << degree != 0 => {}
            _ => self.found.push(Reading { source, format: Some(format), degrees: 1 << degree, polynomial }),
        }
    }

    fn in_field(&mut self, format: TextFormat, polynomial: u32) -> Option<Vec<WrittenWord>> {
        let len = (1 << polynomial.ilog2()) - 1;
        self.read(&format!("rs:n={len},k={},poly={polynomial}", len - 1), format, Part::Word)
    }

    fn read(&mut self, spec: &str, format: TextFormat, part: Part) -> Option<Vec<WrittenWord>> {
        let mut reader = Notation::new(&spec.parse::<Frame>().ok()?, format).reader(part);
        let (mut words, mut symbol_count) = (Vec::new(), 0);
        let mut read_all = || {
            for line in split_lines(self.text).map(Some).chain([None]) {
                match line {
                    Some(line) => reader.push_line(line)?,
                    None => reader.finish()?,
                }
                while let Some(word) = reader.next_word()? {
                    let has_enough = word.offset.is_none() && words.len() == MAX_WORDS;
                    if has_enough || symbol_count > MAX_SYMBOLS {
                        return Ok(());
                    }
                    symbol_count += word.symbols.len();
                    words.push(word);
                }
            }
            Ok::<_, TextError>(())
        };
        match read_all() {
            Ok(()) => return Some(words),
            Err(error)
                if self
                    .error
                    .as_ref()
                    .is_none_or(|known| (known.line, known.index) < (error.line, error.index)) =>
            {
                self.error = Some(error);
            }
            Err(_) => {}
        }
        None
    }
}

fn narrow(symbols: &[u32]) -> Vec<u16> {
    symbols.iter().map(|&symbol| symbol as u16).collect()
}

/// If it `trims`, without the zeros that all start with.
fn rows_of(words: &[WrittenWord], trims: bool) -> Vec<Vec<u16>> {
    let zeros = words
        .iter()
        .filter(|_| trims)
        .map(|word| word.symbols.iter().take_while(|&&symbol| symbol == 0).count());
    let start = zeros.min().unwrap_or(0);
    words.iter().map(|word| narrow(&word.symbols[start..])).collect()
}
