//! Symbols as powers of α, and words as polynomials in x.
//!
//! ```text
//! list        = { ["?"] element }            polynomial = term { ("+" | "-") term }
//! element     = atom { "+" atom }            term       = [atom | "(" element ")"] ["*"] [x ["^" n]]
//! atom        = number | α ["^" n]
//! ```

use alloc::collections::BTreeMap;
use alloc::string::String;
use alloc::{format, vec::Vec};
use core::ops::Range;

use super::words::{PUNCTUATION, TextWord};
use super::{Misread, tokens::is_blank};
use crate::field::{AnyField, Field, FiniteField, Gf256};

const SUPERSCRIPTS: [char; 10] = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'];
const ALPHAS: [&str; 4] = ["α", "𝛼", "alpha", "\\alpha"];

/// Whether `text` has a power, or an x that is not that of `0x`.
pub fn is_used(text: &str) -> bool {
    let bytes = text.as_bytes();
    let is_variable = |at: usize| {
        let is_prefix =
            at > 0 && bytes[at - 1] == b'0' && (at == 1 || !bytes[at - 2].is_ascii_alphanumeric());
        let is_in_a_name = bytes.get(at + 1).is_some_and(u8::is_ascii_alphanumeric);
        !is_prefix && !is_in_a_name
    };
    text.char_indices().any(|(at, c)| match c {
        'x' | 'X' => is_variable(at),
        'a' | 'A' => strip_alpha(&text[at..]).is_some(),
        '^' | '*' | 'α' | '𝛼' => true,
        _ => !c.is_ascii() && SUPERSCRIPTS.contains(&c),
    })
}

fn strip_alpha(text: &str) -> Option<&str> {
    let name = ALPHAS
        .iter()
        .find(|name| text.get(..name.len()).is_some_and(|start| start.eq_ignore_ascii_case(name)))?;
    Some(&text[name.len()..])
}

/// The exponent that starts `text`, as `^7`, `**7`, `^{7}`, `^(-1)` or `⁷`, and what follows. A number too large is `None`.
fn strip_exponent(text: &str) -> Option<(Option<i64>, &str)> {
    let raised = text.trim_start_matches(|c| c == '⁻' || SUPERSCRIPTS.contains(&c));
    if raised.len() < text.len() {
        let lower = |c| {
            SUPERSCRIPTS
                .iter()
                .position(|digit| *digit == c)
                .map_or('-', |digit| char::from(b'0' + digit as u8))
        };
        return Some((
            String::from_iter(text[..text.len() - raised.len()].chars().map(lower)).parse().ok(),
            raised,
        ));
    }
    let sign = text.trim_start_matches(' ');
    let rest = sign.strip_prefix('^').or_else(|| sign.strip_prefix("**"))?.trim_start_matches(' ');
    let (digits, rest) = match rest.strip_prefix(['{', '(']) {
        Some(inner) => inner.split_once(['}', ')']).unwrap_or(("", inner)),
        None => {
            let magnitude = rest.strip_prefix(['-', '−']).unwrap_or(rest);
            rest.split_at(rest.len() - magnitude.trim_start_matches(|c: char| c.is_ascii_digit()).len())
        }
    };
    Some((digits.trim().replace('−', "-").parse().ok(), rest))
}

/// n, if `token` is all α^n. A lone `a` is not.
#[cfg(feature = "rational")]
pub fn exponent_of_alpha(token: &str) -> Option<i64> {
    match (Lexer { text: token, at: 0 }).next()? {
        Ok(Lexeme { kind: Kind::Alpha(exponent), span }) if span.end == token.len() => Some(exponent),
        _ => None,
    }
}

/// α^exponent.
pub fn power_of_alpha<F: FiniteField>(field: &F, exponent: i64) -> F::Elem {
    field.pow(&field.primitive(), i128::from(exponent).rem_euclid((field.size() - 1).into()) as u64)
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Kind {
    Number,
    Alpha(i64),
    X(i64),
    Plus,
    Minus,
    Times,
    Open,
    Close,
    Separator,
    Erased,
}

#[derive(Clone, Debug)]
struct Lexeme {
    kind: Kind,
    span: Range<usize>,
}

struct Lexer<'a> {
    text: &'a str,
    at: usize,
}

