//! A word to each row of a numpy array. Rows of bytes are decoded where they lie, in the library's batches.

use keyeq::InputError;
use keyeq::frame::{FrameDecoder, FrameError, FrameReport};
use numpy::prelude::*;
use numpy::{Element, PyArray1, PyArray2, PyUntypedArray};
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::{IntoPyDict, PyEllipsis, PySlice};

use crate::arguments::{filled, push, reserved, take_erasures, wrong_type};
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
    /// Whether the caller said if they are.
    is_said: bool,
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
        Ok(Self {
            are_bytes: kind == b'u' && array.dtype().itemsize() == 1,
            is_said: false,
            array,
            count,
            len,
        })
    }

    /// Likewise, for rows that are `symbols` or bytes. If that is not said, uint8 are bytes.
    fn of_code(what: &str, object: &Object<'py>, symbols: Option<bool>) -> PyResult<Self> {
        let rows = Self::of(what, object)?;
        if symbols == Some(false) && !rows.are_bytes {
            return Err(PyTypeError::new_err(format!(
                "rows of bytes must be uint8, not {}",
                rows.array.dtype()
            )));
        }
        Ok(Self { are_bytes: rows.are_bytes && symbols != Some(true), is_said: symbols.is_some(), ..rows })
    }

    /// Bits that have a byte each are a BCH codeword as bytes too, since c(x⁸) = c(x)⁸: one with the wrong message.
    fn bytes(&self, code: &Code, fresh: bool) -> PyResult<Bound<'py, PyArray2<u8>>> {
        let array = self.packed::<u8>(fresh)?;
        if code.frame.code().is_bch() && !self.is_said {
            let borrowed = array.try_readonly()?;
            let bytes = borrowed.as_slice()?;
            if bytes.iter().all(|&byte| byte <= 1) && bytes.contains(&1) {
                let message = "these uint8 are all 0 or 1: say symbols=True if they are bits, or symbols=False if bytes";
                return Err(exception!(InputError, message));
            }
        }
        Ok(array)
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
        let unit =
            if self.are_bytes { "bytes; for uint8 that are symbols, say symbols=True" } else { "symbols" };
        let message =
            format!("a row has {} items, and this code takes {minimum} to {maximum} {unit}", self.len);
        Err(exception!(InputError, message, value: self.len, minimum: minimum, maximum: maximum))
    }
}

