//! `census`, `sample`, `find` and `merge`: goes through the terms of a space.

use std::ops::ControlFlow;
use std::path::PathBuf;

use pyo3::prelude::*;
use pyo3::types::PyDict;
use warpler::search::{Domain, Listed, Request, Results, Sample, Search, Shard};
use warpler::{Backend, Bytes, Choice, Notation, Size, Strategy};

use crate::certificates::CertificateFile;
use crate::engine::{Engine, Runners};
use crate::failure::{Failure, Fallible};
use crate::fork;
use crate::job::{self, Watch};
use crate::keywords::{Keywords, Value};
use crate::search_tables::Findings;
use crate::settings::{self, Settings};
use crate::stats::StatsFields;

struct Call {
    settings: Settings,
    request: Request,
    state: Option<PathBuf>,
    certificates: Option<PathBuf>,
    notation: Option<Notation>,
}

/// `sizes` has both its ends. Only `find` takes goals.
#[pyfunction]
pub fn search<'py>(
    engine: &Engine,
    function: &str,
    basis: Bound<'py, PyAny>,
    sizes: Option<(u64, u64)>,
    keywords: &Bound<'py, PyDict>,
    on_progress: Option<Bound<'py, PyAny>>,
) -> PyResult<(Findings, StatsFields)> {
    let function = ["find", "sample"].into_iter().find(|&known| known == function).unwrap_or("census");
    let (py, mut keywords) = (keywords.py(), engine.keywords(function, keywords)?);
    let mut request = Request::census(domain(&Value { name: "basis", object: basis })?, 1..=1);
    request.sizes = sizes.map(|(first, last)| Size(first)..=Size(last));
    let mut settings = Settings::of_reduction(&mut keywords)?;
    if function == "find" {
        take_goals(&mut keywords, &mut request)?;
        settings.take_definitions(&mut keywords)?;
        (request.prune, request.thorough) =
            (is_on(&mut keywords, "prune", "no_prune")?, keywords.flag("thorough")?);
    } else {
        request.distribution = keywords.flag("distribution")?;
    }
    let (call, runners) = (Call::new(settings, request, keywords)?, engine.runners());
    job::wait(py, on_progress.as_ref(), move |watch| call.run(&runners, watch))
}

#[pyfunction]
pub fn merge(files: Bound<'_, PyAny>, keywords: &Bound<'_, PyDict>) -> PyResult<Findings> {
    let (py, mut keywords) = (files.py(), Keywords::new("merge", Some(keywords), None)?);
    let notation = keywords.read("print", Value::choice)?;
    keywords.finish()?;
    let files = Value { name: "states", object: files }.each(Value::path)?;
    job::wait(py, None, move |watch| Findings::new(&Results::merge_streaming(&files)?, notation, watch))
}

fn domain(basis: &Value<'_>) -> PyResult<Domain> {
    let leaves = basis.each(Value::text)?.join(" ");
    Ok(if leaves == "lambda" { Domain::Lambda } else { Domain::combinators(&leaves) })
}

pub fn take_goals(keywords: &mut Keywords<'_>, request: &mut Request) -> PyResult<()> {
    request.goals = keywords.read("goals", |value| value.each(Value::text))?.unwrap_or_default();
    request.examples = keywords.read("examples", |value| value.each(Value::text))?.unwrap_or_default();
    if request.goals.is_empty() && request.examples.is_empty() {
        let cause = "there is no goal; give `goals`, as in 'x y = y x', or `examples`, as in '2 3 = 5'";
        return Err(Failure::option(cause).into());
    }
    Ok(())
}

/// For what is on by default, and has a flag of the command line to turn it off.
fn is_on(keywords: &mut Keywords<'_>, name: &'static str, negation: &'static str) -> PyResult<bool> {
    Ok(keywords.read(name, Value::flag)?.unwrap_or(true) & !keywords.flag(negation)?)
}

