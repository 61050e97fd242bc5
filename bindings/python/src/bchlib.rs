//! `keyeq.bchlib.BCH`, after bchlib 2's documentation and what it is seen to do.

use std::sync::{Mutex, MutexGuard, PoisonError};

use keyeq::code::{BchDecoder, BitOrder};
use keyeq::field::{Field, FiniteField, Gf65536};
use pyo3::buffer::PyBuffer;
use pyo3::exceptions::{PyRuntimeError, PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyByteArray, PyBytes, PyTuple};

use crate::arguments::{memory_of, owned, symbols_of, view_of, wrong_type};
use crate::errors::{OrRaise, exception};
use crate::records::Object;
use crate::threads::detach_if_bulk;

const MAX_STRENGTH: i32 = 64;

/// A binary BCH code that mends `t` bits, as bchlib's BCH.
///
/// Give the field polynomial `prim_poly`, or `m` from 5 to 15 for Linux's. `swap_bits` takes the lowest bit of a byte first.
///
/// decode() leaves its result in the object for correct(), so each thread needs its own.
#[pyclass(frozen, name = "BCH", module = "keyeq.bchlib")]
pub struct Bch {
    code: keyeq::Bch,
    swaps_bits: bool,
    last: Mutex<Last>,
}

/// The last decode.
struct Last {
    decoder: BchDecoder,
    /// The word as it was received, from which `syn` is worked out if it is asked for. With no data, one zero byte.
    data: Vec<u8>,
    ecc: Vec<u8>,
    data_len: usize,
    given_syndromes: Option<Vec<u16>>,
    /// Eight times the byte, plus the bit counted from the lowest. The ecc follows the data.
    locations: Vec<usize>,
}

impl Bch {
    fn field(&self) -> &Gf65536 {
        self.code.grs().field()
    }

    /// No Python code runs while it is held, so nothing can wait for it while it waits for the GIL.
    fn last(&self) -> MutexGuard<'_, Last> {
        self.last.lock().unwrap_or_else(PoisonError::into_inner)
    }

    #[inline]
    fn ecc_of(&self, what: &str, object: &Object<'_>) -> PyResult<Vec<u8>> {
        let ecc = owned(memory_of(what, object)?)?;
        if ecc.len() != self.ecc_bytes() {
            return Err(PyValueError::new_err(format!(
                "{what} has {} bytes, and must have {}",
                ecc.len(),
                self.ecc_bytes()
            )));
        }
        Ok(ecc)
    }

    fn syndromes_of(&self, object: &Object<'_>) -> PyResult<Vec<u16>> {
        let values = symbols_of("syn", object, 2 * self.t())?;
        if values.len() != 2 * self.t() || values.iter().any(|&value| value as usize > self.n()) {
            return Err(PyValueError::new_err(format!(
                "syn must have {} elements of the field",
                2 * self.t()
            )));
        }
        Ok(values.into_iter().map(|value| value as u16).collect())
    }

    /// The bit at `position` in the order sent, as a location; and the other way round.
    fn turned(&self, position: usize) -> usize {
        if self.swaps_bits { position } else { position ^ 7 }
    }

    /// Takes `state` on through `data`, as a shift register would: s·x^(8·len) + data·x^r, modulo the generator.
    fn continue_ecc(&self, state: &mut [u8], data: &[u8]) -> Result<(), keyeq::InputError> {
        let (mut piece, mut ecc) = (Vec::new(), vec![0; state.len()]);
        for part in data.chunks(self.code.message_bits() / 8) {
            piece.clear();
            piece.extend(part);
            piece.iter_mut().zip(&*state).for_each(|(byte, leaving)| *byte ^= leaving);
            self.code.encode_split(&piece, &mut ecc)?;
            for index in 0..state.len() {
                state[index] = ecc[index] ^ state.get(index + part.len()).copied().unwrap_or(0);
            }
        }
        Ok(())
    }

    /// Whether a codeword is within t bits of `last`'s word, which stays as it is.
    #[inline]
    fn locate_in_word(&self, last: &mut Last) -> bool {
        let Last { decoder, data, ecc, data_len, locations, .. } = last;
        let Ok(report) = decoder.decode_split(data, ecc, &[]) else { return false };
        locations.extend(report.corrections().iter().map(|correction| self.turned(correction.position)));
        flip(locations, data, ecc);
        // The byte that stands in for no data was not sent, and so has no errors.
        let unsent_bits = 8 * (data.len() - *data_len);
        locations
            .iter_mut()
            .all(|location| location.checked_sub(unsent_bits).map(|sent| *location = sent).is_some())
    }

    /// Likewise, for a word that is known by its `syndromes`.
    fn locate_by_syndromes(&self, last: &mut Last, syndromes: &[u16]) -> bool {
        let errata = || -> Result<_, keyeq::DecodeError> {
            let stage = self.code.grs().given_syndromes(8 * last.data_len + self.ecc_bits(), syndromes)?;
            Ok(stage.fold_erasures(&[])?.solve(Default::default())?.chien_search().forney().accept()?)
        };
        let Ok(errata) = errata() else { return false };
        last.locations.extend(errata.iter().map(|erratum| self.turned(erratum.position)));
        true
    }
}

