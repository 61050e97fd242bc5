//! Words of one code in any notation, and answers in the same.

use alloc::string::{String, ToString};
use alloc::{format, vec, vec::Vec};

use super::algebra::{self, Alphabet, Expression};
use super::bits::Form;
use super::cells::{CellCheck, spreadsheet_error};
use super::dump::Dump;
use super::offsets::OffsetCheck;
use super::source::{Excerpt, Scanner};
use super::{TextError, TextFormat, TextWord, split_lines};
use crate::field::{AnyField, FiniteField};
use crate::{Frame, InputError};

/// A few lines of a dump can stand for more than memory holds.
const MAX_SYMBOLS: usize = 1 << 24;

/// What a text holds, or an answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Part {
    /// Whole words, or frames.
    Word,
    /// Their messages alone.
    Message,
    /// What follows the message.
    Parity,
}

/// How the words of a code are written: as lists, reprs, initialisers, hex dumps, powers of α or polynomials.
/// docs/notations.md has them all.
///
/// ```
/// use keyeq::code::{Notation, Part, TextFormat};
///
/// let notation = Notation::new(&"rs:n=7,k=3,m=3".parse()?, TextFormat::Dec);
/// let words = notation.read(Part::Message, "[[1, α, α^3],\n [0, 0, 7]]\nα^2 x^2 + 1")?;
/// let lines = words.iter().map(|word| notation.spell(word, Part::Message, &word.symbols, &[]));
/// assert_eq!(Vec::from_iter(lines), ["1 2 3", "0 0 7", "4 0 1"]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Notation {
    pub(super) frame: Frame,
    pub(super) format: TextFormat,
    is_lowest_first: bool,
}

/// A word that has been read. Its length is yet to be checked, by whatever takes it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct WrittenWord {
    /// As the code takes them: highest power first, and for BCH bits. An erased symbol without a value is 0.
    pub symbols: Vec<u32>,
    /// The positions in `symbols` that are marked `?`, ascending.
    pub erasures: Vec<usize>,
    /// Where it starts, counted from 1.
    pub line: u64,
    /// For a block of a hex dump, the bytes before it.
    pub offset: Option<u64>,
    pub(super) form: Form,
}

impl WrittenWord {
    /// Whether it is a BCH word whose bits were written as bytes, or as one number.
    pub fn is_packed(&self) -> bool {
        self.form != Form::Symbols
    }

    /// Whether it is a BCH word written as bytes.
    pub fn is_bytes(&self) -> bool {
        matches!(self.form, Form::Bytes { .. })
    }
}

impl Notation {
    /// For `frame`, with numbers in `format` where the text does not say otherwise.
    pub fn new(frame: &Frame, format: TextFormat) -> Self {
        Self { frame: frame.clone(), format, is_lowest_first: false }
    }

    /// Whether lists go in and out lowest power first.
    #[must_use]
    pub fn with_lowest_first(self, is_lowest_first: bool) -> Self {
        Self { is_lowest_first, ..self }
    }

    /// For text that arrives line by line.
    pub fn reader(&self, part: Part) -> WordReader {
        WordReader {
            notation: self.clone(),
            part,
            scanner: Scanner::default(),
            dump: None,
            line: 0,
            field: None,
            packing: None,
            offsets: OffsetCheck::default(),
            cells: CellCheck::default(),
        }
    }

    /// All the words of `text`.
    ///
    /// # Errors
    /// At the first thing that is no word, or could be read two ways; or past 2^24 symbols in all.
    pub fn read(&self, part: Part, text: &str) -> Result<Vec<WrittenWord>, TextError> {
        let (mut reader, mut words, mut symbol_count) = (self.reader(part), Vec::new(), 0);
        for line in split_lines(text).map(Some).chain([None]) {
            match line {
                Some(line) => reader.push_line(line)?,
                None => reader.finish()?,
            }
            while let Some(word) = reader.next_word()? {
                symbol_count += word.symbols.len();
                if symbol_count > MAX_SYMBOLS {
                    return Err(TextError::of_word(
                        word.line,
                        format!("at most {MAX_SYMBOLS} symbols are read at once"),
                    ));
                }
                words.push(word);
            }
        }
        Ok(words)
    }

    /// The one word that `text` is, even if it runs over several lines with no bracket.
    ///
    /// # Errors
    /// As for [`read`](Self::read); and if there is no word, or there are several rows or blocks.
    pub fn read_one(&self, part: Part, text: &str) -> Result<WrittenWord, TextError> {
        let only = |words: Vec<WrittenWord>| match <[_; 1]>::try_from(words) {
            Ok([word]) => Ok(word),
            Err(words) => {
                Err(TextError::of_word(1, format!("this is {} words, and one is needed", words.len())))
            }
        };
        self.read(part, text).and_then(only).or_else(|error| {
            if !self.is_plain(text) {
                return Err(error);
            }
            let lines = split_lines(text).map(|line| line.split('#').next().unwrap_or_default());
            self.read(part, &Vec::from_iter(lines).join(" ")).and_then(only).or(Err(error))
        })
    }

