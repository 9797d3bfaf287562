//! A term's size over its reduction.

use super::frame::View;
use crate::model::options::{Bytes, Options, Steps};
use crate::model::outcome::{Outcome, Status};
use crate::reference::Rewriter;
use crate::term::{Size, Term};

const MOST_POINTS: usize = 400;

// The reference shares no work, so a lazy champion could keep it busy for ever.
const MOST_STEPS: Steps = Steps(200_000);
const MOST_MEMORY: Bytes = Bytes(32 << 20);
const LARGEST_RESULT: Size = Size(10_000_000);

/// The most leaves of rule bodies, or branches of lambda terms, that a replay copies.
const MOST_COPIED: u64 = 4_000_000;

/// The size of a whole term as it is rewritten leftmost-outermost, with nothing shared.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Growth {
    /// About 400 at most, from the first step to the last.
    pub points: Vec<(Steps, Size)>,
    /// The steps between points.
    pub stride: Steps,
    /// The steps of the last point.
    pub steps: Steps,
    /// Why it ended.
    pub status: Status,
}

/// Measures a reduction under the rules and the target of `options`. It has limits of its own,
/// which keep it to about a second. `None` for Core, and for a term that cannot start.
pub fn growth(term: &Term, options: &Options) -> Option<Growth> {
    View::of(term.language()).contains(&View::Term).then_some(())?;
    let longest_body = options.rules.0.iter().map(|rule| rule.body.size().0).fold(1, u64::max);
    let options = Options {
        fuel: Some(MOST_STEPS.min(Steps(MOST_COPIED / longest_body))),
        memory: MOST_MEMORY,
        max_size: LARGEST_RESULT,
        keep_results: false,
        ..options.clone()
    };
    options.check().ok()?;
    let mut rewriter = Rewriter::new(term, &options).ok()?;
    let (mut points, mut stride, mut steps) = (Vec::new(), 1, Steps(0));
    let outcome = loop {
        // The length is not known ahead, so the points thin out as they come.
        if points.len() == MOST_POINTS {
            stride *= 2;
            points.retain(|(at, _): &(Steps, Size)| at.0.is_multiple_of(stride));
        }
        if steps.0.is_multiple_of(stride) {
            points.push((steps, rewriter.size()));
        }
        match rewriter.step() {
            Ok(_) => steps.0 += 1,
            Err(outcome) => break outcome,
        }
        if rewriter.copied() > MOST_COPIED {
            break Outcome::stopped(Status::OutOfFuel, steps);
        }
    };
    if points.last().is_none_or(|&(at, _)| at != steps) {
        points.push((steps, outcome.size.unwrap_or_else(|| rewriter.size())));
    }
    Some(Growth { points, stride: Steps(stride), steps, status: outcome.status })
}
