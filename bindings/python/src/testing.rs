//! Aimed test cases for other decoders, and the oracle that judges their answers.

use std::ops::Range;

use keyeq::faults::{self, Reply};
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;

use crate::arguments::{erasures_of, symbols_of};
use crate::code::Code;
use crate::errors::OrRaise;
use crate::records::{Object, variant_name};

/// A word for a decoder. The right answer is the Oracle's, and need not be `sent`.
#[pyclass(frozen, module = "keyeq")]
pub struct Case(faults::Case);

#[pymethods]
impl Case {
    /// What it was built to reach, such as "boundary" or "zero_discrepancy".
    #[getter]
    fn aim(&self) -> String {
        variant_name(self.0.aim)
    }

    /// A codeword, as symbols.
    #[getter]
    fn sent(&self) -> &[u32] {
        &self.0.sent
    }

    /// That codeword, damaged.
    #[getter]
    fn received(&self) -> &[u32] {
        &self.0.received
    }

    /// The positions that the decoder is told are unreliable, ascending.
    #[getter]
    fn erasures(&self) -> &[usize] {
        &self.0.erasures
    }

    fn __repr__(&self) -> String {
        format!("<keyeq.Case {}: received={:?}, erasures={:?}>", self.aim(), self.0.received, self.0.erasures)
    }
}

/// What cases() returns.
#[pyclass(module = "keyeq._native")]
pub struct CaseIterator {
    cases: faults::Cases,
    numbers: Range<u64>,
}

#[pymethods]
impl CaseIterator {
    fn __iter__(this: PyRef<'_, Self>) -> PyRef<'_, Self> {
        this
    }

    fn __next__(&mut self) -> Option<Case> {
        self.numbers.next().map(|number| Case(self.cases.case(number)))
    }
}

/// Yields `count` damaged words of `code`, aimed in turn at the places where decoders go wrong.
///
/// Some have `erasures`, and with `shortening` some are shorter than n. A seed always gives the same cases.
#[pyfunction]
#[pyo3(signature = (code, count = 1000, *, seed = 0, erasures = true, shortening = false))]
pub fn cases(
    code: &Object<'_>,
    count: u64,
    seed: u64,
    erasures: bool,
    shortening: bool,
) -> PyResult<CaseIterator> {
    let cases = faults::Cases::of_frame(&Code::named(code)?.get().frame, seed);
    Ok(CaseIterator { cases: cases.with_erasures(erasures).with_shortening(shortening), numbers: 0..count })
}

/// A slow, exact decoder of `code`, which shares nothing with the fast one. Its time is cubic in the number of checks.
#[pyclass(frozen, module = "keyeq")]
pub struct Oracle {
    oracle: faults::Oracle,
    max_len: usize,
}

#[pymethods]
impl Oracle {
    #[new]
    fn new(code: &Object<'_>) -> PyResult<Self> {
        let code = Code::named(code)?;
        Ok(Self { oracle: faults::Oracle::of_frame(&code.get().frame), max_len: code.get().max_word_len() })
    }

    /// The codeword within the radius of `received`, or None if there is none.
    #[pyo3(signature = (received, erasures = None))]
    fn answer(&self, received: &Object<'_>, erasures: Option<&Object<'_>>) -> PyResult<Option<Vec<u32>>> {
        let word = symbols_of("the word", received, self.max_len)?;
        let erasures = erasures_of(erasures, word.len())?;
        received.py().detach(|| self.oracle.answer(&word, &erasures)).or_raise()
    }

    /// The verdict on a decoder's `reply`: the whole corrected word, or None if it gave up.
    ///
    /// It is "right", "missed", "wrong_codeword", "not_a_codeword", "beyond_radius" or "malformed".
    fn judge(&self, case: &Case, reply: &Object<'_>) -> PyResult<String> {
        let py = reply.py();
        let reply = match (!reply.is_none()).then(|| symbols_of("the reply", reply, self.max_len)) {
            None => Reply::Uncorrectable,
            Some(Ok(word)) => Reply::Word(word),
            Some(Err(error))
                if error.is_instance_of::<PyTypeError>(py) || error.is_instance_of::<PyValueError>(py) =>
            {
                Reply::Malformed
            }
            Some(Err(error)) => return Err(error),
        };
        py.detach(|| self.oracle.judge(&case.0, &reply)).map(variant_name).or_raise()
    }

    /// A simpler case for which `still_fails(case)` is true, as it is for this one.
    fn shrink(&self, case: &Case, still_fails: &Object<'_>) -> PyResult<Case> {
        let mut raised = None;
        let simpler = faults::shrink(&self.oracle, case.0.clone(), |case| {
            let ask = || still_fails.call1((Case(case.clone()),))?.is_truthy();
            raised.is_none() && ask().map_err(|error| raised = Some(error)).unwrap_or(false)
        });
        raised.map_or(Ok(Case(simpler)), Err)
    }
}
