//! Sorts terms into families by what the first members of their sides' families simplify to.

use rustc_hash::FxHashMap;

use super::attempts::Precision;
use super::flow::Family;
use super::rulebook::{Build, Symbol};
use super::simplifier::Simplifying;
use super::store::TermId;
use crate::prove::guard::Footprint;
use crate::prove::interner::Interner;

#[derive(Default)]
pub(super) struct Values {
    /// Each family's first member, by that member's [cut](ByValue::cut).
    families: Interner<TermId, Family, TermId>,
    cuts: FxHashMap<(TermId, usize), TermId>,
}

pub(super) struct ByValue<'a> {
    values: &'a mut Values,
    terms: Simplifying<'a>,
    precision: Precision,
}

impl Values {
    pub fn classifier<'a>(&'a mut self, terms: Simplifying<'a>, precision: Precision) -> ByValue<'a> {
        self.families.clear();
        self.families.shrink();
        self.cuts.clear();
        self.cuts.shrink_to(1 << 10);
        ByValue { values: self, terms, precision }
    }
}

impl ByValue<'_> {
    fn family(&mut self, term: TermId) -> Family {
        let top = self.cut(term, self.precision.depth);
        self.values.families.intern(top, |_, _| term)
    }

    /// `term` with a variable for each part that does not count.
    fn cut(&mut self, term: TermId, depth: usize) -> TermId {
        let entry = self.terms.0.store[term];
        let Some([function, argument]) = entry.sides.filter(|_| entry.leaves > self.precision.whole) else {
            return term;
        };
        if depth == 0 {
            return TermId::leaf(Symbol::VARIABLE);
        } else if let Some(&top) = self.values.cuts.get(&(term, depth)) {
            return top;
        }
        let sides =
            (self.cut(function, depth - 1), self.cut(argument, depth.saturating_sub(self.precision.stride)));
        let top = self.terms.0.store.apply(sides.0, sides.1);
        self.values.cuts.insert((term, depth), top);
        top
    }
}

impl Footprint for ByValue<'_> {
    fn bytes(&self) -> usize {
        self.values.families.bytes() + self.values.cuts.bytes() + self.terms.bytes()
    }
}

impl Build for ByValue<'_> {
    type Part = Family;

    fn leaf(&mut self, symbol: Symbol) -> Family {
        self.family(TermId::leaf(symbol))
    }

    fn apply(&mut self, function: Family, argument: Family) -> Family {
        let [function, argument] = [function, argument].map(|side| self.values.families[side]);
        let term = self.terms.apply(function, argument);
        self.family(term)
    }
}
