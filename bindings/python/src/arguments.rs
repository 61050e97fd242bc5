//! Bytes, numbers and names from Python's objects.
//!
//! Only `bytes` are borrowed, as nothing can change those. Any other buffer is copied, whatever its strides. Memory whose
//! size the caller chose is reserved, so that too much is a `MemoryError` and no abort.

use std::borrow::Cow;
use std::path::PathBuf;

use keyeq::Solver;
use pyo3::exceptions::{PyMemoryError, PyOverflowError, PyTypeError};
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::types::{PyByteArray, PyBytes, PyDict, PyFrozenSet, PyMemoryView, PySet, PyString};

use crate::errors::{OrRaise, exception};
use crate::records::Object;

pub fn reserved<T>(len: usize) -> PyResult<Vec<T>> {
    let mut items = Vec::new();
    items.try_reserve_exact(len).map_err(|_| PyMemoryError::new_err(()))?;
    Ok(items)
}

pub fn filled<T: Clone>(item: T, len: usize) -> PyResult<Vec<T>> {
    let mut items = reserved(len)?;
    items.resize(len, item);
    Ok(items)
}

pub fn push<T>(items: &mut Vec<T>, item: T) -> PyResult<()> {
    items.try_reserve(1).map_err(|_| PyMemoryError::new_err(()))?;
    items.push(item);
    Ok(())
}

#[inline]
pub fn owned(bytes: Cow<'_, [u8]>) -> PyResult<Vec<u8>> {
    match bytes {
        Cow::Owned(bytes) => Ok(bytes),
        Cow::Borrowed(bytes) => reserved(bytes.len()).map(|mut copy| {
            copy.extend_from_slice(bytes);
            copy
        }),
    }
}

pub fn to_bytes<'py>(py: Python<'py>, bytes: &[u8]) -> PyResult<Bound<'py, PyBytes>> {
    PyBytes::new_with(py, bytes.len(), |room| {
        room.copy_from_slice(bytes);
        Ok(())
    })
}

pub fn to_bytearray<'py>(py: Python<'py>, bytes: &[u8]) -> PyResult<Bound<'py, PyByteArray>> {
    PyByteArray::new_with(py, bytes.len(), |room| {
        room.copy_from_slice(bytes);
        Ok(())
    })
}

/// "`what` must be `wanted`, not …".
pub fn wrong_type(what: &str, wanted: &str, object: &Object<'_>) -> PyErr {
    match object.get_type().name() {
        Ok(name) => PyTypeError::new_err(format!("{what} must be {wanted}, not {name}")),
        Err(error) => error,
    }
}

/// `None` if `object` is no buffer, or has Python's own pointers in it.
pub fn view_of<'py>(object: &Object<'py>) -> Option<Bound<'py, PyMemoryView>> {
    let view = PyMemoryView::from(object).ok()?;
    let format = view.getattr(intern!(object.py(), "format")).ok()?.extract::<String>().ok()?;
    // Between colons are the names of a record's fields.
    (!format.split(':').step_by(2).any(|types| types.contains('O'))).then_some(view)
}

/// Whether `view` is a row of single bytes.
pub fn is_bytes(view: &Bound<'_, PyMemoryView>) -> PyResult<bool> {
    let number = |name| view.getattr(name)?.extract::<usize>();
    Ok(number(intern!(view.py(), "itemsize"))? == 1 && number(intern!(view.py(), "ndim"))? == 1)
}

/// The usual two types, which need no view.
#[inline]
pub fn plain_bytes<'a>(object: &'a Object<'_>) -> Option<Cow<'a, [u8]>> {
    const MAX_UNRESERVED: usize = 1 << 20;
    match object.cast_exact::<PyBytes>() {
        Ok(bytes) => Some(bytes.as_bytes().into()),
        Err(_) => {
            let array =
                object.cast_exact::<PyByteArray>().ok().filter(|array| array.len() <= MAX_UNRESERVED)?;
            Some(array.to_vec().into())
        }
    }
}

/// The memory of any buffer, in the order of its indices.
#[inline]
pub fn memory_of<'a>(what: &str, object: &'a Object<'_>) -> PyResult<Cow<'a, [u8]>> {
    if let Some(bytes) = plain_bytes(object) {
        return Ok(bytes);
    }
    let view = view_of(object).ok_or_else(|| wrong_type(what, "a bytes-like object", object))?;
    let bytes = view.call_method0(intern!(object.py(), "tobytes"))?;
    Ok(owned(bytes.cast::<PyBytes>()?.as_bytes().into())?.into())
}

/// A row of bytes. The memory of wider numbers, or of many rows, is seldom what the caller means; `advice` says what is.
#[inline]
pub fn bytes_of<'a>(what: &str, object: &'a Object<'_>, advice: &str) -> PyResult<Cow<'a, [u8]>> {
    if let Some(bytes) = plain_bytes(object) {
        return Ok(bytes);
    }
    match view_of(object) {
        Some(view) if is_bytes(&view)? => memory_of(what, object),
        Some(_) => Err(PyTypeError::new_err(format!(
            "{what} must be one row of single bytes, and this buffer has wider items or another shape; {advice}"
        ))),
        None if object.is_instance_of::<PyString>() => {
            Err(wrong_type(what, "bytes, such as text.encode()", object))
        }
        None => Err(wrong_type(what, "a bytes-like object", object)),
    }
}

