//! The library's errors as the exceptions of `keyeq._errors`, with their numbers as attributes.

use std::fmt::Display;

use keyeq::protect::ProtectError;
use keyeq::protect::par2::Par2Error;
use keyeq::sequence::SequenceError;
use keyeq::shards::ShardError;
use keyeq::{InputError, ParameterError};
use pyo3::exceptions::PyOSError;
use pyo3::prelude::*;
use pyo3::types::PyDict;

/// The exception `$class`, with a message and these attributes.
macro_rules! exception {
    ($class:ident, $message:expr $(, $name:ident: $value:expr)* $(,)?) => {
        $crate::errors::build(stringify!($class), &$message, |_attributes| {
            $(_attributes.set_item(stringify!($name), $value)?;)*
            Ok(())
        })
    };
}
pub(crate) use exception;

#[cold]
pub fn build(
    class: &str,
    message: &dyn Display,
    set_attributes: impl FnOnce(&Bound<'_, PyDict>) -> PyResult<()>,
) -> PyErr {
    Python::attach(|py| {
        let attributes = PyDict::new(py);
        set_attributes(&attributes)?;
        let class = py.import("keyeq._errors")?.getattr(class)?;
        Ok(PyErr::from_value(class.call((message.to_string(),), Some(&attributes))?))
    })
    .unwrap_or_else(|error: PyErr| error)
}

pub trait Raise {
    fn raise(self) -> PyErr;
}

pub trait OrRaise<T> {
    fn or_raise(self) -> PyResult<T>;
}

impl<T, E: Raise> OrRaise<T> for Result<T, E> {
    #[inline]
    fn or_raise(self) -> PyResult<T> {
        self.map_err(E::raise)
    }
}

impl Raise for ParameterError {
    fn raise(self) -> PyErr {
        exception!(ParameterError, self)
    }
}

impl Raise for InputError {
    fn raise(self) -> PyErr {
        let length = |len: usize, min: usize, max: usize| exception!(InputError, self, value: len, minimum: min, maximum: max);
        match self {
            Self::MessageLength { len, max, .. } | Self::MessageBits { bits: len, max, .. } => {
                length(len, 1, max)
            }
            Self::WordLength { len, min, max, .. } | Self::BlockLength { len, min, max, .. } => {
                length(len, min, max)
            }
            Self::FixedLength { len, expected, .. } => length(len, expected, expected),
            Self::Symbol { position, value, size, .. } => {
                exception!(InputError, self, position: position, value: value, minimum: 0, maximum: size - 1)
            }
            Self::Erasure { position, len, .. } => {
                exception!(InputError, self, value: position, minimum: 0, maximum: len as i64 - 1)
            }
            _ => exception!(InputError, self),
        }
    }
}

impl Raise for SequenceError {
    fn raise(self) -> PyErr {
        exception!(InputError, self)
    }
}

impl Raise for ShardError {
    fn raise(self) -> PyErr {
        match self {
            Self::Shape(error) => error.raise(),
            Self::TooManyMissing { missing, .. } => exception!(ShardsError, self, missing: missing),
            Self::Singular { ref missing, .. } => exception!(ShardsError, self, missing: missing.len()),
            Self::Unlocatable { offset, .. } | Self::Ambiguous { offset, .. } => {
                exception!(ShardsError, self, offset: offset)
            }
            Self::Count { count, expected, .. } => {
                exception!(InputError, self, value: count, minimum: expected, maximum: expected)
            }
            Self::Length { shard, len, expected, .. } => {
                exception!(InputError, self, position: shard, value: len, minimum: expected, maximum: expected)
            }
            _ if self.is_uncorrectable() => exception!(ShardsError, self),
            _ => exception!(InputError, self),
        }
    }
}

impl Raise for ProtectError {
    fn raise(self) -> PyErr {
        let (cause, path) = match &self {
            Self::Path { cause, path, .. } => (cause, Some(path.clone().into_os_string())),
            Self::Read(cause) | Self::Write(cause) => (cause, None),
            Self::Redundancy { .. } | Self::Par2(Par2Error::Parameter { .. }) => {
                return exception!(ParameterError, self);
            }
            _ => return exception!(FileError, self),
        };
        // The number chooses the subclass, such as `FileNotFoundError`. Windows has numbers of its own.
        match (cause.raw_os_error().filter(|_| cfg!(unix)), path) {
            (Some(number), Some(path)) => PyOSError::new_err((number, self.to_string(), path)),
            (Some(number), None) => PyOSError::new_err((number, self.to_string())),
            (None, _) => std::io::Error::new(cause.kind(), self.to_string()).into(),
        }
    }
}
