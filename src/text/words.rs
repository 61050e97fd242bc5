//! Symbols as numbers: in hex, in decimal or in bits.

use alloc::string::String;
use alloc::vec::Vec;
use core::fmt::Write;

use super::cells::CellCheck;
use super::offsets::OffsetCheck;
use super::source::{Excerpt, Scanner};
use super::tokens::is_blank;
use super::{Misread, TextError, split_lines};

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

pub(super) const PUNCTUATION: &str = ",;()[]{}\"'|“”‘’";

pub(super) fn strip_radix<'a>(token: &'a str, prefix: &str) -> Option<&'a str> {
    token.get(..2).filter(|start| start.eq_ignore_ascii_case(prefix)).map(|_| &token[2..])
}

fn bit_width(alphabet_size: u32) -> usize {
    (alphabet_size.max(2) - 1).ilog2() as usize + 1
}

impl TextFormat {
    /// Reads `line` as one word, whose symbols must be below `alphabet_size`. It may also be a Python literal of bytes, a
    /// numpy or galois repr, or a C initialiser, over any number of lines. What needs the code, such as a power of α, or
    /// may be several words, is for a [`Notation`](crate::code::Notation).
    ///
    /// # Errors
    /// The first token that is no such symbol, or that could be read two ways.
    pub fn parse(self, line: &str, alphabet_size: u32) -> Result<TextWord, TextError> {
        let (mut scanner, mut whole) = (Scanner::default(), TextWord::default());
        let mut offsets = OffsetCheck::default();
        for (number, line) in (1..).zip(split_lines(line)) {
            if !scanner.is_in_comment() {
                offsets.check(line, number, self)?;
            }
            scanner.push_line(line, number)?;
        }
        // The text is known to be one word, so an open bracket leaves no doubt.
        let _ = scanner.finish();
        for excerpt in &scanner.ready {
            CellCheck::default().check(excerpt)?;
            let word = self.read(excerpt, alphabet_size)?;
            whole.erasures.extend(word.erasures.iter().map(|position| whole.symbols.len() + position));
            whole.symbols.extend(word.symbols);
        }
        Ok(whole)
    }

    pub(super) fn read(self, excerpt: &Excerpt, alphabet_size: u32) -> Result<TextWord, TextError> {
        let word = if excerpt.is_bytes {
            let bytes = Self::Hex.read_tokens(excerpt, 256)?;
            bytes.into_symbols(alphabet_size).map_err(|problem| TextError::of_word(excerpt.line, problem))?
        } else {
            self.read_tokens(excerpt, alphabet_size)?
        };
        excerpt.check_len(word)
    }

    /// The radix of numbers without a prefix.
    pub(super) fn radix_in(self, excerpt: &Excerpt) -> u32 {
        excerpt.context.radix.unwrap_or(match self {
            Self::Hex => 16,
            Self::Dec => 10,
            Self::Bits => 2,
        })
    }

    pub(super) fn tokens(self, text: &str) -> impl Iterator<Item = &str> + Clone {
        let is_punctuation = move |c: char| {
            !c.is_ascii_alphanumeric() && (PUNCTUATION.contains(c) || (c == ':' && self == Self::Hex))
        };
        text.split(move |c| is_blank(c) || is_punctuation(c)).filter(|token| !token.is_empty())
    }

    fn read_tokens(self, excerpt: &Excerpt, alphabet_size: u32) -> Result<TextWord, TextError> {
        let tokens = Vec::from_iter(self.tokens(&excerpt.text));
        let mut reader = Reader {
            word: TextWord::default(),
            size: alphabet_size.max(2),
            partial_value: 0,
            partial_bits: 0,
        };
        let radix = self.radix_in(excerpt);
        for (index, token) in tokens.iter().enumerate() {
            let read = match self {
                Self::Bits => reader.bits(token, index + 1 == tokens.len()),
                _ if excerpt.context.radix == Some(10) => reader.literal(token),
                _ => reader.number(without_suffix(token, false), radix == 16, tokens.len() == 1),
            };
            let at = token.as_ptr().addr() - excerpt.text.as_ptr().addr();
            read.map_err(|problem| Misread::new(at, problem).in_excerpt(excerpt))?;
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

impl Excerpt {
    /// C fills a longer array with zeros, and people use one as a buffer.
    pub(super) fn check_len(&self, word: TextWord) -> Result<TextWord, TextError> {
        let count = word.symbols.len();
        let Some(len) = self.context.declared_len.filter(|&len| len != count && !self.is_bytes) else {
            return Ok(word);
        };
        let advice = "so the word could have either length; list them all, or leave the brackets empty";
        Err(TextError::of_word(
            self.line,
            alloc::format!("{len} symbols are declared and {count} are listed, {advice}"),
        ))
    }
}

impl TextWord {
    /// From bytes, as in the byte layout: symbols wider than a byte take two.
    pub(super) fn into_symbols(mut self, alphabet_size: u32) -> Result<Self, String> {
        if alphabet_size > 256 {
            let (pairs, []) = self.symbols.as_chunks() else {
                return Err(alloc::format!(
                    "{} bytes are not a whole number of two-byte symbols",
                    self.symbols.len()
                ));
            };
            self.symbols = pairs.iter().map(|[high, low]| high << 8 | low).collect();
            self.erasures.iter_mut().for_each(|position| *position /= 2);
            self.erasures.dedup();
        }
        match self.symbols.iter().position(|&symbol| symbol >= alphabet_size) {
            Some(at) => {
                let (symbol, last) = (self.symbols[at], alphabet_size.max(1) - 1);
                Err(alloc::format!(
                    "symbol {at} of these bytes is {symbol}, outside the alphabet, 0 to {last}"
                ))
            }
            None => Ok(self),
        }
    }
}

/// `token` without C's `u` and `L`, which only a number with `0x` has, unless the text is known to be `source`.
pub(super) fn without_suffix(token: &str, is_source: bool) -> &str {
    let digits = token.trim_end_matches(['u', 'U', 'l', 'L']);
    if digits.len() < token.len() && !digits.is_empty() && (is_source || strip_radix(token, "0x").is_some()) {
        digits
    } else {
        token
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

    /// A number as C and Python write it.
    fn literal(&mut self, token: &str) -> Result<(), String> {
        let token = without_suffix(token, true);
        if let Some(digits) = strip_radix(token, "0b").filter(|digits| digits.chars().all(|c| c.is_digit(2)))
        {
            let value = self.value(digits, 2).ok_or_else(|| self.outside(false))?;
            self.word.symbols.push(value);
            return Ok(());
        }
        let is_padded = token.starts_with('0') && token.chars().all(|c| c.is_digit(8));
        if is_padded && token.trim_start_matches('0').len() > 1 {
            return Err("could be octal, as C reads it, or decimal; take off the leading zero".into());
        }
        self.number(token, false, false)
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
