//! The field named on the command line, and terms read as its elements.

use std::path::PathBuf;
use std::str::FromStr;

use anyhow::{Context, Result, anyhow, bail};
use keyeq::ParameterError;
use keyeq::field::{Field, FiniteField, Gf65536, PrimeField, Rational, Rationals};

use crate::input::Input;
use crate::lines::Lines;
use crate::output::Output;

/// The most characters of input, and the most terms.
const MAX_TEXT: usize = 1 << 28;
const MAX_TERMS: usize = 1 << 24;

#[derive(Clone)]
pub enum FieldName {
    Rationals,
    Prime(PrimeField),
    Binary(Gf65536),
}

impl FromStr for FieldName {
    type Err = anyhow::Error;

    fn from_str(text: &str) -> Result<Self> {
        let number = |text: &str| {
            let parsed = text
                .strip_prefix("0x")
                .map_or_else(|| text.parse(), |digits| u64::from_str_radix(digits, 16));
            parsed.map_err(|_| anyhow!("write Q, a prime below 2^64, or 2^m[:poly] such as 2^8:0x11d"))
        };
        let text = text.trim().to_ascii_lowercase();
        let Some(binary) = text.strip_prefix("2^") else {
            return Ok(if text == "q" {
                Self::Rationals
            } else {
                Self::Prime(PrimeField::new(number(&text)?)?)
            });
        };
        let Some((m, polynomial)) = binary.split_once(':') else {
            return Ok(Self::Binary(Gf65536::new(number(binary)?.try_into()?)?));
        };
        let polynomial = u32::try_from(number(polynomial)?)?;
        if polynomial.checked_ilog2().map(u64::from) != Some(number(m)?) {
            bail!("the polynomial must have degree {m}, with its x^{m} term written");
        }
        // No answer here depends on which element is α.
        Ok(Self::Binary(match Gf65536::from_polynomial(polynomial, 2) {
            Err(ParameterError::NotPrimitive { least, .. }) => {
                Gf65536::from_polynomial(polynomial, least as u32)
            }
            field => field,
        }?))
    }
}

/// Evaluates `$work` with `$field` bound to the field that `$name` holds.
macro_rules! in_field {
    ($name:expr, $field:ident => $work:expr) => {
        match &$name {
            $crate::seq::terms::FieldName::Rationals => {
                let $field = &keyeq::field::Rationals;
                $work
            }
            $crate::seq::terms::FieldName::Prime($field) => $work,
            $crate::seq::terms::FieldName::Binary($field) => $work,
        }
    };
}
pub(super) use in_field;

/// A field whose elements can be read and printed.
pub trait Readable: Field<Elem: ToString> {
    fn parse(&self, token: &str) -> Result<Self::Elem>;

    fn is_gf2(&self) -> bool {
        false
    }
}

impl Readable for Rationals {
    fn parse(&self, token: &str) -> Result<Rational> {
        Ok(token.parse()?)
    }
}

impl Readable for PrimeField {
    fn parse(&self, token: &str) -> Result<u64> {
        match token.parse::<u64>() {
            Ok(value) => Ok(value % self.size()),
            Err(_) => token
                .parse::<Rational>()?
                .modulo(self)
                .with_context(|| format!("{token:.40?} has a zero denominator modulo {}", self.size())),
        }
    }

    fn is_gf2(&self) -> bool {
        self.size() == 2
    }
}

impl Readable for Gf65536 {
    fn parse(&self, token: &str) -> Result<u16> {
        let value = token
            .parse::<keyeq::field::Integer>()?
            .to_string()
            .parse()
            .ok()
            .and_then(|value| self.element(value));
        value.with_context(|| {
            format!(
                "{token:.40?} is outside GF(2^{}), whose elements are 0 to {}",
                self.degree(),
                self.size() - 1
            )
        })
    }

    fn is_gf2(&self) -> bool {
        self.size() == 2
    }
}

/// Where terms come from, and in which field.
#[derive(clap::Args)]
pub struct Source {
    /// Q, a prime, or 2^m[:poly] [default: Q]
    #[arg(long, value_name = "F")]
    pub field: Option<FieldName>,
    /// Terms separated by spaces, commas or lines; - or nothing is standard input
    #[arg(value_name = "IN")]
    input: Option<PathBuf>,
    /// Write here, atomically, instead of to standard output
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
}

impl Source {
    pub fn field(&self, library_checker: bool) -> Result<FieldName> {
        Ok(match &self.field {
            Some(field) => field.clone(),
            None if library_checker => FieldName::Prime(PrimeField::new(998_244_353)?),
            None => FieldName::Rationals,
        })
    }

