//! The size of a normal form that is too large to write out, from its distinct subterms.

use num_bigint::BigUint;
use rustc_hash::FxHashMap;

use super::rulebook::{Body, Build, Rulebook, Symbol};
use super::simplifier::{Simplifier, Simplifying};
use super::store::{Head, TermId};
use crate::model::exact_size::ExactSize;
use crate::prove::budget::{Budget, Work};
use crate::prove::guard::{Footprint, Guard, bytes_of_number};

/// How many distinct terms an evaluation may meet.
const MOST_TERMS: usize = 1 << 21;

/// How many steps an evaluation may take. Only a loop meets this limit long before [`MOST_TERMS`].
const MOST_STEPS: Work = Work(1 << 22);

/// How many evaluations may wait for each other.
const DEEPEST: usize = 1 << 18;

/// How many bits all the sizes may have together.
const MOST_BITS: u64 = 1 << 32;

/// Reduces leftmost-outermost, and each distinct term once.
struct Evaluation<'a> {
    terms: Simplifying<'a>,
    guard: &'a Guard<'a>,
    values: FxHashMap<TermId, TermId>,
    /// For each weak head normal form, the size of its normal form; `None` once [`MOST_BITS`] are spent.
    sizes: FxHashMap<TermId, Option<BigUint>>,
    budget: Budget,
    depth: usize,
    bits: u64,
}

/// `None` if no normal form is found, and `Some(None)` if there is one whose size is too large to compute.
pub(super) fn of(book: &Rulebook, term: &Body, guard: &Guard) -> Option<Option<ExactSize>> {
    let mut simplifier = Simplifier::new(book);
    let mut terms = Simplifying(&mut simplifier, book);
    let root = term.build_term(&mut terms, guard).ok()?;
    let (values, sizes) = Default::default();
    let mut evaluation =
        Evaluation { terms, guard, values, sizes, budget: Budget::new(MOST_STEPS), depth: 0, bits: 0 };
    let value = evaluation.normalise(root)?;
    Some(evaluation.sizes.remove(&value)?.map(ExactSize::new))
}

impl Footprint for Evaluation<'_> {
    fn bytes(&self) -> usize {
        let numbers = bytes_of_number(self.bits) + self.sizes.len() * bytes_of_number(0);
        // A step may list its term as passed.
        let passed = (MOST_STEPS.0 - self.budget.left().0) as usize * size_of::<TermId>();
        self.terms.bytes() + self.values.bytes() + self.sizes.bytes() + numbers + passed
    }
}

impl Evaluation<'_> {
    fn nested<T>(&mut self, work: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        self.depth += 1;
        let guard = (self.depth < DEEPEST).then_some(self.guard)?;
        let result = guard.recurse(|| work(self)).ok()?;
        self.depth -= 1;
        result
    }

    /// The weak head normal form of `term`, which is then in `sizes`.
    fn normalise(&mut self, term: TermId) -> Option<TermId> {
        let value = self.value(term)?;
        if !self.sizes.contains_key(&value) {
            let size = match self.terms.0.store[value].sides {
                None => Some(BigUint::from(1u32)),
                Some([function, argument]) => {
                    let sides =
                        self.nested(|this| Some([this.normalise(function)?, this.normalise(argument)?]))?;
                    let [function, argument] = sides.map(|side| self.sizes[&side].as_ref());
                    function.zip(argument).filter(|_| self.bits < MOST_BITS).map(|(left, right)| left + right)
                }
            };
            let bits = size.as_ref().map_or(0, BigUint::bits);
            self.bits += bits;
            self.sizes.insert(value, size);
            self.guard.poll(Work::of(1 + bits / 64), || self.bytes()).ok()?;
        }
        Some(value)
    }

    fn value(&mut self, mut term: TermId) -> Option<TermId> {
        let mut passed = Vec::new();
        while self.terms.0.store[term].head == Head::Open {
            if let Some(&value) = self.values.get(&term) {
                term = value;
            } else {
                passed.push(term);
                term = self.reduct(term)?;
            }
        }
        self.values.extend(passed.into_iter().map(|earlier| (earlier, term)));
        Some(term)
    }

    /// What `term` has become once its function has a value, or after its own step.
    fn reduct(&mut self, term: TermId) -> Option<TermId> {
        self.budget.spend(Work(1)).ok()?;
        self.guard.poll(Work(1), || self.bytes()).ok()?;
        if self.terms.0.len() > MOST_TERMS {
            return None;
        }
        if let Some([function, argument]) = self.terms.0.store[term].sides
            && self.terms.0.store[function].head == Head::Open
        {
            let function = self.nested(|this| this.value(function))?;
            return Some(self.terms.apply(function, argument));
        }
        let mut arguments = Vec::new();
        let (head, book): (Symbol, _) = (self.terms.0.store.unwind(term, &mut arguments), self.terms.1);
        let body = &book.rule(head)?.body;
        self.budget.charge(Work::of(body.pairs.len() / 4));
        Some(body.build(&mut self.terms, &mut arguments))
    }
}
