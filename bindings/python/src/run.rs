//! `run` and `apply`: reduces a batch, or runs one program on many inputs.

use std::sync::Arc;

use pyo3::prelude::*;
use pyo3::types::PyDict;
use warpler::job::{Client, RowFormat, RowSink, Run, RunJob, RunTable, Schema, TableFormat};
use warpler::{Notation, Options, Runner};

use crate::engine::{Caller, Engine};
use crate::failure::{Failure, Fallible};
use crate::fields::Ending;
use crate::items::{self, Items};
use crate::keywords::{Keywords, Value};
use crate::table::Table;
use crate::{job, settings};

/// With `arguments`, each term is applied to each of those.
#[pyfunction]
pub fn run<'py>(
    engine: &Engine,
    terms: Bound<'py, PyAny>,
    arguments: Option<Bound<'py, PyAny>>,
    keywords: &Bound<'py, PyDict>,
    on_progress: Option<Bound<'py, PyAny>>,
) -> PyResult<(Table, Ending)> {
    let (function, name) = if arguments.is_some() { ("apply", "functions") } else { ("run", "terms") };
    let arguments = arguments.map(|object| Value { name: "arguments", object });
    let job =
        run_job(&Value { name, object: terms }, arguments.as_ref(), engine.keywords(function, keywords)?)?;
    let runners = engine.runners();
    job::wait(keywords.py(), on_progress.as_ref(), move |watch| {
        let run = Run::open(job(), watch.reporter())?;
        let (mut table, total) = (TableFormat::new(run.schema()).chunk(0), run.total().unwrap_or(0));
        table.reserve(total).map_err(|_| Failure::memory(format!("{total} rows")))?;
        watch.expect(run.total());
        let mut sink = Sink { caller: Caller { runners: &runners, watch }, table };
        let ended = run.run(&mut sink)?;
        Ok((sink.table.finish(&ended).into(), ended.summary.into()))
    })
}

/// The job is finished on its own thread, since a column's terms take time to list.
fn run_job(
    terms: &Value<'_>,
    arguments: Option<&Value<'_>>,
    mut keywords: Keywords<'_>,
) -> PyResult<impl FnOnce() -> RunJob + Send + use<>> {
    let mut job = RunJob { settings: settings::of_reduction(&mut keywords)?, ..RunJob::default() };
    let (settings, mut inputs) = (&mut job.settings, None);
    settings::take_instances(&mut keywords, settings)?;
    settings::take_engine(&mut keywords, &mut settings.options)?;
    settings.options.prove = keywords.flag("prove")?;
    settings.options.settle = keywords.flag("settle")?;
    settings.options.keep_results = !keywords.flag("no_result")?;
    settings.reading.echo = keywords.flag("echo")?;
    settings.print = keywords.read("print", Value::choice)?;
    if arguments.is_none() {
        inputs = keywords.take("inputs")?;
        job.via_loader = keywords.flag("via_loader")?;
        settings.reading.io = keywords.read("io", Value::choice)?;
    }
    job.certificates = keywords.read("certificates", Value::path)?;
    job.needs_row_for_each_input = true;
    keywords.finish()?;

    // An iterator is spent only once the keywords are known to be right.
    job.check().map_err(Failure::from)?;
    let (terms, arguments) = (Items::of(terms)?, arguments.map(Items::of).transpose()?);
    job.inputs = inputs.as_ref().map(items::inputs).transpose()?;
    if terms.is_skq() && arguments.is_none() {
        job.settings.reading.notation.get_or_insert(Notation::Skq);
    }
    Ok(move || RunJob { terms: terms.into_sources(), arguments: arguments.map(Items::into_sources), ..job })
}

struct Sink<'a> {
    caller: Caller<'a>,
    table: RunTable,
}

impl Client for Sink<'_> {
    type Error = Failure;

    fn runner(&mut self, options: Options) -> Fallible<Arc<Runner>> {
        self.caller.runner(options)
    }
}

impl RowSink for Sink<'_> {
    type Format = TableFormat;

    fn begin(&mut self, schema: &Schema, _: &Runner) -> Fallible<TableFormat> {
        Ok(TableFormat::new(schema))
    }

    fn take(&mut self, rows: RunTable) -> Fallible<()> {
        self.table.append(rows).map_err(|_| Failure::memory("so many rows"))
    }

    fn end(&mut self) -> Fallible<()> {
        self.caller.watch.go_on()
    }
}
