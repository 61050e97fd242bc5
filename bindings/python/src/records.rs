//! Instances of the classes that are written in Python.

use pyo3::prelude::*;
use pyo3::types::PyDict;

pub type Object<'py> = Bound<'py, PyAny>;

/// The dataclass `$class` of `keyeq._records`, with these fields. It returns from the caller if a field fails.
macro_rules! record {
    ($py:expr, $class:ident { $($name:ident: $value:expr),* $(,)? }) => {{
        let fields = pyo3::types::PyDict::new($py);
        $(fields.set_item(stringify!($name), $value)?;)*
        $crate::records::build(stringify!($class), &fields)
    }};
}

pub fn build<'py>(class: &str, fields: &Bound<'py, PyDict>) -> PyResult<Object<'py>> {
    fields.py().import("keyeq._records")?.getattr(class)?.call((), Some(fields))
}

/// A variant's name as Python spells it: `WrongCodeword` is "wrong_codeword". The variants are API, and so stay.
pub fn variant_name(variant: impl std::fmt::Debug) -> String {
    let mut name = String::new();
    for letter in format!("{variant:?}").chars().take_while(char::is_ascii_alphanumeric) {
        if letter.is_ascii_uppercase() && !name.is_empty() {
            name.push('_');
        }
        name.push(letter.to_ascii_lowercase());
    }
    name
}

/// Each of `ranges` as a `range`.
pub fn ranges<'py, T: IntoPyObject<'py> + Copy>(
    py: Python<'py>,
    ranges: &[std::ops::Range<T>],
) -> PyResult<Vec<Object<'py>>> {
    let class = py.get_type::<pyo3::types::PyRange>();
    ranges.iter().map(|range| class.call1((range.start, range.end))).collect()
}
