//! `keyeq.identify`

use std::io::Cursor;
use std::path::PathBuf;

use keyeq::code::TextFormat;
use keyeq::identify::{NotFound, Samples};
use keyeq::protect::ProtectError;
use pyo3::prelude::*;
use pyo3::types::{IntoPyDict, PyString};

use crate::arguments::{WithSome, is_bytes, items_of, memory_of, symbols_of, view_of};
use crate::code::Code;
use crate::errors::{OrRaise, exception};
use crate::records::{Object, variant_name};

/// The library looks at no more words, and at no longer ones.
const MAX_WORDS: usize = 1024;
const MAX_LEN: usize = 1 << 17;

/// Finds the code of `samples`, by algebra. They are one of:
///
/// - a bytes-like object: a raw stream or a NAND dump, which starts where a block does;
/// - a pathlib.Path: a file of such bytes, of any size;
/// - a str: words in text, one to a line. `format` is "hex", "dec" or "bits"; by default each is tried;
/// - an iterable of words, each of integers or bytes; or a 2-D array.
///
/// `block` is the length of a block, if it is known. Raises NotFoundError if nothing fits, which may take 40 seconds;
/// or if many words fail under the best code, and do not look damaged.
#[pyfunction]
#[pyo3(signature = (samples, *, block = None, format = None))]
pub fn identify<'py>(
    samples: &Object<'py>,
    block: Option<usize>,
    format: Option<&str>,
) -> PyResult<Object<'py>> {
    if block.is_some_and(|len| !(2..=MAX_LEN).contains(&len)) {
        return Err(exception!(ParameterError, format!("a block has 2 to {MAX_LEN} bytes")));
    }
    let (py, samples) =
        (samples.py(), samples_of(samples, format_of(format)?)?.with_some(block, Samples::with_block_len));
    let finding = py.detach(|| samples.identify()).map_err(|error| {
        let message = format!("{error}; to go on: {}", error.advice.join("; "));
        let NotFound { tried, advice, .. } = error;
        exception!(NotFoundError, message, tried: tried, advice: advice)
    })?;
    let evidence = finding.evidence();
    record!(
        py,
        Finding {
            code: Code::new(finding.code(), None, None, false)?,
            preset: finding.preset(),
            format: finding.format().map(variant_name),
            lowest_first: finding.is_lowest_first(),
            libraries: finding.spellings().into_py_dict(py)?,
            intact: evidence.intact,
            mended: evidence.mended,
            failed: evidence.failed,
            held_out: evidence.held_out,
            held_out_fitting: evidence.held_out_fitting,
            log10_chance: -evidence.bits * 2_f64.log10(),
        }
    )
}

fn format_of(name: Option<&str>) -> PyResult<Option<TextFormat>> {
    let named = |name| {
        let format = [TextFormat::Hex, TextFormat::Dec, TextFormat::Bits]
            .into_iter()
            .find(|format| variant_name(format) == name);
        format.ok_or_else(|| {
            exception!(ParameterError, format!("unknown format {name:?}; choose hex, dec or bits"))
        })
    };
    name.map(named).transpose()
}

fn samples_of(object: &Object<'_>, format: Option<TextFormat>) -> PyResult<Samples> {
    if let Ok(text) = object.cast::<PyString>() {
        return Samples::from_text(text.to_str()?, format).map_err(|error| {
            exception!(
                InputError,
                format!("line {}: {error}; to name a file, pass a pathlib.Path", error.line)
            )
        });
    }
    if format.is_some() {
        return Err(exception!(
            ParameterError,
            "format is for words in a str; for a file of text, pass its read_text()"
        ));
    }
    if object.hasattr("__fspath__")? {
        let path = object.extract::<PathBuf>()?;
        let samples = object.py().detach(|| std::fs::File::open(&path).and_then(Samples::from_file));
        return samples.map_err(|cause| ProtectError::Path { action: "read", path, cause }).or_raise();
    }
    if view_of(object).map(|view| is_bytes(&view)).transpose()? == Some(true) {
        return Ok(Samples::from_file(Cursor::new(memory_of("samples", object)?))?);
    }
    let words = items_of("samples", "bytes, a path, text or an iterable of words", object)?.take(MAX_WORDS);
    Ok(Samples::from_words(
        words.map(|word| symbols_of("a word", &word?, MAX_LEN)).collect::<PyResult<Vec<_>>>()?,
    ))
}
