//! Which exception each fault raises.

use std::io;

use pyo3::exceptions::PyMemoryError;
use pyo3::import_exception;
use pyo3::prelude::*;
use warpler::Error;
use warpler::job::Place;

use crate::wording::{item, worded, worded_place};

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

    pub fn input(cause: impl Into<String>) -> Self {
        Self(InputError::new_err(cause.into()))
    }

    pub fn parse(place: &Place, cause: String) -> Self {
        let (source, line, index) = match item(place) {
            Some((list, index)) => (list, None, Some(index)),
            None => (place.source.as_deref().unwrap_or_default(), Some(place.line), None),
        };
        let message = format!("{}{cause}", worded_place(place));
        Self(ParseError::new_err((message, cause, source.to_owned(), line, place.column, index)))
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
            Error::Input(message) => match message.split_place() {
                Some((place, cause)) => Self::parse(place, worded(&cause)),
                None => Self::input(text),
            },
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
