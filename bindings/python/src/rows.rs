//! A word to each row of a numpy array. Rows of bytes are decoded where they lie, in the library's batches.

use keyeq::InputError;
use keyeq::frame::{FrameDecoder, FrameError, FrameReport};
use numpy::prelude::*;
use numpy::{Element, PyArray1, PyArray2, PyReadwriteArray2, PyUntypedArray};
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{IntoPyDict, PyEllipsis, PySlice};

use crate::arguments::{push, reserved, wrong_type};
use crate::code::Code;
use crate::errors::{OrRaise, exception};
use crate::records::Object;
use crate::threads::detach_if_bulk;

/// A 2-D array of integers, as the caller has it.
struct Rows<'py> {
    array: Bound<'py, PyUntypedArray>,
    count: usize,
    len: usize,
    are_bytes: bool,
}

impl<'py> Rows<'py> {
    /// This imports numpy. The crate would panic if that were missing.
    fn of(what: &str, object: &Object<'py>) -> PyResult<Self> {
        let array =
            object.py().import("numpy")?.call_method1("asarray", (object,))?.cast_into::<PyUntypedArray>()?;
        let (&[count, len], kind @ (b'u' | b'i' | b'b')) = (array.shape(), array.dtype().kind()) else {
            let (dimensions, dtype) = (array.ndim(), array.dtype());
            let message =
                format!("{what} must be a 2-D array of integers, not a {dimensions}-D array of {dtype}");
            return Err(PyTypeError::new_err(message));
        };
        Ok(Self { are_bytes: kind == b'u' && array.dtype().itemsize() == 1, array, count, len })
    }

    /// Row after row in memory, as `T`. Unless it must be `fresh`, it may be the caller's own array.
    fn packed<T: Element>(&self, fresh: bool) -> PyResult<Bound<'py, PyArray2<T>>> {
        let py = self.array.py();
        let options = [("copy", fresh || !self.array.is_aligned())].into_py_dict(py)?;
        Ok(self.array.call_method("astype", (numpy::dtype::<T>(py), "C"), Some(&options))?.cast_into()?)
    }

    /// Refuses a number that would wrap round into the alphabet.
    fn symbols(&self) -> PyResult<Bound<'py, PyArray2<u32>>> {
        let symbols = self.packed(true)?;
        for end in ["min", "max"].into_iter().filter(|_| !self.array.is_empty()) {
            let value = self.array.call_method0(end)?.call_method0("item")?;
            if value.extract::<u32>().is_err() {
                return Err(
                    exception!(InputError, format!("{value} is outside the alphabet"), value: &value),
                );
            }
        }
        Ok(symbols)
    }

    /// The length of a row that has its parity, in bytes or symbols, and that of the parity.
    fn sizes(&self, code: &Code) -> PyResult<(usize, usize)> {
        if !self.are_bytes {
            return Ok((code.frame.frame_len(), code.frame.parity_len()));
        }
        code.frame.layout().map(|layout| (layout.block_bytes(), layout.parity_bytes)).or_raise()
    }

    fn check_len(&self, minimum: usize, maximum: usize) -> PyResult<()> {
        if (minimum..=maximum).contains(&self.len) {
            return Ok(());
        }
        let unit = if self.are_bytes { "bytes, as uint8 is taken for bytes" } else { "symbols" };
        let message =
            format!("a row has {} items, and this code takes {minimum} to {maximum} {unit}", self.len);
        Err(exception!(InputError, message, value: self.len, minimum: minimum, maximum: maximum))
    }
}

