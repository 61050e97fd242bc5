//! The names that programs put around a word: calls such as `array(`, and declarations.

use super::tokens::is_blank;

/// A call that only wraps a word.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Call {
    /// Of decimal numbers.
    Array,
    /// galois's, in which x is an element of the field.
    FieldArray,
    /// galois's, whose field follows its terms.
    Polynomial,
    Bytes,
    BytesInHex,
}

impl Call {
    pub fn named(name: &str) -> Option<Self> {
        let last = name.rsplit('.').next()?.to_ascii_lowercase();
        Some(match last.trim_end_matches(|c: char| c.is_ascii_digit()) {
            "array" | "asarray" | "matrix" | "tensor" | "uint" | "int" => Self::Array,
            "gf" => Self::FieldArray,
            "poly" => Self::Polynomial,
            "bytearray" | "bytes" => Self::Bytes,
            "fromhex" | "unhexlify" => Self::BytesInHex,
            _ => return None,
        })
    }

    pub fn radix(self) -> u32 {
        if self == Self::BytesInHex { 16 } else { 10 }
    }

    /// What follows the bracket, without the `'i',` of Python's `array('i', […])`.
    pub fn arguments(self, text: &str) -> Result<&str, &'static str> {
        match (self, text.as_bytes()) {
            (Self::Array, [b'\'' | b'"', code, b'\'' | b'"', b',', ..]) if code.is_ascii_alphabetic() => {
                Ok(&text[4..])
            }
            (Self::Bytes, [b'0'..=b'9', ..]) => Err("could be one byte, or so many zeros; list the bytes"),
            _ => Ok(text),
        }
    }
}

/// The value of `order=2^4` or `GF(2^4)`, if that starts `text`.
pub fn field_order(text: &str) -> Option<u64> {
    let value = text.strip_prefix("order=").or_else(|| text.strip_prefix("GF("))?;
    let value = value.split(|c: char| !c.is_ascii_digit() && c != '^').next()?;
    let (base, exponent) = value.split_once('^').unwrap_or((value, "1"));
    base.parse::<u64>().ok()?.checked_pow(exponent.parse().ok()?)
}

/// What stands before a `=`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Declaration {
    /// `word =` or `r(x) =`, which says nothing of the symbols.
    Label,
    /// C's, with the length in its last brackets.
    Array(Option<usize>),
    /// `unsigned int word_len = 2;`, as `xxd -i` writes after the list.
    Length,
}

impl Declaration {
    /// The one that starts `text`, and what follows it.
    pub fn starting(text: &str) -> Result<Option<(Self, &str)>, &'static str> {
        let Some((left, rest)) = text.split_once('=') else { return Ok(None) };
        let (left, value) = (left.trim_end_matches(is_blank), rest.trim_start_matches(is_blank));
        let is_plain = |c: char| c.is_ascii_alphanumeric() || is_blank(c) || "_[]()*&:<>,.+-".contains(c);
        let has_several_names = left.contains(is_blank);
        let is_symbols = has_several_names && left.chars().all(|c| c.is_ascii_hexdigit() || is_blank(c));
        if is_symbols
            || !left.chars().all(is_plain)
            || left.matches(['(', '[']).count() != left.matches([')', ']']).count()
        {
            return Ok(None);
        }
        let starts_list = value.is_empty() || value.starts_with(['{', '"', '/']);
        if has_several_names && left.contains(['[', '*']) && starts_list {
            let dimension = left
                .rsplit_once('[')
                .and_then(|(_, last)| last.split_once(']'))
                .map_or("", |(len, _)| len.trim());
            let len = dimension
                .strip_prefix("0x")
                .map_or(dimension.parse(), |digits| usize::from_str_radix(digits, 16));
            return Ok(Some((Self::Array(len.ok()), rest)));
        }
        match value.split_once(';') {
            Some((number, rest)) if has_several_names && number.trim().parse::<u64>().is_ok() => {
                let name = left.to_ascii_lowercase();
                let is_length =
                    ["len", "length", "size", "count"].iter().any(|ending| name.ends_with(ending));
                is_length
                    .then_some(Some((Self::Length, rest)))
                    .ok_or("declares one number, which could be a word or not; take it out")
            }
            _ => Ok(Some((Self::Label, rest))),
        }
    }
}
