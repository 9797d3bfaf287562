//! Proofs that a lambda term has no normal form, by flow analysis at rising precision.
//!
//! A coarse analysis is quick and catches terms that grow for ever. A fine one tells apart the
//! closures that a term makes on its way into a loop. Each is sound alone: see [`flow`].

mod closures;
mod flow;
mod table;
#[cfg(test)]
mod tests;

use closures::Precision;
use flow::{Budget, Flow};

use crate::certificate::Proof;
use crate::options::Target;
use crate::term::{Name, Term};

const PRECISIONS: [Precision; 5] =
    [Precision(0), Precision(1), Precision(2), Precision(4), Precision::FINEST];

/// For each precision. Most proofs take under a hundred facts.
const BUDGET: Budget = Budget(4000);

#[derive(Default)]
pub(super) struct LambdaProver {
    flow: Flow,
    /// The place in [`PRECISIONS`] of the last proof. Like terms come together, so it is tried first.
    lucky: usize,
}

impl LambdaProver {
    /// Takes the precisions in a fixed order, so that earlier calls do not change the certificate.
    pub fn proof(&mut self, term: &Term, target: Target) -> Option<Proof> {
        if term.variables().any(Name::is_opaque) {
            return None;
        }
        self.flow.load(term)?;
        PRECISIONS.into_iter().find(|&precision| self.flow.diverges(term, target, precision, BUDGET))?;
        Some(Proof { moves: Vec::new(), end: table::read(&mut self.flow, term, target) })
    }

    pub fn settle(&mut self, _: &Term, _: Target, _: &crate::monitor::Monitor) -> Option<super::Settlement> {
        None
    }

    pub fn diverges(&mut self, term: &Term, target: Target) -> bool {
        if self.flow.load(term).is_none() {
            return false;
        }
        let mut order =
            [self.lucky].into_iter().chain((0..PRECISIONS.len()).filter(|&nth| nth != self.lucky));
        let proof = order.find(|&nth| self.flow.diverges(term, target, PRECISIONS[nth], BUDGET));
        self.lucky = proof.unwrap_or(self.lucky);
        proof.is_some()
    }
}