/// Those `locations` that are past the data are in the ecc, if it is given.
fn flip(locations: &[usize], data: &mut [u8], ecc: &mut [u8]) {
    for location in locations {
        let index = location / 8;
        let byte = if index < data.len() { data.get_mut(index) } else { ecc.get_mut(index - data.len()) };
        byte.into_iter().for_each(|byte| *byte ^= 1 << (location % 8));
    }
}

/// The bytes of a buffer that can be changed.
fn writable(what: &str, object: &Object<'_>) -> PyResult<PyBuffer<u8>> {
    let buffer = if object.is_exact_instance_of::<PyByteArray>() {
        PyBuffer::get(object)?
    } else {
        let view = view_of(object).ok_or_else(|| wrong_type(what, "a bytes-like object", object))?;
        if !view.getattr("c_contiguous")?.is_truthy()? {
            return Err(PyTypeError::new_err(format!("{what} must be contiguous to be corrected in place")));
        }
        PyBuffer::get(&view.call_method1("cast", ("B",))?)?
    };
    if buffer.readonly() {
        return Err(exception!(ReadOnlyError, format!("{what} cannot be readonly")));
    }
    Ok(buffer)
}

#[pymethods]
impl Bch {
    #[new]
    #[pyo3(signature = (t, prim_poly = 0, m = -1, swap_bits = None), text_signature = "(t, prim_poly=0, m=-1, swap_bits=False)")]
    fn new(t: i32, prim_poly: i64, m: i32, swap_bits: Option<&Object<'_>>) -> PyResult<Self> {
        if m == -1 && prim_poly == 0 {
            return Err(PyValueError::new_err("'m' and/or 'prim_poly' must be provided"));
        }
        let refuse = |problem: &dyn std::fmt::Display| {
            PyRuntimeError::new_err(format!("invalid parameters: {problem}"))
        };
        let polynomial =
            u32::try_from(prim_poly).map_err(|_| refuse(&"prim_poly is no polynomial of degree 5 to 16"))?;
        let degree = polynomial.checked_ilog2().map_or(m, |degree| degree as i32);
        if !(5..=15 + i32::from(polynomial > 0)).contains(&degree) || (m != -1 && m != degree) {
            return Err(refuse(&"m must be 5 to 15; or the degree of prim_poly, up to 16"));
        }
        if !(1..=MAX_STRENGTH).contains(&t) || degree * t >= (1 << degree) - 1 {
            return Err(refuse(&format_args!("t must be 1 to {MAX_STRENGTH}, and m·t below n")));
        }
        let field = if polynomial == 0 {
            Gf65536::new(degree as u32)
        } else {
            Gf65536::from_polynomial(polynomial, 2)
        };
        let swaps_bits = swap_bits.map_or(Ok(false), |flag| flag.is_truthy())?;
        let order = if swaps_bits { BitOrder::LsbFirst } else { BitOrder::MsbFirst };
        let code = field.and_then(|field| keyeq::Bch::builder(field, t as usize).bit_order(order).build());
        let code = code.map_err(|error| refuse(&error))?;
        if code.message_bits() < 8 {
            return Err(refuse(&"the ecc leaves no room for a byte of data"));
        }
        let (data, ecc) = (vec![0], vec![0; code.ecc_len()]);
        let last = Last {
            decoder: code.decoder(),
            data,
            ecc,
            data_len: 0,
            given_syndromes: None,
            locations: Vec::new(),
        };
        Ok(Self { code, swaps_bits, last: Mutex::new(last) })
    }

