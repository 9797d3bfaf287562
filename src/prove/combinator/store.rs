//! Terms in which equal subterms are one node, so that what is found of one is found once.

use super::rulebook::{Body, Build, Operand, Rulebook, Symbol};
use super::s_terms::Class;
use crate::model::certificate::{Path, Turn};
use crate::prove::guard::Footprint;
use crate::prove::interner::{DenseId, Interner, dense_ids};
use crate::term::Builtin;

/// The leaves come first, each with the number of its [`Symbol`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct TermId(u32);

dense_ids!(TermId);

impl TermId {
    pub const fn leaf(symbol: Symbol) -> Self {
        Self(symbol.0)
    }
}

/// How a term stands at its head.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Head {
    /// A combinator that lacks so many arguments.
    Lacking(u32),
    Variable,
    /// A redex, or something unknown.
    Open,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Entry {
    pub sides: Option<[TermId; 2]>,
    pub head: Head,
    pub is_normal: bool,
    /// Leaf count; saturates at `u32::MAX`.
    pub leaves: u32,
    /// The automaton's class, for a term with no leaf but `S`.
    pub class: Option<Class>,
}

pub(super) struct Store(Interner<[TermId; 2], TermId, Entry>);

impl std::ops::Index<TermId> for Store {
    type Output = Entry;

    fn index(&self, id: TermId) -> &Entry {
        &self.0[id]
    }
}

impl Footprint for Store {
    fn bytes(&self) -> usize {
        self.0.bytes()
    }
}

impl Store {
    pub fn new(book: &Rulebook) -> Self {
        let mut terms = Interner::default();
        for symbol in book.symbols() {
            let head = match book.rule(symbol) {
                Some(rule) if rule.arity > 0 => Head::Lacking(rule.arity),
                _ if symbol == Symbol::VARIABLE => Head::Variable,
                _ => Head::Open,
            };
            let class = (symbol == Rulebook::built_in(Builtin::S)).then_some(Class::S);
            terms.push(Entry { sides: None, head, is_normal: head != Head::Open, leaves: 1, class });
        }
        Self(terms)
    }

    pub fn len(&self) -> usize {
        self.0.values().len()
    }

    /// The symbol at the head of `term`. Its arguments are added to `arguments`.
    pub fn unwind(&self, mut term: TermId, arguments: &mut Vec<TermId>) -> Symbol {
        let first = arguments.len();
        while let Some([function, argument]) = self[term].sides {
            arguments.push(argument);
            term = function;
        }
        arguments[first..].reverse();
        Symbol(term.0)
    }

    /// `term` as a tree. It must be small, since this recurses and writes out what is shared.
    pub fn body(&self, term: TermId) -> Body {
        fn add(store: &Store, term: TermId, pairs: &mut Vec<[Operand; 2]>) -> Operand {
            let Some(sides) = store[term].sides else { return Operand::Leaf(Symbol(term.0)) };
            let pair = sides.map(|side| add(store, side, pairs));
            pairs.push(pair);
            Operand::Pair(pairs.len() as u32 - 1)
        }
        let mut pairs = Vec::with_capacity(self[term].leaves as usize);
        Body { root: add(self, term, &mut pairs), pairs }
    }

    /// Where a small term has unknown leaves.
    pub fn unknowns(&self, term: TermId) -> Vec<Path> {
        let (mut pending, mut found) = (vec![(term, Path::default())], Vec::new());
        while let Some((term, path)) = pending.pop() {
            if let Some(sides) = self[term].sides {
                let turns = sides.into_iter().zip([Turn::Function, Turn::Argument]);
                pending.extend(turns.map(|(side, turn)| (side, Path([&path.0[..], &[turn]].concat()))));
            } else if term == TermId::leaf(Symbol::UNKNOWN) {
                found.push(path);
            }
        }
        found
    }
}

impl Build for Store {
    type Part = TermId;

    fn leaf(&mut self, symbol: Symbol) -> TermId {
        TermId::leaf(symbol)
    }

    fn apply(&mut self, function: TermId, argument: TermId) -> TermId {
        self.0.intern([function, argument], |&sides, entries| {
            let [function, argument] = sides.map(|side| entries[side.index()]);
            let head = match function.head {
                Head::Lacking(1) => Head::Open,
                Head::Lacking(missing) => Head::Lacking(missing - 1),
                other => other,
            };
            Entry {
                sides: Some(sides),
                head,
                is_normal: head != Head::Open && function.is_normal && argument.is_normal,
                leaves: function.leaves.saturating_add(argument.leaves),
                class: Class::of_application(function.class, argument.class),
            }
        })
    }
}