pub fn encode<'py>(code: &Code, messages: &Object<'py>) -> PyResult<Object<'py>> {
    let (py, rows, frame) = (messages.py(), Rows::of("messages", messages)?, &code.frame);
    let (full_len, parity_len) = rows.sizes(code)?;
    rows.check_len(1, full_len - parity_len)?;
    let (shape, total) =
        ([rows.count, rows.len + parity_len], rows.count.saturating_mul(rows.len + parity_len));
    if rows.are_bytes {
        let (messages, mut words) = (rows.packed::<u8>(false)?.try_readonly()?, reserved(total)?);
        let messages = messages.as_slice()?;
        // Only full blocks go together.
        let run_len = if shape[1] == full_len { messages.len().max(1) } else { rows.len };
        detach_if_bulk(py, total, || {
            messages.chunks(run_len).try_for_each(|run| frame.encode_blocks(run, &mut words))
        })
        .or_raise()?;
        return Ok(PyArray1::from_vec(py, words).reshape(shape)?.into_any());
    }
    let (messages, mut words) = (rows.symbols()?.try_readonly()?, reserved(total)?);
    let messages = messages.as_slice()?;
    detach_if_bulk(py, total, || {
        messages.chunks(rows.len).try_for_each(|message| frame.encode(message).map(|word| words.extend(word)))
    })
    .or_raise()?;
    PyArray1::from_vec(py, words).reshape(shape)?.call_method1("astype", (dtype_for(&rows, code)?,))
}

/// The caller's type, unless parity might not fit it.
fn dtype_for<'py>(rows: &Rows<'py>, code: &Code) -> PyResult<Object<'py>> {
    let (py, dtype) = (rows.array.py(), rows.array.dtype());
    let bits = match dtype.kind() {
        b'b' => 1,
        kind => 8 * dtype.itemsize() as u32 - u32::from(kind == b'i'),
    };
    let fits = u128::from(code.frame.code().alphabet_size()) <= 1 << bits;
    Ok(if fits { dtype } else { numpy::dtype::<u32>(py) }.into_any())
}

/// What became of each row.
struct Outcomes {
    ok: Vec<bool>,
    errors: Vec<i32>,
    margin: Vec<i32>,
    joint: Vec<bool>,
    fault: Option<InputError>,
}

impl Outcomes {
    fn with_room(count: usize) -> PyResult<Self> {
        let (ok, joint) = (reserved(count)?, reserved(count)?);
        Ok(Self { ok, errors: reserved(count)?, margin: reserved(count)?, joint, fault: None })
    }

    #[inline]
    fn add(&mut self, outcome: Result<&FrameReport, FrameError>) {
        let report = outcome.as_ref().ok();
        self.ok.push(report.is_some());
        self.errors.push(report.map_or(-1, |report| report.errors() as i32));
        self.margin.push(report.map_or(-1, |report| report.margin() as i32));
        self.joint.push(report.is_some_and(|report| report.is_joint()));
        if let Err(FrameError::Input(error)) = outcome {
            self.fault.get_or_insert(error);
        }
    }
}

pub fn decode<'py>(
    code: &Code,
    words: &Object<'py>,
    erasures: Option<&Object<'py>>,
    in_place: bool,
) -> PyResult<Object<'py>> {
    let (py, rows) = (words.py(), Rows::of("words", words)?);
    if in_place {
        check_writable(words, &rows, code)?;
    }
    let (full_len, parity_len) = rows.sizes(code)?;
    rows.check_len(parity_len + 1, if rows.are_bytes { full_len } else { code.max_word_len() })?;
    let (mut outcomes, erased) = (Outcomes::with_room(rows.count)?, erased_offsets(erasures, &rows)?);

    let mended = if rows.are_bytes {
        let array = rows.packed::<u8>(!in_place)?;
        // Only full blocks go together.
        let run_len = if rows.len == full_len { array.len().max(1) } else { rows.len };
        each_run(code, array.try_readwrite()?, run_len, &erased, |decoder, run, erased| {
            decoder.decode_blocks(run, erased, |_, outcome| outcomes.add(outcome))
        })?;
        array.into_any()
    } else {
        let array = rows.symbols()?;
        each_run(code, array.try_readwrite()?, rows.len, &erased, |decoder, word, erased| {
            outcomes.add(decoder.decode(word, erased));
            outcomes.fault.take().map_or(Ok(()), Err)
        })?;
        array.call_method1("astype", (dtype_for(&rows, code)?,))?
    };
    let Outcomes { ok, errors, margin, joint, fault } = outcomes;
    fault.map_or(Ok(()), Err).or_raise()?;
    if in_place && !mended.is(&rows.array) {
        rows.array.set_item(PyEllipsis::get(py), &mended)?;
    }

    let mended = if in_place { words.clone() } else { mended };
    let message_part = PySlice::new(py, 0, (rows.len.min(full_len) - parity_len) as isize, 1);
    record!(
        py,
        Batch {
            messages: mended.get_item((PySlice::full(py), message_part))?,
            words: &mended,
            ok: PyArray1::from_vec(py, ok),
            errors: PyArray1::from_vec(py, errors),
            margin: PyArray1::from_vec(py, margin),
            joint: PyArray1::from_vec(py, joint),
        }
    )
}

