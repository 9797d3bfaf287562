//! What a call is to run, as the library's sources: a text, files, or the items of an iterable.

use std::ops::RangeInclusive;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyFloat, PyList, PyRange, PyRangeMethods, PyString, PyTuple};
use warpler::input::{List, Source};

use crate::keywords::Value;
use crate::place::LIST_MARK;
use crate::table::Table;
use crate::term::PyTerm;
use crate::term_column::TermColumn;

/// An iterator that is written in C never looks for signals itself.
const ITEMS_BETWEEN_SIGNALS: usize = 1 << 14;

/// How long the GIL is held. Python hands it over only to a thread that has waited for some milliseconds.
const LONGEST_TURN: Duration = Duration::from_millis(20);

enum Content {
    Text(String),
    Files(Vec<PathBuf>),
    List(List),
    Column(TermColumn),
}

/// Terms or programs, and the name of the argument that they are.
pub struct Items {
    name: &'static str,
    content: Content,
}

fn is_path(object: &Bound<'_, PyAny>) -> bool {
    object.hasattr(pyo3::intern!(object.py(), "__fspath__")).unwrap_or(false)
}

fn list_source(name: &str, list: List) -> Source {
    Source::list(&format!("{name}{LIST_MARK}"), list)
}

/// Shows `take` each item with its index.
fn each_item<'py>(
    value: &Value<'py>,
    expected: &str,
    mut take: impl FnMut(usize, Bound<'py, PyAny>) -> PyResult<()>,
) -> PyResult<()> {
    let mut turn = Instant::now();
    for (index, item) in value.object.try_iter().map_err(|_| value.wrong_type(expected))?.enumerate() {
        if index % ITEMS_BETWEEN_SIGNALS == ITEMS_BETWEEN_SIGNALS - 1 {
            if turn.elapsed() >= LONGEST_TURN {
                value.object.py().detach(|| ());
                turn = Instant::now();
            }
            value.object.py().check_signals()?;
        }
        take(index, item?)?;
    }
    Ok(())
}

/// Adds a `str`, a `Term` or a missing value, and returns whether `item` is one.
#[inline]
fn push(list: &mut List, item: &Bound<'_, PyAny>) -> bool {
    if let Ok(text) = item.cast::<PyString>() {
        match text.to_str() {
            Ok(text) => list.push_text(text),
            Err(_) => list.push_text(&*text.to_string_lossy()),
        }
    } else if let Ok(term) = item.cast::<PyTerm>() {
        list.push_term(term.get().shared());
    } else if item.is_none() || item.cast::<PyFloat>().is_ok_and(|number| number.value().is_nan()) {
        list.push_text("");
    } else {
        return false;
    }
    true
}

fn misfit(name: &str, index: usize, item: &Bound<'_, PyAny>, expected: &str) -> PyErr {
    let kind = item.get_type().name().map_or_else(|_| "this".to_owned(), |name| name.to_string());
    PyTypeError::new_err(format!("{name}[{index}] must be {expected}, not {kind}"))
}

impl Items {
    pub fn of(value: &Value<'_>) -> PyResult<Self> {
        let (object, mut list, mut files) = (&value.object, List::default(), Vec::new());
        let expected = "a str, a Term, an iterable of those, or a Path";
        let content = if object.is_instance_of::<PyString>() {
            Content::Text(value.text()?)
        } else if let Ok(table) = object.cast::<Table>() {
            Content::Column(table.get().terms().ok_or_else(|| value.wrong_type("a column of terms"))?.clone())
        } else if let Ok(term) = object.cast::<PyTerm>() {
            list.push_term(term.get().shared());
            Content::List(list)
        } else if is_path(object) {
            Content::Files(vec![value.path()?])
        } else if object.is_instance_of::<PyBytes>() {
            return Err(value.wrong_type(expected));
        } else {
            each_item(value, expected, |index, item| {
                if files.is_empty() && push(&mut list, &item) {
                    Ok(())
                } else if list.is_empty() && is_path(&item) {
                    item.extract().map(|path| files.push(path))
                } else {
                    let expected =
                        if files.is_empty() { "a str or a Term" } else { "a Path, as the first is" };
                    Err(misfit(value.name, index, &item, expected))
                }
            })?;
            if files.is_empty() { Content::List(list) } else { Content::Files(files) }
        };
        Ok(Self { name: value.name, content })
    }

