//! `keyeq.Decoded`, and the tally behind it.

use keyeq::code::Correction;
use keyeq::frame::{FrameError, FrameReport};
use keyeq::{InputError, Uncorrectable};
use pyo3::prelude::*;

use crate::errors::{Raise, exception};
use crate::records::{Object, variant_name};

/// The outcomes of some blocks, summed.
pub struct Tally {
    /// With their positions counted from the start of the first block.
    corrections: Vec<Correction<u32>>,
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
                let in_all = |own: &Correction<u32>| {
                    let mut correction = *own;
                    correction.position += start;
                    correction
                };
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

    /// Symbols that were marked as erased, right or wrong.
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
        let mut corrections = Vec::from_iter(&self.tally.corrections);
        corrections.sort_by_key(|correction| correction.position);
        let to_python = |own: &Correction<u32>| {
            record!(py, Correction { position: own.position, old: own.old, new: own.new, erased: own.erased })
        };
        corrections.into_iter().map(to_python).collect()
    }

    fn __repr__(&self) -> String {
        let Tally { errors, erasures, margin, is_joint, .. } = self.tally;
        let joint = if is_joint { ", jointly" } else { "" };
        format!("<keyeq.Decoded: errors={errors}, erasures={erasures}, margin={margin}{joint}>")
    }
}
