//! A code chosen at run time.

use alloc::{vec, vec::Vec};
use core::fmt;

use super::{Bch, BitOrder, ReedSolomon};
use crate::InputError;
use crate::field::{Element, FiniteField, Gf2m, Gf256, Gf65536, PrimeField};

/// Any Reed–Solomon or BCH code, named as on the command line. Symbols are plain numbers, and for
/// BCH single bits. Cheap to clone.
///
/// It prints as a full specification that parses back to the same code.
///
/// ```
/// let code: keyeq::AnyCode = "qr-format".parse()?;
/// assert_eq!(code.to_string(), "bch:n=15,k=5,m=4,t=3,poly=0x13,alpha=2,fcr=1");
/// assert_eq!(code.encode(&[0, 0, 0, 0, 1])?, [0, 0, 0, 0, 1, 0, 1, 0, 0, 1, 1, 0, 1, 1, 1]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct AnyCode(pub(crate) Kind);

#[derive(Clone, Debug)]
pub(crate) enum Kind {
    Bytes(ReedSolomon<Gf256>),
    Words(ReedSolomon<Gf65536>),
    Prime(ReedSolomon<PrimeField>),
    Bits(Bch),
}

/// Evaluates the first expression for any Reed–Solomon variant of `$enum`, the second for BCH.
macro_rules! by_family {
    ($value:expr, $enum:ident, $rs:ident => $if_rs:expr, $bch:pat => $if_bch:expr) => {
        match $value {
            $enum::Bytes($rs) => $if_rs,
            $enum::Words($rs) => $if_rs,
            $enum::Prime($rs) => $if_rs,
            $enum::Bits($bch) => $if_bch,
        }
    };
}
pub(crate) use by_family;

impl AnyCode {
    /// n, the symbols in a full word.
    pub fn word_len(&self) -> usize {
        by_family!(&self.0, Kind, code => code.word_len(), code => code.word_bits())
    }

    /// k, the symbols in a full message.
    pub fn message_len(&self) -> usize {
        self.word_len() - self.parity_len()
    }

    /// n − k.
    pub fn parity_len(&self) -> usize {
        by_family!(&self.0, Kind, code => code.parity_len(), code => code.parity_bits())
    }

    /// The bound on 2e + f: n − k for Reed–Solomon, and 2t for BCH.
    pub fn syndrome_count(&self) -> usize {
        by_family!(&self.0, Kind, code => code.parity_len(), code => code.grs().syndrome_count())
    }

    /// How many values a symbol can take: the field's size, or 2 for BCH.
    pub fn alphabet_size(&self) -> u32 {
        by_family!(&self.0, Kind, code => code.field().size() as u32, _ => 2)
    }

    /// Whether this is a binary BCH code.
    pub fn is_bch(&self) -> bool {
        matches!(self.0, Kind::Bits(_))
    }

    /// The typed code, if it is Reed–Solomon with symbols of up to 8 bits.
    pub fn as_reed_solomon(&self) -> Option<&ReedSolomon> {
        if let Kind::Bytes(code) = &self.0 { Some(code) } else { None }
    }

    /// The typed code, if it is BCH.
    pub fn as_bch(&self) -> Option<&Bch> {
        if let Kind::Bits(code) = &self.0 { Some(code) } else { None }
    }

    /// The codeword: `message`, then its parity.
    ///
    /// # Errors
    /// If the message is empty or longer than k, or a symbol is outside the alphabet.
    pub fn encode(&self, message: &[u32]) -> Result<Vec<u32>, InputError> {
        self.check_symbols(message)?;
        by_family!(&self.0, Kind, code => {
            let field = code.field();
            let word = code.encode(&elements(field, message).collect::<Vec<_>>())?;
            Ok(word.into_iter().map(|symbol| field.value(symbol) as u32).collect())
        }, code => {
            let (mut packed, mut ecc) = (vec![0; message.len().div_ceil(8)], vec![0; code.ecc_len()]);
            pack_bits(code, message, &mut packed);
            code.encode_bits(&packed, message.len(), &mut ecc)?;
            Ok(message.iter().copied().chain(unpack_bits(code, &ecc, code.parity_bits())).collect())
        })
    }