fn shard(value: &Value<'_>) -> PyResult<Shard> {
    let of_text = |text: String| {
        text.split_once('/').and_then(|(index, count)| index.parse().ok().zip(count.parse().ok()))
    };
    let parts = value.text().map_or_else(|_| value.object.extract().ok(), of_text);
    let shard = parts.and_then(|(index, count)| Shard::new(index, count));
    shard.ok_or_else(|| value.wrong_value("(i, n), with i from 0 to n - 1"))
}

fn statuses(value: &Value<'_>) -> PyResult<Vec<Listed>> {
    let of_one = |value: &Value<'_>| {
        Ok(if value.text()? == "all" { Listed::ALL.to_vec() } else { vec![value.choice()?] })
    };
    Ok(value.each(of_one)?.concat())
}

impl Call {
    fn new(mut settings: Settings, mut request: Request, mut keywords: Keywords<'_>) -> PyResult<Self> {
        let options = &mut settings.options;
        settings::take_engine(&mut keywords, options)?;
        options.search_memory =
            keywords.read("search_memory", Value::bytes)?.map_or(options.search_memory, Bytes);
        let (count, seed) = (
            keywords.read("sample", Value::count)?,
            keywords.read("seed", |value| value.object.extract().or_else(|_| value.count()))?,
        );
        request.sample = count.map(|count| Sample::new(count, seed.unwrap_or(0)));
        request.shard = keywords.read("shard", shard)?.unwrap_or(Shard::WHOLE);
        (request.prove, request.settle) =
            (is_on(&mut keywords, "prove", "no_prove")?, keywords.flag("settle")?);
        request.also_list = keywords.read("list", statuses)?.unwrap_or_default();
        request.top = keywords.read("top", Value::count)?.map(|top| top.try_into().unwrap_or(usize::MAX));
        let (state, certificates) =
            (keywords.read("state", Value::path)?, keywords.read("certificates", Value::path)?);
        let notation = keywords.read("print", Value::choice)?;
        keywords.finish()?;
        if seed.is_some() && count.is_none() {
            return Err(Failure::option("`seed` needs `sample`").into());
        } else if certificates.is_some() && !request.prove {
            return Err(Failure::option("`certificates` needs proofs, which are turned off").into());
        }
        // With a state file the search writes the certificates itself, in step with that.
        (options.settle, options.certify) = (request.settle, certificates.is_some() && state.is_none());
        options.keep_results = false;
        for (keyword, path) in [("state", &state), ("certificates", &certificates)] {
            path.iter().try_for_each(|path| settings.claim_output(keyword, path))?;
        }
        Ok(Self { settings, request, state, certificates, notation })
    }

    fn run(self, runners: &Runners, watch: &Watch) -> Fallible<(Findings, StatsFields)> {
        let Self { settings, mut request, state, certificates, notation } = self;
        let (options, reading) = settings.read(watch)?;
        options.check()?;
        request.strategy =
            if options.backend == Backend::Reference { Strategy::Normal } else { options.strategy };
        (request.fuel, request.memory) = (options.fuel.unwrap_or(request.fuel), options.memory);
        (request.max_size, request.rules, request.definitions) =
            (options.max_size, reading.rules, reading.definitions);
        request.doubts().into_iter().for_each(watch.on_note());
        // The second engine of a search may be a device.
        options.verify.then(fork::claim_drivers).transpose()?;
        let mut search = match &state {
            Some(state) => Search::resume_streaming(request, state, certificates.as_deref())?,
            None => Search::new(request)?,
        };
        if options.verify && search.results().progress().done > 0 {
            watch.note("`verify` checks only the terms that the state file has not counted yet".to_owned());
        }
        let streamed = certificates.filter(|_| options.certify);
        let mut file = streamed.map(|path| CertificateFile::create(&path, &options.rules)).transpose()?;
        let (runner, mut written) = (runners.start(options, watch)?, Ok(()));
        let stats = search.run_with(&runner, |update| {
            written =
                file.iter_mut().try_for_each(|file| update.certificates().try_for_each(|it| file.write(&it)));
            if written.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        })?;
        written?;
        watch.go_on()?;
        file.filter(|_| search.results().is_complete()).map_or(Ok(()), CertificateFile::finish)?;
        Ok((Findings::new(search.results(), notation, watch)?, StatsFields::new(stats, watch)))
    }
}