    /// Only plain symbols mean the same on one line as on several.
    fn is_plain(&self, text: &str) -> bool {
        let mut offsets = OffsetCheck::default();
        let is_plain_line = |line: &str| {
            Dump::starts_at(line, self.format) == Ok(false)
                && offsets.check(line, 0, self.format).is_ok()
                && spreadsheet_error(line).is_none()
        };
        !text.contains(['/', '=', '\\']) && !text.contains("b'") && split_lines(text).all(is_plain_line)
    }

    /// One line, without its ending, that answers `word` in kind: bytes with bytes, and a number with a number.
    /// `symbols` are a `part` as the code has it, and `erasures` are ascending.
    pub fn spell(&self, word: &WrittenWord, part: Part, symbols: &[u32], erasures: &[usize]) -> String {
        let size = self.frame.code().alphabet_size();
        if word.is_packed() {
            self.spell_packed(&word.form, part, symbols, erasures)
        } else if self.is_lowest_first {
            let mut answer = TextWord { symbols: symbols.to_vec(), erasures: erasures.to_vec() };
            answer.reverse();
            self.format.format(&answer.symbols, &answer.erasures, size)
        } else {
            self.format.format(symbols, erasures, size)
        }
    }

    /// The bytes of a full `part`.
    pub(super) fn bytes_in(&self, part: Part) -> Result<usize, InputError> {
        self.frame.layout().map(|layout| match part {
            Part::Word => layout.block_bytes(),
            Part::Message => layout.message_bytes,
            Part::Parity => layout.parity_bytes,
        })
    }

    /// The symbols of a full `part`.
    pub(super) fn len_of(&self, part: Part) -> usize {
        match part {
            Part::Word => self.frame.frame_len(),
            Part::Message => self.frame.message_len(),
            Part::Parity => self.frame.parity_len(),
        }
    }
}

impl TextWord {
    fn reverse(&mut self) {
        let len = self.symbols.len();
        self.symbols.reverse();
        self.erasures = self.erasures.iter().rev().filter(|&&at| at < len).map(|at| len - 1 - at).collect();
    }
}

/// Is given lines, and gives each word as soon as it is whole. Take all its words after each line.
#[derive(Debug)]
pub struct WordReader {
    notation: Notation,
    part: Part,
    scanner: Scanner,
    dump: Option<Dump>,
    line: u64,
    /// Made for the first power or polynomial.
    field: Option<AnyField>,
    /// That of the last BCH word that was bytes or a number.
    packing: Option<Form>,
    offsets: OffsetCheck,
    cells: CellCheck,
}

impl WordReader {
    /// Takes the next line, without its ending.
    ///
    /// # Errors
    /// If the line cannot be read, or takes a word past 2^20 characters.
    pub fn push_line(&mut self, line: &str) -> Result<(), TextError> {
        self.line += 1;
        let here = |problem| TextError::of_word(self.line, problem);
        let format = self.notation.format;
        if self.dump.is_none()
            && self.scanner.is_between_words()
            && Dump::starts_at(line, format).map_err(here)?
        {
            self.dump = Some(Dump::default());
        }
        if self.dump.is_none() && !self.scanner.is_in_comment() {
            self.offsets.check(line, self.line, format)?;
        }
        match &mut self.dump {
            Some(dump) => dump.push_line(line, self.line).map_err(here),
            None => self.scanner.push_line(line, self.line),
        }
    }

    /// Takes the end of the text, which may complete a word.
    ///
    /// # Errors
    /// If the text ends within a bracket or a comment, or a dump does not say how long it is.
    pub fn finish(&mut self) -> Result<(), TextError> {
        let problem = "the dump ends with a *, and no offset says how many bytes that stands for";
        self.dump.as_mut().map_or(Ok(()), Dump::finish).map_err(|line| TextError::of_word(line, problem))?;
        let Err(unclosed) = self.scanner.finish() else { return Ok(()) };
        // A bracket may be only part of a bad token.
        self.scanner.ready.pop_back().map(|excerpt| self.read_excerpt(&excerpt)).transpose()?;
        Err(unclosed)
    }

    /// `None` if the next word needs more lines, or the text has ended.
    ///
    /// # Errors
    /// If the word has something that is no symbol, or could be read two ways.
    pub fn next_word(&mut self) -> Result<Option<WrittenWord>, TextError> {
        while let Some(excerpt) = self.scanner.ready.pop_front() {
            self.cells.check(&excerpt)?;
            let (word, form) = self.read_excerpt(&excerpt)?;
            if !word.symbols.is_empty() {
                return self.deliver(word, form, excerpt.line, None).map(Some);
            }
        }
        self.next_block()
    }

