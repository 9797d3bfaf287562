//! The template-instantiation machine of Peyton Jones and Lester's tutorial: the reference for Core.

mod heap;
mod instantiate;
mod lift;
mod machine;
mod primitives;
mod result;
mod rule;
mod show;
#[cfg(test)]
mod tests;

pub(crate) use machine::TemplateMachine;

use crate::options::Options;
use crate::outcome::Outcome;
use crate::term::{CoreProgram, Term};

/// Evaluates the Core term `term`, lazily whatever strategy the options name.
pub(crate) fn run(term: &Term, program: &CoreProgram, options: &Options) -> Outcome {
    super::to_the_end(TemplateMachine::new(term, program, options), TemplateMachine::step)
}
