//! An instance's cells on its tape.
//!
//! Nothing computed ever enters a cell or the register, so each holds one of the terms that the
//! cells began with: the word of a rule without parameters, or [`Word::NONE`].

use std::collections::{BTreeMap, BTreeSet};

use super::word::{Address, Group, Tag, Word};
use crate::model::options::Options;
use crate::term::{Cell, Effect, Term};

#[derive(Debug, Default)]
pub(crate) struct Cells {
    first: BTreeMap<Cell, Word>,
    terms: Vec<(Word, Term)>,
    /// The cells that start with a term, or that a rule or such a term names.
    named: BTreeSet<Cell>,
}

impl Cells {
    pub(crate) fn new(options: &Options, mut compile: impl FnMut(&Term) -> Word) -> Self {
        let terms: Vec<_> = options.cells.values().map(|term| (compile(term), term.clone())).collect();
        let bodies = options.rules.0.iter().map(|rule| &rule.body).chain(options.cells.values());
        let named =
            bodies.flat_map(Term::effects).filter_map(Effect::cell).chain(options.cells.keys().copied());
        Self {
            first: options.cells.keys().copied().zip(terms.iter().map(|&(word, _)| word)).collect(),
            named: named.collect(),
            terms,
        }
    }

    /// The list of every cell that `term` could use, for a tape on which it starts at `first`, and
    /// the word for that list. A link is (entry, next link), and an entry (`@n`, contents).
    pub fn list(&self, term: &Term, first: Address) -> (Vec<Group>, Word) {
        let cells: BTreeSet<Cell> =
            term.effects().filter_map(Effect::cell).chain(self.named.iter().copied()).collect();
        let (mut groups, mut list) = (Vec::new(), Word::NONE);
        for cell in cells {
            let [entry, link] =
                [0, 1].map(|nth| Word::nest(Tag::Owned, Address(first.0 + groups.len() as u32 + nth)));
            let contents = self.first.get(&cell).copied().unwrap_or(Word::NONE);
            groups.push(Group { function: Word(Effect::Contents(cell).bits()), argument: contents });
            groups.push(Group { function: entry, argument: std::mem::replace(&mut list, link) });
        }
        (groups, list)
    }

    /// The terms of those `entries` that are not empty.
    pub fn read_back(&self, entries: impl Iterator<Item = Group>) -> BTreeMap<Cell, Term> {
        let read = |entry: Group| {
            let nth = self.terms.binary_search_by_key(&entry.argument.0, |(word, _)| word.0).ok()?;
            Some((Effect::from_bits(entry.function.0)?.cell()?, self.terms[nth].1.clone()))
        };
        entries.filter_map(read).collect()
    }
}
