//! `keyeq.Code`

use keyeq::code::{Layout, Preset, ReedSolomonDecoder};
use keyeq::faults::{Channel, Rng};
use keyeq::field::Gf256;
use keyeq::frame::FrameDecoder;
use keyeq::{Frame, Solver};
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict, PyList, PyString};

use crate::arguments::{
    WithSome, bytes_of, erasures_of, owned, reserved, solver_of, symbols_of, to_bytes, wrong_type,
};
use crate::decoded::{Decoded, Tally};
use crate::errors::{OrRaise, exception};
use crate::records::Object;
use crate::rows;
use crate::threads::{Reused, detach_if_bulk};

const ENCODE_ADVICE: &str = "see encode_symbols and encode_rows, or pass its tobytes()";
const DECODE_ADVICE: &str = "see decode_symbols and decode_rows, or pass its tobytes()";

/// A Reed–Solomon or BCH code, or a frame of such words, named as on the command line: "rs:255,223",
/// "bch:m=13,t=8,k=4096", "ccsds:interleave=4". See presets().
///
/// `solver` is "berlekamp-massey", "euclid" or "mills"; by default the fastest runs, and the answers are the same.
/// `max_errors` refuses words that need more mended, and 0 only fills erasures. `joint` lets interleaved words be decoded
/// together, beyond the guarantee.
///
/// A code never changes, and threads may share it.
#[pyclass(frozen, module = "keyeq")]
pub struct Code {
    pub frame: Frame,
    pub decoder: Reused<FrameDecoder>,
    /// For bare words over GF(256). In a batch it saves making a frame's report for each.
    pub word_decoder: Option<Reused<ReedSolomonDecoder<Gf256>>>,
    pub solver: Option<Solver>,
    pub max_errors: Option<usize>,
    joint: bool,
}

impl Code {
    /// A `Code`, or the name of one.
    pub fn named<'py>(object: &Object<'py>) -> PyResult<Bound<'py, Self>> {
        match object.cast::<PyString>() {
            Ok(name) => Bound::new(object.py(), Self::new(name.to_str()?, None, None, false)?),
            Err(_) => object.cast().cloned().map_err(|_| wrong_type("code", "a Code or its name", object)),
        }
    }

    pub fn check_error_count(&self, errors: usize) -> PyResult<()> {
        let len = self.frame.code().word_len();
        if errors > len {
            let message = format!("{errors} errors do not fit a word of {len} symbols");
            return Err(exception!(InputError, message, value: errors, minimum: 0, maximum: len));
        }
        Ok(())
    }

    /// POCSAG's and P25's words may have a last bit of their own.
    pub fn max_word_len(&self) -> usize {
        self.frame.frame_len() + 1
    }
}

#[pymethods]
impl Code {
    #[new]
    #[pyo3(signature = (name, *, solver = None, max_errors = None, joint = false))]
    pub fn new(name: &str, solver: Option<&str>, max_errors: Option<usize>, joint: bool) -> PyResult<Self> {
        let (frame, solver) = (name.parse::<Frame>().or_raise()?, solver_of(solver)?);
        let decoder = frame
            .decoder()
            .with_some(solver, FrameDecoder::with_solver)
            .with_some(max_errors, FrameDecoder::with_max_errors);
        let decoder = if joint { decoder.with_joint().or_raise()? } else { decoder };
        let of_words =
            frame.code().as_reed_solomon().filter(|_| frame.is_bare() && frame.code().alphabet_size() == 256);
        let word_decoder = of_words.map(|code| {
            let decoder = code.decoder().with_some(solver, ReedSolomonDecoder::with_solver);
            Reused::new(decoder.with_some(max_errors, ReedSolomonDecoder::with_max_errors))
        });
        Ok(Self { frame, decoder: Reused::new(decoder), word_decoder, solver, max_errors, joint })
    }

    /// The symbols in a full word or frame. For BCH they are bits.
    #[getter]
    fn n(&self) -> usize {
        self.frame.frame_len()
    }

    /// The symbols in a full message.
    #[getter]
    fn k(&self) -> usize {
        self.frame.message_len()
    }