/// The items of an iterable that is no text.
pub fn items_of<'py>(
    what: &str,
    wanted: &str,
    object: &Object<'py>,
) -> PyResult<Bound<'py, pyo3::types::PyIterator>> {
    if object.is_instance_of::<PyString>() {
        return Err(wrong_type(what, wanted, object));
    }
    object.try_iter().map_err(|error| {
        if error.is_instance_of::<PyTypeError>(object.py()) {
            wrong_type(what, wanted, object)
        } else {
            error
        }
    })
}

/// Likewise, of one whose order means something.
pub fn ordered_items_of<'py>(
    what: &str,
    wanted: &str,
    object: &Object<'py>,
) -> PyResult<Bound<'py, pyo3::types::PyIterator>> {
    if object.is_instance_of::<PySet>()
        || object.is_instance_of::<PyFrozenSet>()
        || object.is_instance_of::<PyDict>()
    {
        return Err(wrong_type(what, wanted, object));
    }
    items_of(what, wanted, object)
}

/// `None` if `item` is an integer that is negative, or too large for `T`.
pub fn in_range<T: TryFrom<u64>>(item: &Object<'_>) -> PyResult<Option<T>> {
    match item.extract::<u64>() {
        Ok(number) => Ok(T::try_from(number).ok()),
        Err(error) if error.is_instance_of::<PyOverflowError>(item.py()) => Ok(None),
        Err(error) => Err(error),
    }
}

/// At most `most` integers. The library checks them against its alphabet.
pub fn symbols_of(what: &str, object: &Object<'_>, most: usize) -> PyResult<Vec<u32>> {
    let mut symbols = Vec::new();
    for (position, item) in ordered_items_of(what, "a sequence of integers", object)?.enumerate() {
        if position == most {
            return Err(
                exception!(InputError, format!("{what} has more than {most} symbols"), maximum: most),
            );
        }
        let item = item?;
        // numpy's bits are no integers.
        let symbol = in_range(&item)
            .or_else(|error| item.extract::<bool>().map(|bit| Some(bit.into())).or(Err(error)))?;
        let message = || format!("the symbol at position {position} is negative or too large");
        push(
            &mut symbols,
            symbol.ok_or_else(|| exception!(InputError, message(), position: position, value: &item))?,
        )?;
    }
    Ok(symbols)
}

/// Positions below `len`.
#[inline]
pub fn erasures_of(object: Option<&Object<'_>>, len: usize) -> PyResult<Vec<usize>> {
    let (Some(object), mut positions) = (object, Vec::new()) else { return Ok(Vec::new()) };
    for item in items_of("erasures", "an iterable of positions", object)? {
        let item = item?;
        // A mask would pass for the positions 0 and 1.
        if item.extract::<bool>().is_ok() {
            return Err(wrong_type("an erasure", "a position", &item));
        }
        let outside = || {
            let message = format!("an erasure at {item} is outside the {len} positions");
            exception!(InputError, message, value: &item, minimum: 0, maximum: len as i64 - 1)
        };
        push(&mut positions, in_range(&item)?.filter(|&position| position < len).ok_or_else(outside)?)?;
    }
    if len > 2 && positions.len() == len && positions.iter().all(|&position| position <= 1) {
        return Err(exception!(
            InputError,
            "erasures are positions, and these are a mask; see numpy.flatnonzero"
        ));
    }
    Ok(positions)
}

/// Moves those of word `number` from the start of `erasures` to `own`, counted within that word of `len` symbols.
#[inline]
pub fn take_erasures(erasures: &mut &[usize], len: usize, number: usize, own: &mut Vec<usize>) {
    let (here, rest) = erasures.split_at(erasures.partition_point(|position| position / len == number));
    own.clear();
    own.extend(here.iter().map(|position| position % len));
    *erasures = rest;
}

/// One path, or an iterable of them.
pub fn paths_of(object: &Object<'_>) -> PyResult<Vec<PathBuf>> {
    if let Ok(path) = object.extract() {
        return Ok(vec![path]);
    }
    let mut paths = Vec::new();
    for item in items_of("paths", "a path or an iterable of paths", object)? {
        push(&mut paths, item?.extract()?)?;
    }
    Ok(paths)
}

pub fn solver_of(name: Option<&str>) -> PyResult<Option<Solver>> {
    name.map(str::parse).transpose().or_raise()
}

/// Builders take an option only if it is given.
pub trait WithSome: Sized {
    fn with_some<T>(self, option: Option<T>, with: impl FnOnce(Self, T) -> Self) -> Self {
        match option {
            Some(value) => with(self, value),
            None => self,
        }
    }
}

impl<T> WithSome for T {}
