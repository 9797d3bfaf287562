//! What is run for a candidate, and what the answers mean.

use std::borrow::Cow;

use super::Plan;
use super::effort::Depth;
use crate::model::options::{Options, Steps};
use crate::model::outcome::{Outcome, Status};
use crate::prove::Prover;
use crate::prove::conversion::{Conversion, Converter, Store};
use crate::search::goal::Goal;
use crate::search::tally::Verdict;
use crate::system::headroom::Refused;
use crate::term::{Size, Term};

impl Plan {
    /// The goals that a run decides.
    pub fn goals_with_answers(&self) -> impl Iterator<Item = &Goal> {
        self.goals.iter().filter(|goal| goal.answer().is_some())
    }

    pub fn has_equations(&self) -> bool {
        self.goals.iter().any(|goal| goal.answer().is_none())
    }

    /// The terms whose runs decide `candidate`, but for any equations.
    pub fn questions<'t>(&self, candidate: &'t Term) -> impl Iterator<Item = Cow<'t, Term>> {
        let itself = self.goals.is_empty().then_some(Cow::Borrowed(candidate));
        itself.into_iter().chain(
            self.goals_with_answers().map(|goal| Cow::Owned(self.unknowns.fill(&goal.left, candidate))),
        )
    }

    /// `None` if a run may have stopped at a hole.
    pub fn judge(&self, outcomes: &[Outcome], has_holes: bool) -> Option<Verdict> {
        let unsure = |outcome: &Outcome| has_holes && outcome.status == Status::TooLarge;
        let wrong = |(outcome, goal): (&Outcome, &Goal)| match outcome.status {
            Status::Halted => outcome.result.as_ref() != goal.answer(),
            status => status == Status::TooLarge && !has_holes,
        };
        if outcomes.iter().zip(self.goals_with_answers()).any(wrong) {
            return Some(Verdict::Rejected);
        }
        let steps = Steps(outcomes.iter().map(|outcome| outcome.steps.0).sum());
        let size: Option<u64> = outcomes.iter().map(|outcome| Some(outcome.size?.0)).sum();
        (!outcomes.iter().any(unsure))
            .then(|| size.map_or(Verdict::Unknown, |size| Verdict::Halted(steps, Size(size))))
    }

    /// What the equations make of the `verdict` of the runs. `None` if they depend on a hole.
    pub fn judge_equations(
        &self,
        candidate: &Term,
        mut verdict: Verdict,
        (store, prover): (&mut Store, &mut Prover),
        depth: Depth,
        at_head: &Options,
    ) -> Result<Option<Verdict>, Refused> {
        let (terms, mut needs_holes) = (self.unknowns.split(candidate), false);
        let mut is_endless = |term: &Term| Ok(self.proves_at(depth) && prover.diverges(term, at_head)?);
        for goal in self.goals.iter().filter(|goal| goal.answer().is_none()) {
            store.begin(Converter::work_for(self.fuel_at(depth)));
            let mut converter = Converter::new(store, self.language(), &mut is_endless);
            let conversion = converter.convert(goal.filled(&terms).each_ref())?;
            verdict = match (verdict, conversion.steps()) {
                _ if matches!(conversion, Conversion::Apart) => return Ok(Some(Verdict::Rejected)),
                (Verdict::Halted(steps, size), Some(more)) => {
                    Verdict::Halted(Steps(steps.0.saturating_add(more.0)), size)
                }
                (_, steps) => {
                    needs_holes |= steps.is_none() && converter.met_unknown;
                    Verdict::Unknown
                }
            };
        }
        Ok((!needs_holes).then_some(verdict))
    }

    pub fn is_match(&self, verdict: Verdict) -> bool {
        !self.goals.is_empty() && matches!(verdict, Verdict::Halted(..))
    }

    pub fn is_listed(&self, verdict: Verdict) -> bool {
        verdict.status().is_some_and(|status| self.request.lists(status))
    }
}