    /// The ecc of `data`. If `ecc` is that of the data before it, the result is that of both.
    #[pyo3(signature = (data, ecc = None))]
    fn encode<'py>(&self, data: &Object<'py>, ecc: Option<&Object<'py>>) -> PyResult<Bound<'py, PyBytes>> {
        let (py, data) = (data.py(), memory_of("data", data)?);
        if ecc.is_none() && (1..=self.code.message_bits() / 8).contains(&data.len()) {
            return PyBytes::new_with(py, self.ecc_bytes(), |ecc| {
                self.code.encode_split(&data, ecc).or_raise()
            });
        }
        let mut state = ecc.map_or(Ok(vec![0; self.ecc_bytes()]), |ecc| self.ecc_of("ecc", ecc))?;
        detach_if_bulk(py, data.len(), || self.continue_ecc(&mut state, &data)).or_raise()?;
        Ok(PyBytes::new(py, &state))
    }

    /// Locates the errors, and returns their number, or -1 if they are too many. It changes no buffer: see correct().
    ///
    /// It takes `data` and `recv_ecc`; or `recv_ecc` and `calc_ecc`; or their XOR as `calc_ecc`; or the 2·t syndromes `syn`.
    /// In the last three, `data` gives only its length.
    #[pyo3(signature = (data = None, recv_ecc = None, calc_ecc = None, syn = None))]
    fn decode(
        &self,
        data: Option<&Object<'_>>,
        recv_ecc: Option<&Object<'_>>,
        calc_ecc: Option<&Object<'_>>,
        syn: Option<&Object<'_>>,
    ) -> PyResult<i32> {
        // A call that raises must leave nothing for `correct` to apply.
        self.last().locations.clear();
        let given = data.map(|data| memory_of("data", data)).transpose()?;
        let (data_len, max) = (given.as_ref().map_or(0, |data| data.len()), self.code.message_bits() / 8);
        if data_len > max {
            return Err(PyValueError::new_err(format!(
                "invalid parameters: data has {data_len} bytes, and this code takes {max}"
            )));
        }
        let received = recv_ecc.map(|ecc| self.ecc_of("recv_ecc", ecc)).transpose()?;
        let calculated = calc_ecc.map(|ecc| self.ecc_of("calc_ecc", ecc)).transpose()?;
        let syndromes = syn.map(|syn| self.syndromes_of(syn)).transpose()?;
        // The difference of two eccs is the ecc of a word whose data is zero.
        let zeros = || vec![0; data_len.max(1)];
        let (data, ecc) = match (given, received, calculated) {
            (_, received, Some(mut ecc)) => {
                ecc.iter_mut().zip(received.unwrap_or_default()).for_each(|(byte, other)| *byte ^= other);
                (zeros(), ecc)
            }
            (Some(data), Some(ecc), None) => (if data_len == 0 { zeros() } else { data.into_owned() }, ecc),
            _ if syndromes.is_some() => (zeros(), vec![0; self.ecc_bytes()]),
            _ => {
                return Err(PyValueError::new_err(
                    "invalid parameters: give data and recv_ecc, or calc_ecc, or syn",
                ));
            }
        };

        let last = &mut *self.last();
        (last.data, last.ecc, last.data_len) = (data, ecc, data_len);
        last.locations.clear();
        let is_located = match &syndromes {
            Some(syndromes) => self.locate_by_syndromes(last, syndromes),
            None => self.locate_in_word(last),
        };
        last.given_syndromes = syndromes;
        if !is_located {
            last.locations.clear();
            return Ok(-1);
        }
        last.locations.sort_unstable();
        Ok(last.locations.len() as i32)
    }

