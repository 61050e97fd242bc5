//! The bits of a BCH word, written as bits, as bytes, or as one number.

use alloc::string::String;
use alloc::{format, vec, vec::Vec};

use super::source::Excerpt;
use super::words::{strip_radix, without_suffix};
use super::{Notation, Part, TextError, TextFormat, TextWord};
use crate::InputError;
use crate::frame::Sent;

/// So many bytes of 0 and 1, just a block of them, are no shortened word of bits.
const LONG_BLOCK: usize = 32;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Form {
    /// One token or digit to a symbol.
    Symbols,
    /// As in the byte layout. `pad` are the bits that fill the last byte, if the parity was read.
    Bytes { pad: Option<Vec<u32>> },
    /// In hex, with the first bit highest.
    Number,
}

impl Notation {
    /// In hex, the first line that applies decides. `earlier` is the last form that was not bits.
    ///
    /// | the word | is |
    /// |---|---|
    /// | one number with `0x`, or after another number | a number |
    /// | bits, and as many as a word can have | bits; but pairs of digits are bytes after bytes, or if they fill a long block |
    /// | runs of 0 and 1, as many as a word can have | refused |
    /// | one token, where a number is allowed | a number |
    /// | anything else | bytes |
    pub(super) fn read_bch(
        &self,
        excerpt: &Excerpt,
        part: Part,
        earlier: Option<&Form>,
    ) -> Result<(TextWord, Form), TextError> {
        let here = |problem: String| TextError::of_word(excerpt.line, problem);
        let as_bytes = || self.bits_of_bytes(self.format.read(excerpt, 256)?, part).map_err(here);
        if excerpt.is_bytes {
            return as_bytes();
        }
        let as_bits = self.format.read(excerpt, 2);
        if self.format != TextFormat::Hex {
            return Ok((as_bits?, Form::Symbols));
        }
        let tokens = Vec::from_iter(self.format.tokens(&excerpt.text));
        let number = self
            .number_among(&tokens, part)
            .filter(|_| self.format.radix_in(excerpt) == 16 || strip_radix(tokens[0], "0x").is_some());
        let as_number = |digits| Ok((self.bits_of_number(digits, part).map_err(here)?, Form::Number));
        if let Some(digits) =
            number.filter(|digits| digits.len() < tokens[0].len() || earlier == Some(&Form::Number))
        {
            return as_number(digits);
        }
        let digits_of = |token: &&str| strip_radix(token, "0x").unwrap_or(token).len();
        let looks_like_bytes = tokens.iter().map(digits_of).all(|len| len.is_multiple_of(2));
        let has_had_bytes = matches!(earlier, Some(Form::Bytes { .. }));
        if let Ok(bits) = as_bits {
            let count = bits.symbols.len();
            let is_packed = if self.fits(count, part) {
                looks_like_bytes
                    && (has_had_bytes || (count >= LONG_BLOCK && self.bytes_in(part) == Ok(count)))
            } else {
                looks_like_bytes || number.is_some()
            };
            if !is_packed {
                return Ok((bits, Form::Symbols));
            }
        }
        // Runs of 0 and 1 that would also fit as bits.
        let run_len: usize = tokens.iter().map(|token| token.len()).sum();
        let are_runs = tokens.iter().all(|token| token.chars().all(|c| "01?".contains(c)))
            && tokens.iter().any(|token| token.len() > 2);
        if are_runs && !has_had_bytes && self.fits(run_len, part) {
            let other = if number.is_some() {
                "one number in hex; use the format bits, or write 0x"
            } else {
                "bytes in hex; use the format bits, or part the bytes with spaces"
            };
            return Err(here(format!("this could be {run_len} bits, or {other}")));
        }
        number.map_or_else(as_bytes, as_number)
    }

    /// Whether a `part` can have so many bits.
    fn fits(&self, len: usize, part: Part) -> bool {
        match part {
            Part::Word => self.frame.shape_of_frame(len).is_ok() || len == self.number_len(part),
            Part::Message => self.frame.shape_of_message(len).is_ok(),
            Part::Parity => len == self.frame.parity_len(),
        }
    }

