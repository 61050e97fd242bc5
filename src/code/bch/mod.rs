//! Binary BCH codes on packed bytes: parameters and the encoder.

mod decoder;
mod divider;
mod syndromes;
mod trace_search;

use alloc::{sync::Arc, vec, vec::Vec};

use super::Report;
use crate::field::{Field, FiniteField, Gf65536};
use crate::pipeline::Grs;
use crate::{DecodeError, InputError, ParameterError};
pub use decoder::BchDecoder;
use divider::Divider;
use syndromes::SyndromeRows;
use trace_search::TraceTables;

/// Past this t, syndromes, roots and values that have no tables come from long products.
const MAX_SHORT_STRENGTH: usize = 48;

/// Which bit of a byte is sent first, in message and ecc alike.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum BitOrder {
    /// The bit 0x80: Linux's default.
    #[default]
    MsbFirst,
    /// The bit 0x01: Linux's `swap_bits`.
    LsbFirst,
}

/// A binary BCH code that mends `t` bit errors, byte for byte as the Linux kernel lays it out.
/// Immutable, and cheap to clone.
///
/// The ecc takes ⌈m·t/8⌉ bytes. Bits that pad it, or a message's last byte, are outside the code:
/// neither checked nor mended. Positions count message bits, then ecc bits, in the order sent.
///
/// ```
/// let code = keyeq::Bch::new(13, 8)?;
/// let mut page = [0x5a; 512];
/// let mut ecc = code.ecc(&page)?;
/// page[100] ^= 0xff;
/// assert_eq!(code.decode_split(&mut page, &mut ecc)?.errors(), 8);
/// assert_eq!(page, [0x5a; 512]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Bch(pub(super) Arc<Parts>);

#[derive(Debug)]
pub(super) struct Parts {
    grs: Grs<Gf65536>,
    /// g(x) below its leading term, highest first.
    generator: Vec<bool>,
    ecc_len: usize,
    pub first_root: usize,
    pub bit_order: BitOrder,
    pub erased_page_mask: bool,
    divider: Divider,
    syndrome_rows: Option<SyndromeRows>,
    trace_tables: Option<Arc<TraceTables>>,
}

/// The choices behind [`Bch::builder`].
#[derive(Clone, Debug)]
#[must_use]
pub struct BchBuilder {
    field: Gf65536,
    t: usize,
    size: Size,
    first_root: u64,
    bit_order: BitOrder,
    erased_page_mask: bool,
}

#[derive(Clone, Copy, Debug)]
enum Size {
    Full,
    Message(usize),
    Word(usize),
}

impl BchBuilder {
    /// Shortens the code to `k` message bits. By default the word has all 2^m − 1 bits.
    pub fn message_bits(self, k: usize) -> Self {
        Self { size: Size::Message(k), ..self }
    }

    /// Shortens the code to `n` bits, ecc included.
    pub fn word_bits(self, n: usize) -> Self {
        Self { size: Size::Word(n), ..self }
    }

    /// The exponent of the first of the generator's 2t consecutive roots. 1 by default.
    pub fn first_root(self, exponent: u64) -> Self {
        Self { first_root: exponent, ..self }
    }

    /// Which bit of a byte comes first.
    pub fn bit_order(self, bit_order: BitOrder) -> Self {
        Self { bit_order, ..self }
    }

    /// Whether the ecc is stored XORed with NAND's mask, NOT ecc(all 0xFF). An erased page, all
    /// 0xFF with its ecc, is then valid, and flipped bits in it are mended like any others.
    pub fn erased_page_mask(self, erased_page_mask: bool) -> Self {
        Self { erased_page_mask, ..self }
    }

    /// Builds the code and its tables.
    ///
    /// # Errors
    /// If `t` or the length does not fit the field.
    pub fn build(self) -> Result<Bch, ParameterError> {
        let Self { field, t, size, first_root, bit_order, erased_page_mask } = self;
        let (m, max) = (field.degree(), field.size() as usize - 1);
        let first_root = (first_root % max as u64) as usize;
        let generator = (1..=max / 2).contains(&t).then(|| generator(&field, first_root, 2 * t));
        let generator = generator.filter(|g| g.len() < max).ok_or(ParameterError::BchStrength { m, t })?;
        let n = match size {
            Size::Full => max,
            Size::Message(k) => k.saturating_add(generator.len()),
            Size::Word(n) => n,
        };
        if n > max {
            return Err(ParameterError::BchLength { m, t, max_k: max - generator.len(), max_n: max });
        }
        let k = n.saturating_sub(generator.len());
        if k == 0 {
            return Err(ParameterError::Dimensions { n, k });
        }

        let divider = Divider::new(&generator, k / 8, bit_order == BitOrder::LsbFirst, field.backend());
        let syndrome_rows = SyndromeRows::new(&field, first_root, 2 * t, generator.len());
        let trace_tables = TraceTables::new(&field, t, n).map(Arc::new);
        let (alpha, first) = (field.primitive(), field.alpha_pow(first_root));
        let mut grs = Grs::cyclic(field, n, alpha, first, 2 * t);
        grs.binary = true;
        if t > MAX_SHORT_STRENGTH {
            grs = grs.with_hankels();
        }
        let ecc_len = (m as usize * t).max(generator.len()).div_ceil(8);
        Ok(Bch(Arc::new(Parts {
            grs,
            generator,
            ecc_len,
            first_root,
            bit_order,
            erased_page_mask,
            divider,
            syndrome_rows,
            trace_tables,
        })))
    }
}

