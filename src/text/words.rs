//! Words as lines of text, read as people paste them.

use alloc::string::String;
use alloc::vec::Vec;
use core::fmt::Write;

use thiserror::Error;

/// How symbols are spelled.
///
/// Input may have any letter case, `0x`, commas, semicolons, brackets, quotes, unbroken hex and a
/// `#` comment. `?` is an erased symbol, and `?7f` one with the value that was read.
///
/// ```
/// use keyeq::code::TextFormat;
///
/// let word = TextFormat::Hex.parse("[0x0A, ?7f, ?] # three symbols", 256)?;
/// assert_eq!((&word.symbols[..], &word.erasures[..]), (&[10, 127, 0][..], &[1, 2][..]));
/// assert_eq!(TextFormat::Dec.format(&word.symbols, &word.erasures, 256), "10 ?127 ?0");
/// # Ok::<(), keyeq::code::TextError>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum TextFormat {
    /// Hexadecimal, in as many digits as the largest symbol has.
    Hex,
    /// Decimal.
    Dec,
    /// Binary with no spaces, highest bit first. A `?` erases the symbol that it is in.
    Bits,
}

/// The symbols of one line.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct TextWord {
    /// Empty for a blank line or a comment. An erased symbol without a value is 0.
    pub symbols: Vec<u32>,
    /// The positions marked `?`, ascending.
    pub erasures: Vec<usize>,
}

/// A token that is no symbol.
#[derive(Clone, Debug, Error, PartialEq, Eq)]
#[error("token {index} ({token:?}) {problem}")]
#[non_exhaustive]
pub struct TextError {
    /// Which token of the line, counted from 1.
    pub index: usize,
    /// The token, cut short if it is long.
    pub token: String,
    problem: String,
}

const PUNCTUATION: &str = ",;()[]{}\"'|“”‘’";

fn strip_radix<'a>(token: &'a str, prefix: &str) -> Option<&'a str> {
    token.get(..2).filter(|start| start.eq_ignore_ascii_case(prefix)).map(|_| &token[2..])
}

fn bit_width(alphabet_size: u32) -> usize {
    (alphabet_size.max(2) - 1).ilog2() as usize + 1
}

impl TextFormat {
    /// Reads one line, whose symbols must be below `alphabet_size`.
    ///
    /// # Errors
    /// The first token that is no such symbol, or that could be read two ways.
    pub fn parse(self, line: &str, alphabet_size: u32) -> Result<TextWord, TextError> {
        let is_punctuation = |c: char| PUNCTUATION.contains(c) || (c == ':' && self == Self::Hex);
        let tokens: Vec<&str> = super::tokens(line, is_punctuation).collect();
        let mut reader = Reader {
            word: TextWord::default(),
            size: alphabet_size.max(2),
            partial_value: 0,
            partial_bits: 0,
        };
        for (index, token) in tokens.iter().enumerate() {
            let read = match self {
                Self::Bits => reader.bits(token, index + 1 == tokens.len()),
                _ => reader.number(token, self == Self::Hex, tokens.len() == 1),
            };
            read.map_err(|problem| TextError {
                index: index + 1,
                token: token.chars().take(40).collect(),
                problem,
            })?;
        }
        Ok(reader.word)
    }

    /// One line, without its ending. `erasures` is ascending.
    pub fn format(self, symbols: &[u32], erasures: &[usize], alphabet_size: u32) -> String {
        let bits = bit_width(alphabet_size);
        let mut line = String::new();
        for (position, symbol) in symbols.iter().enumerate() {
            let space = if position > 0 { " " } else { "" };
            let mark = if erasures.binary_search(&position).is_ok() { "?" } else { "" };
            // Writing to a string cannot fail.
            let _ = match self {
                Self::Hex => write!(line, "{space}{mark}{symbol:00$x}", bits.div_ceil(4)),
                Self::Dec => write!(line, "{space}{mark}{symbol}"),
                Self::Bits if mark.is_empty() => write!(line, "{symbol:0bits$b}"),
                Self::Bits => write!(line, "{}", mark.repeat(bits)),
            };
        }
        line
    }
}