    /// Checks that `word` has a length and symbols that this code can have sent.
    pub(crate) fn check_word(&self, word: &[u32]) -> Result<(), InputError> {
        let (len, min, max) = (word.len(), self.parity_len() + 1, self.word_len());
        if (min..=max).contains(&len) {
            self.check_symbols(word)
        } else {
            Err(InputError::WordLength { len, min, max })
        }
    }

    pub(crate) fn check_symbols(&self, symbols: &[u32]) -> Result<(), InputError> {
        let size = self.alphabet_size();
        match symbols.iter().position(|&symbol| symbol >= size) {
            Some(position) => {
                Err(InputError::Symbol { position, value: symbols[position].into(), size: size.into() })
            }
            None => Ok(()),
        }
    }
}

/// The elements that checked symbols stand for.
pub(super) fn elements<'a, F: FiniteField>(
    field: &'a F,
    symbols: &'a [u32],
) -> impl Iterator<Item = F::Elem> + 'a {
    symbols.iter().map(|&symbol| field.element(symbol.into()).unwrap_or_else(|| field.zero()))
}

/// Writes `bits` to the start of `bytes`, leaving any pad bits as they are.
pub(super) fn pack_bits(code: &Bch, bits: &[u32], bytes: &mut [u8]) {
    for (index, &bit) in bits.iter().enumerate() {
        let mask = code.bit_mask(index);
        bytes[index / 8] = bytes[index / 8] & !mask | (mask * bit as u8);
    }
}

pub(super) fn unpack_bits<'a>(
    code: &'a Bch,
    bytes: &'a [u8],
    count: usize,
) -> impl Iterator<Item = u32> + 'a {
    (0..count).map(|index| u32::from(bytes[index / 8] & code.bit_mask(index) != 0))
}

impl From<ReedSolomon<Gf256>> for AnyCode {
    fn from(code: ReedSolomon<Gf256>) -> Self {
        Self(Kind::Bytes(code))
    }
}

impl From<ReedSolomon<Gf65536>> for AnyCode {
    fn from(code: ReedSolomon<Gf65536>) -> Self {
        Self(Kind::Words(code))
    }
}

impl From<Bch> for AnyCode {
    fn from(code: Bch) -> Self {
        Self(Kind::Bits(code))
    }
}

impl fmt::Display for AnyCode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fn modulus<W: Element>(f: &mut fmt::Formatter<'_>, field: &Gf2m<W>) -> fmt::Result {
            write!(f, "poly={:#x},alpha={}", field.field_polynomial(), field.primitive().index())
        }

        write!(
            f,
            "{}:n={},k={},",
            if self.is_bch() { "bch" } else { "rs" },
            self.word_len(),
            self.message_len()
        )?;
        match &self.0 {
            Kind::Bytes(code) => write!(f, "m={},", code.field().degree()).and(modulus(f, code.field())),
            Kind::Words(code) => write!(f, "m={},", code.field().degree()).and(modulus(f, code.field())),
            Kind::Prime(code) => write!(f, "p={},alpha={}", code.field().size(), code.field().primitive()),
            Kind::Bits(code) => {
                let field = code.grs().field();
                write!(f, "m={},t={},", field.degree(), self.syndrome_count() / 2).and(modulus(f, field))
            }
        }?;
        by_family!(&self.0, Kind, code => {
            let basis = if code.0.dual_basis.is_some() { ",basis=dual" } else { "" };
            write!(f, ",fcr={},step={}{basis}", code.0.first_root, code.0.root_step)
        }, code => {
            let order = if code.0.bit_order == BitOrder::LsbFirst { ",order=lsb" } else { "" };
            let mask = if code.0.erased_page_mask { ",mask=erased-page" } else { "" };
            write!(f, ",fcr={}{order}{mask}", code.0.first_root)
        })
    }
}
