//! `keyeq.recurrence`
//!
//! Large integers cross in hexadecimal, which takes linear time, and has no limit on its digits in Python.

use keyeq::field::{Field, Integer, PrimeField, Rational, Rationals};
use keyeq::sequence::{Method, nth_term, shortest_recurrence};
use pyo3::prelude::*;
use pyo3::types::{PyInt, PyList};

use crate::arguments::{ordered_items_of, push, solver_of, wrong_type};
use crate::errors::{OrRaise, exception};
use crate::records::Object;

/// A recurrence with the first terms, from which all others follow.
struct Sequence<F: Field> {
    field: F,
    initial: Vec<F::Elem>,
    taps: Vec<F::Elem>,
    is_unique: bool,
}

impl<F: Field<Elem: Send + Sync> + Sync> Sequence<F> {
    fn find(py: Python<'_>, field: F, mut terms: Vec<F::Elem>, method: Method) -> PyResult<Self> {
        let found = py.detach(|| shortest_recurrence(&field, &terms, method)).or_raise()?;
        terms.truncate(found.order());
        Ok(Self { field, initial: terms, taps: found.taps().into(), is_unique: found.is_unique() })
    }

    fn term(&self, py: Python<'_>, index: u64) -> PyResult<F::Elem> {
        py.detach(|| nth_term(&self.field, &self.initial, &self.taps, index)).or_raise()
    }
}

enum Kind {
    Exact(Sequence<Rationals>),
    Modular(Sequence<PrimeField>),
}

/// A shortest linear recurrence: a[i] = taps[0]·a[i−1] + taps[1]·a[i−2] + …
#[pyclass(frozen, module = "keyeq")]
pub struct Recurrence(Kind);

#[pymethods]
impl Recurrence {
    /// The coefficients: each an int if it is whole, and otherwise a Fraction.
    #[getter]
    fn taps<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyList>> {
        match &self.0 {
            Kind::Exact(own) => {
                PyList::new(py, own.taps.iter().map(|tap| to_python(py, tap)).collect::<PyResult<Vec<_>>>()?)
            }
            Kind::Modular(own) => PyList::new(py, &own.taps),
        }
    }

    /// Whether no other recurrence of this order fits. That takes twice as many terms as there are taps.
    #[getter]
    fn unique(&self) -> bool {
        matches!(
            self.0,
            Kind::Exact(Sequence { is_unique: true, .. }) | Kind::Modular(Sequence { is_unique: true, .. })
        )
    }

    /// The term at `index`, from 0 to 2**64 − 1, without those between. With no modulus, one that might have
    /// millions of digits raises InputError.
    fn term<'py>(&self, py: Python<'py>, index: u64) -> PyResult<Object<'py>> {
        match &self.0 {
            Kind::Exact(own) => to_python(py, &own.term(py, index)?),
            Kind::Modular(own) => Ok(PyInt::new(py, own.term(py, index)?).into_any()),
        }
    }

    fn __repr__(&self, py: Python<'_>) -> PyResult<String> {
        Ok(format!(
            "<keyeq.Recurrence: taps={}{}>",
            self.taps(py)?.repr()?,
            if self.unique() { "" } else { ", not unique" }
        ))
    }
}

/// The shortest linear recurrence of `terms`, which are ints or Fractions: exactly, or by a prime `modulus` below 2**64.
///
/// Each term is taken modulo `modulus`, so give a register's output as bits, and not as bytes. `solver` is as for Code.
#[pyfunction]
#[pyo3(signature = (terms, *, modulus = None, solver = None))]
pub fn recurrence(terms: &Object<'_>, modulus: Option<u64>, solver: Option<&str>) -> PyResult<Recurrence> {
    let (py, method) = (terms.py(), solver_of(solver)?.map_or(Method::Fastest, Method::from));
    let (field, mut numbers) = (modulus.map(PrimeField::new).transpose().or_raise()?, Vec::new());
    for term in ordered_items_of("terms", "a sequence of ints or Fractions", terms)? {
        push(&mut numbers, rational_of(&term?)?)?;
    }
    let Some(field) = field else {
        return Ok(Recurrence(Kind::Exact(Sequence::find(py, Rationals, numbers, method)?)));
    };
    let residue = |(position, number): (usize, &Rational)| {
        let message = || format!("the denominator of term {position} is a multiple of the modulus");
        number.modulo(&field).ok_or_else(|| exception!(InputError, message(), position: position))
    };
    let residues = numbers.iter().enumerate().map(residue).collect::<PyResult<_>>()?;
    Ok(Recurrence(Kind::Modular(Sequence::find(py, field, residues, method)?)))
}

/// A float is refused: its rounding would make any recurrence long and wrong.
fn rational_of(term: &Object<'_>) -> PyResult<Rational> {
    if let Some(small) = term.cast::<PyInt>().ok().and_then(|whole| whole.extract::<i64>().ok()) {
        return Ok(small.into());
    }
    // numpy's bits have no numerator.
    if let Ok(bit) = term.extract::<bool>() {
        return Ok(i64::from(bit).into());
    }
    let part = |name: &str| {
        let whole = term.getattr(name).map_err(|_| wrong_type("a term", "an int or a Fraction", term))?;
        let digits = term.py().import("builtins")?.call_method1("hex", (whole,))?.extract::<String>()?;
        digits.parse::<Integer>().map_err(|error| exception!(InputError, error))
    };
    Rational::new(part("numerator")?, part("denominator")?)
        .ok_or_else(|| exception!(InputError, "a denominator is zero"))
}

fn to_python<'py>(py: Python<'py>, number: &Rational) -> PyResult<Object<'py>> {
    let whole = |part: Integer| py.get_type::<PyInt>().call1((format!("{part:x}"), 16));
    if number.denominator() == Integer::from(1) {
        return whole(number.numerator());
    }
    py.import("fractions")?
        .call_method1("Fraction", (whole(number.numerator())?, whole(number.denominator())?))
}
