//! What is run for a candidate, and what the answers mean.

use std::borrow::Cow;

use super::goal::Goal;
use super::plan::Plan;
use super::request::Listed;
use super::tally::Verdict;
use crate::options::Steps;
use crate::outcome::{Outcome, Status};
use crate::term::{Size, Term};

impl Plan {
    /// The terms whose runs decide `candidate`.
    pub fn questions<'t>(&self, candidate: &'t Term) -> impl Iterator<Item = Cow<'t, Term>> {
        let itself = self.goals.is_empty().then_some(Cow::Borrowed(candidate));
        itself.into_iter().chain(self.goals.iter().map(|goal| Cow::Owned(goal.ask(candidate))))
    }

    /// `None` if a run may have stopped at a hole.
    pub fn judge(&self, outcomes: &[Outcome], has_holes: bool) -> Option<Verdict> {
        let unsure = |outcome: &Outcome| has_holes && outcome.status == Status::TooLarge;
        let wrong = |(outcome, goal): (&Outcome, &Goal)| match outcome.status {
            Status::Halted => outcome.result.as_ref() != Some(&goal.answer),
            status => status == Status::TooLarge && !has_holes,
        };
        if outcomes.iter().zip(&self.goals).any(wrong) {
            return Some(Verdict::Rejected);
        }
        let steps = Steps(outcomes.iter().map(|outcome| outcome.steps.0).sum());
        let size: Option<u64> = outcomes.iter().map(|outcome| Some(outcome.size?.0)).sum();
        (!outcomes.iter().any(unsure))
            .then(|| size.map_or(Verdict::Unknown, |size| Verdict::Halted(steps, Size(size))))
    }

    pub fn is_match(&self, verdict: Verdict) -> bool {
        !self.goals.is_empty() && matches!(verdict, Verdict::Halted(..))
    }

    pub fn is_listed(&self, verdict: Verdict) -> bool {
        matches!(
            (self.request.list, verdict),
            (Some(Listed::Halted), Verdict::Halted(..) | Verdict::Settled)
                | (Some(Listed::Diverges), Verdict::Diverges)
                | (Some(Listed::Unknown), Verdict::Unknown)
        )
    }
}
