//! Proofs about combinator terms.
//!
//! A term is simplified first, and what is left to prove is one of its needed parts. Many terms have
//! the same parts, so each is proved once: by the automaton of [`s_terms`], or by a [`flow`] analysis.

mod attempts;
mod cache;
mod flow;
mod listing;
mod lists;
mod normal_size;
mod outline;
mod rulebook;
mod s_terms;
mod simplifier;
mod store;
mod strict;
mod table;
#[cfg(test)]
mod tests;
mod values;

pub(crate) use attempts::{Attempt, ON_DEVICE, Order};
use cache::ProofCache;
pub(crate) use listing::{ADDRESS_BITS, Listed, Listing, MOST_PARTS};
pub(crate) use outline::KEY_MASK;
pub(crate) use rulebook::Symbol;
pub(crate) use s_terms::{CLASSES, Class};

use super::Settlement;
use super::guard::Guard;
use crate::model::certificate::Proof;
use crate::model::options::Target;
use crate::term::{Rules, Term};

#[derive(Default)]
pub(super) struct CombinatorProver(Option<ProofCache>);

impl CombinatorProver {
    fn cache(&mut self, rules: &Rules, target: Target) -> &mut ProofCache {
        self.0.take_if(|it| !it.is_for(rules, target) || !it.may_grow());
        self.0.get_or_insert_with(|| ProofCache::new(rules, target))
    }

    pub fn diverges(
        &mut self,
        term: &Term,
        rules: &Rules,
        target: Target,
        order: Order,
        guard: &Guard,
    ) -> bool {
        self.cache(rules, target).diverges(term, order, guard)
    }

    pub fn proof(&mut self, term: &Term, rules: &Rules, target: Target, guard: &Guard) -> Option<Proof> {
        self.cache(rules, target).proof(term, guard)
    }

    pub fn settle(
        &mut self,
        term: &Term,
        rules: &Rules,
        target: Target,
        guard: &Guard,
    ) -> Option<Settlement> {
        self.cache(rules, target).settle(term, guard)
    }
}
