//! The work behind `keyeq.reedsolo.RSCodec`: data in chunks, with reedsolo's types and its order of positions.

use keyeq::code::{AnyDecoder, Report};
use keyeq::field::Gf65536;
use keyeq::{AnyCode, DecodeError, InputError};
use pyo3::exceptions::PyIndexError;
use pyo3::prelude::*;

use crate::arguments::{
    in_range, is_bytes, items_of, memory_of, owned, plain_bytes, push, reserved, symbols_of, take_erasures,
    to_bytearray, view_of, wrong_type,
};
use crate::errors::{OrRaise, Raise, exception};
use crate::records::Object;
use crate::threads::{Reused, detach_if_bulk};

/// reedsolo's own choice for a field of `bits` bits: the least prime number that, as a polynomial, makes `generator`
/// primitive.
#[pyfunction]
pub fn reedsolo_polynomial(bits: u32, generator: u32) -> Option<u32> {
    let is_prime = |number: &u32| (2..=number.isqrt()).all(|factor| !number.is_multiple_of(factor));
    let top = 1_u32 << bits.min(16);
    (top..2 * top - 1)
        .filter(is_prime)
        .find(|&polynomial| Gf65536::from_polynomial(polynomial, generator).is_ok())
}

/// `u8` in a `bytearray`, or for wider fields `u32` in an `array('i')`.
trait Symbol: Copy + Default + Into<u32> + Send + Sync {
    fn read(data: &Object<'_>) -> PyResult<Vec<Self>>;
    fn write<'py>(py: Python<'py>, symbols: &[Self]) -> PyResult<Object<'py>>;
    /// A position in a chunk is below the field's size.
    fn of_position(position: usize) -> Self;
    fn encode(code: &AnyCode, messages: &[Self], words: &mut Vec<Self>) -> Result<(), InputError>;
    fn decode<'a>(
        decoder: &'a mut AnyDecoder,
        word: &mut [Self],
        erasures: &[usize],
    ) -> Result<&'a Report<u32>, DecodeError>;
}

impl Symbol for u8 {
    #[inline]
    fn read(data: &Object<'_>) -> PyResult<Vec<u8>> {
        if let Some(bytes) = plain_bytes(data) {
            return owned(bytes);
        }
        if view_of(data).map(|view| is_bytes(&view)).transpose()? == Some(true) {
            return owned(memory_of("data", data)?);
        }
        let narrow = |(position, symbol): (usize, u32)| {
            u8::try_from(symbol).or(Err(InputError::Symbol { position, value: symbol.into(), size: 256 }))
        };
        u32::read(data)?.into_iter().enumerate().map(narrow).collect::<Result<_, _>>().or_raise()
    }

    #[inline]
    fn write<'py>(py: Python<'py>, symbols: &[u8]) -> PyResult<Object<'py>> {
        Ok(to_bytearray(py, symbols)?.into_any())
    }

    fn of_position(position: usize) -> u8 {
        position as u8
    }

    fn encode(code: &AnyCode, messages: &[u8], words: &mut Vec<u8>) -> Result<(), InputError> {
        code.encode_blocks(messages, words)
    }

    #[inline]
    fn decode<'a>(
        decoder: &'a mut AnyDecoder,
        word: &mut [u8],
        erasures: &[usize],
    ) -> Result<&'a Report<u32>, DecodeError> {
        decoder.decode_block(word, erasures)
    }
}

impl Symbol for u32 {
    fn read(data: &Object<'_>) -> PyResult<Vec<u32>> {
        let len = data.len().map_err(|_| wrong_type("data", "bytes or a sequence of integers", data))?;
        drop(reserved::<u32>(len)?);
        symbols_of("data", data, len)
    }

    fn write<'py>(py: Python<'py>, symbols: &[u32]) -> PyResult<Object<'py>> {
        let mut memory = reserved(4 * symbols.len())?;
        memory.extend(symbols.iter().flat_map(|symbol| symbol.to_ne_bytes()));
        py.import("array")?.call_method1("array", ("i", to_bytearray(py, &memory)?))
    }

    fn of_position(position: usize) -> u32 {
        position as u32
    }

    fn encode(code: &AnyCode, messages: &[u32], words: &mut Vec<u32>) -> Result<(), InputError> {
        messages
            .chunks(code.message_len())
            .try_for_each(|message| code.encode(message).map(|word| words.extend(word)))
    }

    fn decode<'a>(
        decoder: &'a mut AnyDecoder,
        word: &mut [u32],
        erasures: &[usize],
    ) -> Result<&'a Report<u32>, DecodeError> {
        decoder.decode(word, erasures)
    }
}

/// The code `name`, for data that is cut into messages of `message_len` symbols, or words of `word_len`.
#[pyclass(frozen, module = "keyeq._native")]
pub struct Chunks {
    code: AnyCode,
    message_len: usize,
    word_len: usize,
    mender: Reused<AnyDecoder>,
    /// It fills erasures, and mends no errors.
    detector: Reused<AnyDecoder>,
}

type Triple<'py> = (Object<'py>, Object<'py>, Object<'py>);

#[pymethods]
impl Chunks {
    #[new]
    fn new(
        name: &str,
        message_len: std::num::NonZeroUsize,
        word_len: std::num::NonZeroUsize,
    ) -> PyResult<Self> {
        let code = name.parse::<AnyCode>().or_raise()?;
        let (mender, detector) =
            (Reused::new(code.decoder()), Reused::new(code.decoder().with_max_errors(0)));
        Ok(Self { code, message_len: message_len.get(), word_len: word_len.get(), mender, detector })
    }