/// The largest t whose generator, with roots from α^first_root on, has degree `parity_bits`.
pub(super) fn strength_of(m: u32, first_root: u64, parity_bits: usize) -> Option<usize> {
    let order = (1 << m) - 1;
    let (mut taken, mut degree, mut strength) = (vec![false; order], 0, None);
    for count in 1..order {
        degree += new_conjugates(&mut taken, (first_root % order as u64) as usize + count - 1).count();
        if count % 2 == 0 && degree == parity_bits {
            strength = Some(count / 2);
        }
    }
    strength
}

/// The field polynomial from which `generator` comes, if that is the generator of a code that mends two errors or more,
/// with roots from α or from 1 on. One of degree `likely_m` is preferred.
pub(super) fn field_polynomial_of(generator_bits: u128, likely_m: Option<u32>) -> Option<u32> {
    let degree = generator_bits.checked_ilog2()?;
    let gives_it = |&factor: &u32| {
        let Ok(field) = Gf65536::from_polynomial(factor, 2) else { return false };
        [1, 0].into_iter().any(|first| {
            let t = strength_of(factor.ilog2(), first as u64, degree as usize);
            let lower_terms = t.map_or(Vec::new(), |t| generator(&field, first, 2 * t));
            lower_terms.iter().fold(1, |bits, &bit| bits << 1 | u128::from(bit)) == generator_bits
        })
    };
    let degrees = likely_m.into_iter().chain(2..=16).filter(|&m| (2..degree.min(17)).contains(&m));
    let factors = degrees.flat_map(|m| (1 << m | 1..2 << m).step_by(2));
    factors.filter(|&factor| divides(factor, generator_bits)).find(gives_it)
}

/// For polynomials over GF(2), as their bits.
pub(crate) fn divides(factor: u32, mut product: u128) -> bool {
    let Some(degree) = factor.checked_ilog2() else { return false };
    while let Some(shift) = product.checked_ilog2().and_then(|top| top.checked_sub(degree)) {
        product ^= u128::from(factor) << shift;
    }
    product == 0
}

/// The exponents e, 2e, 4e, … that are not yet taken; it takes them.
fn new_conjugates(taken: &mut [bool], exponent: usize) -> impl Iterator<Item = usize> {
    let order = taken.len();
    let conjugates = core::iter::successors(Some(exponent % order), move |e| Some(2 * e % order));
    conjugates.take_while(|&e| !core::mem::replace(&mut taken[e], true))
}

/// The product of the distinct minimal polynomials of `count` roots from α^first on.
fn generator(field: &Gf65536, first: usize, count: usize) -> Vec<bool> {
    let order = field.size() as usize - 1;
    let mut taken = vec![false; order];
    let mut product = vec![true];
    for root in first..first + count {
        // ∏ (x + α^e) over the conjugates, highest coefficient first.
        let mut minimal = vec![1];
        for exponent in new_conjugates(&mut taken, root) {
            let lower = minimal.clone();
            minimal.push(0);
            field.mul_add(&mut minimal[1..], &field.alpha_pow(exponent), &lower);
        }
        if minimal.len() > 1 {
            let mut next = vec![false; product.len() + minimal.len() - 1];
            for shift in (0..minimal.len()).filter(|&shift| minimal[shift] == 1) {
                next[shift..].iter_mut().zip(&product).for_each(|(sum, bit)| *sum ^= bit);
            }
            product = next;
        }
    }
    product.split_off(1)
}

/// The most limbs that a remainder can take.
const MAX_LIMBS: usize = 1024;

impl Bch {
    /// The full-length code over GF(2^m) on Linux's default polynomial.
    ///
    /// # Errors
    /// If `m` is above 16, or `t` errors leave no room for a message.
    pub fn new(m: u32, t: usize) -> Result<Self, ParameterError> {
        Self::builder(Gf65536::new(m)?, t).build()
    }

