//! Proofs that a combinator term has no normal form.
//!
//! Most such terms recur, which is quick to see. One that grows for ever needs the [`flow`] analysis.

mod families;
mod flow;
mod recurrence;
mod store;
#[cfg(test)]
mod tests;
mod unfinished;
mod worklist;

use families::Precision;
use flow::{Budget, Flow};
use recurrence::Recurrence;

use crate::options::Target;
use crate::term::{Effect, Node, Rules, Shape, Term};

/// Each proves some terms that the other cannot. Depths between them, or beyond, add next to nothing.
const ATTEMPTS: [(Precision, Budget); 2] = [(Precision(3), Budget(4000)), (Precision(8), Budget(100_000))];

#[derive(Default)]
pub(super) struct CombinatorProver {
    recurrence: Recurrence,
    flow: Flow,
}

impl CombinatorProver {
    pub fn proof(&mut self, _: &Term, _: &Rules, _: Target) -> Option<crate::certificate::Proof> {
        None
    }

    pub fn settle(
        &mut self,
        _: &Term,
        _: &Rules,
        _: Target,
        _: &crate::monitor::Monitor,
    ) -> Option<super::Settlement> {
        None
    }

    pub fn diverges(&mut self, term: &Term, rules: &Rules, target: Target) -> bool {
        self.recurrence.diverges(term, rules, target)
            || ATTEMPTS
                .iter()
                .any(|&(precision, budget)| self.flow.diverges(term, rules, target, precision, budget))
    }
}

/// How many arguments `leaf` takes, if a proof can follow its step.
fn arity(leaf: Node, rules: &Rules) -> Option<usize> {
    match leaf.shape() {
        Shape::Combinator(name) => rules.arity(name),
        // What the other effects do depends on more than the term, so a proof ends at them.
        Shape::Effect(effect @ Effect::Output(_)) => Some(effect.arity()),
        _ => None,
    }
}