    fn encode<'py>(&self, data: &Object<'py>) -> PyResult<Object<'py>> {
        if self.is_wide() { self.encode_as::<u32>(data) } else { self.encode_as::<u8>(data) }
    }

    fn decode<'py>(
        &self,
        data: &Object<'py>,
        erase_pos: &Object<'py>,
        only_erasures: &Object<'py>,
    ) -> PyResult<Triple<'py>> {
        let decoder = if only_erasures.is_truthy()? { &self.detector } else { &self.mender };
        if self.is_wide() {
            self.decode_as::<u32>(data, erase_pos, decoder)
        } else {
            self.decode_as::<u8>(data, erase_pos, decoder)
        }
    }

    fn check(&self, data: &Object<'_>) -> PyResult<Vec<bool>> {
        if self.is_wide() { self.check_as::<u32>(data) } else { self.check_as::<u8>(data) }
    }
}

impl Chunks {
    fn is_wide(&self) -> bool {
        self.code.alphabet_size() > 256
    }

    #[inline]
    fn check_alphabet<S: Symbol>(&self, symbols: &[S]) -> PyResult<()> {
        let size = self.code.alphabet_size();
        let is_any_byte = size == 256;
        match if is_any_byte { None } else { symbols.iter().position(|&symbol| symbol.into() >= size) } {
            Some(position) => Err(InputError::Symbol {
                position,
                value: symbols[position].into().into(),
                size: size.into(),
            }
            .raise()),
            None => Ok(()),
        }
    }

    fn encode_as<'py, S: Symbol>(&self, data: &Object<'py>) -> PyResult<Object<'py>> {
        let (messages, max) = (S::read(data)?, self.code.message_len());
        self.check_alphabet(&messages)?;
        let len = self.message_len.min(messages.len());
        if len > max {
            return Err(InputError::MessageLength { len, max }.raise());
        }
        let mut words =
            reserved(messages.len() + messages.len().div_ceil(self.message_len) * self.code.parity_len())?;
        // Only full messages go together.
        let run_len = if self.message_len == max { usize::MAX } else { self.message_len };
        detach_if_bulk(data.py(), words.capacity(), || {
            messages.chunks(run_len).try_for_each(|run| S::encode(&self.code, run, &mut words))
        })
        .or_raise()?;
        S::write(data.py(), &words)
    }

    /// By chunk, and in each as they were given. Those past the last chunk are ignored, as reedsolo ignores them.
    fn erasures_of(&self, erase_pos: &Object<'_>, len: usize) -> PyResult<Vec<usize>> {
        let mut positions = Vec::new();
        if erase_pos.is_none() {
            return Ok(positions);
        }
        for item in items_of("erase_pos", "a list of positions", erase_pos)? {
            let item = item?;
            match in_range::<usize>(&item)? {
                Some(position) if position < len => push(&mut positions, position)?,
                Some(position) if position / self.word_len >= len.div_ceil(self.word_len) => {}
                _ => {
                    return Err(PyIndexError::new_err(format!(
                        "an erasure at {item} is outside the {len} symbols"
                    )));
                }
            }
        }
        positions.sort_by_key(|position| position / self.word_len);
        Ok(positions)
    }

    #[inline]
    fn decode_as<'py, S: Symbol>(
        &self,
        data: &Object<'py>,
        erase_pos: &Object<'py>,
        decoder: &Reused<AnyDecoder>,
    ) -> PyResult<Triple<'py>> {
        let (py, mut words) = (data.py(), S::read(data)?);
        let erasures = self.erasures_of(erase_pos, words.len())?;
        erasures.iter().for_each(|&position| words[position] = S::default());
        self.check_alphabet(&words)?;
        let positions = detach_if_bulk(py, words.len(), || {
            decoder.with(|decoder| self.mend(decoder, &mut words, &erasures))
        })?;

        let (whole, mut end) = (S::write(py, &words)?, 0);
        for start in (0..words.len()).step_by(self.word_len) {
            let message =
                start..words.len().min(start.saturating_add(self.word_len)) - self.code.parity_len();
            if start > 0 {
                words.copy_within(message.clone(), end);
            }
            end += message.len();
        }
        Ok((S::write(py, &words[..end])?, whole, S::write(py, &positions)?))
    }

    /// Returns the positions within each chunk: its erasures, and then its errors from the last to the first.
    #[inline]
    fn mend<S: Symbol>(
        &self,
        decoder: &mut AnyDecoder,
        words: &mut [S],
        mut erasures: &[usize],
    ) -> PyResult<Vec<S>> {
        let (mut positions, mut own) = (Vec::new(), Vec::new());
        for (index, word) in words.chunks_mut(self.word_len).enumerate() {
            take_erasures(&mut erasures, self.word_len, index, &mut own);
            let lost = |problem: &dyn std::fmt::Display| exception!(ReedSolomonError, format!("Could not correct message: in chunk {index}, {problem}"), chunk: index);
            if word.len() <= self.code.parity_len() {
                return Err(lost(&format_args!("{} symbols are too few to have any message", word.len())));
            }
            let report = S::decode(decoder, word, &own).map_err(|error| match error {
                DecodeError::Input(error) => error.raise(),
                DecodeError::Uncorrectable(cause) => lost(&cause),
                other => lost(&other),
            })?;
            let errors = report.corrections().iter().rev().filter(|correction| !correction.erased);
            positions
                .extend(own.iter().copied().chain(errors.map(|error| error.position)).map(S::of_position));
        }
        Ok(positions)
    }

    fn check_as<S: Symbol>(&self, data: &Object<'_>) -> PyResult<Vec<bool>> {
        let mut words = S::read(data)?;
        self.check_alphabet(&words)?;
        Ok(detach_if_bulk(data.py(), words.len(), || {
            self.detector.with(|decoder| {
                words.chunks_mut(self.word_len).map(|word| S::decode(decoder, word, &[]).is_ok()).collect()
            })
        }))
    }
}
