//! Sorts terms into families by what the first members of their sides' families simplify to.

use rustc_hash::FxHashMap;

use super::attempts::Precision;
use super::flow::Family;
use super::rulebook::{Build, Symbol};
use super::simplifier::Simplifying;
use super::store::TermId;

#[derive(Default)]
pub(super) struct Values {
    first_members: Vec<TermId>,
    families: FxHashMap<TermId, Family>,
    cuts: FxHashMap<(TermId, usize), TermId>,
}

pub(super) struct ByValue<'a>(&'a mut Values, Simplifying<'a>, Precision);

impl Values {
    pub fn sorter<'a>(&'a mut self, terms: Simplifying<'a>, precision: Precision) -> ByValue<'a> {
        self.first_members.clear();
        self.families.clear();
        self.families.shrink_to(1 << 10);
        self.cuts.clear();
        self.cuts.shrink_to(1 << 10);
        ByValue(self, terms, precision)
    }
}

impl ByValue<'_> {
    fn family(&mut self, term: TermId) -> Family {
        let top = self.cut(term, self.2.depth);
        let Values { first_members, families, .. } = self.0;
        *families.entry(top).or_insert_with(|| {
            first_members.push(term);
            Family(first_members.len() as u32 - 1)
        })
    }

    /// `term` with a variable for each part that does not count.
    fn cut(&mut self, term: TermId, depth: usize) -> TermId {
        let entry = self.1.0.store[term];
        let Some([function, argument]) = entry.sides.filter(|_| entry.leaves > self.2.whole) else {
            return term;
        };
        if depth == 0 {
            return TermId::leaf(Symbol::VARIABLE);
        } else if let Some(&top) = self.0.cuts.get(&(term, depth)) {
            return top;
        }
        let sides = (self.cut(function, depth - 1), self.cut(argument, depth.saturating_sub(self.2.stride)));
        let top = self.1.0.store.apply(sides.0, sides.1);
        self.0.cuts.insert((term, depth), top);
        top
    }
}

impl Build for ByValue<'_> {
    type Part = Family;

    fn leaf(&mut self, symbol: Symbol) -> Family {
        self.family(TermId::leaf(symbol))
    }

    fn apply(&mut self, function: Family, argument: Family) -> Family {
        let [function, argument] = [function, argument].map(|side| self.0.first_members[side.index()]);
        let term = self.1.apply(function, argument);
        self.family(term)
    }
}