    /// A code over any binary field, with any length and layout.
    ///
    /// ```
    /// let code = keyeq::Bch::builder(keyeq::field::Gf65536::new(13)?, 8).message_bits(4096).erased_page_mask(true).build()?;
    /// assert_eq!(code.ecc(&[0xff; 512])?, [0xff; 13]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn builder(field: Gf65536, t: usize) -> BchBuilder {
        BchBuilder {
            field,
            t,
            size: Size::Full,
            first_root: 1,
            bit_order: BitOrder::MsbFirst,
            erased_page_mask: false,
        }
    }

    /// n, the bits in a full word.
    pub fn word_bits(&self) -> usize {
        self.0.grs.len()
    }

    /// k, the bits in a full message.
    pub fn message_bits(&self) -> usize {
        self.word_bits() - self.parity_bits()
    }

    /// n − k, the generator's degree. It can be less than m·t.
    pub fn parity_bits(&self) -> usize {
        self.0.generator.len()
    }

    /// The bytes that the ecc is stored in.
    pub fn ecc_len(&self) -> usize {
        self.0.ecc_len
    }

    /// The coefficients of g(x), constant term first. This is not the field polynomial.
    pub fn generator(&self) -> Vec<bool> {
        self.0.generator.iter().rev().copied().chain([true]).collect()
    }

    /// The code as the [`pipeline`](crate::pipeline) sees it: one bit to a symbol, without the mask.
    pub fn grs(&self) -> &Grs<Gf65536> {
        &self.0.grs
    }

    /// The ecc bytes of `message`.
    ///
    /// # Errors
    /// If the message is empty or longer than the code's.
    pub fn ecc(&self, message: &[u8]) -> Result<Vec<u8>, InputError> {
        let mut ecc = vec![0; self.ecc_len()];
        self.encode_split(message, &mut ecc)?;
        Ok(ecc)
    }

    /// Overwrites `ecc` with that of `message`.
    ///
    /// # Errors
    /// If a length does not fit the code.
    #[inline]
    pub fn encode_split(&self, message: &[u8], ecc: &mut [u8]) -> Result<(), InputError> {
        self.encode_bits(message, message.len().saturating_mul(8), ecc)
    }

    /// [`encode_split`](Self::encode_split) for a message of `bit_len` bits, in ⌈`bit_len`/8⌉ bytes.
    ///
    /// # Errors
    /// If a length does not fit the code.
    pub fn encode_bits(&self, message: &[u8], bit_len: usize, ecc: &mut [u8]) -> Result<(), InputError> {
        self.check_lengths(message.len(), bit_len, ecc.len())?;
        match self.0.divider.limbs() {
            ..=16 => self.encode_with::<16>(message, bit_len, ecc),
            _ => self.encode_with::<MAX_LIMBS>(message, bit_len, ecc),
        }
        Ok(())
    }

    #[inline(never)]
    fn encode_with<const LIMBS: usize>(&self, message: &[u8], bit_len: usize, ecc: &mut [u8]) {
        let divider = &self.0.divider;
        let remainder = &mut [0; LIMBS][..divider.limbs()];
        divider.divide(message, bit_len, self.mask_byte(), remainder);
        let mask = u64::from_ne_bytes([self.mask_byte(); 8]);
        let mut limbs = remainder.iter().map(|&limb| divider.to_bytes(limb ^ mask));
        let padding = [self.mask_byte(); 8];
        let (whole, rest) = ecc.as_chunks_mut();
        whole.iter_mut().for_each(|bytes| *bytes = limbs.next().unwrap_or(padding));
        rest.iter_mut().zip(limbs.next().unwrap_or(padding)).for_each(|(to, from)| *to = from);
    }

    /// ecc(m) XOR NOT ecc(0xFF…) is NOT ecc(NOT m), so the mask is a complement on the way in and out.
    #[inline]
    fn mask_byte(&self) -> u8 {
        if self.0.erased_page_mask { 0xff } else { 0 }
    }

    /// Mends `message` and `ecc` in place. For erasures, options or many words, take a
    /// [`decoder`](Self::decoder).
    ///
    /// # Errors
    /// If a length does not fit the code or no codeword is within the radius; nothing is then written.
    pub fn decode_split(&self, message: &mut [u8], ecc: &mut [u8]) -> Result<Report<u8>, DecodeError> {
        self.decoder().decode_split(message, ecc, &[]).cloned()
    }

    /// A reusable decoder, which keeps its buffers from word to word.
    pub fn decoder(&self) -> BchDecoder {
        BchDecoder::new(self.clone())
    }

    /// The mask of the bit at `index` of a packed buffer, within its byte.
    #[inline]
    pub(crate) fn bit_mask(&self, index: usize) -> u8 {
        self.0.divider.msb_first(0x80 >> (index % 8))
    }

    #[inline]
    fn check_lengths(&self, len: usize, bits: usize, ecc_len: usize) -> Result<(), InputError> {
        if !(1..=self.message_bits()).contains(&bits) {
            return Err(InputError::MessageBits { bits, max: self.message_bits() });
        }
        if len != bits.div_ceil(8) {
            return Err(InputError::BitCount { bits, len });
        }
        if ecc_len != self.ecc_len() {
            return Err(InputError::EccLength { len: ecc_len, expected: self.ecc_len() });
        }
        Ok(())
    }
}
