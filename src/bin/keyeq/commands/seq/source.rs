//! The field named on the command line, and where the terms come from.

use std::io::IsTerminal;
use std::path::PathBuf;
use std::str::FromStr;

use anyhow::{Result, anyhow, bail};
use keyeq::ParameterError;
use keyeq::code::{Notation, Part, TextFormat};
use keyeq::field::{Gf65536, PrimeField};
use keyeq::text::{Columns, Commas, Readable, Reading, Terms, binary_polynomial};

use crate::plumbing::input::Input;
use crate::plumbing::lines::{InputLines, InputWords};
use crate::plumbing::output::Output;
use crate::plumbing::terminal::note;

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
        let bits = number(polynomial)
            .map(u128::from)
            .or_else(|error| binary_polynomial(polynomial).or(Err(error)))?;
        let polynomial = u32::try_from(bits)?;
        if polynomial.checked_ilog2().map(u64::from) != Some(number(m)?) {
            bail!("the polynomial must have degree {m}, with its x^{m} term written");
        }
        // No answer here depends on which element is α. Powers of any but 2 are refused when they are read.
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
            $crate::commands::seq::source::FieldName::Rationals => {
                let $field = &keyeq::field::Rationals;
                $work
            }
            $crate::commands::seq::source::FieldName::Prime($field) => $work,
            $crate::commands::seq::source::FieldName::Binary($field) => $work,
        }
    };
}
pub(super) use in_field;

/// Where terms come from, and in which field.
#[derive(clap::Args)]
pub struct Source {
    /// Q, a prime, or 2^m[:poly] [default: Q]
    #[arg(long, value_name = "F")]
    pub field: Option<FieldName>,
    /// Take the terms from column N of a table, counted from 1; `all` reads line by line
    #[arg(long, value_name = "N", value_parser = parse_columns)]
    column: Option<Columns>,
    /// What a comma between two digits is: separate, decimal or thousands
    #[arg(long, value_name = "KIND", value_parser = parse_commas)]
    commas: Option<Commas>,
    /// Read bytes in hex, and take each as eight terms, highest bit first; implies --field 2
    #[arg(long, conflicts_with_all = ["column", "commas"])]
    hex_bits: bool,
    /// Terms separated by spaces, commas or lines; - or nothing is standard input
    #[arg(value_name = "IN")]
    input: Option<PathBuf>,
    /// Write here, atomically, instead of to standard output
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
}

fn parse_columns(text: &str) -> Result<Columns, &'static str> {
    match text.parse() {
        Ok(column @ 1..) => Ok(Columns::One(column)),
        _ if text.eq_ignore_ascii_case("all") => Ok(Columns::All),
        _ => Err("write a column's number, counted from 1, or `all`"),
    }
}

fn parse_commas(text: &str) -> Result<Commas, &'static str> {
    match text.to_ascii_lowercase().as_str() {
        "separate" => Ok(Commas::Separate),
        "decimal" => Ok(Commas::Decimal),
        "thousands" => Ok(Commas::Thousands),
        _ => Err("write separate, decimal or thousands"),
    }
}

/// What a command expects of its input.
#[derive(Clone, Copy, PartialEq)]
pub enum Shape {
    Sequence,
    /// One sequence a line.
    Rows,
    /// The judge's layout, which is numbers and nothing else.
    LibraryChecker,
}

impl Shape {
    pub fn of(is_joint: bool, is_library_checker: bool) -> Self {
        match (is_joint, is_library_checker) {
            (true, _) => Self::Rows,
            (_, true) => Self::LibraryChecker,
            _ => Self::Sequence,
        }
    }
}

impl Source {
    pub fn field(&self, library_checker: bool) -> Result<FieldName> {
        Ok(match &self.field {
            Some(field) => field.clone(),
            None if self.hex_bits => FieldName::Prime(PrimeField::new(2)?),
            None if library_checker => FieldName::Prime(PrimeField::new(998_244_353)?),
            None => FieldName::Rationals,
        })
    }

    pub fn read(&self, shape: Shape) -> Result<Terms> {
        let input = Input::open(self.input.as_deref())?;
        if self.hex_bits {
            if !in_field!(self.field(false)?, field => field.is_gf2()) {
                bail!("--hex-bits gives terms of GF(2); leave out --field, or give --field 2");
            }
            return read_hex_bits(input);
        }
        let (mut terms, mut lines) =
            (Terms::new(input.name.clone()), InputLines::new(input, Terms::MAX_TEXT));
        while let Some(line) = lines.next(|| Ok(()))? {
            terms.push_line(line)?;
        }
        if shape != Shape::LibraryChecker {
            let reading =
                Reading { commas: self.commas, columns: self.column, is_by_rows: shape == Shape::Rows };
            terms.settle(reading)?.into_iter().for_each(note);
            self.note_reduction(&terms);
        }
        Ok(terms)
    }

    fn note_reduction(&self, terms: &Terms) {
        if let Some(FieldName::Prime(field)) = &self.field
            && let Some(reduction) = terms.first_reduction(field)
        {
            let advice = if field.is_gf2() { "; to take hex as bits, give --hex-bits" } else { "" };
            note(format_args!("{reduction}{advice}"));
        }
    }

    pub fn goes_to_terminal(&self) -> bool {
        self.output.as_deref().is_none_or(|path| path == "-") && std::io::stdout().is_terminal()
    }

    pub fn deliver(&self, text: String) -> Result<()> {
        Output::deliver(self.output.as_deref(), text)
    }
}

/// The bytes may be written as any word of bytes may.
fn read_hex_bits(input: Input) -> Result<Terms> {
    let mut terms = Terms::new(input.name.clone());
    let bytes = Notation::new(&"rs:255,223".parse()?, TextFormat::Hex);
    let mut words = InputWords::new(input, &bytes, Part::Message);
    while let Some(word) = words.next(|| Ok(()))? {
        if let Some(position) = word.erasures.first() {
            let place = words.place(word.line);
            bail!("{place}: byte {position} is erased (`?`), and a sequence needs all its terms");
        }
        terms.push_bits(&word.symbols, word.line)?;
    }
    Ok(terms)
}

/// One line of items with spaces between.
pub fn spaced<T: ToString>(items: &[T]) -> String {
    items.iter().map(T::to_string).collect::<Vec<_>>().join(" ") + "\n"
}
