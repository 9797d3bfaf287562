//! Proofs of divergence. A prover says yes only when it is certain, and otherwise gives up soon.

mod combinator;
mod lambda;

use crate::options::Options;
use crate::term::{Language, Term};

/// Keeps its tables from one proof to the next.
#[derive(Default)]
pub(crate) struct Prover {
    combinators: combinator::CombinatorProver,
    lambda: lambda::LambdaProver,
}

impl Prover {
    /// Whether `term` certainly never reaches the options' target, whatever its opaque parts are.
    pub fn diverges(&mut self, term: &Term, options: &Options) -> bool {
        match term.language() {
            Language::Combinators => self.combinators.diverges(term, &options.rules, options.target),
            Language::Core => false,
            Language::Lambda => self.lambda.diverges(term, options.target),
        }
    }
}