impl Iterator for Lexer<'_> {
    type Item = Result<Lexeme, Misread>;

    fn next(&mut self) -> Option<Self::Item> {
        let text = self.text[self.at..].trim_start_matches(is_blank);
        let (start, first) = (self.text.len() - text.len(), text.chars().next()?);
        let after = &text[first.len_utf8()..];
        let power = |kind: fn(i64) -> Kind, rest| {
            let (exponent, rest) = strip_exponent(rest).unwrap_or((Some(1), rest));
            exponent
                .map(|exponent| (kind(exponent), rest))
                .ok_or("has an exponent that is no whole number, or too large")
        };
        let read = match (first, strip_alpha(text)) {
            (_, Some(rest)) => power(Kind::Alpha, rest),
            ('a' | 'A', _) if strip_exponent(after).is_some() => power(Kind::Alpha, after),
            ('x' | 'X', _) => power(Kind::X, after),
            _ if first.is_ascii_hexdigit() => {
                let digits = strip_hex_prefix(text).unwrap_or(text);
                Ok((Kind::Number, digits.trim_start_matches(|c: char| c.is_ascii_hexdigit())))
            }
            ('+' | '⊕', _) => Ok((Kind::Plus, after)),
            ('-' | '−', _) => Ok((Kind::Minus, after)),
            ('*' | '·' | '⋅' | '×', _) => Ok((Kind::Times, after)),
            ('(' | '[' | '{', _) => Ok((Kind::Open, after)),
            (')' | ']' | '}', _) => Ok((Kind::Close, after)),
            ('?', _) => Ok((Kind::Erased, after)),
            _ if PUNCTUATION.contains(first) => Ok((Kind::Separator, after)),
            _ => Err("is no number, no power of α and no term in x"),
        };
        self.at = self.text.len() - read.map_or(0, |(_, rest)| rest.len());
        Some(match read {
            Ok((kind, _)) => Ok(Lexeme { kind, span: start..self.at }),
            Err(problem) => Err(Misread::new(start, problem)),
        })
    }
}

/// The digits after `0x`, if there are any: `0x^2` is a term.
fn strip_hex_prefix(text: &str) -> Option<&str> {
    let digits = text.strip_prefix("0x").or_else(|| text.strip_prefix("0X"))?;
    digits.starts_with(|c: char| c.is_ascii_hexdigit()).then_some(digits)
}

/// What the symbols of a text are.
pub struct Alphabet<'a> {
    pub field: &'a AnyField,
    /// Symbols are below this, which for BCH is less than the field's size.
    pub size: u32,
    /// Of numbers without `0x`.
    pub radix: u32,
    /// Whether a symbol is not the element with its bits.
    pub is_dual: bool,
    /// Whether x is the element 2, and not the variable of a polynomial.
    pub is_x_an_element: bool,
}

pub enum Expression {
    List(TextWord),
    /// The coefficients, by their powers.
    Polynomial(BTreeMap<usize, u32>),
}

pub fn read(text: &str, alphabet: &Alphabet<'_>) -> Result<Expression, Misread> {
    let lexemes = Lexer { text, at: 0 }.collect::<Result<Vec<_>, _>>()?;
    let has = |wanted: fn(Kind) -> bool| lexemes.iter().any(|lexeme| wanted(lexeme.kind));
    let has_power = has(|kind| matches!(kind, Kind::Alpha(_)));
    let mut parser = Parser { text, alphabet, rest: &lexemes, has_power };
    if has(|kind| matches!(kind, Kind::X(_))) && !alphabet.is_x_an_element {
        parser.polynomial().map(Expression::Polynomial)
    } else {
        parser.list().map(Expression::List)
    }
}

/// The bits of a polynomial over GF(2), or what is wrong with it.
pub fn binary_polynomial(text: &str) -> Result<u128, String> {
    let advice =
        "is the field polynomial, a sum of powers of x such as x^4+x+1; the generator follows from it";
    let field = AnyField::binary(&Gf256::new(1).map_err(|_| advice)?);
    let alphabet = Alphabet { field: &field, size: 2, radix: 10, is_dual: false, is_x_an_element: false };
    let has_alpha = Lexer { text, at: 0 }.flatten().any(|lexeme| matches!(lexeme.kind, Kind::Alpha(_)));
    let (Ok(Expression::Polynomial(terms)), false) = (read(text, &alphabet), has_alpha) else {
        return Err(advice.into());
    };
    let add = |bits, (power, bit): (usize, u32)| (power < 128).then(|| bits | u128::from(bit) << power);
    terms.into_iter().try_fold(0, add).ok_or_else(|| "is too large".into())
}

struct Parser<'a> {
    text: &'a str,
    alphabet: &'a Alphabet<'a>,
    rest: &'a [Lexeme],
    has_power: bool,
}

impl<'a> Parser<'a> {
    fn peek(&self) -> Option<Kind> {
        self.rest.first().map(|lexeme| lexeme.kind)
    }

    fn take(&mut self, kind: Kind) -> bool {
        let is_next = self.peek() == Some(kind);
        self.rest = &self.rest[usize::from(is_next)..];
        is_next
    }

    /// At what comes next, or else at the end.
    fn misread(&self, problem: impl Into<String>) -> Misread {
        let last = self.text.trim_end_matches(is_blank).char_indices().last().map_or(0, |(at, _)| at);
        Misread::new(self.rest.first().map_or(last, |lexeme| lexeme.span.start), problem)
    }

