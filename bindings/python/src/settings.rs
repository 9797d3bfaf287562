//! The keywords that several calls take, as the library's settings.

use std::num::NonZeroUsize;
use std::path::Path;

use pyo3::prelude::*;
use pyo3::types::PyString;
use warpler::input::{self, List, Source};
use warpler::job::{CellContent, Settings, parse};
use warpler::{Bytes, Cell, Gpus, Options, Size, Steps};

use crate::keywords::{Keywords, Value};
use crate::term::PyTerm;

pub fn of_reduction(keywords: &mut Keywords<'_>) -> PyResult<Settings> {
    let mut settings = of_rules(keywords)?;
    let options = &mut settings.options;
    options.strategy = keywords.read("strategy", Value::choice)?.unwrap_or_default();
    options.fuel = keywords.read("fuel", Value::count)?.map(Steps);
    options.memory = keywords.read("memory", Value::bytes)?.map_or(options.memory, Bytes);
    settings.max_size = keywords.read("max_size", Value::count)?.map(Size);
    Ok(settings)
}

pub fn of_rules(keywords: &mut Keywords<'_>) -> PyResult<Settings> {
    let rules = keywords.read("rules", |value| value.each(rules))?.unwrap_or_default();
    Ok(Settings { rules, ..Settings::default() })
}

pub fn take_definitions(keywords: &mut Keywords<'_>, settings: &mut Settings) -> PyResult<()> {
    settings.definitions = keywords.read("defs", |value| value.each(definitions))?.unwrap_or_default();
    Ok(())
}

/// The keywords that say how a text is read.
pub fn take_reading(keywords: &mut Keywords<'_>, settings: &mut Settings) -> PyResult<()> {
    settings.reading.notation = keywords.read("lang", Value::choice)?;
    settings.reading.single_letter = keywords.flag("single_letter")?;
    take_definitions(keywords, settings)
}

/// The keywords that say where a file has its terms, and how each is run.
pub fn take_instances(keywords: &mut Keywords<'_>, settings: &mut Settings) -> PyResult<()> {
    take_reading(keywords, settings)?;
    settings.reading.whole = keywords.flag("whole")?;
    settings.reading.column =
        keywords.read("column", |value| value.text().or_else(|_| Ok(value.count()?.to_string())))?;
    settings.reading.header = keywords.flag("header")?;
    settings.target = keywords.read("to", Value::choice)?;
    let bits =
        |value: &Value<'_>| input::bits(&value.text()?).map_err(|_| value.wrong_value("the digits 0 and 1"));
    settings.input_bits = keywords.read("input_bits", bits)?;
    settings.cells = keywords.read("cells", cells)?.unwrap_or_default();
    Ok(())
}

fn cells(cells: &Value<'_>) -> PyResult<Vec<(Cell, CellContent)>> {
    let cell = |(number, content): (Bound<'_, PyAny>, Value<'_>)| {
        let cell = number.extract().ok().and_then(Cell::new);
        let cell = cell.ok_or_else(|| cells.wrong_value("keyed by whole numbers below 2**24"))?;
        let content = match term_of_entry(&content)? {
            Some(term) => CellContent::Term(term.term().clone()),
            None => CellContent::Text { source: format!("cells[{}]", cell.number()), text: content.text()? },
        };
        Ok((cell, content))
    };
    cells.entries()?.into_iter().map(cell).collect()
}

/// `None` for a `str`.
fn term_of_entry<'a>(value: &'a Value<'_>) -> PyResult<Option<&'a PyTerm>> {
    if value.object.is_instance_of::<PyString>() {
        return Ok(None);
    }
    let term = value.object.cast::<PyTerm>().map_err(|_| value.wrong_type("a dict of str or Term values"))?;
    Ok(Some(term.get()))
}

/// A text or a file. A text has `=`, so a `str` without one may name a file.
fn text_or_file(value: &Value<'_>) -> PyResult<Source> {
    let is_text = |text: &String| {
        text.contains(['=', '\n']) || text.is_empty() || (text.contains(' ') && !Path::new(text).exists())
    };
    match value.text().ok().filter(is_text) {
        Some(text) => Ok(Source::text(value.name, text)),
        None => value.path().map(Source::file).map_err(|_| value.wrong_type("a text or a path")),
    }
}

/// A text, a file, or a dict from names to texts and terms.
fn definitions(value: &Value<'_>) -> PyResult<Source> {
    let (Ok(entries), mut list) = (value.entries(), List::default()) else { return text_or_file(value) };
    for (name, content) in entries {
        match term_of_entry(&content)? {
            Some(term) => list.push_named_term(&name.to_string(), term.shared()),
            None => list.push_named_text(&name.to_string(), &content.text()?),
        }
    }
    Ok(Source::definitions(value.name, list))
}

/// A text, a file, or a dict from the left sides of rules to their right sides.
fn rules(value: &Value<'_>) -> PyResult<Source> {
    let Ok(entries) = value.entries() else { return text_or_file(value) };
    let rule = |(left, right): &(Bound<'_, PyAny>, Value<'_>)| {
        let text = match term_of_entry(right)? {
            // The rule's parameters would capture it.
            Some(term) if term.free_variable().is_some() => {
                return Err(right.wrong_value("a str or a closed Term"));
            }
            Some(term) => term.plain_text()?,
            None => right.text()?,
        };
        Ok(format!("{left} = {}\n", text.replace('\n', "\n ")))
    };
    Ok(Source::text(value.name, entries.iter().map(rule).collect::<PyResult<String>>()?))
}

pub fn take_engine(keywords: &mut Keywords<'_>, options: &mut Options) -> PyResult<()> {
    options.backend = keywords.read("backend", Value::choice)?.unwrap_or_default();
    options.adapter = keywords.read("adapter", Value::text)?;
    options.gpus = keywords.read("gpus", gpus)?.unwrap_or_default();
    options.gpu_memory = keywords.read("gpu_memory", Value::bytes)?.map(Bytes);
    options.threads = keywords.read("threads", |value| {
        value
            .count()?
            .try_into()
            .ok()
            .and_then(NonZeroUsize::new)
            .ok_or_else(|| value.wrong_value("at least 1"))
    })?;
    options.verify = keywords.flag("verify")?;
    Ok(())
}

fn gpus(value: &Value<'_>) -> PyResult<Gpus> {
    let gpus = match value.text() {
        Ok(text) => parse::gpus(&text),
        Err(_) => value.each(|number| number.object.extract()).ok().map(Gpus::Numbered),
    };
    gpus.ok_or_else(|| value.wrong_value("'all', or numbers from devices()"))
}
