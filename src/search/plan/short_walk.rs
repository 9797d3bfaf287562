//! How many steps the first sweep gives a candidate to produce the first token of an answer.
//!
//! Most of a walk's steps go to candidates that never give one. How soon the others do depends on the
//! basis, so a large size measures that on a few classes from all over it.

use std::ops::ControlFlow;

use rayon::prelude::*;

use super::Plan;
use crate::compile::space::{Rank, Ranks, Space, WALK_STEPS};
use crate::machine::{Triage, Walker};
use crate::model::options::Steps;
use crate::runtime::Runner;
use crate::term::Size;

const LEAST: Steps = Steps(WALK_STEPS / 8);
const MOST: Steps = Steps(WALK_STEPS / 2);

/// A smaller size would not repay the measuring.
const MEASURED_TERMS: u64 = 1 << 27;

/// The sample is `CLASSES` classes in a row from each of `PLACES` evenly spaced ranks.
const CLASSES: usize = 256;
const PLACES: u64 = 256;

/// A sample with fewer right tokens is ignored.
const LEAST_TOKENS: usize = 100;

/// The limit for one size, which is the same for every shard and engine. If 19 in 20 of the sample's right
/// tokens come within 25 steps, it is twice that: 50.
pub(crate) fn step_limit(plan: &Plan, size: Size, space: &Space<'_>, runner: &Runner) -> Steps {
    let total = plan.total(size);
    if total < MEASURED_TERMS {
        return MOST;
    }
    let space = Space { script: space.script.opening(), context: space.context.clone(), ..*space };
    let walk = |walker: &mut Walker<'_>, place: u64| {
        let (_shift, first, mut classes, mut found) =
            (runner.clock.shift(), total / PLACES * place, 0, Vec::new());
        walker.walk_until(Ranks { first: Rank(first), count: total - first }, |class, _, _| {
            found.extend((class.triage == Triage::Halted).then_some(class.steps));
            classes += 1;
            if classes < CLASSES { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        });
        found
    };
    let places = (0..PLACES).into_par_iter().map_init(|| Walker::new(&plan.program, &space), walk);
    let mut steps: Vec<Steps> = runner.pool.install(|| places.flatten_iter().collect());
    steps.sort_unstable();
    let limit = if steps.len() < LEAST_TOKENS {
        MOST
    } else {
        Steps(2 * steps[steps.len() * 19 / 20].0).clamp(LEAST, MOST)
    };
    log::debug!("size {size}: {} steps for a first token, by a sample of {} tokens", limit.0, steps.len());
    limit
}
