//! Slow, obvious evaluators that share no reduction code with the tape machine.

mod beta;
mod combinator;
mod finished;
mod groups;
mod rewriter;
pub(crate) mod template;
#[cfg(test)]
mod tests;
mod tree;
mod world;

use std::convert::Infallible;

pub(crate) use groups::{GroupPrinter, GroupRewriter};
pub(crate) use rewriter::Rewriter;

use crate::model::options::{Instance, Options, Steps};
use crate::model::outcome::Outcome;
use crate::term::{Language, Term};
use template::TemplateMachine;

/// How many rules are applied between two reports of a run's steps.
const REPORT_PERIOD: u32 = 1 << 12;

/// Reduces an instance as the `reference` backend does, whatever strategy the options name.
pub(crate) fn run(instance: Instance<'_>, options: &Options) -> Outcome {
    let Ok(outcome) = run_watched(instance, options, |_| Ok::<_, Infallible>(()));
    outcome
}

/// As [`run`], and `watch` is told the steps of a long run now and then. Its error ends the run.
pub(crate) fn run_watched<E>(
    instance: Instance<'_>,
    options: &Options,
    mut watch: impl FnMut(Steps) -> Result<(), E>,
) -> Result<Outcome, E> {
    let term = instance.term;
    match term.language() {
        Language::Combinators => {
            to_the_end(Rewriter::of_instance(instance, options), Rewriter::step, |it| watch(it.steps))
        }
        Language::Core => match &options.core {
            Some(program) => {
                to_the_end(TemplateMachine::new(term, program, options), TemplateMachine::step, |it| {
                    watch(it.steps)
                })
            }
            None => Ok(Outcome::without_program()),
        },
        Language::Lambda => {
            to_the_end(GroupRewriter::new(term, options), GroupRewriter::step, |it| watch(it.steps))
        }
    }
}

/// Reduces `term` leftmost-outermost with no work shared, whatever strategy the options name.
pub fn by_substitution(term: &Term, options: &Options) -> Outcome {
    let Ok(outcome) = to_the_end(Rewriter::new(term, options), Rewriter::step, |_| Ok::<_, Infallible>(()));
    outcome
}

fn to_the_end<R, S, E>(
    start: Result<R, Outcome>,
    step: impl Fn(&mut R) -> Result<S, Outcome>,
    mut watch: impl FnMut(&R) -> Result<(), E>,
) -> Result<Outcome, E> {
    let mut rewriter = match start {
        Ok(rewriter) => rewriter,
        Err(outcome) => return Ok(outcome),
    };
    loop {
        if let Err(outcome) = (0..REPORT_PERIOD).try_for_each(|_| step(&mut rewriter).map(drop)) {
            return Ok(outcome);
        }
        watch(&rewriter)?;
    }
}
