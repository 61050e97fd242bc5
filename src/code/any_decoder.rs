//! The reusable decoder of an [`AnyCode`], for words of symbols and blocks of bytes.

use alloc::vec::Vec;

use super::any::{Kind, by_family, elements, pack_bits};
use super::{AnyCode, BchDecoder, ReedSolomonDecoder, Report};
use crate::field::{FiniteField, Gf256, Gf65536, PrimeField};
use crate::pipeline::Settings;
use crate::{DecodeError, InputError, Solver};

/// Decodes one word after another. Take one per thread.
///
/// ```
/// let code: keyeq::AnyCode = "rs:n=7,k=3,m=3".parse()?;
/// let sent = code.encode(&[1, 2, 3])?;
/// let mut word = sent.clone();
/// word[..2].fill(7);
/// assert_eq!(code.decoder().decode(&mut word, &[])?.errors(), 2);
/// assert_eq!(word, sent);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct AnyDecoder {
    pub(super) code: AnyCode,
    pub(super) typed: Typed,
    symbols: Vec<u32>,
    erasures: Vec<usize>,
    pub(super) report: Report<u32>,
}

/// A typed decoder, with a buffer for the word in its own form.
#[derive(Debug)]
pub(super) enum Typed {
    Bytes((ReedSolomonDecoder<Gf256>, Vec<u8>)),
    Words((ReedSolomonDecoder<Gf65536>, Vec<u16>)),
    Prime((ReedSolomonDecoder<PrimeField>, Vec<u64>)),
    Bits((BchDecoder, Vec<u8>)),
}

impl AnyCode {
    /// A reusable decoder.
    pub fn decoder(&self) -> AnyDecoder {
        let len = self.word_len();
        let typed = match &self.0 {
            Kind::Bytes(code) => Typed::Bytes((code.decoder(), Vec::with_capacity(len))),
            Kind::Words(code) => Typed::Words((code.decoder(), Vec::with_capacity(len))),
            Kind::Prime(code) => Typed::Prime((code.decoder(), Vec::with_capacity(len))),
            Kind::Bits(code) => {
                Typed::Bits((code.decoder(), Vec::with_capacity(len.div_ceil(8) + code.ecc_len())))
            }
        };
        let report = Report::with_capacity(self.syndrome_count());
        AnyDecoder { code: self.clone(), typed, symbols: Vec::new(), erasures: Vec::new(), report }
    }
}

/// Has the same code and settings, and buffers of its own.
impl Clone for AnyDecoder {
    fn clone(&self) -> Self {
        let mut decoder = self.code.decoder();
        *decoder.settings() = by_family!(&self.typed, Typed, rs => rs.0.settings, bch => bch.0.settings);
        decoder
    }
}

impl AnyDecoder {
    /// Solves the key equation with `solver`, and not with whichever is fastest. The answers are the same.
    #[must_use]
    pub fn with_solver(mut self, solver: Solver) -> Self {
        self.settings().solver = Some(solver);
        self
    }

    /// Refuses words that need more than `limit` errors mended; 0 only detects.
    #[must_use]
    pub fn with_max_errors(mut self, limit: usize) -> Self {
        self.settings().max_errors = limit;
        self
    }

    fn settings(&mut self) -> &mut Settings {
        by_family!(&mut self.typed, Typed, rs => &mut rs.0.settings, bch => &mut bch.0.settings)
    }

    /// Mends `word` in place, parity too. `erasures` are positions known to be unreliable.
    ///
    /// # Errors
    /// If the input does not fit the code or no codeword is within the radius; `word` is then
    /// untouched.
    pub fn decode(&mut self, word: &mut [u32], erasures: &[usize]) -> Result<&Report<u32>, DecodeError> {
        self.code.check_word(word)?;
        self.typed.decode(word, erasures, &mut self.report)?;
        self.report.corrections.iter().for_each(|correction| word[correction.position] = correction.new);
        Ok(&self.report)
    }

    /// Mends one block of the [byte layout](super::Layout) in place. `erased_bytes` are offsets in
    /// it; a symbol whose bytes are outside the alphabet counts as erased too. The report is in symbols.
    ///
    /// # Errors
    /// If the input does not fit the code or no codeword is within the radius; `block` is then
    /// untouched.
    pub fn decode_block(
        &mut self,
        block: &mut [u8],
        erased_bytes: &[usize],
    ) -> Result<&Report<u32>, DecodeError> {
        let Self { code, typed, symbols, erasures, report } = self;
        let layout = code.layout()?;
        let message_len = layout.message_len_of(block.len())?;
        if let Some(&position) = erased_bytes.iter().find(|&&offset| offset >= block.len()) {
            return Err(InputError::Erasure { position, len: block.len() }.into());
        }
        erasures.clear();
        match typed {
            Typed::Bytes((decoder, _)) if code.alphabet_size() == 256 => {
                report.convert_from(decoder.decode(block, erased_bytes)?, u32::from);
            }
            Typed::Bits((decoder, _)) => {
                let bits = erased_bytes.iter().flat_map(|offset| 8 * offset..8 * offset + 8);
                erasures.extend(bits.filter(|&bit| bit < 8 * message_len + code.parity_len()));
                let (message, ecc) = block.split_at_mut(message_len);
                report.convert_from(decoder.decode_split(message, ecc, erasures)?, u32::from);
            }
            _ => {
                code.unpack(block, symbols)?;
                erasures.extend(erased_bytes.iter().map(|offset| offset / layout.symbol_bytes));
                erasures.extend((0..symbols.len()).filter(|&i| symbols[i] >= code.alphabet_size()));
                typed.decode(symbols, erasures, report)?;
                list_invalid_symbols(symbols, code.alphabet_size(), report);
                report
                    .corrections
                    .iter()
                    .for_each(|correction| symbols[correction.position] = correction.new);
                code.pack(symbols, block);
            }
        }
        Ok(report)
    }
}

/// Symbols outside the alphabet were decoded as zeros; the report gets the values that were read.
fn list_invalid_symbols(symbols: &[u32], size: u32, report: &mut Report<u32>) {
    for (position, &old) in symbols.iter().enumerate().filter(|&(_, &symbol)| symbol >= size) {
        match report.corrections.binary_search_by_key(&position, |correction| correction.position) {
            Ok(at) => report.corrections[at].old = old,
            Err(at) => {
                report.corrections.insert(at, super::Correction { position, old, new: 0, erased: true })
            }
        }
    }
}

impl Typed {
    /// Decodes a copy of `word`.
    fn decode(
        &mut self,
        word: &[u32],
        erasures: &[usize],
        report: &mut Report<u32>,
    ) -> Result<(), DecodeError> {
        by_family!(self, Typed, rs => {
            let (decoder, buffer) = rs;
            buffer.clear();
            buffer.extend(elements(decoder.code.field(), word));
            decoder.decode(buffer, erasures)?;
            report.convert_from(&decoder.report, |symbol| decoder.code.field().value(symbol) as u32);
        }, (decoder, buffer) => {
            let (message_bits, parity_bits) = word.split_at(word.len() - decoder.code.parity_bits());
            buffer.resize(message_bits.len().div_ceil(8) + decoder.code.ecc_len(), 0);
            let (message, ecc) = buffer.split_at_mut(message_bits.len().div_ceil(8));
            pack_bits(&decoder.code, message_bits, message);
            pack_bits(&decoder.code, parity_bits, ecc);
            report.convert_from(decoder.decode_bits(message, message_bits.len(), ecc, erasures)?, u32::from);
        });
        Ok(())
    }
}