    fn atom(&mut self) -> Result<u32, Misread> {
        let Alphabet { field, size, radix, is_dual, is_x_an_element } = *self.alphabet;
        let spelling = self.rest.first().map_or("", |lexeme| &self.text[lexeme.span.clone()]);
        let exponent = match self.peek() {
            Some(Kind::X(power @ 0..16)) if is_x_an_element && 1 << power < size => {
                self.rest = &self.rest[1..];
                return Ok(1 << power);
            }
            Some(Kind::Alpha(exponent)) => Some(exponent),
            Some(Kind::Number) => (self.has_power && spelling.eq_ignore_ascii_case("a")).then_some(1),
            _ => return Err(self.misread("is where a number or a power of α should be")),
        };
        let value = match exponent {
            Some(_) if is_dual => {
                return Err(self.misread(
                    "could be an element of the field or a symbol in the dual basis; write numbers",
                ));
            }
            Some(exponent) => power_of_alpha(field, exponent),
            None => {
                let (digits, radix) =
                    strip_hex_prefix(spelling).map_or((spelling, radix), |digits| (digits, 16));
                if !digits.chars().all(|c| c.is_digit(radix)) {
                    return Err(self.misread(format!("is not a number in base {radix}")));
                }
                u32::from_str_radix(digits, radix).unwrap_or(u32::MAX)
            }
        };
        if value >= size {
            return Err(self.misread(format!("is outside the alphabet, 0 to {}", size - 1)));
        }
        self.rest = &self.rest[1..];
        Ok(value)
    }

    fn element(&mut self) -> Result<u32, Misread> {
        let mut sum = self.atom()?;
        while self.take(Kind::Plus) {
            sum = self.alphabet.field.add(&sum, &self.atom()?);
        }
        Ok(sum)
    }

    /// Whether the next lexeme follows `last` with nothing between.
    fn touches(&self, last: &Lexeme) -> bool {
        self.rest.first().is_some_and(|next| next.span.start == last.span.end)
    }

    fn list(&mut self) -> Result<TextWord, Misread> {
        let mut word = TextWord::default();
        while let Some(first) = self.rest.first() {
            if self.take(Kind::Open) || self.take(Kind::Close) || self.take(Kind::Separator) {
                continue;
            }
            let before = self.rest;
            let has_atom = |parser: &Self| matches!(parser.peek(), Some(Kind::Number | Kind::Alpha(_)));
            if self.take(Kind::Erased) {
                word.erasures.push(word.symbols.len());
                if !(self.touches(first) && has_atom(self)) {
                    // `??` is one symbol.
                    let _ = self.touches(first) && self.take(Kind::Erased);
                    word.symbols.push(0);
                    continue;
                }
            }
            word.symbols.push(self.element()?);
            if has_atom(self) && self.touches(&before[before.len() - self.rest.len() - 1]) {
                return Err(
                    self.misread("could be a product or two symbols; write one power for each symbol")
                );
            }
        }
        Ok(word)
    }

    /// Drops the brackets around everything, and the punctuation at both ends.
    fn unwrap(&mut self) {
        let is_inside = |lexeme: &Lexeme| !matches!(lexeme.kind, Kind::Open | Kind::Close | Kind::Separator);
        let (start, end) = (self.rest.iter().position(is_inside), self.rest.iter().rposition(is_inside));
        let (mut start, mut end) = (start.unwrap_or(0), end.map_or(0, |last| last + 1));
        // The first and last coefficients may have brackets of their own.
        let mut brackets = self.rest[start..end]
            .iter()
            .map(|lexeme| lexeme.kind)
            .filter(|kind| matches!(kind, Kind::Open | Kind::Close));
        let (first, last) = (brackets.clone().next(), brackets.next_back());
        start -= usize::from(first == Some(Kind::Close) && start > 0);
        end += usize::from(last == Some(Kind::Open) && end < self.rest.len());
        self.rest = &self.rest[start..end];
    }

    fn polynomial(&mut self) -> Result<BTreeMap<usize, u32>, Misread> {
        let (field, mut terms) = (self.alphabet.field, BTreeMap::new());
        self.unwrap();
        let mut is_negative = self.take(Kind::Minus);
        loop {
            let (coefficient, power) = self.term()?;
            let sum = terms.entry(power).or_insert(0);
            *sum = if is_negative { field.sub(sum, &coefficient) } else { field.add(sum, &coefficient) };
            if self.rest.is_empty() {
                return Ok(terms);
            }
            is_negative = self.take(Kind::Minus);
            if !is_negative && !self.take(Kind::Plus) {
                return Err(self.misread("has no + before it; a polynomial is one sum of terms such as 3x^2"));
            }
        }
    }

    fn term(&mut self) -> Result<(u32, usize), Misread> {
        let coefficient = if self.take(Kind::Open) {
            let element = self.element()?;
            if !self.take(Kind::Close) {
                return Err(self.misread("is where a coefficient's bracket should close"));
            }
            element
        } else if matches!(self.peek(), Some(Kind::X(_))) {
            1
        } else {
            self.atom()?
        };
        let is_product = self.take(Kind::Times);
        match self.peek() {
            Some(kind @ Kind::X(power)) => {
                let power =
                    usize::try_from(power).map_err(|_| self.misread("has a power that no word has"))?;
                self.take(kind);
                Ok((coefficient, power))
            }
            _ if is_product => Err(self.misread("is where a power of x should be")),
            _ => Ok((coefficient, 0)),
        }
    }
}
