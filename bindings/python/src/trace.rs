//! `trace` and `explain`: the steps of one reduction, or of the two sides of a goal.

use std::ops::ControlFlow;

use pyo3::prelude::*;
use pyo3::types::PyDict;
use warpler::input::{Entry, Input, ReadOptions};
use warpler::search::{Domain, Request};
use warpler::trace::{Frame, State, View};
use warpler::{Language, Size, Steps, Target};

use crate::engine::Engine;
use crate::failure::{Failure, Fallible};
use crate::items::Items;
use crate::job::{self, Watch};
use crate::keywords::Value;
use crate::place::worded;
use crate::search::take_goals;
use crate::settings::Settings;
use crate::term::PyTerm;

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

/// All of them, each of which has a term.
fn entries(items: Items, reading: ReadOptions, watch: &Watch) -> Fallible<Vec<(Entry, warpler::Term)>> {
    let with_term = |entry: Entry| match entry.term.clone() {
        Ok(term) => Ok((entry, term)),
        Err(error) => Err(Failure::input(format!("{}:{}", entry.source, worded(&error.message())))),
    };
    Input::open(items.into_sources(), reading, watch.on_note())?
        .entries()
        .map(|entry| with_term(entry?))
        .collect()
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
    let mut settings = Settings::of_reduction(&mut keywords)?;
    settings.take_reading(&mut keywords)?;
    settings.take_effects(&mut keywords)?;
    settings.take_layout(&mut keywords)?;
    let (view, target) = (keywords.read("view", Value::choice)?, keywords.read("to", Value::choice)?);
    let integer = |value: &Value<'_>| {
        value.object.extract::<i64>().map_err(|_| value.wrong_value("integers of 64 bits"))
    };
    let inputs = keywords.read("inputs", |value| value.each(integer))?.unwrap_or_default();
    keywords.finish()?;
    let items = Items::of(&Value { name: "term", object: term })?;
    job::wait(py, None, move |watch| {
        let (mut options, reading) = settings.read(watch)?;
        let Ok([(entry, term)]) = <[_; 1]>::try_from(entries(items, reading, watch)?) else {
            return Err(Failure::input("a trace shows exactly one term or program".to_owned()));
        };
        let term = match &entry.core {
            Some(program) => program.main(&inputs),
            None if inputs.is_empty() => term,
            None => {
                return Err(Failure::option(
                    "a trace takes `inputs` only for Core; apply the term by calling it",
                ));
            }
        };
        options.fuel = options.fuel.or(Some(DEFAULT_FUEL));
        options.target =
            target.unwrap_or(if entry.notation.is_skq() { Target::Head } else { Target::Normal });
        options.input_bits.splice(..0, entry.input);
        options.core = entry.core;
        let (mut frames, mut held) = (Vec::new(), 0);
        let view = view.unwrap_or(View::of(term.language())[0]);
        let outcome =
            warpler::trace::trace(&term, view, &options, |Frame { step, action, state, .. }| {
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
    let (mut settings, mut request) = (Settings::default(), Request::census(Domain::Lambda, 1..=1));
    request.fuel = keywords.read("fuel", Value::count)?.map_or(request.fuel, Steps);
    settings.take_rules(&mut keywords)?;
    settings.take_reading(&mut keywords)?;
    take_goals(&mut keywords, &mut request)?;
    keywords.finish()?;
    let items = Items::of(&Value { name: "terms", object: terms })?;
    job::wait(py, None, move |watch| {
        let (_, reading) = settings.read(watch)?;
        (request.rules, request.definitions) = (reading.rules.clone(), reading.definitions.clone());
        let terms: Vec<_> = entries(items, reading, watch)?.into_iter().map(|(_, term)| term).collect();
        if terms.first().is_none_or(|term| term.language() != Language::Lambda) {
            request.domain = Domain::combinators("SK");
        }
        let explained = request.explain(&terms)?.into_iter().map(|explanation| {
            let [left, right] = explanation.sides.map(|side| side.into_iter().map(PyTerm::from).collect());
            Explained { goal: explanation.goal, holds: explanation.holds, left, right }
        });
        Ok(explained.collect())
    })
}
