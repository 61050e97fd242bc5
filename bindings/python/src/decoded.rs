//! `keyeq.Decoded`, and the tally behind it.

use keyeq::code::Correction;
use keyeq::frame::{FrameError, FrameReport};
use keyeq::{InputError, Uncorrectable};
use pyo3::prelude::*;
use pyo3::types::{PyTuple, PyType};

use crate::errors::{Raise, exception};
use crate::records::{Object, variant_name};

/// A position, counted from the start of the first block; the old and the new symbol; and whether it was erased.
type Change = (usize, u32, u32, bool);

/// The outcomes of some blocks, summed.
pub struct Tally {
    corrections: Vec<Change>,
    errors: usize,
    erasures: usize,
    margin: usize,
    is_joint: bool,
    lost_blocks: Vec<usize>,
    /// That of the first lost block.
    cause: Option<Uncorrectable>,
    fault: Option<InputError>,
}

impl Tally {
    pub fn new(syndrome_count: usize) -> Self {
        Self {
            corrections: Vec::new(),
            errors: 0,
            erasures: 0,
            margin: syndrome_count,
            is_joint: false,
            lost_blocks: Vec::new(),
            cause: None,
            fault: None,
        }
    }

    /// Block `index` starts at symbol `start`.
    #[inline]
    pub fn add(&mut self, index: usize, start: usize, outcome: Result<&FrameReport, FrameError>) {
        match outcome {
            Ok(report) => {
                let in_all = |own: &Correction<u32>| (start + own.position, own.old, own.new, own.erased);
                self.corrections.extend(report.corrections().iter().map(in_all));
                self.errors += report.errors();
                self.erasures += report.erasures();
                self.margin = self.margin.min(report.margin());
                self.is_joint |= report.is_joint();
            }
            Err(FrameError::Input(error)) => self.fault = Some(error),
            Err(error) => {
                self.lost_blocks.push(index);
                if let FrameError::Uncorrectable { cause, .. } = error {
                    self.cause.get_or_insert(cause);
                }
            }
        }
    }

    /// Raises unless each of the `block_count` blocks was decoded.
    #[inline]
    pub fn finish(
        mut self,
        message: Object<'_>,
        word: Object<'_>,
        block_count: usize,
        checks: usize,
    ) -> PyResult<Decoded> {
        if let Some(error) = self.fault.take() {
            return Err(error.raise());
        }
        let Some(&first) = self.lost_blocks.first() else {
            return Ok(Decoded { message: message.unbind(), word: word.unbind(), tally: self });
        };
        let cause = self.cause.map(|cause| cause.to_string()).unwrap_or_default();
        let text = match (block_count, self.lost_blocks.len()) {
            (1, _) => format!("uncorrectable: {cause}"),
            (_, 1) => format!("block {first} of {block_count} is uncorrectable: {cause}"),
            (_, lost) => {
                format!("{lost} of {block_count} blocks are uncorrectable; in block {first}, {cause}")
            }
        };
        Err(exception!(
            UncorrectableError, text,
            blocks: &self.lost_blocks, checks: checks, cause: self.cause.map(variant_name), salvage: message,
        ))
    }
}

/// A successful decode: every word is now a codeword. Counts are sums over the blocks.
#[pyclass(frozen, generic, module = "keyeq")]
pub struct Decoded {
    /// The data, without its parity.
    #[pyo3(get)]
    message: Py<PyAny>,
    /// All that was given, mended: the data with its parity.
    #[pyo3(get)]
    word: Py<PyAny>,
    tally: Tally,
}

#[pymethods]
impl Decoded {
    /// Wrong symbols that the decoder located itself. For BCH, symbols are bits.
    #[getter]
    fn errors(&self) -> usize {
        self.tally.errors
    }

    /// Symbols that were marked as erased, right or wrong; or were outside the alphabet.
    #[getter]
    fn erasures(&self) -> usize {
        self.tally.erasures
    }

    /// The checks that were left over, in the word that had the fewest. With none, nothing confirms the answer.
    #[getter]
    fn margin(&self) -> usize {
        self.tally.margin
    }

    /// Whether words were decoded together, beyond the guarantee.
    #[getter]
    fn joint(&self) -> bool {
        self.tally.is_joint
    }

    /// The symbols that changed, by ascending position in `word`.
    #[getter]
    fn corrections<'py>(&self, py: Python<'py>) -> PyResult<Vec<Object<'py>>> {
        let mut corrections = self.tally.corrections.clone();
        corrections.sort_unstable();
        let to_python = |(position, old, new, erased): Change| {
            record!(py, Correction { position: position, old: old, new: new, erased: erased })
        };
        corrections.into_iter().map(to_python).collect()
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyTuple>> {
        let Tally { ref corrections, errors, erasures, margin, is_joint, .. } = self.tally;
        let state = (&self.message, &self.word, corrections, (errors, erasures, margin, is_joint));
        (py.get_type::<Self>().getattr("_restore")?, state).into_pyobject(py)
    }

    #[classmethod]
    fn _restore(
        _class: &Bound<'_, PyType>,
        message: Py<PyAny>,
        word: Py<PyAny>,
        corrections: Vec<Change>,
        counts: (usize, usize, usize, bool),
    ) -> Self {
        let (errors, erasures, margin, is_joint) = counts;
        Self { message, word, tally: Tally { corrections, errors, erasures, is_joint, ..Tally::new(margin) } }
    }

    fn __repr__(&self) -> String {
        let Tally { errors, erasures, margin, is_joint, .. } = self.tally;
        let joint = if is_joint { ", jointly" } else { "" };
        format!("<keyeq.Decoded: errors={errors}, erasures={erasures}, margin={margin}{joint}>")
    }
}