    pub fn read(&self) -> Result<Text> {
        let input = Input::open(self.input.as_deref())?;
        let mut text = Text { name: input.name.clone(), lines: Vec::new(), skipped: 0 };
        let (mut lines, mut len, mut count) = (Lines::new(input, MAX_TEXT), 0, 0);
        while let Some(line) = lines.next(|| Ok(()))? {
            (len, count) = (len + line.len() + 1, count + tokens(&line).count());
            if len > MAX_TEXT || count > MAX_TERMS {
                bail!(
                    "{}: the input may have at most {MAX_TERMS} terms and {MAX_TEXT} characters",
                    lines.place()
                );
            }
            if tokens(&line).next().is_some() {
                text.lines.push((lines.number, line));
            }
        }
        Ok(text)
    }

    pub fn deliver(&self, text: String) -> Result<()> {
        Output::deliver(self.output.as_deref(), text)
    }
}

fn tokens(line: &str) -> impl Iterator<Item = &str> {
    let separates = |c: char| {
        c.is_whitespace()
            || matches!(
                c,
                ',' | ';'
                    | '['
                    | ']'
                    | '('
                    | ')'
                    | '{'
                    | '}'
                    | '"'
                    | '\''
                    | '\u{feff}'
                    | '\u{200b}'
                    | '\u{1a}'
            )
    };
    line.split('#').next().unwrap_or_default().split(separates).filter(|token| !token.is_empty())
}

/// The lines that have terms, with their numbers.
pub struct Text {
    pub name: String,
    lines: Vec<(u64, String)>,
    /// Leading tokens that were a header.
    skipped: usize,
}

impl Text {
    /// Takes the next token as a count.
    pub fn header(&mut self, what: &str) -> Result<u64> {
        let token =
            self.lines.iter().flat_map(|(_, line)| tokens(line)).nth(self.skipped).unwrap_or_default();
        self.skipped += 1;
        token
            .parse()
            .map_err(|_| anyhow!("{}: expected {what}, a whole number, and found {token:.40?}", self.name))
    }

    pub fn terms<F: Readable>(&self, field: &F) -> Result<Vec<F::Elem>> {
        let mut terms = Vec::new();
        self.each_term(field, |_, term| terms.push(term))?;
        Ok(terms)
    }

    /// One sequence a line, all of one length.
    pub fn rows<F: Readable>(&self, field: &F) -> Result<Vec<Vec<F::Elem>>> {
        let rows = self.ragged_rows(field)?;
        if let Some(row) = rows.iter().position(|row| row.len() != rows[0].len()) {
            let ((line, len), first) = ((self.lines[row].0, rows[row].len()), self.lines[0].0);
            bail!(
                "{}, line {line}: {len} terms, but line {first} has {}; rows must have the same length",
                self.name,
                rows[0].len()
            );
        }
        Ok(rows)
    }

    pub fn ragged_rows<F: Readable>(&self, field: &F) -> Result<Vec<Vec<F::Elem>>> {
        let mut rows = vec![Vec::new(); self.lines.len()];
        self.each_term(field, |row, term| rows[row].push(term))?;
        Ok(rows)
    }

    /// Over GF(2), input made of nothing but 0 and 1 is one term to a digit.
    fn each_term<F: Readable>(&self, field: &F, mut take: impl FnMut(usize, F::Elem)) -> Result<()> {
        let all = || {
            let lines = self.lines.iter().enumerate();
            lines
                .flat_map(|(row, (_, line))| {
                    (1..).zip(tokens(line)).map(move |(index, token): (usize, _)| (row, index, token))
                })
                .skip(self.skipped)
        };
        let are_bits = field.is_gf2()
            && all().all(|(.., token)| token.bytes().all(|digit| matches!(digit, b'0' | b'1')));
        if are_bits && all().map(|(.., token)| token.len()).sum::<usize>() > MAX_TERMS {
            bail!("{}: the input may have at most {MAX_TERMS} terms", self.name);
        }
        for (row, index, token) in all() {
            if are_bits {
                token
                    .bytes()
                    .for_each(|digit| take(row, if digit == b'1' { field.one() } else { field.zero() }));
            } else {
                take(
                    row,
                    field.parse(token).with_context(|| {
                        format!("{}, line {}, token {index}", self.name, self.lines[row].0)
                    })?,
                );
            }
        }
        Ok(())
    }
}

/// One line of items with spaces between.
pub fn spaced<T: ToString>(items: &[T]) -> String {
    items.iter().map(T::to_string).collect::<Vec<_>>().join(" ") + "\n"
}
