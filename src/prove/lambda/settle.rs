//! The order and the budgets of the slow provers.

use super::closures::Precision;
use super::compact::{Eagerness, Normaliser};
use super::flow::Flow;
use super::history::History;
use super::recurrence::{self, Finding, Goal, Simplification};
use super::store::{Store, TermId};
use super::{measure, table, typing};
use crate::model::certificate::Proof;
use crate::model::exact_size::ExactSize;
use crate::model::options::Target;
use crate::prove::Settlement;
use crate::prove::budget::{Budget, Work};
use crate::prove::guard::Guard;
use crate::term::{Name, Term};

/// The budget of each [`EAGERNESS`] in the first pass, which is enough for most terms that halt.
const QUICK_NORMALISING: Work = Work(20_000);
const LONG_NORMALISING: Work = Work(1_000_000);
const MEASURING: Work = Work(2_000_000);
const TYPING: Work = Work(1_000_000);
/// The budget of each of the [`SIMPLIFICATIONS`].
const FOLLOWING: Work = Work(100_000);

const EAGERNESS: [Eagerness; 3] = [Eagerness::Unlimited, Eagerness::UpTo(Work(2000)), Eagerness::Lazy];
const SIMPLIFICATIONS: [Simplification; 2] = [Simplification::Normalise, Simplification::Shrink];

/// Which of the goals that a reduction leaves open get a flow analysis. The outermost goal is number 0.
const ANALYSED_GOALS: [usize; 5] = [0, 2, 4, 8, 16];

/// The levels of a [`Precision`], whether it knows origins, and its budget. Each is tried with and without
/// looking ahead. A finer analysis is not always a longer one, so each has a budget of its own.
const ANALYSES: [(usize, bool, Work); 9] = [
    (0, true, Work(20_000)),
    (1, true, Work(20_000)),
    (0, false, Work(80_000)),
    (1, false, Work(30_000)),
    (2, false, Work(20_000)),
    (3, false, Work(20_000)),
    (5, false, Work(20_000)),
    (8, false, Work(20_000)),
    (Precision::MOST_LEVELS, false, Work(20_000)),
];

#[derive(Clone, Copy)]
struct Question<'a> {
    term: &'a Term,
    target: Target,
    guard: &'a Guard<'a>,
}

pub(in crate::prove) fn settle(term: &Term, target: Target, guard: &Guard) -> Option<Settlement> {
    if term.variables().any(Name::is_opaque) {
        return None;
    }
    let question = Question { term, target, guard };
    match question.normalise(QUICK_NORMALISING).or_else(|| question.decide()) {
        Some(Settlement::Halts(None)) if target == Target::Normal => {
            question.normalise(LONG_NORMALISING).or(Some(Settlement::Halts(None)))
        }
        settlement => settlement.or_else(|| question.normalise(LONG_NORMALISING)),
    }
}

impl<'a> Question<'a> {
    fn load(self, work: Work) -> Option<(Store<'a>, TermId)> {
        Store::of(self.term, work, self.guard).ok()
    }

    /// A weak head normal form gets no size, because its arguments are not reduced as a run would leave them.
    fn normalise(self, work: Work) -> Option<Settlement> {
        let mut settlement = None;
        for eagerness in EAGERNESS {
            let (mut store, term) = self.load(work)?;
            let mut normaliser = Normaliser::new(&mut store, eagerness);
            if self.target == Target::Head {
                if normaliser.head(term).is_ok() {
                    return Some(Settlement::Halts(None));
                }
            } else if let Ok(compact) = normaliser.normal(term) {
                store.budget = Budget::new(MEASURING);
                match measure::bits(&mut store, compact) {
                    Ok(bits) => return Some(Settlement::Halts(Some(ExactSize::new(bits)))),
                    Err(_) => settlement = Some(Settlement::Halts(None)),
                }
            }
        }
        settlement
    }

    /// Tries the provers that find no size.
    fn decide(self) -> Option<Settlement> {
        let mut unfinished = Vec::new();
        for simplification in SIMPLIFICATIONS {
            let (mut store, term) = self.load(FOLLOWING)?;
            match recurrence::follow(&mut store, term, self.target, simplification).ok()? {
                Finding::Repeats(proof) => return Some(Settlement::Diverges(proof)),
                Finding::Halts => return Some(Settlement::Halts(None)),
                Finding::Open(history, goals) => unfinished.push((store, history, goals)),
            }
        }
        let (mut store, term) = self.load(TYPING)?;
        if typing::find_typed_reduct(&mut store, term).is_ok() {
            return Some(Settlement::Halts(None));
        }
        // Not the quick prover's, whose tables would stay large and be slow to clear.
        let flow = &mut Flow::default();
        let proof = ANALYSED_GOALS.into_iter().find_map(|nth| {
            (unfinished.iter_mut())
                .find_map(|(store, history, goals)| self.analyse(flow, store, history, *goals.get(nth)?))
        });
        proof.map(Settlement::Diverges)
    }

    /// Reduction and simplifying have done some of the analysis's work, and made copies that it can tell apart.
    fn analyse(self, flow: &mut Flow, store: &mut Store<'a>, history: &History, goal: Goal) -> Option<Proof> {
        store.budget = Budget::new(FOLLOWING);
        let term = store.export(goal.term).ok()?;
        flow.load(&term)?;
        for (levels, knows_origin, budget) in ANALYSES {
            for looks_ahead in [true, false] {
                if self.guard.has_stopped() {
                    return None;
                }
                if flow.diverges(
                    &term,
                    goal.target,
                    Precision { levels, looks_ahead, knows_origin },
                    budget,
                    self.guard,
                ) {
                    let end = table::read(flow, &term, goal.target);
                    return Some(Proof { moves: history.moves_to(goal.reached, self.guard).ok()?, end });
                }
            }
        }
        None
    }
}
