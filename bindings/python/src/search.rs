//! `census`, `sample`, `find` and `merge`: goes through the terms of a space.

use pyo3::prelude::*;
use pyo3::types::PyDict;
use warpler::job::{self as jobs, Files, Findings, SearchJob, parse};
use warpler::search::{Listed, Request, Results, Shard};
use warpler::{Bytes, Choice, Notation, Size};

use crate::engine::{Caller, Engine};
use crate::failure::{Failure, Fallible};
use crate::fields::Ending;
use crate::job::{self, Watch};
use crate::keywords::{Keywords, Value};
use crate::table::Table;
use crate::{fork, settings};

#[derive(IntoPyObject)]
pub struct Found {
    census: Option<Table>,
    champions: Option<Table>,
    distribution: Option<Table>,
    listed: Option<Table>,
    matches: Option<Table>,
    proved_shortest: bool,
    undecided: u64,
    ruled_out: Option<u64>,
}

impl Found {
    fn new(results: &Results, notation: Option<Notation>, watch: &Watch) -> Fallible<Self> {
        let (findings, outlook) = (Findings::new(results, notation, || watch.go_on())?, results.outlook());
        Ok(Self {
            census: findings.census.map(Table::from),
            champions: findings.champions.map(Table::from),
            distribution: findings.distribution.map(Table::from),
            listed: findings.listed.map(Table::from),
            matches: findings.matches.map(Table::from),
            proved_shortest: outlook.is_proved_shortest,
            undecided: outlook.undecided,
            ruled_out: outlook.ruled_out.map(|size| size.0),
        })
    }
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
) -> PyResult<(Found, Ending)> {
    let function = ["find", "sample"].into_iter().find(|&known| known == function).unwrap_or("census");
    let (py, mut keywords) = (keywords.py(), engine.keywords(function, keywords)?);
    let leaves = Value { name: "basis", object: basis }.each(Value::text)?.join(" ");
    let mut job = search_job(Request::census(parse::domain(&leaves), 1..=1), &mut keywords)?;
    job.request.sizes = sizes.map(|(first, last)| Size(first)..=Size(last));
    if function == "find" {
        (job.request.goals, job.request.examples) = take_goals(&mut keywords)?;
        job.request.prune = is_on(&mut keywords, "prune", "no_prune")?;
        job.request.thorough = keywords.flag("thorough")?;
        settings::take_definitions(&mut keywords, &mut job.settings)?;
        keywords.finish()?;
        job.require_goals().map_err(Failure::from)?;
    } else {
        job.request.distribution = keywords.flag("distribution")?;
        keywords.finish()?;
    }
    let (runners, notation) = (engine.runners(), job.settings.print);
    job::wait(py, on_progress.as_ref(), move |watch| {
        // The second engine of a search may be a device.
        job.settings.options.verify.then(fork::claim_drivers).transpose()?;
        let mut search = job.start(watch.reporter(), &mut Caller { runners: &runners, watch })?;
        let stats = search.run(|_| Ok::<_, Failure>(()))?;
        watch.go_on()?;
        let summary = search.summary(&stats.expect("only the watch cancels a search"));
        Ok((Found::new(search.results(), notation, watch)?, summary.into()))
    })
}

fn search_job(mut request: Request, keywords: &mut Keywords<'_>) -> PyResult<SearchJob> {
    let mut settings = settings::of_reduction(keywords)?;
    let options = &mut settings.options;
    settings::take_engine(keywords, options)?;
    options.search_memory =
        keywords.read("search_memory", Value::bytes)?.map_or(options.search_memory, Bytes);
    settings.print = keywords.read("print", Value::choice)?;
    request.shard = keywords.read("shard", shard)?.unwrap_or(Shard::WHOLE);
    request.prove = is_on(keywords, "prove", "no_prove")?;
    request.settle = keywords.flag("settle")?;
    request.also_list = keywords.read("list", |value| value.each(statuses))?.unwrap_or_default().concat();
    request.top = keywords.read("top", Value::count)?.map(|top| top.try_into().unwrap_or(usize::MAX));
    Ok(SearchJob {
        settings,
        request,
        sample: keywords.read("sample", Value::count)?,
        seed: keywords.read("seed", |value| value.object.extract().or_else(|_| value.count()))?,
        state: keywords.read("state", Value::path)?,
        certificates: keywords.read("certificates", Value::path)?,
    })
}

/// With the result's summary.
#[pyfunction]
pub fn merge(files: Bound<'_, PyAny>, keywords: &Bound<'_, PyDict>) -> PyResult<(Found, String)> {
    let (py, mut keywords) = (files.py(), Keywords::new("merge", Some(keywords), None)?);
    let notation = keywords.read("print", Value::choice)?;
    keywords.finish()?;
    let states = Value { name: "states", object: files }.each(Value::path)?;
    job::wait(py, None, move |watch| {
        let (results, summary) = jobs::merge(&states, Files::default(), &watch.reporter())?;
        Ok((Found::new(&results, notation, watch)?, summary.join("\n")))
    })
}

/// The goals and the examples.
pub fn take_goals(keywords: &mut Keywords<'_>) -> PyResult<(Vec<String>, Vec<String>)> {
    let mut texts =
        |name| keywords.read(name, |value| value.each(Value::text)).map(Option::unwrap_or_default);
    Ok((texts("goals")?, texts("examples")?))
}

/// For what is on by default, and has a flag of the command line to turn it off.
fn is_on(keywords: &mut Keywords<'_>, name: &'static str, negation: &'static str) -> PyResult<bool> {
    Ok(keywords.read(name, Value::flag)?.unwrap_or(true) & !keywords.flag(negation)?)
}

fn shard(value: &Value<'_>) -> PyResult<Shard> {
    let of_pair = |_| value.object.extract().ok().and_then(|(index, count)| Shard::new(index, count));
    let shard = value.text().map_or_else(of_pair, |text| parse::shard(&text));
    shard.ok_or_else(|| value.wrong_value("(i, n), with i from 0 to n - 1"))
}

fn statuses(value: &Value<'_>) -> PyResult<Vec<Listed>> {
    let names: Vec<_> = Listed::ALL.iter().map(|status| status.name()).collect();
    parse::listed(&value.text()?)
        .ok_or_else(|| value.wrong_value(format!("one of {} or all", names.join(", "))))
}