struct Reader {
    word: TextWord,
    size: u32,
    /// Of an unfinished symbol.
    partial_value: u32,
    partial_bits: usize,
}

impl Reader {
    fn outside(&self, hex: bool) -> String {
        match (self.size - 1, hex) {
            (1, _) => "is not a bit; this code's symbols are 0 and 1".into(),
            (max, true) => alloc::format!("is outside the alphabet, 0 to {max:x} in hex"),
            (max, false) => alloc::format!("is outside the alphabet, 0 to {max}"),
        }
    }

    fn value(&self, digits: &str, radix: u32) -> Option<u32> {
        u32::from_str_radix(digits, radix).ok().filter(|&value| value < self.size)
    }

    fn number(&mut self, token: &str, hex: bool, alone: bool) -> Result<(), String> {
        let erased = token.starts_with('?');
        let body = if token == "??" && hex { "" } else { &token[usize::from(erased)..] };
        let prefixed = strip_radix(body, "0x");
        let (digits, radix) = prefixed.map_or((body, if hex { 16 } else { 10 }), |digits| (digits, 16));
        if !body.is_empty() && (digits.is_empty() || !digits.chars().all(|c| c.is_digit(radix))) {
            return Err(alloc::format!(
                "is not a {} number",
                if radix == 16 { "hexadecimal" } else { "decimal" }
            ));
        }
        // Groups in a hex dump are split; elsewhere only a token alone on its line can be a run.
        let width = bit_width(self.size).div_ceil(4);
        let may_run = alone || (width.is_multiple_of(2) && prefixed.is_none());
        if hex && !erased && may_run && digits.len() > width.next_multiple_of(2) {
            return self.unbroken_hex(digits, width);
        }
        let value =
            if body.is_empty() { 0 } else { self.value(digits, radix).ok_or_else(|| self.outside(hex))? };
        if erased {
            self.word.erasures.push(self.word.symbols.len());
        }
        self.word.symbols.push(value);
        Ok(())
    }

    /// Symbols of an odd width may have been written as they are, or padded to whole bytes.
    fn unbroken_hex(&mut self, digits: &str, width: usize) -> Result<(), String> {
        let split = |width: usize| -> Option<Vec<u32>> {
            (0..digits.len()).step_by(width).map(|at| self.value(digits.get(at..at + width)?, 16)).collect()
        };
        let symbols = match (split(width), (width % 2 == 1).then(|| split(width + 1)).flatten()) {
            (Some(_), Some(_)) => {
                Err(alloc::format!("could have {width} or {} digits a symbol; add spaces", width + 1))
            }
            (Some(symbols), None) | (None, Some(symbols)) => Ok(symbols),
            (None, None) => {
                Err(alloc::format!("{}, and is not a run of {width}-digit symbols", self.outside(true)))
            }
        }?;
        self.word.symbols.extend(symbols);
        Ok(())
    }

    fn bits(&mut self, token: &str, last: bool) -> Result<(), String> {
        let width = bit_width(self.size);
        for c in strip_radix(token, "0b").unwrap_or(token).chars() {
            let position = self.word.symbols.len();
            match c {
                '?' if self.word.erasures.last() != Some(&position) => self.word.erasures.push(position),
                '0' | '1' | '?' => {}
                _ => return Err(alloc::format!("has {c:?}, and bits are 0, 1 or ?")),
            }
            self.partial_value = self.partial_value << 1 | u32::from(c == '1');
            self.partial_bits += 1;
            if self.partial_bits == width {
                let value = self.partial_value;
                (self.partial_value, self.partial_bits) = (0, 0);
                // A symbol with any bit unknown has no value.
                let value = if self.word.erasures.last() == Some(&position) { 0 } else { value };
                let symbol = (value < self.size).then_some(value).ok_or_else(|| self.outside(false))?;
                self.word.symbols.push(symbol);
            }
        }
        if last && self.partial_bits > 0 {
            return Err(alloc::format!("ends inside a symbol of {width} bits"));
        }
        Ok(())
    }
}
