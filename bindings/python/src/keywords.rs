//! The keywords of one call, and the forms that their values may take.

use std::fmt::Display;
use std::path::PathBuf;

use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyDict, PyMapping, PyString};
use warpler::Choice;
use warpler::input;

use crate::failure::Failure;

/// The command line's singular for an option that can be repeated.
const SINGULARS: [(&str, &str); 4] =
    [("rules", "rule"), ("goals", "goal"), ("examples", "example"), ("cells", "cell")];

pub struct Keywords<'py> {
    function: &'static str,
    /// Those that have not been taken.
    given: Option<Bound<'py, PyDict>>,
    defaults: Option<Bound<'py, PyDict>>,
    known: Vec<&'static str>,
}

/// The value of a keyword or an argument, with the name that errors call it by.
pub struct Value<'py> {
    pub name: &'static str,
    pub object: Bound<'py, PyAny>,
}

impl<'py> Keywords<'py> {
    pub fn new(
        function: &'static str,
        given: Option<&Bound<'py, PyDict>>,
        defaults: Option<&Bound<'py, PyDict>>,
    ) -> PyResult<Self> {
        let given = given.map(Bound::copy).transpose()?;
        Ok(Self { function, given, defaults: defaults.cloned(), known: Vec::new() })
    }

    /// `None` for one that is not given, or is `None`.
    pub fn take(&mut self, name: &'static str) -> PyResult<Option<Value<'py>>> {
        self.known.push(name);
        let singular = SINGULARS.iter().find(|(plural, _)| *plural == name).map(|&(_, singular)| singular);
        let mut given = None;
        for (keywords, spelling) in
            self.given.iter().flat_map(|it| [name].into_iter().chain(singular).map(move |s| (it, s)))
        {
            if let Some(object) = keywords.get_item(spelling)? {
                keywords.del_item(spelling)?;
                if given.replace(object).is_some() {
                    return Err(PyTypeError::new_err(format!(
                        "`{spelling}` is another name for `{name}`; give one"
                    )));
                }
            }
        }
        for spelling in [name].into_iter().chain(singular) {
            if let Some(defaults) = self.defaults.as_ref().filter(|_| given.is_none()) {
                given = defaults.get_item(spelling)?;
            }
        }
        Ok(given.filter(|object| !object.is_none()).map(|object| Value { name, object }))
    }

    pub fn read<T>(
        &mut self,
        name: &'static str,
        read: impl FnOnce(&Value<'py>) -> PyResult<T>,
    ) -> PyResult<Option<T>> {
        self.take(name)?.as_ref().map(read).transpose()
    }

    /// Off unless it is given.
    pub fn flag(&mut self, name: &'static str) -> PyResult<bool> {
        Ok(self.read(name, Value::flag)?.unwrap_or(false))
    }

    /// Refuses a keyword that nothing has taken.
    pub fn finish(self) -> PyResult<()> {
        let Some((name, _)) = self.given.and_then(|given| given.iter().next()) else { return Ok(()) };
        let close = name.py().import("difflib")?.call_method1("get_close_matches", (&name, self.known, 1))?;
        let advice = close.extract::<Vec<String>>()?.first().map(|close| format!("; is '{close}' meant?"));
        let (function, advice) = (self.function, advice.unwrap_or_default());
        Err(PyTypeError::new_err(format!("{function}() got an unexpected keyword argument '{name}'{advice}")))
    }
}

impl<'py> Value<'py> {
    pub fn wrong_type(&self, expected: &str) -> PyErr {
        let kind = self.object.get_type().name().map_or_else(|_| "this".to_owned(), |name| name.to_string());
        PyTypeError::new_err(format!("`{}` must be {expected}, not {kind}", self.name))
    }

    pub fn wrong_value(&self, expected: impl Display) -> PyErr {
        Failure::option(format!("`{}` must be {expected}, and is {:?}", self.name, self.object)).into()
    }

    pub fn flag(&self) -> PyResult<bool> {
        self.object.extract().map_err(|_| self.wrong_type("True or False"))
    }

    pub fn text(&self) -> PyResult<String> {
        let text = self.object.cast::<PyString>().map_err(|_| self.wrong_type("a str"))?;
        Ok(text.to_string_lossy().into_owned())
    }

    pub fn path(&self) -> PyResult<PathBuf> {
        self.object.extract().map_err(|_| self.wrong_type("a path"))
    }

    pub fn choice<T: Choice>(&self) -> PyResult<T> {
        let names = || T::ALL.iter().map(|value| value.name()).collect::<Vec<_>>().join(", ");
        T::named(&self.text()?).ok_or_else(|| self.wrong_value(format!("one of {}", names())))
    }

    /// Below 2^63, as each column's integers are.
    fn quantity(&self, read: fn(&str) -> Option<u64>, expected: &str) -> PyResult<u64> {
        let object = &self.object;
        let number = if object.is_instance_of::<PyBool>() {
            return Err(self.wrong_type(expected));
        } else if object.is_instance_of::<PyString>() {
            read(&self.text()?)
        } else if object.hasattr("__index__")? {
            object.extract().ok()
        } else {
            let real = object.extract::<f64>().map_err(|_| self.wrong_type(expected))?;
            (real >= 0.0 && real.fract() == 0.0).then_some(real as u64)
        };
        number.filter(|&number| i64::try_from(number).is_ok()).ok_or_else(|| self.wrong_value(expected))
    }

    pub fn count(&self) -> PyResult<u64> {
        self.quantity(input::count, "a whole number from 0 and below 2**63, such as 1000, 1e6 or '10k'")
    }

    pub fn bytes(&self) -> PyResult<u64> {
        self.quantity(input::bytes, "a number of bytes, such as 4096 or '256MiB'")
    }

    /// Its keys and values, if it is a mapping.
    pub fn entries(&self) -> PyResult<Vec<(Bound<'py, PyAny>, Self)>> {
        let items = self.object.cast::<PyMapping>().map_err(|_| self.wrong_type("a dict"))?.items()?;
        items
            .iter()
            .map(|item| item.extract().map(|(key, object)| (key, Self { name: self.name, object })))
            .collect()
    }

    /// Its items if it is a collection, or else itself.
    pub fn one_or_many(&self) -> PyResult<Vec<Self>> {
        let with = |object| Self { name: self.name, object };
        let is_one = self.object.is_instance_of::<PyString>() || self.object.cast::<PyMapping>().is_ok();
        match self.object.try_iter() {
            Ok(items) if !is_one => items.map(|item| item.map(with)).collect(),
            _ => Ok(vec![with(self.object.clone())]),
        }
    }

    pub fn each<T>(&self, read: impl Fn(&Self) -> PyResult<T>) -> PyResult<Vec<T>> {
        self.one_or_many()?.iter().map(read).collect()
    }
}
