//! Proofs of divergence and of halting. A prover says yes only when it is certain, and does bounded work.
//!
//! Every answer depends on the term, the rules, the target and the effort alone.

mod budget;
mod combinator;
pub(crate) mod conversion;
mod interner;
mod lambda;

pub(crate) use combinator::{
    ADDRESS_BITS, Attempt, CLASSES, Class as SClass, KEY_MASK, Listed, Listing, MOST_PARTS, ON_DEVICE, Order,
    Symbol,
};

use crate::model::certificate::Proof;
use crate::model::exact_size::ExactSize;
use crate::model::monitor::Monitor;
use crate::model::options::Options;
use crate::term::{Language, Term};

/// Goes up with each release that proves other terms than the last. State files record it.
pub(crate) const VERSION: u32 = 2;

/// What slower provers have found of a term that the limits left open.
#[derive(Clone, Debug)]
pub(crate) enum Settlement {
    Diverges(Proof),
    /// It has a normal form, of this size if that could be computed.
    Halts(Option<ExactSize>),
}

/// Keeps its tables from one proof to the next.
#[derive(Default)]
pub(crate) struct Prover {
    combinators: combinator::CombinatorProver,
    lambda: lambda::LambdaProver,
}

impl Prover {
    /// Whether `term` certainly never reaches the options' target, whatever its opaque parts are.
    pub fn diverges(&mut self, term: &Term, options: &Options) -> bool {
        self.diverges_in_order(term, options, Order::Usual)
    }

    pub fn diverges_in_order(&mut self, term: &Term, options: &Options, order: Order) -> bool {
        match term.language() {
            Language::Combinators => self.combinators.diverges(term, &options.rules, options.target, order),
            Language::Core => false,
            Language::Lambda => self.lambda.diverges(term, options.target),
        }
    }

    /// The proof, exactly when the term [`diverges`](Self::diverges).
    pub fn proof(&mut self, term: &Term, options: &Options) -> Option<Proof> {
        match term.language() {
            Language::Combinators => self.combinators.proof(term, &options.rules, options.target),
            Language::Core => None,
            Language::Lambda => self.lambda.proof(term, options.target),
        }
    }

    /// For a term without opaque parts that has no quick proof. It may take seconds, unless it is cancelled.
    pub fn settle(&mut self, term: &Term, options: &Options, monitor: &Monitor) -> Option<Settlement> {
        match term.language() {
            Language::Combinators => self.combinators.settle(term, &options.rules, options.target, monitor),
            Language::Core => None,
            Language::Lambda => self.lambda.settle(term, options.target, monitor),
        }
    }
}