    /// Flips the bits that decode() located, in `data` and, if it is given, in `ecc`. `data` may end with its ecc.
    #[pyo3(signature = (data, ecc = None))]
    fn correct(&self, data: &Object<'_>, ecc: Option<&Object<'_>>) -> PyResult<()> {
        let (py, data, ecc) =
            (data.py(), writable("data", data)?, ecc.map(|ecc| writable("ecc", ecc)).transpose()?);
        let (locations, data_len) = {
            let last = self.last();
            (last.locations.clone(), last.data_len)
        };
        if locations.is_empty() {
            return Ok(());
        }
        let is_whole_word = ecc.is_none() && data.item_count() == data_len + self.ecc_bytes();
        let has_other_ecc = ecc.as_ref().is_some_and(|ecc| ecc.item_count() != self.ecc_bytes());
        if (data.item_count() != data_len && !is_whole_word) || has_other_ecc {
            let message = format!(
                "the errors were located in {data_len} bytes of data and {} of ecc",
                self.ecc_bytes()
            );
            return Err(PyValueError::new_err(message));
        }
        let mut ecc_bytes = ecc.as_ref().map_or(Ok(Vec::new()), |ecc| ecc.to_vec(py))?;
        let mut data_bytes = data.to_vec(py)?;
        flip(&locations, &mut data_bytes, &mut ecc_bytes);
        data.copy_from_slice(py, &data_bytes)?;
        ecc.map_or(Ok(()), |ecc| ecc.copy_from_slice(py, &ecc_bytes))
    }

    /// The 2·t syndromes `syn`, with each S_2j replaced by the square of S_j.
    fn compute_even_syn<'py>(&self, syn: &Object<'py>) -> PyResult<Bound<'py, PyTuple>> {
        let mut values = self.syndromes_of(syn)?;
        (0..self.t())
            .for_each(|index| values[2 * index + 1] = self.field().mul(&values[index], &values[index]));
        PyTuple::new(syn.py(), values)
    }

    /// The bits that decode() located, ascending. Each is bit `location % 8` of byte `location // 8`, in data and then ecc.
    #[getter]
    fn errloc<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyTuple>> {
        let locations = self.last().locations.clone();
        PyTuple::new(py, locations)
    }

    /// The 2·t syndromes of the last decode().
    #[getter]
    fn syn<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyTuple>> {
        let last = self.last();
        let syndromes = last.given_syndromes.clone().map(Ok).unwrap_or_else(|| {
            let word = [&last.data[..], &last.ecc].concat();
            let bit = |location: usize| u16::from(word[location / 8] >> (location % 8) & 1);
            let bits = Vec::from_iter(
                (0..8 * last.data.len() + self.ecc_bits()).map(|position| bit(self.turned(position))),
            );
            self.code.grs().syndromes(&bits).map(|syndromes| syndromes.values().to_vec())
        });
        drop(last);
        PyTuple::new(py, syndromes.or_raise()?)
    }

    /// The bits of ecc.
    #[getter]
    fn ecc_bits(&self) -> usize {
        self.code.parity_bits()
    }

    /// The bytes of ecc.
    #[getter]
    fn ecc_bytes(&self) -> usize {
        self.code.ecc_len()
    }

    /// The degree of the field.
    #[getter]
    fn m(&self) -> u32 {
        self.field().size().ilog2()
    }

    /// The most bits that a word can have.
    #[getter]
    fn n(&self) -> usize {
        self.code.word_bits()
    }

    /// The field polynomial.
    #[getter]
    fn prim_poly(&self) -> u32 {
        self.field().field_polynomial()
    }

    /// The most bits that can be mended.
    #[getter]
    fn t(&self) -> usize {
        self.code.grs().syndrome_count() / 2
    }
}
