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

pub(crate) use groups::{GroupPrinter, GroupRewriter};
pub(crate) use rewriter::Rewriter;

use crate::options::{Instance, Options};
use crate::outcome::Outcome;
use crate::term::{Language, Term};

/// Reduces an instance as the `reference` backend does, whatever strategy the options name.
pub(crate) fn run(instance: Instance<'_>, options: &Options) -> Outcome {
    let term = instance.term;
    match term.language() {
        Language::Combinators => to_the_end(Rewriter::of_instance(instance, options), Rewriter::step),
        Language::Core => match &options.core {
            Some(program) => template::run(term, program, options),
            None => Outcome::without_program(),
        },
        Language::Lambda => to_the_end(GroupRewriter::new(term, options), GroupRewriter::step),
    }
}

/// Reduces `term` leftmost-outermost with no work shared, whatever strategy the options name.
pub fn by_substitution(term: &Term, options: &Options) -> Outcome {
    to_the_end(Rewriter::new(term, options), Rewriter::step)
}

fn to_the_end<R, S>(start: Result<R, Outcome>, step: impl Fn(&mut R) -> Result<S, Outcome>) -> Outcome {
    let mut rewriter = match start {
        Ok(rewriter) => rewriter,
        Err(outcome) => return outcome,
    };
    loop {
        if let Err(outcome) = step(&mut rewriter) {
            return outcome;
        }
    }
}
