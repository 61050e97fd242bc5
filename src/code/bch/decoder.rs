//! The reusable BCH decoder.

use alloc::{vec, vec::Vec};

use super::Bch;
use super::syndromes::SyndromeRows;
use super::trace_search::TraceSearch;
use crate::code::{Correction, Report};
use crate::pipeline::{RootFinder, Settings, Workspace};
use crate::{DecodeError, Solver};

/// Decodes one word after another, without allocating while t is at most 256. Take one per thread.
///
/// ```
/// let code = keyeq::Bch::new(8, 2)?;
/// let (mut message, mut ecc) = (*b"bits", code.ecc(b"bits")?);
/// message[0] ^= 0xe0;
/// let mut decoder = code.decoder();
/// let report = decoder.decode_split(&mut message, &mut ecc, &[0, 1])?;
/// assert_eq!((report.errors(), report.erasures(), &message), (1, 2, b"bits"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct BchDecoder {
    pub(crate) code: Bch,
    pub(crate) settings: Settings,
    /// The word modulo the generator.
    remainder: Vec<u64>,
    /// Room for the sums of rows; or where there are no rows, for the bits of the remainder.
    syndrome_sums: Vec<[u16; 16]>,
    search: Option<TraceSearch>,
    space: Workspace<u16>,
    report: Report<u8>,
}

/// Has the same code and settings, and buffers of its own.
impl Clone for BchDecoder {
    fn clone(&self) -> Self {
        Self { settings: self.settings, ..self.code.decoder() }
    }
}

impl BchDecoder {
    pub(super) fn new(code: Bch) -> Self {
        let parts = &*code.0;
        Self {
            settings: Settings::default(),
            remainder: vec![0; parts.divider.limbs()],
            syndrome_sums: vec![
                [0; 16];
                parts
                    .syndrome_rows
                    .as_ref()
                    .map_or(4 * parts.divider.limbs(), SyndromeRows::width)
            ],
            search: parts.trace_tables.clone().map(TraceSearch::new),
            space: Workspace::new(&parts.grs),
            report: Report::with_capacity(parts.grs.syndrome_count),
            code,
        }
    }

    /// Solves the key equation with `solver`, and not with whichever is fastest. The answers are the same.
    #[must_use]
    pub fn with_solver(mut self, solver: Solver) -> Self {
        self.settings.solver = Some(solver);
        self
    }

    /// Refuses words that need more than `limit` errors mended; 0 only detects. Erasures are still
    /// filled.
    #[must_use]
    pub fn with_max_errors(mut self, limit: usize) -> Self {
        self.settings.max_errors = limit;
        self
    }

    /// Mends e errors and f erased bits in place, if 2e + f ≤ 2t. The report's symbols are bits.
    ///
    /// # Errors
    /// If the input does not fit the code or no codeword is within the radius; both buffers are
    /// then untouched.
    #[inline]
    pub fn decode_split(
        &mut self,
        message: &mut [u8],
        ecc: &mut [u8],
        erasures: &[usize],
    ) -> Result<&Report<u8>, DecodeError> {
        self.decode_bits(message, message.len().saturating_mul(8), ecc, erasures)
    }

    /// [`decode_split`](Self::decode_split) for a message of `bit_len` bits, in ⌈`bit_len`/8⌉ bytes.
    ///
    /// # Errors
    /// As for `decode_split`.
    pub fn decode_bits(
        &mut self,
        message: &mut [u8],
        bit_len: usize,
        ecc: &mut [u8],
        erasures: &[usize],
    ) -> Result<&Report<u8>, DecodeError> {
        let Self { code, settings, remainder, syndrome_sums, search, space, report } = self;
        let (grs, divider) = (code.grs(), &code.0.divider);
        code.check_lengths(message.len(), bit_len, ecc.len())?;
        space.start_word(grs, bit_len + code.parity_bits(), erasures)?;

        divider.divide(message, bit_len, code.mask_byte(), remainder);
        let mask = u64::from_ne_bytes([code.mask_byte(); 8]);
        for (limb, bytes) in remainder.iter_mut().zip(ecc.chunks(8)) {
            *limb ^= divider.to_limb(bytes) ^ mask;
        }
        let pad_bits = 64 * remainder.len() - code.parity_bits();
        remainder[divider.limbs() - 1] &= u64::MAX << pad_bits;
        if remainder.iter().all(|&limb| limb == 0) {
            report.start(grs.syndrome_count, 0, space.erasures.len());
            return Ok(report);
        }
        if let Some(rows) = &code.0.syndrome_rows {
            rows.compute(&grs.field, remainder, syndrome_sums, &mut space.syndromes);
        } else {
            let bits = &mut syndrome_sums.as_flattened_mut()[..code.parity_bits()];
            bits.iter_mut()
                .enumerate()
                .for_each(|(i, bit)| *bit = (remainder[i / 64] << (i % 64) >> 63) as u16);
            space.compute_syndromes(grs, bits);
        }
        space.decode(grs, *settings, search.as_mut().map(|search| search as &mut dyn RootFinder<u16>))?;

        report.start(grs.syndrome_count, space.length, space.erasures.len());
        for erratum in space.errata.iter().filter(|erratum| erratum.value == 1) {
            let position = erratum.position;
            let (part, index) = match position.checked_sub(bit_len) {
                Some(index) => (&mut *ecc, index),
                None => (&mut *message, position),
            };
            part[index / 8] ^= code.bit_mask(index);
            let new = u8::from(part[index / 8] & code.bit_mask(index) != 0);
            report.corrections.push(Correction { position, old: 1 - new, new, erased: erratum.erased });
        }
        Ok(report)
    }
}
