//! Two ways to sort terms into families: by how they are written, or by what they simplify to.

use rustc_hash::FxHashMap;

use super::flow::Family;
use super::rulebook::{Build, Symbol};
use super::simplifier::Simplifying;
use super::store::TermId;

/// How much of a term decides its family.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Precision {
    /// A subterm of up to so many leaves is always told from all others.
    pub whole: u32,
    /// Of the rest, only what lies within so many levels of the root counts.
    pub depth: usize,
    /// The levels that it takes to enter an argument. A function takes one.
    pub stride: usize,
}

impl Precision {
    pub const DEEPEST: usize = 8;

    pub const EXACT: Self = Self { whole: u32::MAX, depth: 0, stride: 1 };
}

/// A hash of a term cut off at each depth. A collision only merges two families.
#[derive(Clone, Copy)]
struct Outline {
    /// It saturates.
    leaves: u32,
    hashes: [u32; Precision::DEEPEST + 1],
}

/// Sorts terms as they are written, which is quick.
#[derive(Default)]
pub(super) struct Outlines {
    known: Vec<Outline>,
    families: FxHashMap<u32, Family>,
}

pub(super) struct ByOutline<'a>(&'a mut Outlines, Precision);

fn mix(function: u32, argument: u32) -> u32 {
    let bits = (function ^ 0x9e37_79b9).wrapping_mul(0x85eb_ca6b).rotate_left(15) ^ argument;
    let bits = (bits ^ bits >> 13).wrapping_mul(0xc2b2_ae35);
    bits ^ bits >> 16
}

impl Outlines {
    pub fn sorter(&mut self, precision: Precision) -> ByOutline<'_> {
        self.known.clear();
        self.families.clear();
        self.families.shrink_to(1 << 10);
        ByOutline(self, precision)
    }
}

impl ByOutline<'_> {
    fn family(&mut self, outline: Outline) -> Family {
        let Self(Outlines { known, families }, precision) = self;
        *families.entry(outline.hashes[precision.depth]).or_insert_with(|| {
            known.push(outline);
            Family(known.len() as u32 - 1)
        })
    }
}

impl Build for ByOutline<'_> {
    type Part = Family;

    fn leaf(&mut self, symbol: Symbol) -> Family {
        self.family(Outline { leaves: 1, hashes: [symbol.0 + 1; _] })
    }

    fn apply(&mut self, function: Family, argument: Family) -> Family {
        let ([function, argument], Precision { whole, stride, .. }) =
            ([function, argument].map(|side| &self.0.known[side.index()]), self.1);
        let leaves = function.leaves.saturating_add(argument.leaves);
        let hashes = std::array::from_fn(|depth| match depth {
            _ if leaves <= whole => mix(function.hashes[0], argument.hashes[0]),
            0 => 0,
            _ => mix(function.hashes[depth - 1], argument.hashes[depth.saturating_sub(stride)]),
        });
        self.family(Outline { leaves, hashes })
    }
}

/// Sorts terms by what the first members of their sides' families simplify to.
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
