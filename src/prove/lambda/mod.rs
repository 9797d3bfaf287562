//! Proofs that a lambda term has no normal form, and that it has one.
//!
//! The quick prover is a [`flow`] analysis at rising precision. A coarse one is quick and catches terms that
//! grow for ever. A fine one tells apart the closures that a term makes on its way into a loop.
//!
//! The slow provers work on a [`store`] of terms, in the order that [`settle()`] gives:
//!
//! | prover | finds |
//! |---|---|
//! | [`compact`] and [`measure`] | the exact size of the normal form |
//! | [`recurrence`] | a term that comes back, or else terms for the flow analysis |
//! | [`typing`] | that there is a normal form |

mod closures;
mod compact;
mod flow;
mod history;
mod lookahead;
mod measure;
mod recurrence;
mod settle;
mod store;
mod table;
#[cfg(test)]
mod tests;
mod typing;

use closures::Precision;
use flow::Flow;
pub(super) use settle::settle;

use super::budget::Work;
use super::guard::Guard;
use crate::model::certificate::Proof;
use crate::model::options::Target;
use crate::term::{Name, Term};

const LEVELS: [usize; 5] = [0, 1, 2, 4, Precision::MOST_LEVELS];

/// The facts that each precision may derive. Most proofs take under a hundred.
const BUDGET: Work = Work(4000);

#[derive(Default)]
pub(super) struct LambdaProver {
    flow: Flow,
    /// The place in [`LEVELS`] of the last proof. Like terms come together, so it is tried first.
    last_success: usize,
}

impl LambdaProver {
    pub fn diverges(&mut self, term: &Term, target: Target, guard: &Guard) -> bool {
        if self.flow.load(term).is_none() {
            return false;
        }
        let last_success = self.last_success;
        let mut order =
            [last_success].into_iter().chain((0..LEVELS.len()).filter(|&nth| nth != last_success));
        let proof = order.find(|&nth| self.diverges_at(term, target, LEVELS[nth], guard));
        self.last_success = proof.unwrap_or(last_success);
        proof.is_some()
    }

    /// Takes the precisions in a fixed order, so that earlier calls do not change the certificate.
    pub fn proof(&mut self, term: &Term, target: Target, guard: &Guard) -> Option<Proof> {
        if term.variables().any(Name::is_opaque) {
            return None;
        }
        self.flow.load(term)?;
        LEVELS.into_iter().find(|&levels| self.diverges_at(term, target, levels, guard))?;
        Some(Proof { moves: Vec::new(), end: table::read(&mut self.flow, term, target) })
    }

    fn diverges_at(&mut self, term: &Term, target: Target, levels: usize, guard: &Guard) -> bool {
        self.flow.diverges(term, target, Precision { levels, ..Precision::default() }, BUDGET, guard)
    }
}
