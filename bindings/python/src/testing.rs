//! Aimed test cases for other decoders, and the oracle that judges their answers.

use std::ops::Range;

use keyeq::faults::{self, Case, Reply};
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;

use crate::arguments::{erasures_of, symbols_of, wrong_type};
use crate::code::Code;
use crate::errors::OrRaise;
use crate::records::{Object, variant_name};

fn to_python<'py>(py: Python<'py>, aim: &str, case: &Case) -> PyResult<Object<'py>> {
    record!(py, Case { aim: aim, sent: &case.sent, received: &case.received, erasures: &case.erasures })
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

    fn __next__<'py>(&mut self, py: Python<'py>) -> PyResult<Option<Object<'py>>> {
        let case = self.numbers.next().map(|number| self.cases.case(number));
        case.map(|case| to_python(py, &variant_name(case.aim), &case)).transpose()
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
///
/// It goes by the radius alone, whatever `max_errors` and `joint` the Code has.
#[pyclass(frozen, module = "keyeq")]
pub struct Oracle {
    oracle: faults::Oracle,
    max_len: usize,
    /// The library lets no one else make a case, so this one's fields are replaced.
    blank: Case,
}

impl Oracle {
    fn case_of(&self, object: &Object<'_>) -> PyResult<Case> {
        let field = |name| object.getattr(name).map_err(|_| wrong_type("case", "a Case", object));
        let mut case = self.blank.clone();
        case.sent = symbols_of("sent", &field("sent")?, self.max_len)?;
        case.received = symbols_of("received", &field("received")?, self.max_len)?;
        case.erasures = erasures_of(Some(&field("erasures")?), case.received.len())?;
        case.erasures.sort_unstable();
        case.erasures.dedup();
        Ok(case)
    }
}

#[pymethods]
impl Oracle {
    #[new]
    fn new(code: &Object<'_>) -> PyResult<Self> {
        let code = Code::named(code)?;
        let (frame, max_len) = (&code.get().frame, code.get().max_word_len());
        Ok(Self {
            oracle: faults::Oracle::of_frame(frame),
            max_len,
            blank: faults::Cases::of_frame(frame, 0).case(0),
        })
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
    fn judge(&self, case: &Object<'_>, reply: &Object<'_>) -> PyResult<String> {
        let (py, case) = (reply.py(), self.case_of(case)?);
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
        py.detach(|| self.oracle.judge(&case, &reply)).map(variant_name).or_raise()
    }

    /// A simpler case for which `still_fails(case)` is true, as it is for this one.
    fn shrink<'py>(&self, case: &Object<'py>, still_fails: &Object<'py>) -> PyResult<Object<'py>> {
        let (py, own, aim) = (case.py(), self.case_of(case)?, case.getattr("aim")?.extract::<String>()?);
        let mut raised = None;
        let simpler = faults::shrink(&self.oracle, own, |case| {
            let ask = || still_fails.call1((to_python(py, &aim, case)?,))?.is_truthy();
            raised.is_none() && ask().map_err(|error| raised = Some(error)).unwrap_or(false)
        });
        raised.map_or_else(|| to_python(py, &aim, &simpler), Err)
    }
}
