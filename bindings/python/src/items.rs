//! What a call is to run, as the library's sources: a text, files, or the items of an iterable.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyFloat, PyList, PyRange, PyRangeMethods, PyString, PyTuple};
use warpler::input::{List, Source};
use warpler::job::Inputs;

use crate::keywords::Value;
use crate::table::{Table, TermColumn};
use crate::term::PyTerm;
use crate::wording::LIST_MARK;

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

fn is_missing(item: &Bound<'_, PyAny>) -> bool {
    item.is_none() || item.cast::<PyFloat>().is_ok_and(|number| number.value().is_nan())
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
    } else if is_missing(item) {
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

    pub fn is_skq(&self) -> bool {
        matches!(&self.content, Content::Column(column) if column.spelling.is_skq)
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
pub fn inputs(value: &Value<'_>) -> PyResult<Inputs> {
    let object = &value.object;
    if let Ok(range) = object.cast::<PyRange>()
        && let (Ok(start), Ok(stop), Ok(1)) = (range.start(), range.stop(), range.step())
        && start < stop
    {
        return Ok(Inputs::Range(start as i64..=stop as i64 - 1));
    } else if is_path(object) {
        return Ok(Inputs::Source(Source::file(value.path()?)));
    } else if object.is_instance_of::<PyString>() || object.is_instance_of::<PyBytes>() {
        return Err(value.wrong_type("a range, an array, a Path, or a list with an item for each run"));
    }
    let mut list = List::default();
    each_item(value, "a range, an array, a list or a Path", |index, item| {
        let expected = "an int, a tuple of ints, a str, bytes or a Term";
        push_input(&mut list, &item).map_err(|_| misfit(value.name, index, &item, expected))
    })?;
    Ok(Inputs::Source(list_source(value.name, list)))
}

fn push_input(list: &mut List, item: &Bound<'_, PyAny>) -> PyResult<()> {
    if let Ok(bytes) = item.cast::<PyBytes>() {
        list.push_text(bytes.as_bytes());
    } else if item.is_instance_of::<PyTuple>() || item.is_instance_of::<PyList>() {
        push_integers(list, &item.try_iter()?.collect::<PyResult<Vec<_>>>()?)?;
    } else if is_missing(item) || !push(list, item) {
        match item.extract() {
            Ok(integer) => list.push_integer(integer),
            Err(_) => push_integers(list, std::slice::from_ref(item))?,
        }
    }
    Ok(())
}

fn push_integers(list: &mut List, parts: &[Bound<'_, PyAny>]) -> PyResult<()> {
    if parts.iter().any(is_missing) {
        list.push_invalid("the input is missing");
    } else if let Ok(integers) = parts.iter().map(|part| part.extract()).collect::<Result<Vec<i64>, _>>() {
        list.push_integers(&integers);
    } else {
        let decimals = parts.iter().map(|part| Ok(part.call_method0("__index__")?.to_string()));
        list.push_large_integers(&decimals.collect::<PyResult<Vec<_>>>()?.join(" "));
    }
    Ok(())
}
