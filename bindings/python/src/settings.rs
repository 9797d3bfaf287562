//! The keywords that several calls take, as the library's options.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use pyo3::prelude::*;
use pyo3::types::PyString;
use warpler::input::{self, ReadOptions, Source};
use warpler::{Bytes, Cell, Gpus, Options, Size, Steps};

use crate::failure::{Failure, Fallible};
use crate::job::Watch;
use crate::keywords::{Keywords, Value};
use crate::place::worded;
use crate::term::PyTerm;

/// Options whose files have not been read, since a read may wait.
#[derive(Default)]
pub struct Settings {
    pub options: Options,
    pub reading: ReadOptions,
    rules: Vec<Source>,
    definitions: Vec<Source>,
    cells: Vec<(Cell, String)>,
    /// Those that the call reads.
    pub files: Vec<PathBuf>,
}

impl Settings {
    pub fn of_reduction(keywords: &mut Keywords<'_>) -> PyResult<Self> {
        let mut settings = Self::default();
        let options = &mut settings.options;
        options.strategy = keywords.read("strategy", Value::choice)?.unwrap_or_default();
        options.fuel = keywords.read("fuel", Value::count)?.map(Steps);
        options.memory = keywords.read("memory", Value::bytes)?.map_or(options.memory, Bytes);
        options.max_size = keywords.read("max_size", Value::count)?.map_or(options.max_size, Size);
        settings.take_rules(keywords)?;
        Ok(settings)
    }

    pub fn take_rules(&mut self, keywords: &mut Keywords<'_>) -> PyResult<()> {
        self.rules = self.sources(keywords.take("rules")?)?;
        Ok(())
    }

    pub fn take_definitions(&mut self, keywords: &mut Keywords<'_>) -> PyResult<()> {
        self.definitions = self.sources(keywords.take("defs")?)?;
        Ok(())
    }

    /// What says how a text is read.
    pub fn take_reading(&mut self, keywords: &mut Keywords<'_>) -> PyResult<()> {
        self.reading.notation = keywords.read("lang", Value::choice)?;
        self.reading.single_letter = keywords.flag("single_letter")?;
        self.take_definitions(keywords)
    }

    /// What says where the terms of a file are.
    pub fn take_layout(&mut self, keywords: &mut Keywords<'_>) -> PyResult<()> {
        self.reading.whole = keywords.flag("whole")?;
        self.reading.column =
            keywords.read("column", |value| value.text().or_else(|_| Ok(value.count()?.to_string())))?;
        Ok(())
    }

    pub fn take_effects(&mut self, keywords: &mut Keywords<'_>) -> PyResult<()> {
        let bits = |value: &Value<'_>| {
            input::bits(&value.text()?).map_err(|_| value.wrong_value("the digits 0 and 1"))
        };
        self.options.input_bits = keywords.read("input_bits", bits)?.unwrap_or_default();
        self.reading.header = keywords.flag("header")?;
        let Some(cells) = keywords.take("cells")? else { return Ok(()) };
        for (number, term) in cells.entries()? {
            let cell = number.extract().ok().and_then(Cell::new);
            let cell = cell.ok_or_else(|| cells.wrong_value("keyed by whole numbers below 2**24"))?;
            self.cells.push((cell, term_text(&term)?));
        }
        Ok(())
    }

    /// Texts, files, or a dict from names to terms. A text has `=`, so a `str` without one may name a file.
    fn sources(&mut self, value: Option<Value<'_>>) -> PyResult<Vec<Source>> {
        let mut sources = Vec::new();
        for value in value.map(|value| value.one_or_many()).transpose()?.unwrap_or_default() {
            let is_text = |text: &String| {
                text.contains(['=', '\n'])
                    || text.is_empty()
                    || (text.contains(' ') && !Path::new(text).exists())
            };
            let text = match value.entries() {
                Ok(names) => {
                    Some(names.iter().map(|(name, term)| definition(name, term)).collect::<PyResult<_>>()?)
                }
                Err(_) => value.text().ok().filter(is_text),
            };
            sources.push(match text {
                Some(text) => Source::text(value.name, text),
                None => {
                    self.files.push(value.path().map_err(|_| value.wrong_type("a text or a path"))?);
                    Source::file(value.path()?)
                }
            });
        }
        Ok(sources)
    }

    /// Refuses to write over a file that the call reads, or that it writes already.
    pub fn claim_output(&mut self, keyword: &str, path: &Path) -> Fallible<()> {
        let resolved = |path: &Path| path.canonicalize().or_else(|_| std::path::absolute(path)).ok();
        if self.files.iter().any(|file| resolved(file) == resolved(path)) {
            return Err(Failure::option(format!(
                "`{keyword}` would replace {}, which this call also uses",
                path.display()
            )));
        }
        self.files.push(path.to_owned());
        Ok(())
    }

    pub fn read(self, watch: &Watch) -> Fallible<(Options, ReadOptions)> {
        let Self { mut options, mut reading, rules, definitions, cells, files: _ } = self;
        options.rules = input::rules(rules)?;
        reading.rules = options.rules.clone();
        reading.definitions = input::definitions(definitions, &reading, watch.on_note())?;
        for (cell, text) in cells {
            let refusal = |error: warpler::SyntaxError| {
                Failure::input(format!("cells[{}]:{}", cell.number(), worded(&error.message())))
            };
            options.cells.insert(cell, options.rules.cell_term(&text).map_err(refusal)?);
        }
        Ok((options, reading))
    }
}

/// Its line in a text of definitions.
fn definition(name: &Bound<'_, PyAny>, term: &Value<'_>) -> PyResult<String> {
    let text = term_text(term)?;
    // Other definitions could capture it, and lower-case letters could be taken for combinators.
    if let Some(variable) = term.object.cast::<PyTerm>().ok().and_then(|term| term.get().free_variable()) {
        let cause =
            format!("the Term for `{name}` has the free variable `{variable}`; give a closed term, or a str");
        return Err(Failure::option(cause).into());
    }
    Ok(format!("{name} = {}\n", text.replace('\n', "\n ")))
}

fn term_text(value: &Value<'_>) -> PyResult<String> {
    if value.object.is_instance_of::<PyString>() {
        return value.text();
    }
    let term = value.object.cast::<PyTerm>().map_err(|_| value.wrong_type("a dict of str or Term values"))?;
    Ok(term.get().plain_text()?)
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
    if options.adapter.is_some() && options.gpus != Gpus::default() {
        return Err(Failure::option("`adapter` and `gpus` both choose the adapters; give one").into());
    }
    Ok(())
}

fn gpus(value: &Value<'_>) -> PyResult<Gpus> {
    let numbers = match value.text() {
        Ok(text) if text.eq_ignore_ascii_case("all") => return Ok(Gpus::All),
        Ok(text) => text.split(',').map(|number| number.trim().parse().ok()).collect(),
        Err(_) => value.each(|number| number.object.extract()).ok(),
    };
    numbers.map(Gpus::Numbered).ok_or_else(|| value.wrong_value("'all', or numbers from devices()"))
}