    pub fn files(&self) -> &[PathBuf] {
        if let Content::Files(files) = &self.content { files } else { &[] }
    }

    pub fn is_skq(&self) -> bool {
        matches!(&self.content, Content::Column(column) if column.spelling.is_skq)
    }

    /// How many there are, if each is one term.
    pub fn count(&self) -> Option<u64> {
        match &self.content {
            Content::Text(_) | Content::Files(_) => None,
            Content::List(list) => Some(list.len() as u64),
            Content::Column(column) => Some(column.len() as u64),
        }
    }

    pub fn into_sources(self) -> Vec<Source> {
        match self.content {
            Content::Text(text) => vec![Source::text(self.name, text)],
            Content::Files(files) => files.iter().map(Source::file).collect(),
            Content::List(list) => vec![list_source(self.name, list)],
            Content::Column(column) => {
                let mut list = List::default();
                for term in column.terms() {
                    match term {
                        Some(term) => list.push_term(term.clone()),
                        None => list.push_text(""),
                    }
                }
                vec![list_source(self.name, list)]
            }
        }
    }
}

/// What one program runs on.
pub enum Inputs {
    Range(RangeInclusive<i64>),
    Integers(Vec<i64>),
    List(List),
    File(PathBuf),
}

impl Inputs {
    pub const NAME: &str = "inputs";

    pub fn of(value: &Value<'_>) -> PyResult<Self> {
        let (object, mut list) = (&value.object, List::default());
        if let Ok(range) = object.cast::<PyRange>()
            && let (Ok(start), Ok(stop), Ok(1)) = (range.start(), range.stop(), range.step())
            && start < stop
        {
            return Ok(Self::Range(start as i64..=stop as i64 - 1));
        } else if is_path(object) {
            return Ok(Self::File(value.path()?));
        } else if object.is_instance_of::<PyString>() || object.is_instance_of::<PyBytes>() {
            return Err(value.wrong_type("a range, an array, a Path, or a list with an item for each run"));
        }
        let mut integers = Vec::new();
        each_item(value, "a range, an array, a list or a Path", |index, item| {
            if let Some(integer) = list.is_empty().then(|| item.extract().ok()).flatten() {
                integers.push(integer);
                return Ok(());
            }
            integers.drain(..).for_each(|integer: i64| list.push_text(integer.to_string()));
            let expected = "an int, a tuple of ints, a str, bytes or a Term";
            push_input(&mut list, &item).map_err(|_| misfit(value.name, index, &item, expected))
        })?;
        let is_range = integers.windows(2).all(|pair| pair[0].checked_add(1) == Some(pair[1]));
        Ok(match integers[..] {
            [] if !list.is_empty() => Self::List(list),
            [first, .., last] if is_range => Self::Range(first..=last),
            _ => Self::Integers(integers),
        })
    }

    pub fn count(&self) -> Option<u64> {
        match self {
            Self::Range(range) => Some(range.end().abs_diff(*range.start()) + 1),
            Self::Integers(integers) => Some(integers.len() as u64),
            Self::List(list) => Some(list.len() as u64),
            Self::File(_) => None,
        }
    }

    pub fn source_of(list: List) -> Source {
        list_source(Self::NAME, list)
    }
}

fn push_input(list: &mut List, item: &Bound<'_, PyAny>) -> PyResult<()> {
    let decimal = |item: &Bound<'_, PyAny>| match item.extract::<i64>() {
        Ok(integer) => Ok(integer.to_string()),
        // The reader tells what is wrong with one that is too large.
        Err(_) => item.call_method0("__index__").map(|integer| integer.to_string()),
    };
    if let Ok(bytes) = item.cast::<PyBytes>() {
        list.push_text(bytes.as_bytes());
    } else if item.is_instance_of::<PyTuple>() || item.is_instance_of::<PyList>() {
        list.push_text(item.try_iter()?.map(|part| decimal(&part?)).collect::<PyResult<Vec<_>>>()?.join(" "));
    } else if !push(list, item) {
        list.push_text(decimal(item)?);
    }
    Ok(())
}