fn check_writable(words: &Object<'_>, rows: &Rows<'_>, code: &Code) -> PyResult<()> {
    if !words.is_instance_of::<PyUntypedArray>() {
        return Err(wrong_type("with in_place, words", "a numpy array", words));
    }
    if !rows.array.getattr("flags")?.getattr("writeable")?.is_truthy()? {
        return Err(exception!(ReadOnlyError, "the array is read-only, and cannot be mended in place"));
    }
    if !rows.are_bytes && !dtype_for(rows, code)?.eq(rows.array.dtype())? {
        return Err(PyTypeError::new_err(format!(
            "{} cannot hold every symbol of this code",
            rows.array.dtype()
        )));
    }
    // Rows that share their memory cannot each be mended.
    let [outer, inner] =
        [0, 1].map(|axis| (rows.array.strides()[axis].unsigned_abs(), rows.array.shape()[axis]));
    let ((near, near_count), (far, far_count)) = (outer.min(inner), outer.max(inner));
    let overlaps =
        (near == 0 && near_count > 1) || (far_count > 1 && near_count > 0 && far <= near * (near_count - 1));
    if overlaps && !rows.array.is_empty() {
        return Err(PyTypeError::new_err(
            "the array's items overlap in memory, so it cannot be mended in place",
        ));
    }
    Ok(())
}

/// Where the mask is true, counted row after row.
fn erased_offsets(erasures: Option<&Object<'_>>, rows: &Rows<'_>) -> PyResult<Vec<usize>> {
    let (Some(erasures), mut offsets) = (erasures, Vec::new()) else { return Ok(Vec::new()) };
    let mask = Rows::of("erasures", erasures)?;
    if mask.array.dtype().kind() != b'b' {
        return Err(PyTypeError::new_err(format!(
            "erasures must be an array of bool, not of {}",
            mask.array.dtype()
        )));
    }
    if mask.array.shape() != rows.array.shape() {
        return Err(PyValueError::new_err("erasures must have the shape of the words"));
    }
    for (offset, &is_erased) in mask.packed::<u8>(false)?.try_readonly()?.as_slice()?.iter().enumerate() {
        if is_erased != 0 {
            push(&mut offsets, offset)?;
        }
    }
    Ok(offsets)
}

/// Gives `decode` each run of `run_len` items, with the `erased` offsets that are in it.
fn each_run<T: Element + Send>(
    code: &Code,
    mut array: PyReadwriteArray2<'_, T>,
    run_len: usize,
    mut erased: &[usize],
    mut decode: impl FnMut(&mut FrameDecoder, &mut [T], &[usize]) -> Result<(), InputError> + Send,
) -> PyResult<()> {
    let (py, mut own) = (array.py(), Vec::new());
    let items = array.as_slice_mut()?;
    detach_if_bulk(py, items.len(), || {
        code.decoder.with(|decoder| {
            for (run, start) in items.chunks_mut(run_len).zip((0..).step_by(run_len)) {
                let here;
                (here, erased) = erased.split_at(erased.partition_point(|&offset| offset < start + run_len));
                own.clear();
                own.extend(here.iter().map(|offset| offset - start));
                decode(decoder, run, &own)?;
            }
            Ok::<_, InputError>(())
        })
    })
    .or_raise()
}
