//! Proofs of divergence and of halting. A prover says yes only when it is certain, and does bounded work.
//!
//! Every answer depends on the term, the rules, the target and the effort alone. If the system refuses a
//! prover memory, there is no answer.

mod budget;
mod combinator;
pub(crate) mod conversion;
mod guard;
mod interner;
mod lambda;
mod settlement;

pub(crate) use combinator::{
    ADDRESS_BITS, Attempt, CLASSES, Class as SClass, KEY_MASK, Listed, Listing, MOST_PARTS, ON_DEVICE, Order,
    Symbol,
};
use guard::Guard;
pub(crate) use settlement::Settlement;

use crate::model::certificate::Proof;
use crate::model::monitor::Monitor;
use crate::model::options::Options;
use crate::system::headroom::Refused;
use crate::term::{Language, Term};

/// Goes up with each release that proves other terms than the last. State files record it.
pub(crate) const VERSION: u32 = 2;

/// Keeps its tables from one proof to the next.
#[derive(Default)]
pub(crate) struct Prover {
    combinators: combinator::CombinatorProver,
    lambda: lambda::LambdaProver,
}

impl Prover {
    /// Whether `term` certainly never reaches the options' target, whatever its opaque parts are.
    pub fn diverges(&mut self, term: &Term, options: &Options) -> Result<bool, Refused> {
        self.diverges_in_order(term, options, Order::Usual)
    }

    pub fn diverges_in_order(
        &mut self,
        term: &Term,
        options: &Options,
        order: Order,
    ) -> Result<bool, Refused> {
        let Options { rules, target, .. } = options;
        self.guarded(&Guard::default(), |this, guard| match term.language() {
            Language::Combinators => this.combinators.diverges(term, rules, *target, order, guard),
            Language::Core => false,
            Language::Lambda => this.lambda.diverges(term, *target, guard),
        })
    }

    /// The proof, exactly when the term [`diverges`](Self::diverges).
    pub fn proof(&mut self, term: &Term, options: &Options) -> Result<Option<Proof>, Refused> {
        self.guarded(&Guard::default(), |this, guard| match term.language() {
            Language::Combinators => this.combinators.proof(term, &options.rules, options.target, guard),
            Language::Core => None,
            Language::Lambda => this.lambda.proof(term, options.target, guard),
        })
    }

    /// Runs the slow provers on a term that has no opaque part and no quick proof. They may take seconds.
    pub fn settle(
        &mut self,
        term: &Term,
        options: &Options,
        monitor: &Monitor,
    ) -> Result<Option<Settlement>, Refused> {
        self.guarded(&Guard::new(monitor), |this, guard| {
            let settlement = match term.language() {
                Language::Combinators => this.combinators.settle(term, &options.rules, options.target, guard),
                Language::Core => None,
                Language::Lambda => lambda::settle(term, options.target, guard),
            };
            // A cancellation may have cut short the search for a size.
            settlement.filter(|_| !monitor.is_cancelled())
        })
    }

    /// After a refusal it frees its tables, so that another try has their memory too.
    #[inline]
    fn guarded<T>(
        &mut self,
        guard: &Guard,
        prove: impl FnOnce(&mut Self, &Guard) -> T,
    ) -> Result<T, Refused> {
        let answer = prove(self, guard);
        guard.finish(answer).inspect_err(|_| {
            log::debug!("the system refused a prover memory");
            *self = Self::default();
        })
    }
}
