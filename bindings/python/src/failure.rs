//! Which exception each fault raises.

use std::io;

use pyo3::exceptions::PyMemoryError;
use pyo3::import_exception;
use pyo3::prelude::*;
use warpler::Error;

use crate::place::{Placed, worded};

import_exception!(warpler.errors, DeviceError);
import_exception!(warpler.errors, InputError);
import_exception!(warpler.errors, OptionError);
import_exception!(warpler.errors, ParseError);
import_exception!(warpler.errors, StateError);
import_exception!(warpler.errors, TermError);
import_exception!(warpler.errors, WarplerError);

/// Any thread can make one, since an exception is only built when it is raised.
#[derive(Debug)]
pub struct Failure(PyErr);

pub type Fallible<T> = Result<T, Failure>;

impl Failure {
    pub fn option(cause: impl Into<String>) -> Self {
        Self(OptionError::new_err(cause.into()))
    }

    pub fn term(cause: impl Into<String>) -> Self {
        Self(TermError::new_err(cause.into()))
    }

    /// A `ParseError` if the text starts with a place.
    pub fn input(text: String) -> Self {
        Placed::of(&text)
            .map_or_else(|| Self(InputError::new_err(text.clone())), |placed| Self::parse(&placed))
    }

    pub fn parse(placed: &Placed<'_>) -> Self {
        let (source, line, index) = match placed.item() {
            Some((list, index)) => (list, None, Some(index)),
            None => (placed.source, Some(placed.line), None),
        };
        let (message, cause) = (placed.to_string(), placed.cause.to_owned());
        Self(ParseError::new_err((message, cause, source.to_owned(), line, placed.column, index)))
    }

    /// Where an allocation would abort the process.
    pub fn memory(wanted_for: impl std::fmt::Display) -> Self {
        Self(PyMemoryError::new_err(format!("there is no memory for {wanted_for}; do it in parts")))
    }

    pub fn file(action: &str, path: &std::path::Path, error: &io::Error) -> Self {
        Self(io::Error::new(error.kind(), format!("cannot {action} {}: {error}", path.display())).into())
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        let text = worded(&error.message());
        match error {
            Error::Input(_) => Self::input(text),
            Error::Term(_) => Self::term(text),
            Error::Io(kind, _) => Self(io::Error::new(kind, text).into()),
            Error::Device(_) => Self(DeviceError::new_err(text)),
            Error::State(_) => Self(StateError::new_err(text)),
            Error::MemoryRefused => Self(PyMemoryError::new_err(text)),
            _ => Self::option(text),
        }
    }
}

impl From<PyErr> for Failure {
    fn from(error: PyErr) -> Self {
        Self(error)
    }
}

impl From<Failure> for PyErr {
    fn from(failure: Failure) -> Self {
        failure.0
    }
}
