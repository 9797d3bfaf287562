//! Traces: the steps of each term of an input, or of the two sides of each goal.

use std::ops::ControlFlow;

use super::client::Reporter;
use super::search::require_goals;
use super::settings::Settings;
use crate::input::{Entry, Source};
use crate::model::error::Error;
use crate::model::message::{Message, Setting, message};
use crate::model::options::Options;
use crate::model::outcome::Outcome;
use crate::search::{Domain, Explanation, Request};
use crate::syntax::Notation;
use crate::term::{Language, Term};
use crate::trace::{Frame, View, trace};

/// Shows each term of an input step by step.
#[derive(Debug)]
pub struct TraceJob {
    pub settings: Settings,
    pub terms: Vec<Source>,
    /// By default, the first that the term's language has.
    pub view: Option<View>,
    /// For Core, the arguments of `main`.
    pub inputs: Vec<i64>,
}

/// One term, ready to be traced.
#[derive(Debug)]
pub struct Trace {
    term: Term,
    pub view: View,
    pub options: Options,
    /// The notation that its frames are best read in.
    pub notation: Notation,
}

impl Trace {
    /// Shows `watch` each frame. There is no outcome if it breaks.
    pub fn run(&self, watch: impl FnMut(Frame) -> ControlFlow<()>) -> Result<Option<Outcome>, Error> {
        trace(&self.term, self.view, &self.options, watch)
    }
}

impl TraceJob {
    /// Gives `take` the trace of each term as it is read, or why the term cannot be read.
    pub fn run<E: From<Error>>(
        mut self,
        reporter: &Reporter,
        mut take: impl FnMut(Result<Trace, Message>) -> Result<(), E>,
    ) -> Result<(), E> {
        let mut input = self.settings.open(std::mem::take(&mut self.terms), reporter)?;
        for entry in input.entries() {
            let entry = entry?;
            if !self.inputs.is_empty() && entry.notation != Notation::Core {
                let cause = message!(
                    "a trace takes ",
                    Setting::Inputs,
                    " only for a Core program; apply the term itself"
                );
                return Err(Error::Request(cause).into());
            }
            take(match (&entry.term, &entry.core) {
                (Ok(_), Some(program)) => Ok(self.trace(program.main(&self.inputs), &entry)?),
                (Ok(term), None) => Ok(self.trace(term.clone(), &entry)?),
                (Err(error), _) => Err(error.in_source(&entry.source)),
            })?;
        }
        Ok(())
    }

    fn trace(&self, term: Term, entry: &Entry) -> Result<Trace, Error> {
        let views = View::of(term.language());
        let view = self.view.unwrap_or(views[0]);
        if !views.contains(&view) {
            let own: Vec<String> = views.iter().rev().map(View::to_string).collect();
            let fault = format!("the view {view} is for another language; use ");
            let cause = message!(fault, Setting::View, format!(" {}", own.join(" or ")));
            return Err(Error::Term(cause.at(entry.line, None).in_source(&entry.source)));
        }
        let mut options = self.settings.options.clone();
        options.target = self.settings.target_for(entry.notation.is_skq());
        options.input_bits.splice(..0, entry.input.iter().copied());
        options.core = entry.core.clone();
        let notation = self.settings.print.unwrap_or(match entry.notation {
            Notation::Tape | Notation::Lazyk | Notation::Bcl => Notation::Cl,
            Notation::Groups | Notation::Blc => Notation::Debruijn,
            Notation::SkqBits => Notation::Skq,
            readable => readable,
        });
        Ok(Trace { term, view, options, notation })
    }
}

/// Shows why terms meet goals, or fail to.
#[derive(Debug)]
pub struct ExplainJob {
    pub settings: Settings,
    /// A term for each unknown.
    pub terms: Vec<Source>,
    pub goals: Vec<String>,
    pub examples: Vec<String>,
}

impl ExplainJob {
    /// One explanation for each goal and example. The settings are resolved afterwards.
    pub fn run(&mut self, reporter: &Reporter) -> Result<Vec<Explanation>, Error> {
        let mut request = Request::shortest(Domain::combinators("SK"), &self.goals);
        request.examples = self.examples.clone();
        require_goals(&request)?;
        let mut input = self.settings.open(std::mem::take(&mut self.terms), reporter)?;
        let term = |entry: Entry| entry.term.map_err(|error| Error::Input(error.in_source(&entry.source)));
        let terms = input.entries().map(|entry| term(entry?)).collect::<Result<Vec<_>, _>>()?;
        match terms.first().map(Term::language) {
            Some(Language::Lambda) => request.domain = Domain::Lambda,
            Some(Language::Combinators | Language::Core) | None => {}
        }
        let Settings { options, reading, .. } = &self.settings;
        request.rules = options.rules.clone();
        request.fuel = options.fuel.unwrap_or(request.fuel);
        request.definitions = reading.definitions.clone();
        request.explain(&terms)
    }
}