    /// Each word is mended if 2·errors + erasures is at most this.
    #[getter]
    fn checks(&self) -> usize {
        self.frame.syndrome_count()
    }

    /// How many values a symbol can take.
    #[getter]
    fn alphabet_size(&self) -> u32 {
        self.frame.code().alphabet_size()
    }

    /// The bytes of data in a full block. None if the code has no form in bytes.
    #[getter]
    fn message_bytes(&self) -> Option<usize> {
        self.frame.layout().ok().map(|layout| layout.message_bytes)
    }

    /// The bytes in a full block, with its parity. None if the code has no form in bytes.
    #[getter]
    fn block_bytes(&self) -> Option<usize> {
        self.frame.layout().ok().map(Layout::block_bytes)
    }

    /// Cuts `data` of any length into blocks, each followed by its parity. The last may be shortened.
    ///
    /// BCH bits are packed into bytes, and a symbol of over 8 bits takes two, the high one first.
    fn encode<'py>(&self, data: &Object<'py>) -> PyResult<Bound<'py, PyBytes>> {
        let (py, data, layout) =
            (data.py(), bytes_of("data", data, ENCODE_ADVICE)?, self.frame.layout().or_raise()?);
        let mut blocks =
            reserved(data.len() + data.len().div_ceil(layout.message_bytes) * layout.parity_bytes)?;
        detach_if_bulk(py, blocks.capacity(), || self.frame.encode_blocks(&data, &mut blocks)).or_raise()?;
        to_bytes(py, &blocks)
    }

    /// Mends what encode() gave, and leaves `data` as it is. `erasures` are the offsets of bytes known to be unreliable.
    /// A symbol whose bytes are outside the alphabet counts as erased too.
    ///
    /// Raises UncorrectableError if any block is beyond repair.
    #[pyo3(signature = (data, erasures = None))]
    fn decode(&self, data: &Object<'_>, erasures: Option<&Object<'_>>) -> PyResult<Decoded> {
        let (py, mut blocks) = (data.py(), owned(bytes_of("data", data, DECODE_ADVICE)?)?);
        let (layout, erasures) = (self.frame.layout().or_raise()?, erasures_of(erasures, blocks.len())?);
        let block_len = layout.block_bytes();
        let block_symbols =
            if self.frame.code().is_bch() { 8 * block_len } else { block_len / layout.symbol_bytes };
        let mut tally = Tally::new(self.checks());
        detach_if_bulk(py, blocks.len(), || {
            let each =
                |index: usize, outcome: Result<&_, _>| tally.add(index, index * block_symbols, outcome);
            self.decoder.with(|decoder| decoder.decode_blocks(&mut blocks, &erasures, each))
        })
        .or_raise()?;

        let messages =
            blocks.chunks(block_len).map(|block| &block[..block.len().saturating_sub(layout.parity_bytes)]);
        let message = PyBytes::new_with(py, messages.clone().map(<[u8]>::len).sum(), |room| {
            room.chunks_mut(layout.message_bytes)
                .zip(messages)
                .for_each(|(room, part)| room.copy_from_slice(part));
            Ok(())
        })?;
        let word = to_bytes(py, &blocks)?;
        tally.finish(message.into_any(), word.into_any(), blocks.len().div_ceil(block_len), self.checks())
    }

    /// One word, from up to k integers. For BCH they are bits.
    fn encode_symbols(&self, message: &Object<'_>) -> PyResult<Vec<u32>> {
        let symbols = symbols_of("the message", message, self.k())?;
        detach_if_bulk(message.py(), self.n(), || self.frame.encode(&symbols)).or_raise()
    }

    /// Mends one word of integers, and leaves `word` as it is. `erasures` are positions known to be unreliable.
    ///
    /// Raises UncorrectableError if it is beyond repair.
    #[pyo3(signature = (word, erasures = None))]
    fn decode_symbols(&self, word: &Object<'_>, erasures: Option<&Object<'_>>) -> PyResult<Decoded> {
        let (py, mut symbols) = (word.py(), symbols_of("the word", word, self.max_word_len())?);
        let (erasures, mut tally) = (erasures_of(erasures, symbols.len())?, Tally::new(self.checks()));
        detach_if_bulk(py, symbols.len(), || {
            self.decoder.with(|decoder| tally.add(0, 0, decoder.decode(&mut symbols, &erasures)))
        });
        let message =
            PyList::new(py, &symbols[..symbols.len().min(self.n()).saturating_sub(self.frame.parity_len())])?;
        tally.finish(message.into_any(), PyList::new(py, symbols)?.into_any(), 1, self.checks())
    }

    /// Encodes each row of a 2-D array, and gives a numpy array.
    ///
    /// Rows of uint8 are bytes, as for encode(), unless `symbols` is true. Rows of other integers, or of bool, are symbols.
    #[pyo3(signature = (messages, *, symbols = None))]
    fn encode_rows<'py>(&self, messages: &Object<'py>, symbols: Option<bool>) -> PyResult<Object<'py>> {
        rows::encode(self, messages, symbols)
    }

    /// Mends each row of a 2-D array, whose rows are as for encode_rows(). A row that fails does not raise: see Batch.ok.
    ///
    /// `erasures` is an array of bool with the same shape. `in_place` mends a numpy array itself, which saves a copy.
    #[pyo3(signature = (words, erasures = None, *, symbols = None, in_place = false))]
    fn decode_rows<'py>(
        &self,
        words: &Object<'py>,
        erasures: Option<&Object<'py>>,
        symbols: Option<bool>,
        in_place: bool,
    ) -> PyResult<Object<'py>> {
        rows::decode(self, words, erasures, symbols, in_place)
    }

    /// A copy of what encode() gave, with exactly so many `errors` in each word. A seed always gives the same damage.
    #[pyo3(signature = (data, errors, *, seed = 0))]
    fn corrupt<'py>(&self, data: &Object<'py>, errors: usize, seed: u64) -> PyResult<Bound<'py, PyBytes>> {
        let (py, mut blocks) = (data.py(), owned(bytes_of("data", data, "pass its tobytes()")?)?);
        self.check_error_count(errors)?;
        let (block_len, mut rng) = (self.frame.layout().or_raise()?.block_bytes(), Rng::new(seed));
        detach_if_bulk(py, blocks.len(), || {
            let damage =
                |block| Channel::errors(errors).damage_frame_block(&self.frame, block, &mut rng).map(drop);
            blocks.chunks_mut(block_len).try_for_each(damage)
        })
        .map_err(|error| exception!(InputError, error))?;
        to_bytes(py, &blocks)
    }

    /// The full name, which gives the same code here and on the command line.
    fn __str__(&self) -> String {
        self.frame.to_string()
    }

    fn __repr__(&self) -> String {
        let solver = self.solver.map(|solver| format!(", solver='{solver}'")).unwrap_or_default();
        let limit = self.max_errors.map(|limit| format!(", max_errors={limit}")).unwrap_or_default();
        format!("keyeq.Code('{}'{solver}{limit}{})", self.frame, if self.joint { ", joint=True" } else { "" })
    }

    fn __eq__(&self, other: &Self) -> bool {
        self.__repr__() == other.__repr__()
    }

    fn __hash__(&self, py: Python<'_>) -> PyResult<isize> {
        PyString::new(py, &self.__repr__()).hash()
    }

    fn __getnewargs_ex__<'py>(&self, py: Python<'py>) -> PyResult<((String,), Bound<'py, PyDict>)> {
        let options = PyDict::new(py);
        options.set_item("solver", self.solver.map(Solver::name))?;
        options.set_item("max_errors", self.max_errors)?;
        options.set_item("joint", self.joint)?;
        Ok(((self.__str__(),), options))
    }
}

/// The codes of standards that Code knows by name.
#[pyfunction]
pub fn presets(py: Python<'_>) -> PyResult<Vec<Object<'_>>> {
    let to_python = |preset: &Preset| {
        record!(py, Preset { name: preset.name, title: preset.title, example: preset.example })
    };
    Preset::ALL.iter().map(to_python).collect()
}
