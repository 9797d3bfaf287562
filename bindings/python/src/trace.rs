//! `trace` and `explain`: the steps of one reduction, or of the two sides of a goal.

use std::ops::ControlFlow;

use pyo3::prelude::*;
use pyo3::types::PyDict;
use warpler::job::{ExplainJob, TraceJob};
use warpler::trace::{Frame, State};
use warpler::{Error, Size, Steps};

use crate::engine::Engine;
use crate::failure::Failure;
use crate::items::Items;
use crate::keywords::Value;
use crate::search::take_goals;
use crate::term::PyTerm;
use crate::{job, settings};

/// Every frame is held, so a trace has less than a run by default.
const DEFAULT_FUEL: Steps = Steps(1000);

/// About the most that the frames of a trace may hold.
const MOST_BYTES: u64 = 1 << 30;

/// What a frame holds besides its state, here and as an object.
const FRAME_BYTES: u64 = 400;

/// The field `state` of a frame.
#[derive(IntoPyObject)]
enum Shown {
    Term(PyTerm),
    Text(String),
    Parts(Vec<(&'static str, String)>),
}

#[derive(IntoPyObject)]
pub struct Traced {
    frames: Vec<(u64, String, Option<Shown>)>,
    status: &'static str,
    steps: u64,
    size: Option<u64>,
    result: Option<PyTerm>,
    message: Option<String>,
    output: Option<String>,
}

#[derive(IntoPyObject)]
pub struct Explained {
    goal: String,
    holds: Option<bool>,
    left: Vec<PyTerm>,
    right: Vec<PyTerm>,
}

/// With about how many bytes it holds.
fn shown(state: State) -> (Option<Shown>, u64) {
    match state {
        State::Term(term) => {
            let Size(size) = term.size();
            (Some(Shown::Term(term.into())), 8 * size)
        }
        State::Text(text) => {
            let bytes = text.len() as u64;
            (Some(Shown::Text(text)), bytes)
        }
        State::Parts(parts) => {
            let bytes = parts.iter().map(|(_, text)| text.len() as u64).sum();
            (Some(Shown::Parts(parts)), bytes)
        }
        _ => (None, 0),
    }
}

#[pyfunction]
pub fn trace<'py>(
    engine: &Engine,
    term: Bound<'py, PyAny>,
    keywords: &Bound<'py, PyDict>,
) -> PyResult<Traced> {
    let (py, mut keywords) = (term.py(), engine.keywords("trace", keywords)?);
    let mut settings = settings::of_reduction(&mut keywords)?;
    settings::take_instances(&mut keywords, &mut settings)?;
    settings.options.fuel.get_or_insert(DEFAULT_FUEL);
    let view = keywords.read("view", Value::choice)?;
    let integer = |value: &Value<'_>| {
        value.object.extract::<i64>().map_err(|_| value.wrong_value("integers of 64 bits"))
    };
    let inputs = keywords.read("inputs", |value| value.each(integer))?.unwrap_or_default();
    keywords.finish()?;
    let items = Items::of(&Value { name: "term", object: term })?;
    job::wait(py, None, move |watch| {
        let mut traces = Vec::new();
        TraceJob { settings, terms: items.into_sources(), view, inputs }
            .run(&watch.reporter(), |trace| trace.map(|trace| traces.push(trace)).map_err(Error::Input))?;
        let [trace] = &traces[..] else {
            return Err(Failure::input("a trace shows exactly one term or program"));
        };
        let (mut frames, mut held) = (Vec::new(), 0);
        let outcome = trace.run(|Frame { step, action, state, .. }| {
            let (state, bytes) = shown(state);
            frames.push((step, action, state));
            held += FRAME_BYTES + bytes;
            if held > MOST_BYTES || watch.is_cancelled() {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            }
        })?;
        let too_long =
            || Failure::option(format!("the first {} frames hold over 1 GiB; lower `fuel`", frames.len()));
        let outcome = watch.go_on().and_then(|()| outcome.ok_or_else(too_long))?;
        Ok(Traced {
            frames,
            status: outcome.status.as_str(),
            steps: outcome.steps.0,
            size: outcome.size.map(|size| size.0),
            result: outcome.result.map(PyTerm::from),
            message: outcome.message,
            output: outcome.effects.map(|effects| String::from_utf8_lossy(&effects.output).into_owned()),
        })
    })
}

/// `terms` has one for each unknown.
#[pyfunction]
pub fn explain<'py>(
    engine: &Engine,
    terms: Bound<'py, PyAny>,
    keywords: &Bound<'py, PyDict>,
) -> PyResult<Vec<Explained>> {
    let (py, mut keywords) = (terms.py(), engine.keywords("explain", keywords)?);
    let mut settings = settings::of_rules(&mut keywords)?;
    settings::take_reading(&mut keywords, &mut settings)?;
    settings.options.fuel = keywords.read("fuel", Value::count)?.map(Steps);
    let (goals, examples) = take_goals(&mut keywords)?;
    keywords.finish()?;
    let items = Items::of(&Value { name: "terms", object: terms })?;
    job::wait(py, None, move |watch| {
        let mut job = ExplainJob { settings, terms: items.into_sources(), goals, examples };
        let explained = job.run(&watch.reporter())?.into_iter().map(|explanation| {
            let [left, right] = explanation.sides.map(|side| side.into_iter().map(PyTerm::from).collect());
            Explained { goal: explanation.goal, holds: explanation.holds, left, right }
        });
        Ok(explained.collect())
    })
}