    fn deliver(
        &mut self,
        mut word: TextWord,
        form: Form,
        line: u64,
        offset: Option<u64>,
    ) -> Result<WrittenWord, TextError> {
        if self.notation.is_lowest_first {
            if form != Form::Symbols {
                let problem = "lowest first could reverse these bits, or only their bytes or digits; write bits, or use order=lsb";
                return Err(TextError::of_word(line, problem));
            }
            word.reverse();
        }
        if form != Form::Symbols {
            self.packing = Some(form.clone());
        }
        Ok(WrittenWord { symbols: word.symbols, erasures: word.erasures, line, offset, form })
    }

    /// The symbols are in the order written.
    fn read_excerpt(&mut self, excerpt: &Excerpt) -> Result<(TextWord, Form), TextError> {
        let (notation, code) = (&self.notation, self.notation.frame.code());
        let size = code.alphabet_size();
        if let Some(order) = excerpt.context.order.filter(|&order| order != u64::from(size) && !code.is_bch())
        {
            let key =
                if order.is_power_of_two() { format!("m={}", order.ilog2()) } else { format!("p={order}") };
            let problem =
                format!("this word is over GF({order}), and the code over GF({size}); give the code {key}");
            return Err(TextError::of_word(excerpt.line, problem));
        }
        if !excerpt.is_bytes && algebra::is_used(&excerpt.text) {
            Ok((self.read_algebra(excerpt)?, Form::Symbols))
        } else if code.is_bch() {
            notation.read_bch(excerpt, self.part, self.packing.as_ref())
        } else {
            Ok((notation.format.read(excerpt, size)?, Form::Symbols))
        }
    }

    fn read_algebra(&mut self, excerpt: &Excerpt) -> Result<TextWord, TextError> {
        let (notation, code) = (&self.notation, self.notation.frame.code());
        let field = self.field.get_or_insert_with(|| code.field());
        let alphabet = Alphabet {
            field,
            size: code.alphabet_size(),
            radix: notation.format.radix_in(excerpt),
            is_dual: u64::from(code.alphabet_size()) == field.size() && code.symbol_of(1) != 1,
            is_x_an_element: excerpt.context.is_x_an_element,
        };
        let terms =
            match algebra::read(&excerpt.text, &alphabet).map_err(|misread| misread.in_excerpt(excerpt))? {
                Expression::List(word) => return excerpt.check_len(word),
                Expression::Polynomial(terms) => terms,
            };
        let len = notation.len_of(self.part);
        let mut word = TextWord { symbols: vec![0; len], erasures: Vec::new() };
        for (power, coefficient) in terms.into_iter().filter(|(_, coefficient)| *coefficient != 0) {
            let problem = || {
                format!(
                    "the polynomial has a term in x^{power}, and these {len} symbols end at x^{}",
                    len - 1
                )
            };
            *word.symbols.get_mut(power).ok_or_else(|| TextError::of_word(excerpt.line, problem()))? =
                coefficient;
        }
        if !notation.is_lowest_first {
            word.reverse();
        }
        Ok(word)
    }

    fn next_block(&mut self) -> Result<Option<WrittenWord>, TextError> {
        let Some(dump) = &mut self.dump else { return Ok(None) };
        let (notation, code) = (&self.notation, self.notation.frame.code());
        let len =
            notation.bytes_in(self.part).map_err(|error| TextError::of_word(self.line, error.to_string()))?;
        let Some((block, line, offset)) = dump.next_block(len) else {
            self.dump.take_if(|dump| dump.has_ended);
            return Ok(None);
        };
        let bytes = TextWord {
            symbols: block.iter().map(|byte| byte.unwrap_or(0).into()).collect(),
            erasures: (0..block.len()).filter(|&at| block[at].is_none()).collect(),
        };
        let read = if code.is_bch() {
            notation.bits_of_bytes(bytes, self.part)
        } else {
            symbols_of_block(bytes, code.alphabet_size(), self.part).map(|word| (word, Form::Symbols))
        };
        let (word, form) = read.map_err(|problem| TextError::of_word(line, problem))?;
        self.deliver(word, form, line, Some(offset)).map(Some)
    }
}

/// As in a raw stream, a received symbol outside the alphabet counts as erased.
fn symbols_of_block(bytes: TextWord, size: u32, part: Part) -> Result<TextWord, String> {
    if part == Part::Message {
        return bytes.into_symbols(size);
    }
    let mut word = bytes.into_symbols(if size > 256 { 1 << 16 } else { 256 })?;
    for (position, symbol) in word.symbols.iter_mut().enumerate().filter(|(_, symbol)| **symbol >= size) {
        *symbol = 0;
        word.erasures.push(position);
    }
    word.erasures.sort_unstable();
    word.erasures.dedup();
    Ok(word)
}