    /// The digits of the only token, if that is to be read as a number.
    fn number_among<'a>(&self, tokens: &[&'a str], part: Part) -> Option<&'a str> {
        let [token] = tokens else { return None };
        let digits = strip_radix(without_suffix(token, false), "0x").unwrap_or(token);
        // P25's message is whole bytes, and its block of bytes is longer than its number.
        let is_preset_number =
            self.frame.last_bit().is_some() && digits.len() <= self.number_len(part).div_ceil(4);
        let is_number = is_preset_number || !self.frame.message_len().is_multiple_of(8);
        (is_number && !digits.is_empty() && digits.chars().all(|c| c.is_ascii_hexdigit())).then_some(digits)
    }

    fn number_len(&self, part: Part) -> usize {
        self.len_of(part) + usize::from(part == Part::Word && self.frame.last_bit().is_some())
    }

    fn bits_of_number(&self, digits: &str, part: Part) -> Result<TextWord, String> {
        let values = digits.chars().filter_map(|digit| digit.to_digit(16));
        let bits = values.flat_map(|value| (0..4).rev().map(move |bit| value >> bit & 1));
        let (significant, len) = (Vec::from_iter(bits.skip_while(|&bit| bit == 0)), self.number_len(part));
        let zeros = len.checked_sub(significant.len()).ok_or_else(|| {
            format!(
                "this number has {} bits, and there is room for {len}; bytes need spaces between them",
                significant.len()
            )
        })?;
        Ok(TextWord { symbols: [vec![0; zeros], significant].concat(), erasures: Vec::new() })
    }

    /// The bytes must make a `part` of the byte layout.
    pub(super) fn bits_of_bytes(&self, bytes: TextWord, part: Part) -> Result<(TextWord, Form), String> {
        let (frame, count) = (&self.frame, bytes.symbols.len());
        let len = match part {
            Part::Word => frame.shape_of_block(count).map(|shape| shape.message_len + frame.parity_len()),
            Part::Message => frame.shape_of_message(8 * count).map(|shape| shape.message_len),
            Part::Parity if count == frame.parity_bytes() => Ok(frame.parity_len()),
            Part::Parity => Err(InputError::EccLength { len: count, expected: frame.parity_bytes() }),
        };
        let len = len.map_err(|error| match error {
            InputError::MessageLength { max, .. } => format!(
                "a message of this code has at most {max} bits, and these {count} bytes have {}",
                8 * count
            ),
            InputError::NoByteLayout => {
                "this code's message is under a byte; write its word as bits, or as one number".into()
            }
            other => format!("this is not all bits, so it is read as bytes, and {other}"),
        })?;
        let mut block = Vec::from_iter(bytes.symbols.iter().map(|&byte| byte as u8));
        let mut symbols = Vec::from_iter(Sent::packed(frame.code(), &mut block).iter());
        let pad = Some(symbols.split_off(len)).filter(|_| part != Part::Message);
        let erasures =
            bytes.erasures.iter().flat_map(|at| 8 * at..8 * at + 8).filter(|&bit| bit < len).collect();
        Ok((TextWord { symbols, erasures }, Form::Bytes { pad }))
    }

    pub(super) fn spell_packed(
        &self,
        form: &Form,
        part: Part,
        symbols: &[u32],
        erasures: &[usize],
    ) -> String {
        let (frame, mut bits) = (&self.frame, Vec::from_iter(symbols.iter().map(|bit| bit & 1)));
        let Form::Bytes { pad } = form else {
            if let Some(last_bit) =
                frame.last_bit().filter(|_| part == Part::Word && bits.len() == frame.frame_len())
            {
                bits.push(last_bit.of(&bits));
            }
            let digit = |bits: &[u32]| format!("{:x}", bits.iter().fold(0, |value, bit| 2 * value + bit));
            return bits.rchunks(4).rev().map(digit).collect();
        };
        if part != Part::Message {
            bits.extend(pad.clone().unwrap_or_else(|| frame.blank_parity().split_off(frame.parity_len())));
        }
        let mut block = vec![0; bits.len().div_ceil(8)];
        frame.code().pack(&bits, &mut block);
        let mut erased = Vec::from_iter(erasures.iter().map(|bit| bit / 8));
        erased.dedup();
        self.format.format(&Vec::from_iter(block.into_iter().map(u32::from)), &erased, 256)
    }
}