pub fn encode<'py>(code: &Code, messages: &Object<'py>, symbols: Option<bool>) -> PyResult<Object<'py>> {
    let (py, rows, frame) = (messages.py(), Rows::of_code("messages", messages, symbols)?, &code.frame);
    let (full_len, parity_len) = rows.sizes(code)?;
    rows.check_len(1, full_len - parity_len)?;
    let (shape, total) =
        ([rows.count, rows.len + parity_len], rows.count.saturating_mul(rows.len + parity_len));
    if rows.are_bytes {
        let (messages, mut words) = (rows.bytes(code, false)?.try_readonly()?, reserved(total)?);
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

/// What became of each row. At first all are intact, so that such a row costs no store.
struct Outcomes {
    /// With −1 for a row that failed.
    errors: Vec<i32>,
    margin: Vec<i32>,
    joint: Vec<bool>,
    checks: usize,
}

impl Outcomes {
    fn intact(count: usize, checks: usize) -> PyResult<Self> {
        Ok(Self {
            errors: filled(0, count)?,
            margin: filled(checks as i32, count)?,
            joint: filled(false, count)?,
            checks,
        })
    }

    #[inline]
    fn set_mended(&mut self, row: usize, errors: usize, margin: usize) {
        if errors > 0 || margin != self.checks {
            (self.errors[row], self.margin[row]) = (errors as i32, margin as i32);
        }
    }

    fn set_failed(&mut self, row: usize) {
        (self.errors[row], self.margin[row]) = (-1, -1);
    }

    fn set(&mut self, row: usize, outcome: Result<&FrameReport, FrameError>) -> Result<(), InputError> {
        match outcome {
            Ok(report) => {
                self.set_mended(row, report.errors(), report.margin());
                self.joint[row] = report.is_joint();
            }
            Err(FrameError::Input(error)) => return Err(error),
            Err(_) => self.set_failed(row),
        }
        Ok(())
    }

    /// Mends `blocks`, which are rows of `len` bytes.
    fn of_bytes(
        &mut self,
        code: &Code,
        blocks: &mut [u8],
        len: usize,
        erased: &[usize],
    ) -> Result<(), InputError> {
        if code.frame.layout()?.block_bytes() != len {
            let decode = |decoder: &mut FrameDecoder, row, block: &mut [u8], erased: &[usize]| {
                let mut result = Ok(());
                decoder.decode_blocks(block, erased, |_, outcome| result = self.set(row, outcome)).and(result)
            };
            return each_row(code, blocks, len, erased, decode);
        }
        // Full blocks go together, and none can be of a wrong length.
        match &code.word_decoder {
            Some(decoder) => decoder.with(|decoder| {
                decoder.decode_words(blocks, erased, |row, outcome| match outcome {
                    Ok(report) => self.set_mended(row, report.errors(), report.margin()),
                    Err(_) => self.set_failed(row),
                })
            }),
            None => code.decoder.with(|decoder| {
                decoder.decode_blocks(blocks, erased, |row, outcome| {
                    self.set(row, outcome).unwrap_or_else(|_| self.set_failed(row))
                })
            }),
        }
    }
}

pub fn decode<'py>(
    code: &Code,
    words: &Object<'py>,
    erasures: Option<&Object<'py>>,
    symbols: Option<bool>,
    in_place: bool,
) -> PyResult<Object<'py>> {
    let (py, rows) = (words.py(), Rows::of_code("words", words, symbols)?);
    if in_place {
        check_writable(words, &rows, code)?;
    }
    let (full_len, parity_len) = rows.sizes(code)?;
    rows.check_len(parity_len + 1, if rows.are_bytes { full_len } else { code.max_word_len() })?;
    let (mut outcomes, erased) =
        (Outcomes::intact(rows.count, code.frame.syndrome_count())?, erased_offsets(erasures, &rows)?);

    let len = rows.len;
    let mended = if rows.are_bytes {
        let array = rows.bytes(code, !in_place)?;
        lend(&array, |blocks| outcomes.of_bytes(code, blocks, len, &erased))?;
        array.into_any()
    } else {
        let array = rows.symbols()?;
        lend(&array, |words| {
            each_row(code, words, len, &erased, |decoder, row, word, erased| {
                outcomes.set(row, decoder.decode(word, erased))
            })
        })?;
        array.call_method1("astype", (dtype_for(&rows, code)?,))?
    };
    let Outcomes { errors, margin, joint, .. } = outcomes;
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
            ok: PyArray1::from_iter(py, errors.iter().map(|&count| count >= 0)),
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
    let mask =
        erasures.py().import("numpy")?.call_method1("asarray", (erasures,))?.cast_into::<PyUntypedArray>()?;
    if mask.dtype().kind() != b'b' || mask.shape() != rows.array.shape() {
        return Err(PyTypeError::new_err("erasures must be an array of bool with the shape of the words"));
    }
    let mask = Rows::of("erasures", &mask)?;
    for (offset, &is_erased) in mask.packed::<u8>(false)?.try_readonly()?.as_slice()?.iter().enumerate() {
        if is_erased != 0 {
            push(&mut offsets, offset)?;
        }
    }
    Ok(offsets)
}

/// Gives `work` the array's own memory.
fn lend<T: Element + Send>(
    array: &Bound<'_, PyArray2<T>>,
    work: impl FnOnce(&mut [T]) -> Result<(), InputError> + Send,
) -> PyResult<()> {
    let mut borrowed = array.try_readwrite()?;
    let items = borrowed.as_slice_mut()?;
    detach_if_bulk(array.py(), items.len(), || work(items)).or_raise()
}

/// Gives `decode` each row of `len` items, with its number, and the `erased` offsets that are in it.
fn each_row<T>(
    code: &Code,
    items: &mut [T],
    len: usize,
    mut erased: &[usize],
    mut decode: impl FnMut(&mut FrameDecoder, usize, &mut [T], &[usize]) -> Result<(), InputError>,
) -> Result<(), InputError> {
    let mut own = Vec::new();
    code.decoder.with(|decoder| {
        items.chunks_mut(len).enumerate().try_for_each(|(number, row)| {
            take_erasures(&mut erased, len, number, &mut own);
            decode(decoder, number, row, &own)
        })
    })
}
