//! `keyeq.explain`

use keyeq::lesson::{Exercise, LessonError};
use pyo3::prelude::*;

use crate::arguments::{WithSome, erasures_of, symbols_of};
use crate::code::Code;
use crate::errors::{Raise, exception};
use crate::records::Object;

/// Decodes one word, and shows every step. A notebook shows the lesson as a page, and print() as text.
///
/// `word` is symbols, which for BCH are bits; `erasures` are positions in it. With no word, the text `message` or a random one is
/// encoded, and gets so many `errors`, chosen by `seed`. All three solvers are shown, unless the Code has one.
#[pyfunction]
#[pyo3(signature = (code, word = None, erasures = None, *, message = None, errors = None, seed = 1))]
pub fn explain<'py>(
    code: &Object<'py>,
    word: Option<&Object<'py>>,
    erasures: Option<&Object<'py>>,
    message: Option<&str>,
    errors: Option<usize>,
    seed: u64,
) -> PyResult<Object<'py>> {
    let (py, code) = (code.py(), Code::named(code)?);
    let Code { frame, solver, max_errors, .. } = code.get();
    if !frame.is_bare() {
        return Err(exception!(
            ParameterError,
            format!("explain takes one bare word of a code, such as {}", frame.code())
        ));
    }
    if max_errors.is_some() {
        return Err(exception!(
            ParameterError,
            "explain decodes to the whole radius, so the Code must have no max_errors"
        ));
    }
    code.get().check_error_count(errors.unwrap_or(0))?;
    let exercise = Exercise::new(frame.code().clone()).with_some(*solver, Exercise::with_solver);
    let exercise = match word {
        Some(_) if message.is_some() || errors.is_some() => {
            return Err(exception!(
                ParameterError,
                "message and errors make a word, so they cannot go with one"
            ));
        }
        Some(word) => {
            let word = symbols_of("the word", word, frame.frame_len())?;
            exercise.with_word(&word, &erasures_of(erasures, word.len())?)
        }
        None if erasures.is_some() => {
            return Err(exception!(ParameterError, "erasures are positions in a word, so they need one"));
        }
        None => exercise.with_some(message, Exercise::with_message).with_damage(errors, 0).with_seed(seed),
    };
    let lesson = py.detach(|| exercise.solve()).map_err(|error| match error {
        LessonError::Word(error) | LessonError::Message(error) => error.raise(),
        other => exception!(InputError, other),
    })?;
    record!(
        py,
        Lesson {
            decoded: lesson.is_decoded(),
            text: lesson.to_text(),
            html: lesson.to_html(),
            json: lesson.to_json()
        }
    )
}
